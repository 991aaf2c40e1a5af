import { defined } from "../xml/index.js";

/** Some items of one list set against some of another. Either count may be zero. */
export interface Step {
  readonly from: number;
  readonly to: number;
  readonly fromCount: number;
  readonly toCount: number;
}

/** A step of the cheapest path, and how all other paths agree with it, from 0 to 1. */
export interface ChosenStep extends Step {
  readonly certainty: number;
  /** That the two lists are cut where it starts, whatever comes before and after. */
  readonly cutCertainty: number;
}

type Moves = readonly (readonly [number, number])[];

export const PAIR_OR_SKIP: Moves = [
  [1, 1],
  [1, 0],
  [0, 1],
];

export const isPair = (step: Step): boolean => step.fromCount > 0 && step.toCount > 0;

/** How far the path may stray from the diagonal. It keeps long lists linear. */
const BAND = 60;
/** A path that costs one more is e² times less likely. */
const SHARPNESS = 2;

/** Likelihoods are kept as logarithms. */
const addLogs = (a: number, b: number): number =>
  Math.abs(a - b) < 20 ? Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b))) : Math.max(a, b);

/** The cheapest way through two lists, by the given moves. The moves must include [1, 0] and [0, 1]. */
export function cheapestPath(
  fromLength: number,
  toLength: number,
  moves: Moves,
  costOf: (step: Step) => number,
): ChosenStep[] {
  // A cell is a place in both lists. Only those near the diagonal exist.
  const slope = toLength / Math.max(1, fromLength);
  const reach = BAND + Math.ceil(slope);
  const width = Math.min(toLength, 2 * reach) + 1;
  const first = (i: number): number => Math.max(0, Math.min(Math.round(i * slope) - reach, toLength + 1 - width));
  const cellAt = (i: number, j: number): number =>
    i < 0 || j < first(i) || j >= first(i) + width ? -1 : i * width + j - first(i);
  const size = (fromLength + 1) * width;
  const last = size - 1;

  const costs = new Float32Array(size * moves.length).fill(Infinity);
  const bestMoves = new Uint8Array(size);
  const totals = new Float64Array(size).fill(Infinity);
  // The summed likelihood of all ways to a cell, and from it.
  const forward = new Float64Array(size).fill(-Infinity);
  const backward = new Float64Array(size).fill(-Infinity);
  const at = (values: Float32Array | Float64Array, index: number): number => values[index] ?? Number.NaN;

  const eachMove = (cell: number, visit: (move: number, before: number, step: Step) => void): void => {
    const i = Math.floor(cell / width);
    const j = first(i) + (cell % width);
    for (let move = 0; move < moves.length; move++) {
      const [fromCount, toCount] = defined(moves[move]);
      const before = cellAt(i - fromCount, j - toCount);
      if (at(totals, before) < Infinity)
        visit(move, before, { from: i - fromCount, to: j - toCount, fromCount, toCount });
    }
  };
  const likelihood = (cell: number, move: number): number => -SHARPNESS * at(costs, cell * moves.length + move);

  [totals[0], forward[0], backward[last]] = [0, 0, 0];
  for (let cell = 1; cell < size; cell++) {
    eachMove(cell, (move, before, step) => {
      const cost = costOf(step);
      costs[cell * moves.length + move] = cost;
      forward[cell] = addLogs(at(forward, cell), at(forward, before) + likelihood(cell, move));
      if (at(totals, before) + cost >= at(totals, cell)) return;
      totals[cell] = at(totals, before) + cost;
      bestMoves[cell] = move;
    });
  }
  for (let cell = last; cell > 0; cell--) {
    eachMove(cell, (move, before) => {
      backward[before] = addLogs(at(backward, before), at(backward, cell) + likelihood(cell, move));
    });
  }

  const path: ChosenStep[] = [];
  const share = (logarithm: number): number => Math.exp(logarithm - at(forward, last));
  for (let [i, j] = [fromLength, toLength]; i + j > 0; ) {
    const cell = cellAt(i, j);
    const move = defined(bestMoves[cell]);
    const [fromCount, toCount] = defined(moves[move]);
    [i, j] = [i - fromCount, j - toCount];
    const before = cellAt(i, j);
    const certainty = share(at(forward, before) + likelihood(cell, move) + at(backward, cell));
    const cutCertainty = share(at(forward, before) + at(backward, before));
    path.push({ from: i, to: j, fromCount, toCount, certainty, cutCertainty });
  }
  return path.reverse();
}
