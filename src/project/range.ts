import { type GitReader, mergeBase } from "../git/index.js";
import { Document, layOutBy, scanUnitIds } from "../memory/index.js";
import { asInputError, InputError } from "../xml/index.js";
import { documentMatcher } from "./config.js";
import { readAhead } from "./context.js";
import { type Revision, resolveCommit, type Source } from "./revision.js";
import {
  type DocumentFiles,
  decodedText,
  differs,
  documentIdIn,
  memoryIn,
  readDocumentFiles,
  readerOf,
} from "./storage.js";

/** `A..B`, `A...B`, or `A` for `A..HEAD`. An empty side is HEAD. */
export async function parseRange(reader: GitReader, range: string): Promise<{ from: string; to: string }> {
  const [, left = "", dots, right = ""] = /^(.*?)(?:(\.{2,3})(.*))?$/s.exec(range) ?? [];
  const [from, to] = await Promise.all(
    [left, right].map(async (name) => (await resolveCommit(reader, name || "HEAD")).oid),
  );
  const base = dots === "..." && from && to ? await mergeBase(reader.root, from, to) : from;
  if (!base || !to) throw new InputError(`the commits of ${range} have no common ancestor`, "Use two dots.");
  return { from: base, to };
}

/** The documents of `revision` whose units are not what they were at `from`. Moving or re-wrapping is no change. */
export async function changedSince(revision: Revision, from: string): Promise<string[]> {
  const { reader, config, book, files } = revision;
  const before = await reader.files(from);
  const candidates = revision.paths.filter((path) => differs(path, before, files));
  const removed = candidates.some((path) => !before.has(path))
    ? [...before.keys()].filter((path) => !files.has(path)).filter(documentMatcher(config))
    : [];

  const readOld = (path: string): Promise<DocumentFiles> => readDocumentFiles(path, readerOf(reader, before));
  const oldPaths = new Map<string | undefined, string>();
  for await (const [path, stored] of readAhead(removed, readOld)) {
    oldPaths.set(documentIdIn(memoryIn(stored, config)), path);
  }

  const hasChanged = async ({ path, id, annotated, stale }: Source): Promise<boolean> => {
    const stored = await readOld(before.has(path) ? path : (oldPaths.get(id) ?? path));
    if (!stored.source) return true;
    // New IDs settle it. Equal ones do not, since either side may have been committed without the hook.
    const oldIds = scanUnitIds(decodedText(memoryIn(stored, config) ?? Buffer.alloc(0)));
    if (!stale && oldIds.join() !== annotated.identities.map((each) => each.id).join()) return true;
    const { plain } = new Document(stored.source, path);
    const { units } = await layOutBy(book, plain, config.sourceLanguage, annotated.header.adopted);
    const canonical = (list: readonly { canonical: string }[]): string => list.map((unit) => unit.canonical).join("\0");
    return canonical(units) !== canonical(annotated.layout.units);
  };
  revision.keepDocuments();
  const changed: string[] = [];
  for await (const source of revision.sources(candidates)) {
    // What could not be read then has changed since.
    if (await hasChanged(source).catch(asInputError)) changed.push(source.path);
  }
  return changed;
}
