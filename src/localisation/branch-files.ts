import type { Files, GitReader, Importer, TreeWrite } from "../git/index.js";
import { blobId, type Facts, isBlob, Prefetched, type Revision, type Tracer } from "../project/index.js";

/** Warnings, each once. Those of traced work go with its result. */
class Notes {
  private readonly texts = new Set<string>();

  constructor(private readonly tracer: Tracer) {}

  add(text: string): void {
    if (!this.tracer.note(text)) this.texts.add(text);
  }

  [Symbol.iterator](): Iterator<string> {
    return this.tracer.untraced(this.texts).values();
  }
}

/**
 * The files of one commit of the localisation branch, and the writes collected for the next. Reads see those writes.
 * Traced work depends on each file that it asks for by name. A listing or a change keeps it out of the cache.
 */
export class BranchFiles {
  /** What readers of these files must be told. */
  readonly notes: Notes;
  readonly facts: Facts = { file: (path) => this.versionOf(path) };
  /** Counts the writes that changed something. */
  changes = 0;
  readonly #tips: readonly string[];
  readonly #files: Files;
  readonly #writes = new Map<string, TreeWrite>();
  private readonly reader: GitReader;
  private readonly tracer: Tracer;
  private readonly coming = new Prefetched<Buffer>();

  /** `importer` is given each new file at once. */
  constructor(
    readonly revision: Revision,
    tips: readonly string[],
    files: Files,
    private readonly importer?: Importer,
  ) {
    this.#tips = tips;
    this.#files = files;
    this.reader = revision.reader;
    this.tracer = revision.tracer;
    this.notes = new Notes(this.tracer);
  }

  /** The commits whose history these files have. */
  get tips(): readonly string[] {
    return this.tracer.untraced(this.#tips);
  }

  get files(): Files {
    return this.tracer.untraced(this.#files);
  }

  get writes(): ReadonlyMap<string, TreeWrite> {
    return this.tracer.untraced(this.#writes);
  }

  /** A file as git would name it, for messages. */
  nameOf(path: string): string {
    return `${this.revision.config.branch}:${path}`;
  }

  paths(): string[] {
    const { files, writes } = this;
    if (writes.size === 0) return [...files.keys()];
    const added = [...writes.keys()].filter((path) => !files.has(path));
    return [...files.keys(), ...added].filter((path) => this.entry(path));
  }

  private entry(path: string): TreeWrite {
    return this.#writes.size > 0 && this.#writes.has(path) ? this.#writes.get(path) : this.#files.get(path);
  }

  private versionOf(path: string): string {
    const found = this.entry(path);
    // `oidOf` tells bytes from the blob that they will be.
    return !found ? "" : "oid" in found ? found.oid : `new ${blobId(found, "")}`;
  }

  private traced(path: string): TreeWrite {
    if (this.tracer.isWatching) this.tracer.read("file", path, this.versionOf(path));
    return this.entry(path);
  }

  has(path: string): boolean {
    return this.traced(path) !== undefined;
  }

  /** Undefined for a file that is missing, or not yet in git. */
  oidOf(path: string): string | undefined {
    const found = this.traced(path);
    return found && "oid" in found ? found.oid : undefined;
  }

  async read(path: string): Promise<Buffer | undefined> {
    const found = this.traced(path);
    if (!found || !("oid" in found)) return found;
    return this.coming.take(`${found.oid} ${path}`) ?? this.reader.read(found.oid);
  }

  /** Has git start on a file that `read` will be asked for soon. */
  expect(path: string, isAtHand?: (oid: string) => boolean): void {
    const found = this.entry(path);
    if (found && "oid" in found && !isAtHand?.(found.oid))
      this.coming.start(`${found.oid} ${path}`, () => this.reader.read(found.oid));
  }

  /** `blob` is the object ID of `bytes`, where the repository is known to have them. */
  write(path: string, bytes: Buffer | undefined, blob?: string): void {
    const oid = this.#files.get(path)?.oid;
    const isAsCommitted = blob ? blob === oid : bytes ? isBlob(bytes, oid) : oid === undefined;
    if (isAsCommitted && !this.#writes.has(path)) {
      this.traced(path);
      return;
    }
    this.noteChange();
    if (isAsCommitted) this.#writes.delete(path);
    else this.#writes.set(path, blob ? { oid: blob } : bytes);
    if (bytes && !isAsCommitted && !blob) this.importer?.add(bytes);
  }

  /** Work that changes something must be done again, and may outdate what was looked up before it. */
  noteChange(): void {
    this.tracer.spoil();
    this.changes++;
  }
}
