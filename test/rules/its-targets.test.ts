import { expect, test } from "vitest";
import { apply, fromXliff, toXliff } from "../../src/index.js";
import { rules, sentences, translated, withFiles } from "../support/documents.js";
import { Repo } from "../support/repo.js";
import { translate, unitsOf } from "../support/translator.js";

const its = (text) => withFiles({ "r.its": rules(text) }, { its: ["r.its"] });
const POINTER = '<its:targetPointerRule selector="//from" targetPointer="../to"/>';

test("a target pointer keeps the source, fills its target, and leaves alone one that has no translation", async () => {
  const xml =
    "<d><m><from>Fill <b>it</b>. Wait.</from><to/></m><m><to>Stale</to><from>Pour</from></m><m><from>Rest</from><to>Alt</to></m></d>";
  expect(await sentences(xml, its(POINTER))).toEqual(["Fill it.", "Wait.", "Pour", "Rest"]);
  const words = { "Wait.": "Warten.", Pour: "Gießen" };
  const lookUp = (source) => (source.startsWith("Fill") ? source.replace("Fill", "Füll") : words[source]);
  expect(await translated(xml, lookUp, "de", its(POINTER))).toBe(
    "<d><m><from>Fill <b>it</b>. Wait.</from><to>Füll <b>it</b>. Warten.</to></m><m><to>Gießen</to><from>Pour</from></m><m><from>Rest</from><to>Alt</to></m></d>",
  );
});

test("a target pointer leads from one attribute to another", async () => {
  const options = its(
    '<its:translateRule selector="//@en" translate="yes"/><its:targetPointerRule selector="//@en" targetPointer="../@to"/>',
  );
  const words = { Tea: "L'eau", "Kim's": "Kim's" };
  expect(await translated(`<d><s to='' en="Tea"/><s en="Kim's" to=''/></d>`, words, "fr", options)).toBe(
    `<d><s to='L&apos;eau' en="Tea"/><s en="Kim's" to='Kim&#39;s'/></d>`,
  );
});

test("the export follows a target pointer, with what a reviewer corrected on the branch", () => {
  const repo = Repo.create({ "r.its": rules(POINTER) }, { storage: "sidecar" });
  repo.configure({ its: [{ path: "r.its", include: ["*.xml"] }] });
  repo.commit({ "a.xml": "<d><from>Pour it</from><to/></d>" });
  repo.merge(translate(repo.package(), () => "Giess"));
  repo.review("de/a.xml", "Giess", "Gieß ein");
  expect(repo.exported("a.xml")).toBe("<d><from>Pour it</from><to>Gieß ein</to></d>");
});

const ITS = 'xmlns:its="http://www.w3.org/2005/11/its"';

test.each([
  ['<p its:storageSize="5">Open</p>', "Offen", "Offen", undefined],
  ['<p its:storageSize="6">Open</p>', "Öffnen", "Open", "takes 7 bytes in UTF-8, but its storage size is 6"],
  ['<p its:storageSize="6" its:storageEncoding="ISO-8859-1">Open</p>', "Öffnen", "Öffnen", undefined],
  ['<p its:storageSize="9" its:storageEncoding="ISO-8859-1">Open</p>', "Otwórż", "Open", "the character ż"],
  ['<p its:storageSize="8" its:storageEncoding="UTF-16">Open</p>', "Offen", "Open", "takes 10 bytes"],
  ['<p its:storageSize="8" its:storageEncoding="runes">Open</p>', "Offen", "Offen", "runes is unknown"],
  ['<p its:storageSize="2">Open</p>', "Offen", "Offen", "the source does not fit either"],
  ['<p its:storageSize="20">Fill it. Then wait.</p>', "Erst füllen. Dann warten.", "Fill it.", "takes 26 bytes"],
  ['<p its:storageSize="6" its:lineBreakType="crlf" xml:space="preserve">Go\non</p>', "Los\nda", "Go\non", "7 bytes"],
  ['<p>Tap <k its:storageSize="3">Go</k> now</p>', 'Jetzt <g id="1">Los</g> tippen', "<k", undefined],
  ['<p>Tap <k its:storageSize="3">Go</k> now</p>', 'Jetzt <g id="1">Start</g>', "Tap", "takes 5 bytes"],
])("the storage size of %s, translated as %s", async (body, wording, shown, finding) => {
  const memory = await apply(`<d ${ITS}>${body}</d>`);
  const xliff = await toXliff(memory, { language: "de" });
  expect(unitsOf(xliff)).toMatchObject([{ rest: expect.stringContaining("may take at most") }]);
  const { target, findings } = await fromXliff(
    memory,
    translate(xliff, () => wording),
    { language: "de" },
  );
  expect(target.toString()).toContain(shown);
  expect(findings.map(({ message }) => message)).toEqual(finding ? [expect.stringContaining(finding)] : []);
});

test("a storage size may be pointed to", async () => {
  const options = {
    ...its('<its:storageSizeRule selector="//p" storageSizePointer="@max" storageEncodingPointer="@in"/>'),
    language: "de",
  };
  expect(await toXliff('<d><p max="12" in="Shift_JIS">Open</p></d>', options)).toContain(
    "at most 12 bytes in Shift_JIS",
  );
});
