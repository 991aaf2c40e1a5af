import fc from "fast-check";
import { expect, test } from "vitest";
import { fillXliff } from "../../src/exchange/index.js";
import { apply, fromXliff, match, strip, toXliff, units } from "../../src/index.js";
import { pseudoTranslate } from "../../src/match/index.js";
import { Document } from "../../src/memory/index.js";
import { runs, segments } from "../support/documents.js";
import { documents } from "../support/generators.js";

const html = (body) => `<html>${body}</html>`;

test.each([
  [
    "blocks inside paragraphs inside list items",
    html("<li>Lead <p>In. <ul><li>Deep</li></ul> Out.</p> Tail</li>"),
    ["Lead", "In.", "Deep", "Out.", "Tail"],
  ],
  [
    "alt on an image in a link over two sentences",
    html(`<p>See <a  href='x'\n title="Tip" >this <img alt='A "cat"' src="c"/>. And that</a >.</p>`),
    ["See [1this <2/>.", "Tip", 'A "cat"', "And that1]."],
  ],
  ["nested spans", html("<p><b>One <i>two. Three</i> four. Five</b></p>"), ["[1One [2two.", "Three1] four.", "Five1]"]],
  [
    "comments, instructions and CDATA",
    html("<p>One<!-- c. D --> two<?p q?> <![CDATA[a < b. Then]]> end. Next.</p>"),
    ["One<1/> two<2/> a < b. Then end.", "Next."],
  ],
  ["preformatted text", '<d xml:space="preserve"> One.  Two.<!--c-->\r\n</d>', [" One.  Two.<1/>\n"]],
  [
    "references, emoji and no-break spaces",
    "<p>Caf&#xE9; &amp; 😀\u00a0&product;. &Other; too.</p>",
    ["Café & 😀\u00a0<1/>.", "<1/> too."],
  ],
  [
    "an internal subset",
    '<!DOCTYPE d [<!ENTITY a "b>c"><!ENTITY x SYSTEM "x.xml">%p;]><d><p>Use &a;.</p>&x;</d>',
    ["Use <1/>."],
  ],
  ["a fragment", "<!-- c -->\n<para>One.</para>&x;<para>Two.</para>\n", ["One.", "Two."]],
  [
    "a protected twin of translatable text",
    html('<p><b translate="no">Save</b> or <b>Save</b></p>'),
    ["<1/> or <2>Save</2>"],
  ],
  [
    "translate=yes inside translate=no",
    html('<p>A <b translate="no">x <i translate="yes">word</i></b>.</p>'),
    ["A <1/>.", "word"],
  ],
  [
    "an inline element that declares a namespace",
    '<p>A <b xmlns:x="urn:x">one. Two</b> here.</p>',
    ["A <1>one. Two</1> here."],
  ],
  ["an empty root with an attribute", '<html title="Hello" />', ["Hello"]],
  ["a document that binds tm itself", '<p xmlns:tm="urn:other">A <tm:tu>b</tm:tu>.</p>', ["A <1>b</1>."]],
])("%s", async (_, xml, expected) => {
  expect(await segments(xml)).toEqual(expected);
  const memory = await apply(xml);
  expect(strip(memory).toString()).toBe(xml);
  expect((await apply(memory)).toString()).toBe(memory.toString());
});

test("the markup is the standard's", async () => {
  const memory = (
    await apply('<html><p title="Tip">Author memory</p><p><a href="x">One. Two <img alt="Cat"/></a></p></html>')
  ).toString();
  expect(memory).toMatch(
    / xmlns:tm="urn:X-etsi-xml-tm-tags" .*tm:id="[0-9a-f]{24}" tm:te="2" tm:ta="1" tm:version="1.0" tm:date="\d{8}T\d{6}Z" tm:source-language="en" tm:xmltm-version="2.0" tm:tool-name="xmltm-git"/,
  );
  expect(memory).toMatch(
    /><tm:vh version="1.0" date="\w+"\/><p><tm:ta id="a1" crc="\w{8}" version="1.0" flag="normal" type="text" name="title">Tip<\/tm:ta>/,
  );
  expect(memory).toContain(
    '<tm:te id="e1" tu="1" version="1.0"><tm:tu id="u1.1" crc="a6f0e92f" version="1.0" flag="normal" type="text">Author memory</tm:tu></tm:te>',
  );
  expect(memory).toContain('<tm:span name="a" type="start"><tm:attr name="href" value="x"/></tm:span>One.');
  expect(memory).toMatch(
    /ti="1">Two <img><tm:ti id="i2.2.1" [^>]*name="alt" subflow="no"[^>]*>Cat<\/tm:ti><\/img><tm:span name="a" type="end"\/>/,
  );
  expect((await apply("<p>Plain.</p>")).toString()).not.toContain("urn:xmltm-git");
  expect((await apply("<p>A.</p><p>B.</p>")).toString()).toMatch(/^<tm:tm .*<\/tm:tm>$/);
});

test.each([
  [
    '<d xmlns:tm="urn:xmlintl-tm-tags"><tm:tm id="ab12" te="9" ta="4" version="2.0" date="20031218T13:06:52Z" xmltm-version="1.0" tool-name="Other">',
    "</tm:tm></d>",
  ],
  [
    '<d xmlns:tm="urn:X-etsi-xml-tm-tags" tm:id="ab12" tm:te="9" tm:ta="4" tm:version="2.0" tm:date="20031218T13:06:52Z" tm:tool-name="Other">',
    "</d>",
  ],
])("another tool's document keeps its IDs: %#", async (head, tail) => {
  const foreign = `${head}<tm:vh version="1.0" date="20030502T14:15:03Z"/><p><tm:ta id="a3" name="label" version="1.0">A label</tm:ta><tm:te id="e7" tu="5" version="1.0">
    <tm:tu id="u7.2" ti="1" crc="1" version="1.0">
      First <index><tm:ti id="i7.2.1" name="term" crc="2" version="2.0">a term</tm:ti></index> one.
    </tm:tu> <tm:tu id="u7.5" crc="3" version="2.0">Second one.</tm:tu></tm:te></p>${tail}`;
  const upgraded = await apply(foreign);
  expect((await units(upgraded)).map((unit) => unit.id)).toEqual(["a3", "u7.2", "i7.2.1", "u7.5"]);
  expect(upgraded.toString()).toMatch(
    /^<d xmlns:tm="urn:X-etsi-xml-tm-tags".* tm:id="ab12" tm:te="9" tm:ta="4" tm:version="2.0" tm:date="20031218T130652Z"/,
  );
  expect(new Document(upgraded).memory.units.every((unit) => unit.intact)).toBe(true);
});

test("any generated document strips back byte for byte, keeps its lines, and annotates to itself", async () => {
  await fc.assert(
    fc.asyncProperty(documents, async (xml) => {
      const memory = await apply(xml);
      expect(strip(memory).toString()).toBe(xml);
      expect(memory.toString().split("\n").length).toBe(xml.split("\n").length);
      expect(new Document(memory).memory.units.filter((unit) => !unit.intact).map((unit) => unit.canonical)).toEqual(
        [],
      );
      expect((await apply(memory)).toString()).toBe(memory.toString());
    }),
    runs(600),
  );
});

test("any generated document goes through XLIFF and back with its elements, and is then fully matched", async () => {
  const names = (bytes) => new Document(bytes).plain.elements.map((element) => element.name);
  await fc.assert(
    fc.asyncProperty(documents, fc.constantFrom("xliff-1.2", "xliff-2.1"), async (xml, format) => {
      const memory = await apply(xml);
      const xliff = await toXliff(memory, { language: "de", format });
      const { target, findings } = await fromXliff(memory, fillXliff(xliff, "de.xlf", pseudoTranslate).text, {
        language: "de",
      });
      expect(findings.filter(({ check }) => check === "codes")).toEqual([]);
      expect(names(target)).toEqual(names(memory));
      const earlier = { memory, target };
      expect(
        (await match(memory, { language: "de", earlier })).filter(
          ({ kind }) => kind !== "exact" && kind !== "non-translatable",
        ),
      ).toEqual([]);
      const again = await fromXliff(memory, await toXliff(memory, { language: "de", format, earlier }), {
        language: "de",
        earlier,
      });
      expect(again.target.toString()).toBe(target.toString());
    }),
    runs(150),
  );
});
