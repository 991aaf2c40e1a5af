import { posix } from "node:path";
import { targetPaths } from "../paths.js";
import type { Convention, Examined } from "./examine.js";

/** From examined files to "include" and "exclude". Pure. */

export interface LeftOut {
  readonly path: string;
  readonly reason: string;
}

export const conventionOf = (file: Examined, conventions: readonly Convention[]): Convention | undefined =>
  conventions.find((each) => each.vocabulary === file.vocabulary && targetPaths([each], "de")(file.path));

const parentOf = (path: string): string => posix.dirname(posix.dirname(path));

/** The files that are no documents, each with the reason. */
export function findNonDocuments(files: readonly Examined[], conventions: readonly Convention[]): LeftOut[] {
  const isResource = (file: Examined): boolean => conventionOf(file, conventions)?.ownsParent ?? false;
  const resourceFolders = new Set(files.filter(isResource).map(({ path }) => parentOf(path)));
  const hasKnown = files.some(({ vocabulary }) => vocabulary);
  const rootsWithProse = new Set(files.flatMap(({ root, text, tool }) => (text === "prose" && !tool ? root : [])));
  const reasonFor = (file: Examined): string | undefined => {
    if (file.tool) return file.tool;
    if (isResource(file)) return file.text === "none" ? "no text to translate" : undefined;
    if (resourceFolders.has(parentOf(file.path))) return "other app resource";
    // A broken .dita file is a document to mend. Broken XML of no known kind may be a test's.
    if (file.fault) return /\.(xml|ent)$/i.test(file.path) ? "cannot be read" : undefined;
    // One with no text today is kept if others of its kind have some.
    if (file.text === "prose" || rootsWithProse.has(file.root) || conventionOf(file, conventions)) return undefined;
    if (file.text === "none") return "no text to translate";
    return hasKnown && !file.vocabulary ? "data with no sentence" : undefined;
  };
  return files.flatMap((file) => {
    const reason = reasonFor(file);
    return reason ? { path: file.path, reason } : [];
  });
}

const literal = (path: string): string => path.replace(/[*?[\]{}()!@+|]/g, "\\$&");

/** One glob per extension, under the deepest folder that holds all of that kind. An app's strings go by their name. */
export function globsFor(documents: readonly Examined[], conventions: readonly Convention[], within: string): string[] {
  const named = new Set<string>();
  const folders = new Map<string, string>();
  for (const file of documents) {
    const { path } = file;
    if (conventionOf(file, conventions)?.ownsParent) {
      named.add(`${literal(within)}**/${literal(path.slice(within.length).split("/").slice(-3).join("/"))}`);
      continue;
    }
    let folder = folders.get(posix.extname(path)) ?? path.slice(0, path.lastIndexOf("/") + 1);
    while (!path.startsWith(folder)) folder = folder.slice(0, folder.lastIndexOf("/", folder.length - 2) + 1);
    folders.set(posix.extname(path), folder);
  }
  const globs = [...folders].map(([extension, folder]) => `${literal(folder)}**/*${extension}`);
  return [...[...named].sort(), ...globs.sort()];
}

/** Fewer files than this are excluded one by one, so that a document put beside them later is not missed. */
const LEAST_FOR_GLOB = 5;

/** Globs that leave out `unwanted` and none of `documents`: by folder, by name, or else by path. */
export function exclusionsFor(unwanted: readonly string[], documents: readonly string[]): string[] {
  const globsOf = (path: string): string[] => [
    ...[...path.matchAll(/\//g)].map(({ index }) => literal(path.slice(0, index))),
    `**/${literal(posix.basename(path))}`,
  ];
  const needed = new Set(documents.flatMap(globsOf));
  const counts = new Map<string, number>();
  for (const glob of unwanted.flatMap(globsOf)) if (!needed.has(glob)) counts.set(glob, (counts.get(glob) ?? 0) + 1);
  const isWorthIt = (glob: string): boolean => (counts.get(glob) ?? 0) >= LEAST_FOR_GLOB;
  return [...new Set(unwanted.map((path) => globsOf(path).find(isWorthIt) ?? literal(path)))];
}
