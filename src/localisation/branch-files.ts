import type { Files, Importer, TreeWrite } from "../git/index.js";
import { isBlob, type Revision } from "../project/index.js";

/** The files of one commit of the localisation branch, and the writes collected for the next. Reads see those writes. */
export class BranchFiles {
  readonly writes = new Map<string, TreeWrite>();
  /** What readers of these files must be told. */
  readonly notes = new Set<string>();

  /** `tips` are the commits whose history these files have. `importer` is given each new file at once. */
  constructor(
    readonly revision: Revision,
    readonly tips: readonly string[],
    readonly files: Files,
    private readonly importer?: Importer,
  ) {}

  /** A file as git would name it, for messages. */
  nameOf(path: string): string {
    return `${this.revision.config.branch}:${path}`;
  }

  paths(): string[] {
    return [...new Set([...this.files.keys(), ...this.writes.keys()])].filter((path) => this.has(path));
  }

  has(path: string): boolean {
    return this.writes.has(path) ? this.writes.get(path) !== undefined : this.files.has(path);
  }

  /** Undefined for a file that is missing, or not yet in git. */
  oidOf(path: string): string | undefined {
    const found = this.writes.has(path) ? this.writes.get(path) : this.files.get(path);
    return found && "oid" in found ? found.oid : undefined;
  }

  async read(path: string): Promise<Buffer | undefined> {
    const found = this.writes.has(path) ? this.writes.get(path) : this.files.get(path);
    return found && "oid" in found ? this.revision.reader.read(found.oid) : found;
  }

  /** `blob` is the object ID of `bytes`, where the repository is known to have them. */
  write(path: string, bytes: Buffer | undefined, blob?: string): void {
    const oid = this.files.get(path)?.oid;
    if (blob ? blob === oid : bytes ? isBlob(bytes, oid) : oid === undefined) this.writes.delete(path);
    else this.writes.set(path, blob ? { oid: blob } : bytes);
    if (bytes && this.writes.get(path) === bytes) this.importer?.add(bytes);
  }
}
