import { Script } from "node:vm";
import { type Guard, RuleBook, type RuleSources } from "../rules/index.js";
import { type Config, selectionMatcher } from "./config.js";
import { readShipped } from "./installation.js";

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
