import { join } from "node:path";
import type { Files, GitReader } from "../../git/index.js";
import { ResultCache } from "../cache/result-cache.js";
import { Tracer } from "../cache/tracer.js";
import type { Config } from "../config.js";
import { sizeOf } from "../files.js";
import type { ProjectRuleBook } from "../rule-book.js";
import type { FileWrite } from "../storage.js";
import { blobId } from "../working-tree.js";

/** Less than this is done again as quickly as it is looked up. */
const WORTH_LOOKING_UP = { documents: 20, bytes: 200_000 };

const isWorthLookingUp = (root: string, paths: readonly string[]): boolean =>
  paths.length >= WORTH_LOOKING_UP.documents ||
  paths.reduce((sum, path) => sum + sizeOf(join(root, path)), 0) >= WORTH_LOOKING_UP.bytes;

export interface UpdateScope {
  readonly reader: GitReader;
  readonly config: Config;
  readonly book: ProjectRuleBook;
  readonly head: string | undefined;
}

/**
 * The documents that `update` has staged. A second run changes nothing, so the hook may pass over one whose files are
 * still those blobs, on the same commit and under the same rules.
 */
export class UpdatedDocuments {
  private constructor(
    private readonly cache: ResultCache<string>,
    private readonly tracer: Tracer,
    private readonly head: string,
  ) {}

  /** `stagedBlob` is for the hook. Undefined if the documents are too few and small to be worth it. */
  static async open(
    { head = "", ...scope }: UpdateScope,
    paths: readonly string[],
    stagedBlob: (path: string) => string | undefined = () => undefined,
  ): Promise<UpdatedDocuments | undefined> {
    if (!isWorthLookingUp(scope.reader.root, paths)) return undefined;
    const tracer = new Tracer();
    const facts = { head: (): string => head, staged: (path: string): string => stagedBlob(path) ?? "" };
    return new UpdatedDocuments(await ResultCache.open({ ...scope, tracer }, ["updated"], facts), tracer, head);
  }

  /** `like` is any object ID of the repository. A document that is as committed will not come before the hook. */
  async add(
    path: string,
    documentId: string,
    files: readonly FileWrite[],
    committed: Files,
    like: string,
  ): Promise<void> {
    const blobs = files.map(({ path, bytes }) => ({ path, oid: bytes && blobId(bytes, like) }));
    if (blobs.every(({ path, oid }) => committed.get(path)?.oid === oid)) return;
    await this.cache.make(path, async () => {
      this.tracer.read("head", "", this.head);
      for (const { path, oid } of blobs) this.tracer.read("staged", path, oid);
      return { value: documentId };
    });
  }

  /** The document's ID, or "" where commits hold none. Undefined if the hook must do its work. */
  async find(path: string): Promise<string | undefined> {
    return (await this.cache.find(path))?.value;
  }

  save(isDocument: (path: string) => boolean): void {
    this.cache.save(isDocument);
  }
}
