import { readCache, writeCache } from "./cache.js";
import { fields, isNullOid, tryGit } from "./process.js";
import { type FileVersion, isRegularFile } from "./reader.js";

/**
 * Which blob each commit gave each path. `git log -- path` walks all of history, which a hook cannot afford,
 * so the answer for every path is cached and brought up to date with the commits since.
 *
 * The cache is a line `tip boundary`, then a line `"path" commit blob` per change, ancestors first.
 */
export class ChangeLog {
  private lookups = 0;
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
    if (records && save) writeCache(cacheFile, Buffer.concat([Buffer.from(`${tip} ${boundary}`), records]));
    return new ChangeLog(records ?? Buffer.from("\n"));
  }

  versions(path: string): FileVersion[] {
    const key = JSON.stringify(path);
    if (++this.lookups > 20) return this.index().get(key) ?? [];
    const found: FileVersion[] = [];
    const needle = Buffer.from(`\n${key} `);
    for (let at = this.records.indexOf(needle); at >= 0; at = this.records.indexOf(needle, at + 1)) {
      const start = at + needle.length;
      const [commit = "", oid = ""] = this.records
        .toString("latin1", start, this.records.indexOf(10, start))
        .split(" ");
      found.push({ commit, oid });
    }
    return found;
  }

  private index(): Map<string, FileVersion[]> {
    if (this.byPath) return this.byPath;
    this.byPath = new Map();
    for (const [, key = "", commit = "", oid = ""] of this.records.toString().matchAll(/\n("[^\n]*") (\w+) (\w+)/g)) {
      const versions = this.byPath.get(key) ?? [];
      this.byPath.set(key, versions);
      versions.push({ commit, oid });
    }
    return this.byPath;
  }
}

async function extend(root: string, old: Buffer, range: string): Promise<Buffer | undefined> {
  const commits = await tryGit(root, [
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
  const args = ["diff-tree", "--stdin", "-r", "--root", "--raw", "-z", "--no-renames", "--no-abbrev"];
  const changes = await tryGit(root, args, { input, env: { GIT_NO_LAZY_FETCH: "1" } });
  if (changes.code !== 0) return undefined;

  let [added, commit] = ["", ""];
  const parts = fields(changes.stdout);
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at] ?? "";
    if (part[0] !== ":") commit = part;
    else {
      const [, mode = "", , oid = ""] = part.split(" ");
      const path = parts[++at];
      if (!isNullOid(oid) && isRegularFile(mode)) added += `${JSON.stringify(path)} ${commit} ${oid}\n`;
    }
  }
  const isKept = (line: string): boolean => !dropped.has(line.slice(line.lastIndexOf('" ') + 2, line.lastIndexOf(" ")));
  const kept = dropped.size === 0 ? old : Buffer.from(old.toString().split("\n").filter(isKept).join("\n"));
  return Buffer.concat([kept, Buffer.from(added)]);
}
