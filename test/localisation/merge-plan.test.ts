import { expect, test } from "vitest";
import { planMerge } from "../../src/localisation/merge-plan.js";
import { Sentences } from "../../src/match/index.js";
import { annotateBytes } from "../../src/project/index.js";

const sentences = new Sentences((await annotateBytes(Buffer.from("<p>Boil it.</p>"), undefined, {})).annotated);
const [unit] = sentences.units;

/** `B draft machine @2` is the wording B from the package of time 2. With `gone`, it is of a text that has gone. */
const translation = (text) => ({
  id: sentences.idOf(unit),
  keyChecksum: "",
  source: text.includes("gone") ? ["Heat it."] : unit.content,
  target: [text[0]],
  origin: /repetition|machine/.exec(text)?.[0] ?? "translator",
  state: text.includes("draft") ? "draft" : "confirmed",
  contexts: { [sentences.contextOf(unit)]: Number(/@(\d)/.exec(text)?.[1] ?? 1) },
  replaced: [],
});

// The branch has | the offer | what the checks made of it | the outcome | the wording to store for the unit | findings
// biome-ignore format: one case a line
test.each([
  [undefined, "A", "translated", "translated", "A", []],
  [undefined, "A gone", "translated", "kept", undefined, []],
  [undefined, "A draft machine", "unconfirmed", "unconfirmed", "A", []],
  [undefined, undefined, "rejected", "rejected", undefined, []],
  ["A", "A", "translated", "unchanged", undefined, []],
  ["A", "B @2", "translated", "translated", "B", ["note replaced"]],
  ["A", "B @2", "corrected", "corrected", "B", ["note correction"]],
  ["A", "B", "translated", "translated", "B", ["warning conflict"]],
  ["A @2", "B", "translated", "superseded", undefined, []],
  ["A", "B repetition @2", "repetition", "untranslated", undefined, []],
  ["A", "B gone @2", "translated", "kept", "A", []],
])("%s meets %s, checked as %s: %s", (held, offered, checked, outcome, stored, findings) => {
  const offer = offered && { translation: translation(offered) };
  const units = [{ id: "u1.1", line: 1, count: 1, outcome: checked, offer }];
  const plan = planMerge(sentences, held ? [translation(held)] : [], units, "de");
  expect(Object.entries(plan.outcomes).filter(([, count]) => count > 0)).toEqual([[outcome, 1]]);
  expect(plan.attachment?.byUnit[0]?.translation.target[0]).toBe(stored);
  expect(plan.findings.map(([, { level, check }]) => `${level} ${check}`)).toEqual(findings);
  expect(plan.machineDrafts).toBe(offered?.includes("machine") ? 1 : 0);
});
