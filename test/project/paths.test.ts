import { expect, test } from "vitest";
import { documentMatcher, parseConfig, targetPaths, translationMatcher } from "../../src/project/index.js";

const ANDROID = { source: "{path}/values/{name}", target: "{path}/values-{lang_android}/{name}" };
const RESX = { source: "{path}.resx", target: "{path}.{lang}.resx" };
const HELP = { source: "help/C/{path}", target: "help/{lang_posix}/{path}" };
const FOLDERS = { source: "docs/en/{path}", target: "docs/{lang}/{path}" };
const ALL = [ANDROID, RESX, HELP, FOLDERS];
const configOf = (settings) => parseConfig(Buffer.from(JSON.stringify({ include: ["**"], ...settings })));

test.each([
  ["de", "de", "de", "de"],
  ["pt-BR", "pt-BR", "pt-rBR", "pt_BR"],
  ["pt_BR", "pt-BR", "pt-rBR", "pt_BR"],
  ["sr-Latn", "sr-Latn", "b+sr+Latn", "sr@latin"],
  ["sr-Latn-RS", "sr-Latn-RS", "b+sr+Latn+RS", "sr_RS@latin"],
  ["es-419", "es-419", "b+es+419", "es_419"],
  ["zh-Hant", "zh-Hant", "b+zh+Hant", "zh_TW"],
  ["ca-valencia", "ca-valencia", "b+ca+valencia", "ca@valencia"],
  ["he", "he", "iw", "he"],
  ["id-ID", "id-ID", "in-rID", "id_ID"],
  ["lij", "lij", "lij", "lij"],
])("%s is spelt %s, %s on Android and %s in POSIX", (language, plain, android, posix) => {
  const sources = ["app/res/values/strings.xml", "ui/Main.Form.resx", "help/C/figures/a.png"];
  const targets = sources.map(targetPaths(ALL, language));
  expect(targets).toEqual([
    `app/res/values-${android}/strings.xml`,
    `ui/Main.Form.${plain}.resx`,
    `help/${posix}/figures/a.png`,
  ]);
  expect(targets.map(translationMatcher(ALL, [language])).map(({ source }) => source)).toEqual(sources);
});

test("{path} may be no folder at all, {name} crosses none, and other text is literal", () => {
  const targetOf = targetPaths([ANDROID, { source: "a (1)/{name}.xml", target: "{lang}/{name}.{lang}.xml" }], "de");
  expect(["values/s.xml", "r/values/x/s.xml", "a (1)/$&.xml", "a (1)/bxxml"].map(targetOf)).toEqual([
    "values-de/s.xml",
    undefined,
    "de/$&.de.xml",
    undefined,
  ]);
});

test("a spelling that the project already uses is kept", () => {
  expect(targetPaths(ALL, "he", ["r/values-he/a.xml"])("r/values/b.xml")).toBe("r/values-he/b.xml");
  expect(targetPaths(ALL, "pt-BR", ["help/pt/a", "help/pt_br/a"])("help/C/b")).toBe("help/pt_br/b");
});

test("a target in any language is no source, and a file that only looks like one is", () => {
  const isDocument = documentMatcher(configOf({ paths: ALL, targetLanguages: ["de"] }));
  const targets = ["r/values-fr/s.xml", "r/values-b+sr+Latn/s.xml", "A.zh-Hans.resx", "help/sr@latin/a", "docs/fil/a"];
  const sources = ["r/values-night/s.xml", "System.IO.resx", "My.App.resx", "help/C/a", "docs/en/a", "docs/man/a"];
  expect([...targets, ...sources].filter(isDocument)).toEqual(sources);
});

test.each([
  [{ source: "en/{path}", target: "de/{path}" }, "names no language"],
  [{ source: "en/{path}", target: "{lang}/{name}" }, "one side only"],
  [{ source: "en/{path}", target: "{locale}/{path}" }, "{locale} is unknown"],
  [{ source: "en/{path}", target: "../{lang}/{path}" }, "stay among its files"],
  [{ source: "en/{path}", target: ".git/{lang}/{path}" }, "stay among its files"],
  [{ source: "en/*.xml", target: "{lang}/*.xml" }, "no glob"],
  [{ source: "en/{path}" }, '"paths" is'],
  [null, '"paths" is'],
])("the pattern %j is refused", (pattern, reason) => {
  expect(() => configOf({ paths: [pattern] })).toThrow(reason);
});

test.each([
  ["docs\\*.dita", "docs/a.dita"],
  [".\\docs\\**\\*.dita", "docs/b/a.dita"],
  ["docs\\**/*.dita", "docs/b/a.dita"],
  ["docs\\{a,b}\\*.dita", "docs/b/a.dita"],
  ["/docs/*.dita", "docs/a.dita"],
  ["docs \\(old\\)/**/*.dita", "docs (old)/a.dita"],
  ["\\[draft\\].xml", "[draft].xml"],
])("the glob %s matches %s", (glob, path) => {
  expect(documentMatcher(configOf({ include: [glob] }))(path)).toBe(true);
  expect(documentMatcher(configOf({ exclude: [glob] }))(path)).toBe(false);
});
