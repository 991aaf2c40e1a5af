import { join, posix } from "node:path";
import { type FileVersion, type GitReader, readCache, writeCache } from "../../git/index.js";
import {
  checksum,
  currentVersion,
  Document,
  joinLedgers,
  type Ledger,
  type Memory,
  scanVersion,
} from "../../memory/index.js";
import { attempt, defined, detached, InputError } from "../../xml/index.js";
import { readAhead } from "../read-ahead.js";
import { decodedText, documentIdIn, documentOf, placesOf } from "../storage.js";

/** What a path's history says. A revert puts counters back, so HEAD alone cannot tell which IDs were given out. */

/** All that a ledger is made from. */
export type HistoryReader = Pick<GitReader, "cacheDirectory" | "read" | "isAncestor" | "history" | "removedBy">;

/** A history shorter than this is scanned as fast as a cache is read. */
const WORTH_CACHING = 8;

interface Cached {
  readonly versions: readonly string[];
  readonly ledgers: [string, Ledger][];
}

function readScanned(file: string, names: readonly string[]): Cached | undefined {
  try {
    const cached = JSON.parse(readCache(file)?.toString() ?? "") as Cached;
    return cached.versions.every((name, index) => name === names[index]) ? cached : undefined;
  } catch {
    return undefined;
  }
}

async function scanHistory(
  reader: HistoryReader,
  stored: string,
  versions: readonly FileVersion[],
): Promise<Map<string, Ledger>> {
  const file = join(reader.cacheDirectory, "ledgers-1", checksum(stored));
  const names = versions.map(({ commit, oid }) => commit.slice(0, 16) + oid.slice(0, 16));
  const cached = versions.length >= WORTH_CACHING ? readScanned(file, names) : undefined;
  const ledgers = new Map(cached?.ledgers);
  const known = cached?.versions.length ?? 0;
  let index = known;
  for await (const [{ commit }, bytes] of readAhead(versions.slice(known), ({ oid }) => reader.read(oid))) {
    for (const { ledger, pair, earlier } of scanVersion(ledgers, decodedText(bytes), index++)) {
      // Two branches may give one ID to different texts. Only one line of history doing so is reuse.
      for (const since of earlier)
        if (await reader.isAncestor(defined(versions[since]).commit, commit)) ledger.reused[pair] = true;
    }
  }
  if (versions.length - known >= WORTH_CACHING || (cached && versions.length - known >= 2)) {
    writeCache(file, JSON.stringify({ versions: names, ledgers: [...ledgers] }));
  }
  return ledgers;
}

const documentIds = new WeakMap<HistoryReader, Map<string, string | undefined>>();

/** Every file that has held this document's memory, the present ones first. */
export async function placesThroughRenames(
  reader: HistoryReader,
  tip: string,
  paths: readonly string[],
  documentId: string,
): Promise<Set<string>> {
  const ids = documentIds.get(reader) ?? new Map<string, string | undefined>();
  documentIds.set(reader, ids);
  const idOf = async (oid: string): Promise<string | undefined> => {
    if (!ids.has(oid)) ids.set(oid, detached(documentIdIn(await reader.read(oid)) ?? ""));
    return ids.get(oid);
  };
  const places = new Set(paths.flatMap(placesOf));
  for (const stored of places) {
    for (const { commit, oid, added } of await reader.history(tip, stored)) {
      const removed = added ? await reader.removedBy(tip, commit) : [];
      // A plain source beside its memory has no document ID to look for.
      if (removed.length === 0 || (await idOf(oid)) !== documentId) continue;
      // In a commit that moved many files, the likely one comes first and ends the search.
      const name = posix.basename(stored);
      const likely = removed.filter((each) => each.oid === oid || each.path.endsWith(name));
      for (const each of [...likely, ...removed]) {
        if ((await idOf(each.oid)) !== documentId) continue;
        for (const place of placesOf(documentOf(each.path))) places.add(place);
        break;
      }
    }
  }
  return places;
}

export async function ledgerOf(
  reader: HistoryReader,
  tip: string,
  paths: readonly string[],
  documentId: string,
): Promise<Ledger | undefined> {
  const ledgers: Ledger[] = [];
  for (const stored of await placesThroughRenames(reader, tip, paths, documentId)) {
    const versions = await reader.history(tip, stored);
    const ledger = versions.length > 0 ? (await scanHistory(reader, stored, versions)).get(documentId) : undefined;
    if (ledger) ledgers.push(ledger);
  }
  return joinLedgers(ledgers);
}

/** Undefined for a plain or malformed file. */
export function memoryOf(bytes: Buffer | undefined, path: string): Memory | undefined {
  const memory = bytes && attempt(() => new Document(bytes, path).memory);
  return memory instanceof InputError ? undefined : memory;
}

export const isIntact = (memory: Memory | undefined): boolean =>
  memory?.header !== undefined && memory.units.every((unit) => unit.intact);

/** Its version as a number, or 0. */
export const ageOf = (memory: Memory | undefined): number =>
  memory?.header ? Number.parseFloat(currentVersion(memory.header).version) : 0;

/** Whether a memory was made for this very source. */
export const describes = (memory: Buffer, source: Buffer, path: string): boolean =>
  attempt(() => {
    const held = new Document(memory, path);
    return isIntact(held.memory) && held.plainText === new Document(source, path).plainText;
  }) === true;

export interface IntactVersion {
  readonly commit: string;
  readonly bytes: Buffer;
  readonly memory: Memory;
}

/** The newest memory at this path that no edit without the hook has touched. */
export async function lastIntactVersion(
  reader: GitReader,
  tip: string,
  path: string,
  documentId?: string,
): Promise<IntactVersion | undefined> {
  const found: IntactVersion[] = [];
  for (const stored of placesOf(path)) {
    for await (const [{ commit }, bytes] of readAhead((await reader.history(tip, stored)).toReversed(), ({ oid }) =>
      reader.read(oid),
    )) {
      const id = documentIdIn(bytes);
      const memory = id !== undefined && id === (documentId ?? id) ? memoryOf(bytes, path) : undefined;
      if (!memory || !isIntact(memory)) continue;
      found.push({ commit, bytes, memory });
      break;
    }
  }
  return found.sort((a, b) => ageOf(b.memory) - ageOf(a.memory))[0];
}

/** The first commit in which this path held this document. */
export async function firstCommitWith(
  reader: GitReader,
  tip: string,
  path: string,
  documentId: string,
): Promise<string> {
  for (const stored of placesOf(path)) {
    for await (const [{ commit }, bytes] of readAhead(await reader.history(tip, stored), ({ oid }) =>
      reader.read(oid),
    )) {
      if (documentIdIn(bytes) === documentId) return commit;
    }
  }
  return tip;
}
