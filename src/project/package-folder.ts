import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../xml/index.js";
import { readIfExists, removeFile, renameFile, within } from "./files.js";

export const MANIFEST = "manifest.json";

const MOST_WAITING = 64;
const BATCH = 1 << 16;

const digest = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

interface Listed {
  readonly name: string;
  readonly sha256: string;
  readonly language?: string;
}

/** What the folder's manifest says that `package` wrote there. Undefined if it has no manifest of ours. */
function listedIn(folder: string): Listed[] | undefined {
  try {
    const { tool, files, otherFiles = [] } = JSON.parse(readIfExists(join(folder, MANIFEST))?.toString() ?? "");
    const isListed = (each: Partial<Listed>): boolean =>
      typeof each.name === "string" && typeof each.sha256 === "string";
    return tool.startsWith("xmltm-git ") ? [...files, ...otherFiles].filter(isListed) : undefined;
  } catch {
    return undefined;
  }
}

const isAnalysis = (name: string): boolean => name.startsWith("analysis.");
const isSkeleton = (name: string): boolean => name.endsWith(".skl");

/** A package being written. Files appear under their names only in `finish`, so a failed run leaves none. */
export class PackageFolder {
  private readonly staging: string;
  private readonly folders = new Set<string>();
  private readonly waiting = new Map<string, string>();
  private readonly names = new Set<string>();

  constructor(private readonly folder: string) {
    this.staging = join(folder, `.incomplete-${process.pid}`);
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** Small parts are gathered, since each write costs more than its bytes. */
  append(name: string, text: string): void {
    if (!this.waiting.has(name) && this.waiting.size === MOST_WAITING) this.flush();
    const all = (this.waiting.get(name) ?? "") + text;
    this.names.add(name);
    this.waiting.set(name, all.length < BATCH ? all : "");
    if (all.length >= BATCH) fs.appendFileSync(this.place(name), all);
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

  private flush(): void {
    for (const [name, text] of this.waiting) fs.appendFileSync(this.place(name), text);
    this.waiting.clear();
  }

  read(name: string): Buffer {
    this.flush();
    return fs.readFileSync(within(this.staging, name));
  }

  checksum(name: string): string {
    this.flush();
    const hash = createHash("sha256");
    const [file, chunk] = [fs.openSync(within(this.staging, name), "r"), Buffer.allocUnsafe(1 << 20)];
    for (let size = fs.readSync(file, chunk); size > 0; size = fs.readSync(file, chunk))
      hash.update(chunk.subarray(0, size));
    fs.closeSync(file);
    return hash.digest("hex");
  }

  /** Gives the names under which edited files of an earlier package were kept. */
  finish(languages: readonly string[]): string[] {
    this.flush();
    const earlier = listedIn(this.folder);
    if (!earlier) this.refuseForeignFiles();
    const isReplaced = ({ name, language }: Listed): boolean => this.has(name) || languages.includes(language ?? "");
    this.completeManifest(earlier?.filter((each) => !isReplaced(each)) ?? []);
    const kept = earlier ? this.clearEarlierPackage(earlier.filter(isReplaced)) : [];
    for (const name of fs.readdirSync(this.staging)) this.moveIn(name);
    return kept;
  }

  discard(): void {
    fs.rmSync(this.staging, { recursive: true, force: true });
  }

  private moveIn(name: string): void {
    const [from, to] = [join(this.staging, name), join(this.folder, name)];
    if (!fs.statSync(to, { throwIfNoEntry: false })?.isDirectory()) renameFile(from, to);
    else for (const child of fs.readdirSync(from)) this.moveIn(join(name, child));
  }

  private refuseForeignFiles(): void {
    const foreign = [...this.names].find((name) => {
      const file = within(this.folder, name);
      return fs.existsSync(file) && !readIfExists(file)?.equals(this.read(name));
    });
    if (foreign === undefined) return;
    throw new InputError(
      "this file is not part of an earlier package, and the package would replace it",
      "Nothing was written. Choose another --out, or move the file away.",
      { file: join(this.folder, foreign) },
    );
  }

  /** Other languages' files stay in the folder, and a later package must still know whether they were edited. */
  private completeManifest(staying: readonly Listed[]): void {
    const otherFiles = [
      ...[...this.names].filter(isAnalysis).map((name) => ({ name, sha256: this.checksum(name) })),
      ...staying.filter(({ name }) => fs.existsSync(within(this.folder, name))),
    ];
    this.write(MANIFEST, `${JSON.stringify({ ...JSON.parse(this.read(MANIFEST).toString()), otherFiles }, null, 2)}\n`);
  }

  // An old file would be sent out again by mistake, and one that was translated in place must not be overwritten.
  private clearEarlierPackage(earlier: readonly Listed[]): string[] {
    const sums = new Map(earlier.map(({ name, sha256 }) => [name, sha256]));
    const unlisted = [...this.names].filter((name) => name !== MANIFEST && !isAnalysis(name) && !isSkeleton(name));
    const files = [...new Set([...sums.keys(), ...unlisted])].map((name) => ({
      name,
      file: within(this.folder, name),
    }));
    return files.flatMap(({ name, file }) => {
      const bytes = readIfExists(file);
      if (!bytes) return [];
      const actual = digest(bytes);
      if (actual === sums.get(name)) {
        removeFile(this.folder, name);
        return [];
      }
      const suffix = `.edited-${actual.slice(0, 8)}`;
      fs.renameSync(file, file + suffix);
      return [name + suffix];
    });
  }
}
