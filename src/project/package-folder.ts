import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { readIfExists, removeFile, renameFile, within } from "./files.js";

export const MANIFEST = "manifest.json";

const digest = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

/** A package being written. Files appear under their names only in `finish`, so a failed run leaves none. */
export class PackageFolder {
  private readonly staging: string;
  private readonly folders = new Set<string>();
  private open: { name: string; file: number } | undefined;
  private readonly names = new Set<string>();

  constructor(private readonly folder: string) {
    this.staging = join(folder, `.incomplete-${process.pid}`);
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** Keeps the file open, since more is likely to follow. */
  append(name: string, data: string | Uint8Array): void {
    if (this.open?.name !== name) {
      this.close();
      this.open = { name, file: fs.openSync(this.place(name), "a") };
    }
    fs.writeFileSync(this.open.file, data);
  }

  write(name: string, data: string | Uint8Array): void {
    fs.writeFileSync(this.place(name), data);
  }

  private place(name: string): string {
    const file = within(this.staging, name);
    if (!this.folders.has(dirname(file))) fs.mkdirSync(dirname(file), { recursive: true });
    this.folders.add(dirname(file));
    this.names.add(name);
    return file;
  }

  private close(): void {
    if (this.open) fs.closeSync(this.open.file);
    this.open = undefined;
  }

  read(name: string): Buffer {
    return fs.readFileSync(within(this.staging, name));
  }

  checksum(name: string): string {
    const hash = createHash("sha256");
    const [file, chunk] = [fs.openSync(within(this.staging, name), "r"), Buffer.allocUnsafe(1 << 20)];
    for (let size = fs.readSync(file, chunk); size > 0; size = fs.readSync(file, chunk))
      hash.update(chunk.subarray(0, size));
    fs.closeSync(file);
    return hash.digest("hex");
  }

  /** Gives the names under which edited files of an earlier package were kept. */
  finish(languages: readonly string[]): string[] {
    this.close();
    const kept = this.clearEarlierPackage(languages);
    for (const name of fs.readdirSync(this.staging)) this.moveIn(name);
    return kept;
  }

  discard(): void {
    this.close();
    fs.rmSync(this.staging, { recursive: true, force: true });
  }

  private moveIn(name: string): void {
    const [from, to] = [join(this.staging, name), join(this.folder, name)];
    if (!fs.statSync(to, { throwIfNoEntry: false })?.isDirectory()) renameFile(from, to);
    else for (const child of fs.readdirSync(from)) this.moveIn(join(name, child));
  }

  // An old file would be sent out again by mistake, and one that was translated in place must not be overwritten.
  private clearEarlierPackage(languages: readonly string[]): string[] {
    let earlier: { name: string; sha256: string; language: string }[];
    try {
      earlier = [...JSON.parse(readIfExists(join(this.folder, MANIFEST))?.toString() ?? "").files];
    } catch {
      return [];
    }
    return earlier.flatMap(({ name, sha256, language }) => {
      const bytes = languages.includes(language) ? readIfExists(within(this.folder, name)) : undefined;
      if (!bytes) return [];
      const actual = digest(bytes);
      const keptAs = `${name}.edited-${actual.slice(0, 8)}`;
      if (actual === sha256) removeFile(this.folder, name);
      else renameFile(within(this.folder, name), within(this.folder, keptAs));
      return actual === sha256 ? [] : [keptAs];
    });
  }
}
