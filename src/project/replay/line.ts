import { type BlobChange, type Commit, type Files, type GitReader, isRegularFile } from "../../git/index.js";
import { attempt, defined, InputError } from "../../xml/index.js";
import { CONFIG_FILE, type Config, parseConfig } from "../config.js";
import { commitsMemory } from "../storage.js";

/** A commit whose memory is wanted. */
export interface Tip {
  readonly reader: GitReader;
  readonly commit: Commit;
  readonly files: Files;
  /** Today's settings. They say how text is cut only where the commit has no configuration of its own. */
  readonly config: Config;
  /** For a caller that cannot wait: the replay gives up, by throwing, past this many commits or changed files. */
  readonly limit?: number;
}

export interface Step extends Commit {
  readonly changes: readonly BlobChange[];
  /** The commit's own, or the last valid one. */
  readonly config: Config;
}

/** Undefined where there is none. */
export async function configIn(reader: GitReader, oid: string | undefined): Promise<Config | InputError | undefined> {
  const bytes = oid === undefined ? undefined : await reader.read(oid);
  return bytes && attempt(() => parseConfig(bytes));
}

export const isReplayed = (config: Config | InputError | undefined): config is Config =>
  config !== undefined && !(config instanceof InputError) && !commitsMemory(config);

export class MissingHistory extends InputError {
  constructor(commit: string, branch: string) {
    super(
      `this clone lacks the history that the IDs at ${commit.slice(0, 10)} are worked out from`,
      `Run git fetch --unshallow (in CI, clone with full depth and no filter). Or run xmltm-git update in a complete clone, push ${branch}, and fetch that branch here.`,
    );
  }
}

/** The first parents that lead to a tip. Step 0 is where the replay starts, and has no changes. */
export class Line {
  /** By path: the steps that changed it, in order. */
  private readonly changed = new Map<string, [at: number, change: BlobChange][]>();

  private constructor(
    private readonly files: Files,
    readonly steps: readonly Step[],
    /** Whether step 0 has a configuration, and so has memory. */
    readonly startsConfigured: boolean,
  ) {
    for (const [at, { changes }] of steps.entries()) {
      for (const change of changes) {
        const list = this.changed.get(change.path) ?? [];
        this.changed.set(change.path, list);
        list.push([at, change]);
      }
    }
  }

  /** Walks back to a commit in `known`, or else to the last one before storage became `branch`. */
  static async walk({ reader, commit, files, config: today, limit }: Tip, known: ReadonlySet<string>): Promise<Line> {
    let config = await configIn(reader, files.get(CONFIG_FILE)?.oid);
    if (!isReplayed(config)) {
      const only = { ...commit, changes: [], config: today };
      return new Line(files, [only, only], false);
    }
    const walked: (Omit<Step, "config"> & { config: Config | undefined })[] = [];
    let start: string | undefined = commit.oid;
    let work = 0;
    for await (const { oid, date, parent, changes } of reader.firstParents(commit.oid, known)) {
      if (!changes) throw new MissingHistory(commit.oid, today.branch);
      work += Math.max(1, changes.length);
      if (work > (limit ?? work)) throw new RangeError("The replay is past its limit");
      walked.push({ oid, date, changes, config: isReplayed(config) ? config : undefined });
      start = parent;
      const change = changes.find(({ path }) => path === CONFIG_FILE);
      if (change) config = await configIn(reader, change.before);
      if (!isReplayed(config) && !(config instanceof InputError)) break;
    }

    const own = config instanceof InputError ? undefined : config;
    let valid = defined(isReplayed(own) ? own : walked.findLast((step) => step.config)?.config);
    const first = (start === undefined ? undefined : await reader.resolve(start)) ?? commit;
    const steps: Step[] = [{ ...first, changes: [], config: own ?? valid }];
    for (const step of walked.reverse()) {
      valid = step.config ?? valid;
      steps.push({ ...step, config: valid });
    }
    return new Line(files, steps, own !== undefined);
  }

  get last(): number {
    return this.steps.length - 1;
  }

  step(at: number): Step {
    return defined(this.steps[at]);
  }

  private nextChange(path: string, after: number): [at: number, change: BlobChange] | undefined {
    return this.changed.get(path)?.find(([at]) => at > after);
  }

  /** The first step after `after` that changes one of these files, or infinity. */
  nextChangeOf(paths: Iterable<string>, after: number): number {
    let next = Number.POSITIVE_INFINITY;
    for (const path of paths) next = Math.min(next, this.nextChange(path, after)?.[0] ?? next);
    return next;
  }

  blobAt(path: string, at: number): string | undefined {
    const [, change] = this.nextChange(path, at) ?? [];
    if (change) return change.before;
    const entry = this.files.get(path);
    return entry && isRegularFile(entry.mode) ? entry.oid : undefined;
  }

  filesAt(at: number): Files {
    const files = new Map<string, { oid: string; mode: string }>();
    for (const path of new Set([...this.files.keys(), ...this.changed.keys()])) {
      const oid = this.blobAt(path, at);
      if (oid) files.set(path, { oid, mode: "100644" });
    }
    return files;
  }
}

/** The newest first parent of `tip`, or `tip` itself, whose storage is `branch`. */
export async function lastReplayedCommit(reader: GitReader, tip: string): Promise<string | undefined> {
  const versions = new Set((await reader.history(tip, CONFIG_FILE)).map(({ oid }) => oid));
  const replayed = new Set<string | undefined>();
  for (const oid of versions) if (isReplayed(await configIn(reader, oid))) replayed.add(oid);
  if (replayed.size === 0) return undefined;
  if (replayed.has((await reader.files(tip, [CONFIG_FILE])).get(CONFIG_FILE)?.oid)) return tip;
  for await (const { parent, changes } of reader.firstParents(tip, new Set()))
    if (changes?.some(({ path, before }) => path === CONFIG_FILE && replayed.has(before))) return parent;
  return undefined;
}
