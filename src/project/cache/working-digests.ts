import { lstatSync, readFileSync, type Stats } from "node:fs";
import { join, sep } from "node:path";
import { type GitReader, readCache, writeCache } from "../../git/index.js";
import { blobId } from "../working-tree.js";

/** A file that changed this recently could change again without its times showing it. FAT counts in two seconds. */
const SETTLING_MS = 2500;

type Row = [path: string, size: number, modified: number, changed: number, inode: number, digest: string];

/** Digests of working files. Like git's index, it reads a file again only if the file system says that it changed. */
export class WorkingDigests {
  private readonly file: string;
  private readonly earlier = new Map<string, Row>();
  private readonly used = new Map<string, Row>();
  private hasNews = false;

  /** Each `name` has a list of its own. */
  constructor(
    private readonly reader: Pick<GitReader, "root" | "cacheDirectory">,
    name: string,
  ) {
    this.file = join(reader.cacheDirectory, `digests-of-${name}-1`);
    for (const row of JSON.parse(readCache(this.file)?.toString() ?? "[]") as Row[]) this.earlier.set(row[0], row);
  }

  /** "" where there is no regular file. */
  at(path: string): string {
    const [stats, known] = [statsOf(this.reader.root + sep + path), this.earlier.get(path)];
    if (!stats?.isFile()) return "";
    const { size, mtimeMs, ctimeMs, ino } = stats;
    if (known?.[1] !== size || known[2] !== mtimeMs || known[3] !== ctimeMs || known[4] !== ino)
      return this.read(path).digest;
    this.used.set(path, known);
    return known[5];
  }

  read(path: string): { bytes: Buffer | undefined; digest: string } {
    const file = this.reader.root + sep + path;
    // The times are taken first, so that a change while we read outdates them.
    const [stats, now] = [statsOf(file), Date.now()];
    if (!stats?.isFile()) return { bytes: undefined, digest: "" };
    const { size, mtimeMs, ctimeMs, ino } = stats;
    const bytes = readFileSync(file);
    const digest = blobId(bytes, "");
    if (Math.max(mtimeMs, ctimeMs) < now - SETTLING_MS) {
      this.used.set(path, [path, size, mtimeMs, ctimeMs, ino, digest]);
      this.hasNews = true;
    }
    return { bytes, digest };
  }

  /** Keeps those that were asked for. */
  save(): void {
    if (this.hasNews) writeCache(this.file, JSON.stringify([...this.used.values()]));
  }
}

function statsOf(file: string): Stats | undefined {
  try {
    return lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOTDIR") return undefined;
    throw error;
  }
}
