import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { importBlobs } from "./fast-import.js";
import { fields, isNullOid, lines, lockHeld, runGit, tryGit } from "./process.js";
import type { FileEntry } from "./reader.js";
import type { Repository } from "./repository.js";

/** Reading and writing the index. */

export interface StagedChange {
  readonly path: string;
  /** Undefined when the path is new, or deleted. */
  readonly before: FileEntry | undefined;
  readonly after: FileEntry | undefined;
  readonly unmerged: boolean;
}

/** What is staged, against HEAD. `cwd` is the top of the working tree. */
export async function stagedChanges(cwd: string): Promise<StagedChange[]> {
  // A file added with intent-to-add is not part of the commit.
  const args = ["diff-index", "--cached", "--raw", "-z", "--no-renames", "--no-abbrev", "--ita-invisible-in-index"];
  const first = await tryGit(cwd, [...args, "HEAD", "--"]);
  let output = first.stdout;
  if (first.code !== 0) {
    const [emptyTree = ""] = lines(await runGit(cwd, ["hash-object", "-t", "tree", "--stdin"]));
    const hasHead = (await tryGit(cwd, ["rev-parse", "-q", "--verify", "HEAD"])).code === 0;
    output = await runGit(cwd, [...args, hasHead ? "HEAD" : emptyTree, "--"]);
  }
  const parts = fields(output);
  const changes: StagedChange[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const [oldMode = "", newMode = "", oldOid = "", newOid = "", status] = (parts[at] ?? "").slice(1).split(" ");
    const entry = (mode: string, oid: string): FileEntry | undefined => (isNullOid(oid) ? undefined : { mode, oid });
    changes.push({
      path: parts[at + 1] ?? "",
      before: entry(oldMode, oldOid),
      after: entry(newMode, newOid),
      unmerged: status === "U",
    });
  }
  return changes;
}

export interface IndexEntry extends FileEntry {
  /** Left out of a sparse checkout. */
  readonly skipped: boolean;
}

export async function indexEntries(repository: Repository): Promise<Map<string, IndexEntry>> {
  const entries = new Map<string, IndexEntry>();
  for (const line of fields(await repository.run(["ls-files", "-z", "--stage", "-t"]))) {
    const tab = line.indexOf("\t");
    const [tag, mode = "", oid = ""] = line.slice(0, tab).split(" ");
    entries.set(line.slice(tab + 1), { mode, oid, skipped: tag === "S" });
  }
  return entries;
}

export async function untrackedFiles(repository: Repository): Promise<string[]> {
  return fields(await repository.run(["ls-files", "-z", "--others", "--exclude-standard"]));
}

/** For each conflict that was resolved since the last merge, the other side's blob. */
export async function resolvedConflicts(repository: Repository): Promise<Map<string, string>> {
  const entries = fields(await repository.run(["ls-files", "-z", "--resolve-undo"]));
  return new Map(
    entries.flatMap((line) => {
      const [, oid, path] = /^\d+ (\w+) 3\t(.*)$/s.exec(line) ?? [];
      return oid && path ? [[path, oid] as const] : [];
    }),
  );
}

/** Whether git re-encodes this path between the working tree and the repository. */
export async function isReencoded(repository: Repository, path: string): Promise<boolean> {
  const value = fields(await repository.run(["check-attr", "-z", "working-tree-encoding", "--", path]))[2];
  return value !== "unspecified" && value !== "unset";
}

export function assertIndexFree(repository: Repository): void {
  const lock = `${resolve(repository.root, process.env.GIT_INDEX_FILE ?? join(repository.gitDirectory, "index"))}.lock`;
  if (existsSync(lock)) throw lockHeld(lock);
}

export interface IndexWrite {
  readonly path: string;
  /** Undefined removes the path. */
  readonly bytes: Uint8Array | undefined;
  readonly mode?: string | undefined;
}

/** `git commit PATH` commits a temporary index, and afterwards makes index.lock the real one. That one is last. */
function indexesInUse(repository: Repository): Record<string, string>[] {
  const isPartial = /^next-index-.*\.lock$/.test(basename(process.env.GIT_INDEX_FILE ?? ""));
  const pending = join(repository.gitDirectory, "index.lock");
  return isPartial && existsSync(pending) ? [{}, { GIT_INDEX_FILE: pending }] : [{}];
}

/** Stages exact bytes, with no filter, in one step. */
export async function stageBytes(
  repository: Repository,
  writes: readonly IndexWrite[],
  hashLength: number,
): Promise<void> {
  if (writes.length === 0) return;
  const oids = await importBlobs(
    repository,
    writes.flatMap(({ bytes }) => (bytes ? [bytes] : [])),
  );
  let next = 0;
  const input = writes
    .map(
      ({ path, bytes, mode }) =>
        `${bytes ? `${mode ?? "100644"} ${oids[next++]}` : `0 ${"0".repeat(hashLength)}`}\t${path}\0`,
    )
    .join("");

  // An entry written anew loses its skip-worktree bit, and the absent file would then show as deleted.
  const absent = writes.filter(({ path, bytes }) => bytes && !existsSync(join(repository.root, path)));
  const before = absent.length > 0 ? await indexEntries(repository) : undefined;
  const skipped = absent.filter(({ path }) => before?.get(path)?.skipped).map(({ path }) => `${path}\0`);

  for (const env of indexesInUse(repository)) {
    await repository.run(["update-index", "-z", "--index-info"], { input, env });
    if (skipped.length > 0)
      await repository.run(["update-index", "--skip-worktree", "-z", "--stdin"], { input: skipped.join(""), env });
  }
}

/** Stages working files as `git add` would, with the user's filters. A path that is gone is removed. */
export async function stageFiles(repository: Repository, paths: readonly string[]): Promise<void> {
  const input = paths.map((path) => `${path}\0`).join("");
  if (input) await repository.run(["update-index", "--add", "--remove", "-z", "--stdin"], { input });
}

/** Until the index has seen the rewritten files, plumbing and sparse-checkout take them for modified. */
export async function refreshIndex(repository: Repository, paths: readonly string[]): Promise<void> {
  if (paths.length === 0) return;
  const args =
    paths.length > 20 ? ["update-index", "-q", "--unmerged", "--refresh"] : ["add", "--refresh", "--", ...paths];
  // It changes no content, so a failure is harmless.
  await tryGit(repository.root, args, { env: indexesInUse(repository).at(-1) ?? {} });
}
