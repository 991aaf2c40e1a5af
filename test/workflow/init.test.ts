import { describe, expect, test } from "vitest";
import { chooseStorage } from "../../src/project/setup/choose-storage.js";
import { doubtAboutLanguage } from "../../src/rules/index.js";
import * as tool from "../../src/workflow/index.js";
import { doc, Repo } from "../support/repo.js";

function plainRepo(files, message = "Start") {
  const repo = new Repo();
  repo.git("init");
  repo.commit(files, "-m", message);
  return repo;
}

const init = (repo, options = {}, folder = ".") => tool.init({ cwd: repo.path(folder), ...options });
const topic = (text, language = "") =>
  `<topic id="t"${language && ` xml:lang="${language}"`}><title>${text}</title></topic>`;
const strings = (text) => `<resources><string name="a">${text}</string></resources>`;
const resx = (text) => `<root><data name="a"><value>${text}</value></data></root>`;

test("it guesses the documents and their language, rewrites none, and says why it chose the storage", () => {
  const page = `<!DOCTYPE topic PUBLIC "-//OASIS//DTD DITA Topic//EN" "topic.dtd">${topic("Thé", "fr-CA")}`;
  const repo = plainRepo({ "docs/a/x.dita": page, "docs/b/y.dita": page, "pom.xml": "<project/>" });
  const { out, err } = repo.tryCli("init", "--target-languages", "de,ja");
  expect(out + err).toMatch(/Chose sidecar storage, as .*DTD.*pom\.xml: no text to translate/s);
  expect(JSON.parse(repo.read(".xmltmrc"))).toMatchObject({
    sourceLanguage: "fr-CA",
    targetLanguages: ["de", "ja"],
    include: ["docs/**/*.dita"],
  });
  expect(repo.status()).toBe("?? .xmltmrc");
  expect(repo.tryCli("init", "--storage", "embedded").err).toContain("--storage sidecar");
  expect(JSON.parse(repo.read(".xmltmrc"))).toMatchObject({ targetLanguages: ["de", "ja"], storage: "embedded" });
});

test("it judges a file by its content, and lists what it leaves out", async () => {
  const repo = plainRepo({
    "build.xml": '<project><target name="a"><echo>Now we build it.</echo></target></project>',
    "guide/build.xml": '<chapter xmlns="http://docbook.org/ns/docbook"><title>Building</title></chapter>',
    "guide/plugin.xml": doc("Write a plug-in."),
    "guide/stub.xml": "<doc/>",
    "guide/names.ent": '<!ENTITY warn "Mind the steam.">',
    "guide/broken (1).xml": "<doc>",
    "levels.xml": "<levels><level>debug</level></levels>",
    ...Object.fromEntries([..."abcde"].map((name) => [`guide/${name}/versions.xml`, "<versions/>"])),
  });
  const { config, documents, leftOut, warnings } = await init(repo, { targetLanguages: ["de"] });
  expect([documents, config.include, config.exclude]).toEqual([
    4,
    ["guide/**/*.ent", "guide/**/*.xml"],
    ["**/versions.xml", "guide/broken \\(1\\).xml"],
  ]);
  expect(leftOut.filter(({ path }) => !path.endsWith("versions.xml"))).toEqual([
    { path: "build.xml", reason: "build file" },
    { path: "guide/broken (1).xml", reason: "cannot be read" },
    { path: "levels.xml", reason: "data with no sentence" },
  ]);
  expect(warnings).toEqual([expect.stringContaining("guide/broken (1).xml:1:")]);
});

test("it takes an app's source strings beside other documents, and update passes over an export", async () => {
  const repo = plainRepo({
    "app/res/values/strings.xml": strings("Open"),
    "app/res/values/colors.xml": '<resources><color name="a">#fff</color></resources>',
    "app/res/values-de/strings.xml": strings("Öffnen"),
    "app/res/values-b+sr+Latn/strings.xml": strings("Otvori"),
    "app/res/raw/licence.xml": doc("Some words."),
    "a.dita": topic("One"),
    "b.dita": topic("Two"),
  });
  expect((await init(repo)).config).toMatchObject({
    include: ["**/res/values/strings.xml", "**/*.dita"],
    paths: [{ source: "{path}/values/{name}", target: "{path}/values-{lang_android}/{name}" }],
    targetLanguages: ["de", "sr-Latn"],
  });
  await tool.exportLanguage({ cwd: repo.root, language: "de", out: "build/de" });
  expect(await tool.update({ cwd: repo.root })).toMatchObject({
    documents: 3,
    warnings: [expect.stringContaining("build/de/ looks like exported files")],
  });
});

test.each([
  [["", "", "en-GB", "de"], "fr,de", "en", true],
  [["", "de"], "fr", "en", true],
  [["en-GB", "en-US", "en-US", "de", "de"], "fr", "en-US", true],
  [["", "de", "de"], "de", "en", true],
  [["", "de", "de"], "fr", "de", true],
  [["de", "de"], "de,fr", "de", false],
  [["", "en-GB"], "de", "en", false],
])("pages that state %j, for %s, are taken for %s", async (labels, targets, language, isUnsure) => {
  const files = Object.fromEntries(labels.map((label, at) => [`p${at}.dita`, topic("Gift", label)]));
  const { config, warnings } = await init(plainRepo(files), { targetLanguages: targets.split(",") });
  expect([config.sourceLanguage, warnings.join().includes("--source-language")]).toEqual([language, isUnsure]);
});

test("it takes an extension in capitals, and lists hidden pages", async () => {
  const names = ["d/a.xml", "d/INTRO.XML", "d/.drafts/b.xml", ".site/c.xml"];
  const { documents, leftOut } = await init(plainRepo(Object.fromEntries(names.map((name) => [name, doc("A page.")]))));
  expect([documents, leftOut.map(({ path }) => path)]).toEqual([2, [".site/c.xml", "d/.drafts/b.xml"]]);
});

describe("existing translations", () => {
  const [lid, deckel] = [topic("Open the lid"), topic("Deckel öffnen")];
  test.each([
    [{ "F.resx": resx("Open"), "F.zh-Hans.resx": resx("打开") }, "{path}.resx → {path}.{lang}.resx"],
    [{ "help/C/a.dita": lid, "help/pt_BR/a.dita": topic("Abra") }, "help/C/{path} → help/{lang_posix}/{path}"],
    [{ "en-US/a.dita": lid, "de-DE/a.dita": topic("Deckel") }, "en-US/{path} → {lang}/{path}"],
    [{ "docs/a.dita": lid, "docs/de/a.dita": deckel }, "docs/{path} → docs/{lang}/{path}"],
    [{ "docs/a.dita": lid, "docs-de/a.dita": deckel }, "docs/{path} → docs-{lang}/{path}"],
    [{ "docs/a.dita": lid, "i18n/de/a.dita": topic("Deckel", "de") }, "docs/{path} → i18n/{lang}/{path}"],
    [{ "a.dita": lid, "a_de.dita": deckel }, "{path}.dita → {path}_{lang}.dita"],
    [{ "a.en.dita": lid, "a.de.dita": deckel }, "{path}.en.dita → {path}.{lang}.dita"],
  ])("are no sources: %#", async (files, pattern) => {
    const { config, documents, translations } = await init(plainRepo(files));
    expect(config.paths.map(({ source, target }) => `${source} → ${target}`)).toEqual([pattern]);
    expect([documents, translations.length, config.sourceLanguage.slice(0, 2)]).toEqual([1, 1, "en"]);
  });

  test("are not seen in names that only look like languages, and one German page sets no language", async () => {
    const names = ["index", "it/index", "log", "log-in", "how-to", "how", "ps/setup", "zip/setup"];
    const files = Object.fromEntries(names.map((name) => [`docs/${name}.dita`, topic(name)]));
    const { config, documents } = await init(plainRepo({ ...files, "docs/ofen.dita": topic("Ofen", "de") }));
    expect([config.paths, documents, config.sourceLanguage]).toEqual([[], 9, "en"]);
  });

  test("may be the English ones", async () => {
    const repo = plainRepo({ "de/a.dita": deckel, "en/a.dita": lid });
    expect((await init(repo, { targetLanguages: ["en"] })).config).toMatchObject({
      sourceLanguage: "de",
      include: ["de/**/*.dita"],
      paths: [{ source: "de/{path}", target: "{lang}/{path}" }],
    });
  });
});

test("in a second folder it adds, and refuses another language that the documents do not state", async () => {
  const repo = plainRepo({
    "kettle/a.dita": topic("Kettle"),
    "ofen/a.dita": topic("Ofen", "de"),
    "four/a.dita": topic("Four"),
    "mixer/a.dita": topic("Mixer"),
  });
  expect((await init(repo, { targetLanguages: ["fr"] }, "kettle")).documents).toBe(1);
  repo.configure({ $schema: "schema.json", fuzzyThreshold: 80 });
  await init(repo, { sourceLanguage: "de", targetLanguages: ["en"] }, "ofen");
  await expect(init(repo, { sourceLanguage: "fr" }, "four")).rejects.toThrow("nothing marks four/a.dita as fr");
  await init(repo, { include: ["mixer\\*.dita"] });
  expect(JSON.parse(repo.read(".xmltmrc"))).toMatchObject({
    $schema: "schema.json",
    fuzzyThreshold: 80,
    sourceLanguage: "en",
    targetLanguages: ["fr", "en"],
    include: ["kettle/**/*.dita", "ofen/**/*.dita", "mixer/*.dita"],
  });
  expect((await init(repo, { include: ["kettle/*.dita"], targetLanguages: ["FR", "fr"] })).warnings).toEqual([
    "These are no longer documents: mixer/a.dita, ofen/a.dita.",
    "These are no longer target languages: en.",
  ]);
  await expect(init(repo, { targetLanguages: ["german"] })).rejects.toThrow("Did you mean de?");
});

test("language tags are checked", () => {
  const good = ["de", "pt_BR", "zh-Hant-TW", "es-419", "fil", "iw", "ca-valencia", "qps-ploc", "lij"];
  expect(good.filter(doubtAboutLanguage)).toEqual([]);
  const wrong = { Deutsch: "de", jp: "ja", cn: "zh", "en-UK": "en-GB", "pt-rBR": "pt-BR", xx: undefined };
  for (const [tag, meant] of Object.entries(wrong))
    expect(doubtAboutLanguage(tag), tag).toEqual({ isWrong: true, meant });
  expect(doubtAboutLanguage("deu")).toEqual({ isWrong: false, meant: "de" });
});

test.each([
  ["Merge pull request #7 from a/b", "a@example.org", "branch"],
  ["Merge branch 'a' into 'main'\n\nSee merge request team/docs!12", "a@example.org", "branch"],
  ["Merged in a (pull request #3)", "a@example.org", "branch"],
  ["Fix a typo (#12)\n", "noreply@github.com", "branch"],
  ["Fix a typo (#12)\n", "a@example.org", "embedded"],
  ["Merge branch 'a'", "a@example.org", "embedded"],
])("after the commit %j by %s, the storage is %s", (message, committer, storage) => {
  expect(chooseStorage([{ message, committer }], []).storage).toBe(storage);
});

test("the storage follows the repository's history, and is chosen only once", async () => {
  const repo = plainRepo({ "a.xml": doc("One.") }, "See merge request team/docs!1");
  expect((await init(repo)).config.storage).toBe("branch");
  repo.write({ ".xmltmrc": '{"include":["*.xml"]}' });
  expect(await init(repo)).toMatchObject({ config: { storage: "embedded" }, storageReason: null });
});
