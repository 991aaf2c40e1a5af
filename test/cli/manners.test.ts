import fs from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { DEFAULTS, parseConfig } from "../../src/project/index.js";
import { findProgram } from "../support/outside.js";
import { CLI, doc, Repo } from "../support/repo.js";

let repo;
beforeAll(() => {
  repo = Repo.create({ "a.xml": doc("One.") });
});

test.each([
  [["pakage"], "Did you mean package?"],
  [["tm", "imprt"], "Did you mean import?"],
  [["package", "--dry-rum"], "Did you mean --dry-run?"],
  [["package"], "Give --out DIR"],
  [["export", "--out", "x"], "lang"],
  [["package", "--out"], "out"],
  [["status", "--fail-under", "lots"], "a number from 0 to 100"],
  [["init", "--storage", "cloud"], "embedded"],
  [[], "Give a command"],
])("%j is wrong usage", (args, message) => {
  expect(repo.tryCli(...args)).toMatchObject({ code: 2, out: "", err: expect.stringContaining(message) });
});

test.each([
  [["units", "none.xml"], "none.xml: there is no such file"],
  [["package", "nope..HEAD", "--dry-run"], "nope names no commit"],
  [["status", "--lang", "fr"], "fr is not a target language"],
  [["log", "a.xml", "u9.9"], "no committed version has a unit u9.9"],
  [["merge", "a.xml"], "expected <xliff> but found <doc>"],
  [["package", "--out", "a.xml/x"], "a file is in the way"],
])("%j is a problem with the input, told without a stack trace", (args, message) => {
  const { code, err } = repo.tryCli(...args);
  expect([code, err.split("\n").length]).toEqual([1, 3]);
  expect(err).toContain(message);
});

test("help has examples, and the version is the package's", () => {
  expect(repo.cli("merge", "--help")).toMatch(/Examples:\n +xmltm-git merge/);
  expect(repo.cli("--version").trim()).toBe(JSON.parse(fs.readFileSync("package.json", "utf8")).version);
});

test("completion offers commands and options", () => {
  expect(repo.cli("completion")).toContain("--get-yargs-completions");
  expect(repo.cli("--get-yargs-completions", "xmltm-git", "pa")).toContain("package");
  expect(repo.cli("--get-yargs-completions", "xmltm-git", "merge", "--st")).toContain("--strict");
});

test("--quiet silences a success, and NO_COLOR beats FORCE_COLOR", () => {
  expect(repo.tryCli("check")).toMatchObject({
    out: "Checked 1 document: no problems.\n",
    err: "Next: xmltm-git status\n",
  });
  expect(repo.tryCli("check", "--quiet")).toMatchObject({ out: "", err: "" });
  const coloured = (env) =>
    repo
      .run(process.execPath, [CLI, "doctor"], { env: { ...process.env, FORCE_COLOR: "1", ...env } })
      .out.includes("\x1b[");
  expect([coloured({ NO_COLOR: "" }), coloured({ NO_COLOR: "1" })]).toEqual([true, false]);
});

test.skipIf(process.platform !== "linux" || !findProgram("script"))(
  "long work shows a progress bar in a terminal",
  () => {
    const slowClock = repo.save(
      "let calls = 0; const { now } = Date; Date.now = () => now() + 1000 * calls++;",
      "clock.cjs",
    );
    const { out } = repo.must("script", [
      "-qec",
      `'${process.execPath}' --require '${slowClock}' '${CLI}' check`,
      "/dev/null",
    ]);
    expect(out).toContain("█ 1/1\r\x1b[K");
  },
);

test("units and strip work outside a repository", () => {
  const outside = new Repo();
  outside.write({ "a.xml": repo.read("a.xml") });
  expect([outside.ids("a.xml"), outside.plain("a.xml")]).toEqual([{ "One.": "u1.1" }, doc("One.")]);
});

test.each([
  [
    '{"include": ["a"],\n "targetLanguage": []}',
    '.xmltmrc:2:2: the key "targetLanguage" is unknown\n  Did you mean "targetLanguages"?',
  ],
  ['{"include": "a"}', "Set it to a list of globs"],
  ['{"include": ["a"], "branch": "--force"}', "Set it to a branch name"],
  ['{"include": ["a"], "targetLanguages": ["../x"]}', "a list of language tags"],
  ['{"include": ["a"],\n}', ".xmltmrc:2:1: this is not valid JSON"],
])("the configuration %j is refused", (text, message) => {
  expect(() => parseConfig(Buffer.from(text))).toThrow(message);
});

test("the example and the schema have every setting", () => {
  const { $schema: _, ...properties } = JSON.parse(fs.readFileSync("templates/xmltmrc.schema.json", "utf8")).properties;
  expect(
    Object.fromEntries(Object.entries(properties).map(([key, each]) => [key, each.default ?? DEFAULTS[key]])),
  ).toEqual(DEFAULTS);
  expect(Object.keys(JSON.parse(fs.readFileSync(".xmltmrc.example", "utf8")))).toEqual([
    "$schema",
    ...Object.keys(DEFAULTS),
  ]);
  expect(parseConfig(fs.readFileSync(".xmltmrc.example")).targetLanguages).toEqual(["de", "ja"]);
});
