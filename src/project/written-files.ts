import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { type GitReader, readCache, writeCache } from "../git/index.js";
import { readIfExists, toRepositoryPath } from "./files.js";
import { isBlob } from "./working-tree.js";

const withLineFeeds = (bytes: Buffer): Buffer =>
  bytes.includes(13) ? Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1") : bytes;

/** Whether a working file is this blob, with the line endings that git may have given it. */
export const holdsBlob = (bytes: Buffer, oid: string | undefined): boolean =>
  isBlob(bytes, oid) || isBlob(withLineFeeds(bytes), oid);

const digest = (bytes: Buffer): string => createHash("sha256").update(withLineFeeds(bytes)).digest("hex");

/** Beside the cache and not in it, since deleting the cache must never change a result. */
export const writtenFolder = ({ cacheDirectory }: GitReader): string => join(dirname(cacheDirectory), "xmltm-written");

/**
 * The working files that this clone's exports wrote, or that `align` read. It lets an export replace its own
 * uncommitted output. Without the list, an export only refuses more.
 */
export class WrittenFiles {
  private readonly file: string;
  private readonly digests: Map<string, string>;
  private changed = false;

  constructor(reader: GitReader, kind: "exported" | "aligned" = "exported") {
    this.file = join(writtenFolder(reader), `${kind}-1`);
    const records = (readCache(this.file)?.toString() ?? "").split("\0").filter(Boolean);
    this.digests = new Map(records.map((each) => [each.slice(64), each.slice(0, 64)]));
  }

  has(path: string, bytes: Buffer): boolean {
    return this.digests.get(path) === digest(bytes);
  }

  add(path: string, bytes: Buffer): void {
    const sum = digest(bytes);
    this.changed ||= this.digests.get(path) !== sum;
    this.digests.set(path, sum);
  }

  save(): void {
    if (this.changed) writeCache(this.file, [...this.digests].map(([path, sum]) => `${sum}${path}\0`).join(""));
  }
}

/** Once `align` has taken what it can from these files, `export --in-place` may replace them. */
export function noteAligned(reader: GitReader, files: readonly string[]): void {
  const aligned = new WrittenFiles(reader, "aligned");
  for (const file of files) {
    const path = toRepositoryPath(reader.root, reader.root, file);
    const bytes = path === undefined ? undefined : readIfExists(file);
    if (path !== undefined && bytes) aligned.add(path, bytes);
  }
  aligned.save();
}
