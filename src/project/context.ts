import { Script } from "node:vm";
import { type GitReader, openReader, Repository } from "../git/index.js";
import { type Guard, RuleBook, type RuleSources } from "../rules/index.js";
import { type Config, selectionMatcher } from "./config.js";
import { readShipped } from "./installation.js";

/** What every workflow takes. */
export interface Context {
  /** Any folder inside the repository. Relative paths start here. The default is the current one. */
  readonly cwd?: string | undefined;
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

export const cwdOf = (context: Context): string => context.cwd ?? process.cwd();

async function using<R extends GitReader, T>(reader: R, work: (reader: R) => Promise<T>): Promise<T> {
  try {
    return await work(reader);
  } finally {
    reader.close();
  }
}

export const withRepository = async <T>(context: Context, work: (repository: Repository) => Promise<T>): Promise<T> =>
  using(await Repository.open(cwdOf(context)), work);

/** For commands that also run without the git program. */
export const withReader = async <T>(context: Context, work: (reader: GitReader) => Promise<T>): Promise<T> =>
  using(await openReader(cwdOf(context)), work);

/** SOURCE_DATE_EPOCH makes output reproducible. */
export function now(): Date {
  const seconds = Number(process.env.SOURCE_DATE_EPOCH);
  return seconds > 0 ? new Date(seconds * 1000) : new Date();
}

const timeOuts = new WeakSet<Error>();

/** Whether an error depends on the machine, and not only on the input. */
export const isTimeOut = (error: Error): boolean => timeOuts.has(error);

/** Only a script's time-out can interrupt a regular expression. */
function timeLimit(seconds: number): Guard {
  let script: Script | undefined;
  const slot = Symbol.for("xmltm-git.work");
  return <T>(work: () => T, blame: () => Error): T => {
    script ??= new Script('globalThis[Symbol.for("xmltm-git.work")]()');
    Reflect.set(globalThis, slot, work);
    try {
      return script.runInThisContext({ timeout: Math.ceil(seconds * 1000) }) as T;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      const timeOut = blame();
      timeOuts.add(timeOut);
      throw timeOut;
    } finally {
      Reflect.deleteProperty(globalThis, slot);
    }
  };
}

export type RuleSettings = Pick<Config, "its" | "srx" | "segmentation" | "internalEntities" | "ruleTimeout">;

/** Knows which of the project's files it has read, since cached results depend on them. */
export class ProjectRuleBook extends RuleBook {
  readonly filesRead: ReadonlyMap<string, Uint8Array | undefined>;
  /** A file as the book would read it now. */
  readonly peek: RuleSources["read"];
  /** Counts a file as read. */
  readonly dependOn: RuleSources["read"];

  constructor(sources: RuleSources) {
    const filesRead = new Map<string, Uint8Array | undefined>();
    const read: RuleSources["read"] = async (path) => {
      if (!filesRead.has(path)) filesRead.set(path, await sources.read(path));
      return filesRead.get(path);
    };
    super({ ...sources, read });
    this.filesRead = filesRead;
    this.dependOn = read;
    this.peek = sources.read;
  }
}

export function openRuleBook(
  { its, srx, segmentation, internalEntities, ruleTimeout }: RuleSettings,
  read: RuleSources["read"],
  limited = true,
): ProjectRuleBook {
  const template = (name: string): string => readShipped(`templates/${name}`);
  return new ProjectRuleBook({
    template,
    read,
    its: its.map((each) =>
      typeof each === "string" ? { path: each } : { path: each.path, appliesTo: selectionMatcher(each.include) },
    ),
    srx,
    segmentation,
    internalEntities,
    guard: limited ? timeLimit(ruleTimeout) : undefined,
  });
}

const BATCH = 32;

/** Loads a little ahead, so that git reads while we work, and never holds more than two batches. */
export async function* readAhead<I, O>(
  items: readonly I[],
  load: (item: I) => Promise<O>,
  context: Context = {},
): AsyncGenerator<[I, O]> {
  const start = (from: number): Promise<[I, O][]> => {
    const batch = Promise.all(
      items.slice(from, from + BATCH).map(async (item): Promise<[I, O]> => [item, await load(item)]),
    );
    // It is awaited later, or never if the caller stops early.
    batch.catch(() => {});
    return batch;
  };
  let next = start(0);
  for (let from = 0; from < items.length; from += BATCH) {
    const batch = await next;
    next = start(from + BATCH);
    for (const [index, entry] of batch.entries()) {
      yield entry;
      context.onProgress?.(from + index + 1, items.length);
    }
  }
}
