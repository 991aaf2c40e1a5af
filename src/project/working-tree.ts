import { createHash } from "node:crypto";
import { join } from "node:path";
import { type IndexEntry, indexEntries, isRegularFile, type Repository, untrackedFiles } from "../git/index.js";
import { type Config, documentMatcher, readConfig } from "./config.js";
import { isRegular, readIfExists, readRegularFile } from "./files.js";
import { refuseLocalisationTree } from "./localisation-tree.js";
import { openRuleBook, type ProjectRuleBook } from "./rule-book.js";

export interface WorkingTree {
  readonly config: Config;
  readonly book: ProjectRuleBook;
  readonly index: ReadonlyMap<string, IndexEntry>;
  /** Tracked or not ignored. A tracked one may be missing from disk. */
  readonly documents: readonly string[];
  /** Untracked folders that look like the output of `export` or `strip`, and are left out of `documents`. */
  readonly copies: readonly string[];
  /** Tracked or not ignored, documents or not. */
  readonly paths: readonly string[];
  /** The rules files that `book` has read so far. */
  readonly rulesFiles: ReadonlySet<string>;
  isDocument(path: string): boolean;
  exists(path: string): boolean;
  read(path: string): Buffer | undefined;
}

/** Folders that repeat the paths of most tracked documents, and of at least three. */
function findCopiedTrees(tracked: readonly string[], untracked: readonly string[]): string[] {
  const known = new Set(tracked);
  const counts = new Map<string, number>();
  for (const path of untracked) {
    for (let at = path.indexOf("/") + 1; at > 0; at = path.indexOf("/", at) + 1) {
      if (known.has(path.slice(at))) counts.set(path.slice(0, at), (counts.get(path.slice(0, at)) ?? 0) + 1);
    }
  }
  return [...counts].filter(([, count]) => count >= Math.max(3, 0.8 * known.size)).map(([folder]) => folder);
}

export async function openWorkingTree(repository: Repository): Promise<WorkingTree> {
  const { root } = repository;
  const [index, untracked] = await Promise.all([indexEntries(repository), untrackedFiles(repository)]);
  refuseLocalisationTree(index.keys());
  const config = readConfig(root);
  const paths = [
    ...[...index].filter(([, entry]) => isRegularFile(entry.mode)).map(([path]) => path),
    ...untracked,
  ].sort();
  const book = openRuleBook(config, async (path) => {
    const entry = index.get(path);
    if (entry?.skipped) return repository.read(entry.oid);
    return readIfExists(join(root, path));
  });
  const isDocument = documentMatcher(config);
  const copies = findCopiedTrees([...index.keys()].filter(isDocument), untracked.filter(isDocument));
  const documents = paths.filter(
    (path) => isDocument(path) && (index.has(path) || !copies.some((folder) => path.startsWith(folder))),
  );
  const exists = (path: string): boolean => isRegular(join(root, path));
  return {
    config,
    book,
    index,
    documents,
    copies,
    paths,
    get rulesFiles() {
      return new Set([...book.filesRead.keys()].filter((path) => !index.get(path)?.skipped));
    },
    isDocument,
    exists,
    read: (path) => readRegularFile(join(root, path)),
  };
}

/** The object ID that git would give these bytes. `like` is any other of the same repository. */
export const blobId = (bytes: Uint8Array, like: string): string =>
  createHash(like.length === 64 ? "sha256" : "sha1")
    .update(`blob ${bytes.length}\0`)
    .update(bytes)
    .digest("hex");

export const isBlob = (bytes: Uint8Array, oid: string | undefined): boolean =>
  oid !== undefined && blobId(bytes, oid) === oid;
