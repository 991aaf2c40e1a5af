import {
  type Ancestry,
  type Annotated,
  checksum,
  type Document,
  formatDate,
  layOut,
  type Memory,
  reconcile,
  type Settings,
  scanDocumentId,
} from "../../memory/index.js";
import { bcp47, type RuleBook } from "../../rules/index.js";
import { asBuffer, detached } from "../../xml/index.js";
import { now } from "../clock.js";
import { CONFIG_FILE, type Config } from "../config.js";
import { VERSION } from "../installation.js";
import { readAhead } from "../read-ahead.js";
import { MissingHistory } from "../replay/line.js";
import {
  type DocumentFiles,
  decodedText,
  documentIdIn,
  lacksItsMemory,
  memoryIn,
  orphansIn,
  readDocumentFiles,
  readerOf,
} from "../storage.js";
import type { Baseline } from "./baseline.js";
import { isIntact, lastIntactVersion, ledgerOf, memoryOf } from "./history.js";
import { findRenames, type Sighting } from "./renames.js";

export interface TrackerOptions {
  readonly config: Config;
  readonly book: RuleBook;
  /** The first parent. */
  readonly head: Baseline;
  /** The commits being merged in, picked or replayed. */
  readonly others?: readonly Baseline[];
  /** Set in a true merge, whose other parent's history becomes part of ours. */
  readonly mergedTip?: string | undefined;
  /** Look for copies that share a document ID in `head`. It reads every memory. */
  readonly findCopies?: boolean;
  /** For a reader that stores nothing: the same input must give the same IDs each time. */
  readonly provisionalDate?: Date;
  readonly newDocumentId?: ((path: string) => string) | undefined;
}

export function settingsOf(config: Config, date: Date, newDocumentId: () => string): Settings {
  return {
    newDocumentId,
    date: formatDate(date),
    sourceLanguage: bcp47(config.sourceLanguage),
    toolVersion: VERSION,
    threshold: config.historyThreshold,
  };
}

/** The standard's recipe: the file's CRC and 64 random bits. */
export function randomDocumentId(text: string): string {
  // UUIDs come from a pool, which is far quicker. Both ends of one are wholly random.
  const random = crypto.randomUUID();
  return checksum(text) + random.slice(0, 8) + random.slice(-8);
}

/** Works out where each changed document's IDs come from, and gives it its new memory. */
export class Tracker {
  /** New path → old path. */
  renames: ReadonlyMap<string, string> = new Map();
  /** The documents that shared their ID with another in the first parent, and were parted from it. */
  readonly copies = new Set<string>();
  private vacated: ReadonlySet<string> = new Set();
  private readonly claimed = new Map<string, string>();
  private readonly date: Date;

  constructor(private readonly options: TrackerOptions) {
    this.date = options.provisionalDate ?? now();
  }

  /** `changed` are the documents that differ from the first parent or have no memory there. */
  async followRenames(
    changed: readonly string[],
    removed: readonly string[],
    read: (path: string) => Promise<DocumentFiles>,
  ): Promise<void> {
    const { head, config } = this.options;
    if (changed.length === 0 || changed.length + removed.length < 2) return;
    const before: Sighting[] = [];
    for await (const [path, bytes] of readAhead([...removed, ...changed], (each) => head.memory(each))) {
      const text = bytes ? decodedText(bytes) : "";
      const documentId = scanDocumentId(text);
      if (documentId) before.push({ path, documentId, text });
    }
    if (before.length === 0) return;
    const after: Sighting[] = [];
    for await (const [path, stored] of readAhead(changed, read)) {
      const hint = memoryIn(stored, config);
      if (stored.source) after.push({ path, documentId: documentIdIn(hint), text: decodedText(stored.source) });
    }
    this.renames = findRenames(before, after);
    this.vacated = new Set(this.renames.values());
  }

  /** Finds the documents among `paths` that were moved without the hook, and so without their memory. */
  async followOrphans(paths: readonly string[]): Promise<void> {
    const { head, config } = this.options;
    const { reader, files } = head;
    const orphans = orphansIn(files.keys(), (path) => files.has(path));
    const bare = orphans.length > 0 ? paths.filter((path) => lacksItsMemory(path, files, config)) : [];
    await this.followRenames(bare, orphans, (path) => readDocumentFiles(path, readerOf(reader, files)));
  }

  /** `separate` is memory that was written beside the source since the first parent. */
  async annotate(path: string, source: Document, separate?: Buffer, theirs?: Buffer): Promise<Annotated> {
    const { config, book, provisionalDate } = this.options;
    const tree = source.plain;
    const rules = await book.rulesFor(tree, config.sourceLanguage);
    const hint = source.memory?.header || !separate ? source.memory : memoryOf(separate, path);
    const ancestry = await this.ancestryOf(path, source, hint, theirs);
    const newId = (): string =>
      this.options.newDocumentId?.(path) ?? (provisionalDate ? checksum(path).repeat(3) : randomDocumentId(tree.text));
    const annotated = reconcile(
      layOut(rules, ancestry.parent?.header?.adopted),
      ancestry,
      settingsOf(config, this.date, newId),
    );
    this.claimed.set(detached(annotated.header.id), path);
    return annotated;
  }

  /** For a document whose memory is known to be right. False if another has taken its ID. */
  claim(path: string, documentId: string): boolean {
    if (!this.claimed.has(documentId)) this.claimed.set(documentId, path);
    return this.claimed.get(documentId) === path;
  }

  private async ancestryOf(
    path: string,
    source: Document,
    hint: Memory | undefined,
    theirs: Buffer | undefined,
  ): Promise<Ancestry> {
    const { head, mergedTip, findCopies } = this.options;
    const { reader, commit } = head;
    const origin = this.renames.get(path) ?? (this.vacated.has(path) ? undefined : path);
    const held =
      origin === undefined ? undefined : await head.memory(origin, findCopies ? asBuffer(source.bytes) : undefined);
    const bytes = origin !== undefined && held ? await head.unlessStale(origin, held) : undefined;
    const committed = bytes?.equals(source.bytes) ? source.memory : memoryOf(bytes, path);
    const otherBytes = await Promise.all(
      (this.options.others ?? []).map(async (other) => (await other.memory(path)) ?? other.memory(origin ?? path)),
    );
    const others = [...otherBytes, theirs].flatMap((each) => memoryOf(each, path) ?? []);

    let parent = committed?.header ? committed : undefined;
    if (parent?.header && findCopies && ((await head.originalOf(parent.header.id)) ?? origin) !== origin) {
      this.copies.add(path);
      return (await this.isFree(hint, path)) ? { parent: hint } : {};
    }
    // Before the tool was set up, history holds no memory.
    const searchable =
      commit !== undefined &&
      origin !== undefined &&
      (parent !== undefined || (head.files.has(CONFIG_FILE) && !(await head.replayed())));
    const earlier =
      searchable && !isIntact(parent)
        ? ((parent ? undefined : await this.deletedBeforeSwitch(origin)) ??
          (await lastIntactVersion(reader, commit, origin, parent?.header?.id))?.memory)
        : undefined;
    if (parent && earlier) others.push(parent);
    if (parent) parent = earlier ?? parent;
    else {
      const offered = [hint, ...others].find((memory) => memory?.header);
      const candidates = offered && offered.header?.id !== earlier?.header?.id ? [offered, earlier] : [earlier];
      for (const candidate of candidates) if (!parent && (await this.isFree(candidate, path))) parent = candidate;
    }

    const id = parent?.header?.id;
    if (id === undefined) return {};
    const paths = [path, origin ?? path];
    const ledger = commit === undefined ? undefined : await ledgerOf(reader, commit, paths, id);
    const otherLedger = mergedTip === undefined ? undefined : await ledgerOf(reader, mergedTip, paths, id);
    return { parent, ledger, others, otherLedger, hint };
  }

  /** Without the history to replay, a file is simply a new document. */
  private async deletedBeforeSwitch(path: string): Promise<Memory | undefined> {
    try {
      return memoryOf(await this.options.head.fromBeforeSwitch(path), path);
    } catch (error) {
      if (error instanceof MissingHistory) return undefined;
      throw error;
    }
  }

  /** A document that still lives at another path was copied here, and a copy is a new document. */
  private async isFree(memory: Memory | undefined, path: string): Promise<boolean> {
    const id = memory?.header?.id;
    if (id === undefined || (this.claimed.get(id) ?? path) !== path) return false;
    return (await this.options.head.pathsOf(id)).every((holder) => holder === path && !this.vacated.has(path));
  }
}
