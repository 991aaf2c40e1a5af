import { ownText, sourceOf, tokensOf } from "../memory/index.js";
import { defined } from "../xml/index.js";
import type { BlockPair } from "./align-blocks.js";
import { lengthSurprise, weightOf } from "./align-sentences.js";
import { isText, type Part, partsIn } from "./outline.js";

/**
 * A list that gained one item and lost another still has its source's tree. Lengths may betray it, and
 * terms: a word and its translation recur in the same other paragraphs, and here they stand in neighbouring items.
 */

/** A word in more paragraphs than this tells none of them apart. */
const MOST_USES = 6;
/** How much more must speak for a shift than against it. A term counts 1, and no item counts more. */
const CLEAR_SHIFT = 1.25;

/** One side of a list's item. */
interface Side {
  readonly weight: number;
  /** Each of its terms, known by the other paragraphs that have it, or by its spelling if none has. */
  readonly terms: ReadonlySet<string>;
}

/** The pairs, with the text in a list that seems shifted no longer sure. */
export function doubtShifted(pairs: readonly BlockPair[], ratio: number): BlockPair[] {
  const texts = pairs.filter(({ source, target }) => isText(source) && source.hash !== target.hash);
  const [sourceSide, targetSide] = [
    sidesIn(texts.map(({ source }) => source)),
    sidesIn(texts.map(({ target }) => target)),
  ];
  const bySource = new Map(pairs.map((pair) => [pair.source, pair]));
  const doubted = new Set<Part>();
  for (const { source } of pairs) {
    const lists = new Map<string, BlockPair[]>();
    for (const part of source.children) {
      const pair = bySource.get(part);
      if (!pair || part.kind === "attribute" || part.key !== undefined) continue;
      const list = lists.get(part.family) ?? [];
      list.push(pair);
      lists.set(part.family, list);
    }
    for (const list of lists.values()) {
      if (list.length < 2) continue;
      const [from, to] = [list.map((pair) => sourceSide(pair.source)), list.map((pair) => targetSide(pair.target))];
      if (seemsShifted(from, to, ratio))
        for (const part of list.flatMap((pair) => partsIn(pair.source))) doubted.add(part);
    }
  }
  return pairs.map((pair) => (doubted.has(pair.source) && isText(pair.source) ? { ...pair, sure: false } : pair));
}

/** `texts` are one side of a document's paired paragraphs. */
function sidesIn(texts: readonly Part[]): (item: Part) => Side {
  const uses = new Map<string, number[]>();
  const known = new Map(
    texts.map((part, index) => {
      const content = sourceOf(part.units);
      const words = new Set(tokensOf(ownText(content)));
      for (const word of words) {
        const places = uses.get(word) ?? [];
        if (places.length <= MOST_USES) uses.set(word, [...places, index]);
      }
      return [part, { index, words: [...words], weight: weightOf(content) }];
    }),
  );
  return (item) => {
    const inside = partsIn(item).flatMap((part) => known.get(part) ?? []);
    const own = new Set(inside.map(({ index }) => index));
    const termOf = (word: string): string | [] => {
      const places = defined(uses.get(word));
      return places.length > MOST_USES ? [] : places.filter((index) => !own.has(index)).join() || `=${word}`;
    };
    return {
      weight: inside.reduce((sum, { weight }) => sum + weight, 0),
      terms: new Set(inside.flatMap(({ words }) => words.flatMap(termOf))),
    };
  };
}

/** Whether some run of items fits the translations just before or just after its own clearly better. */
function seemsShifted(from: readonly Side[], to: readonly Side[], ratio: number): boolean {
  const likeness = (a: Side, b: Side): number => {
    const surprise = lengthSurprise({ ...a, landmarks: [] }, { ...b, landmarks: [] }, ratio);
    return Math.min(3, [...a.terms].filter((term) => b.terms.has(term)).length) - Math.min(4, surprise ** 2 / 2);
  };
  return [1, -1].some((shift) => {
    let gain = 0;
    return from.some((a, index) => {
      const [own, other] = [defined(to[index]), to[index + shift]];
      gain =
        other && a.weight * own.weight * other.weight > 0
          ? Math.max(0, gain + Math.min(1, likeness(a, other) - likeness(a, own)))
          : 0;
      return gain >= CLEAR_SHIFT;
    });
  });
}
