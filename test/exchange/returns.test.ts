import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { apply, fromXliff, match, strip, toXliff } from "../../src/index.js";

const SOURCE = "<p>Press <b>this</b> or <c/> now</p>";

/** Puts `body` in the unit after its source, and gives the resulting paragraph and findings. */
async function returned(
  body,
  { format = "xliff-1.2", rewrite = (xliff) => xliff, source = SOURCE, language = "de", sourceLanguage = "en" } = {},
) {
  const options = { language, sourceLanguage };
  const memory = await apply(source, options);
  const bodies = [body].flat();
  const xliff = (await toXliff(memory, { ...options, format })).replace(/<\/source>/g, (end) => end + bodies.shift());
  const { target, findings } = await fromXliff(memory, rewrite(xliff), options);
  const [{ kind }] = await match(memory, { ...options, earlier: { memory, target } });
  return { text: strip(target).toString(), kind, findings: findings.map(({ message }) => message) };
}

const GERMAN = { text: "<p>Nun <c/> oder <b>dies</b></p>", kind: "exact", findings: [] };
const PLAIN = '<target>Nun <x id="2"/> oder <g id="1">dies</g></target>';

test.each([
  ["reordered codes", PLAIN],
  ["bx and ex", '<target>Nun <x id="2"/> oder <bx id="1" rid="p"/>dies<ex id="9" rid="p"/></target>'],
  [
    "bpt, ept and ph",
    '<target>Nun <ph id="2">&lt;c/></ph> oder <bpt id="1">&lt;b></bpt>dies<ept id="1">&lt;/b></ept></target>',
  ],
  ["it", '<target>Nun <x id="2"/> oder <it id="1" pos="open">a</it>dies<it id="1" pos="close">b</it></target>'],
  ["a placeholder as an empty pair", '<target>Nun <g id="2"></g> oder <g id="1">dies</g></target>'],
  [
    "segments outside and inside g",
    '<seg-source><mrk mtype="seg" mid="1">a</mrk> <g id="1"><mrk mtype="seg" mid="2">b</mrk></g></seg-source><target><mrk mtype="seg" mid="1">Nun <x id="2"/> oder</mrk><g id="1"><mrk mtype="seg" mid="2">dies</mrk></g></target>',
  ],
  ["a note and a vendor's target first", `<note>Hm</note><v:target xmlns:v="urn:v">Falsch</v:target>${PLAIN}`],
  ["pretty-printing", '<target>\n  Nun\n  <x id="2"/>\n  oder\n  <g id="1">\n    dies\n  </g>\n</target>'],
  ["a state that was never updated", PLAIN.replace("<target", '$& state="new"')],
  ["tracked changes", PLAIN.replace("Nun", '<mrk mtype="x-sdl-deleted">Jetzt</mrk><mrk mtype="x-sdl-added">Nun</mrk>')],
])("%s", async (_, body) => {
  expect(await returned(body)).toEqual(GERMAN);
});

test.each([
  ["a BOM", (xliff) => `\ufeff${xliff}`],
  ["UTF-16", (xliff) => iconv.encode(xliff.replace("UTF-8", "UTF-16"), "utf16be", { addBOM: true })],
  ["a namespace prefix", (xliff) => xliff.replace(/<(\/?)(?=[a-z])/g, "<$1x:").replace("xmlns=", "xmlns:x=")],
  ["no extradata", (xliff) => xliff.replace(/ extradata="[^"]*"/, "")],
  ["codes renumbered on both sides", (xliff) => xliff.replace(/ id="(\d)"/g, ' id="t$1"')],
  [
    "an indented source",
    (xliff) => xliff.replace(/<source>(.*)<\/source>/, (all) => all.replace(/<[gx]|<\/[gs]/g, "\n   $&")),
  ],
])("a file with %s", async (_, rewrite) => {
  expect(await returned(PLAIN, { rewrite })).toEqual(GERMAN);
});

test("a 2.x unit that was segmented again, with an ignorable and an order", async () => {
  const segments = `<segment state="translated"><source>Press <sc id="1"/>this<ec startRef="1"/></source><target order="3"><pc id="1">dies</pc></target></segment>
    <ignorable><source> </source></ignorable><segment state="final"><source>or <ph id="2"/> now</source><target order="1">Nun <ph id="2"/> <mrk id="m">oder</mrk></target></segment>`;
  expect(
    await returned("", { format: "xliff-2.1", rewrite: (xliff) => xliff.replace(/<segment.*<\/segment>/s, segments) }),
  ).toEqual(GERMAN);
});

test.each([
  ["a target inside alt-trans", `<alt-trans>${PLAIN}</alt-trans>`],
  ["a source copy marked new", '<target state="new">Press <g id="1">this</g> or <x id="2"/> now</target>'],
  ["an empty target", "<target> </target>"],
  ["empty segments inside codes", '<target><g id="1"><mrk mtype="seg" mid="1"/></g><x id="2"/></target>'],
  [
    "one of two segments",
    '<target><mrk mtype="seg" mid="1"><g id="1">dies</g><x id="2"/></mrk><mrk mtype="seg" mid="2"/></target>',
  ],
])("%s is no translation", async (_, body) => {
  expect(await returned(body)).toEqual({ text: SOURCE, kind: "new", findings: [] });
});

test("a Trados draft is taken, but stays to be reviewed", async () => {
  expect(await returned(`${PLAIN}<s:seg-defs xmlns:s="urn:s"><s:seg conf="Draft"/></s:seg-defs>`)).toEqual({
    ...GERMAN,
    kind: "leveraged",
  });
});

test.each([
  ['<g id="1">dies</g>', "the translation lost <c>"],
  ['<g id="1">dies</g><x id="2"/><x id="7"/>', "the translation has a code that the source lacks (id 7)"],
  ['<g id="1">dies</g><x id="2"/><x id="2"/>', "the code <c> is repeated"],
  ['<ex id="1"/>dies<bx id="1"/><x id="2"/>', "</b> is out of order or crosses another code"],
  ['<bx id="1"/>dies<x id="2"/>', "the translation lost </b>"],
  ['Nun <g id="1"> </g><x id="2"/>', "the translation leaves <b> with no text"],
])("%s is rejected", async (target, message) => {
  expect(await returned(`<target>${target}</target>`)).toEqual({ text: SOURCE, kind: "new", findings: [message] });
});

test("the halves of a span are isolated, and share an ID in 1.2 only", async () => {
  const out = (format) => toXliff("<p>A <i>b</i> <b>c. D</b></p>", { language: "de", format });
  expect((await out("xliff-1.2")).match(/<it id="\d" pos="\w+"/g)).toEqual([
    '<it id="2" pos="open"',
    '<it id="2" pos="close"',
  ]);
  expect((await out("xliff-2.1")).match(/<[se]c id="\d"/g)).toEqual(['<sc id="2"', '<ec id="3"']);
});

test("an entity that is more than a character cannot be dropped", async () => {
  expect((await returned("<target>Kauf es</target>", { source: "<p>Buy &product;</p>" })).findings).toEqual([
    "the translation lost &product;",
  ]);
});

test("the half of a span cannot move inside a pair", async () => {
  const { text, findings } = await returned(['<target><g id="1">A <bx id="2"/></g>b.</target>', ""], {
    source: "<p><i>One</i> and <b>two. Three</b></p>",
  });
  expect([text, findings]).toEqual([
    "<p><i>One</i> and <b>two. Three</b></p>",
    [expect.stringContaining("continues in another sentence")],
  ]);
});

test("a translator's text stays text, in content and in attributes", async () => {
  const target = "<target>&lt;b> &amp;x; ]]&gt; \"'</target>";
  const { text } = await returned([target, target], { source: "<html title='Tip'>Text</html>" });
  expect(text).toBe(
    `<html title='&lt;b&gt; &amp;x; ]]&gt; &quot;&apos;' xml:lang="de" lang="de">&lt;b&gt; &amp;x; ]]&gt; "'</html>`,
  );
});

test.each([
  ["Wait 1,000.5 ms for %1$s", "1.000,5 ms auf %1$s warten", []],
  ["Wait 30 ms", "٣٠ ms", []],
  ["Pour .5 or 1,000 l at -5 or 5-10 degrees", "0,5 oder 1000 l bei −5 oder 5–10 Grad", []],
  ["Pour 1.5 l at -5 degrees", "15 l bei 5 Grad", ["a number of the source is missing or changed: 1.5, -5"]],
  ["Wait 30 ms", "40 ms warten", ["a number of the source is missing or changed: 30"]],
  ["Found {0} in %s", "Gefunden in %s", ["the placeholder {0} is missing"]],
  ["Hi %s and %d", "Hallo %d und %s", ["placeholders without a position are added or in another order"]],
  ["Hi %1$s and %2$d", "Hallo %2$d und %1$s", []],
  ["Don&rsquo;t go to the caf&eacute;", "Geh nicht ins Lokal", []],
  ["Save 100% of it", "100 % sparen", []],
  ["Not done yet", "Not done yet", ["the translation is a copy of the source"]],
  ["Bluetooth", "Bluetooth", []],
])("QA on %s → %s", async (source, target, findings) => {
  expect(await returned(`<target>${target}</target>`, { source: `<p>${source}</p>` })).toMatchObject({
    kind: "exact",
    findings,
  });
});

test("Japanese sentences lose the spaces between them, and gain them in translation", async () => {
  const targets = (...texts) => texts.map((text) => `<target>${text}</target>`);
  expect((await returned(targets("一。", "二。"), { source: "<p>One.\n Two.</p>", language: "ja" })).text).toBe(
    "<p>一。二。</p>",
  );
  expect((await returned(targets("Eins.", "Zwei."), { source: "<p>一。二。</p>", sourceLanguage: "ja" })).text).toBe(
    "<p>Eins. Zwei.</p>",
  );
});
