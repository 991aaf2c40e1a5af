import type { Segmenter } from "../rules/index.js";
import { defined, type Element, isBlank, isSpace, normaliseSpace, trimEnd, trimStart } from "../xml/index.js";
import type { Item } from "./inline.js";

/** Cuts a run of text and codes into sentences. The rules see plain text only, and offsets are mapped back. */

/** What the rules see in place of a code that stands for a word, such as a file name or a cross-reference. */
const STAND_IN = "Word";

const isBlankItem = ({ piece }: Item): boolean => typeof piece === "string" && isBlank(piece);
const isCommentOrInstruction = ({ node }: Item): boolean => node?.type === "comment" || node?.type === "instruction";

/** The pieces of one CDATA section stay together. */
function isEdge(items: readonly Item[], index: number, step: number): boolean {
  const item = defined(items[index]);
  return (isBlankItem(item) || isCommentOrInstruction(item)) && item.start !== items[index + step]?.start;
}

/** Leaves white space, comments and processing instructions at either end outside the unit. */
export function trimItems(items: readonly Item[]): Item[] {
  let from = 0;
  let to = items.length;
  while (from < to && isEdge(items, from, 1)) from++;
  while (to > from && isEdge(items, to - 1, -1)) to--;
  const kept = items.slice(from, to);
  const head = kept[0];
  if (head?.splittable && typeof head.piece === "string") {
    const piece = trimStart(head.piece);
    kept[0] = { piece, start: head.end - piece.length, end: head.end, splittable: true };
  }
  const tail = kept[kept.length - 1];
  if (tail?.splittable && typeof tail.piece === "string") {
    const piece = trimEnd(tail.piece);
    kept[kept.length - 1] = { piece, start: tail.start, end: tail.start + piece.length, splittable: true };
  }
  return kept;
}

function textsOf(items: readonly Item[]): string[] {
  let last = "";
  // The A of "press <key>A</key>." is not an initial.
  const endsLoneLetter = (index: number): boolean => {
    if (index < 2) return false;
    const open = items[index - 2]?.piece;
    const letter = items[index - 1]?.piece;
    return typeof open === "object" && open.role === "open" && typeof letter === "string" && /^\w$/.test(letter);
  };
  return items.map(({ piece, silent }, index) => {
    let text: string;
    if (typeof piece === "string") text = piece;
    else if (piece.role === "close" && endsLoneLetter(index)) text = STAND_IN;
    else if (piece.role !== "whole" || silent) text = "";
    // A line break or the like, straight after a stop, ends the sentence as a space would.
    else text = !piece.text && /[.!?。！？]/.test(last) ? " " : STAND_IN;
    last = text.slice(-1) || last;
    return text;
  });
}

/** For each break, how many characters other than white space come before it. Re-wrapping cannot change that. */
function inkBefore(text: string, breaks: readonly number[]): number[] {
  const counts: number[] = [];
  let [at, ink] = [0, 0];
  for (const offset of breaks) {
    for (; at < offset; at++) if (text.charCodeAt(at) !== 32) ink++;
    if (counts.at(-1) !== ink) counts.push(ink);
  }
  return counts;
}

/** Splits text items at the breaks, and gives the indexes of the items that follow one. */
function splitAt(items: readonly Item[], texts: readonly string[], wanted: readonly number[]): [Item[], Set<number>] {
  const out: Item[] = [];
  const cuts = new Set<number>();
  let [next, ink] = [0, 0];
  items.forEach((item, index) => {
    const text = texts[index] ?? "";
    let from = 0;
    let cutAfter = false;
    for (let at = 0; at < text.length && next < wanted.length; at++) {
      if (isSpace(text.charCodeAt(at)) || ++ink !== wanted[next]) continue;
      next++;
      if (item.splittable) {
        out.push({
          piece: text.slice(from, at + 1),
          start: item.start + from,
          end: item.start + at + 1,
          splittable: true,
        });
        cuts.add(out.length);
        from = at + 1;
      } else cutAfter = isBlank(text.slice(at + 1)) && items[index + 1]?.start !== item.start;
    }
    if (from === 0) out.push(item);
    else if (from < text.length)
      out.push({ piece: text.slice(from), start: item.start + from, end: item.end, splittable: true });
    if (cutAfter) cuts.add(out.length);
  });
  return [out, cuts];
}

/** Moves a cut past the codes that belong with the sentence before it. */
function placeCut(items: readonly Item[], cut: number, { include }: Segmenter): number {
  let settled = cut;
  for (let at = cut, item = items[at]; item; item = items[++at]) {
    const { piece } = item;
    if (typeof piece === "string") {
      if (isBlank(piece)) continue;
      break;
    }
    const touching = at === settled;
    const isolated = piece.role === "whole" && !piece.text;
    const taken =
      piece.role === "close"
        ? include.end
        : touching && (piece.role === "open" ? include.start : isolated && include.isolated);
    if (!taken) break;
    settled = at + 1;
  }
  return settled;
}

export function segment(
  run: readonly Item[],
  segmenter: Segmenter,
  unbreakable: (element: Element) => boolean,
): Item[][] {
  const texts = textsOf(run);
  const text = normaliseSpace(texts.join(""));
  const breaks = segmenter.breaks(text);
  if (breaks.length === 0) return [trimItems(run)];

  const [items, cuts] = splitAt(run, texts, inkBefore(text, breaks));
  const settled = new Set(Array.from(cuts, (cut) => placeCut(items, cut, segmenter)));
  const segments: Item[][] = [];
  let [from, locked] = [0, 0];
  items.forEach(({ piece, node }, index) => {
    if (locked === 0 && settled.has(index)) {
      segments.push(trimItems(items.slice(from, index)));
      from = index;
    }
    if (typeof piece !== "string" && piece.role !== "whole" && node?.type === "element" && unbreakable(node)) {
      locked += piece.role === "open" ? 1 : -1;
    }
  });
  segments.push(trimItems(items.slice(from)));
  return segments.filter((each) => each.length > 0);
}
