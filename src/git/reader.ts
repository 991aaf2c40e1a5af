export interface FileEntry {
  readonly oid: string;
  readonly mode: string;
}

export type Files = ReadonlyMap<string, FileEntry>;

/** A path as one commit left it. */
export interface FileVersion {
  readonly commit: string;
  readonly oid: string;
  /** Whether the commit's first parent had no such file. */
  readonly added: boolean;
}

export interface Removal {
  readonly path: string;
  /** The blob that it had. */
  readonly oid: string;
}

export interface Commit {
  readonly oid: string;
  readonly date: Date;
}

export interface CommitSummary {
  readonly commit: string;
  readonly author: string;
  /** ISO 8601. */
  readonly date: string;
  readonly subject: string;
}

/** The blobs that a regular file had. Undefined where there was none. */
export interface BlobChange {
  readonly path: string;
  readonly before: string | undefined;
  readonly after: string | undefined;
}

export interface LineCommit extends Commit {
  /** The first one. */
  readonly parent: string | undefined;
  /** Against the first parent. Undefined where a shallow clone lacks that. */
  readonly changes: readonly BlobChange[] | undefined;
}

/** The two histories share no commit, so each has a cache of its own. The default is the sources'. */
export type HistoryKind = "sources" | "translations";

/** All that the read-only commands need. The git program and isomorphic-git both implement it. */
export interface GitReader {
  /** The top of the working tree. */
  readonly root: string;
  /** A folder for files that can be deleted at any time. */
  readonly cacheDirectory: string;
  resolve(revision: string): Promise<Commit | undefined>;
  describe(commits: readonly string[]): Promise<Map<string, CommitSummary>>;
  /** Every file, or at least those among or inside `paths`. */
  files(commit: string, paths?: readonly string[]): Promise<Files>;
  read(oid: string): Promise<Buffer>;
  /** The commits of the branch of this name on each remote, `origin` first. */
  remoteTips(branch: string): Promise<string[]>;
  /** A commit is its own ancestor. */
  isAncestor(ancestor: string, descendant: string): Promise<boolean>;
  /** The nearest common ancestor. Of several, the same one in either order. */
  mergeBase(a: string, b: string): Promise<string | undefined>;
  /** The versions of a path up to `tip` that this clone has, ancestors first. */
  history(tip: string, path: string, kind?: HistoryKind): Promise<FileVersion[]>;
  /** The files that an ancestor of `tip` deleted, as far as this clone has them. */
  removedBy(tip: string, commit: string): Promise<Removal[]>;
  /** `tip` and its first parents, newest first, stopping short of any in `known`. */
  firstParents(tip: string, known: ReadonlySet<string>): AsyncIterable<LineCommit>;
  /** Whether every ancestor is here, with its files. */
  hasAllHistory(tip: string): Promise<boolean>;
  close(): void;
}

/** Links and submodules are not documents. */
export const isRegularFile = (mode: string): boolean => mode.startsWith("100");
