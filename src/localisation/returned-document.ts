import type { ReturnedFile } from "../exchange/index.js";
import { documentIdAt, Revision, type Source } from "../project/index.js";
import { asInputError, InputError } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { unitFor } from "./sent-source.js";

/** One `<file>` of a returned XLIFF file. */
export interface ReturnedDocument {
  readonly file: string;
  readonly language: string;
  readonly documentId: string;
  readonly path: string;
  /** What it was packaged from. */
  readonly commit: string | undefined;
}

/** Finds the source of a returned document, as it is today and as it was packaged. */
export class DocumentFinder {
  private readonly packaged = new Map<string, Promise<Revision | InputError>>();

  constructor(private readonly branch: LocalisationBranch) {}

  /** Undefined if it is gone. A resource has the language's own plural forms. */
  async locate(document: ReturnedDocument): Promise<Source | undefined> {
    const found = await this.find(document);
    return found?.sentences.isKeyed ? (await this.branch.language(document.language).open(found)).source : found;
  }

  /** A document packaged before it had any memory is known by its path alone. One of another release is not. */
  private async find({ documentId, path, language, commit }: ReturnedDocument): Promise<Source | undefined> {
    const { revision } = this.branch;
    const found = await revision.find(documentId, path);
    // A squash forgets that the document was first added under another name.
    if (revision.has(path) && revision.replay && !revision.replay.lifeOf(documentId)) return revision.source(path);
    if (found || !revision.has(path) || this.branch.language(language).knows(documentId)) return found;
    const packaged = await this.asPackaged(commit, path);
    return packaged?.id === documentId && !packaged.stale ? undefined : revision.source(path);
  }

  async asPackaged(commit: string | undefined, path: string): Promise<Source | undefined> {
    const { revision } = this.branch;
    if (!commit || commit === revision.commit.oid) return undefined;
    const opening = this.packaged.get(commit) ?? Revision.open(revision.reader, commit).catch(asInputError);
    this.packaged.set(commit, opening);
    const opened = await opening;
    const source =
      opened instanceof InputError || !opened.has(path) ? undefined : await opened.source(path).catch(asInputError);
    return source instanceof InputError ? undefined : source;
  }

  /** With `branch` storage a document is named after its path, which another repository may have too. */
  isOurs(file: ReturnedFile, { documentId, path }: ReturnedDocument, source: Source | undefined): boolean {
    const isCommonName = documentId === documentIdAt(path, new Set());
    if (!isCommonName && (source?.id === documentId || this.branch.hadDocument(documentId))) return true;
    if (!source || !(isCommonName || this.branch.revision.replay)) return false;
    const { sentences } = source;
    const proofs = new Set(sentences.units.map((unit) => sentences.proofChecksum(unit)));
    return file.units.some((unit) => (unit.receipt ? proofs.has(unit.receipt.proof) : unitFor(unit, sentences)));
  }
}
