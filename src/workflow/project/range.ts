import { createHash } from "node:crypto";
import { type GitReader, mergeBase } from "../../git/index.js";
import { Document, layOut, scanDocumentId } from "../../memory/index.js";
import { asInputError, InputError } from "../../xml/index.js";
import { documentMatcher } from "./config.js";
import { readAhead } from "./context.js";
import { type Revision, resolveCommit } from "./revision.js";
import { memoryIn, placesOf, readerOf, readStored, textOf } from "./storage.js";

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
  const differs = (path: string): boolean =>
    placesOf(path).some((each) => before.get(each)?.oid !== files.get(each)?.oid);
  const candidates = revision.paths.filter(differs);
  const removed = candidates.some((path) => !before.has(path))
    ? [...before.keys()].filter((path) => !files.has(path)).filter(documentMatcher(config))
    : [];

  const signatures = new Map<string, { keys: string; annotated: boolean; id: string | undefined }>();
  const olds = [...candidates.filter((path) => before.has(path)), ...removed];
  for await (const [path, stored] of readAhead(olds, (each) => readStored(each, readerOf(reader, before)))) {
    try {
      const document = new Document(stored.source ?? Buffer.alloc(0), path);
      const { units } = layOut(document.plain, await book.rulesFor(document.plain, config.sourceLanguage));
      const memory = memoryIn(stored, config);
      signatures.set(path, {
        keys: signatureOf(units),
        annotated: memory !== undefined,
        id: memory && scanDocumentId(textOf(memory)),
      });
    } catch (error) {
      // What could not be read then has changed since.
      asInputError(error);
    }
  }
  const moved = new Map(removed.flatMap((path) => signatures.get(path) ?? []).map((each) => [each.id, each]));
  const changed: string[] = [];
  for await (const { path, id, annotated, recorded } of revision.sources(candidates)) {
    const old = signatures.get(path) ?? moved.get(id);
    const firstAnnotated = !old?.annotated && recorded?.isAnnotated;
    if (firstAnnotated || old?.keys !== signatureOf(annotated.layout.units)) changed.push(path);
  }
  return changed;
}

const signatureOf = (units: readonly { key: string }[]): string =>
  createHash("sha256")
    .update(units.map((unit) => unit.key).join("\0"))
    .digest("base64");
