import { posix } from "node:path";
import { type FileEntry, isRegularFile } from "../git/index.js";
import { canonicalLanguage } from "../rules/index.js";
import { documentMatcher, globMatcher } from "./config.js";
import { targetPaths, translationMatcher } from "./paths.js";
import type { Revision } from "./revision.js";

/** What an export holds besides the documents: images and the like, a language's own versions of them, and links. */

const LINK = "120000";
/** As many links in a row as Linux follows. */
const MOST_LINKS = 40;

/** Where a path leads within the commit, or undefined if it leaves the repository or goes round in a circle. */
async function follow({ files, reader }: Revision, path: string): Promise<string | undefined> {
  const rest = path.split("/");
  let [at, links] = [".", 0];
  for (let part = rest.shift(); part !== undefined; part = rest.shift()) {
    const next = posix.join(at, part);
    if (next === "..") return undefined;
    const entry = files.get(next);
    if (entry?.mode !== LINK) {
      at = next;
      continue;
    }
    const target = (await reader.read(entry.oid)).toString();
    if (++links > MOST_LINKS || posix.isAbsolute(target)) return undefined;
    rest.unshift(...target.split("/"));
  }
  return at;
}

/** The regular files that a path stands for, each by the name that it has there and its real one. */
async function filesBehind(
  revision: Revision,
  path: string,
  passed: readonly string[] = [],
): Promise<[string, string][]> {
  const real = await follow(revision, path);
  if (real === undefined || real === "." || passed.includes(real)) return [];
  const entry = revision.files.get(real);
  if (entry) return isRegularFile(entry.mode) ? [[path, real]] : [];
  const inside = [...revision.files.keys()].filter((each) => each.startsWith(`${real}/`));
  const found = inside.map((each) => filesBehind(revision, path + each.slice(real.length), [...passed, real]));
  return (await Promise.all(found)).flat();
}

export interface Asset {
  /** The committed file that has the content. */
  readonly from: string;
  readonly entry: FileEntry;
}

export interface AssetPlan {
  /** By their paths among the sources. */
  readonly assets: ReadonlyMap<string, Asset>;
  /** A link's path → the document that it leads to. */
  readonly linkedDocuments: ReadonlyMap<string, string>;
  /** The places of the language's files that are only copies of a source file, as it is or as it was. */
  readonly copies: ReadonlySet<string>;
  readonly warnings: readonly string[];
}

function wantedBy(revision: Revision, globs: readonly string[] | undefined): (path: string) => boolean {
  if (!globs) return () => false;
  if (globs.length > 0) return globMatcher(globs);
  const topOf = (path: string): string => path.slice(0, path.indexOf("/") + 1);
  const tops = new Set(revision.paths.map(topOf));
  return (path) => !/(^|\/)\./.test(path) && (tops.has("") || tops.has(topOf(path)));
}

/** Whether the language's file is a mere copy of the source's, or its own, and then whether the source moved on. */
async function standingOf(
  { reader, commit, files }: Revision,
  source: string,
  target: string,
): Promise<"copy" | "own" | "behind"> {
  const oid = files.get(target)?.oid;
  if (files.get(source)?.oid === oid) return "copy";
  const [versions, own] = [await reader.history(commit.oid, source), await reader.history(commit.oid, target)];
  if (versions.some((each) => each.oid === oid)) return "copy";
  const made = own.findLast((each) => each.oid === oid);
  // The source as the translator last saw it.
  for (const version of made ? versions.toReversed() : []) {
    if (made && (await reader.isAncestor(version.commit, made.commit)))
      return version.oid === files.get(source)?.oid ? "own" : "behind";
  }
  return "own";
}

/** `globs` as in `export --assets`. Without them, only links that stand for documents are followed. */
export async function planAssets(
  revision: Revision,
  language: string,
  globs: readonly string[] | undefined,
): Promise<AssetPlan> {
  const { config, files } = revision;
  const [isWanted, isDocument] = [wantedBy(revision, globs), documentMatcher(config)];
  const translationOf = translationMatcher(config.paths, config.targetLanguages);
  const targetPathOf = targetPaths(config.paths, language, [...files.keys()]);
  const assets = new Map<string, Asset>();
  const linkedDocuments = new Map<string, string>();
  const copies = new Set<string>();
  const warnings: string[] = [];

  const take = async (path: string, from: string): Promise<void> => {
    const isPlain = isRegularFile(files.get(from)?.mode ?? "");
    const found = isPlain ? [[from, from] as const] : await filesBehind(revision, from);
    if (found.length === 0)
      warnings.push(`${from} was left out: it is a submodule, or a link that leads to no committed file.`);
    for (const [name, real] of found) {
      const [to, entry] = [path + name.slice(from.length), files.get(real)];
      if (revision.has(real)) linkedDocuments.set(to, real);
      else if (entry) assets.set(to, { from: real, entry });
    }
  };

  const localised = new Map<string, string>();
  for (const path of files.keys()) {
    if (revision.has(path) || path.startsWith(".xmltm")) continue;
    const translation = translationOf(path);
    if (!translation) {
      if (isWanted(path) || isDocument(path)) await take(path, path);
      continue;
    }
    const { source } = translation;
    const isOurs = targetPathOf(source) === path || translation.language === canonicalLanguage(language);
    if (isOurs && !isDocument(source)) localised.set(source, path);
  }
  for (const [source, target] of localised) {
    const standing = files.has(source) ? await standingOf(revision, source, target) : "own";
    if (standing === "behind")
      warnings.push(`${source} has changed since ${target} was made from it. Have it updated.`);
    if (standing === "copy") copies.add(target);
    else if (isWanted(source)) await take(source, target);
  }
  return { assets, linkedDocuments, copies, warnings };
}
