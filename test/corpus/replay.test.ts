import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { strip, workflows } from "../../src/index.js";
import { Document } from "../../src/memory/index.js";
import { memoryBytes, Revision, withReader } from "../../src/project/index.js";
import { annotatedBundle, BUNDLE_RUNS, BUNDLES, commitUpstream, IS_LONG, replayedBundle } from "../support/corpus.js";
import { hasCorpus } from "../support/outside.js";

const COMMITS = IS_LONG ? Number.POSITIVE_INFINITY : 10;

/** Path → memory. */
const memoriesAt = (repo, commit = "HEAD") =>
  withReader({ cwd: repo.root }, async (reader) => {
    const [revision, memories] = [await Revision.open(reader, commit), {}];
    for await (const source of revision.sources(revision.paths)) memories[source.path] = String(memoryBytes(source));
    return memories;
  });

const differing = (a, b) => [...new Set([...Object.keys(a), ...Object.keys(b)])].filter((path) => a[path] !== b[path]);

describe.skipIf(!hasCorpus())("replaying real history through the hook", () => {
  test.each(BUNDLE_RUNS)("%s with %s storage", async (name, storage) => {
    const repo = annotatedBundle(name, "old", storage);
    const commits = repo.git("rev-list", "--reverse", "new").split("\n").slice(0, COMMITS);
    const [named, latest] = [new Map(), new Map()];
    const counts = { commits: commits.length, files: 0, kept: 0 };
    const uniqueIds = (units) => {
      const ids = new Map();
      for (const { kind, canonical, id } of units)
        ids.set(kind + canonical, ids.has(kind + canonical) ? undefined : id);
      return ids;
    };
    const verify = (path, commit) => {
      if (path.endsWith(".its")) return;
      expect(strip(repo.bytes(path)).equals(repo.blob(`${commit}:${path}`)), path).toBe(true);
      const { header, units } = new Document(repo.bytes(storage === "sidecar" ? `.xmltm/memory/${path}.tm` : path))
        .memory;
      for (const { id, canonical } of units) {
        expect(named.get(header.id + id) ?? canonical, `${path} ${id}`).toBe(canonical);
        named.set(header.id + id, canonical);
      }
      const [before, now] = [latest.get(path) ?? latest.get(header.id), uniqueIds(units)];
      for (const [text, id] of now) {
        if (!id || !before?.get(text)) continue;
        expect(id, `${path} ${text}`).toBe(before.get(text));
        counts.kept++;
      }
      latest.set(path, now).set(header.id, now);
      counts.files++;
    };

    expect(commits[0]).toBe(repo.git("rev-parse", "old^{commit}"));
    for (const path of repo.git("ls-tree", "-r", "--name-only", "old").split("\n")) verify(path, "old");
    for (const [index, commit] of commits.slice(1).entries()) {
      const { written, deleted } = commitUpstream(repo, commits[index], commit);
      expect(repo.status()).toBe("");
      for (const path of written) verify(path, commit);
      for (const path of deleted) latest.delete(path);
    }
    expect(repo.problems()).toEqual([]);
    expect(counts.kept).toBeGreaterThan(50);
    if (storage === "sidecar") {
      const replayed = replayedBundle(name);
      const commit = replayed.git("rev-list", "--reverse", "work").split("\n")[commits.length - 1];
      const anonymous = (memories) =>
        Object.fromEntries(
          Object.entries(memories).map(([path, text]) => [path, text.replace(/(tm:id|date)="\w+"/g, "")]),
        );
      expect(
        differing(anonymous(await memoriesAt(replayed, commit)), anonymous(await memoriesAt(repo))),
        "branch storage gives what the hook gave",
      ).toEqual([]);
    }
    console.log(`${name}, ${storage}: ${JSON.stringify({ ...counts, ids: named.size })}`);
  });
});

describe.skipIf(!hasCorpus())("replaying real history with branch storage", () => {
  test.each(Object.keys(BUNDLES))(
    "%s has the same memory in a fresh clone, a warm one, and without the cache",
    async (name) => {
      const warm = replayedBundle(name);
      const fresh = await memoriesAt(warm.clone("--single-branch"));
      expect(Object.keys(fresh).length).toBeGreaterThan(290);
      expect(Object.values(fresh).filter((text) => text.includes("<tm:mh>")).length).toBeGreaterThan(20);

      const commits = warm.git("rev-list", "--reverse", "work").split("\n");
      const stride = COMMITS === 10 ? 15 : 1;
      for (const commit of commits.filter((_, index) => index % stride === 0)) {
        await withReader({ cwd: warm.root }, async (reader) => (await Revision.open(reader, commit)).replay.state());
        if (commit === commits[45]) await workflows.refresh({ cwd: warm.root, revision: commit });
      }
      expect(warm.git("ls-tree", "-r", "l10n", ".xmltm/checkpoints/commits")).toContain(commits[45]);
      expect(differing(await memoriesAt(warm), fresh), "warm").toEqual([]);
      fs.rmSync(warm.path(".git/xmltm-cache"), { recursive: true });
      expect(differing(await memoriesAt(warm), fresh), "from the checkpoint alone").toEqual([]);
    },
  );
});
