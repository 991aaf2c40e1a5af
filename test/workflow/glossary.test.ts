import fs from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { describeTerm, parseTerm } from "../../src/exchange/xliff-terms.js";
import { emptyAnalysis, quoteFor } from "../../src/match/index.js";
import { parseConfig } from "../../src/project/index.js";
import { createPackage, merge, report } from "../../src/workflow/index.js";
import { hasCorpus, hasPrograms, shared, validateXliff, xmllint } from "../support/outside.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { translate } from "../support/translator.js";

const TEXTS = {
  "Add two printers.": "Zwei Printer hinzufügen.",
  "Delete the folder.": "Entfernen Sie die Verzeichnisse.",
  "Orca reads it.": "Orca liest es.",
};
const WARNINGS = [
  'the term "Printer" is forbidden: "printer" is "Drucker"',
  'the term "delete" is not translated as "löschen"',
];

let base;
beforeAll(() => {
  base = Repo.create({ "a.xml": doc(...Object.keys(TEXTS), "Orca reads it.") }, { languages: "de,ja" });
});

function project(settings) {
  const repo = new Repo();
  fs.cpSync(base.root, repo.root, { recursive: true });
  fs.cpSync("fixtures/glossary", repo.root, { recursive: true });
  repo.configure(settings);
  return repo;
}

async function xliffOf(repo, format = "xliff-1.2") {
  const out = scratch();
  const { warnings } = await createPackage({ cwd: repo.root, out, format });
  return { file: `${out}/de.xlf`, text: repo.read(`${out}/de.xlf`), warnings };
}

describe("a glossary", () => {
  test("reaches the translator as notes, or in the glossary module", async () => {
    const repo = project({ glossary: "terms.csv" });
    const [one, two] = [await xliffOf(repo), await xliffOf(repo, "xliff-2.1")];
    expect(one.text).toContain(
      '<note from="glossary" priority="3">Term "printer": use "Drucker"; never use "Printer". The device, not the person</note>',
    );
    expect(two.text).toContain(
      "<gls:term>folder</gls:term><gls:translation>Ordner</gls:translation><gls:translation>Verzeichnis</gls:translation>",
    );
    expect(one.warnings).toEqual(["terms.csv has no terms in ja (it has: en, de)."]);
    if (!hasCorpus() || !hasPrograms("xmllint")) return;
    expect(validateXliff("xliff-1.2", one.file) + validateXliff("xliff-2.1", two.file)).toBe("");
    const module = repo.save(/<gls:glossary.*<\/gls:glossary>/.exec(two.text)[0]);
    expect(xmllint(["--schema", shared("schemas/xliff-2.1/glossary.xsd"), module])).toBe("");
  });

  test("is checked by merge, where --strict stops for it, and by report", async () => {
    const repo = project({ glossary: "terms-3.tbx" });
    const options = { cwd: repo.root, paths: [repo.save(translate((await xliffOf(repo)).text, TEXTS))] };
    expect(await merge({ ...options, strict: true })).toMatchObject({
      commit: null,
      findings: WARNINGS.map((message) => ({ level: "warning", check: "terms", message })),
    });
    await merge(options);
    await report({ cwd: repo.root, out: "report.html" });
    expect(
      repo
        .read("report.html")
        .match(/"the term (\\"|[^"])*"/g)
        .map((each) => JSON.parse(each)),
    ).toEqual(WARNINGS);
  });

  test("must be a file of the repository", async () => {
    const outside = base.save("en,de\na,b", "terms.csv");
    for (const glossary of ["none.csv", outside])
      await expect(xliffOf(project({ glossary }))).rejects.toThrow(/has no such glossary/);
  });

  test("is read back from its notes, whatever its terms contain", () => {
    const term = {
      source: 'a" or "b',
      targets: ['c"; never use "d', "e\\"],
      forbidden: ["f."],
      translate: true,
      note: 'use "g".',
    };
    expect(parseTerm(describeTerm(term))).toEqual(term);
  });
});

describe("a quote", () => {
  const rates = { currency: "EUR", perWord: { de: 0.2 }, weights: { repetition: 0.5 } };

  test("is in the output of package, its JSON, its CSV and the report", async () => {
    const repo = project({ rates });
    expect(repo.cli("package", "--dry-run")).toMatch(
      /Quote: 10\.5 weighted words, EUR 2\.10\. Memory saved 1\.5 words, EUR 0\.30\.\n.*"rates" has no price for ja/s,
    );
    const de = { weightedWords: 10.5, cost: 2.1, currency: "EUR", saved: { words: 1.5, cost: 0.3 } };
    const ja = { weightedWords: 10.5, cost: null };
    expect((await createPackage({ cwd: repo.root, out: "out" })).languages).toMatchObject([de, ja]);
    const rows = repo.read("out/analysis.csv").split("\r\n");
    expect(rows[0]).toBe("language,band,units,words,characters,weighted words,cost,saved words,saved cost,currency");
    expect(rows).toEqual(
      expect.arrayContaining(["de,repetition,1,3,11,1.5,0.3,1.5,0.3,EUR", "ja,repetition,1,3,11,1.5,,1.5,,EUR"]),
    );
    expect((await report({ cwd: repo.root, out: "report.html" })).quotes).toMatchObject({ de, ja });
    expect(repo.read("report.html")).toContain(JSON.stringify(de));
  });

  test.each([
    [{ perWord: 0.335 }, "de", 1.01],
    [{ perWord: 20.5, currency: "JPY" }, "de", 62],
    [{ perWord: { de: 1, "*": 2 } }, "de-CH", 3],
    [{ perWord: { "pt-PT": 1, "*": 2 } }, "pt-BR", 6],
    [{}, "de", null],
  ])("with %j, three new words of %s cost %s", (given, language, cost) => {
    const analysis = { ...emptyAnalysis(), new: { units: 1, words: 3, characters: 9 } };
    expect(quoteFor(analysis, language, given).cost).toBe(cost);
  });

  test.each([
    { weights: { fuzzy: 0.5 } },
    { weights: { new: 100 } },
    { perWord: "0.2" },
    { price: 1 },
    { currency: "€" },
  ])("the rates %j are refused", (given) => {
    expect(() => parseConfig(Buffer.from(JSON.stringify({ include: ["*"], rates: given })))).toThrow(
      /"rates" is .*"perWord"/s,
    );
  });
});
