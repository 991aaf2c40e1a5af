import { type Attachment, Concordance, concordancePart, settle, TranslationSet } from "../match/index.js";
import { recordTarget, type Translation } from "../memory/index.js";
import {
  checkpointObjectPath,
  type Facts,
  memoryBytes,
  ResultCache,
  readAhead,
  type Source,
} from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { fromUtf8 } from "../xml/index.js";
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
import { TargetPlaces } from "./target-places.js";

/** Where some of a language's translations are stored. */
interface Holder {
  /** A target's path, or the name of a file of records. */
  readonly name: string;
  /** The target's path, or "". */
  readonly path: string;
  read(): Promise<Translation[]>;
}

/** One language's part of the branch. */
export class LanguageFolder {
  readonly facts: Facts;
  private readonly places: TargetPlaces;
  private concordance: Promise<Concordance> | undefined;

  constructor(
    private readonly files: BranchFiles,
    readonly language: string,
  ) {
    this.places = new TargetPlaces(files, language);
    this.facts = { ...files.facts, ...this.places.facts };
  }

  /** Has git start on the files of the target at `path`, which will be read soon, with or without its source. */
  expect(path: string, withSource: boolean): void {
    const { files, language } = this;
    const document = this.places.peek(path);
    if (document === undefined) return;
    files.expect(retiredFile(language, document));
    files.expect(targetFile(language, path));
    files.expect(alignedFile(language, path, document), (oid) => withSource && files.revision.reads(path, oid));
  }

  /** Whether the branch has ever had this document. */
  knows(documentId: string): boolean {
    const document = documentName(documentId);
    return this.places.pathOf(document) !== undefined || this.files.has(retiredFile(this.language, document));
  }

  /** The paths that have a target. */
  paths(): string[] {
    return [...this.places.all().keys()];
  }

  documentAt(path: string): string | undefined {
    return this.places.documentAt(path);
  }

  private async records(file: string): Promise<Translation[]> {
    const bytes = await this.files.read(file);
    return bytes ? parseRecords(bytes, this.files.nameOf(file)) : [];
  }

  /** A document's translations, from its target at `path` if it has one, and those that are retired. */
  private async load(document: string, path: string | undefined, source?: Source): Promise<Translation[]> {
    const retired = await this.records(retiredFile(this.language, document));
    if (path === undefined) return retired;
    return readTargetFile(this.files, { language: this.language, path, document }, retired, source);
  }

  /** A document's translations. A new document starts from those of the others that have had its path. */
  async translationsOf(documentId: string, path: string, source?: Source): Promise<Translation[]> {
    const [document, occupant] = [documentName(documentId), this.places.documentAt(path)];
    if (!source || this.knows(documentId)) {
      const place = occupant === document ? path : this.places.pathOf(document);
      const stored = await this.load(document, place, source);
      const aligned = place === undefined ? undefined : alignedFile(this.language, place, document);
      if (!source || !aligned || (source.committed && source.committed.oid === this.files.oidOf(aligned)))
        return stored;
      const memory = await this.files.read(aligned);
      return memory
        ? [...stored, ...(await inTodaysCut(this.files.revision, source, memory, stored, this.language))]
        : stored;
    }
    const others = [...new Set([occupant ?? [], this.places.formerAt(path)].flat())].sort();
    return (
      await Promise.all(others.map((other) => this.load(other, other === occupant ? path : this.places.pathOf(other))))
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
    const paths = [...this.places.all()].flatMap(([path, each]) => (each === document ? path : []));
    return (
      await Promise.all((paths.length > 0 ? paths : [undefined]).map((path) => this.load(document, path)))
    ).flat();
  }

  private holders(): Holder[] {
    const { files, language, places } = this;
    const rest = files.paths().filter((file) => {
      const found = file.endsWith(".jsonl") ? describeFile(file) : undefined;
      return found?.language === language && (found.kind === "imported" || !places.pathOf(found.document));
    });
    const targets = this.paths().map((path) => ({
      name: path,
      path,
      read: () => this.load(places.documentAt(path) ?? "", path),
    }));
    // Retired before imported.
    rest.sort().reverse();
    return [...targets, ...rest.map((name) => ({ name, path: "", read: () => this.records(name) }))];
  }

  /** Every translation, a document or an imported file at a time, with its path, or "" where it has none. */
  async *everything(): AsyncGenerator<[path: string, translations: Translation[]]> {
    for await (const [{ path }, translations] of readAhead(this.holders(), ({ read }) => read()))
      yield [path, translations];
  }

  /** The index of the whole language. Only the files that have changed since it was last used are read. */
  everywhere(): Promise<Concordance> {
    const { files } = this;
    const build = async (): Promise<Concordance> => {
      const [concordance, holders] = [new Concordance(), this.holders()];
      const cache = await ResultCache.open<null>(files.revision, ["concordance", this.language], this.facts);
      const find = async ({ name, path }: Holder): Promise<Buffer | undefined> => {
        const known = await cache.find(name);
        if (!known && path) this.expect(path, false);
        return known?.bytes;
      };
      for await (const [{ name, path, read }, known] of readAhead(holders, find)) {
        // What is wrong with a target is said when its own document is worked on.
        const made =
          known ?? (await cache.make(name, async () => ({ value: null, bytes: concordancePart(await read()) }))).bytes;
        concordance.add(made, path);
      }
      cache.save((name) => this.places.peek(name) !== undefined || files.has(name));
      return concordance;
    };
    this.concordance ??= build();
    return files.revision.tracer.untraced(this.concordance);
  }

  /** Writes a document's target. Whatever stood at its path or at its old one moves or is retired, never dropped. */
  async put(source: Source, attachment: Attachment): Promise<void> {
    const { files, language } = this;
    const { path, id, sentences, annotated } = source;
    const document = documentName(id);
    if ((this.places.documentAt(path) ?? document) !== document) await this.retire(path);
    const old = this.places.pathOf(document);
    // A copy made without the hook shares its original's ID until `update` runs.
    if (old !== undefined && old !== path && (await files.revision.find(id, old))?.path !== old) this.vacate(old);
    this.places.occupy(path, document);
    const { shown, others } = settle(sentences, attachment);
    const { bytes, apart } = recordTarget(annotated, shown, bcp47(language), sentences);
    for (const each of apart) others.set(each);
    files.write(targetFile(language, path), fromUtf8(bytes, source.encoding));
    files.write(alignedFile(language, path, document), memoryBytes(source), this.blobOf(source));
    files.write(formerFile(language, path, document), undefined);
    this.writeRetired(document, others);
  }

  /** The object ID of the source's memory, if git has that blob already. */
  private blobOf({ committed }: Source): string | undefined {
    const isInGit = committed && (!committed.isReplayed || this.files.oidOf(checkpointObjectPath(committed.oid)));
    return isInGit ? committed.oid : undefined;
  }

  /** Replaces all that is stored for a document that this version does not have. */
  putRetired(documentId: string, translations: readonly Translation[]): void {
    const document = documentName(documentId);
    const place = this.places.pathOf(document);
    if (place !== undefined) this.vacate(place);
    this.writeRetired(document, new TranslationSet(translations));
  }

  /** Removes a target and keeps its translations, for another release and for matching. */
  async retire(path: string): Promise<void> {
    const document = this.places.documentAt(path);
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
    const document = this.places.documentAt(path);
    if (document === undefined) return;
    files.write(targetFile(language, path), undefined);
    files.write(alignedFile(language, path, document), undefined);
    files.write(formerFile(language, path, document), Buffer.alloc(0));
    this.places.vacate(path, document);
  }
}
