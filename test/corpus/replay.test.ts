import { describe, expect, test } from "vitest";
import { strip } from "../../src/index.js";
import { Document } from "../../src/memory/index.js";
import { annotatedBundle, BUNDLES, commitUpstream } from "../support/corpus.js";
import { hasCorpus } from "../support/outside.js";
import { STORAGES } from "../support/repo.js";

/** XMLTM_REPLAY=all replays every commit. */
const COMMITS = process.env.XMLTM_REPLAY === "all" ? Number.POSITIVE_INFINITY : 10;

describe.skipIf(!hasCorpus())("replaying real history through the hook", () => {
  test.each(Object.keys(BUNDLES).flatMap((name) => STORAGES.map((storage) => [name, storage])))(
    "%s with %s storage",
    (name, storage) => {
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
      console.log(`${name}, ${storage}: ${JSON.stringify({ ...counts, ids: named.size })}`);
    },
  );
});
