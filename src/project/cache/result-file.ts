import { readdirSync, statSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { readCache, removeCache, writeCache } from "../../git/index.js";

/** A file of results: the length of its JSON, that JSON, and then the bytes of each result. */

export interface Row {
  readonly key: string;
  /** As in `Trace`, but joined: so many small strings would keep the garbage collector busy. */
  readonly reads: string;
  readonly notes: readonly string[];
  readonly value: unknown;
  readonly bytes: Buffer;
}

export interface ResultFile {
  /** Path and digest of each rules file that the results were made with. */
  readonly rules: readonly (readonly [string, string])[];
  readonly rows: readonly Row[];
}

type StoredRow = [key: string, reads: Row["reads"], notes: Row["notes"], value: unknown, length: number];

export const NO_BYTES: Buffer = Buffer.alloc(0);

const MOST_BYTES = 512 * 1024 * 1024;
const MOST_FILES = 400;
const MOST_IDLE_DAYS = 30;

export function readResults(file: string): ResultFile | undefined {
  const data = readCache(file);
  if (!data) return undefined;
  let at = 4 + data.readUInt32LE(0);
  const [rules, stored] = JSON.parse(data.toString("utf8", 4, at)) as [ResultFile["rules"], StoredRow[]];
  const rows = stored.map(([key, reads, notes, value, length]) => {
    at += length;
    return { key, reads, notes, value, bytes: length === 0 ? NO_BYTES : data.subarray(at - length, at) };
  });
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // It will only seem unused.
  }
  return { rules, rows };
}

export function writeResults(file: string, { rules, rows }: ResultFile): void {
  const stored = rows.map(({ key, reads, notes, value, bytes }): StoredRow => [key, reads, notes, value, bytes.length]);
  const [length, json] = [Buffer.alloc(4), Buffer.from(JSON.stringify([rules, stored]))];
  length.writeUInt32LE(json.length);
  writeCache(file, [length, json, ...rows.flatMap(({ bytes }) => (bytes.length > 0 ? [bytes] : []))]);
  trimFolder(dirname(file));
}

/** Keeps the files that were used last, within the limits. */
export function trimFolder(folder: string, mostBytes = MOST_BYTES): void {
  try {
    const files = readdirSync(folder).flatMap((name) => {
      const stats = statSync(join(folder, name), { throwIfNoEntry: false });
      return stats ? { name, size: stats.size, used: stats.mtimeMs } : [];
    });
    let [bytes, count] = [0, 0];
    for (const { name, size, used } of files.sort((a, b) => b.used - a.used)) {
      if (bytes + size > mostBytes || count === MOST_FILES || Date.now() - used > MOST_IDLE_DAYS * 86_400_000)
        removeCache(join(folder, name));
      else [bytes, count] = [bytes + size, count + 1];
    }
  } catch {
    // The folder is unusable, so it cannot grow either.
  }
}
