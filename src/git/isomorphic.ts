import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import git, { type ReadCommitResult } from "isomorphic-git";
import { InputError } from "../xml/index.js";
import {
  type BlobChange,
  type Commit,
  type CommitSummary,
  type FileEntry,
  type Files,
  type FileVersion,
  type GitReader,
  isRegularFile,
  type LineCommit,
  type Removal,
} from "./reader.js";
import { notARepository } from "./repository.js";

const readLine = (file: string): string | undefined =>
  fs.existsSync(file) ? fs.readFileSync(file, "utf8").trim() : undefined;

/** A repository read without the git program, for images that have none. */
export class IsomorphicReader implements GitReader {
  readonly cacheDirectory: string;
  private readonly base: { fs: typeof fs; gitdir: string; cache: object };
  private readonly commits = new Map<string, Promise<{ tree: string; parent: string[] } | undefined>>();
  private readonly lineages = new Map<string, Promise<string[]>>();
  private readonly trees = new Map<string, Promise<Map<string, FileEntry>>>();

  private constructor(
    readonly root: string,
    private readonly gitDirectory: string,
  ) {
    this.cacheDirectory = join(gitDirectory, "xmltm-cache");
    this.base = { fs, gitdir: resolve(gitDirectory, readLine(join(gitDirectory, "commondir")) ?? "."), cache: {} };
    if (
      /^\s*(objectformat\s*=\s*sha256|refstorage\s*=\s*reftable)/im.test(
        readLine(join(this.base.gitdir, "config")) ?? "",
      )
    ) {
      throw new InputError("a SHA-256 or reftable repository cannot be read without the git program", "Install git.");
    }
  }

  static open(cwd: string): IsomorphicReader {
    for (let root = fs.realpathSync(cwd); ; root = dirname(root)) {
      const marker = join(root, ".git");
      const stats = fs.statSync(marker, { throwIfNoEntry: false });
      if (stats)
        return new IsomorphicReader(
          root,
          stats.isFile() ? resolve(root, readLine(marker)?.replace(/^gitdir: /, "") ?? "") : marker,
        );
      if (dirname(root) === root) throw notARepository(cwd);
    }
  }

  /** Takes names, abbreviated IDs and the suffixes `~n` and `^n`. */
  async resolve(revision: string): Promise<Commit | undefined> {
    const [, name = "", steps = ""] = /^(.*?)((?:[~^]\d*)*)$/s.exec(revision) ?? [];
    // A linked worktree has its own HEAD and shares all other refs.
    const ref =
      name === "HEAD" || name === "@" ? (readLine(join(this.gitDirectory, "HEAD"))?.replace(/^ref: /, "") ?? "") : name;
    try {
      const oid = await git
        .resolveRef({ ...this.base, ref })
        .catch(() => git.expandOid({ ...this.base, oid: /^[0-9a-f]{4,}$/.test(ref) ? ref : "-" }));
      let found = await git.readCommit({ ...this.base, oid });
      for (const [, sign, digits] of steps.matchAll(/([~^])(\d*)/g)) {
        const number = digits ? Number(digits) : 1;
        for (let left = sign === "~" ? number : Math.min(1, number); left > 0; left--) {
          found = await git.readCommit({
            ...this.base,
            oid: found.commit.parent[sign === "~" ? 0 : number - 1] ?? "-",
          });
        }
      }
      return { oid: found.oid, date: new Date(found.commit.committer.timestamp * 1000) };
    } catch (error) {
      if (error instanceof git.Errors.NotFoundError || error instanceof git.Errors.AmbiguousError) return undefined;
      throw error;
    }
  }

  async describe(commits: readonly string[]): Promise<Map<string, CommitSummary>> {
    const summaries = new Map<string, CommitSummary>();
    for (const oid of commits) {
      const { author, message } = (await git.readCommit({ ...this.base, oid })).commit;
      // The offset is in minutes behind UTC.
      const local = new Date((author.timestamp - 60 * author.timezoneOffset) * 1000).toISOString().slice(0, 19);
      const offset = new Date(Math.abs(author.timezoneOffset) * 60_000).toISOString().slice(11, 16);
      const date = `${local}${author.timezoneOffset > 0 ? "-" : "+"}${offset}`;
      const subject = (message.trim().split(/\n\s*\n/)[0] ?? "").replace(/\s*\n/g, " ");
      summaries.set(oid, { commit: oid, author: author.name, date, subject });
    }
    return summaries;
  }

  private tree(oid: string): Promise<Map<string, FileEntry>> {
    const entries =
      this.trees.get(oid) ??
      git.readTree({ ...this.base, oid }).then(({ tree }) => new Map(tree.map((entry) => [entry.path, entry])));
    this.trees.set(oid, entries);
    return entries;
  }

  async files(commit: string): Promise<Files> {
    const files = new Map<string, FileEntry>();
    const visit = async (tree: string, prefix: string): Promise<void> => {
      for (const [name, { mode, oid }] of await this.tree(tree)) {
        if (mode === "040000") await visit(oid, `${prefix}${name}/`);
        else files.set(prefix + name, { mode, oid });
      }
    };
    await visit(commit, "");
    return files;
  }

  async read(oid: string): Promise<Buffer> {
    try {
      return Buffer.from((await git.readBlob({ ...this.base, oid })).blob);
    } catch (error) {
      if (!(error instanceof git.Errors.NotFoundError)) throw error;
      throw new InputError(`the git object ${oid} is missing`, "Use a complete clone, or install git.");
    }
  }

  async remoteTips(branch: string): Promise<string[]> {
    const refs = (await git.listRefs({ ...this.base, filepath: "refs/remotes" })).filter(
      (ref) => ref.slice(ref.indexOf("/") + 1) === branch,
    );
    refs.sort((a, b) => Number(b === `origin/${branch}`) - Number(a === `origin/${branch}`));
    return Promise.all(refs.map((ref) => git.resolveRef({ ...this.base, ref: `refs/remotes/${ref}` })));
  }

  /** Undefined beyond the edge of a shallow clone. */
  private commit(oid: string): Promise<{ tree: string; parent: string[] } | undefined> {
    const found =
      this.commits.get(oid) ??
      git.readCommit({ ...this.base, oid }).then(
        ({ commit }) => commit,
        () => undefined,
      );
    this.commits.set(oid, found);
    return found;
  }

  /** All ancestors and the commit itself, parents before children. */
  private lineage(tip: string): Promise<string[]> {
    const walk = async (): Promise<string[]> => {
      const [order, seen, stack] = [[] as string[], new Set([tip]), [tip]];
      for (let oid = stack.at(-1); oid; oid = stack.at(-1)) {
        const commit = await this.commit(oid);
        const next = commit?.parent.find((parent) => !seen.has(parent));
        if (next) seen.add(next) && stack.push(next);
        else if (stack.pop() && commit) order.push(oid);
      }
      return order;
    };
    const found = this.lineages.get(tip) ?? walk();
    this.lineages.set(tip, found);
    return found;
  }

  async isAncestor(ancestor: string, descendant: string): Promise<boolean> {
    return ancestor === descendant || (await this.lineage(descendant)).includes(ancestor);
  }

  async mergeBase(a: string, b: string): Promise<string | undefined> {
    const theirs = new Set(await this.lineage(b));
    const common = new Set((await this.lineage(a)).filter((oid) => theirs.has(oid)));
    for (const oid of [...common]) for (const parent of (await this.commit(oid))?.parent ?? []) common.delete(parent);
    return [...common].sort()[0];
  }

  async history(tip: string, path: string): Promise<FileVersion[]> {
    const entries = new Map<string | undefined, FileEntry | undefined>();
    const versions: FileVersion[] = [];
    for (const oid of await this.lineage(tip)) {
      const commit = await this.commit(oid);
      let entry: FileEntry | undefined = commit && { mode: "040000", oid: commit.tree };
      for (const name of path.split("/"))
        entry = entry?.mode === "040000" ? (await this.tree(entry.oid)).get(name) : undefined;
      entries.set(oid, entry);
      const before = entries.get(commit?.parent[0]);
      if (entry && isRegularFile(entry.mode) && (entry.oid !== before?.oid || entry.mode !== before.mode))
        versions.push({ commit: oid, oid: entry.oid, added: !before });
    }
    return versions;
  }

  async removedBy(_tip: string, commit: string): Promise<Removal[]> {
    const [parent] = (await this.commit(commit))?.parent ?? [];
    if (!parent || !(await this.commit(parent))) return [];
    const [before, after] = [await this.files(parent), await this.files(commit)];
    return [...before].flatMap(([path, { mode, oid }]) =>
      isRegularFile(mode) && !after.has(path) ? { path, oid } : [],
    );
  }

  async *firstParents(tip: string, known: ReadonlySet<string>): AsyncGenerator<LineCommit> {
    for (let oid: string | undefined = tip; oid !== undefined && !known.has(oid); ) {
      const { commit }: ReadCommitResult = await git.readCommit({ ...this.base, oid });
      const [parent] = commit.parent;
      const before = parent === undefined ? undefined : await this.commit(parent);
      const date = new Date(commit.committer.timestamp * 1000);
      const isEdge = parent !== undefined && !before;
      const changes = isEdge ? undefined : await this.compare(before?.tree, commit.tree, "");
      yield { oid, date, parent: before && parent, changes };
      oid = before && parent;
    }
  }

  private async compare(from: string | undefined, to: string | undefined, prefix: string): Promise<BlobChange[]> {
    if (from === to) return [];
    const [olds, news] = await Promise.all([from, to].map((oid) => (oid ? this.tree(oid) : undefined)));
    const changes: BlobChange[][] = [];
    for (const name of new Set([...(olds?.keys() ?? []), ...(news?.keys() ?? [])])) {
      const sides = [olds?.get(name), news?.get(name)];
      const [before, after] = sides.map((entry) => (entry && isRegularFile(entry.mode) ? entry.oid : undefined));
      const [oldTree, newTree] = sides.map((entry) => (entry?.mode === "040000" ? entry.oid : undefined));
      if (before !== after) changes.push([{ path: prefix + name, before, after }]);
      if (oldTree !== newTree) changes.push(await this.compare(oldTree, newTree, `${prefix}${name}/`));
    }
    // Along a long line, the trees of a large folder would fill the heap.
    if (to) this.trees.delete(to);
    return changes.flat();
  }

  async hasAllHistory(tip: string): Promise<boolean> {
    const all = new Set(await this.lineage(tip));
    for (const oid of all) if ((await this.commit(oid))?.parent.some((parent) => !all.has(parent))) return false;
    return true;
  }

  close(): void {
    this.trees.clear();
  }
}
