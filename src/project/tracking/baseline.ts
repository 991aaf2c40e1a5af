import { type Files, type GitReader, isRegularFile, Repository } from "../../git/index.js";
import { detached } from "../../xml/index.js";
import { CONFIG_FILE, type Config, documentMatcher } from "../config.js";
import { readAhead } from "../read-ahead.js";
import { configIn, isReplayed, lastReplayedCommit } from "../replay/line.js";
import { documentIdIn, documentOf, memoryIn, type Read, readDocumentFiles, readerOf } from "../storage.js";
import { isBlob } from "../working-tree.js";
import { ageOf, describes, firstCommitWith, lastIntactVersion, memoryOf } from "./history.js";

/** The memories of a commit that holds none itself. */
export interface Replayed {
  memory(path: string): Promise<Buffer | undefined>;
  pathOf(documentId: string): string | undefined;
}

/** The memories of one commit. */
export class Baseline {
  private holders: Promise<Map<string, string[]>> | undefined;
  private own: Promise<Replayed | undefined> | undefined;
  private lastReplayed: Promise<string | undefined> | undefined;

  /** `files` must cover every path that `memory` is asked for. */
  constructor(
    readonly reader: GitReader,
    readonly commit: string | undefined,
    readonly files: Files,
    private readonly config: Config,
    private readonly replay: (commit: string) => Promise<Replayed>,
  ) {}

  /** Undefined unless the commit's own storage is `branch`. */
  replayed(): Promise<Replayed | undefined> {
    const { reader, commit, files } = this;
    this.own ??= configIn(reader, files.get(CONFIG_FILE)?.oid).then((config) =>
      commit && isReplayed(config) ? this.replay(commit) : undefined,
    );
    return this.own;
  }

  /** `likely` spares asking git for the source, if that is what it holds. */
  async memory(path: string, likely?: Buffer): Promise<Buffer | undefined> {
    const { reader, files } = this;
    const replayed = await this.replayed();
    if (replayed) return replayed.memory(path);
    const read: Read = (stored) =>
      stored === path && likely && isBlob(likely, files.get(path)?.oid) ? likely : readerOf(reader, files)(stored);
    const held = memoryIn(await readDocumentFiles(path, read), this.config);
    return held ?? (files.has(path) ? this.fromBeforeSwitch(path) : undefined);
  }

  /** The last memory that `branch` storage had for a path, unless a commit has carried on from it since. */
  async fromBeforeSwitch(path: string): Promise<Buffer | undefined> {
    const { reader, commit } = this;
    const last = await this.lastWithBranchStorage();
    if (!commit || !last || last === commit) return undefined;
    const committed = await lastIntactVersion(reader, commit, path);
    const replayed = async (): Promise<Buffer | undefined> => (await this.replay(last)).memory(path);
    if (!committed || !(await reader.isAncestor(last, committed.commit))) return replayed();
    // The commit that left may have brought an old memory: it reverted the switch, or it waited in a pull request.
    for await (const { parent } of reader.firstParents(committed.commit, new Set([last])))
      if (parent !== last) return undefined;
    const bytes = await replayed();
    return ageOf(memoryOf(bytes, path)) >= ageOf(committed.memory) ? bytes : undefined;
  }

  /** The commit's own memory, or the one from before a switch where that was made for other text. */
  async unlessStale(path: string, held: Buffer): Promise<Buffer> {
    if ((await this.replayed()) || !(await this.lastWithBranchStorage())) return held;
    const source = await readerOf(this.reader, this.files)(path);
    return source && !describes(held, source, path) ? ((await this.fromBeforeSwitch(path)) ?? held) : held;
  }

  /** The paths whose memory has this document ID. The first call reads every memory. */
  async pathsOf(documentId: string): Promise<string[]> {
    const replayed = await this.replayed();
    if (replayed) return [replayed.pathOf(documentId) ?? []].flat();
    this.holders ??= this.scan();
    return (await this.holders).get(documentId) ?? [];
  }

  /** Of several files that share a document ID through a copy, the one that had it first. */
  async originalOf(documentId: string): Promise<string | undefined> {
    const [first, ...copies] = await this.pathsOf(documentId);
    if (!first || copies.length === 0 || !this.commit) return first;
    let best = { path: first, since: await firstCommitWith(this.reader, this.commit, first, documentId) };
    for (const path of copies) {
      const since = await firstCommitWith(this.reader, this.commit, path, documentId);
      if (since !== best.since && (await this.reader.isAncestor(since, best.since))) best = { path, since };
    }
    return best.path;
  }

  private lastWithBranchStorage(): Promise<string | undefined> | undefined {
    const { reader, commit, files } = this;
    if (commit && files.has(CONFIG_FILE)) this.lastReplayed ??= lastReplayedCommit(reader, commit);
    return this.lastReplayed;
  }

  private async scan(): Promise<Map<string, string[]>> {
    const holders = new Map<string, string[]>();
    if (!this.commit) return holders;
    const present = this.reader instanceof Repository ? await this.reader.presentObjects() : undefined;
    const all = [...(await this.reader.files(this.commit))];
    const files = new Map(all.filter(([, { mode, oid }]) => isRegularFile(mode) && (present?.has(oid) ?? true)));
    const whole = new Baseline(this.reader, this.commit, files, this.config, this.replay);
    const paths = [...new Set([...files.keys()].map(documentOf))].filter(documentMatcher(this.config));
    for await (const [path, bytes] of readAhead(paths, (each) => whole.memory(each))) {
      const id = documentIdIn(bytes);
      if (id) holders.set(detached(id), [...(holders.get(id) ?? []), path]);
    }
    return holders;
  }
}
