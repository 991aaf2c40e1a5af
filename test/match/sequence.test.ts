import { expect, test } from "vitest";
import { cheapestPath, isPair, PAIR_OR_SKIP } from "../../src/match/sequence.js";

const pathOf = (from, to) =>
  cheapestPath(from.length, to.length, PAIR_OR_SKIP, (step) => {
    if (!isPair(step)) return 2;
    return from[step.from] === to[step.to] ? 0 : Infinity;
  });

test("a pair is certain only where no other is as good", () => {
  const certainties = (from, to) =>
    pathOf(from, to)
      .filter(isPair)
      .map(({ certainty }) => Math.round(10 * certainty) / 10);
  expect(certainties("abc", "ac")).toEqual([1, 1]);
  expect(certainties("abbc", "abc")).toEqual([1, 0.5, 1]);
});

test.each([
  [0, 0],
  [0, 500],
  [500, 0],
  [1, 500],
  [500, 1],
  [3, 700],
  [400, 300],
])("every item of lists of %i and %i is in one step", (fromLength, toLength) => {
  let [from, to] = [0, 0];
  for (const step of pathOf("a".repeat(fromLength), "a".repeat(toLength))) {
    expect([step.from, step.to]).toEqual([from, to]);
    [from, to] = [from + step.fromCount, to + step.toCount];
  }
  expect([from, to]).toEqual([fromLength, toLength]);
});
