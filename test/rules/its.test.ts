import fs from "node:fs";
import { expect, test } from "vitest";
import { apply, toXliff, units, update } from "../../src/index.js";
import { RuleWarnings } from "../../src/memory/index.js";
import { annotateBytes } from "../../src/project/index.js";
import { readRules } from "../../src/rules/its-rules.js";
import { compileSelector } from "../../src/rules/selector.js";
import { xpathView } from "../../src/rules/xpath.js";
import { parse } from "../../src/xml/index.js";
import { rules, segments, sentences, withFiles } from "../support/documents.js";
import { unitsOf } from "../support/translator.js";

const ITS = 'xmlns:its="http://www.w3.org/2005/11/its"';
const rule = (selector, translate = "no") => `<its:translateRule selector="${selector}" translate="${translate}"/>`;

test("local markup beats the document's rules, which beat linked, configured and built-in ones", async () => {
  const files = {
    "team.its": rules(rule("//codeph", "yes") + rule("//p")),
    "docs/a b.its": rules(rule("//p[@n]", "yes")),
  };
  const topic = `<topic ${ITS}>${rules(rule("//p[@n > 1]"), 'xlink:href="a%20b.its"')}<title>Run <codeph>ls</codeph></title>
    <p>Zero</p><p n="1">One</p><p n="2">Two</p><p n="3" its:translate="yes">Three</p></topic>`;
  expect(await segments(topic, withFiles(files, { path: "docs/a.dita", its: ["team.its"] }))).toEqual([
    "Run <1>ls</1>",
    "One",
    "Three",
  ]);
});

test.each([
  ["gone.its", "docs/a.xml:1:4: the rules file docs/gone.its is missing"],
  ["../../x.its", "is outside the repository"],
  ["https://example.invalid/x.its", "Nothing is fetched"],
  ["loop.its", "links to itself"],
])("a link to %s is an error", async (link, message) => {
  const options = withFiles({ "docs/loop.its": rules("", 'xlink:href="loop.its"') }, { path: "docs/a.xml" });
  await expect(sentences(`<d>${rules("", `xlink:href="${link}"`)}</d>`, options)).rejects.toThrow(message);
});

test.each(["//p[", "//x:p", "count(//p)"])("the broken selector %s is named", async (selector) => {
  await expect(sentences(`<d>${rules(rule(selector))}<p/></d>`)).rejects.toThrow(
    `the XPath of this rule (${selector}) fails`,
  );
});

test("notes and other languages reach the translator, and locale filters decide who gets a unit", async () => {
  const xml = `<d ${ITS}><p its:locNote="Keep it &lt;short>" its:locNoteType="alert">All</p><p its:localeFilterList="de-*, fr">Some</p>
    <p its:localeFilterList="de" its:localeFilterType="exclude">Others</p><p xml:lang="la">Ave</p></d>`;
  const german = unitsOf(await toXliff(xml, { language: "de-CH" }));
  expect(german.map((unit) => unit.source)).toEqual(["All", "Some", "Ave"]);
  expect(german[0].rest).toContain('<note priority="1">Keep it &lt;short&gt;</note>');
  expect(german[2].rest).toContain("language la");
  expect(unitsOf(await toXliff(xml, { language: "ja" })).map((unit) => unit.source)).toEqual(["All", "Others", "Ave"]);
});

test.each([
  "//b",
  "/a/b | //n:b",
  "//a//b/@k",
  "//@*",
  "/a/*[@k='1' or not(@k)]",
  "//*[@k!='1']",
  "//n:*",
  "//b[contains(., 'x') and (parent::c or ancestor::n:b)]",
  "//b[not(preceding-sibling::node() or following-sibling::node())]",
  "//*[starts-with(@k, $one)][b]",
  "//c[b='x']",
  "//b[ancestor::*[@k='12']]",
])("the compiled form of %s selects what full XPath does", (source) => {
  const tree = parse(
    '<a xmlns:n="urn:n"><b k="1">y<b/></b><c k="12"><b k="2">x</b></c><n:b n:k="1"><b>x</b> </n:b></a>',
  );
  const expression = { source, scope: tree.root.scope, parameters: new Map([["one", "1"]]) };
  const patterns = compileSelector(source, expression.scope, expression.parameters);
  const nodes = tree.elements.flatMap((element) => [
    element,
    ...element.attributes.filter((each) => each.name !== "xmlns:n"),
  ]);
  const starts = (list) => list.map((node) => node.start).sort((a, b) => a - b);
  const expected = starts(xpathView(tree).select(expression));
  expect(expected).not.toEqual([]);
  expect(starts(nodes.filter((node) => patterns.some((pattern) => pattern.test(node, tree))))).toEqual(expected);
});

test("no built-in selector needs full XPath, which would slow every commit", () => {
  const packs = fs.readdirSync("templates/its").filter((name) => name.endsWith(".its"));
  const all = packs
    .map((name) => parse(fs.readFileSync(`templates/its/${name}`, "utf8")))
    .flatMap((tree) => readRules(tree, tree.root));
  expect(all.length).toBeGreaterThan(50);
  expect(all.filter((each) => !each.patterns).map((each) => each.selector.source)).toEqual([]);
});

test("full XPath counts positions in document order", async () => {
  const xml = `<d>${rules(rule("(//p | //q)[2] | //p[last()]/preceding::*[1]"))}<p>One</p><q>Two</q><s><p>Three</p><q>Four</q></s><p>Five</p></d>`;
  expect(await sentences(xml)).toEqual(["One", "Three", "Five"]);
});

test("a configured file applies only to the documents that its globs name", async () => {
  const its = [{ path: "ui.its", include: ["**/*.ui", "!old/**"] }];
  const read = (path) =>
    sentences("<d><p>Tea</p><q>Pot</q></d>", withFiles({ "ui.its": rules(rule("//p")) }, { its, path }));
  expect([await read("a/b.ui"), await read("a/b.xml"), await read("old/b.ui")]).toEqual([
    ["Pot"],
    ["Tea", "Pot"],
    ["Tea", "Pot"],
  ]);
});

test("an ID value is the key, so equal texts keep their IDs when one goes, and xml:id outranks it", async () => {
  const entry = (name) => `<e><n>${name}</n><t>Open</t></e>`;
  const own = rules(`${rule("//n")}<its:idValueRule selector="//t" idValue="concat('k&amp;', ../n)"/>`);
  const xml = (...entries) => `<d>${own}${entries.join("")}<t xml:id="own">Shut</t></d>`;
  const open = async (memory) =>
    (await units(memory)).flatMap(({ id, key, type }) => (type === "text" ? `${id} ${key}` : []));
  const first = await apply(xml(entry("1"), entry("2")));
  expect(await open(first)).toEqual(["u2.1 k&1", "u4.1 k&2", "u5.1 own"]);
  const swapped = xml("<e><n>2</n><t>Open</t></e>");
  expect(await open(await update(first, swapped))).toEqual(["u4.1 k&2", "u5.1 own"]);
});

async function warningsOf(xml, options = {}) {
  const warnings = new RuleWarnings();
  warnings.add((await annotateBytes(Buffer.from(xml), undefined, { path: "a.xml", ...options })).annotated.layout);
  return warnings.list();
}

test.each([
  ['<its:termRule selector="//p" term="yes"/>', "<its:termRule> is not supported"],
  ['<x:dropRule xmlns:x="urn:x" selector="//p"/>', "<x:dropRule> is not supported"],
  [rule("//p/text()"), "ignored where it selects neither an element nor an attribute"],
  ['<its:targetPointerRule selector="//p" targetPointer="../gone"/>', "in a.xml this rule finds no single target"],
  ['<its:targetPointerRule selector="//p" targetPointer="../@to"/>', "leads from an element to an attribute"],
])("the rule %s is named, with its place", async (text, reason) => {
  const options = withFiles({ "r.its": rules(`\n${text}`) }, { its: ["r.its"] });
  expect(await warningsOf('<d to=""><p>Tea</p><q>Pot</q></d>', options)).toEqual([
    expect.stringMatching(new RegExp(`^r.its:2:1: .*${reason}`)),
  ]);
});

test.each([
  ['<d><s value="Boil the water"/></d>', true],
  [`<topic>${rules(rule("//*"))}<title>Tea</title></topic>`, true],
  ['<d><s id="a1" size="10"/></d>', false],
  ['<d translate="no"><p>Boil the water</p></d>', false],
  ['<map><topicref href="a.dita" keys="one two"/></map>', false],
  ["<topic><title/><body><codeblock>make all</codeblock></body></topic>", false],
])("whether %s is named as having text but no unit", async (xml, named) => {
  expect(await warningsOf(xml)).toEqual(named ? [expect.stringContaining("a.xml has text but no unit")] : []);
});

test("rules that ask for an attribute, or for something else instead, and full XPath among them, apply in order", async () => {
  const own = rule("//p[@a or b]") + rule("//p[count(c) = 1]", "yes") + rule("//p[@d]");
  const page = `<d>${rules(own)}<p>Plain</p><p a="">Marked</p><p>Parent<b/></p><p>Freed<b/><c/></p><p d="">Last<c/></p></d>`;
  expect(await sentences(page)).toEqual(["Plain", "Freed"]);
});
