import { closest, distance } from "fastest-levenshtein";
import yargs, { type Argv } from "yargs";
import { VERSION } from "../project/index.js";
import type { Command } from "./command.js";
import { COMMANDS } from "./commands.js";
import { UsageError } from "./failure.js";

export interface Parsed {
  readonly command: Command;
  readonly values: Record<string, unknown>;
}

const GLOBAL_OPTIONS = ["json", "quiet", "help", "version"];

function declare(parser: Argv, { positionals = {}, options = {}, examples }: Command): Argv {
  for (const [name, describe] of Object.entries(positionals)) parser.positional(name, { type: "string", describe });
  for (const [name, { type, describe, required, choices }] of Object.entries(options)) {
    const kind =
      type === "list" ? ({ type: "string", array: true } as const) : { type, requiresArg: type !== "boolean" };
    parser.option(name, { ...kind, describe, demandOption: required ?? false, ...(choices && { choices }) });
  }
  for (const [example, meaning] of examples) parser.example(`$0 ${example}`, meaning);
  return parser;
}

/** The nearest command or option to the first unknown word in a message of yargs. */
function suggestion(message: string, args: readonly string[]): string {
  const word = /^Unknown (?:argument|command)s?: ([^,]+)/.exec(message)?.[1];
  if (!word) return "";
  const command = COMMANDS.find(({ usage }) => args.join(" ").includes(usage.replace(/ [<[].*/, "")));
  const isOption = args.some((arg) => arg.startsWith(`--${word}`));
  const names = isOption
    ? [...Object.keys(command?.options ?? {}), ...GLOBAL_OPTIONS]
    : COMMANDS.map(({ usage }) => usage.split(" ")[args[0] === "tm" ? 1 : 0] ?? "");
  const best = names.find((name) => name.startsWith(word)) ?? closest(word, names);
  return best !== word && (best.startsWith(word) || distance(word, best) <= 3)
    ? `. Did you mean ${isOption ? "--" : ""}${best}?`
    : "";
}

/** Undefined when yargs has answered by itself: help, version or completion. */
export async function parseArguments(given: readonly string[]): Promise<Parsed | undefined> {
  // After --, a word that starts with a dash is a file.
  const end = given.includes("--") ? given.indexOf("--") : given.length;
  const args = [...given.slice(0, end), ...given.slice(end + 1).map((arg) => (arg[0] === "-" ? `./${arg}` : arg))];
  let parsed: Parsed | undefined;
  const register = (parser: Argv, command: Command, usage: string): Argv =>
    parser.command(
      usage,
      command.describe,
      (inner) => declare(inner, command),
      (values) => {
        parsed = { command, values };
      },
    );

  const parser = yargs(args)
    .scriptName("xmltm-git")
    .usage("Git as the translation memory for XML documentation.\n\nUsage: $0 <command> [options]")
    .detectLocale(false)
    .parserConfiguration({ "camel-case-expansion": false, "parse-positional-numbers": false, "dot-notation": false })
    .option("json", { type: "boolean", describe: "Print the result as JSON" })
    .option("quiet", { type: "boolean", alias: "q", describe: "Print no progress, summary or next step" });
  for (const command of COMMANDS) if (!command.usage.startsWith("tm ")) register(parser, command, command.usage);
  parser.command("tm", "Import or export translation memory (TMX, PO)", (inner) => {
    for (const command of COMMANDS)
      if (command.usage.startsWith("tm ")) register(inner, command, command.usage.slice(3));
    return inner.demandCommand(1, "Give tm import or tm export");
  });
  await parser
    .completion("completion", "Print a completion script for bash or zsh")
    .example("$0 init --target-languages de,ja", "Set up a repository")
    .example("$0 package --out outbox", "Write XLIFF for translators")
    .example("$0 merge inbox", "Take their translations in")
    .demandCommand(1, "Give a command")
    .strict()
    .version(VERSION)
    .alias("help", "h")
    .wrap(Math.min(110, process.stdout.columns || 110))
    .exitProcess(false)
    .fail((message, error) => {
      const text = message ?? error.message;
      throw new UsageError(text + suggestion(text, args));
    })
    .parseAsync();
  return parsed;
}
