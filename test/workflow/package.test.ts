import fs from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { doc, Repo } from "../support/repo.js";
import { kindsOf, outcomesOf, translate, unitsOf } from "../support/translator.js";

function translated(files, options = {}) {
  const repo = Repo.create(files, options);
  repo.merge(translate(repo.package()));
  return repo;
}

const listing = (folder) =>
  fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile())
    .map((each) => each.name)
    .sort();

test("each of the standard's matches is written as it should be", () => {
  const repo = translated({
    "a.xml": doc("Stays. Press the red button now. Follows it. Far away.", "42"),
    "b.xml": doc("Untouched."),
  });
  repo.commit({
    "a.xml": doc("Stays. Press the blue button now. Follows it. Far away.", "42", "Stays.", "Wholly new words."),
  });
  const xliff = repo.package("HEAD~..HEAD");
  const units = unitsOf(xliff);
  expect(units.map(({ id, kind }) => `${id} ${kind}`)).toEqual([
    "u1.1 exact",
    "u1.5 fuzzy",
    "u1.3 leveraged",
    "u1.4 exact",
    "u2.1 non-translatable",
    "u3.1 leveraged",
    "u4.1 new",
  ]);
  expect(units[0].attributes + units[0].rest).toMatch(
    /translate="no" approved="yes".*<target state="final" state-qualifier="exact-match">STAYS\./s,
  );
  expect(units[1].rest).toMatch(
    /^\s*<alt-trans match-quality="8\d"[^>]*><source>Press the red button now.<\/source><target>PRESS THE RED BUTTON NOW.</,
  );
  expect(units[2].rest).toContain(
    '<target state="needs-review-translation" state-qualifier="leveraged-tm">FOLLOWS IT.',
  );
  expect(xliff.match(/<file original="[^"]*"|<group id="\w+"/g)).toEqual([
    '<file original="a.xml"',
    ...[1, 2, 3, 4].map((n) => `<group id="e${n}"`),
  ]);
  expect(listing(repo.outbox)).toEqual(["a.xml.skl", "analysis.csv", "analysis.json", "de.xlf", "manifest.json"]);
  expect(repo.json("package", "--dry-run").languages[0]).toMatchObject({
    toTranslate: { units: 2, words: 8 },
    toReview: { units: 2, words: 3 },
  });
  expect(repo.cli("package", "--dry-run", "--csv")).toContain("de,new,1,3,14\r\n");
});

test("a range takes the documents whose units changed, as of its end", () => {
  const repo = Repo.create({ "a.xml": doc("One two."), "b.xml": doc("Three four."), "c.xml": doc("Five six.") });
  repo.commit({ "a.xml": doc("One\ntwo."), "b.xml": doc("Three and four."), "c.xml": null, "d.xml": doc("Five six.") });
  repo.commit({ "b.xml": doc("Later.") });
  expect(kindsOf(repo.package("--lang", "de", "HEAD~2..HEAD~"))).toEqual({ "Three and four.": "new" });
});

test("text from another document is leveraged, even a deleted one, and similar text is fuzzy", () => {
  const repo = translated({ "a.xml": doc("Shut the valve firmly.", "Wait until the gauge shows zero.") });
  repo.commit({ "a.xml": null });
  expect(repo.json("refresh").removed).toEqual(["de/a.xml"]);
  repo.commit({ "b.xml": doc("Intro.", "Wait until the gauge shows ten.", "Shut the valve firmly.") });
  expect(kindsOf(repo.package())).toEqual({
    "Intro.": "new",
    "Wait until the gauge shows ten.": "fuzzy",
    "Shut the valve firmly.": "leveraged",
  });
});

test("a changed link reuses its translation with the new markup, and refresh needs no translator", () => {
  const repo = translated({ "a.xml": doc('See <a href="old">this</a>. Then go.') });
  repo.edit("a.xml", "old", "new");
  repo.commit();
  expect(unitsOf(repo.package()).map(({ kind }) => kind)).toEqual(["leveraged", "exact"]);
  expect(repo.json("refresh").written).toEqual(["de/a.xml"]);
  expect(repo.blob("l10n:de/a.xml").toString()).toContain('SEE <a href="new">THIS</a>.');
  expect([repo.package(), repo.json("refresh").commit]).toEqual(["", null]);
});

test("a new comment or index term in a sentence needs no translator either", () => {
  const topic = (text) => `<topic><title>${text}</title></topic>`;
  const repo = translated({ "a.xml": topic("Open <!-- which? --> the <b>lid</b> now") });
  repo.commit({ "a.xml": topic("<indexterm>42</indexterm>Open the <b>lid</b><?pi x?> now") });
  repo.cli("refresh");
  expect([repo.package(), repo.json("refresh").commit]).toEqual(["", null]);
  expect(repo.exported("a.xml")).toContain("<title>OPEN THE <b>LID</b> NOW<indexterm>42</indexterm><?pi x?></title>");
});

test("nor does a draft comment, or a space before a footnote", () => {
  const topic = (text) => `<topic><title>${text}</title></topic>`;
  const repo = translated({ "a.xml": topic("It is very hot in there.<fn>Mind it.</fn>") });
  repo.commit({ "a.xml": topic("It is <draft-comment>Sure?</draft-comment>very hot in there. <fn>Mind it.</fn>") });
  expect(repo.exported("a.xml")).toContain("IT IS VERY HOT IN THERE.<fn>MIND IT.</fn><draft-comment>");
});

test("of several translations, the one from the nearest context is offered", () => {
  const repo = Repo.create({
    "a.xml": doc("The door is shut.", "Open it."),
    "b.xml": doc("The file is here.", "Open it."),
  });
  const wordings = ["Tür auf.", "Datei auf."];
  const result = repo.merge(translate(repo.package(), (source) => (source === "Open it." ? wordings.shift() : "X.")));
  expect(result.findings).toMatchObject([{ check: "inconsistent", path: "b.xml" }]);
  repo.commit({ "c.xml": doc("The file is here.", "Open it.", "The door is shut.", "Open it.") });
  expect(unitsOf(repo.package()).map(({ target }) => target)).toEqual(["X.", "Datei auf.", "X.", "Tür auf."]);
});

test("repetitions are counted once, and filled on merge where they are left empty", () => {
  const repo = Repo.create({
    "a.xml": doc('Go <a href="1">on</a>.', "Other."),
    "b.xml": doc('Go <a href="2">on</a>.'),
    "c.xml": doc('Go <a href="3">on</a>.'),
  });
  expect(repo.json("package", "--dry-run").languages[0].analysis).toMatchObject({
    new: { units: 2, words: 3 },
    repetition: { units: 2, words: 4 },
  });
  let seen = 0;
  const result = repo.merge(
    translate(repo.package(), (source) => (source !== "Other." && ++seen === 2 ? '<g id="1">Weiter</g>!' : undefined)),
  );
  expect(outcomesOf(result)).toEqual({ translated: 1, repetition: 2, untranslated: 1 });
  expect([repo.exported("a.xml"), repo.exported("c.xml")]).toEqual([
    doc('<a href="1">Weiter</a>!', "Other."),
    doc('<a href="3">Weiter</a>!'),
  ]);
});

test("sentences translated as one are never leveraged alone, and go out together when one changes", () => {
  const repo = Repo.create({ "a.xml": doc("Open <b>it</b> up. Then <i>look</i> inside the box.", "Idiom here.") });
  const words = (_, id) => ({ "u1.1": '<g id="2">Schau</g> in <g id="1">sie</g>.', "u2.1": "Frei." })[id];
  repo.merge(translate(repo.package(), words, 'equiv-trans="no"').replace('<group id="e1"', '$& merged-trans="yes"'));
  expect(
    repo
      .blob("l10n:de/a.xml")
      .toString()
      .match(/flag="\w+"/g),
  ).toEqual(['flag="noequiv"', 'flag="merged"', 'flag="noequiv"']);
  expect(repo.exported("a.xml")).toBe(doc("<i>Schau</i> in <b>sie</b>.", "Frei."));

  repo.commit({
    "b.xml": doc("Idiom here.", "Open <b>it</b> up."),
    "a.xml": repo.read("a.xml").replace("</doc>", "<p>More.</p></doc>"),
  });
  const xliff = repo.package();
  expect(xliff).toContain('merged-trans="yes"');
  expect(unitsOf(xliff).map(({ target }) => target)).toEqual([
    '<g id="2" ctype="x-i">Schau</g> in <g id="1" ctype="x-b">sie</g>.',
    "",
    "Frei.",
    undefined,
    undefined,
    undefined,
  ]);
  expect(outcomesOf(repo.merge(xliff))).toEqual({ locked: 3, untranslated: 3 });

  repo.edit("a.xml", "the box", "the boxes");
  repo.commit();
  expect(unitsOf(repo.package()).slice(0, 2)).toMatchObject([
    { kind: "fuzzy", rest: expect.stringContaining("Schau") },
    { kind: "fuzzy" },
  ]);
});

test("--split, --zip, --copy-source and XLIFF 2.1", () => {
  const repo = Repo.create({ "a.xml": doc("One <b>two. Three</b>."), "d/b.xml": doc("Four five.") });
  repo.package("--split", "--zip", "--copy-source", "--format", "xliff-2.1");
  const zip = join(repo.outbox, "de.zip");
  expect(Object.keys(unzipSync(repo.bytes(zip)))).toEqual([
    "de/a.xml.xlf",
    "de/d/b.xml.xlf",
    "skeletons/a.xml.skl",
    "skeletons/d/b.xml.skl",
  ]);
  expect(repo.read(join(repo.outbox, "de/d/b.xml.xlf"))).toMatch(
    /href="..\/..\/skeletons\/d\/b.xml.skl".*state="initial".*<target>Four five.<\/target>/s,
  );
  expect(repo.json("merge", zip).commit).toBe(null);
  repo.edit(join(repo.outbox, "de/a.xml.xlf"), /<target>(One|Three)/g, "<target>Wort");
  repo.cli("merge", join(repo.outbox, "de"));
  expect(repo.exported("a.xml")).toBe(doc("Wort <b>two. Wort</b>."));
});

test("--omit-locked leaves context out, and names the neighbours instead", () => {
  const repo = translated({ "a.xml": doc("Before it.", "The old words.") });
  repo.commit({ "a.xml": doc("Before it.", "The bold words.") });
  expect(unitsOf(repo.package("--omit-locked"))).toMatchObject([
    { attributes: expect.stringContaining('resname="p"'), rest: expect.stringContaining('"x-previous">Before it.<') },
  ]);
});

test("packaging into a used folder removes its old files, but keeps one that was translated in place", () => {
  const repo = Repo.create({ "a.xml": doc("One two.") }, { languages: "de,fr" });
  const done = translate(repo.package());
  repo.write({ [join(repo.outbox, "de.xlf")]: done });
  repo.cli("package", "--split", "--out", repo.outbox);
  const kept = listing(repo.outbox).filter((name) => /^(de|fr)\.xlf/.test(name));
  expect(kept.map((name) => repo.read(join(repo.outbox, name)))).toEqual([done]);
});

test("--map follows references and keys, and warns of a missing file", () => {
  const topic = (text, more = "") => `<topic id="t"><title>${text}</title><body>${more}</body></topic>`;
  const repo = Repo.create(
    {
      "book.ditamap": `<map><mapref href="sub/keys.ditamap"/><topicref href="a.dita#t"/><topicref keyref="used"/><topicref href="gone.dita"/>
        <topicref href="https://example.invalid/x.dita" scope="external"/></map>`,
      "sub/keys.ditamap":
        '<map><keydef keys="used" href="../b.dita"/><keydef keys="idle" href="../idle.dita"/><keydef keys="lib" href="lib%20x.dita"/></map>',
      "a.dita": topic("A", '<p conref="shared.dita#t/p"/><p conkeyref="lib/p"/><p><xref href="idle.dita"/></p>'),
      "b.dita": topic("B", '<p conref="shared.dita#t/p"/>'),
      "shared.dita": topic("Shared", '<p conref="a.dita#t/q"/>'),
      "sub/lib x.dita": topic("Library"),
      "idle.dita": topic("Idle"),
    },
    { include: ["**/*.dita", "**/*.ditamap"] },
  );
  const { languages, warnings } = repo.json("package", "--map", "book.ditamap", "--dry-run");
  expect(languages[0].documents.map(({ path }) => path)).toEqual(["a.dita", "b.dita", "shared.dita", "sub/lib x.dita"]);
  expect(warnings).toEqual(["book.ditamap:1: the file gone.dita is missing"]);
});

test("status and export gate a release, and export brings other files along", () => {
  const repo = Repo.create({
    "docs/a.xml": doc("One two three.", "Four."),
    "docs/i.png": "image",
    "src/main.c": "code",
  });
  repo.merge(translate(repo.package(), { "One two three.": "Eins zwei drei." }));
  expect(repo.json("status").languages[0]).toMatchObject({
    percent: 75,
    documents: [{ path: "docs/a.xml", untranslated: { units: 1, words: 1 } }],
  });
  expect([75, 76].map((least) => repo.tryCli("status", "--fail-under", String(least)).code)).toEqual([0, 1]);
  expect([
    repo.tryCli("export", "--lang", "de", "--out", "out", "--min-complete", "76").code,
    repo.exists("out"),
  ]).toEqual([1, false]);
  repo.cli("export", "--lang", "de", "--out", "out", "--min-complete", "75", "--assets");
  expect([listing(repo.path("out")), repo.read("out/docs/a.xml")]).toEqual([
    ["a.xml", "i.png"],
    doc("Eins zwei drei.", "Four."),
  ]);
  expect(repo.tryCli("export", "--lang", "de", "--out", ".").err).toContain("sources would be overwritten");
});
