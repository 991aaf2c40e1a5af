import { checksum, tokensOf, wordOverlap } from "../memory/index.js";
import { defined, textOf } from "../xml/index.js";
import { type Part, spellTraits, uniquely } from "./outline.js";
import { cheapestPath, isPair, PAIR_OR_SKIP } from "./sequence.js";

/**
 * Finds the blocks of one version of a document in another. The earlier version is known by its skeleton alone, so
 * this needs no history, and works on any branch and in a shallow clone.
 */

/** `sketch` is a sample of the block's words, two characters each. */
export type Skeleton = readonly [label: string, key: string, hash: string, sketch: string, ...children: Skeleton[]];

const SKETCH_WORDS = 16;
/** A text that shares less of its words than this is another text. */
const SAME_TEXT = 0.35;

export function skeletonOf(part: Part): Skeleton {
  const isLeaf = part.kind === "element" && part.children.length === 0;
  const text = isLeaf
    ? `${textOf(part.element)} ${spellTraits(part.traits)}`
    : part.units.map((unit) => unit.text).join(" ");
  const words = tokensOf(text).map((word) =>
    (Number.parseInt(checksum(word), 16) % 1296).toString(36).padStart(2, "0"),
  );
  const sketch = [...new Set(words)].sort().slice(0, SKETCH_WORDS).join("");
  return [part.family, part.id ? `#${part.id}` : (part.key ?? ""), part.hash, sketch, ...part.children.map(skeletonOf)];
}

export function isSkeleton(value: unknown): value is Skeleton {
  return (
    Array.isArray(value) &&
    value.length >= 4 &&
    value.every((each, index) => (index < 4 ? typeof each === "string" : isSkeleton(each)))
  );
}

/** A block of a skeleton. Its `index` is its place in document order. */
export interface Block {
  readonly index: number;
  readonly label: string;
  readonly key: string;
  readonly hash: string;
  readonly words: readonly string[];
  readonly children: readonly Block[];
}

export function blocksOf(skeleton: Skeleton): Block[] {
  const blocks: Block[] = [];
  let count = 0;
  const visit = ([label, key, hash, sketch, ...below]: Skeleton): Block => {
    const index = count++;
    const children = below.map(visit);
    const words = [...(sketch.match(/../g) ?? []), ...children.flatMap((child) => child.words)].slice(0, 400);
    blocks[index] = { index, label, key, hash, words, children };
    return defined(blocks[index]);
  };
  visit(skeleton);
  return blocks;
}

/** How alike two versions are, from 0 to 1. */
export const likeness = (a: readonly Block[], b: readonly Block[]): number =>
  wordOverlap(
    a.map((block) => block.hash),
    b.map((block) => block.hash),
  );

/** For each earlier block, the index of today's, or undefined if it is gone or could be either of two. */
export function follow(before: readonly Block[], now: readonly Block[]): (number | undefined)[] {
  const found: (number | undefined)[] = [];
  const taken = new Set<Block>();
  // An ID, or text that occurs once, finds a block wherever it has moved.
  const twins = new Map<Block, Block>();
  const byId = (block: Block): string | undefined => (block.key.startsWith("#") ? block.key : undefined);
  for (const nameOf of [byId, (block: Block): string => `${block.label} ${block.hash}`]) {
    const theirs = uniquely(now, nameOf);
    for (const [name, a] of uniquely(before, nameOf)) {
      const b = theirs.get(name);
      if (b && !twins.has(a) && !twins.has(b)) twins.set(a, b).set(b, a);
    }
  }

  const cost = (a: Block, b: Block): number => {
    if (twins.has(a) || twins.has(b)) return twins.get(a) === b ? -1 : Infinity;
    if (a.label !== b.label) return Infinity;
    if (a.hash === b.hash) return 0;
    const overlap = wordOverlap(a.words, b.words);
    const isOther = a.label === "#text" ? overlap < SAME_TEXT : a.key !== b.key && a.key && b.key && overlap < 0.8;
    return isOther ? Infinity : 3.5 - 3.2 * overlap;
  };
  const link = (a: Block, b: Block): void => {
    if (found[a.index] !== undefined || taken.has(b)) return;
    found[a.index] = b.index;
    taken.add(b);
    const [from, to] = [a.children, b.children];
    if (from.length === to.length && from.every((each, index) => each.hash === to[index]?.hash)) {
      for (const [index, each] of from.entries()) link(each, defined(to[index]));
      return;
    }
    const nameOf = (block: Block): string | undefined => (block.key ? `${block.label} ${block.key}` : undefined);
    const theirs = uniquely(to, nameOf);
    for (const [name, each] of uniquely(from, nameOf)) if (theirs.has(name)) link(each, defined(theirs.get(name)));
    const path = cheapestPath(from.length, to.length, PAIR_OR_SKIP, (step) =>
      isPair(step) ? cost(defined(from[step.from]), defined(to[step.to])) : 2.5,
    );
    for (const step of path)
      if (isPair(step) && step.certainty > 0.75) link(defined(from[step.from]), defined(to[step.to]));
  };
  link(defined(before[0]), defined(now[0]));
  for (const block of before) if (twins.has(block)) link(block, defined(twins.get(block)));
  // The root is the root, whatever it is called now.
  const [a, b] = [before[0]?.children, now[0]?.children];
  if (a?.length === 1 && b?.length === 1) link(defined(a[0]), defined(b[0]));
  return found;
}
