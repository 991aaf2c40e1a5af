import { expect, test } from "vitest";
import { toXliff, units } from "../../src/index.js";
import { segments, sentences, translated } from "../support/documents.js";
import { unitsOf } from "../support/translator.js";

test("DITA: code and credits cost nothing; labels, alt and navtitle do; footnotes and index terms are subflows", async () => {
  const topic = `<!DOCTYPE topic PUBLIC "-//OASIS//DTD DITA Topic//EN" "topic.dtd"><topic id="t"><title>Title</title>
    <prolog><author>The team</author><metadata><keywords><keyword>one</keyword><keyword>two</keyword></keywords></metadata></prolog>
    <body><p>Open <filepath>a.txt</filepath><fn>Or not.</fn> with <uicontrol>File</uicontrol><indexterm>files<indexterm>opening</indexterm></indexterm>.</p>
    <codeblock>Run this. Now.</codeblock><p translate="no">Fixed <ph translate="yes">but this</ph></p>
    <p conref="a.dita#t/p">Replaced.</p><p>See <ph conkeyref="k/v">Replaced too</ph>.</p><image href="i.png" alt="A picture"/></body></topic>`;
  expect(await segments(topic)).toEqual([
    "Title",
    "one",
    "two",
    "Open <1/><2/> with <3>File</3><4/>.",
    "Or not.",
    "files",
    "opening",
    "but this",
    "See <1/>.",
    "A picture",
  ]);
  expect(await toXliff(topic, { language: "de" })).not.toMatch(/Replaced|The team/);
  expect(
    await sentences(
      '<bookmap><chapter navtitle="Start" href="a.dita"/><chapter translate="no"><topicref navtitle="Kept"/></chapter></bookmap>',
    ),
  ).toEqual(["Start"]);
});

test("DocBook is known under a project's own root", async () => {
  const page = `<p:ref xmlns:p="urn:p" xmlns="http://docbook.org/ns/docbook"><para>Call <function>f</function>.</para><screen>Not this.</screen></p:ref>`;
  expect(await segments(page)).toEqual(["Call <1/>."]);
});

test("a bullet cuts a document's text, but not an app's string", async () => {
  expect(await sentences('<resources><string name="a">Size • Time left</string></resources>')).toHaveLength(1);
  expect(await sentences("<doc><p>Size • Time left</p></doc>")).toHaveLength(2);
});

test("DITA specialisations are known by their class", async () => {
  const topic = `<recipe class="- topic/topic recipe/recipe "><note2 class="- topic/p r/note2 ">Stir <tool class="+ topic/ph pr-d/codeph r/tool ">x</tool>
    <aside class="+ topic/fn r/aside ">Gently.</aside>well.<steps2 class="- topic/ol r/steps2 "><s class="- topic/li r/s ">Serve.</s></steps2></note2></recipe>`;
  expect(await segments(topic)).toEqual(["Stir <1/> <2/>well.", "Gently.", "Serve."]);
});

test.each([
  ['<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "docbookx.dtd"><article>', 'lang="de"'],
  ['<article xmlns="http://docbook.org/ns/docbook">', 'xml:lang="de"'],
])("DocBook %#", async (head, language) => {
  const article = `${head}<author><surname>Team</surname></author><para>Run <command>ls</command> from <guimenu>Tools</guimenu>.<footnote>
    <para>First. Second.</para><para>Third.</para></footnote><indexterm><primary>listing</primary></indexterm></para><screen>Not this.</screen></article>`;
  expect(await segments(article)).toEqual([
    "Run <1/> from <2>Tools</2>.<3/><4/>",
    "First.",
    "Second.",
    "Third.",
    "listing",
  ]);
  expect(await translated(article)).toContain(` ${language}>`);
});

test("Mallard", async () => {
  const page = `<page xmlns="http://projectmallard.org/1.0/"><info><credit><name>Team</name></credit><link xref="a"/><desc>About.</desc></info>
    <p>Press <keyseq><key>Ctrl</key><key>A</key></keyseq>. Type <cmd>ls</cmd>. <file>a</file> opens.</p><code>Not this.</code><comment><p>Nor this.</p></comment></page>`;
  expect(await segments(page)).toEqual(["About.", "Press <1><2>Ctrl</2><3>A</3></1>.", "Type <1/>.", "<1/> opens."]);
});

test("XHTML, with the direction set for Arabic", async () => {
  const page = `<html xmlns="http://www.w3.org/1999/xhtml" lang="en"><head><title>Home</title><style>p { a: b }</style></head><body><p title="Tip">One.<br/>Two <code>x</code>.</p></body></html>`;
  expect(await segments(page)).toEqual(["Home", "Tip", "One.<1/>", "Two <1/>."]);
  expect(await translated(page, undefined, "ar")).toContain(
    '<html xmlns="http://www.w3.org/1999/xhtml" lang="ar" dir="rtl">',
  );
});

test("SVG", async () => {
  expect(
    await segments(
      '<svg xmlns="http://www.w3.org/2000/svg"><title>Plan</title><style>.a{}</style><text><tspan>Left</tspan> <tspan>side</tspan></text></svg>',
    ),
  ).toEqual(["Plan", "<1>Left</1> <2>side</2>"]);
});

test("Android strings hide their escapes from the translator and get them back", async () => {
  const file = String.raw`<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2"><string name="a">Don\'t add <xliff:g id="n">%d</xliff:g>\nfiles</string>
    <string name="b" translatable="false">Brand name</string><string name="c">@string/a</string><color name="d">red</color>
    <plurals name="e"><item quantity="one">One file</item></plurals></resources>`;
  expect(await segments(file)).toEqual(["Don't add <1/><2/>files", "One file"]);
  expect(await toXliff(file, { language: "fr" })).toContain("Plural form: one</note>");
  const french = await translated(
    file,
    (source) => source.replace("Don't add", `N'ajoutez "pas"`).replace("One file", "@un"),
    "fr",
  );
  expect(french).toContain(String.raw`>N\'ajoutez \"pas\" <xliff:g id="n">%d</xliff:g>\nfiles<`);
  expect(french).toContain(String.raw`>\@un<`);
  expect(french).not.toContain("lang=");
});

test("Android: HTML is codes, quoted white space stays, a comment is a note, and plural forms are no repetitions", async () => {
  const file = `<resources><!-- On the start page --><string name="a"><![CDATA[Read <a href="x">terms</a>]]></string><string name="b">"Name:  "</string>
    <plurals name="c"><item quantity="one">%d fish</item><item quantity="other">%d fish</item></plurals></resources>`;
  expect(await segments(file)).toEqual(["Read <1/>terms<2/>", "<1/>Name:  <2/>", "%d fish", "%d fish"]);
  const xliff = await toXliff(file, { language: "de" });
  expect(xliff).toMatch(/equiv-text="&lt;\/a&gt;".*>On the start page<\/note>/s);
  expect(xliff).not.toContain("repetition");
  expect(await sentences(await translated(file))).toEqual(["READ TERMS", "NAME:  ", "%d FISH", "%d FISH"]);
  expect(await translated(file)).toContain('READ &lt;a href="x"&gt;TERMS&lt;/a&gt;');
});

test("a DITA element's class beats its name", async () => {
  const topic =
    '<faq class="- topic/topic faq/faq "><q class="- topic/title faq/q ">Use <title class="+ topic/ph x/title ">this</title> now</q></faq>';
  expect(await segments(topic)).toEqual(["Use <1>this</1> now"]);
});

test(".resx sends string values only, with their comments", async () => {
  const file = `<root><resheader name="version"><value>Two point oh</value></resheader>
    <data name="a" xml:space="preserve"><value>Save  it</value><comment>A button</comment></data>
    <data name="b" type="System.Drawing.Size"><value>Large size</value></data><data name="&gt;&gt;c.Name"><value>button one</value></data></root>`;
  expect(unitsOf(await toXliff(file, { language: "de" }))).toMatchObject([
    { source: "Save  it", rest: expect.stringContaining("A button</note>") },
  ]);
});

test("in unknown XML an element in mixed content is inline, unless it is laid out as a list", async () => {
  const xml =
    "<r><name>Lamp</name><d>A <x><y>very</y></x> bright lamp: <list>\n<i>red</i>\n<i>blue</i>\n</list></d></r>";
  expect(await segments(xml)).toEqual(["Lamp", "A <1><2>very</2></1> bright lamp:", "red", "blue"]);
  expect(await translated(xml)).not.toContain("lang=");
});

test.each([
  ["Some words", "text"],
  ["2nd", "text"],
  ["第1章", "text"],
  ["104AGC", "alphanumeric"],
  ["https://example.org/a", "alphanumeric"],
  ["10.254", "numeric"],
  ["10.52 mm", "measurement"],
  ["-", "punctuation"],
  ["<img/>", "markup"],
  ["<code>ls</code>", "notrans"],
])("%s is of type %s", async (text, type) => {
  expect((await units(`<html><p>${text}</p></html>`))[0].type).toBe(type);
});
