import { readCache, writeCache } from "./cache.js";
import { AS_COMMITTED, fields, tryGit } from "./process.js";
import { type FileVersion, isRegularFile, type Removal } from "./reader.js";

/**
 * Which blob each commit gave each path. `git log -- path` walks all of history, which a hook cannot afford,
 * so the answer for every path is cached and brought up to date with the commits since.
 *
 * The cache is a line `tip boundary`, then a line `"path" commit blob status` per change, ancestors first.
 * The status is A, M or D, and a deletion has the blob that went.
 */
export class ChangeLog {
  private lookups = 0;
  private removals: Map<string, Removal[]> | undefined;
  private byPath: Map<string, FileVersion[]> | undefined;

  private constructor(private readonly records: Buffer) {}

  /** `boundary` tells one depth of a shallow clone from another. */
  static async load(root: string, tip: string, cacheFile: string, boundary: string, save: boolean): Promise<ChangeLog> {
    const cached = readCache(cacheFile);
    const headEnd = cached?.indexOf(10) ?? 0;
    const [known, knownBoundary] = cached?.toString("latin1", 0, headEnd).split(" ") ?? [];
    const usable = cached?.at(-1) === 10 && known && /^[0-9a-f]{40,}$/.test(known) && knownBoundary === boundary;
    const old = usable ? cached.subarray(headEnd) : undefined;
    if (old && known === tip) return new ChangeLog(old);

    const records =
      (old && (await extend(root, old, `${known}...${tip}`))) ?? (await extend(root, Buffer.from("\n"), tip));
    if (records && save) writeCache(cacheFile, [Buffer.from(`${tip} ${boundary}`), records]);
    return new ChangeLog(records ?? Buffer.from("\n"));
  }

  versions(path: string): FileVersion[] {
    const key = JSON.stringify(path);
    if (++this.lookups > 20) return this.index().get(key) ?? [];
    const found: FileVersion[] = [];
    const needle = Buffer.from(`\n${key} `);
    for (let at = this.records.indexOf(needle); at >= 0; at = this.records.indexOf(needle, at + 1)) {
      const start = at + needle.length;
      const [commit = "", oid = "", status] = this.records
        .toString("latin1", start, this.records.indexOf(10, start))
        .split(" ");
      if (status !== "D") found.push({ commit, oid, added: status === "A" });
    }
    return found;
  }

  removedBy(commit: string): Removal[] {
    if (!this.removals) {
      this.removals = new Map();
      for (let end = this.records.indexOf(" D\n"); end >= 0; end = this.records.indexOf(" D\n", end + 1)) {
        const line = this.records.toString("utf8", this.records.lastIndexOf(10, end) + 1, end);
        const [, key = '""', by = "", oid = ""] = /^(".*") (\w+) (\w+)$/s.exec(line) ?? [];
        const list = this.removals.get(by) ?? [];
        this.removals.set(by, list);
        list.push({ path: JSON.parse(key) as string, oid });
      }
    }
    return this.removals.get(commit) ?? [];
  }

  private index(): Map<string, FileVersion[]> {
    if (this.byPath) return this.byPath;
    this.byPath = new Map();
    for (const [, key = "", commit = "", oid = "", status] of this.records
      .toString()
      .matchAll(/\n("[^\n]*") (\w+) (\w+) ([AM])(?=\n)/g)) {
      const versions = this.byPath.get(key) ?? [];
      this.byPath.set(key, versions);
      versions.push({ commit, oid, added: status === "A" });
    }
    return this.byPath;
  }
}

async function extend(root: string, old: Buffer, range: string): Promise<Buffer | undefined> {
  const commits = await tryGit(root, [
    AS_COMMITTED,
    "rev-list",
    "--left-right",
    "--topo-order",
    "--reverse",
    "--parents",
    range,
    "--",
  ]);
  if (commits.code !== 0) return undefined;
  const listed = commits.stdout.toString().split("\n");
  const dropped = new Set(listed.filter((line) => line[0] === "<").map((line) => line.slice(1).split(" ")[0]));
  // With a commit and one parent on each line, a merge is compared with its first parent alone.
  const input = listed
    .flatMap((line) => (line[0] === ">" ? `${line.slice(1).split(" ").slice(0, 2).join(" ")}\n` : []))
    .join("");
  const args = [AS_COMMITTED, "diff-tree", "--stdin", "-r", "--root", "--raw", "-z", "--no-renames", "--no-abbrev"];
  const changes = await tryGit(root, args, { input, env: { GIT_NO_LAZY_FETCH: "1" } });
  if (changes.code !== 0) return undefined;

  let [added, commit] = ["", ""];
  const parts = fields(changes.stdout);
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at] ?? "";
    if (part[0] !== ":") commit = part;
    else {
      const [oldMode = "", mode = "", oldOid, oid, status = ""] = part.slice(1).split(" ");
      const path = JSON.stringify(parts[++at]);
      if (isRegularFile(mode)) added += `${path} ${commit} ${oid} ${status === "A" ? status : "M"}\n`;
      else if (isRegularFile(oldMode)) added += `${path} ${commit} ${oldOid} D\n`;
    }
  }
  const isKept = (line: string): boolean => !dropped.has(line.slice(line.lastIndexOf('" ') + 2).split(" ")[0]);
  const kept = dropped.size === 0 ? old : Buffer.from(old.toString().split("\n").filter(isKept).join("\n"));
  return Buffer.concat([kept, Buffer.from(added)]);
}
