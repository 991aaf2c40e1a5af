import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { crc32 } from "node:zlib";
import { InputError } from "../xml/index.js";
import { readQuietly } from "./cache.js";
import { ChangeLog } from "./change-log.js";
import { firstParents, reachesEveryRoot } from "./first-parents.js";
import { ObjectStream } from "./object-stream.js";
import { AS_COMMITTED, fields, lines, type RunOptions, runGit, tryGit } from "./process.js";
import type {
  Commit,
  CommitSummary,
  FileEntry,
  Files,
  FileVersion,
  GitReader,
  HistoryKind,
  LineCommit,
  Removal,
} from "./reader.js";

/** More paths than this could overflow a Windows command line, and a full listing is as quick by then. */
const MOST_PATHS = 60;

interface History {
  readonly log: ChangeLog;
  readonly present: ReadonlySet<string> | undefined;
}

export const notARepository = (cwd: string): InputError =>
  new InputError(`${cwd} is not inside a git working tree`, "Change to your repository, or run git init.");

/** A repository, through the git program. */
export class Repository implements GitReader {
  readonly cacheDirectory: string;
  private objects: ObjectStream | undefined;
  private readonly logs = new Map<string, Promise<History>>();
  private readonly logged = new Set<HistoryKind>();
  private readonly ancestry = new Map<string, Promise<boolean>>();

  private constructor(
    readonly root: string,
    readonly gitDirectory: string,
    /** Shared by all linked worktrees. */
    readonly commonDirectory: string,
  ) {
    this.cacheDirectory = join(gitDirectory, "xmltm-cache");
  }

  static async open(cwd: string): Promise<Repository> {
    const { code, stdout, stderr } = await tryGit(cwd, [
      "rev-parse",
      "--show-toplevel",
      "--absolute-git-dir",
      "--path-format=absolute",
      "--git-common-dir",
    ]);
    const [root, gitDirectory, common] = lines(stdout);
    if (stderr.includes("dubious ownership")) throw new InputError(stderr.trim(), "Do as git says, then try again.");
    if (code !== 0 || !root || !gitDirectory || !common) throw notARepository(cwd);
    return new Repository(resolve(root), resolve(gitDirectory), resolve(common));
  }

  run(args: readonly string[], options?: RunOptions): Promise<Buffer> {
    return runGit(this.root, args, options);
  }

  /** By object ID or expression, such as `HEAD:path`. */
  async lookUp(name: string): Promise<Buffer | undefined> {
    return (await this.object(name))?.bytes;
  }

  private object(name: string): ReturnType<ObjectStream["read"]> {
    this.objects ??= new ObjectStream(this.root);
    return this.objects.read(name);
  }

  async read(oid: string): Promise<Buffer> {
    const bytes = await this.lookUp(oid);
    if (!bytes)
      throw new InputError(`the git object ${oid} is missing`, "Run git fetch, or git fsck if it stays missing.");
    return bytes;
  }

  async resolve(revision: string): Promise<Commit | undefined> {
    // cat-file dies, and takes all reads with it, on an upstream or reflog entry that does not exist.
    const name = revision.includes("@{")
      ? lines((await tryGit(this.root, ["rev-parse", "-q", "--verify", "--end-of-options", revision])).stdout)[0]
      : revision;
    const found = name ? await this.object(`${name}^{commit}`) : undefined;
    const seconds = found && /^committer .* (\d+) [-+]\d+$/m.exec(found.bytes.toString("latin1"))?.[1];
    return found && { oid: found.oid, date: new Date(Number(seconds ?? 0) * 1000) };
  }

  async describe(commits: readonly string[]): Promise<Map<string, CommitSummary>> {
    if (commits.length === 0) return new Map();
    const args = ["rev-list", "--stdin", "--no-walk=unsorted", "--format=%H%x00%an%x00%aI%x00%s"];
    const records = lines(await this.run(args, { input: `${commits.join("\n")}\n` })).filter((line) =>
      line.includes("\0"),
    );
    return new Map(
      records.map((line) => {
        const [commit = "", author = "", date = "", subject = ""] = line.split("\0");
        return [commit, { commit, author, date, subject }];
      }),
    );
  }

  async files(commit: string, paths?: readonly string[]): Promise<Files> {
    const files = new Map<string, FileEntry>();
    if (paths?.length === 0) return files;
    const only = paths && paths.length <= MOST_PATHS ? paths : [];
    for (const line of fields(await this.run(["ls-tree", "-r", "-z", "--full-tree", commit, "--", ...only]))) {
      const tab = line.indexOf("\t");
      files.set(line.slice(tab + 1), { mode: line.slice(0, 6), oid: line.slice(line.indexOf(" ", 7) + 1, tab) });
    }
    return files;
  }

  async remoteTips(branch: string): Promise<string[]> {
    const refs = lines(await this.run(["for-each-ref", "--format=%(refname:lstrip=2) %(objectname)", "refs/remotes"]))
      .map((line) => line.split(" "))
      .filter(([name = ""]) => name.slice(name.indexOf("/") + 1) === branch);
    return refs
      .sort(([a], [b]) => Number(b === `origin/${branch}`) - Number(a === `origin/${branch}`))
      .map(([, oid = ""]) => oid);
  }

  isAncestor(ancestor: string, descendant: string): Promise<boolean> {
    if (ancestor === descendant) return Promise.resolve(true);
    const key = `${ancestor} ${descendant}`;
    const answer =
      this.ancestry.get(key) ??
      tryGit(this.root, [AS_COMMITTED, "merge-base", "--is-ancestor", ancestor, descendant]).then(
        ({ code }) => code === 0,
      );
    this.ancestry.set(key, answer);
    return answer;
  }

  async mergeBase(a: string, b: string): Promise<string | undefined> {
    return lines((await tryGit(this.root, [AS_COMMITTED, "merge-base", "--all", a, b])).stdout).sort()[0];
  }

  async history(tip: string, path: string, kind?: HistoryKind): Promise<FileVersion[]> {
    const { log, present } = await this.logOf(tip, kind);
    return log.versions(path).filter(({ oid }) => present?.has(oid) ?? true);
  }

  async removedBy(tip: string, commit: string): Promise<Removal[]> {
    const { log, present } = await this.logOf(tip);
    return log.removedBy(commit).filter(({ oid }) => present?.has(oid) ?? true);
  }

  firstParents(tip: string, known: ReadonlySet<string>): AsyncIterable<LineCommit> {
    return firstParents(this, tip, known);
  }

  async hasAllHistory(tip: string): Promise<boolean> {
    return (await reachesEveryRoot(this, tip)) && (await this.presentObjects()) === undefined;
  }

  private logOf(tip: string, kind: HistoryKind = "sources"): Promise<History> {
    const loading = this.logs.get(tip) ?? this.loadLog(tip, kind);
    this.logs.set(tip, loading);
    return loading;
  }

  private async loadLog(tip: string, kind: HistoryKind): Promise<History> {
    // Only the first tip asked for is cached: it is the line being worked on.
    const save = !this.logged.has(kind);
    this.logged.add(kind);
    const boundary = String(crc32(readQuietly(join(this.commonDirectory, "shallow")) ?? ""));
    const log = await ChangeLog.load(this.root, tip, join(this.cacheDirectory, `changes-of-${kind}-1`), boundary, save);
    return { log, present: await this.presentObjects() };
  }

  /** In a partial clone, the objects that can be read without the network. Undefined in a complete one. */
  async presentObjects(): Promise<ReadonlySet<string> | undefined> {
    let packs: string[] = [];
    try {
      packs = readdirSync(join(this.commonDirectory, "objects", "pack"));
    } catch {
      // No pack folder, so no promisor pack.
    }
    if (!packs.some((name) => name.endsWith(".promisor"))) return undefined;
    return new Set(
      lines(await this.run(["cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)"])),
    );
  }

  close(): void {
    this.objects?.close();
    this.objects = undefined;
  }
}
