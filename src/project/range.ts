import type { GitReader } from "../git/index.js";
import { Document, layOutBy, scanUnitIds } from "../memory/index.js";
import { asInputError, InputError } from "../xml/index.js";
import { CONFIG_FILE, documentMatcher } from "./config.js";
import { readAhead } from "./read-ahead.js";
import { configIn, isReplayed } from "./replay/line.js";
import { cuttingSettings } from "./replay/rule-history.js";
import { Revision, resolveCommit, type Source } from "./revision.js";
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
  const base = dots === "..." && from && to ? await reader.mergeBase(from, to) : from;
  if (!base || !to) throw new InputError(`the commits of ${range} have no common ancestor`, "Use two dots.");
  return { from: base, to };
}

/** Tells which documents may have other units in one revision than in the other. */
export async function mayDifferBetween(before: Revision, after: Revision): Promise<(path: string) => boolean> {
  // Where no commit holds the memory, new rules change a document without touching any of its files.
  const replay = after.replay ?? before.replay;
  const rulesFiles = (await replay?.state())?.rulesFiles ?? [];
  const rulesDiffer =
    (replay && cuttingSettings(before.config) !== cuttingSettings(after.config)) ||
    rulesFiles.some((path) => differs(path, before.files, after.files));
  return (path) => rulesDiffer || before.has(path) !== after.has(path) || differs(path, before.files, after.files);
}

const canonical = (units: readonly { canonical: string }[]): string => units.map((unit) => unit.canonical).join("\0");

/** The documents of `revision` whose units are not what they were at `from`. Moving or re-wrapping is no change. */
export async function changedSince(revision: Revision, from: string): Promise<string[]> {
  const { reader, config, book, files } = revision;
  const before = await reader.files(from);
  const settings = await configIn(reader, before.get(CONFIG_FILE)?.oid);
  if (isReplayed(settings) || (revision.replay && !(settings instanceof InputError)))
    return changedBetween(await Revision.open(reader, from), revision);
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
    return canonical(units) !== canonical(annotated.layout.units);
  };
  const changed: string[] = [];
  for await (const source of revision.sources(candidates)) {
    // What could not be read then has changed since.
    if (await hasChanged(source).catch(asInputError)) changed.push(source.path);
  }
  return changed;
}

/** Compares text alone: two lines of history that are replayed give the same IDs to different sentences. */
async function changedBetween(before: Revision, after: Revision): Promise<string[]> {
  const changed: string[] = [];
  for await (const { path, id, annotated } of after.sources(
    after.paths.filter(await mayDifferBetween(before, after)),
  )) {
    const find = async (): Promise<Source | undefined> =>
      (await before.find(id, path)) ?? (before.has(path) ? before.source(path) : undefined);
    // What could not be read then has changed since.
    const old = await find().catch(asInputError);
    if (
      !old ||
      old instanceof InputError ||
      canonical(old.annotated.layout.units) !== canonical(annotated.layout.units)
    )
      changed.push(path);
  }
  return changed;
}
