import type { TranslateOptions, TranslateResult } from "../workflow/index.js";
import type { Call, Command } from "./command.js";
import { UsageError } from "./failure.js";
import { argument, counted, number } from "./format.js";

const MOST_SHOWN = 20;

function amount(call: Call, name: string, least: number, most: number): number | undefined {
  const text = call.text(name);
  if (text === undefined) return undefined;
  if (!(Number(text) >= least && Number(text) <= most))
    throw new UsageError(`--${name} takes a number from ${least}${most < Number.MAX_VALUE ? ` to ${most}` : " up"}`);
  return Math.floor(Number(text));
}

function describeRun({ open, drafted, texts, resumed, characters }: TranslateResult, out: string | undefined): string {
  if (open === 0) return `No unit is open${out ? `, so ${out} is a copy` : ""}.`;
  const earlier = resumed > 0 ? ` An earlier run had got ${counted(resumed, "text")} already.` : "";
  if (out === undefined)
    return `${counted(open, "open unit")}: would send ${counted(characters, "character")} in ${counted(texts, "text")}.${earlier}`;
  return `Drafted ${number(drafted)} of ${counted(open, "open unit")}, in ${out}. Sent ${counted(characters, "character")}.${earlier}`;
}

async function translate(call: Call): Promise<void> {
  const [file, out, dryRun] = [call.required("file"), call.text("out"), call.flag("dry-run")];
  if (!dryRun && !out) throw new UsageError("Give --out FILE, or --dry-run for the count alone");
  const maxCharacters = amount(call, "max-characters", 0, Number.MAX_VALUE);
  const options: TranslateOptions = {
    ...call.context,
    file,
    out,
    dryRun,
    maxCharacters,
    engine: call.required("engine") as TranslateOptions["engine"],
    url: call.text("url"),
    model: call.text("model"),
    key: call.text("key"),
    instructions: call.text("instructions"),
    concurrency: amount(call, "concurrency", 1, 32),
    timeout: amount(call, "timeout", 1, 86_400),
    onWait(reason, seconds) {
      if (!call.flag("quiet")) call.terminal.warn(`${reason}. Trying again in ${counted(seconds, "second")}.`);
    },
  };
  const result = await (await import("../workflow/translate.js")).translate(options);
  const { problems, stopped, drafted, characters } = result;
  for (const { line, unit, path, message } of problems.slice(0, MOST_SHOWN))
    call.terminal.warn(`${file}:${line}: ${unit} in ${path}: ${message}. The unit stays open.`);
  if (problems.length > MOST_SHOWN)
    call.terminal.warn(`${number(problems.length - MOST_SHOWN)} more units stay open. --json lists them all.`);
  if (dryRun && characters > (maxCharacters ?? characters))
    call.terminal.warn("That is more than --max-characters, so a run would stop early.");
  await call.show(result, (terminal) => {
    if (dryRun || !out) return terminal.result(describeRun(result, undefined));
    if (!stopped || drafted > 0) terminal.summary(describeRun(result, out));
    if (!stopped && drafted > 0)
      terminal.next(`send ${out} to be post-edited, or xmltm-git merge ${argument(out)} to keep the drafts.`);
  });
  const resume = drafted > 0 ? "\n  The same command goes on from here, and does not send again what it has got." : "";
  if (stopped) call.terminal.error(stopped + resume);
  call.exitCode = stopped || (!dryRun && drafted === 0 && problems.length > 0) ? 1 : 0;
}

export const TRANSLATE_COMMAND: Command = {
  usage: "translate <file>",
  describe: "Fill the open units of an XLIFF file with machine drafts",
  positionals: { file: "A file that package wrote" },
  options: {
    engine: {
      type: "string",
      required: true,
      choices: ["deepl", "openai", "apertium"],
      describe: "The engine. Only apertium works offline",
    },
    out: { type: "string", describe: "The file to write" },
    url: { type: "string", describe: "The service's address (default: DEEPL_SERVER_URL or OPENAI_BASE_URL)" },
    model: { type: "string", describe: "The model (default: OPENAI_MODEL), or Apertium's language pair" },
    key: {
      type: "string",
      describe: "The API key. DEEPL_AUTH_KEY or OPENAI_API_KEY keeps it out of the shell's history",
    },
    instructions: { type: "string", describe: "A text file with your team's instructions, for openai" },
    "max-characters": { type: "number", describe: "Stop before more than this has been sent" },
    concurrency: { type: "number", describe: "Requests at a time (default: 4, and 1 for apertium)" },
    timeout: { type: "number", describe: "Seconds to wait for one request (default: 60 to 300, by engine)" },
    "dry-run": { type: "boolean", describe: "Count the characters, and send nothing" },
  },
  examples: [["translate outbox/de.xlf --engine apertium --dry-run", "How much an engine would be sent"]],
  run: translate,
};
