import { join } from "node:path";
import { type GitReader, removeCache } from "../../git/index.js";
import type { Config } from "../config.js";
import type { ProjectRuleBook } from "../rule-book.js";
import { digestOf, thisBuild } from "./build.js";
import { NO_BYTES, type ResultFile, type Row, readResults, writeResults } from "./result-file.js";
import type { Facts, Tracer } from "./tracer.js";

/** What all results of one kind depend on, besides the build. */
export interface ResultScope {
  readonly reader: Pick<GitReader, "cacheDirectory">;
  readonly config: Config;
  readonly book: ProjectRuleBook;
  readonly tracer: Tracer;
}

export interface Made<T> {
  /** Plain data, as JSON holds it. */
  readonly value: T;
  readonly bytes?: Buffer | undefined;
}

export interface Result<T> extends Made<T> {
  readonly bytes: Buffer;
  readonly notes: readonly string[];
}

/** The main file is written anew only when more than this share of the results is newer. */
const MOST_RECENT = 0.1;

/** JSON needs no escape for it, and hardly any path has it. */
const SEPARATOR = "\x7f";

const versionOf = (bytes: Uint8Array | undefined): string => (bytes ? digestOf(bytes) : "");

/**
 * One kind of result, for each document. A result is used only if every fact that it read still has its value, so any
 * mix of files that concurrent commands leave is right, and at worst incomplete.
 */
export class ResultCache<T> {
  private readonly main = new Map<string, Row>();
  private readonly recent = new Map<string, Row>();
  private readonly rules = new Map<string, string>();
  private hasNews = false;

  private constructor(
    private readonly scope: ResultScope,
    private readonly facts: Facts,
    private readonly file: string,
  ) {}

  /** `name` is the kind of result, with every option that changes it. */
  static async open<T>(scope: ResultScope, name: readonly unknown[], facts: Facts): Promise<ResultCache<T>> {
    const basis = digestOf(JSON.stringify([thisBuild(), scope.config, name]));
    const cache = new ResultCache<T>(scope, facts, join(scope.reader.cacheDirectory, "results", basis));
    await cache.take(readResults(cache.file), cache.main);
    await cache.take(readResults(`${cache.file}-recent`), cache.recent);
    return cache;
  }

  /** A rules file is read once for many documents, so it counts for all of them. */
  private async take(file: ResultFile | undefined, into: Map<string, Row>): Promise<void> {
    if (!file) return;
    for (const [path, version] of file.rules) if (versionOf(await this.scope.book.peek(path)) !== version) return;
    for (const [path, version] of file.rules) this.rules.set(path, version);
    for (const row of file.rows) into.set(row.key, row);
  }

  /** The result that was made earlier, if it still holds. */
  async find(key: string): Promise<Result<T> | undefined> {
    const row = this.recent.get(key) ?? this.main.get(key);
    if (!row) return undefined;
    const reads = row.reads === "" ? [] : row.reads.split(SEPARATOR);
    for (let at = 0; at < reads.length; at += 3) {
      const now = this.facts[reads[at] ?? ""]?.(reads[at + 1] ?? "");
      if ((typeof now === "object" ? await now : now) !== reads[at + 2]) return undefined;
    }
    return row as Result<T>;
  }

  /** Does the work, and keeps its result if all that it read could be traced. */
  async make(key: string, work: () => Promise<Made<T>>): Promise<Result<T>> {
    const [{ value, bytes = NO_BYTES }, { reads, notes, ...trace }] = await this.scope.tracer.trace(work);
    const isReusable = trace.isReusable && !reads.some((each) => each.includes(SEPARATOR));
    // The copy is what a later run would get, and does not keep the document's text alive.
    const copy = JSON.parse(JSON.stringify({ reads: isReusable ? reads.join(SEPARATOR) : "", notes, value })) as Row;
    const row = { key, reads: copy.reads, notes: copy.notes, value: copy.value, bytes };
    if (isReusable) this.recent.set(key, row);
    this.hasNews ||= isReusable;
    return row as Result<T>;
  }

  /** `isLive` tells the keys that are still worth a result. */
  save(isLive: (key: string) => boolean): void {
    if (!this.hasNews) return;
    for (const [path, bytes] of this.scope.book.filesRead) {
      // A working file may have changed while we ran.
      if ((this.rules.get(path) ?? versionOf(bytes)) !== versionOf(bytes)) return;
      this.rules.set(path, versionOf(bytes));
    }
    const write = (file: string, rows: Iterable<Row>): void =>
      writeResults(file, { rules: [...this.rules], rows: [...rows].filter(({ key }) => isLive(key)) });
    if (this.recent.size <= MOST_RECENT * this.main.size) write(`${this.file}-recent`, this.recent.values());
    else {
      write(this.file, new Map([...this.main, ...this.recent]).values());
      removeCache(`${this.file}-recent`);
    }
  }
}
