import { defined } from "../xml/index.js";

/** Some items of one list set against some of another. Either count may be zero. */
export interface Step {
  readonly from: number;
  readonly to: number;
  readonly fromCount: number;
  readonly toCount: number;
}

/** How far the path may stray from the diagonal. It keeps long lists linear. */
const BAND = 60;

/** The cheapest way through two lists, by the given moves. The moves must include [1, 0] and [0, 1]. */
export function cheapestPath(
  fromLength: number,
  toLength: number,
  moves: readonly (readonly [number, number])[],
  cost: (step: Step) => number,
): Step[] {
  const slope = toLength / Math.max(1, fromLength);
  const reach = BAND + Math.ceil(slope);
  const rows: Map<number, { total: number; step: Step | undefined }>[] = [];
  for (let i = 0; i <= fromLength; i++) {
    const row = new Map<number, { total: number; step: Step | undefined }>(
      i === 0 ? [[0, { total: 0, step: undefined }]] : [],
    );
    rows.push(row);
    const middle = Math.round(i * slope);
    for (let j = Math.max(0, middle - reach); j <= Math.min(toLength, middle + reach); j++) {
      for (const [fromCount, toCount] of moves) {
        const before = rows[i - fromCount]?.get(j - toCount);
        if (!before) continue;
        const step = { from: i - fromCount, to: j - toCount, fromCount, toCount };
        const total = before.total + cost(step);
        if (total < (row.get(j)?.total ?? Number.POSITIVE_INFINITY)) row.set(j, { total, step });
      }
    }
  }
  const path: Step[] = [];
  for (let step = defined(rows[fromLength]?.get(toLength)).step; step; step = rows[step.from]?.get(step.to)?.step)
    path.push(step);
  return path.reverse();
}
