import { type Commit, type Files, type GitReader, isRegularFile } from "../git/index.js";
import { Sentences } from "../match/index.js";
import { type Annotated, Document, RuleWarnings, writeMemory } from "../memory/index.js";
import type { RuleBook } from "../rules/index.js";
import { defined, type Encoding, encode, InputError } from "../xml/index.js";
import { CONFIG_FILE, type Config, documentMatcher, notConfigured, parseConfig, readConfigIfAny } from "./config.js";
import { type Context, openRuleBook, readAhead } from "./context.js";
import { refuseLocalisationTree } from "./localisation-tree.js";
import { baselineAt, Replay } from "./replay/replay.js";
import * as storage from "./storage.js";
import type { Baseline } from "./tracking/baseline.js";
import { readCurrent } from "./tracking/current.js";
import { Tracker } from "./tracking/tracker.js";

/** A source document at one commit, with its IDs. */
export interface Source {
  readonly path: string;
  readonly id: string;
  readonly annotated: Annotated;
  readonly sentences: Sentences;
  readonly encoding: Encoding;
  /** Its memory was missing or behind, so its IDs were worked out here, as `update` would. */
  readonly stale: boolean;
  /** The stored memory, where it is exactly what `annotated` would write. `oid` is set if the commit holds it. */
  readonly committed: { readonly bytes: Buffer; readonly oid?: string | undefined } | undefined;
  /** The stored memory, where it is not what `annotated` would write. */
  readonly outdated?: Buffer | undefined;
  /** Set in one language's view of a document: the document as its authors have it. */
  readonly original?: Source;
}

type Found = Pick<Source, "annotated" | "encoding" | "stale" | "committed" | "outdated">;

export const memoryBytes = (source: Source): Buffer =>
  source.committed?.bytes ?? encode(writeMemory(source.annotated), source.encoding);

/** Parsed documents take some twenty times their size, so only this much is kept for a second pass. */
const CACHE_BYTES = 6 * 1024 * 1024;

export async function resolveCommit(reader: GitReader, name: string): Promise<Commit> {
  const commit = await reader.resolve(name);
  if (commit) return commit;
  if (name === "HEAD")
    throw new InputError("this repository has no commits yet", "Run xmltm-git update, then git commit.");
  throw new InputError(`${name} names no commit`, "Check the name. In a shallow clone, run git fetch --unshallow.");
}

/** The documents of one commit, read with that commit's own rules. */
export class Revision {
  readonly paths: readonly string[];
  readonly book: RuleBook;
  readonly baseline: Baseline;
  readonly read: storage.Read;
  private readonly known: ReadonlySet<string>;
  private readonly ruleWarnings = new RuleWarnings();
  private readonly stalePaths = new Set<string>();
  private readonly cache = new Map<string, Source>();
  private readonly coming = new Map<string, Promise<storage.DocumentFiles>>();
  private cached = 0;
  private keeping = false;
  private tracker: Promise<Tracker> | undefined;

  private constructor(
    readonly reader: GitReader,
    readonly commit: Commit,
    readonly files: Files,
    readonly config: Config,
    /** Set where storage is `branch`. */
    readonly replay: Replay | undefined,
  ) {
    const matches = documentMatcher(config);
    const isDocument = (path: string): boolean => matches(path) && (!replay || replay.documentId(path) !== undefined);
    this.paths = [...files].flatMap(([path, { mode }]) => (isRegularFile(mode) && isDocument(path) ? path : [])).sort();
    this.known = new Set(this.paths);
    this.read = storage.readerOf(reader, files);
    this.book = openRuleBook(config, async (path) => this.read(path));
    this.baseline = baselineAt(reader, commit.oid, files, config);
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

  /** Call it before reading documents that will be read again. */
  keepDocuments(): void {
    this.keeping = true;
  }

  /** Says which of the documents read so far were stale, and what the rules left out of them. */
  warnings(): string[] {
    if (this.paths.length === 0) return [`No committed file matches "include" in ${CONFIG_FILE}.`];
    const [first, ...rest] = this.stalePaths;
    if (!first) return this.ruleWarnings.list();
    const which = rest.length === 0 ? first : `${first} and ${rest.length} more`;
    return [
      `The memory of ${which} is stale or missing, so IDs were worked out from history. Run xmltm-git update and commit.`,
      ...this.ruleWarnings.list(),
    ];
  }

  async *sources(paths: readonly string[], context: Context = {}): AsyncGenerator<Source> {
    const load = async (path: string): Promise<Source | storage.DocumentFiles> =>
      this.cache.get(path) ?? this.load(path);
    for await (const [path, loaded] of readAhead(paths, load, context))
      yield "annotated" in loaded ? loaded : await this.build(path, loaded);
  }

  async source(path: string): Promise<Source> {
    const stored = this.coming.get(path);
    this.coming.delete(path);
    return this.cache.get(path) ?? this.build(path, await (stored ?? this.load(path)));
  }

  /** Has git start on a document that `source` will be asked for soon. */
  expect(path: string): void {
    if (!this.has(path) || this.cache.has(path) || this.coming.has(path)) return;
    const stored = this.load(path);
    stored.catch(() => {});
    this.coming.set(path, stored);
  }

  private load(path: string): Promise<storage.DocumentFiles> {
    this.replay?.expect(path);
    return storage.readDocumentFiles(path, this.read);
  }

  private async build(path: string, stored: storage.DocumentFiles): Promise<Source> {
    const bytes = defined(stored.source);
    const found = await (this.replay ? this.replayed(this.replay, path, bytes) : this.committed(path, stored));
    const source = {
      path,
      id: found.annotated.header.id,
      sentences: new Sentences(found.annotated, this.config.context),
      ...found,
    };
    this.ruleWarnings.add(found.annotated.layout);
    this.cached += (found.committed?.bytes ?? bytes).length;
    if (this.keeping && this.cached <= CACHE_BYTES) this.cache.set(path, source);
    return source;
  }

  private async committed(path: string, stored: storage.DocumentFiles): Promise<Found> {
    const bytes = defined(stored.source);
    const held = storage.memoryIn(stored, this.config);
    const { annotated, encoding, exact } = await readCurrent(path, bytes, held, this.book, this.config);
    if (!annotated) this.stalePaths.add(path);
    const document = annotated ?? (await (await this.trackerForStale()).annotate(path, new Document(bytes, path)));
    const oid = held && this.files.get(storage.holderOf(path, stored, held))?.oid;
    const committed = exact && held && oid ? { bytes: held, oid } : undefined;
    return { annotated: document, encoding, stale: !annotated, committed, outdated: exact ? undefined : held };
  }

  private async replayed(replay: Replay, path: string, bytes: Buffer): Promise<Found> {
    const life = defined(replay.lifeAt(path));
    const folded = await replay.catchUp(life);
    const outdated = await replay.formerCut(life);
    const held = folded ? undefined : await replay.memory(path);
    const current = held && (await readCurrent(path, bytes, held, this.book, this.config));
    if (current?.annotated) {
      const { annotated, encoding, exact } = current;
      return { annotated, encoding, stale: false, committed: exact && held ? { bytes: held } : undefined, outdated };
    }
    const { annotated, encoding, memory } = folded ?? (await replay.redo(path, bytes));
    return { annotated, encoding, stale: false, committed: { bytes: memory() }, outdated: outdated ?? held };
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
    return this.known.has(path);
  }
}
