import type { Files, GitReader } from "../../git/index.js";
import { Document } from "../../memory/index.js";
import { defined, InputError } from "../../xml/index.js";
import { CONFIG_FILE, type Config } from "../config.js";
import type { Context } from "../context.js";
import { Prefetched } from "../prefetched.js";
import { readAhead } from "../read-ahead.js";
import { Baseline } from "../tracking/baseline.js";
import { memoryOf } from "../tracking/history.js";
import { blobId } from "../working-tree.js";
import { type Checkpoint, listCheckpoints } from "./checkpoints.js";
import { type Folded, type Folder, fold, foldStep, type ParsedBlob } from "./fold.js";
import { isReplayed, Line, MissingHistory, type Tip } from "./line.js";
import { type Life, Lineage } from "./lineage.js";
import { RuleHistory } from "./rule-history.js";
import { type DocumentState, decodeState, encodeState, type State, thisTool } from "./state.js";
import { StateCache } from "./state-cache.js";
import { takeOver } from "./takeover.js";

/** Where a replay may start: at a cached state too, at any checkpoint, or only at one before the tip. */
export type Start = "cache" | "checkpoint" | "earlier";

export interface CatchUpOptions {
  readonly onVersion?: (folded: Folded) => void;
  readonly parsed?: ParsedBlob;
}

/** So many versions of a document are asked of git before they are needed. */
const AHEAD = 16;

const opened = new WeakMap<GitReader, Map<string, Promise<Replay>>>();

/**
 * The memory of a commit whose storage is `branch`: the hook's work, done for each first parent since the nearest
 * checkpoint. Opening it finds which file is which document. A document is laid out only when its memory is asked
 * for, and then only if it has changed.
 */
export class Replay {
  private readonly settled = new Map<Life, DocumentState>();
  private readonly coming = new Prefetched<Buffer>();
  private queue: Promise<unknown> = Promise.resolve();
  private waiting: number;
  private finished: Promise<State> | undefined;
  private fillsCache = true;
  private uncached: Promise<Replay> | undefined;

  private constructor(
    readonly tip: Tip,
    readonly line: Line,
    private readonly rules: RuleHistory,
    private readonly lineage: Lineage,
    private readonly generation: number,
    /** The memories that were made here, by key. */
    private readonly made: Map<string, Buffer>,
    private readonly cache: StateCache,
    private readonly startsCached: boolean,
    /** The checkpoint at the tip, where it is all that this replay says. */
    readonly checkpoint: Checkpoint | undefined,
  ) {
    const rulesHold = rules.nextChange(0) > line.last;
    for (const life of lineage.byId.values())
      if (life.edits.length === 0 && (rulesHold || life.start.deleted))
        this.settled.set(life, life.path === life.start.path ? life.start : { ...life.start, path: life.path });
    this.waiting = [...lineage.present.values()].filter((life) => !this.settled.has(life)).length;
  }

  /** Each reader replays a commit once. */
  static at(reader: GitReader, oid: string, config: Config, files?: Files): Promise<Replay> {
    const replays = opened.get(reader) ?? new Map<string, Promise<Replay>>();
    const replay = replays.get(oid) ?? tipAt(reader, oid, config, files).then((tip) => Replay.open(tip, "cache"));
    opened.set(reader, replays.set(oid, replay));
    return replay;
  }

  static async open(tip: Tip, from: Start): Promise<Replay> {
    const { reader, commit, config } = tip;
    const checkpoints = await listCheckpoints(reader, config.branch);
    if (from === "earlier") checkpoints.delete(commit.oid);
    const cache = new StateCache(reader.cacheDirectory, checkpoints.values());
    const line = await Line.walk(tip, new Set([...checkpoints.keys(), ...(from === "cache" ? cache.commits() : [])]));
    const first = line.step(0);
    const continues = line.startsConfigured && isReplayed(first.config);
    const checkpoint = continues ? checkpoints.get(first.oid) : undefined;
    const cached = continues && from === "cache" ? await cache.state(first.oid) : undefined;
    const state = cached ?? (checkpoint && (await decodeState(checkpoint.key, (key) => reader.read(key))));
    if (continues && !state) return Replay.open(tip, "checkpoint");
    if (!state && tip.files.size > (tip.limit ?? tip.files.size)) throw new RangeError("The replay is past its limit");

    const rules = new RuleHistory(reader, line, state?.rulesFiles ?? [], config.ruleTimeout);
    const made = new Map<string, Buffer>();
    let documents = state?.documents ?? [];
    if (line.startsConfigured && !state) {
      // Committed memory is read with its whole history, which says what a revert gave out and took back.
      if (!(await reader.hasAllHistory(first.oid))) throw new MissingHistory(commit.oid, config.branch);
      const head = baselineAt(reader, first.oid, line.filesAt(0), { ...first.config, branch: config.branch });
      documents = await takeOver(head, first, rules, (memory) => keep(made, memory, commit.oid));
    }
    const recut = state !== undefined && state.tool !== thisTool();
    const lineage = await Lineage.follow(reader, line, documents, recut);
    const generation = (state?.generation ?? 0) + Number(recut);
    const pinned = line.last === 0 && checkpoint?.generation === generation ? checkpoint : undefined;
    return new Replay(tip, line, rules, lineage, generation, made, cache, cached !== undefined, pinned);
  }

  /** Whether the commit has its own configuration. If not, the result is only a preview, and is stored nowhere. */
  get isConfigured(): boolean {
    return this.tip.files.has(CONFIG_FILE);
  }

  /** For a caller that will checkpoint the tip, which would outdate the cached state at once. */
  forgoCache(): void {
    this.fillsCache = false;
  }

  /** How many documents have yet to be laid out. */
  get backlog(): number {
    return this.waiting;
  }

  /** Every rules file that a document has asked for so far. */
  get rulesFiles(): ReadonlySet<string> {
    return this.rules.files;
  }

  documentId(path: string): string | undefined {
    return this.lineage.present.get(path)?.start.id;
  }

  pathOf(documentId: string): string | undefined {
    const life = this.lineage.byId.get(documentId);
    return life && this.lineage.present.get(life.path) === life ? life.path : undefined;
  }

  /** The document at this path, or else the one that was last deleted there. */
  lifeAt(path: string): Life | undefined {
    return this.lineage.present.get(path) ?? this.lineage.deleted.get(path);
  }

  lifeOf(documentId: string): Life | undefined {
    return this.lineage.byId.get(documentId);
  }

  /** The blob ID of a document's memory. It changes whenever the memory does. */
  async memoryKey(path: string): Promise<string | undefined> {
    const life = this.lifeAt(path);
    if (life) await this.catchUp(life);
    return life && this.settled.get(life)?.memory;
  }

  /** The keys of a document's memories, if they are known without laying it out. */
  settledKeys(path: string): string | undefined {
    const life = this.lineage.present.get(path);
    const state = life && this.settled.get(life);
    return state?.memory && state.memory + (state.formerCut ?? "");
  }

  async memory(path: string): Promise<Buffer | undefined> {
    const key = await this.memoryKey(path);
    return key === undefined ? undefined : this.object(key);
  }

  /** The memory that an earlier release made of a settled document's present text, where that was cut otherwise. */
  async formerCut(life: Life): Promise<Buffer | undefined> {
    const key = this.settled.get(life)?.formerCut;
    return key === undefined ? undefined : this.object(key);
  }

  /** Has git start on what a document's memory will be made from. */
  expect(path: string): void {
    const life = this.lineage.present.get(path);
    if (!life) return;
    const settled = this.settled.get(life);
    const edits = settled ? [] : life.edits.slice(0, AHEAD);
    const blobs = edits.map((edit) => edit.path && this.line.blobAt(edit.path, edit.at));
    const key = (settled ?? life.start).memory;
    for (const oid of blobs) if (oid) this.coming.start(oid, () => this.tip.reader.read(oid));
    if (key) this.coming.start(key, () => this.object(key));
  }

  /** A memory, by its key. */
  async object(key: string): Promise<Buffer> {
    const held = this.made.get(key) ?? this.coming.take(key) ?? this.cache.object(key);
    return held ?? (this.startsCached ? this.recover(key) : this.tip.reader.read(key));
  }

  /** What the cache lacks is in a checkpoint, or was deleted and is made again. */
  private async recover(key: string): Promise<Buffer> {
    const { reader, config } = this.tip;
    return reader.read(key).catch(async (error) => {
      if (!(error instanceof InputError)) throw error;
      this.uncached ??= tipAt(reader, this.line.step(0).oid, config).then((tip) => Replay.open(tip, "checkpoint"));
      await (await this.uncached).state();
      return (await this.uncached).object(key);
    });
  }

  private get folder(): Folder {
    const read = (oid: string): Promise<Buffer> => this.coming.take(oid) ?? this.tip.reader.read(oid);
    return { reader: { read }, line: this.line, rules: this.rules };
  }

  /** The rules serve one document at a time. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  /** Brings a document up to the tip, and gives its layout there if that had to be made. */
  async catchUp(life: Life, options: CatchUpOptions = {}): Promise<Folded | undefined> {
    if (this.settled.has(life)) return undefined;
    const folded = await this.inTurn(async () => (this.settled.has(life) ? undefined : this.bringToTip(life, options)));
    if (this.waiting === 0 && !this.finished && !options.onVersion) await this.state();
    return folded;
  }

  private async bringToTip(life: Life, { onVersion, parsed }: CatchUpOptions): Promise<Folded | undefined> {
    const { start, path } = life;
    const isPresent = this.lineage.present.get(path) === life;
    let { since, formerCut } = start;
    let last: Folded | undefined;
    let lastRead: Folded | undefined;
    const first = start.memory ? await this.object(start.memory) : undefined;
    for await (last of fold(this.folder, life, first, parsed)) {
      lastRead = last ?? lastRead;
      if (!last?.isNewVersion) continue;
      since = last.commit;
      formerCut = since === this.line.step(0).oid ? start.memory : undefined;
      onVersion?.(last);
    }
    const key = lastRead && keep(this.made, lastRead.memory(), this.tip.commit.oid);
    this.settled.set(life, {
      ...start,
      path,
      deleted: isPresent ? undefined : true,
      memory: key ?? start.memory,
      since,
      formerCut,
    });
    if (isPresent) this.waiting--;
    return last;
  }

  /** For a document that its memory does not describe. It throws the fault that kept the two apart. */
  async redo(path: string, bytes: Buffer): Promise<Folded> {
    const [life, memory] = [defined(this.lifeAt(path)), memoryOf(await this.memory(path), path)];
    return this.inTurn(() => foldStep(this.folder, life, this.line.last, new Document(bytes, path), memory));
  }

  /** Brings every document up to the tip, and fills the cache. */
  state(context: Context = {}): Promise<State> {
    const finish = async (): Promise<State> => {
      const lives = [...this.lineage.byId.values()];
      const behind = lives.filter((life) => !this.settled.has(life));
      for await (const [life] of readAhead(behind, async ({ path }) => this.expect(path), context))
        await this.catchUp(life);
      const documents = lives.map((life) => defined(this.settled.get(life)));
      const state = { tool: thisTool(), generation: this.generation, rulesFiles: [...this.rules.files], documents };
      const { oid } = this.tip.commit;
      const isStored = this.checkpoint !== undefined || (this.startsCached && this.line.last === 0);
      if (this.isConfigured && this.fillsCache && !isStored)
        await this.cache.save(oid, encodeState(state, oid), this.made);
      return state;
    };
    // It starts a moment later, so that `catchUp` finds it under way.
    this.finished ??= Promise.resolve().then(finish);
    return this.finished;
  }
}

function keep(made: Map<string, Buffer>, memory: Buffer, like: string): string {
  const key = blobId(memory, like);
  made.set(key, memory);
  return key;
}

export async function tipAt(reader: GitReader, oid: string, config: Config, files?: Files): Promise<Tip> {
  const [commit, all] = await Promise.all([reader.resolve(oid), files ?? reader.files(oid)]);
  if (!commit) throw new MissingHistory(oid, config.branch);
  return { reader, commit, files: all, config };
}

/** The memories of a commit, whatever its storage. `files` must cover the configuration and every path asked for. */
export const baselineAt = (reader: GitReader, commit: string | undefined, files: Files, config: Config): Baseline =>
  new Baseline(reader, commit, files, config, (oid) => Replay.at(reader, oid, config));
