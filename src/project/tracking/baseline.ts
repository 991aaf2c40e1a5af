import { type Files, type GitReader, isRegularFile, Repository } from "../../git/index.js";
import { detached } from "../../xml/index.js";
import { type Config, documentMatcher } from "../config.js";
import { readAhead } from "../context.js";
import { documentIdIn, documentOf, memoryIn, readDocumentFiles, readerOf } from "../storage.js";
import { firstCommitWith } from "./history.js";

/** The memories that one commit holds. */
export class Baseline {
  private holders: Promise<Map<string, string[]>> | undefined;

  /** `files` must cover every path that `memory` is asked for. */
  constructor(
    readonly reader: GitReader,
    readonly commit: string | undefined,
    readonly files: Files,
    private readonly config: Config,
  ) {}

  async memory(path: string): Promise<Buffer | undefined> {
    return memoryIn(await readDocumentFiles(path, readerOf(this.reader, this.files)), this.config);
  }

  /** The paths whose memory has this document ID. The first call reads every memory. */
  async pathsOf(documentId: string): Promise<string[]> {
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

  private async scan(): Promise<Map<string, string[]>> {
    const holders = new Map<string, string[]>();
    if (!this.commit) return holders;
    const present = this.reader instanceof Repository ? await this.reader.presentObjects() : undefined;
    const all = [...(await this.reader.files(this.commit))];
    const files = new Map(all.filter(([, { mode, oid }]) => isRegularFile(mode) && (present?.has(oid) ?? true)));
    const whole = new Baseline(this.reader, this.commit, files, this.config);
    const paths = [...new Set([...files.keys()].map(documentOf))].filter(documentMatcher(this.config));
    for await (const [path, bytes] of readAhead(paths, (each) => whole.memory(each))) {
      const id = documentIdIn(bytes);
      if (id) holders.set(detached(id), [...(holders.get(id) ?? []), path]);
    }
    return holders;
  }
}
