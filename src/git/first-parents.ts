import { AS_COMMITTED, fields, lines, type RunOptions } from "./process.js";
import { type BlobChange, isRegularFile, type LineCommit } from "./reader.js";

interface Repository {
  run(args: readonly string[], options?: RunOptions): Promise<Buffer>;
  read(oid: string): Promise<Buffer>;
}

/** Git hides the parents of a shallow clone's oldest commits, but the objects still name them. */
const namesAParent = async (repository: Repository, oid: string): Promise<boolean> =>
  /^tree \w+\nparent /.test((await repository.read(oid)).toString("latin1", 0, 100));

/** Asks for more commits each time, since most walks end within a few. */
export async function* firstParents(
  repository: Repository,
  tip: string,
  known: ReadonlySet<string>,
): AsyncGenerator<LineCommit> {
  let next: string | undefined = tip;
  for (let count = 32; next !== undefined && !known.has(next); count = Math.min(8 * count, 2048)) {
    const args = [AS_COMMITTED, "rev-list", "--first-parent", "--timestamp", "--parents", `-${count}`, next, "--"];
    const listed: Omit<LineCommit, "changes">[] = lines(await repository.run(args)).map((line) => {
      const [seconds, oid = "", parent] = line.split(" ");
      return { oid, date: new Date(Number(seconds) * 1000), parent };
    });
    const end = listed.findIndex(({ oid }) => known.has(oid));
    const commits = end < 0 ? listed : listed.slice(0, end);
    const changes = await changesIn(repository, commits);
    for (const commit of commits) {
      const isEdge = commit.parent === undefined && (await namesAParent(repository, commit.oid));
      yield { ...commit, changes: isEdge ? undefined : (changes.get(commit.oid) ?? []) };
    }
    next = commits.at(-1)?.parent;
  }
}

async function changesIn(
  repository: Repository,
  commits: readonly Omit<LineCommit, "changes">[],
): Promise<Map<string, BlobChange[]>> {
  const input = commits.map(({ oid, parent }) => (parent ? `${oid} ${parent}\n` : `${oid}\n`)).join("");
  const args = [AS_COMMITTED, "diff-tree", "--stdin", "-r", "--root", "--raw", "-z", "--no-renames", "--no-abbrev"];
  const parts = fields(await repository.run(args, { input }));
  const byCommit = new Map<string, BlobChange[]>();
  let changes: BlobChange[] = [];
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at] ?? "";
    if (part[0] !== ":") {
      changes = [];
      byCommit.set(part, changes);
      continue;
    }
    const [oldMode = "", mode = "", oldOid, oid] = part.slice(1).split(" ");
    const [before, after] = [isRegularFile(oldMode) ? oldOid : undefined, isRegularFile(mode) ? oid : undefined];
    const path = parts[++at] ?? "";
    if (before !== after) changes.push({ path, before, after });
  }
  return byCommit;
}

export async function reachesEveryRoot(repository: Repository, tip: string): Promise<boolean> {
  const roots = lines(await repository.run([AS_COMMITTED, "rev-list", "--max-parents=0", tip, "--"]));
  return !(await Promise.all(roots.map((oid) => namesAParent(repository, oid)))).includes(true);
}
