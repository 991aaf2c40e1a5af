import {
  type Content,
  codesOf,
  isClosing,
  isHalf,
  ownText,
  sourceOf,
  type Unit,
  wordOverlap,
} from "../memory/index.js";
import { numbersIn } from "./qa.js";
import { cheapestPath } from "./sequence.js";

/** Pairs the sentences of a paragraph and its translation by length, numbers and inline codes. */

export interface Bead {
  readonly source: readonly Unit[];
  readonly target: readonly Unit[];
}

/** A Chinese, Japanese or Korean character says about as much as two and a half letters. */
export function weightOf(content: Content): number {
  const text = ownText(content);
  return text.length + 1.5 * (text.match(/[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]/g)?.length ?? 0);
}

/** How unlikely the two lengths are, in standard deviations. Short texts vary more. */
export function lengthSurprise(source: Content, target: Content, ratio: number): number {
  const [expected, found] = [weightOf(source) * ratio, weightOf(target)];
  return Math.abs(found - expected) / Math.sqrt(3.4 * (expected + found) + 20);
}

/** What survives translation: numbers and markup. */
export const landmarksOf = (content: Content): string[] => [
  ...numbersIn(ownText(content)),
  ...codesOf(content).flatMap((code) => (isClosing(code) ? [] : code.markup || code.name)),
];

/** About 0 for a likely pair, and 2 or more for an unlikely one. */
export function distanceBetween(source: Content, target: Content, ratio: number): number {
  const [a, b] = [landmarksOf(source), landmarksOf(target)];
  const landmarks =
    a.length + b.length === 0 ? 0.2 : (1 - wordOverlap(a, b)) * Math.min(2, 0.7 * (a.length + b.length));
  return 0.3 * lengthSurprise(source, target, ratio) ** 2 + landmarks;
}

const MOVES = [
  [1, 1],
  [2, 1],
  [1, 2],
  [2, 2],
  [3, 1],
  [1, 3],
  [1, 0],
  [0, 1],
] as const;

/** A sentence with no counterpart joins its neighbour, so no word of the translation is lost. */
export function alignSentences(source: readonly Unit[], target: readonly Unit[], ratio: number): Bead[] {
  if (source.length === 1 || target.length === 1) return [{ source, target }];
  const path = cheapestPath(source.length, target.length, MOVES, ({ from, to, fromCount, toCount }) => {
    if (!fromCount || !toCount) return 5;
    const [a, b] = [sourceOf(source.slice(from, from + fromCount)), sourceOf(target.slice(to, to + toCount))];
    return 0.9 * (fromCount + toCount - 2) + distanceBetween(a, b, ratio);
  });
  const halves = (units: readonly Unit[]): string =>
    codesOf(sourceOf(units))
      .filter(isHalf)
      .map((code) => code.role + code.name)
      .join();
  const isWhole = (bead: Bead): boolean =>
    bead.source.length > 0 && bead.target.length > 0 && halves(bead.source) === halves(bead.target);
  const beads: Bead[] = [];
  for (const { from, to, fromCount, toCount } of path) {
    const bead = { source: source.slice(from, from + fromCount), target: target.slice(to, to + toCount) };
    const last = beads.at(-1);
    if (!last || (isWhole(last) && fromCount && toCount)) beads.push(bead);
    else
      beads[beads.length - 1] = { source: [...last.source, ...bead.source], target: [...last.target, ...bead.target] };
  }
  return beads;
}
