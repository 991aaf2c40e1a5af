import { type Attachment, Concordance, settle, TranslationSet } from "../match/index.js";
import { recordTarget, type Translation } from "../memory/index.js";
import { memoryBytes, readAhead, type Source } from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { encodeDeclared } from "../xml/index.js";
import type { BranchFiles } from "./branch-files.js";
import {
  alignedFile,
  describeFile,
  documentName,
  formerFile,
  importedFile,
  retiredFile,
  targetFile,
} from "./file-names.js";
import { type LanguageView, sourceFor, withTodaysCodes } from "./language-view.js";
import { inTodaysCut } from "./new-cut.js";
import { formatRecord, parseRecords } from "./records.js";
import { readTargetFile } from "./target-file.js";

/** Documents kept parsed, in case the whole language is read later. */
const MOST_LOADED = 1000;

/** One language's part of the branch. */
export class LanguageFolder {
  /** Path → the document whose target is there, and back. */
  private readonly occupants = new Map<string, string>();
  private readonly places = new Map<string, string>();
  /** Path → the documents whose targets were there before. */
  private readonly former = new Map<string, string[]>();
  private readonly loaded = new Map<string, Translation[]>();
  private concordance: Promise<Concordance> | undefined;

  constructor(
    private readonly files: BranchFiles,
    readonly language: string,
  ) {
    for (const file of files.paths()) {
      const found = file.includes(`/${language}/`) ? describeFile(file) : undefined;
      if (found?.language !== language) continue;
      if (found.kind === "source") this.occupy(found.path, found.document);
      if (found.kind === "former")
        this.former.set(found.path, [...(this.former.get(found.path) ?? []), found.document]);
    }
  }

  private occupy(path: string, document: string): void {
    this.occupants.set(path, document);
    this.places.set(document, path);
  }

  /** Whether the branch has ever had this document. */
  knows(documentId: string): boolean {
    const document = documentName(documentId);
    return this.places.has(document) || this.files.has(retiredFile(this.language, document));
  }

  /** The paths that have a target. */
  paths(): string[] {
    return [...this.occupants.keys()];
  }

  documentAt(path: string): string | undefined {
    return this.occupants.get(path);
  }

  private async records(file: string): Promise<Translation[]> {
    const bytes = await this.files.read(file);
    return bytes ? parseRecords(bytes, this.files.nameOf(file)) : [];
  }

  /** A document's translations, from its target at `path` if it has one, and those that are retired. */
  private async load(document: string, path: string | undefined, source?: Source): Promise<Translation[]> {
    const known = path === undefined ? undefined : this.loaded.get(path);
    if (known) return known;
    const retired = await this.records(retiredFile(this.language, document));
    if (path === undefined) return retired;
    const translations = await readTargetFile(this.files, { language: this.language, path, document }, retired, source);
    if (this.loaded.size < MOST_LOADED || this.concordance) this.loaded.set(path, translations);
    return translations;
  }

  /** A document's translations. A new document starts from those of the others that have had its path. */
  async translationsOf(documentId: string, path: string, source?: Source): Promise<Translation[]> {
    const [document, occupant] = [documentName(documentId), this.occupants.get(path)];
    if (!source || this.knows(documentId)) {
      const place = occupant === document ? path : this.places.get(document);
      const stored = await this.load(document, place, source);
      const aligned = place === undefined ? undefined : alignedFile(this.language, place, document);
      if (!source || !aligned || (source.committed && source.committed.oid === this.files.oidOf(aligned)))
        return stored;
      const memory = await this.files.read(aligned);
      return memory
        ? [...stored, ...(await inTodaysCut(this.files.revision, source, memory, stored, this.language))]
        : stored;
    }
    const others = [...new Set([occupant ?? [], this.former.get(path) ?? []].flat())].sort();
    return (
      await Promise.all(others.map((other) => this.load(other, other === occupant ? path : this.places.get(other))))
    ).flat();
  }

  /** The same for a document that this version has, or for a view of it. */
  async translationsFor(view: Source): Promise<Translation[]> {
    const source = view.original ?? view;
    return withTodaysCodes(await this.translationsOf(source.id, source.path, source), source);
  }

  /** A document with this language's plural forms, and its translations. `keys` name more forms to have a place for. */
  async open(source: Source, keys: readonly string[] = []): Promise<LanguageView> {
    const translations = await this.translationsFor(source);
    const written = source.sentences.isKeyed ? [...keys, ...translations.map((each) => each.keyChecksum)] : [];
    return { source: await sourceFor(this.files.revision, source, this.language, written), translations };
  }

  /** All of a document's translations, also where a copy made without the hook shares its ID. */
  async allOf(document: string): Promise<Translation[]> {
    const paths = [...this.occupants].flatMap(([path, each]) => (each === document ? path : []));
    return (
      await Promise.all((paths.length > 0 ? paths : [undefined]).map((path) => this.load(document, path)))
    ).flat();
  }

  /** Every translation, a document or an imported file at a time, with its path, or "" where it has none. */
  async *everything(): AsyncGenerator<[path: string, translations: Translation[]]> {
    yield* readAhead(this.paths(), (path) => this.load(this.occupants.get(path) ?? "", path));
    const rest = this.files.paths().filter((file) => {
      const found = file.endsWith(".jsonl") ? describeFile(file) : undefined;
      return found?.language === this.language && (found.kind === "imported" || !this.places.has(found.document));
    });
    // Retired before imported.
    for await (const [, records] of readAhead(rest.sort().reverse(), (file) => this.records(file))) yield ["", records];
  }

  /** Reads the whole language on first use. */
  everywhere(): Promise<Concordance> {
    const build = async (): Promise<Concordance> => {
      const concordance = new Concordance();
      for await (const [path, translations] of this.everything()) concordance.add(translations, path);
      return concordance;
    };
    this.concordance ??= build();
    return this.concordance;
  }

  /** Writes a document's target. Whatever stood at its path or at its old one moves or is retired, never dropped. */
  async put(source: Source, attachment: Attachment): Promise<void> {
    const { files, language } = this;
    const { path, id, sentences, annotated } = source;
    const document = documentName(id);
    if ((this.occupants.get(path) ?? document) !== document) await this.retire(path);
    const old = this.places.get(document);
    // A copy made without the hook shares its original's ID until `update` runs.
    if (old !== undefined && old !== path && (await files.revision.find(id, old))?.path !== old) this.vacate(old);
    this.loaded.delete(path);
    this.occupy(path, document);
    const { placed, others } = settle(sentences, attachment);
    const { text, apart } = recordTarget(annotated, placed, bcp47(language), sentences);
    for (const each of apart) others.set(each);
    files.write(targetFile(language, path), encodeDeclared(text, source.encoding));
    files.write(alignedFile(language, path, document), memoryBytes(source), source.committed?.oid);
    files.write(formerFile(language, path, document), undefined);
    this.writeRetired(document, others);
  }

  /** Replaces all that is stored for a document that this version does not have. */
  putRetired(documentId: string, translations: readonly Translation[]): void {
    const document = documentName(documentId);
    const place = this.places.get(document);
    if (place !== undefined) this.vacate(place);
    this.writeRetired(document, new TranslationSet(translations));
  }

  /** Removes a target and keeps its translations, for another release and for matching. */
  async retire(path: string): Promise<void> {
    const document = this.occupants.get(path);
    if (document === undefined) return;
    this.writeRetired(document, new TranslationSet(await this.load(document, path)));
    this.vacate(path);
  }

  addImported(records: Buffer, name: string): void {
    this.files.write(importedFile(this.language, name), records);
  }

  private writeRetired(document: string, translations: TranslationSet): void {
    const lines = translations.records().map(formatRecord).join("");
    this.files.write(retiredFile(this.language, document), lines ? Buffer.from(lines) : undefined);
  }

  private vacate(path: string): void {
    const { files, language } = this;
    const document = this.occupants.get(path);
    if (document === undefined) return;
    files.write(targetFile(language, path), undefined);
    files.write(alignedFile(language, path, document), undefined);
    files.write(formerFile(language, path, document), Buffer.alloc(0));
    this.former.set(path, [...(this.former.get(path) ?? []), document]);
    this.occupants.delete(path);
    this.loaded.delete(path);
    if (this.places.get(document) === path) this.places.delete(document);
  }
}
