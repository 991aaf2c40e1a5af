import fs from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import * as tool from "../../src/workflow/index.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { translate } from "../support/translator.js";

/** No file of the user's is overwritten, and no translation goes to the wrong language. */

const files = { "index.xml": doc("Welcome."), "docs/index.xml": doc("Fill the kettle."), "docs/lid.png": "lid" };
let template;

async function packaged(repo, languages = ["de"], out = scratch()) {
  const { warnings } = await tool.createPackage({ cwd: repo.root, out, languages });
  return { out, warnings, file: join(out, `${languages[0]}.xlf`), text: repo.read(join(out, `${languages[0]}.xlf`)) };
}
const merge = (repo, xliff) => tool.merge({ cwd: repo.root, paths: [repo.save(xliff)] });

function copy() {
  const repo = new Repo();
  fs.cpSync(template.root, repo.root, { recursive: true });
  return repo;
}

beforeAll(async () => {
  template = Repo.create(files, { storage: "sidecar", languages: "de,fr,pt,pt-BR" });
  await merge(template, translate((await packaged(template)).text));
});

describe("package", () => {
  test("keeps a file that was translated in place while other languages were packaged", async () => {
    const { out, file, text } = await packaged(template, ["fr"]);
    template.write({ [file]: translate(text), [join(out, "analysis.csv")]: "my quote" });
    await packaged(template, ["pt"], out);
    expect((await packaged(template, ["fr"], out)).warnings).toEqual([expect.stringContaining("fr.xlf.edited-")]);
    expect((await packaged(template, ["pt"], out)).warnings).toEqual([]);
    const kept = fs.readdirSync(out).filter((name) => name.includes(".edited-"));
    expect(kept.sort().map((name) => template.read(join(out, name)))).toEqual(["my quote", translate(text)]);
  });

  test.each(["manifest.json", "fr.xlf", "analysis.csv"])("refuses a folder with a foreign %s", async (name) => {
    const out = scratch();
    template.write({ [join(out, name)]: '{"name":"mine","files":[]}' });
    await expect(packaged(template, ["fr"], out)).rejects.toThrow(`${name}: this file is not part of an earlier`);
    expect(fs.readdirSync(out)).toEqual([name]);
  });
});

test("pseudo replaces its own output and an untouched package, and no return", async () => {
  const [french, portuguese] = [await packaged(template, ["fr"]), await packaged(template, ["pt"])];
  const out = join(scratch(), "fr.xlf");
  tool.pseudo({ file: portuguese.file, out });
  tool.pseudo({ file: french.file, out });
  const own = template.read(out);
  expect(own).toContain('target-language="fr"');
  for (const theirs of [translate(french.text), own.replace(/⟦.*?⟧/, "Bienvenue.")]) {
    template.write({ [out]: theirs });
    expect(() => tool.pseudo({ file: french.file, out })).toThrow("left alone");
    expect(template.read(out)).toBe(theirs);
  }
  expect(tool.pseudo({ file: french.file, out: french.file }).translated).toBe(2);
});

test("report and tm export replace only their own output", async () => {
  const repo = copy();
  fs.symlinkSync("index.xml", repo.path("link"));
  for (const write of [tool.report, tool.exportMemory]) {
    const options = { cwd: repo.root, language: "de", out: join(scratch(), "out") };
    await write(options);
    await write(options);
    for (const out of ["index.xml", "link"]) await expect(write({ ...options, out })).rejects.toThrow("left alone");
  }
  expect(repo.read("index.xml")).toBe(files["index.xml"]);
});

describe.each([
  ["export", (options) => tool.exportLanguage({ language: "de", ...options })],
  ["strip", tool.stripTo],
])("%s --out", (_, write) => {
  test("does not reach a source through a nested folder or a link", async () => {
    const repo = copy();
    const site = scratch();
    fs.symlinkSync(repo.root, join(site, "docs"), "junction");
    for (const out of ["docs", site]) await expect(write({ cwd: repo.root, out })).rejects.toThrow("source document");
    await expect(write({ cwd: repo.root, out: ".git/x" })).rejects.toThrow("inside .git");
    await expect(write({ cwd: repo.root, out: template.root })).rejects.toThrow("another checkout");
    expect(repo.status()).toBe("");
    expect(fs.existsSync(join(site, "index.xml"))).toBe(false);
  });

  test("replaces its own committed output, but not an uncommitted edit of it", async () => {
    const repo = copy();
    repo.configure({ exclude: ["site"] });
    repo.commit({ "site/index.xml": doc("Old.") });
    await write({ cwd: repo.root, out: "site" });
    repo.write({ "index.xml": doc("Hello.") });
    repo.git("commit", "-m", "Greet", "index.xml");
    await write({ cwd: repo.root, out: "site" });
    repo.edit("site/index.xml", "Hello", "Mine");
    await expect(write({ cwd: repo.root, out: "site" })).rejects.toThrow("uncommitted changes");
  });
});

test("on a reviewer's branch, even one with a configuration, commands refuse and the hook is silent", async () => {
  const repo = copy();
  const config = repo.read(".xmltmrc");
  repo.git("switch", "-c", "anna", "l10n");
  repo.edit("de/index.xml", "WELCOME", "HELLO");
  repo.commit({ ".xmltmrc": config });
  expect(repo.git("show", "--name-only", "--format=")).toBe(".xmltmrc\nde/index.xml");
  const options = { cwd: repo.root, language: "de", out: scratch(), file: "de/index.xml" };
  const commands = [tool.init, tool.install, tool.update, tool.check, tool.doctor, tool.status, tool.refresh];
  for (const command of [...commands, tool.createPackage, tool.exportLanguage, tool.stripInPlace])
    await expect(command(options), command.name).rejects.toThrow("this is the localisation branch");
  expect(repo.status()).toBe("");
  const { code, err } = repo.tryCli("status", "--rev", "main");
  expect([code, err]).toEqual([0, expect.stringContaining("This is the localisation branch")]);
});

test("a gate over no documents fails", async () => {
  const repo = copy();
  repo.configure({ include: ["manual/*.xml"] });
  repo.commit();
  expect(repo.tryCli("status", "--fail-under", "100")).toMatchObject({
    code: 1,
    err: expect.stringMatching(/no documents/),
  });
  const options = { cwd: repo.root, language: "de", out: scratch(), minComplete: 100 };
  await expect(tool.exportLanguage(options)).rejects.toThrow("no documents");
  await expect(tool.check(options)).rejects.toThrow("nothing to check");
});

test("doctor's advice carries the translations of a renamed language over", async () => {
  const repo = copy();
  repo.configure({ targetLanguages: ["de-DE"] });
  repo.commit();
  const aboutLanguages = async () =>
    (await tool.doctor({ cwd: repo.root })).filter(({ subject, state }) => subject === "languages" && state !== "ok");
  const [{ message, fix }] = await aboutLanguages();
  expect(message).toContain("translations for de,");
  expect((await tool.createPackage({ cwd: repo.root })).warnings).toEqual([expect.stringContaining(fix)]);
  repo.must("sh", ["-ec", fix.split("run: ")[1]]);
  expect(await aboutLanguages()).toEqual([]);
  expect(await tool.status({ cwd: repo.root })).toMatchObject({ languages: [{ percent: 100 }], warnings: [] });
});

test("a late pt-BR return never lands on pt, while a tool may write fr-FR for fr", async () => {
  const repo = copy();
  const brazilian = translate((await packaged(repo, ["pt-BR"])).text);
  const french = translate((await packaged(repo, ["fr"])).text);
  repo.configure({ targetLanguages: ["fr", "pt"] });
  repo.commit();
  for (const xliff of [brazilian, brazilian.replaceAll(/[0-9a-f]{40}/g, "0".repeat(40))])
    await expect(merge(repo, xliff)).rejects.toThrow("made for pt-BR, which is no longer a target language");
  const { files } = await merge(repo, french.replaceAll('target-language="fr"', 'target-language="fr-FR"'));
  expect(files).toMatchObject([{ language: "fr", outcomes: { translated: 2 } }]);
});

test("with --confirmed-only, a draft falls back to the source", async () => {
  const repo = copy();
  const { text } = await packaged(repo, ["fr"]);
  const draft = translate(
    text,
    { "Welcome.": "Bienvenue." },
    'state="needs-review-translation" state-qualifier="mt-suggestion"',
  );
  await merge(repo, translate(draft, { "Fill the kettle.": "Remplissez." }));
  expect(repo.exported("index.xml", "fr")).toBe(doc("Bienvenue."));
  const { err } = repo.tryCli("export", "--lang", "fr", "--out", "site", "--confirmed-only");
  expect(["site/index.xml", "site/docs/index.xml"].map(repo.read)).toEqual([doc("Welcome."), doc("Remplissez.")]);
  expect(err).toContain("1 unit kept the source text");
  expect(err).not.toContain("awaits review");
});
