import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Repository, stagedChanges } from "../../src/git/index.js";
import { workflows } from "../../src/index.js";
import { trimFolder } from "../../src/project/cache/result-file.js";
import { blobId, planCommit, Staged, Tracer, WorkingDigests, withRepository } from "../../src/project/index.js";
import { runs } from "../support/documents.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { manage } from "../support/team.js";
import { shout, translate } from "../support/translator.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const filesIn = (folder) =>
  fs.existsSync(folder)
    ? fs
        .readdirSync(folder, { recursive: true })
        .filter((name) => fs.statSync(join(folder, name)).isFile())
        .sort()
    : [];
const contentsOf = (folder) => filesIn(folder).map((name) => [name, fs.readFileSync(join(folder, name), "utf8")]);
const cacheOf = (repo) => repo.path(".git/xmltm-cache");

/** All that the commands with a cache say and write. */
async function observe({ root: cwd }) {
  const [packaged, exported] = [scratch(), scratch()];
  const results = await Promise.all(
    [
      workflows.status({ cwd }),
      workflows.createPackage({ cwd, out: packaged }),
      workflows.exportLanguage({ cwd, language: "de", out: exported }),
      workflows.refresh({ cwd, dryRun: true }),
      workflows.check({ cwd }),
    ].map((result) => result.catch((error) => (error.name === "InputError" ? error.message : Promise.reject(error)))),
  );
  return { results, packaged: contentsOf(packaged), exported: contentsOf(exported) };
}

async function withoutCache(repo, work) {
  const aside = join(scratch(), "cache");
  fs.mkdirSync(cacheOf(repo), { recursive: true });
  fs.renameSync(cacheOf(repo), aside);
  const result = await work();
  fs.rmSync(cacheOf(repo), { recursive: true, force: true });
  fs.renameSync(aside, cacheOf(repo));
  return result;
}

function damage(repo, seed) {
  const files = filesIn(cacheOf(repo)).map((name) => join(cacheOf(repo), name));
  const contents = files.map((file) => fs.readFileSync(file));
  for (const [index, file] of files.entries()) {
    const bytes = Buffer.from(contents[index]);
    const at = (seed * 7919 + index * 104_729) % Math.max(1, bytes.length);
    const way = (seed + index) % 7;
    if (way === 0) fs.rmSync(file);
    if (way === 1) fs.writeFileSync(file, bytes.subarray(0, at));
    if (way === 2) fs.writeFileSync(file, bytes.fill(bytes[at] ^ 1, at, at + 1));
    if (way === 3) fs.writeFileSync(file, contents[(index + 1) % files.length]);
  }
}

const rules = (...lines) =>
  `<its:rules xmlns:its="http://www.w3.org/2005/11/its" xmlns:db="http://docbook.org/ns/docbook" version="2.0">${lines.join("")}</its:rules>`;
const RULES = [
  rules(),
  rules('<its:translateRule selector="//db:title" translate="no"/>'),
  // These two change no unit, and so no memory.
  rules('<its:localeFilterRule selector="//db:note" localeFilterList="fr"/>'),
  rules(
    '<its:locNoteRule selector="//db:title" locNoteType="alert"><its:locNote>Short.</its:locNote></its:locNoteRule>',
  ),
];
const SENTENCES = [
  "Oil the chain every week.",
  "Oil the chain every month.",
  "Check the <emphasis>brakes</emphasis> before a ride.",
  "Check the brakes before a long ride.",
  "Wear a helmet.",
  "Lock the bicycle to something solid.",
];
const LINKED =
  '<its:rules xmlns:its="http://www.w3.org/2005/11/its" xmlns:xlink="http://www.w3.org/1999/xlink" version="2.0" xlink:href="linked.its"/>';
const article = (name, lines, more = "") =>
  `<article xmlns="http://docbook.org/ns/docbook">\n${more}<title>About ${name}</title>\n<note><para>Mind ${name}.</para></note>\n${lines.map((line) => `<para>${line}</para>\n`).join("")}</article>\n`;

/** A project, and all that people do to it. Each step takes a number that makes its choices. */
class Project {
  constructor(storage) {
    this.serial = 0;
    this.repo = Repo.create(
      {
        "a.xml": article("a", SENTENCES.slice(0, 3)),
        "b.xml": article("b", SENTENCES.slice(2, 5), LINKED),
        "c.xml": article("c", [SENTENCES[5], '<anchor xml:id="spot"/>Here it is.']),
        "silent.xml": '<doc xmlns:its="http://www.w3.org/2005/11/its" its:translate="no"><p>Some words here.</p></doc>',
        "native.xml": '<doc xml:lang="fr"><p>Bonjour à tous.</p></doc>',
        "linked.its": RULES[0],
        "own.its": RULES[0],
      },
      { storage, languages: "de,fr" },
    );
    this.manager = manage(this.repo);
  }

  pick = (number) => {
    const names = fs.readdirSync(this.repo.root).filter((name) => /^[a-e]\d*\.xml$/.test(name));
    return names.sort()[number % names.length];
  };
  plain = (name) => fs.readFileSync(this.repo.path(name), "utf8");
  commit = (files, ...flags) => this.repo.commit(files, "--allow-empty", ...flags);
  hasBranch = () => this.repo.tryGit("rev-parse", "-q", "--verify", "l10n").code === 0;

  added(number) {
    const name = this.pick(number);
    return { [name]: this.plain(name).replace("</note>", `</note>\n<para>${SENTENCES[number % 6]}</para>`) };
  }

  /** Changes one of the German targets, as a reviewer. */
  review(number, change) {
    const targets = this.repo.tryGit("ls-tree", "--name-only", "l10n", "de/").out.split("\n").filter(Boolean);
    const name = targets[number % targets.length];
    const text = name && this.repo.blob(`l10n:${name}`).toString();
    if (name && change(text) !== text) this.repo.review(name, text, change(text));
  }

  steps = {
    add: (number) => this.commit(this.added(number)),
    reword: (number) =>
      this.commit({ [this.pick(number)]: this.plain(this.pick(number)).replace(/Mind /, `Mind ${++this.serial} `) }),
    skipHook: (number) => this.commit(this.added(number), "--no-verify"),
    leaveUnstaged: (number) => this.repo.write(this.added(number)),
    create: (number) => this.commit({ [`d${++this.serial}.xml`]: article("d", SENTENCES.slice(number % 5)) }),
    copy: (number) => this.commit({ [`e${++this.serial}.xml`]: this.plain(this.pick(number)) }, "--no-verify"),
    rename: (number) =>
      this.commit({ [`a${++this.serial}.xml`]: this.plain(this.pick(number)), [this.pick(number)]: null }),
    remove: (number) => this.pick(0) !== this.pick(1) && this.commit({ [this.pick(number)]: null }),
    revert: () => this.repo.tryGit("revert", "--no-edit", "HEAD").code === 0 || this.repo.tryGit("revert", "--abort"),
    rule: (number) => this.commit({ [number % 2 ? "own.its" : "linked.its"]: RULES[(number >> 1) % 4] }),
    setting: (number) => {
      const settings = [{ context: "paragraph" }, { fuzzyThreshold: 95 }, { segmentation: "paragraph" }, { its: [] }];
      this.repo.configure(settings[number % 4]);
      if (number & 4) this.commit({});
    },
    translate: (number) =>
      this.manager.round((source) => (source.length % 5 === number % 7 ? undefined : `${shout(source)} ${number}`)),
    draft: async () => this.manager.merge(translate(await this.manager.package(), shout, 'state="needs-translation"')),
    correct: (number) => this.review(number, (text) => text.replace("MIND", "HEED")),
    spoil: (number) => this.review(number, (text) => text.replace("</title>", "stray words</title>")),
    importPairs: (number) => {
      const po = `msgid ""\nmsgstr "Language: de\\n"\n\nmsgid "${SENTENCES[number % 2]}"\nmsgstr "Import ${number}."\n`;
      return workflows.importMemory({ cwd: this.repo.root, files: [this.repo.save(po, "de.po")] });
    },
    align: async (number) => {
      const [name, folder] = [this.pick(number), scratch()];
      const own = `<note><para>Nur hier${number & 8 ? "" : ': <xref linkend="spot"/>'}.</para></note></article>`;
      await workflows.exportLanguage({ cwd: this.repo.root, language: "de", out: folder });
      const file = join(folder, name);
      fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace("</article>", own));
      await workflows.align({ cwd: this.repo.root, language: "de", folder, files: [name] });
    },
    refresh: async () => {
      const { repo, manager } = this;
      const before = repo.git("rev-parse", "l10n");
      const tree = () => manager.refresh().then(() => repo.git("rev-parse", "l10n^{tree}"));
      const cold = await withoutCache(repo, tree);
      repo.git("update-ref", "refs/heads/l10n", before);
      expect(await tree()).toBe(cold);
    },
  };
}

const KINDS = [
  ...["add", "reword", "skipHook", "leaveUnstaged", "create", "copy", "rename", "remove", "revert", "rule", "setting"],
  ...["translate", "draft", "correct", "spoil", "importPairs", "align", "refresh", "rule", "rule", "translate"],
];

// The storages share the steps among them. XMLTM_RUNS makes more.
describe.each(["sidecar", "branch", "embedded"])("%s storage", (storage) => {
  test("warm, cold and damaged caches give the same results, whatever has happened", async () => {
    vi.stubEnv("SOURCE_DATE_EPOCH", "2000000000");
    const [from, to] = { sidecar: [0, 10], branch: [10, 21], embedded: [8, 12] }[storage];
    const kinds = fc.shuffledSubarray(KINDS, { minLength: KINDS.length }).map((all) => all.slice(from, to));
    const numbers = fc.array(fc.nat(999), { minLength: 21, maxLength: 21 });
    const property = fc.asyncProperty(kinds, numbers, async (chosen, choices) => {
      const project = new Project(storage);
      const { repo, manager } = project;
      repo.configure({ its: ["own.its"] });
      project.commit({});
      await manager.round();
      await observe(repo);
      for (const [index, kind] of chosen.entries()) {
        vi.stubEnv("SOURCE_DATE_EPOCH", String(2_000_000_001 + index));
        await Promise.resolve(project.steps[kind](choices[index])).catch((error) => {
          if (error.name !== "InputError") throw error;
        });
        const cold = await withoutCache(repo, () => observe(repo));
        expect(await observe(repo), `after ${kind}, step ${index}`).toEqual(cold);
        if (index % 4 !== 3) continue;
        damage(repo, choices[index]);
        expect(await observe(repo), `damaged after step ${index}`).toEqual(cold);
      }
    });
    await fc.assert(property, { ...runs(1), endOnFailure: true });
  });
});

const MANY = Object.fromEntries(
  Array.from({ length: 30 }, (_, index) => [`p${index}.xml`, doc(`This is page number ${index} of the manual.`)]),
);

test.each(["sidecar", "branch"])("%s: after an edit, no other document is read, in any language", async (storage) => {
  const repo = Repo.create(MANY, { storage, languages: "de,fr" });
  await manage(repo).round(undefined);
  const french = scratch();
  await workflows.createPackage({ cwd: repo.root, out: french });
  await workflows.merge({ cwd: repo.root, paths: [repo.save(translate(repo.read(`${french}/fr.xlf`)))] });
  await observe(repo);
  repo.commit({ "p7.xml": doc("This is page number 7 of the manual.", "This is page number 9 of the guide.") });

  const read = vi.spyOn(Repository.prototype, "read");
  const { packaged } = await observe(repo);
  const texts = await Promise.all(read.mock.results.map(({ value }) => value.then(String, () => "")));
  expect(new Set(texts.flatMap((text) => text.match(/(?<=page number )\d+(?= of the manual)/gi) ?? []))).toEqual(
    new Set(["7"]),
  );
  expect(Object.fromEntries(packaged)["fr.xlf"]).toContain("THIS IS PAGE NUMBER 9 OF THE MANUAL.");
});

test("a rule that leaves the memory as it is still outdates the results of a replayed document", async () => {
  const repo = Repo.create({ "b.xml": article("b", [], LINKED), "linked.its": RULES[0] }, { storage: "branch" });
  const open = async () => (await workflows.status({ cwd: repo.root })).languages[0].untranslated.units;
  expect(await open()).toBe(2);
  repo.commit({ "linked.its": RULES[2] });
  expect(await open()).toBe(1);
});

test.each(["sidecar", "embedded", "branch"])("%s: the commit after update is the same without the cache", (storage) => {
  const repo = new Repo();
  repo.git("init");
  repo.setUp({ storage, languages: "de", include: "**/*.xml" });
  repo.commit({ "first.xml": doc("One.") });
  repo.write(MANY);
  repo.cli("update");
  repo.edit("p3.xml", "page", "leaf");
  repo.git("add", "p3.xml");
  repo.env.SOURCE_DATE_EPOCH = "2000000000";
  const twin = new Repo();
  fs.cpSync(repo.root, twin.root, { recursive: true });
  twin.env = repo.env;
  fs.rmSync(cacheOf(twin), { recursive: true });
  const trees = [repo, twin].map((each) => {
    each.git("commit", "-m", "All");
    expect(each.status()).toBe("");
    return each.git("rev-parse", "HEAD^{tree}");
  });
  expect(trees[0]).toBe(trees[1]);
  expect(repo.problems()).toEqual([]);
});

test("the hook reads no document that update has just staged, unless the rules have changed since", async () => {
  const repo = Repo.create({ "own.its": RULES[0] }, { storage: "sidecar" });
  repo.configure({ its: ["own.its"] });
  repo.write(MANY);
  await workflows.update({ cwd: repo.root });
  const planned = () =>
    withRepository({ cwd: repo.root }, async (repository) => {
      const staged = new Staged(repository, await stagedChanges(repo.root));
      return (await planCommit(repository, staged, await staged.config(), Object.keys(MANY))).files.length;
    });
  expect(await planned()).toBe(0);
  repo.write({ "own.its": RULES[1] });
  repo.git("add", "own.its");
  expect(await planned()).toBe(60);
});

test("nor does it read one large document again", async () => {
  const repo = Repo.create({}, { storage: "sidecar" });
  repo.write({ "large.xml": doc(`Long ${"word ".repeat(50_000)}sentence.`) });
  await workflows.update({ cwd: repo.root });
  await withRepository({ cwd: repo.root }, async (repository) => {
    const staged = new Staged(repository, await stagedChanges(repo.root));
    expect((await planCommit(repository, staged, await staged.config(), ["large.xml"])).files).toEqual([]);
  });
});

const skipping = (selector) => rules(`<its:translateRule selector="${selector}" translate="no"/>`);

test.each([
  ["nothing", () => {}, 3],
  ["a document", (repo) => repo.edit("a.xml", "Three.", "Three. Four."), 4],
  ["a rules file", (repo) => repo.write({ "own.its": skipping("//p") }), 2],
  ["the configuration", (repo) => repo.configure({ segmentation: "paragraph" }), 2],
])("branch: update counts the working files and checkpoints HEAD's, with %s uncommitted", async (_, change, units) => {
  const repo = new Repo();
  repo.git("init");
  repo.setUp({ storage: "branch", languages: "de", include: "**/*.xml" });
  repo.configure({ its: ["own.its"] });
  repo.commit({ "own.its": skipping("//none"), "a.xml": doc("One. Two.", "Three.") }, "--no-verify");
  change(repo);
  const { root: cwd } = repo;
  expect((await workflows.update({ cwd })).units).toBe(units);
  repo.git("fsck", "--strict");
  fs.rmSync(cacheOf(repo), { recursive: true, force: true });
  expect((await workflows.status({ cwd })).languages[0].untranslated.units).toBe(3);
});

test("an export in place replaces its own uncommitted output after the cache is deleted", async () => {
  const repo = Repo.create({ "en/a.xml": doc("One.") }, { storage: "sidecar", include: "en/*.xml" });
  repo.configure({ paths: [{ source: "en/{name}", target: "{lang}/{name}" }] });
  const inPlace = () => workflows.exportLanguage({ cwd: repo.root, language: "de", inPlace: true });
  await inPlace();
  await manage(repo).round();
  fs.rmSync(cacheOf(repo), { recursive: true });
  await inPlace();
  expect(repo.read("de/a.xml")).toContain("ONE.");
});

test("a working file is read again when it changes, though its size and date stay", async () => {
  const [root, cacheDirectory] = [scratch(), scratch()];
  const digest = () => {
    const digests = new WorkingDigests({ root, cacheDirectory }, "test");
    const found = digests.at("a");
    digests.save();
    return found;
  };
  const write = (text) => {
    fs.writeFileSync(join(root, "a"), text);
    fs.utimesSync(join(root, "a"), 1e9, 1e9);
  };
  write("one");
  digest();
  expect(filesIn(cacheDirectory), "a file that has only just changed").toEqual([]);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 60_000 });
  expect(digest()).toBe(blobId(Buffer.from("one"), ""));
  expect(filesIn(cacheDirectory)).toHaveLength(1);
  await new Promise((resolve) => setTimeout(resolve, 30));
  write("two");
  expect(digest()).toBe(blobId(Buffer.from("two"), ""));
});

test("work that starts other traced work, or sees a fact change, is not reused", async () => {
  const tracer = new Tracer();
  const isReusable = async (work) => (await tracer.trace(async () => work()))[1].isReusable;
  expect(await isReusable(() => tracer.read("file", "a", "1"))).toBe(true);
  expect(await isReusable(() => ["1", "2"].map((value) => tracer.read("file", "a", value)))).toBe(false);
  expect(await isReusable(() => tracer.trace(async () => {}))).toBe(false);
});

test("the results that were used last stay, within the size limit and for a month", () => {
  const folder = scratch();
  for (const days of [1, 2, 3, 40]) {
    fs.writeFileSync(join(folder, `${days}`), days === 40 ? "" : "x".repeat(100));
    fs.utimesSync(join(folder, `${days}`), 0, Date.now() / 1000 - days * 86_400);
  }
  trimFolder(folder, 250);
  expect(filesIn(folder)).toEqual(["1", "2"]);
});
