import { expect, test } from "vitest";
import { isAlreadyIn } from "../../src/rules/index.js";
import * as tool from "../../src/workflow/index.js";
import { Repo } from "../support/repo.js";

const OVEN = '<doc xml:lang="de"><p>Nehmen Sie ca. Mehl und ggf. Salz. Backen Sie es.</p></doc>\n';

test.each([
  ["de", "de-DE", true],
  ["de-DE", "de", true],
  ["de", "de-CH", false],
  ["zh-TW", "zh", false],
  ["pt-BR", "pt", false],
  ["en", "en-US", false],
  ["pt-BR", "pt_br", true],
])("text in %s is already in %s: %s", (written, target, same) => {
  expect(isAlreadyIn(written, target)).toBe(same);
});

test("a document is cut by its root's language, and memory that was cut by the project's stands until update", async () => {
  // The same text with no language of its own gives what an earlier release stored.
  const repo = Repo.create({ "a.xml": OVEN.replace("xml:lang", "xml:base") });
  const texts = async () => (await tool.listUnits({ cwd: repo.root, file: "a.xml" })).map(({ text }) => text);
  const before = await texts();
  expect(before.length).toBeGreaterThan(2);
  repo.edit("a.xml", "xml:base", "xml:lang");
  repo.commit({}, "--no-verify");
  expect(await texts()).toEqual(before);
  expect((await tool.check({ cwd: repo.root })).problems).toEqual([]);
  await tool.update({ cwd: repo.root });
  expect(await texts()).toEqual(["Nehmen Sie ca. Mehl und ggf. Salz.", "Backen Sie es."]);
  expect(repo.read("a.xml")).toContain('source-language="de"');
});
