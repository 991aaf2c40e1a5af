import { expect, test } from "vitest";
import { Sentences, successionOf } from "../../src/match/index.js";
import { annotateBytes } from "../../src/project/index.js";

const sentences = async (text) =>
  new Sentences((await annotateBytes(Buffer.from(`<p>Before you start, ${text}</p>`), undefined, {})).annotated);

test.each([
  ["add .5 litres.", "add 5 litres.", "a number changed"],
  ["cool it to -5.", "cool it to 5.", "a number changed"],
  ["wait for 10% of it.", "wait for 10 of it.", "a number changed"],
  ["pay $5 for it.", "pay €5 for it.", "a number changed"],
  ["cut 5 mm off.", "cut 5 cm off.", "a number changed"],
  ["take 5 of 10.", "take 10 of 5.", "a number changed"],
  ["see https://a.example/x now.", "see https://a.example/y now.", "an address changed"],
  ["write to a@b.example.", "write to c@b.example.", "an address changed"],
  ["greet {name} now.", "greet {user} now.", "a placeholder changed"],
  ["cut 5mm of, 5-10 times.", "cut 5 mm off, 5–10 times.", undefined],
  ["see https://a.example/x", "see https://a.example/x.", undefined],
])("%s → %s: %s", async (before, after, refusal) => {
  expect(successionOf(await sentences(before), await sentences(after)).edits.map((edit) => edit.refusal)).toEqual([
    refusal,
  ]);
});
