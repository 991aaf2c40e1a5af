import fs from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readPo, readTmx } from "../../src/exchange/index.js";
import { servingLanguages } from "../../src/rules/index.js";
import { doc, Repo } from "../support/repo.js";
import { unitsOf } from "../support/translator.js";

const tuv = (language, text, dates = "") => `<tuv xml:lang="${language}" ${dates}><seg>${text}</seg></tuv>`;
const tu = (from, to, dates = "", language = "de") => `<tu ${dates}>${tuv("en", from)}${tuv(language, to)}</tu>`;
const tmx = (...units) => `<tmx version="1.4"><header srclang="en"/><body>${units.join("")}</body></tmx>`;

async function firstPair(file) {
  for await (const unit of readTmx([Buffer.from(file)], "m.tmx")) return unit.pair("en", "de");
}
const shown = (content) =>
  content?.map((piece) => (typeof piece === "string" ? piece : `[${piece.role} ${piece.id}]`)).join("");

describe("TMX", () => {
  test.each([
    ["a named character", "Cafe", "Caf<ph>&amp;eacute;</ph>", "Café"],
    ["a no-break space", "5 m", "5<ph>&amp;nbsp;</ph>m", "5\u00a0m"],
    ["a numbered character", "a-b", "a<ph>&amp;#x2011;</ph>b", "a\u2011b"],
    ["an ampersand on both sides", 'R<ph x="1">&amp;amp;</ph>D', 'F<ph x="1">&amp;amp;</ph>E', "F&E"],
    ["the character itself", "5 m", "5<ph>\u202f</ph>m", "5\u202fm"],
    ["memoQ's special character", "5 m", '5<ph>&lt;mq:ch val="\u00a0" /></ph>m', "5\u00a0m"],
    ["an entity that the source has too", "5<ph>&amp;nbsp;</ph>m", "5<ph>&amp;nbsp;</ph>m", "5[whole 1]m"],
    ["another character than the source's", 'a<ph x="1">&amp;mdash;</ph>b', 'a<ph x="1">&amp;ndash;</ph>b', "a–b"],
    ["a character before a real code", "a<ph>&lt;x/></ph>", "<ph>&amp;Auml;</ph><ph>&lt;x/></ph>", "Ä[whole 1]"],
    ["protected text", "Type ls", "Tippe <ph>&lt;code>ls&lt;/code></ph>", "Tippe ls"],
    ["a line break", "One two", "Eins<ph>&lt;br/></ph>zwei", "Eins zwei"],
    ["no footnote", "One", "Eins<ph>&lt;fn><sub>Note</sub>&lt;/fn></ph>", "Eins"],
    ["no pair, where it cannot tell the words", "Use it", "Nutze <ph>&amp;appname;</ph>", undefined],
  ])("a target's code gives %s", async (_, from, to, wanted) => {
    expect(shown((await firstPair(tmx(tu(from, to))))?.target)).toBe(wanted);
  });

  test("pairs that cross are not taken for nested ones", async () => {
    const crossing = '<bpt i="1"/>a<bpt i="2"/>b<ept i="1"/>c<ept i="2"/>';
    const { target } = await firstPair(tmx(tu(crossing, crossing)));
    expect(shown(target)).toBe("[whole 1]a[whole 2]b[whole 3]c[whole 4]");
  });

  test.each([
    ['changedate="20250102T030405Z" creationdate="20100101T000000Z"', "", "2025-01-02T03:04:05Z"],
    ['creationdate="2010-01-02T03:04:05+01:00"', "", "2010-01-02T02:04:05Z"],
    ['changedate="20250101T000000Z"', 'changedate="20200101T000000Z"', "2020-01-01T00:00:00Z"],
    ['changedate="yesterday"', "", "1970-01-01T00:00:00Z"],
  ])("a unit with %s and a target with %s is dated %s", async (shared, own, date) => {
    const pair = await firstPair(tmx(`<tu ${shared}>${tuv("en", "a")}${tuv("de", "b", own)}</tu>`));
    expect(pair.date).toBe(Date.parse(date));
  });

  test("UTF-8 that calls itself a code page is refused, and the code page itself is read", async () => {
    const file = `<?xml version="1.0" encoding="ISO-8859-1"?>${tmx(tu("Foot", "Fuß"))}`;
    await expect(firstPair(file)).rejects.toThrow("declares the encoding ISO-8859-1 but is saved as UTF-8");
    expect((await firstPair(iconv.encode(file, "latin1"))).target).toEqual(["Fuß"]);
  });

  test("the newest pair wins in any order and after an export, and another script never serves", () => {
    const files = { "a.xml": doc("Close the tap.", "Fill the tank.", "Dry the towel.") };
    const [old, recent] = ['changedate="20100101T000000Z"', 'changedate="20250101T000000Z"'];
    const memory = tmx(
      tu("Close the tap.", "舊", old, "zh-Hant"),
      tu("Close the tap.", "新", recent, "zh-Hant"),
      tu("Fill the tank.", "新的", recent, "zh-TW"),
      tu("Fill the tank.", "舊的", old, "zh-TW"),
      tu("Dry the towel.", "简体", "", "zh"),
    );
    const targets = (repo) => {
      repo.package();
      return unitsOf(repo.read(`${repo.outbox}/zh-TW.xlf`)).map(({ target }) => target);
    };
    const repo = Repo.create(files, { languages: "zh-TW" });
    expect(repo.json("tm", "import", repo.save(memory, "m.tmx")).files[0].skipped).toBe(1);
    expect(targets(repo)).toEqual(["新", "新的", undefined]);
    const po = repo.save('msgid ""\nmsgstr "Language: zh\\n"\n\nmsgid "Dry the towel."\nmsgstr "简体"\n', "m.po");
    expect(repo.tryCli("tm", "import", po).err).toContain("not written in the script of zh-TW");
    fs.truncateSync(po, 2100 * 1024 * 1024);
    expect(repo.tryCli("tm", "import", po).err).toContain("over the limit of 500 MB");
    fs.rmSync(po);

    repo.cli("tm", "export", "--lang", "zh-TW", "--out", "out.tmx");
    const fresh = Repo.create(files, { languages: "zh-TW" });
    fresh.cli("tm", "import", repo.path("out.tmx"));
    expect(targets(fresh)).toEqual(["新", "新的", undefined]);
  });
});

test.each([
  ["zh", "zh-TW", false],
  ["zh", "zh-Hant", false],
  ["zh-HK", "zh-TW", false],
  ["sr", "sr-Latn", false],
  ["sr@latin", "sr", false],
  ["pt-PT", "pt-BR", false],
  ["zh", "zh_CN", true],
  ["zh-Hans", "zh-CN", true],
  ["zh-Hant", "zh-TW", true],
  ["sr@latin", "sr-Latn", true],
  ["sr-Cyrl-RS", "sr", true],
  ["DE-de", "de", true],
])("whether %s serves for %s: %s", (found, configured, serves) => {
  expect(servingLanguages(found, [configured]).length > 0).toBe(serves);
  expect(servingLanguages(configured, [found]).length > 0).toBe(serves);
});

describe("PO", () => {
  const po = (charset, encoding, addBOM = false) =>
    iconv.encode(
      `msgid ""\nmsgstr ""\n"PO-Revision-Date: 2024-05-06 07:08+0200\\n"\n"Content-Type: text/plain; "\n"charset=${charset}\\n"\n\nmsgid "Foot"\nmsgstr "Fuß"\n`,
      encoding,
      { addBOM },
    );

  test.each([
    ["UTF-8", "utf8", false],
    ["CHARSET", "utf8", false],
    ["ISO-8859-1", "latin1", false],
    ["ISO-8859-1", "utf8", true],
    ["UTF-8", "utf16le", true],
  ])("charset=%s in %s is read", async (charset, encoding, bom) => {
    expect(await readPo(po(charset, encoding, bom), "de.po")).toMatchObject({
      messages: [{ source: "Foot", target: "Fuß" }],
      date: Date.parse("2024-05-06T05:08:00Z"),
    });
  });

  test.each(["\r\n", "\r"])("lines may end in %j", async (ending) => {
    const file = Buffer.from(`# Comment\n${po("UTF-8", "utf8")}`.replaceAll("\n", ending));
    expect((await readPo(file, "de.po")).messages).toEqual([{ source: "Foot", target: "Fuß" }]);
  });

  test.each([
    ["UTF-8", "latin1", "de.po:8:11: the declared encoding is UTF-8, but these bytes are not valid in it"],
    ["CHARSET", "latin1", "charset=windows-1252"],
    ["ISO-8859-1", "utf8", "Change the declaration to charset=UTF-8"],
    ["KLINGON", "latin1", "the declared encoding KLINGON is unknown"],
  ])("charset=%s in %s is refused", async (charset, encoding, message) => {
    await expect(readPo(po(charset, encoding), "de.po")).rejects.toThrow(message);
  });
});
