import { join } from "node:path";
import { expect, test } from "vitest";
import { isAlreadyIn } from "../../src/rules/index.js";
import * as tool from "../../src/workflow/index.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { translate, unitsOf } from "../support/translator.js";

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

test("a document goes out from its own language, and not into it", async () => {
  const oven = OVEN.replace("</doc>", '<p xml:lang="en">Enjoy.</p></doc>');
  const repo = Repo.create(
    { "a.xml": doc("Fill it."), "b.xml": oven, "c.xml": doc("Wait.") },
    { languages: "de,en,fr" },
  );
  const [cwd, out] = [repo.root, scratch()];
  const { languages, warnings } = await tool.createPackage({ cwd, out });
  const sent = languages
    .flatMap(({ files }) => files)
    .map((name) => {
      const xliff = repo.read(join(out, name));
      return [
        name,
        /source-language="(.*?)"/.exec(xliff)[1],
        unitsOf(xliff).map(({ source }) => source.split(" ")[0]),
      ].join(" ");
    });
  expect(sent).toEqual([
    "de.xlf en Fill,Wait.",
    "de.from-de.xlf de Enjoy.",
    "en.from-de.xlf de Nehmen,Backen,Enjoy.",
    "fr.xlf en Fill,Wait.",
    "fr.from-de.xlf de Nehmen,Backen,Enjoy.",
  ]);
  expect(warnings).toEqual([expect.stringMatching(/in de, .* b\.xml/)]);
  await tool.merge({ cwd, paths: [repo.save(translate(repo.read(join(out, "en.from-de.xlf"))))] });
  expect((await tool.status({ cwd, languages: ["en"] })).languages[0].percent).toBe(100);
  await tool.exportLanguage({ cwd, language: "en", out });
  expect(repo.read(join(out, "b.xml"))).toContain('<doc xml:lang="en"><p>NEHMEN');
  await tool.exportMemory({ cwd, language: "en", out: join(out, "en.tmx") });
  expect(repo.read(join(out, "en.tmx"))).toMatch(/srclang="de">\n<tuv xml:lang="de"><seg>Backen/);
});

test("a document that is now written in a language shows no translation into it, until it is not", async () => {
  const english = '<doc><p>Gift</p><p xml:lang="en">Enjoy.</p></doc>\n';
  const german = english.replace("<doc>", '<doc xml:lang="de">');
  const repo = Repo.create({ "a.xml": english }, { storage: "sidecar" });
  const [cwd, out] = [repo.root, scratch()];
  await tool.merge({ cwd, paths: [repo.save(translate(repo.package()))] });
  const shown = async (text) => {
    repo.commit({ "a.xml": text });
    await tool.refresh({ cwd });
    await tool.exportLanguage({ cwd, language: "de", out });
    return repo.read(join(out, "a.xml")).match(/gift|enjoy/gi);
  };
  expect(await shown(german)).toEqual(["Gift", "ENJOY"]);
  expect(await shown(english)).toEqual(["GIFT", "ENJOY"]);
});

test("--map with a DITAVAL sends neither excluded topics nor excluded paragraphs", async () => {
  const topic = (title, body = "") => `<topic id="t"><title>${title}</title><body>${body}</body></topic>`;
  const keys =
    '<keydef keys="k" href="b.dita" audience="admin"/><keydef keys="k" href="c.dita"/><topicref keyref="k"/>';
  const files = {
    "m.ditamap": `<map><topicref href="a.dita"/><topicgroup audience="admin"><topicref href="b.dita"/></topicgroup>${keys}</map>`,
    "a.dita": topic("Start", '<p audience="admin">Secret.</p><p audience="admin user">Shared.</p>'),
    "b.dita": topic("Admin"),
    "c.dita": topic("User"),
    "user.ditaval": '<val><prop att="audience" val="admin" action="exclude"/></val>',
  };
  const repo = Repo.create(files, { include: "*.dita" });
  const xliff = repo.package("--map", "m.ditamap", "--map", "user.ditaval");
  expect(unitsOf(xliff).map(({ source }) => source)).toEqual(["Start", "Shared.", "User"]);
});
