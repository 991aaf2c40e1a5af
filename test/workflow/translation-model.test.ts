import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { runs } from "../support/documents.js";
import { ALL_STORAGES, Repo } from "../support/repo.js";
import { manage, strings } from "../support/team.js";
import { translate, unitsOf } from "../support/translator.js";

/**
 * Two clones work on two releases of a resource and a document, both full of twins. A wording says what it
 * translates: `text/key/serial`. The model knows which wording each clone must show for each string.
 */

const KINDS = [
  "edit",
  "edit",
  "translate",
  "translate",
  "correct",
  "draft",
  "review",
  "spoil",
  "again",
  "join",
  "refresh",
];
const steps = fc.array(fc.tuple(fc.constantFrom(...KINDS), fc.nat(1), fc.nat(1), fc.nat(999)), {
  minLength: 18,
  maxLength: 18,
});
const RELEASES = ["main", "v1"];

const page = (items) =>
  `<doc>\n${items.map(([key, text]) => `<p${key[0] === "k" ? ` id="${key}"` : ""}>${text}</p>\n`).join("")}</doc>\n`;
const keyOf = ({ attributes, rest }) => /"x-key">(\w+)/.exec(rest)?.[1] ?? /resname="(\w+)"/.exec(attributes)[1];
const wordingsIn = (text) =>
  [...text.matchAll(/(?:(?:name|id)="(\w+)")?>(\w+)(?:\/(\w+)\/(\d+))?</g)].map(
    ([, key = "p", source, by, serial]) => ({ key, source, by, serial }),
  );

class World {
  constructor(storage) {
    this.time = 2e9;
    this.serial = 0;
    const start = {
      "s.xml": [
        ["s1", "Open"],
        ["s2", "Open"],
        ["s3", "Save"],
      ],
      "d.xml": [
        ["k1", "Open"],
        ["k2", "Open"],
        ["n1", "Note"],
        ["n2", "Note"],
        ["n3", "End"],
      ],
    };
    this.sources = RELEASES.map(() => structuredClone(start));
    const first = Repo.create(this.files(0), { storage });
    first.git("branch", "v1");
    const second = first.clone();
    second.git("branch", "v1", "origin/v1");
    first.git("remote", "add", "origin", second.root);
    // `confirmed` is key → the newest confirmed wording that this clone has heard of.
    this.clones = [first, second].map((repo) => ({ repo, manager: manage(repo), confirmed: new Map(), returns: [] }));
    this.seen = new Set();
  }

  files = (release) => ({
    "s.xml": strings(Object.fromEntries(this.sources[release]["s.xml"])),
    "d.xml": page(this.sources[release]["d.xml"]),
  });

  tick() {
    this.time += 10;
    process.env.SOURCE_DATE_EPOCH = String(this.time);
    for (const { repo } of this.clones) repo.env.GIT_COMMITTER_DATE = `${this.time} +0000`;
  }

  edit(release, number) {
    for (const [file, items] of Object.entries(this.sources[release])) {
      const [at, key] = [number % items.length, `${file === "s.xml" ? "s" : "kn"[number % 2]}x${++this.serial}`];
      // A document's sentence may change its key, so equal text that both releases add under one ID is one sentence.
      if (number % 3 === 0 && (file === "s.xml" || release === 0))
        items.splice(at, 0, [key, items[(at + 1) % items.length][1]]);
      else if (number % 3 === 1 && items.length > 2) items.splice(at, 1);
      else items.push(...items.splice(0, 1), [key, `Word${"abcdefghij"[this.serial % 10].repeat(4)}`]);
    }
    const [{ repo }, { repo: other }] = this.clones;
    repo.git("switch", RELEASES[release]);
    repo.commit(this.files(release));
    other.git("fetch", "--update-head-ok", "origin", "main:main", "v1:v1", "--refmap=");
  }

  async giveBack(clone, release, { attributes, locked = false }) {
    const xliff = await clone.manager.package({ revision: RELEASES[release] });
    if (!xliff) return;
    const units = unitsOf(xliff);
    let next = 0;
    const back = xliff.replace(/<trans-unit .*?<\/trans-unit>/gs, (text) => {
      const unit = units[next++];
      if ((unit.kind === "exact") !== locked) return text;
      const wording = `${unit.source}/${keyOf(unit)}/${++this.serial}`;
      if (!attributes) clone.confirmed.set(keyOf(unit), this.serial);
      return translate(text, { [unit.source]: wording }, attributes);
    });
    await clone.manager.merge(back);
    clone.returns.push(back);
    this.seen.add(locked ? "correction" : attributes ? "draft" : "translation");
  }

  review(clone, number, isSpoilt) {
    const { repo, confirmed } = clone;
    const found = repo.tryGit("cat-file", "blob", "l10n:de/s.xml").out.match(/\w+\/\w+\/\d+(?=<)/g);
    if (!found) return;
    const wording = found[number % found.length];
    repo.review(
      "de/s.xml",
      `>${wording}<`,
      isSpoilt ? `>${wording}&nbsp;<` : `>${wording.replace(/\d+$/, ++this.serial)}<`,
    );
    if (!isSpoilt) confirmed.set(wording.split("/")[1], this.serial);
    else this.spoilt = true;
    this.seen.add(isSpoilt ? "spoilt" : "review");
  }

  async join() {
    const tips = this.clones.map(({ repo }) => repo.tryGit("rev-parse", "-q", "--verify", "refs/heads/l10n").out);
    if (tips.includes("")) return;
    for (const { repo } of this.clones) repo.git("fetch", "origin", "+l10n:refs/remotes/origin/l10n");
    const [a, b] = await Promise.all(this.clones.map((clone) => this.view(clone)));
    expect(a, "both clones read the same join").toEqual(b);
    for (const { manager } of this.clones) await manager.refresh({ revision: "main" });
    const [one, other] = this.clones.map(({ repo }) =>
      repo.git("ls-tree", "-r", "l10n").replace(/.*checkpoints.*\n/g, ""),
    );
    expect(one, "the join is the same in either order").toBe(other);
    for (const { confirmed } of this.clones)
      for (const [key, serial] of confirmed)
        for (const each of this.clones) each.confirmed.set(key, Math.max(serial, each.confirmed.get(key) ?? 0));
    if (this.clones[0].repo.git("rev-list", "--merges", "l10n")) this.seen.add("join");
  }

  async view({ manager }, releases = RELEASES) {
    const of = async (release) => ({
      percent: await manager.percent(release),
      files: [await manager.exported("s.xml", release), await manager.exported("d.xml", release)],
    });
    return Promise.all(releases.map(of));
  }

  async step([kind, who, release, number]) {
    this.tick();
    const clone = this.clones[who];
    const other = [RELEASES[1 - release]];
    // Only a document with something open goes out, locked units and all.
    if (kind === "edit" || kind === "correct") this.edit(release, number);
    if (kind === "translate") {
      const [before] = await this.view(clone, other);
      await this.giveBack(clone, release, {});
      await clone.manager.refresh({ revision: RELEASES[release] });
      expect(await clone.manager.percent(RELEASES[release]), "a full return completes its release").toBe(100);
      if (before.percent === 100) expect(await this.view(clone, other), "and leaves the other alone").toEqual([before]);
    }
    if (kind === "correct") await this.giveBack(clone, release, { locked: true });
    if (kind === "draft") await this.giveBack(clone, release, { attributes: 'state="needs-translation"' });
    if (kind === "review" || kind === "spoil") this.review(clone, number, kind === "spoil");
    if (kind === "refresh") await clone.manager.refresh({ revision: RELEASES[release] });
    if (kind === "join") await this.join();
    if (kind === "again" && clone.returns.length > 0) {
      const before = await this.view(clone);
      await clone.manager.merge(clone.returns[number % clone.returns.length]);
      expect(
        (await this.view(clone)).map(({ files }) => files),
        "a repeated return changes nothing",
      ).toEqual(before.map(({ files }) => files));
      this.seen.add("again");
    }
    for (const { files } of await this.view(clone)) {
      for (const { key, source, by, serial } of files.flatMap(wordingsIn)) {
        expect(by ?? key, `${source} is not exported under another key`).toBe(key);
        // A spoilt edit turns a newer wording into a draft, which an older confirmed one beats in a join.
        if (key[0] === "s" && clone.confirmed.has(key) && !this.spoilt)
          expect(Number(serial), `${key} has its newest confirmed wording`).toBe(clone.confirmed.get(key));
        if (key !== "p" && clone.confirmed.has(key)) expect(serial, `${key} has lost no translation`).toBeDefined();
      }
    }
  }
}

afterAll(() => {
  delete process.env.SOURCE_DATE_EPOCH;
});

test("twins, releases, clones, drafts, reviewers and repeated returns lose and misplace no translation", async () => {
  const seen = new Set();
  let round = 0;
  await fc.assert(
    fc.asyncProperty(steps, async (list) => {
      const world = new World(ALL_STORAGES[round++ % ALL_STORAGES.length]);
      for (const step of [["translate", 0, 0, 0], ["translate", 1, 1, 0], ...list, ["join", 0, 0, 0]])
        await world.step(step);
      for (const each of world.seen) seen.add(each);
    }),
    { ...runs(3), endOnFailure: true },
  );
  expect([...seen].sort()).toEqual(["again", "correction", "draft", "join", "review", "spoilt", "translation"]);
}, 3_600_000);
