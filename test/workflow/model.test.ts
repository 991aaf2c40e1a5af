import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { strip, workflows } from "../../src/index.js";
import { Document } from "../../src/memory/index.js";
import { IS_LONG } from "../support/corpus.js";
import { runs } from "../support/documents.js";
import { ALL_STORAGES, doc, Repo, scratch } from "../support/repo.js";
import { shout, translate, unitsOf } from "../support/translator.js";

/** The same random git history, in a repository with the tool and in one without. */

const KINDS = ["edit", "edit", "edit", "edit", "switch", "switch", "merge", "rebase", "pick", "revert", "translate"];
const steps = fc.array(fc.tuple(fc.constantFrom(...KINDS), fc.nat(1000), fc.nat(1000)), {
  minLength: 22,
  maxLength: 22,
});
const FILE = "a.xml";

class World {
  constructor(storage) {
    const text = doc(
      ...Array.from({ length: 6 }, (_, i) => `Paragraph number ${"abcdef"[i].repeat(9)} starts here. Click OK.`),
    );
    this.tool = Repo.create({ [FILE]: text }, { storage });
    this.plain = new Repo();
    this.plain.git("init");
    this.plain.commit({ [FILE]: text });
    this.both((repo) => repo.git("branch", "side"));
    [this.branch, this.other] = ["main", "side"];
    this.serial = 0;
    this.isReplayed = storage === "branch";
    this.known = new Map();
    this.translated = new Set();
    this.seen = { conflicts: 0, joins: 0 };
  }

  both = (act) => [act(this.tool), act(this.plain)];

  async unitsAt(revision) {
    if (!this.isReplayed) return new Document(Buffer.from(this.tool.memory(FILE, revision))).memory.units;
    const commit = revision === "HEAD" ? this.tool.git("rev-parse", revision) : revision;
    if (!this.known.has(commit))
      this.known.set(commit, await workflows.listUnits({ cwd: this.tool.root, file: FILE, revision }));
    return this.known.get(commit);
  }

  async edit(a, b) {
    const paragraphs = this.plain.read(FILE).match(/(?<=<p>).*(?=<\/p>)/g);
    const [at, fresh] = [a % paragraphs.length, `Fresh thought ${"xyz"[b % 3].repeat(12)} ${++this.serial} goes here.`];
    if (b % 5 === 0) paragraphs.splice(at, 0, fresh);
    else if (b % 5 === 1) paragraphs[at] += ` ${fresh}`;
    else if (b % 5 === 2 && paragraphs.length > 3) paragraphs.splice(at, 1);
    else paragraphs[at] = paragraphs[at].replace(" here", ` here ${++this.serial}`);
    const before = await this.unitsAt("HEAD");
    this.both((repo) => repo.commit({ [FILE]: doc(...paragraphs) }, "-m", String(this.serial)));
    const now = await this.unitsAt("HEAD");
    const sole = (units, text) =>
      units.filter((unit) => unit.text === text).length === 1 ? units.find((unit) => unit.text === text).id : undefined;
    for (const { id, text } of now)
      if (sole(now, text) && sole(before, text)) expect(id, "unchanged text keeps its ID").toBe(sole(before, text));
    const earlier = new Set();
    // A replay knows a merged branch only by its result.
    for (const commit of this.tool
      .git("rev-list", this.isReplayed ? "--first-parent" : "--topo-order", "HEAD~")
      .split("\n"))
      for (const { id } of await this.unitsAt(commit)) earlier.add(id);
    const given = now.filter((unit) => !before.some(({ id }) => id === unit.id));
    expect(
      given.filter(({ id }) => earlier.has(id)).map(({ id }) => id),
      "no ID is given out twice",
    ).toEqual([]);
  }

  /** A conflict is resolved by keeping both sides, as the plain repository shows them. */
  join(command, ...args) {
    let [tool, plain] = this.both((repo) => repo.tryGit(command, ...args));
    this.seen.joins++;
    const conflicted = (repo) => repo.git("diff", "--name-only", "--diff-filter=U") !== "";
    while (conflicted(this.plain)) {
      this.seen.conflicts++;
      expect(tool.code, "the same conflict").toBe(1);
      const text = this.plain
        .read(FILE)
        .replace(/^[<=>]{7}.*\n/gm, "")
        .replace("</doc>", `  <p>Resolved here ${++this.serial}.</p>\n\n</doc>`);
      [tool, plain] = this.both((repo) => {
        repo.write({ [FILE]: text });
        repo.git("add", FILE);
        return repo.tryGit(command, "--continue");
      });
    }
    expect(conflicted(this.tool), "no conflict where plain git has none").toBe(false);
    // An empty pick or revert stops plain git. Ours may have had counters to commit.
    if (plain.code !== 0) this.both((repo) => repo.tryGit(command, "--abort"));
    else expect(tool.code, tool.err).toBe(0);
    if (plain.code !== 0 && tool.code === 0) this.tool.git("reset", "--hard", "HEAD~");
  }

  async translate() {
    const [cwd, out] = [this.tool.root, scratch()];
    await workflows.createPackage({ cwd, out });
    if (!fs.existsSync(`${out}/de.xlf`)) return;
    await workflows.merge({ cwd, paths: [this.tool.save(translate(this.tool.read(`${out}/de.xlf`)))] });
    for (const { text } of await this.unitsAt("HEAD")) this.translated.add(text);
  }

  async step([kind, a, b]) {
    const isPlainCommit = (name) => this.plain.git("rev-list", "--parents", "-1", name).split(" ").length === 2;
    if (kind === "edit") await this.edit(a, b);
    if (kind === "translate") await this.translate();
    if (kind === "switch") [this.branch, this.other] = [this.other, this.branch];
    if (kind === "switch") this.both((repo) => repo.git("switch", this.branch));
    if (kind === "merge") this.join("merge", "--no-edit", this.other);
    if (kind === "rebase") this.join("rebase", "--reapply-cherry-picks", "--empty=keep", this.other);
    if (kind === "pick" && isPlainCommit(this.other)) this.join("cherry-pick", "-x", this.other);
    if (kind === "revert" && isPlainCommit("HEAD")) this.join("revert", "--no-edit", "HEAD");
  }

  async checkPromises() {
    const { tool, plain } = this;
    expect(strip(tool.bytes(FILE)).toString(), "nothing is lost").toBe(plain.read(FILE));
    expect(tool.status(), "authors notice nothing").toBe("");
    const { problems } = await workflows.check({ cwd: tool.root });
    // Git calls no driver when only one side changed, so a pick onto a revert can bring an ID back. update mends it.
    expect(
      problems.filter(({ kind }) => kind !== "reused-id"),
      "memory is current",
    ).toEqual([]);
    if (problems.length > 0) {
      await workflows.update({ cwd: tool.root });
      tool.git("commit", "--amend", "--no-edit");
      expect((await workflows.check({ cwd: tool.root })).problems).toEqual([]);
    }
    const [clone, out] = [tool.clone("--quiet"), scratch()];
    if (this.isReplayed) {
      expect(problems).toEqual([]);
      expect(tool.git("ls-tree", "-r", "HEAD").split("\n").slice(1), "commits hold nothing of ours").toEqual([
        plain.git("ls-tree", "-r", "HEAD"),
      ]);
      const memoryIn = async ({ root }) => String(await workflows.documentMemory({ cwd: root, file: FILE }));
      const warm = await memoryIn(tool);
      expect(await memoryIn(clone), "a fresh clone agrees").toBe(warm);
      expect(await memoryIn(tool.clone("--single-branch")), "so does one without checkpoints").toBe(warm);
    }
    await workflows.exportLanguage({ cwd: clone.root, language: "de", out });
    const text = tool.read(`${out}/${FILE}`);
    expect(shout(text), "no wrong translation").toBe(shout(plain.read(FILE)));
    await workflows.createPackage({ cwd: clone.root, out });
    const open = fs.existsSync(`${out}/de.xlf`)
      ? unitsOf(tool.read(`${out}/de.xlf`)).filter((unit) => unit.target === undefined)
      : [];
    expect(
      open.filter((unit) => this.translated.has(unit.source)),
      "a fresh clone has every translation",
    ).toEqual([]);
  }
}

test.each(IS_LONG ? ALL_STORAGES : ["embedded", "branch"])(
  "with %s storage the five promises hold after every step of a random history",
  async (storage) => {
    const seen = { conflicts: 0, joins: 0 };
    await fc.assert(
      fc.asyncProperty(steps, async (list) => {
        const world = new World(storage);
        for (const step of list) {
          await world.step(step);
          await world.checkPromises();
        }
        for (const name of Object.keys(seen)) seen[name] += world.seen[name];
      }),
      { ...runs(storage === "branch" ? 2 : 3), endOnFailure: true },
    );
    expect(seen.joins).toBeGreaterThan(5);
    expect(seen.conflicts).toBeGreaterThan(0);
  },
  3_600_000,
);
