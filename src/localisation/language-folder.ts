import { Concordance } from "../match/index.js";
import { checksum, type Placed, readTarget, type Translation, writeTarget } from "../memory/index.js";
import { memoryBytes, readAhead, type Source } from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { encodeDeclared } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { formatRecord, parseRecords } from "./records.js";

/**
 * The localisation branch:
 *
 *     <lang>/<path>                                  the target document
 *     .xmltm/source/<lang>/<path>.<document>.tm      the source memory that it is aligned with
 *     .xmltm/retired/<lang>/<document>.jsonl         translations of text that it no longer has
 *     .xmltm/imported/<lang>/<checksum>.jsonl        imported pairs
 */

const alignedPath = (language: string, path: string, key: string): string =>
  `.xmltm/source/${language}/${path}.${key}.tm`;
const retiredPath = (language: string, key: string): string => `.xmltm/retired/${language}/${key}.jsonl`;
const importedFolder = (language: string): string => `.xmltm/imported/${language}/`;

/** Another tool's document ID may be any text. */
export const documentKeyOf = (documentId: string): string =>
  /^[0-9a-f]{1,64}$/.test(documentId) ? documentId : checksum(documentId);

export const documentKeyIn = (file: string): string | undefined =>
  /^\.xmltm\/.*[./]([0-9a-f]+)\.(?:tm|jsonl)$/s.exec(file)?.[1];

/** Targets kept parsed, in case the whole language is read later. */
const MOST_LOADED = 1000;

/** One language's part of the branch. */
export class LanguageFolder {
  /** Path → the key of the document whose target is there, and back. */
  private readonly keys = new Map<string, string>();
  private readonly places = new Map<string, string>();
  private readonly loaded = new Map<string, Translation[]>();
  private concordance: Promise<Concordance> | undefined;

  constructor(
    private readonly store: LocalisationBranch,
    readonly language: string,
  ) {
    const prefix = `.xmltm/source/${language}/`;
    for (const file of store.paths()) {
      const [, path, key] =
        (file.startsWith(prefix) && /^(.*)\.([0-9a-f]+)\.tm$/s.exec(file.slice(prefix.length))) || [];
      if (path && key) this.occupy(path, key);
    }
  }

  private occupy(path: string, key: string): void {
    this.keys.set(path, key);
    this.places.set(key, path);
  }

  /** Whether the branch has ever had this document. */
  knows(documentId: string): boolean {
    return (
      this.places.has(documentKeyOf(documentId)) ||
      this.store.has(retiredPath(this.language, documentKeyOf(documentId)))
    );
  }

  /** The paths that have a target. */
  paths(): string[] {
    return [...this.keys.keys()];
  }

  private async inTarget(path: string | undefined, source?: Source): Promise<Translation[]> {
    const key = path === undefined ? undefined : this.keys.get(path);
    if (path === undefined || key === undefined) return [];
    const known = this.loaded.get(path);
    if (known) return known;
    const names = [`${this.language}/${path}`, alignedPath(this.language, path, key)];
    const [target, aligned] = await Promise.all(names.map((name) => this.store.read(name)));
    // A reviewer who deletes a target asks for it to be translated anew.
    if (!target || !aligned) return [];
    const [targetName, alignedName] = names.map((name) => `${this.store.revision.config.branch}:${name}`);
    const memory = source?.committed?.bytes.equals(aligned) ? source.annotated : { bytes: aligned, name: alignedName };
    const translations = readTarget({ bytes: target, name: targetName }, memory);
    if (this.loaded.size < MOST_LOADED || this.concordance) this.loaded.set(path, translations);
    return translations;
  }

  private async records(file: string): Promise<Translation[]> {
    const bytes = await this.store.read(file);
    return bytes ? parseRecords(bytes, `${this.store.revision.config.branch}:${file}`) : [];
  }

  /** A document's translations, current ones first. A new document starts from what is at its path. */
  async translationsOf(documentId: string, path: string, source?: Source): Promise<Translation[]> {
    const key = documentKeyOf(documentId);
    const place = this.keys.get(path) === key || (source && !this.knows(documentId)) ? path : this.places.get(key);
    const [current, retired] = await Promise.all([
      this.inTarget(place, source),
      this.records(retiredPath(this.language, key)),
    ]);
    return [...current, ...retired];
  }

  /** Every translation, with the path of its document, or "" where it has none. */
  async *everything(): AsyncGenerator<[path: string, translations: Translation[]]> {
    yield* readAhead(this.paths(), (path) => this.inTarget(path));
    const folders = [`.xmltm/retired/${this.language}/`, importedFolder(this.language)];
    const files = folders.flatMap((folder) =>
      this.store
        .paths()
        .filter((file) => file.startsWith(folder))
        .sort(),
    );
    for (const file of files) yield [this.places.get(documentKeyIn(file) ?? "") ?? "", await this.records(file)];
  }

  /** Reads the whole language on first use. */
  everywhere(): Promise<Concordance> {
    const build = async (): Promise<Concordance> => {
      const concordance = new Concordance();
      for await (const [path, translations] of this.everything())
        for (const each of translations) concordance.add(each, path);
      return concordance;
    };
    this.concordance ??= build();
    return this.concordance;
  }

  /** Writes a document's target. Whatever stood at its path or at its old one moves or is retired, never dropped. */
  async put(source: Source, placed: readonly Placed[], retired: readonly Translation[]): Promise<void> {
    const { store, language } = this;
    const { path, id } = source;
    const key = documentKeyOf(id);
    if ((this.keys.get(path) ?? key) !== key) await this.retire(path);
    const old = this.places.get(key);
    // A copy made without the hook shares its original's ID until `update` runs.
    if (old !== undefined && old !== path && (await store.revision.find(id, old))?.path !== old) this.vacate(old);
    this.loaded.delete(path);
    this.occupy(path, key);
    store.write(
      `${language}/${path}`,
      encodeDeclared(writeTarget(source.annotated, placed, bcp47(language)), source.encoding),
    );
    store.write(alignedPath(language, path, key), memoryBytes(source), source.committed?.oid);
    this.writeRetired(key, retired);
  }

  /** Replaces all that is stored for a document that is gone. */
  putRetired(documentId: string, retired: readonly Translation[]): void {
    const place = this.places.get(documentKeyOf(documentId));
    if (place !== undefined) this.vacate(place);
    this.writeRetired(documentKeyOf(documentId), retired);
  }

  /** Removes a target and keeps its translations for matching. */
  async retire(path: string): Promise<void> {
    const key = this.keys.get(path);
    if (key === undefined) return;
    this.writeRetired(key, [...(await this.inTarget(path)), ...(await this.records(retiredPath(this.language, key)))]);
    this.vacate(path);
  }

  addImported(records: Buffer, name: string): void {
    this.store.write(`${importedFolder(this.language)}${name}.jsonl`, records);
  }

  private writeRetired(key: string, retired: readonly Translation[]): void {
    this.store.write(
      retiredPath(this.language, key),
      retired.length > 0 ? Buffer.from(retired.map(formatRecord).join("")) : undefined,
    );
  }

  private vacate(path: string): void {
    const key = this.keys.get(path);
    if (key === undefined) return;
    this.store.write(`${this.language}/${path}`, undefined);
    this.store.write(alignedPath(this.language, path, key), undefined);
    this.keys.delete(path);
    this.loaded.delete(path);
    if (this.places.get(key) === path) this.places.delete(key);
  }
}
