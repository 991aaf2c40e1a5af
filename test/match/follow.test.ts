import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fillXliff } from "../../src/exchange/index.js";
import { apply, fromXliff, match, strip, toXliff, update } from "../../src/index.js";
import { pseudoTranslate } from "../../src/match/index.js";
import { Document } from "../../src/memory/index.js";
import { textOf } from "../../src/xml/index.js";
import { rules, runs, withFiles } from "../support/documents.js";
import { documents } from "../support/generators.js";
import { doc, Repo } from "../support/repo.js";
import { kindsOf, shout, translate } from "../support/translator.js";

const within = (selector, value) => `<its:withinTextRule selector="${selector}" withinText="${value}"/>`;
const translates = (selector, value) => `<its:translateRule selector="${selector}" translate="${value}"/>`;
const its = (text) => withFiles({ "r.its": rules(text) }, { its: ["r.its"] });
const PARAGRAPHS = { segmentation: "paragraph" };

/** Translates under one set of rules, and gives the matches and the published body under another. */
async function recut(body, before, after, words = shout, language = "de") {
  const xml = `<d>${body}</d>`;
  const memory = await apply(xml, before);
  const first = { ...before, language };
  const { target } = await fromXliff(memory, translate(await toXliff(memory, first), words), first);
  const now = await update(memory, xml, after);
  const options = { ...after, language, earlier: { memory, target } };
  const published = strip((await fromXliff(now, await toXliff(now, options), options)).target).toString();
  const matches = (await match(now, options)).filter(({ kind }) => kind !== "non-translatable");
  return { matches: matches.map(({ kind, target }) => `${kind}: ${target ?? ""}`), published: published.slice(3, -4) };
}

describe("when rules cut the same text anew", () => {
  test.each([
    [
      "an attribute becomes translatable",
      '<p>Set <v t="on"/> now. Next.</p>',
      {},
      its(translates("//@t", "yes")),
      ["exact: SET NOW.", "new: ", "exact: NEXT."],
      '<p>SET <v t="on"/> NOW. NEXT.</p>',
    ],
    [
      "a pair becomes protected",
      "<p>Run <c>make</c> now. Next.</p>",
      {},
      its(translates("//c", "no")),
      ["exact: RUN make NOW.", "exact: NEXT."],
      "<p>RUN <c>make</c> NOW. NEXT.</p>",
    ],
    [
      "protected text becomes translatable",
      "<p>Run <c>make</c> now.</p>",
      its(translates("//c", "no")),
      {},
      ["leveraged: RUN make NOW."],
      "<p>RUN <c>make</c> NOW.</p>",
    ],
    [
      "a pair becomes a subflow",
      "<p>The urn <n>old</n> leaks. Next.</p>",
      {},
      its(within("//n", "nested")),
      ["exact: THE URN LEAKS.", "leveraged: OLD", "exact: NEXT."],
      "<p>THE URN <n>OLD</n> LEAKS. NEXT.</p>",
    ],
    [
      "a pair across sentences becomes a subflow",
      "<p>The urn <n>is old. It is tin.</n> Next one.</p>",
      {},
      its(within("//n", "nested")),
      ["leveraged: THE URN NEXT ONE.", "leveraged: IS OLD.", "leveraged: IT IS TIN."],
      "<p>THE URN <n>IS OLD. IT IS TIN.</n> NEXT ONE.</p>",
    ],
    [
      "a block becomes inline",
      "<p>Ask <w>Kim</w> first.</p><p>Next.</p>",
      its(within("//w", "no")),
      {},
      ["leveraged: ASK KIM FIRST.", "exact: NEXT."],
      "<p>ASK <w>KIM</w> FIRST.</p><p>NEXT.</p>",
    ],
    [
      "inline elements become blocks",
      "<t><m>Tea</m><s>Care</s></t>",
      its(within("//t/*", "yes")),
      {},
      ["leveraged: TEA", "leveraged: CARE"],
      "<t><m>TEA</m><s>CARE</s></t>",
    ],
    [
      "sentences become paragraphs",
      "<p>Fill <b>it. Then</b> wait &x;. <!-- c --> 10.5</p><p>Alone.</p>",
      {},
      PARAGRAPHS,
      ["leveraged: FILL IT. THEN WAIT &x;. 10.5", "exact: ALONE."],
      "<p>FILL <b>IT. THEN</b> WAIT &x;. <!-- c --> 10.5</p><p>ALONE.</p>",
    ],
    [
      "paragraphs become sentences",
      "<p>Fill <b>the urn. Then</b> wait <i>here</i>. Pour.</p><p>Alone.</p>",
      PARAGRAPHS,
      {},
      ["leveraged: FILL THE URN.", "leveraged: THEN WAIT HERE.", "leveraged: POUR.", "exact: ALONE."],
      "<p>FILL <b>THE URN. THEN</b> WAIT <i>HERE</i>. POUR.</p><p>ALONE.</p>",
    ],
  ])("translations follow where %s", async (_, body, before, after, matches, published) => {
    expect(await recut(body, before, after)).toEqual({ matches, published });
  });

  test("a paragraph that was translated as fewer sentences stays one translation", async () => {
    expect(await recut("<p>Fill it. Then wait.</p>", PARAGRAPHS, {}, () => "Füllen und warten.")).toEqual({
      matches: ["leveraged: Füllen und warten.", "leveraged: "],
      published: "<p>Füllen und warten.</p>",
    });
  });

  test("codes that the translator reordered keep their elements, and equal texts their own translations", async () => {
    const words = (source, id) =>
      ({ "u1.1": '<g id="2">Zwei</g> vor <g id="1">eins</g>.', "u1.2": "Auf.", "u2.2": "Offen." })[id] ?? shout(source);
    const body = '<p>See <a h="1">one</a>, <a h="2">two</a>. Open.</p><p>State. Open.</p>';
    expect((await recut(body, {}, PARAGRAPHS, words)).published).toBe(
      '<p><a h="2">Zwei</a> vor <a h="1">eins</a>. Auf.</p><p>STATE. Offen.</p>',
    );
  });

  test("Japanese is joined without spaces, and split at its own stops", async () => {
    const words = { "Fill it.": "満たす。", "Then wait.": "待つ。", "Fill it. Then wait.": "満たす。待つ。" };
    const body = "<p>Fill it. Then wait.</p>";
    expect((await recut(body, {}, PARAGRAPHS, words, "ja")).matches).toEqual(["leveraged: 満たす。待つ。"]);
    expect((await recut(body, PARAGRAPHS, {}, words, "ja")).matches).toEqual([
      "leveraged: 満たす。",
      "leveraged: 待つ。",
    ]);
  });
});

test("any generated document publishes the same text after a change of segmentation, either way", async () => {
  const ink = (target) => new Document(target).plain.elements.map((each) => textOf(each).replace(/\s/g, ""));
  await fc.assert(
    fc.asyncProperty(documents, fc.boolean(), async (xml, joins) => {
      const [before, after] = joins ? [{}, PARAGRAPHS] : [PARAGRAPHS, {}];
      const [memory, first] = [await apply(xml, before), { ...before, language: "de" }];
      const returned = fillXliff(await toXliff(memory, first), "de.xlf", pseudoTranslate).text;
      const { target } = await fromXliff(memory, returned, first);
      const [now, second] = [
        await update(memory, xml, after),
        { ...after, language: "de", earlier: { memory, target } },
      ];
      expect(ink((await fromXliff(now, await toXliff(now, second), second)).target)).toEqual(ink(target));
    }),
    runs(25),
  );
});

test("a new segmentation keeps the export, though the document was edited too, and an author's own join is not filled", () => {
  const repo = Repo.create({ "a.xml": doc("Fill it. Then wait.", "Red", "kettle") }, { storage: "sidecar" });
  repo.merge(translate(repo.package()));
  repo.configure(PARAGRAPHS);
  repo.commit({ "a.xml": doc("Fill it. Then wait.", "Red kettle") });
  expect(repo.exported("a.xml")).toBe(doc("FILL IT. THEN WAIT.", "Red kettle"));
  repo.cli("refresh");
  const xliff = repo.package();
  expect(kindsOf(xliff)).toEqual({ "Fill it. Then wait.": "leveraged", "Red kettle": "new" });
  repo.merge(translate(xliff));
  expect(repo.json("status").languages[0].percent).toBe(100);
});

test("a package that was out when the rules changed is not wasted, even before the memory is updated", () => {
  const repo = Repo.create({ "a.xml": doc("Fill <b>it</b>. Then wait.") }, { storage: "sidecar" });
  const xliff = translate(repo.package());
  // As a new release's packs would: the very commit that was packaged is now cut in another way.
  repo.configure(PARAGRAPHS);
  repo.commit({}, "--no-verify");
  repo.merge(xliff.replaceAll(repo.git("rev-parse", "HEAD~"), repo.git("rev-parse", "HEAD")));
  expect(repo.exported("a.xml")).toBe(doc("FILL <b>IT</b>. THEN WAIT."));
});
