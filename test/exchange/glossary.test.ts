import fs from "node:fs";
import { expect, test } from "vitest";
import { languagesFor, readGlossary, termsOf } from "../../src/exchange/index.js";

const fixture = (name) => fs.readFileSync(`fixtures/glossary/${name}`, "utf8");
const CSV = fixture("terms.csv");
const TERMS = [
  {
    source: "printer",
    targets: ["Drucker"],
    forbidden: ["Printer"],
    translate: true,
    note: "The device, not the person",
  },
  { source: "folder", targets: ["Ordner", "Verzeichnis"], forbidden: [], translate: true },
  { source: "delete", targets: ["löschen"], forbidden: [], translate: true },
  { source: "Orca", targets: [], forbidden: [], translate: false },
];

async function read(data, language = "de") {
  const { entries, warnings } = await readGlossary(Buffer.from(data), "terms", ["en", language]);
  return { terms: termsOf(entries, "en", language), warnings };
}

test.each([
  ["TBX 2", fixture("terms-2.tbx")],
  ["TBX 3 with categories as elements", fixture("terms-3.tbx")],
  [
    "TBX 3 with categories as attributes",
    fixture("terms-3.tbx").replace(/<min:(\w+)>(.*?)<\/min:\w+>/, '<termNote type="$1">$2</termNote>'),
  ],
  ["CSV", CSV],
  ["CSV with a byte-order mark and CRLF", `\ufeff${CSV.replaceAll("\n", "\r\n")}`],
  ["CSV with semicolons", `sep=;\n${CSV.replace(/,(?! not)/g, ";")}`],
  ["UTF-16 with tabs", Buffer.from(`\ufeff${CSV.replace(/,(?! not)/g, "\t")}`, "utf16le")],
  ["CSV with a title and empty rows", `Our terms,,,,\n,,,,\n${CSV}\n,,,,\n`],
  ["CSV with names for headings", CSV.replace(/.*/, "English, Deutsch ,Forbidden (German),DNT,Comment")],
  [
    "CSV with regions and one column of forbidden terms",
    CSV.replace(/.*/, "EN_US,German (de-DE),Forbidden,Untranslatable,Notes"),
  ],
])("%s gives the same terms", async (_, data) => {
  expect(await read(data)).toMatchObject({ terms: TERMS, warnings: [] });
});

test("a status column says what a row's translation is", async () => {
  const { terms } = await read(
    "en,de,status\nfile,Datei,preferred\nfile,Akte,Forbidden\n,bitte,forbidden\nOrca,Orca,do not translate",
  );
  expect(terms).toMatchObject([
    { source: "file", targets: ["Datei"] },
    { source: "file", targets: [], forbidden: ["Akte"] },
    { source: "", forbidden: ["bitte"] },
    { source: "Orca", translate: false },
  ]);
});

test("a guess at the encoding and a column that is not used are both said", async () => {
  expect(await read(Buffer.from(CSV, "latin1"))).toMatchObject({
    terms: TERMS,
    warnings: [expect.stringMatching(/^terms:4: .*Windows-1252, giving "löschen"/)],
  });
  expect((await read("en,de,de forbiden\na,b,c")).warnings).toEqual([
    'terms:1: these columns are not used: "de forbiden".',
  ]);
});

test.each([
  ["source,target\na,b", /^terms:1: no column is headed with the source language, en/],
  ['en,de\na,b\n"c,d\ne,f', /^terms:3: a quotation mark is never closed/],
  ["en,de\na,b,c", /^terms:2: this row has more cells/],
  ["en,de,status\na,b,maybe", /^terms:2: the status "maybe" is unknown/],
  ["en,de,dnt\na,b,perhaps", /^terms:2: "perhaps" is neither yes nor no/],
  [Buffer.from("en,ru\nfile,\xf4\xe0\xe9\xeb", "latin1"), /^terms:2:6: this text is not in UTF-8/],
  [Buffer.from("en,de\na,\xc3\xb6\nb,\xff", "latin1"), /^terms:3:3: this text is not in UTF-8/],
  ["PK\x03\x04", /neither TBX nor CSV/],
  ["<tmx/>", /expected <tbx> or <martif> but found <tmx>/],
  ["<martif><termEntry>\n<langSet/></termEntry></martif>", /^terms:2:1: <langSet> names no language/],
])("%j is refused", async (data, message) => {
  await expect(read(data)).rejects.toThrow(message);
});

test.each([
  ["de", ["de-DE", "de-CH"], ["de-DE"]],
  ["de-AT", ["de", "fr"], ["de"]],
  ["pt-BR", ["pt-PT"], []],
  ["zh-CN", ["zh-Hant", "zh-Hans"], ["zh-Hans"]],
  ["zh-TW", ["zh"], []],
])("%s takes from %j the terms of %j", (wanted, offered, chosen) => {
  expect(languagesFor(wanted, offered)).toEqual(chosen);
});

test("one language's word that a term is not translated holds for that language only", async () => {
  const section = (language, term, more = "") =>
    `<langSet xml:lang="${language}"><tig><term>${term}</term>${more}</tig></langSet>`;
  const sections =
    section("en", "button") + section("es", "botón") + section("de", "button", "<note>Do not translate</note>");
  const tbx = `<martif><text><body><termEntry>${sections}</termEntry></body></text></martif>`;
  expect([(await read(tbx, "es")).terms, (await read(tbx, "de")).terms]).toMatchObject([
    [{ targets: ["botón"], translate: true, note: "" }],
    [{ translate: false }],
  ]);
});
