import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decide, fingerprint, heldAfter, joinPair, question, stateOfReturn } from "../../src/match/policy.js";
import { runs } from "../support/documents.js";

/**
 * The specification of src/match/policy.ts. A translation of one sentence in one context is written as
 *
 *     B draft machine @2 after A
 *
 * which is the wording B, a draft, by a machine, from the package of time 2, that replaced the wording A. The defaults
 * are confirmed, translator and @1. `questioned` means that a reviewer's edit of it failed the checks.
 * An offer may add `saw A` (that wording went out with the package), `locked` (and as finished), `forced`, and
 * `withdraws A,B` (its author saved those from the same review page before).
 */

const wordings = (list) =>
  (list ?? "")
    .split(",")
    .filter(Boolean)
    .map((each) => fingerprint([each]))
    .sort();

const translation = (text) => ({
  id: "u1.1",
  keyChecksum: "",
  source: ["Source"],
  target: [text[0]],
  origin: /reviewer|repetition|alignment|machine/.exec(text)?.[0] ?? "translator",
  state: /draft|questioned/.test(text) ? "draft" : "confirmed",
  contexts: { here: Number(/@(\d+)/.exec(text)?.[1] ?? 1) },
  replaced: wordings(/after ([A-Z,]+)/.exec(text)?.[1]),
  problem: text.includes("questioned") ? "a code is lost" : undefined,
});

const offer = (text) => ({
  translation: translation(text),
  shown: wordings(/saw (\w)/.exec(text)?.[1])[0],
  locked: text.includes("locked"),
  forced: text.includes("forced"),
  withdrawn: text.includes("withdraws") ? wordings(/withdraws ([A-Z,]+)/.exec(text)?.[1]) : undefined,
});

test.each([
  // The tool says | the text was changed | --accept-unchanged | the target is
  ["confirmed", false, false, "confirmed"],
  ["draft", true, false, "draft"],
  ["draft", true, true, "draft"],
  [undefined, true, false, "confirmed"],
  [undefined, false, false, "draft"],
  [undefined, false, true, "confirmed"],
])("a return that the tool calls %s, changed %s, accepted %s, is %s", (said, changed, accepted, expected) => {
  expect(stateOfReturn(said, changed, accepted)).toBe(expected);
});

// Why | the context holds | the offer | the decision | what it holds then, if not the same
// biome-ignore format: one rule a line
const DECISIONS = {
  "the same wording": [
    ["is merged twice", "A", "A", "unchanged"],
    ["confirms a draft", "A draft", "A", "taken", "A"],
    ["is never unconfirmed", "A", "A draft @2", "unchanged"],
    ["from a newer package outlasts those between", "A", "A @3", "taken", "A @3"],
    ["typed makes a filled one the translator's", "A repetition", "A", "taken", "A"],
    ["stays the reviewer's", "A reviewer", "A @2 saw A", "taken", "A reviewer @2"],
  ],
  "a reviewer who saves one page again": [
    ["overrules the first file", "B reviewer after A", "C reviewer @2 saw A withdraws B", "taken, replaced", "C reviewer @2 after A,B"],
    ["may go back to what the page showed", "B reviewer after A", "A reviewer @2 saw A withdraws B", "taken, replaced", "A reviewer @2 after A,B"],
    ["or to their first wording", "C reviewer @2 after A,B", "B reviewer @3 saw A withdraws B,C", "taken, replaced", "B reviewer @3 after A,B,C"],
    ["which the file between does not undo", "B reviewer @3 after A,B,C", "C reviewer @2 saw A withdraws B", "superseded"],
    ["overrules it also where it replaced a newer package's wording", "B reviewer @9000 after D", "C reviewer @2 saw A withdraws B", "taken, replaced", "C reviewer @9000 after B,D"],
    ["is named where a colleague's file from that page stays", "C reviewer @2 after A", "D reviewer saw A withdraws nothing", "superseded, disputed"],
    ["does not undo another's correction by going back", "D reviewer after A", "A reviewer @2 saw A withdraws B", "superseded"],
  ],
  "returns out of order": [
    ["a newer package wins", "A", "B @2", "taken, replaced", "B @2 after A"],
    ["an older one does not", "A @2", "B", "superseded"],
    ["a file with no date counts as the newest", "A @2", "B @0", "taken, replaced", "B @2 after A"],
    ["the later of two files of one package wins, with a warning", "A", "B", "taken, disputed", "B after A"],
    ["the earlier does not come back", "B after A", "A", "superseded, disputed"],
    ["unless it is forced", "B after A", "A forced", "taken, replaced", "A after A,B"],
    ["nor does it from someone who never saw its successor", "B after A", "A @2", "superseded, outdated"],
    ["but someone who did may go back", "B after A", "A @2 saw B", "taken, replaced", "A @2 after A,B"],
    ["confirming what went out does not undo a correction since", "B", "A @2 saw A", "superseded"],
    ["correcting a locked unit is no dispute, even at a fixed date", "A", "B saw A locked", "taken, replaced", "B after A"],
  ],
  drafts: [
    ["a confirmed wording replaces one", "A draft @2", "B", "taken", "B @2 after A"],
    ["a newer one replaces an older", "A draft", "B draft @2", "taken", "B draft @2 after A"],
    ["an earlier one does not come back", "B draft after A", "A draft", "superseded"],
    ["one never replaces a confirmed wording", "A", "B draft @2", "superseded"],
    ["not even by force", "A", "B draft @2 forced", "superseded"],
    ["a machine never replaces a person's", "A draft", "B draft machine @2", "superseded"],
    ["a person's replaces a machine's", "A draft machine @2", "B draft", "taken", "B draft @2 after A"],
    ["a machine replaces a machine's", "A draft machine", "B draft machine", "taken", "B draft machine after A"],
  ],
  reviewers: [
    ["a package that did not show their wording cannot replace it", "A reviewer", "B @2", "superseded"],
    ["one that did can", "A reviewer", "B @2 saw A locked", "taken, replaced", "B @2 after A"],
    ["their word stands, however late it comes", "A @2", "B reviewer", "taken, replaced", "B reviewer @2 after A"],
    ["of two, the newer stands", "A reviewer @2", "B reviewer", "superseded"],
    ["unless the newer only confirmed what the older corrects", "A reviewer @9000", "B reviewer saw A", "taken, replaced", "B reviewer @9000 after A"],
    ["an old file does not answer their question", "A questioned @2", "A", "superseded"],
    ["someone who was asked since does", "A questioned @2", "A @3 saw A", "taken", "A @3"],
  ],
  "repetitions and alignment": [
    ["they never replace a person's wording", "A", "B repetition @2", "superseded"],
    ["not even by force", "A", "B repetition forced", "superseded"],
    ["they do replace a draft", "A draft", "B alignment @0", "taken", "B after A alignment"],
    ["a repetition follows its corrected model", "A repetition", "B repetition", "taken, replaced", "B repetition after A"],
    ["but not back again", "B repetition after A", "A repetition", "superseded"],
    ["aligning again replaces nothing", "A alignment @0", "B alignment @0", "superseded"],
    ["a translator replaces them", "A alignment @0", "B", "taken, replaced", "B after A"],
  ],
};

describe.each(Object.entries(DECISIONS))("%s", (_, rows) => {
  test.each(rows.map(([why, held, offered, decision, after = held]) => [why, held, offered, decision, after]))(
    "%s: %s meets %s",
    (_, held, offered, expected, after) => {
      const decision = decide(offer(offered), translation(held));
      expect([decision.kind, decision.notice].filter(Boolean).join(", ")).toBe(expected);
      expect(heldAfter(offer(offered), translation(held), decision)).toEqual(translation(after));
    },
  );
});

// Why | the sentence has in another context | the offer for a new one | the decision
// biome-ignore format: one rule a line
test.each([
  ["the first translation is taken", undefined, "A draft machine", "taken"],
  ["a confirmation adds the context", "A", "A @2 saw A", "taken"],
  ["another wording holds for this context alone", "A", "B @2 saw A", "taken"],
  ["an unreviewed return adds nothing", "A", "A draft @2 saw A", "unchanged"],
  ["a machine does not cover a person's work", "A", "B draft machine @2", "superseded"],
  ["a wording that was corrected meanwhile is not confirmed", "B reviewer @3 after A", "A @2 saw A", "superseded"],
])("in a new context, %s", (_, elsewhere, offered, expected) => {
  expect(decide(offer(offered), undefined, elsewhere ? [translation(elsewhere)] : [])).toEqual({ kind: expected });
});

test("an unconfirmed change to a finished unit is kept as a suggestion", () => {
  const [held, offered] = [translation("A"), offer("B draft @2 saw A locked")];
  const decision = decide(offered, held);
  expect([decision, heldAfter(offered, held, decision)]).toEqual([
    { kind: "superseded", notice: "unconfirmed", held },
    { ...held, suggestions: [["B"]] },
  ]);
});

test("a reviewer's edit that fails the checks leaves the earlier wording as a draft", () => {
  expect(question(translation("A"), translation("B reviewer @5"), "a code is lost")).toEqual({
    ...translation("A questioned @5"),
    suggestions: [["B"]],
  });
});

// Why | one clone | the other | the join | kept as a suggestion | reported
// biome-ignore format: one rule a line
test.each([
  ["the newer of two confirmed wordings stands", "A", "B @2", "B @2 after A", "A", true],
  ["a reviewer's is no exception", "A reviewer", "B @2", "B @2 after A", "A", true],
  ["a typed one stands against a filled one", "A", "B repetition @2", "A after B", "B", true],
  ["a successor is no rival, whatever its date", "A @2", "B after A", "B after A", undefined, false],
  ["a confirmed one stands against a newer draft", "A", "B draft @2", "A after B", "B", false],
  ["a machine's draft just goes", "A draft", "B draft machine @2", "A draft after B", undefined, false],
  ["the same wording is confirmed if either is", "A", "A draft @2", "A", undefined, false],
  ["unless a reviewer questioned it since", "A", "A questioned @2", "A questioned @2", undefined, false],
])("in a join, %s", (_, a, b, expected, suggestion, isReported) => {
  const joined = joinPair(translation(a), translation(b));
  expect(joined.translation).toEqual({ ...translation(expected), suggestions: suggestion && [[suggestion]] });
  expect(joined.overruled !== undefined).toBe(isReported);
});

test("a join is the same in either order", () => {
  const part = (...options) => fc.constantFrom("", ...options);
  const any = fc
    .tuple(
      fc.constantFrom("A", "B", "C"),
      part("draft", "questioned"),
      part("reviewer", "repetition", "machine"),
      part("@2"),
      part("after A", "after B", "after A,B"),
    )
    .map((words) => translation(words.join(" ")));
  fc.assert(
    fc.property(any, any, (a, b) => {
      expect(joinPair(a, b)).toEqual(joinPair(b, a));
    }),
    runs(2000),
  );
});
