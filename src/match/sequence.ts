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

interface Edge {
  readonly step: Step;
  readonly cost: number;
  readonly before: Cell;
}

interface Cell {
  readonly edges: Edge[];
  best: Edge | undefined;
  total: number;
  /** Logarithms of the summed likelihood of all ways to here, and from here. */
  forward: number;
  backward: number;
}

const addLogs = (a: number, b: number): number =>
  a === -Infinity ? b : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

const newCell = (): Cell => ({ edges: [], best: undefined, total: Infinity, forward: -Infinity, backward: -Infinity });

/** The cheapest way through two lists, by the given moves. The moves must include [1, 0] and [0, 1]. */
export function cheapestPath(
  fromLength: number,
  toLength: number,
  moves: Moves,
  costOf: (step: Step) => number,
): ChosenStep[] {
  const slope = toLength / Math.max(1, fromLength);
  const reach = BAND + Math.ceil(slope);
  const cells = [{ ...newCell(), total: 0, forward: 0 }];
  const rows: Map<number, Cell>[] = [];
  for (let i = 0; i <= fromLength; i++) {
    const row = new Map<number, Cell>(i === 0 ? [[0, defined(cells[0])]] : []);
    rows.push(row);
    const middle = Math.round(i * slope);
    for (let j = Math.max(i === 0 ? 1 : 0, middle - reach); j <= Math.min(toLength, middle + reach); j++) {
      const cell = newCell();
      for (const [fromCount, toCount] of moves) {
        const before = rows[i - fromCount]?.get(j - toCount);
        if (!before) continue;
        const step = { from: i - fromCount, to: j - toCount, fromCount, toCount };
        const edge = { step, cost: costOf(step), before };
        if (edge.cost === Infinity) continue;
        cell.edges.push(edge);
        cell.forward = addLogs(cell.forward, before.forward - SHARPNESS * edge.cost);
        if (before.total + edge.cost < cell.total) [cell.total, cell.best] = [before.total + edge.cost, edge];
      }
      if (cell.best) row.set(j, defined(cells[cells.push(cell) - 1]));
    }
  }
  const last = defined(rows[fromLength]?.get(toLength));
  last.backward = 0;
  for (const cell of cells.toReversed()) {
    if (cell.backward === -Infinity) continue;
    for (const { before, cost } of cell.edges)
      before.backward = addLogs(before.backward, cell.backward - SHARPNESS * cost);
  }
  const path: ChosenStep[] = [];
  for (let cell = last; cell.best; cell = cell.best.before) {
    const { step, cost, before } = cell.best;
    path.push({
      ...step,
      certainty: Math.exp(before.forward - SHARPNESS * cost + cell.backward - last.forward),
      cutCertainty: Math.exp(before.forward + before.backward - last.forward),
    });
  }
  return path.reverse();
}
