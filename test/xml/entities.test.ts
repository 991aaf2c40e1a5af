import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { apply, fromXliff, strip, toXliff, units } from "../../src/index.js";
import { Document, RuleWarnings } from "../../src/memory/index.js";
import { annotateBytes } from "../../src/project/index.js";
import { escapeText } from "../../src/xml/index.js";
import { runs, segments, sentences } from "../support/documents.js";
import { hasCorpus, hasPrograms, shared } from "../support/outside.js";
import { scratch } from "../support/repo.js";
import { shout, translate } from "../support/translator.js";

async function translated(file, words = shout, settings = {}) {
  const options = { language: "de", ...settings };
  const memory = await apply(file, settings);
  const { target, findings } = await fromXliff(memory, translate(await toXliff(memory, options), words), options);
  expect(findings.filter(({ severity }) => severity === "error")).toEqual([]);
  return strip(target);
}

async function warningsFor(file, options) {
  const warnings = new RuleWarnings();
  warnings.add((await annotateBytes(Buffer.from(file), undefined, options)).annotated.layout);
  return warnings.list();
}

/** A document that uses the entities, as libxml2 reads it. */
function expanded(entities, body) {
  const folder = scratch();
  fs.writeFileSync(join(folder, "e.ent"), entities);
  fs.writeFileSync(join(folder, "d.xml"), `<!DOCTYPE d SYSTEM "e.ent"><d>${body}</d>`);
  return execFileSync("xmllint", ["--nonet", "--c14n", "d.xml"], { cwd: folder, encoding: "utf8" });
}

describe("an entity file", () => {
  test.each([
    ["sentences", '<!ENTITY a "One here. Two here.">', ["One here.", "Two here."]],
    ["references", "<!ENTITY a 'Ask &b; or %c; now'>", ["Ask <1/> or <2/> now"]],
    ["characters", '<!ENTITY a "5&#37; &#34;off&#x22; &amp; &#38;#60;caf&#233;">', ['5% "off" & <café']],
    ["markup written as references", '<!ENTITY a "Be &#60;b>bold&#60;/b>">', ["Be <1>bold</1>"]],
    ["CDATA", '<!ENTITY a "<![CDATA[R&#38;D &#8212; &#38;#65; too]]>">', ["R&D — &#65; too"]],
    ["no character entity", '<!ENTITY eacute "&#233;"><!ENTITY lt "&#38;#60;">', []],
    ["no comment", '<!-- <!ENTITY a "Old words"> -->', []],
    [
      "no other declaration",
      '<!ENTITY % p "Some words"><!ENTITY e SYSTEM "Some words"><!ATTLIST a b CDATA "Two words">',
      [],
    ],
    [
      "sections that may be included",
      '<![INCLUDE[<!ENTITY a "In">]]><![ %draft; [<!ENTITY b "Maybe">]]><![IGNORE[ <![x[ \' ]]> <!ENTITY c "Out">]]>',
      ["In", "Maybe"],
    ],
  ])("gives %s", async (_, file, wanted) => {
    const options = { path: "text.ent" };
    expect(await segments(file, options)).toEqual(wanted);
    expect(strip(await apply(file, options)).toString()).toBe(file);
  });

  test("is known by its content, and each unit's key is its entity's name", async () => {
    const found = await units('<!ENTITY open.file "Open"><!ENTITY open.shop "<p id=\'x\'>Open</p>">');
    expect(found.map(({ key }) => key)).toEqual(["open.file", "open.shop"]);
    expect(await sentences("<p>An element.</p>", { path: "chapter.ent" })).toEqual(["An element."]);
  });

  const DOCBOOK = 'xmlns="http://docbook.org/ns/docbook"';
  test.each([
    [
      "DocBook 5, declared by another value",
      `<!ENTITY a '<para ${DOCBOOK}/>'><!ENTITY b 'Call <function>f</function>'>`,
    ],
    ["DocBook, by its names", "<!ENTITY b '<para>Call <function>f</function></para>'>"],
    ["DITA", "<!ENTITY b 'Call <codeph>f</codeph>'>"],
    ["Mallard", "<!ENTITY b 'Call <sys>f</sys>'>"],
  ])("protects code in %s", async (_, file) => {
    expect(await segments(file)).toEqual(["Call <1/>"]);
    expect((await translated(file)).toString()).toBe(file.replace("Call", "CALL"));
  });

  test("names what has text and cannot be a unit", async () => {
    const file = `<!ENTITY start "<p>Open words"><!ENTITY end "</p>"><!ENTITY % model "(a|b)*">
      <!ENTITY % name "Kettle"><!ENTITY use "The %name;"><!ENTITY % more "<!ENTITY x 'Hidden words'>">`;
    expect(await warningsFor(file, { path: "a.dtd" })).toEqual([
      "a.dtd:1: the text of the entity start is not translated, because its value is not well-formed by itself.",
      "a.dtd:2: the text of the entity %name is not translated, because it is a parameter entity.",
      "a.dtd:2: the text of the entity %more is not translated, because it is a parameter entity.",
    ]);
    expect(await warningsFor("<!ELEMENT any ANY><!ATTLIST any kind CDATA #IMPLIED>", { path: "a.dtd" })).toEqual([]);
  });

  test("takes a comment for a note, unless it stands apart", async () => {
    const file = '<!-- Licence -->\n\n<!ENTITY a "One">\n<!-- A verb -->\n<!ENTITY b "Open">';
    const xliff = await toXliff(await apply(file), { language: "de" });
    expect(xliff).toContain("A verb</note>");
    expect(xliff).not.toContain("Licence");
  });

  test.each([
    ['<!ENTITY a "x">\n<!ENTITY b "50% off">', "a.ent:2:15: this % starts no reference\n  Write it as &#37;."],
    ['<!ENTITY b "R&D">', "a.ent:1:14: this & starts no reference"],
    ["<!ENTITY a 'it's'>\n<!ENTITY b 'x'>", "a.ent:1:1: this entity declaration is malformed"],
    ['<!ENTITY a "x">\nstray', "a.ent:2:1: expected a declaration"],
    ['<![INCLUDE[<!ENTITY a "x">', "a.ent:1:1: this conditional section is never closed"],
    ['<!ENTITY a "x">\n<<<<<<< HEAD\n', "a.ent:2:1: the file has an unresolved merge conflict"],
  ])("%j is refused", (file, message) => {
    expect(() => new Document(Buffer.from(file), "a.ent")).toThrow(message);
  });

  test("keeps characters that its encoding lacks", async () => {
    const text = '<?xml encoding="ISO-8859-1"?>\r\n<!ENTITY a "Größe &#x2014; gut. Two here.">\r\n';
    const file = iconv.encode(text, "latin1");
    expect(strip(await apply(file))).toEqual(file);
    expect((await translated(file, { "Two here.": "Два." })).toString()).toBe(
      text.replace("ISO-8859-1", "UTF-8").replace("Two here.", "Два."),
    );
  });

  test.skipIf(!hasPrograms("xmllint"))("gives a parser exactly what the translator typed", async () => {
    const typed = `"A" 'b' 5% %c; & &d; &#60; <e> ]]> é`;
    const file = `<!ENTITY a "Text"><!ENTITY b 'Text'><!ENTITY c '<img alt="Text" src="50&#37;"/>'>
      <!ENTITY % p "x"><!ENTITY d "<p>Keep <code><![CDATA[&#38;#233; &#233;]]></code> %p; &a;</p>">`;
    const out = await translated(file, (source) => (source === "Text" ? escapeText(typed) : shout(source)));
    const [text, value] = [escapeText(typed), escapeText(typed).replaceAll("&gt;", ">").replaceAll('"', "&quot;")];
    expect(expanded(out, `<t v="&a;" w='&b;'>&a;|&b;</t>&c;&d;`)).toBe(
      `<d><t v="${value}" w="${value}">${text}|${text}</t><img alt="${value}" src="50%"></img>` +
        `<p>KEEP <code>&amp;#233; é</code> x ${text}</p></d>`,
    );
  });

  test.skipIf(!hasCorpus())("of the PHP manual has all its values as units, and strips back", async () => {
    const archive = shared("corpus/php-de.tar.gz");
    const file = execFileSync("tar", ["xzOf", archive, "php-de/en/language-snippets.ent"]);
    const memory = await apply(file);
    expect(strip(memory).equals(file)).toBe(true);
    expect(memory.toString().match(/<dtd:entity\s/g)).toHaveLength(606);
    expect(await warningsFor(file, {})).toEqual([]);
  });

  test("strips back byte for byte, whatever its values hold", async () => {
    const tokens = `Word. |two |\n|\r\n|<b>|</b>|<i>it</i>|<br/>|&#60;|&#38;|&#38;#38;|&#x25;|&#10;|&#233;|&#0;|&amp;|&e;|%p;|>|]]>|<![CDATA[|<!--|-->|<?p |?>|&#34;|&#39;|Q|</dtd:entity>|$&amp;|<a t=Q&#62;Q/>`;
    const space = fc.constantFrom(" ", "\t", "\r\n  ");
    const value = fc.array(fc.constantFrom(...tokens.split("|")), { maxLength: 7 }).map((parts) => parts.join(""));
    const entity = fc
      .tuple(space, fc.constantFrom("a", "b", "% p"), value, fc.constantFrom(`"'`, `'"`))
      .map(
        ([gap, name, text, [quote, other]]) =>
          `<!ENTITY${gap}${name}${gap}${quote}${text.replaceAll("Q", other)}${quote}${gap.slice(1)}>`,
      );
    const other = fc.constantFrom(
      "\n",
      '<!-- <dtd:kept text="x"/> -->',
      "%p;",
      "<!ATTLIST a\nb CDATA '>&amp;'>",
      "<?p?>",
    );
    await fc.assert(
      fc.asyncProperty(fc.array(fc.oneof(entity, other), { maxLength: 5 }), async (parts) => {
        const file = `<!ENTITY first "One">${parts.join("")}`;
        expect(strip(await apply(file)).toString()).toBe(file);
        const document = `<!DOCTYPE d [${file}]>\n<d>Text &first;</d>`;
        expect(strip(await apply(document, { internalEntities: true })).toString()).toBe(document);
      }),
      runs(80),
    );
  });
});

describe("an internal subset", () => {
  const document = `<!DOCTYPE article [
  <!ENTITY ns "http://docbook.org/ns/docbook">
  <!ENTITY target "install">
  <!ENTITY hot "<para>Run <command>cool</command> first.</para>">
  <!ENTITY % more SYSTEM "more.ent"> %more;
]>
<article xmlns="&ns;">&hot;<para>See <xref linkend="&target;"/>.</para></article>`;

  test("is left alone unless asked for", async () => {
    expect(await segments(document)).toEqual(["See <1/>."]);
    const declaring = (value) => `<!DOCTYPE d [<!ENTITY e "${value}">]><d>See &e;</d>`;
    const sentence = declaring("Let the kettle cool down first.");
    expect(await warningsFor(sentence, { path: "a.xml" })).toEqual([
      expect.stringMatching(/^a.xml .*"internalEntities"/),
    ]);
    expect(await warningsFor(sentence, { internalEntities: true })).toEqual([]);
    expect(await warningsFor(declaring("Acme Super Kettle Pro"), {})).toEqual([]);
  });

  test("is read by its document's vocabulary, and keeps what links and namespaces use", async () => {
    const settings = { internalEntities: true };
    expect(await segments(document, settings)).toEqual(["Run <1/> first.", "See <1/>."]);
    expect((await units(document, settings))[0].key).toBe("hot");
    expect((await translated(document, shout, settings)).toString()).toBe(
      document.replace(/Run|first|See/g, (word) => word.toUpperCase()).replace('"&ns;"', '"&ns;" xml:lang="de"'),
    );
  });
});
