import { type Commit, type Files, type GitReader, isRegularFile } from "../git/index.js";
import { Sentences } from "../match/index.js";
import {
  type Annotated,
  Document,
  encodeMemory,
  type RuleFindings,
  RuleWarnings,
  ruleFindingsOf,
} from "../memory/index.js";
import { defined, type Encoding, InputError } from "../xml/index.js";
import { type Facts, Tracer } from "./cache/tracer.js";
import { CONFIG_FILE, type Config, documentMatcher, notConfigured, parseConfig, readConfigIfAny } from "./config.js";
import type { Context } from "./context.js";
import { refuseLocalisationTree } from "./localisation-tree.js";
import { Prefetched } from "./prefetched.js";
import { readAhead } from "./read-ahead.js";
import { baselineAt, Replay } from "./replay/replay.js";
import { openRuleBook, type ProjectRuleBook } from "./rule-book.js";
import * as storage from "./storage.js";
import type { Baseline } from "./tracking/baseline.js";
import { readCurrent } from "./tracking/current.js";
import { Tracker } from "./tracking/tracker.js";
import { blobId } from "./working-tree.js";

export interface StoredMemory {
  readonly bytes: Buffer;
  /** Its blob ID. */
  readonly oid: string;
  /** It was worked out from history, so git may not have that blob. */
  readonly isReplayed: boolean;
}

/** A source document at one commit, with its IDs. */
export interface Source {
  readonly path: string;
  readonly id: string;
  readonly annotated: Annotated;
  readonly sentences: Sentences;
  readonly encoding: Encoding;
  /** Its memory was missing or behind, so its IDs were worked out here, as `update` would. */
  readonly stale: boolean;
  /** The stored memory, where it is exactly what `annotated` would write. */
  readonly committed: StoredMemory | undefined;
  /** The stored memory, where it is not what `annotated` would write. */
  readonly outdated?: Buffer | undefined;
  /** Set in one language's view of a document: the document as its authors have it. */
  readonly original?: Source;
}

type Found = Pick<Source, "annotated" | "encoding" | "stale" | "committed" | "outdated">;

export const memoryBytes = (source: Source): Buffer =>
  source.committed?.bytes ?? encodeMemory(source.annotated, source.encoding);

/** Parsed documents take some twenty times their size, so only this much is kept for a second pass. */
const KEPT_BYTES = 6 * 1024 * 1024;

export async function resolveCommit(reader: GitReader, name: string): Promise<Commit> {
  const commit = await reader.resolve(name);
  if (commit) return commit;
  if (name === "HEAD")
    throw new InputError("this repository has no commits yet", "Run xmltm-git update, then git commit.");
  throw new InputError(`${name} names no commit`, "Check the name. In a shallow clone, run git fetch --unshallow.");
}

/**
 * The documents of one commit, read with that commit's own rules. Traced work may use `config` and `book` freely.
 * Whatever else it takes from here keeps its result out of the cache.
 */
export class Revision {
  readonly book: ProjectRuleBook;
  readonly tracer = new Tracer();
  readonly facts: Facts = { source: (path) => this.versionOf(path) ?? "" };
  readonly #reader: GitReader;
  readonly #commit: Commit;
  readonly #files: Files;
  readonly #replay: Replay | undefined;
  readonly #paths: readonly string[];
  readonly #baseline: Baseline;
  readonly #read: storage.Read;
  private readonly known: ReadonlySet<string>;
  private readonly findings = new Map<string, RuleFindings>();
  private readonly stalePaths = new Set<string>();
  /** The documents whose IDs came from history, and not from their files alone. */
  private readonly derived = new Set<string>();
  private readonly seen = new Set<string>();
  private readonly kept = new Map<string, Source>();
  private readonly coming = new Prefetched<storage.DocumentFiles>();
  private keptBytes = 0;
  private tracker: Promise<Tracker> | undefined;

  private constructor(
    reader: GitReader,
    commit: Commit,
    files: Files,
    readonly config: Config,
    replay: Replay | undefined,
  ) {
    this.#reader = reader;
    this.#commit = commit;
    this.#files = files;
    this.#replay = replay;
    const matches = documentMatcher(config);
    const paths: string[] = [];
    for (const [path, { mode }] of files)
      if (isRegularFile(mode) && (!replay || replay.documentId(path) !== undefined) && matches(path)) paths.push(path);
    this.#paths = paths.sort();
    this.known = new Set(paths);
    this.#read = storage.readerOf(reader, files);
    this.book = openRuleBook(config, async (path) => this.#read(path));
    this.#baseline = baselineAt(reader, commit.oid, files, config);
  }

  get reader(): GitReader {
    return this.tracer.untraced(this.#reader);
  }

  get commit(): Commit {
    return this.tracer.untraced(this.#commit);
  }

  get files(): Files {
    return this.tracer.untraced(this.#files);
  }

  /** Set where storage is `branch`. */
  get replay(): Replay | undefined {
    return this.tracer.untraced(this.#replay);
  }

  get paths(): readonly string[] {
    return this.tracer.untraced(this.#paths);
  }

  get baseline(): Baseline {
    return this.tracer.untraced(this.#baseline);
  }

  get read(): storage.Read {
    return this.tracer.untraced(this.#read);
  }

  static async open(reader: GitReader, name = "HEAD"): Promise<Revision> {
    const working = readConfigIfAny(reader.root);
    const commit = await resolveCommit(reader, name);
    const files = await reader.files(commit.oid);
    refuseLocalisationTree(files.keys(), name === "HEAD" ? "this" : name);
    const bytes = await storage.readerOf(reader, files)(CONFIG_FILE);
    const own = bytes ? parseConfig(bytes) : working;
    if (!own) throw notConfigured();
    // How text is cut belongs to the commit. Where it goes is today's business.
    const { targetLanguages, branch, context, fuzzyThreshold, ruleTimeout, glossary, rates } = working ?? own;
    const paths = [...(working?.paths ?? []), ...own.paths];
    const config = { ...own, paths, targetLanguages, branch, context, fuzzyThreshold, ruleTimeout, glossary, rates };
    const replay = storage.commitsMemory(config) ? undefined : await Replay.at(reader, commit.oid, config, files);
    return new Revision(reader, commit, files, config, replay);
  }

  /** Says which of the documents read so far were stale, and what the rules left out of them. */
  warnings(): string[] {
    if (this.paths.length === 0) return [`No committed file matches "include" in ${CONFIG_FILE}.`];
    const rules = new RuleWarnings();
    for (const path of [...this.findings.keys()].sort()) rules.addFindings(defined(this.findings.get(path)));
    const [first, ...rest] = [...this.stalePaths].sort();
    if (!first) return rules.list();
    const which = rest.length === 0 ? first : `${first} and ${rest.length} more`;
    return [
      `The memory of ${which} is stale or missing, so IDs were worked out from history. Run xmltm-git update and commit.`,
      ...rules.list(),
    ];
  }

  /** What the rules left out of a document that has been read. */
  findingsOf(path: string): RuleFindings | null {
    return this.findings.get(path) ?? null;
  }

  addFindings(path: string, findings: RuleFindings | null): void {
    if (findings) this.findings.set(path, findings);
  }

  /** Names the blobs that a document is read from. Undefined while its memory has yet to be worked out. */
  private versionOf(path: string): string | undefined {
    const memory = this.#replay ? this.#replay.settledKeys(path) : "";
    if (memory === undefined) return undefined;
    let version = memory;
    for (const place of storage.placesOf(path)) version += ` ${this.#files.get(place)?.oid ?? ""}`;
    return version;
  }

  /** Whether reading the document reads this blob too. */
  reads(path: string, oid: string): boolean {
    return this.versionOf(path)?.includes(oid) ?? false;
  }

  /** Says that the traced work reads this document. */
  traceSource({ path }: Source): void {
    const version = this.derived.has(path) ? undefined : this.versionOf(path);
    if (version === undefined) this.tracer.spoil();
    else this.tracer.read("source", path, version);
  }

  async *sources(paths: readonly string[], context: Context = {}): AsyncGenerator<Source> {
    // A part of the documents is looked through in order to be worked on next.
    const isPart = paths.length < this.paths.length;
    const load = async (path: string): Promise<Source | storage.DocumentFiles> =>
      this.kept.get(path) ?? this.load(path);
    for await (const [path, loaded] of readAhead(paths, load, context))
      yield "annotated" in loaded ? loaded : await this.build(path, loaded, isPart);
  }

  async source(path: string): Promise<Source> {
    this.tracer.spoil();
    const stored = this.coming.take(path);
    return this.kept.get(path) ?? this.build(path, await (stored ?? this.load(path)), false);
  }

  /** Has git start on a document that `source` will be asked for soon. */
  expect(path: string): void {
    if (this.known.has(path) && !this.kept.has(path)) this.coming.start(path, () => this.load(path));
  }

  private load(path: string): Promise<storage.DocumentFiles> {
    this.#replay?.expect(path);
    return storage.readDocumentFiles(path, this.#read);
  }

  /** Keeping a document slows a single pass, so one is kept only if it is likely to be wanted again, or has been. */
  private async build(path: string, stored: storage.DocumentFiles, isWantedAgain: boolean): Promise<Source> {
    const bytes = defined(stored.source);
    const found = await (this.replay ? this.replayed(this.replay, path, bytes) : this.committed(path, stored));
    const source = {
      path,
      id: found.annotated.header.id,
      sentences: new Sentences(found.annotated, this.config.context),
      ...found,
    };
    if (!this.seen.has(path)) this.addFindings(path, ruleFindingsOf(found.annotated.layout));
    const size = (found.committed?.bytes ?? bytes).length;
    if ((isWantedAgain || this.seen.has(path)) && this.keptBytes + size <= KEPT_BYTES) {
      this.keptBytes += size;
      this.kept.set(path, source);
    }
    this.seen.add(path);
    return source;
  }

  private async committed(path: string, stored: storage.DocumentFiles): Promise<Found> {
    const bytes = defined(stored.source);
    const held = storage.memoryIn(stored, this.config);
    const { annotated, encoding, exact } = await readCurrent(path, bytes, held, this.book, this.config);
    if (!annotated) for (const paths of [this.stalePaths, this.derived]) paths.add(path);
    const document = annotated ?? (await (await this.trackerForStale()).annotate(path, new Document(bytes, path)));
    const oid = held && this.files.get(storage.holderOf(path, stored, held))?.oid;
    const committed = exact && held && oid ? { bytes: held, oid, isReplayed: false } : undefined;
    return { annotated: document, encoding, stale: !annotated, committed, outdated: exact ? undefined : held };
  }

  private async replayed(replay: Replay, path: string, bytes: Buffer): Promise<Found> {
    const life = defined(replay.lifeAt(path));
    const folded = await replay.catchUp(life);
    const outdated = await replay.formerCut(life);
    const key = await replay.memoryKey(path);
    const stored = (memory: Buffer, oid = blobId(memory, this.#commit.oid)): StoredMemory => ({
      bytes: memory,
      oid,
      isReplayed: true,
    });
    const held = folded ? undefined : await replay.memory(path);
    const current = held && (await readCurrent(path, bytes, held, this.book, this.config));
    if (current?.annotated) {
      const { annotated, encoding, exact } = current;
      return { annotated, encoding, stale: false, committed: exact && held ? stored(held, key) : undefined, outdated };
    }
    if (!folded) this.derived.add(path);
    // The replay has laid it out with a book of its own.
    for (const file of replay.rulesFiles) await this.book.dependOn(file);
    const { annotated, encoding, memory } = folded ?? (await replay.redo(path, bytes));
    return {
      annotated,
      encoding,
      stale: false,
      committed: stored(memory(), folded && key),
      outdated: outdated ?? held,
    };
  }

  private trackerForStale(): Promise<Tracker> {
    const open = async (): Promise<Tracker> => {
      const { config, book, baseline } = this;
      const tracker = new Tracker({ config, book, head: baseline, provisionalDate: this.commit.date });
      await tracker.followOrphans(this.paths);
      return tracker;
    };
    this.tracker ??= open();
    return this.tracker;
  }

  /** The document with this ID, wherever it has moved. `path` is tried first. */
  async find(documentId: string, path: string): Promise<Source | undefined> {
    if (this.replay) {
      const now = this.replay.pathOf(documentId);
      return now !== undefined && this.has(now) ? this.source(now) : undefined;
    }
    const atPath = this.has(path) ? await this.source(path) : undefined;
    if (atPath?.id === documentId) return atPath;
    const moved = (await this.baseline.pathsOf(documentId)).map((each) => this.newPathOf(each));
    const found = (await Promise.all(moved)).find((each) => each !== undefined);
    return found === undefined ? undefined : this.source(found);
  }

  private async newPathOf(path: string): Promise<string | undefined> {
    if (this.has(path)) return path;
    return [...(await this.trackerForStale()).renames].find(([, from]) => from === path)?.[0];
  }

  /** The language that a document's root states, if it is not the project's. */
  async ownLanguageOf(path: string): Promise<string | undefined> {
    const bytes = this.has(path) ? await this.read(path) : undefined;
    if (!bytes) return undefined;
    const rules = await this.book.rulesFor(new Document(bytes, path).plain, this.config.sourceLanguage);
    return rules.hasOwnLanguage ? rules.language : undefined;
  }

  has(path: string): boolean {
    return this.tracer.untraced(this.known).has(path);
  }
}
