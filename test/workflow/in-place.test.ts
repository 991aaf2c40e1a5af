import fs from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import * as tool from "../../src/workflow/index.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { shout, translate } from "../support/translator.js";

let template;
const TARGET = "help/pt_BR/a.xml";

async function translateAll(repo, words = shout) {
  const out = scratch();
  await tool.createPackage({ cwd: repo.root, out });
  await tool.merge({ cwd: repo.root, paths: [repo.save(translate(repo.read(join(out, "pt-BR.xlf")), words))] });
}

function copy() {
  const repo = new Repo();
  fs.cpSync(template.root, repo.root, { recursive: true });
  return repo;
}

const exported = (repo, options) => tool.exportLanguage({ cwd: repo.root, language: "pt-BR", ...options });
const inPlace = (repo, options = {}) => exported(repo, { inPlace: true, ...options });

beforeAll(async () => {
  template = Repo.create({}, { storage: "sidecar", languages: "pt-BR" });
  template.configure({ paths: [{ source: "help/C/{path}", target: "help/{lang_posix}/{path}" }] });
  template.commit({
    "help/C/a.xml": doc("Fill it. Close the lid."),
    "help/C/b.xml": doc("Wait."),
    "help/C/lid.png": "lid",
    "help/C/menu.png": "menu",
    "help/pt_BR/menu.png": "menu in Portuguese",
    "help/pt_BR/plug.png": "Brazilian plug",
    "help/fr/a.xml": doc("Remplissez."),
    "help/fr/lid.png": "lid in French",
  });
  await translateAll(template);
});

test("it writes where paths says, and later replaces its own output, committed or not", async () => {
  const repo = copy();
  expect(await inPlace(repo)).toMatchObject({ documents: 2, percent: 100, warnings: [] });
  expect(repo.read(TARGET)).toBe(doc("FILL IT. CLOSE THE LID."));
  repo.write({ "help/C/a.xml": doc("Fill it. Shut the lid.") });
  repo.git("commit", "-am", "Shut");
  await inPlace(repo);
  expect(repo.read(TARGET)).toBe(doc("FILL IT. Shut the lid."));

  repo.commit({ "help/C/a.xml": doc("Top it up."), "help/C/b.xml": null });
  await translateAll(repo);
  const clone = repo.clone();
  expect((await inPlace(clone)).warnings).toEqual([expect.stringContaining("No source is left for help/pt_BR/b.xml")]);
  expect(clone.read(TARGET)).toBe(doc("TOP IT UP."));
});

test("it replaces no uncommitted work, and no unknown translation unless forced", async () => {
  const repo = copy();
  repo.write({ [TARGET]: doc("Encha. CLOSE THE LID.") });
  await expect(inPlace(repo, { force: true })).rejects.toThrow(`${TARGET}: this file has uncommitted work`);
  repo.commit();
  await expect(inPlace(repo)).rejects.toThrow('does not hold: "Encha."');
  expect(repo.status()).toBe("");
  expect((await inPlace(repo, { force: true })).warnings).toEqual([expect.stringContaining('"Encha."')]);
  repo.edit(TARGET, "<doc>", "<doc><!-- mine -->");
  await expect(inPlace(repo)).rejects.toThrow("uncommitted work");
});

test("a committed correction is a conflict, which the export respects until align is forced to take it", async () => {
  const repo = copy();
  const align = (options) => tool.align({ cwd: repo.root, language: "pt-BR", ...options });
  const file = "help/pt_BR/c.xml";
  repo.commit({ "help/C/c.xml": doc("Pour the tea."), [file]: doc("Não sirva o chá.") });
  await align();
  repo.commit({ [file]: doc("sirva o chá.") });
  const conflict = { file, words: "sirva o chá.", stored: "Não sirva o chá." };
  expect((await align()).conflicts).toMatchObject([{ ...conflict, taken: false }]);
  await expect(inPlace(repo)).rejects.toThrow('does not hold: "sirva o chá."');
  expect((await align({ force: true })).conflicts).toMatchObject([{ ...conflict, taken: true }]);
  expect((await inPlace(repo)).warnings).toEqual([]);
  expect(repo.read(file)).toBe(doc("sirva o chá."));
  // An older export is no correction. One that looks like the source language is left out, but not lost.
  repo.commit({ [file]: doc("Não sirva o chá."), [TARGET]: doc("FILL IT. THE LID.") });
  expect(await align({ force: true })).toMatchObject({ conflicts: [], leftOut: [{ file: TARGET }], commit: null });
  await expect(inPlace(repo)).rejects.toThrow('does not hold: "THE LID."');
});

test("it writes through no link, and needs a pattern", async () => {
  const repo = copy();
  repo.git("rm", "-r", "help/pt_BR");
  fs.symlinkSync("C", repo.path("help/pt_BR"), "junction");
  expect(await inPlace(repo)).toMatchObject({
    documents: 0,
    warnings: [/a.xml was left alone/, /b.xml/].map((each) => expect.stringMatching(each)),
  });
  expect(repo.read("help/C/b.xml")).toBe(doc("Wait."));
  repo.configure({ paths: [] });
  repo.commit();
  await expect(inPlace(repo)).rejects.toThrow('no pattern in "paths"');
});

test("a localised image wins, and is reported when the source's changes; a mere copy follows it", async () => {
  const repo = copy();
  const out = scratch();
  const contents = (folder) => ["lid", "menu", "plug"].map((name) => repo.read(join(folder, `${name}.png`)));
  expect(await exported(repo, { out, assets: [] })).toMatchObject({ assets: 3, warnings: [] });
  expect(contents(join(out, "help/C"))).toEqual(["lid", "menu in Portuguese", "Brazilian plug"]);
  await inPlace(repo, { assets: [] });
  repo.commit();
  repo.commit({ "help/C/lid.png": "new lid", "help/C/menu.png": "new menu" });
  fs.rmSync(repo.path(".git/xmltm-written"), { recursive: true });
  expect((await inPlace(repo, { assets: [] })).warnings).toEqual([
    expect.stringContaining("help/C/menu.png has changed since help/pt_BR/menu.png"),
  ]);
  expect(contents("help/pt_BR")).toEqual(["new lid", "menu in Portuguese", "Brazilian plug"]);
  repo.commit({ "help/pt_BR/menu.png": "new menu in Portuguese" });
  expect((await inPlace(repo)).warnings).toEqual([]);
});

test.skipIf(process.platform === "win32")("links are exported as what they lead to, or named", async () => {
  const repo = copy();
  const links = { "c.xml": "b.xml", icons: "../../art", "gone.png": "none.png", "far.png": "../../../x", loop: "loop" };
  for (const [name, to] of Object.entries(links)) fs.symlinkSync(to, repo.path(`help/C/${name}`));
  repo.commit({ "art/on.svg": "on" });
  const out = scratch();
  const { warnings } = await exported(repo, { out, assets: [] });
  expect(["c.xml", "icons/on.svg"].map((name) => repo.read(join(out, "help/C", name)))).toEqual([doc("WAIT."), "on"]);
  expect(warnings.map((each) => each.split(" ")[0])).toEqual(["help/C/far.png", "help/C/gone.png", "help/C/loop"]);
});
