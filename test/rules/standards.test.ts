import { describe, expect, test } from "vitest";
import { apply, fromXliff, match, strip, toXliff, units, update } from "../../src/index.js";
import { Document } from "../../src/memory/index.js";
import { isRightToLeft } from "../../src/rules/index.js";
import { segments, translated } from "../support/documents.js";
import { translate, unitsOf } from "../support/translator.js";

const topic = (body) => `<topic id="t"><title/><body>${body}</body></topic>`;
const MATH = '<m:math xmlns:m="http://www.w3.org/1998/Math/MathML">\n<m:mi>cos</m:mi>\n<m:mi>angle</m:mi>\n</m:math>';
const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><text>Lid</text></svg>';

/** The memory must strip back, and give the same content to a reader that has no rules. */
async function expectSegments(xml, expected) {
  expect(await segments(xml)).toEqual(expected);
  const memory = await apply(xml);
  expect(strip(memory).toString()).toBe(xml);
  expect(new Document(memory, undefined).memory.units.filter((unit) => !unit.intact)).toEqual([]);
}

describe("DITA", () => {
  test.each([
    ["<p><sort-as>kettle</sort-as>The kettle</p>", ["<1/>The kettle", "kettle"]],
    ['<p><sort-as class="+ topic/data ut-d/sort-as " value="pot"/>A pot</p>', ["<1/>A pot", "pot"]],
    ['<p>It is <state name="power" value="on"/>.</p>', ["It is <1/>.", "on"]],
    ['<othermeta name="a" content="About tea"/><othermeta name="robots" content="noindex"/>', ["About tea"]],
    [
      "<change-historylist><change-item><change-summary>Mended.</change-summary></change-item></change-historylist>",
      [],
    ],
    [`<p>Lift <svg-container>\n${SVG}\n</svg-container> off.</p>`, ["Lift <1/> off.", "Lid"]],
    [`<p>Take <mathml>\n${MATH}\n</mathml> twice.</p>`, ["Take <1/> twice."]],
    ["<foreign><desc>A film.</desc><code>go now</code></foreign>", ["A film."]],
    [
      "<syntaxdiagram><title>Copy</title><groupseq><kwd>copy</kwd><synnote>Slow.</synnote></groupseq></syntaxdiagram>",
      ["Copy", "Slow."],
    ],
    ['<syntaxdiagram translate="no"><title>Copy</title></syntaxdiagram>', []],
    ['<imagemap><area><shape>rect</shape><coords>1,2</coords><xref href="a">Spout</xref></area></imagemap>', ["Spout"]],
    ['<fig><xref href="a">Source</xref></fig>', ["Source"]],
    ["<abstract>Before. <shortdesc>Short</shortdesc></abstract>", ["Before.", "Short"]],
    ['<image conref="a#b" alt="Own"/><image conref="a#b" alt="-dita-use-conref-target"/>', ["Own"]],
    ['<div conref="a#b"><image conref="a#c" alt="Replaced"/></div>', []],
  ])("%s", (body, expected) => expectSegments(topic(body), expected));

  test("a book's titles are a unit each, and the summary of its rights is text", () =>
    expectSegments(
      `<bookmap><booktitle><booklibrary class="- topic/ph bookmap/booklibrary ">Guides</booklibrary><mainbooktitle
      class="- topic/ph bookmap/mainbooktitle ">Tea</mainbooktitle></booktitle><bookmeta><bookrights><bookowner>
      <organization>The firm</organization></bookowner><summary>Share it.</summary></bookrights></bookmeta></bookmap>`,
      ["Guides", "Tea", "Share it."],
    ));
});

describe.each([
  ["4", '<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "docbookx.dtd"><article>'],
  ["5", '<article xmlns="http://docbook.org/ns/docbook">'],
])("DocBook %s", (_, head) => {
  const name = "<personname>\n<firstname>Kim</firstname>\n<surname>Lee</surname>\n</personname>";
  test.each([
    [`<para>Ask ${name} first.</para>`, ["Ask <1> <2>Kim</2> <3>Lee</3> </1> first."]],
    [`<para>Ask <author>\n${name}\n</author> first.</para>`, ["Ask <1/> first."]],
    [
      `<methodsynopsis><modifier>static</modifier><methodname>boil</methodname><methodparam><parameter>n</parameter>
      <initializer>false</initializer></methodparam></methodsynopsis><fieldsynopsis><modifier>final</modifier></fieldsynopsis>`,
      [],
    ],
    ["<para>It is <modifier>static</modifier>.</para>", ["It is <1/>."]],
    [`<para>Take <inlineequation>${MATH}</inlineequation> twice.</para>`, ["Take <1><2/></1> twice."]],
    [`<equation>${MATH.replace("</m:math>", "<m:mtext>if cold</m:mtext></m:math>")}</equation>`, ["if cold"]],
    [
      '<glossentry sortas="urn"><glossterm>The urn</glossterm><abbrev>ur</abbrev></glossentry>',
      ["urn", "The urn", "ur"],
    ],
    ['<table summary="Sizes"><tr><th abbr="Vol">Volume</th></tr></table>', ["Sizes", "Vol", "Volume"]],
    ["<bibliomixed>See <title>On Tea</title>, page two.</bibliomixed>", ["See <1>On Tea</1>, page two."]],
    ["<biblioset><abbrev>Tea</abbrev><orgname>The firm</orgname></biblioset>", ["Tea", "The firm"]],
  ])("%s", (body, expected) => expectSegments(`${head}${body}</article>`, expected));
});

test("white space in a menu cascade is no part of the sentence", async () => {
  const cascade = (gap) =>
    topic(
      `<p>Pick <menucascade>${gap}<uicontrol>Go.</uicontrol>${gap}<uicontrol>Up</uicontrol>${gap}</menucascade>.</p>`,
    );
  await expectSegments(cascade("\n  "), ["Pick <1><2>Go.</2><3>Up</3></1>."]);
  const memory = await apply(cascade(""));
  expect(await units(await update(memory, cascade("\n  ")))).toEqual(await units(memory));
});

test("a translation with text between the parts of a menu cascade is refused, as it would not be valid", async () => {
  const xml = topic("<p>Pick <menucascade><uicontrol>Go</uicontrol><uicontrol>Up</uicontrol></menucascade>.</p>");
  const withGap = (gap) =>
    translated(xml, (source) => source.replace("Pick", "Nimm").replace("</g><g", `</g>${gap}<g`));
  expect(await withGap(" ")).toContain("Nimm");
  expect(await withGap(" dann ")).toContain("Pick");
});

test("a subflow's merged sentences keep to the standard's flags, and are read back as one", async () => {
  const memory = await apply(topic("<p>Tea<fn>It is hot. Wait.</fn></p>"));
  const xliff = translate(await toXliff(memory, { language: "de" }), { "It is hot.": "Heiß, also warten." })
    .replace('<trans-unit id="i1.1.1"', '<group merged-trans="yes">$&')
    .replace(/<trans-unit id="i1.1.2".*?<\/trans-unit>/s, "$&</group>");
  const { target } = await fromXliff(memory, xliff, { language: "de" });
  expect(target.toString()).not.toContain('flag="merged"');
  expect((await match(memory, { language: "de", earlier: { memory, target } })).slice(1)).toMatchObject([
    { kind: "exact", target: "Heiß, also warten." },
    { kind: "exact", target: "" },
  ]);
});

test("Oxygen's tracked changes are no codes, accepting them keeps the ID, and none is lost in a translation", async () => {
  const marks = ['<?oxy_delete author="a" content="cold"?>', '<?oxy_insert_start author="a"?>', "<?oxy_insert_end?>"];
  const text = ([gone, start, end]) =>
    topic(`<p>${start}Use${end} ${gone} wa${start}rm${end} water. Run <codeph>b${gone}oil</codeph>.</p>`);
  await expectSegments(text(marks), ["Use warm water.", "Run <1/>."]);
  const memory = await apply(text(marks));
  expect(await units(await update(memory, text(["", "", ""])))).toEqual(await units(memory));
  const german = await translated(text(marks));
  expect(german).toContain("USE WARM WATER.");
  expect(german.match(/<\?oxy.*?\?>/g)).toEqual(text(marks).match(/<\?oxy.*?\?>/g));
});

test.each([
  ["<p><span>T</span><span>ea is hot.</span></p>", ["<1>T</1><2>ea is hot.</2>"]],
  ["<x>\n<span>T</span><span>ea</span>\n<br/>\n<span>time</span>\n</x>", ["<1>T</1><2>ea</2> <3/> <4>time</4>"]],
  ["<p><r><t>T</t></r><r><t>ea</t></r></p>", ["<1><2>T</2></1><3><4>ea</4></3>"]],
  ["<x><run>Pour the </run><run>tea</run></x>", ["<1>Pour the </1><2>tea</2>"]],
  ["<x><a>Pour</a> <v/> <c>twice</c></x>", ["<1>Pour</1> <2/> <3>twice</3>"]],
  ["<x>The urn<note>It is old. It leaks.</note> is full.</x>", ["The urn<1/> is full.", "It is old.", "It leaks."]],
  ["<x>The urn<gloss>It is old. It leaks.</gloss> is full.</x>", ["The urn<1/> is full.", "It is old.", "It leaks."]],
  ["<x>The urn <frame>\n<p>Old</p>\n</frame> is full.</x>", ["The urn <1/> is full.", "Old"]],
  ["<x>Ask <who>\n<a>Kim</a>\n</who>, please.</x>", ["Ask <1> <2>Kim</2> </1>, please."]],
  ["<x>Press <icon>\n<file/>\n</icon> Start</x>", ["Press <1> <2/> </1> Start"]],
  ["<x><name>Lamp</name><kind>brass</kind><note>Old</note></x>", ["Lamp", "brass", "Old"]],
  ["<x><cell>Lamp</cell> <cell>brass</cell></x>", ["Lamp", "brass"]],
  ["<x><key>Name: </key><value>lamp</value></x>", ["Name:", "lamp"]],
  ["<x>\n<a>Red</a>\n<b>green</b>\n</x>", ["Red", "green"]],
])("unknown XML: %s", (body, expected) => expectSegments(`<r>${body}</r>`, expected));

test("an element that a pack does not know stays in the sentence around it", () =>
  expectSegments('<html xmlns:v="urn:v"><p>\n<b>Press</b>\n<v:key>Start</v:key>\n<i>twice</i>\n</p></html>', [
    "<1>Press</1> <2>Start</2> <3>twice</3>",
  ]));

test("a comment to translators is a note on what it stands before, ends the line of, or is in", async () => {
  const xml = topic(`<!-- TRANSLATORS: a verb --><!-- later --><p>Brew</p>
    <p>Cup</p> <!-- Note to translators: 250 ml -->
    <p>Plain</p><p><!-- l10n: informal -->Drink up</p><!-- Ask the translators --><p>Last</p>`);
  const notes = unitsOf(await toXliff(xml, { language: "de" })).map(({ rest }) => /<note.*?>(.*?)</.exec(rest)?.[1]);
  expect(notes).toEqual(["TRANSLATORS: a verb", "Note to translators: 250 ml", undefined, "l10n: informal", undefined]);
});

test("the script decides the direction", () => {
  const tags = "ar iw pa-PK pa az-IR az ku-Arab ku ff-Adlm ks sd-Deva ar-Latn he-1996 lrc uz_AF en-x-arab german";
  expect(tags.split(" ").filter(isRightToLeft).join(" ")).toBe(
    "ar iw pa-PK az-IR ku-Arab ff-Adlm ks he-1996 lrc uz_AF",
  );
});

test("the direction turns wherever the source states its own, but not in code or on DITA's container", async () => {
  const page = '<html><body dir="ltr"><p>Tea</p><pre dir="ltr">ls</pre><p dir="ltr" lang="fr">Thé</p></body></html>';
  expect((await translated(page, undefined, "he")).match(/dir="\w+"/g).join()).toBe(
    'dir="rtl",dir="rtl",dir="ltr",dir="ltr"',
  );
  expect(await translated(`<dita>${topic("<p>Tea</p>")}</dita>`, undefined, "he")).toContain(
    '<dita xml:lang="he"><topic id="t" dir="rtl">',
  );
});
