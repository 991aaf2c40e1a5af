import type { Context } from "../workflow/index.js";
import { UsageError } from "./failure.js";
import type { Terminal } from "./terminal.js";

export interface Option {
  readonly type: "string" | "boolean" | "number" | "list";
  readonly describe: string;
  readonly required?: boolean;
  readonly choices?: readonly string[];
}

/** A command as data: help, completion and the command reference are all made from it. */
export interface Command {
  /** As yargs reads it, such as `log <file> <id>`. */
  readonly usage: string;
  readonly describe: string;
  readonly positionals?: Readonly<Record<string, string>>;
  readonly options?: Readonly<Record<string, Option>>;
  readonly examples: readonly (readonly [command: string, meaning: string])[];
  run(call: Call): Promise<void>;
}

/** One run of a command. */
export class Call {
  exitCode = 0;
  readonly context: Context;

  constructor(
    private readonly values: Readonly<Record<string, unknown>>,
    readonly terminal: Terminal,
  ) {
    this.context = { onProgress: terminal.progress };
  }

  list(name: string): string[] | undefined {
    const value = this.values[name];
    return value === undefined ? undefined : [value].flat().map(String);
  }

  /** Takes `de,ja` as well as `de ja`. */
  languages(name = "lang"): string[] | undefined {
    return this.list(name)
      ?.flatMap((each) => each.split(","))
      .map((each) => each.trim())
      .filter(Boolean);
  }

  text(name: string): string | undefined {
    return this.list(name)?.at(-1);
  }

  required(name: string): string {
    const value = this.text(name);
    if (!value) throw new UsageError(`--${name} needs a value`);
    return value;
  }

  flag(name: string): boolean | undefined {
    return this.values[name] as boolean | undefined;
  }

  percentage(name: string): number | undefined {
    const value = this.values[name] === undefined ? undefined : Number(this.text(name));
    if (value !== undefined && !(value >= 0 && value <= 100))
      throw new UsageError(`--${name} takes a number from 0 to 100`);
    return value;
  }

  /** Prints a result as JSON or through `render`, after its warnings. */
  async show(result: object, render: (terminal: Terminal) => void | Promise<void>): Promise<void> {
    for (const warning of (result as { warnings?: readonly string[] }).warnings ?? []) this.terminal.warn(warning);
    if (this.flag("json")) this.terminal.result(JSON.stringify(result, null, 2));
    else await render(this.terminal);
  }
}

export const LANGUAGES: Option = { type: "list", describe: "Target languages (default: all)" };
export const LANGUAGE: Option = { type: "string", required: true, describe: "The target language" };
export const REVISION: Option = { type: "string", describe: "The source commit (default: HEAD)" };
export const DRY_RUN: Option = { type: "boolean", describe: "Report, but commit nothing" };

export function describeCommit(
  { branch, commit }: { branch: string; commit: string | null },
  dryRun?: boolean,
): string {
  if (dryRun) return "Dry run: nothing was committed.";
  return commit ? `Committed ${commit.slice(0, 10)} on ${branch}.` : `Nothing new for ${branch}.`;
}
