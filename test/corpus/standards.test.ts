import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { readXliff, textWithoutCodes } from "../../src/exchange/index.js";
import { DEFAULTS, openRuleBook } from "../../src/project/index.js";
import { RuleBook } from "../../src/rules/index.js";
import { childElements, decode, normaliseSpace, parse, textOf, XMLNS_NAMESPACE } from "../../src/xml/index.js";
import { sentences } from "../support/documents.js";
import { hasCorpus, shared } from "../support/outside.js";

const CATEGORIES = {
  translate: (info) => [`translate="${info.translate ? "yes" : "no"}"`],
  elementswithintext: (info, node) => (node.type === "element" ? [`withinText="${info.withinText ?? "no"}"`] : []),
  preservespace: (info) => [`space="${info.preserveSpace ? "preserve" : "default"}"`],
  languageinformation: ({ language }) => (language === undefined ? [] : [`lang="${language}"`]),
  localefilter: ({ locales }) => [
    `localeFilterList="${locales?.list ?? "*"}"`,
    `localeFilterType="${locales?.type ?? "include"}"`,
  ],
  localizationnote: ({ note }) =>
    note ? [`locNote${note.isReference ? "Ref" : ""}="${note.text}"`, `locNoteType="${note.type}"`] : [],
};

/** The suite's output format. It expects bare ITS, so no built-in pack applies. */
async function itsOutput(category, file) {
  const template = (name) => (name.endsWith(".json") ? "[]" : name.endsWith(".its") ? "<none/>" : "");
  const book = new RuleBook({
    template,
    segmentation: "paragraph",
    read: async (path) => fs.readFileSync(join(dirname(file), path)),
  });
  const tree = parse(decode(fs.readFileSync(file)).text, basename(file));
  const { its } = await book.rulesFor(tree, "en");
  const line = (path, node) => [path, ...CATEGORIES[category](its.of(node), node)].join("\t");
  const visit = (element, path) => [
    line(path, element),
    ...element.attributes
      .filter((each) => each.namespace !== XMLNS_NAMESPACE)
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((each) => line(`${path}/@${each.name}`, each)),
    ...childElements(element).flatMap((child, i, all) =>
      visit(child, `${path}/${child.name}[${all.slice(0, i + 1).filter(({ name }) => name === child.name).length}]`),
    ),
  ];
  return visit(tree.root, `/${tree.root.name}`);
}

async function targetsOf(file) {
  const units = [];
  for await (const each of readXliff([fs.readFileSync(shared("corpus", file))], file)) units.push(...each.units);
  // An empty target is a translation only where it is confirmed.
  return units.map(({ target, status }) =>
    target && (target.length > 0 || status.state === "confirmed")
      ? normaliseSpace(textWithoutCodes(target))
      : undefined,
  );
}

describe.skipIf(!hasCorpus())("public test suites", () => {
  test("all 45 cases of the W3C ITS 2.0 suite give the expected output", async () => {
    let cases = 0;
    for (const category of Object.keys(CATEGORIES)) {
      for (const name of fs.readdirSync(shared("corpus/its", category, "expected"))) {
        const expected = fs
          .readFileSync(shared("corpus/its", category, "expected", name), "utf8")
          .trim()
          .split(/\r?\n/);
        expect(
          await itsOutput(category, shared("corpus/its", category, "input", name.replace("output.txt", ".xml"))),
          name,
        ).toEqual(expected);
        cases++;
      }
    }
    expect(cases).toBe(45);
  });

  test("the golden rules of sentence boundaries pass, but for those that would harm technical prose", async () => {
    const failed = [];
    for (const { rule, text, sentences: expected } of JSON.parse(
      fs.readFileSync(shared("corpus/golden-rules-en.json"), "utf8"),
    )) {
      if ((await sentences(`<p>${text.replaceAll("&", "&amp;")}</p>`)).join("|") !== expected.join("|"))
        failed.push(rule);
    }
    expect(failed).toEqual([31, 33, 35, 39, 42, 51, 52]);
  });

  test.each(["okapi-default.srx", "languagetool.srx"])("%s loads in every language, and segments", async (srx) => {
    const readRules = (name) => fs.readFileSync(shared("corpus/srx", name));
    const book = openRuleBook({ ...DEFAULTS, srx }, async (name) => readRules(name));
    for (const language of ["pl", "nl", "ro", "sk", "is", "ru", "sl", "th", "km", "xx"]) await book.segmenter(language);
    expect(await sentences("<p>Ask Mr. Nobody first. Is it done? Yes.</p>", { srx, readRules })).toEqual([
      "Ask Mr. Nobody first.",
      "Is it done?",
      "Yes.",
    ]);
  });

  test("all 25 valid XLIFF 2 files are read, with every unit and every target's words", async () => {
    const names = fs.readdirSync(shared("corpus/xliff-2.1-valid"));
    expect(names).toHaveLength(25);
    const words = (text) => [...text.replace(/\s/g, "")].sort().join("");
    for (const name of names) {
      const tree = parse(decode(fs.readFileSync(shared("corpus/xliff-2.1-valid", name))).text);
      const expected = tree.elements
        .filter(({ local }) => local === "unit")
        .map((unit) =>
          childElements(unit)
            .flatMap((each) => childElements(each, "target"))
            .map(textOf)
            .join(""),
        );
      const found = await targetsOf(`xliff-2.1-valid/${name}`);
      expect(
        found.map((text) => words((text ?? "").replace(/\p{C}/gu, ""))),
        name,
      ).toEqual(expected.map(words));
    }
    expect(await targetsOf("xliff-2.1-valid/toSegmentAndOrder.xlf")).toEqual([
      "Phrase 3-t1. Phrase 4-t2. Phrase 7-t3. Phrase 8-t4. Phrase 1-t7. Phrase 2-t8.",
    ]);
  });

  test.each([
    ["empty-mrk.xliff", ["Créateurs Yahoo", "et", "Le résumé des actualités de ce matin"]],
    ["matecat-g-outside-mrk.xliff", ["An English string with g tags", "An English string"]],
    ["matecat-mrk-alt-trans.xliff", ["Test1Test2Test3"]],
    ["trados-inline.sdlxliff", []],
    ["trados-states.sdlxliff", [...[1, 2, 3, 4, 5, 6, 7].map((n) => `Segment ${n}`), "", "", ""]],
  ])("%s has the right targets", async (name, expected) => {
    expect((await targetsOf(`cat-tools/${name}`)).filter((text) => text !== undefined)).toEqual(expected);
  });
});
