import {
  type Code,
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
import { cheapestPath, isPair } from "./sequence.js";

/** Pairs the sentences of a paragraph and its translation by length, numbers and inline codes. */

export interface Bead {
  readonly source: readonly Unit[];
  readonly target: readonly Unit[];
}

/** What can be compared of two texts in different languages. */
export interface Measure {
  readonly weight: number;
  /** What survives translation: numbers and markup. */
  readonly landmarks: readonly string[];
}

/** A Chinese, Japanese or Korean character says about as much as two and a half letters. */
export function weightOf(content: Content): number {
  const text = ownText(content);
  return text.length + 1.5 * (text.match(/[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]/g)?.length ?? 0);
}

export const measure = (content: Content): Measure => ({
  weight: weightOf(content),
  landmarks: [
    ...numbersIn(ownText(content)),
    ...codesOf(content).flatMap((code) => (isClosing(code) ? [] : code.markup || `<${code.name}>`)),
  ],
});

export const together = (measures: readonly Measure[]): Measure => ({
  weight: measures.reduce((sum, each) => sum + each.weight, 0),
  landmarks: measures.flatMap((each) => each.landmarks),
});

/** How unlikely the two lengths are, in standard deviations. Short texts vary more. */
export function lengthSurprise(source: Measure, target: Measure, ratio: number): number {
  const [expected, found] = [source.weight, target.weight / ratio];
  return Math.abs(found - expected) / Math.sqrt(3.4 * (expected + found) + 20 + (0.08 * expected) ** 2);
}

/** About 0 for a likely pair, and 2 or more for an unlikely one. */
export function distanceBetween(source: Measure, target: Measure, ratio: number): number {
  const [a, b] = [source.landmarks, target.landmarks];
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

/** Where a cut is less certain than this, the sentences on both sides of it are stored as one. */
const SURE_CUT = 0.9;

/** Each number and code, with how many more of it the source has than the target. */
function balanceOf(source: readonly Measure[], target: readonly Measure[]): Map<string, number> {
  const balance = new Map<string, number>();
  for (const mark of together(source).landmarks) balance.set(mark, (balance.get(mark) ?? 0) + 1);
  for (const mark of together(target).landmarks) balance.set(mark, (balance.get(mark) ?? 0) - 1);
  return balance;
}

const halvesOf = (units: readonly Unit[]): string =>
  units.length === 0
    ? ""
    : codesOf(sourceOf(units))
        .filter(isHalf)
        .map((code: Code) => code.role + code.name)
        .join();

/**
 * A paragraph is cut only where both languages surely are. So a sentence with no counterpart joins its neighbours,
 * and no word of the translation is lost or stored under another sentence.
 */
export function alignSentences(source: readonly Unit[], target: readonly Unit[], ratio: number): Bead[] {
  if (source.length === 1 || target.length === 1) return [{ source, target }];
  const [from, to] = [source.map((unit) => measure(unit.content)), target.map((unit) => measure(unit.content))];
  // A terse translator is terse throughout the paragraph.
  const local = (together(to).weight + 200 * ratio) / (together(from).weight + 200);
  const path = cheapestPath(source.length, target.length, MOVES, (step) => {
    if (!isPair(step)) return 5;
    const a = together(from.slice(step.from, step.from + step.fromCount));
    const b = together(to.slice(step.to, step.to + step.toCount));
    return 1.1 * (step.fromCount + step.toCount - 2) + distanceBetween(a, b, local);
  });
  const whole = balanceOf(from, to);
  const beads: Bead[] = [];
  let [i, j] = [0, 0];
  for (const [index, step] of path.entries()) {
    const before = path[index - 1];
    if (!before || !isPair(before) || !isPair(step) || step.cutCertainty < SURE_CUT) continue;
    const bead = { source: source.slice(i, step.from), target: target.slice(j, step.to) };
    const crosses = [...balanceOf(from.slice(i, step.from), to.slice(j, step.to))].some(
      ([mark, surplus]) => surplus * ((whole.get(mark) ?? 0) - surplus) < 0,
    );
    if (crosses || halvesOf(bead.source) !== halvesOf(bead.target)) continue;
    beads.push(bead);
    [i, j] = [step.from, step.to];
  }
  return [...beads, { source: source.slice(i), target: target.slice(j) }];
}
