import { join } from "node:path";
import type { XliffFormat } from "../exchange/index.js";
import type { LanguagePackage, MergeResult } from "../workflow/index.js";
import { type Call, type Command, DRY_RUN, describeCommit, LANGUAGES, REVISION } from "./command.js";
import { UsageError } from "./failure.js";
import { argument, counted, number, table } from "./format.js";
import type { Terminal } from "./terminal.js";

function describeQuote({ language, weightedWords, cost, currency, saved }: LanguagePackage): string[] {
  if (weightedWords === undefined || !saved) return [];
  const style = currency
    ? ({ style: "currency", currency, currencyDisplay: "code" } as const)
    : { minimumFractionDigits: 2 };
  const money = (amount: number | null | undefined): string =>
    typeof amount === "number" ? `, ${amount.toLocaleString("en", style).replace("\u00a0", " ")}` : "";
  const words = (count: number): string => count.toLocaleString("en");
  const unpriced = cost === null ? ` "rates" has no price for ${language}.` : "";
  return [
    `Quote: ${words(weightedWords)} weighted words${money(cost)}. Memory saved ${words(saved.words)} words${money(saved.cost)}.${unpriced}`,
  ];
}

function describePackage(languagePackage: LanguagePackage, out: string | undefined): string {
  const { language, documents, analysis, toTranslate, toReview, files } = languagePackage;
  const rows = Object.entries(analysis).filter(([, count]) => count.units > 0);
  if (rows.length === 0) return `${language}: nothing to translate or review.`;
  const heading = `${language}: ${counted(toTranslate.words, "word")} to translate and ${number(toReview.words)} to review, in ${counted(documents.length, "document")}`;
  const body = table([
    ["match", "units", "words", "characters"],
    ...rows.map(([band, { units, words, characters }]) => [band, units, words, characters]),
  ]);
  const last = files.at(-1);
  const written =
    out === undefined || !last
      ? []
      : [
          `Wrote ${files.length > 2 ? `${counted(files.length, "file")} in ${out}` : files.map((file) => join(out, file)).join(" and ")}.`,
        ];
  return [heading, body.replace(/^/gm, "  "), ...describeQuote(languagePackage), ...written].join("\n");
}

async function createPackage(call: Call): Promise<void> {
  const workflow = await import("../workflow/package.js");
  if (!call.flag("dry-run") && call.text("out") === undefined)
    throw new UsageError("Give --out DIR, or --dry-run for the analysis alone");
  const out = call.flag("dry-run") ? undefined : call.required("out");
  // A list option takes all the words after it, the range included.
  const named = call.languages();
  const range = call.text("range") ?? named?.find((each) => each.includes(".."));
  if (range !== undefined && call.text("rev") !== undefined) throw new UsageError("Give a range or --rev, not both");
  const result = await workflow.createPackage({
    ...call.context,
    range,
    out,
    revision: call.text("rev"),
    languages: named?.filter((each) => each !== range),
    format: call.text("format") as XliffFormat | undefined,
    map: call.list("map"),
    split: call.flag("split"),
    zip: call.flag("zip"),
    preview: call.flag("preview"),
    copySource: call.flag("copy-source"),
    locked: !call.flag("omit-locked"),
  });
  await call.show(result, (terminal) => {
    if (call.flag("csv")) return terminal.bytes(workflow.analysisCsv(result.languages));
    terminal[out === undefined ? "result" : "summary"](
      result.languages.map((each) => describePackage(each, out)).join("\n\n"),
    );
    const open = result.languages.find(({ toTranslate, toReview }) => toTranslate.units + toReview.units > 0);
    if (!open) terminal.next(`xmltm-git export --lang ${result.languages[0]?.language} --out DIR`);
    else
      terminal.next(
        out === undefined
          ? "xmltm-git package --out DIR"
          : "send the files to translators, then xmltm-git merge FILE on what they return.",
      );
  });
}

const OUTCOMES: Readonly<Record<keyof MergeResult["files"][number]["outcomes"], string>> = {
  translated: "translated",
  confirmed: "reviewed and confirmed",
  corrected: "locked, but corrected",
  repetition: "filled as repetitions",
  unconfirmed: "not confirmed, so still to review",
  kept: "kept for another release or for matching, as this version does not use them",
  unchanged: "already merged",
  superseded: "skipped, as the branch has something newer",
  locked: "locked",
  commented: "only commented on",
  untranslated: "untranslated",
  rejected: "rejected",
};

function describeMerge(terminal: Terminal, { files, comments }: MergeResult): void {
  for (const { file, language, units, outcomes } of files) {
    const rows = Object.entries(OUTCOMES).flatMap(([name, label]) => {
      const count = outcomes[name as keyof typeof OUTCOMES];
      return count > 0 ? `  ${number(count).padStart(number(units).length)} ${label}` : [];
    });
    terminal.summary([`${file} (${language}): ${counted(units, "unit")}`, ...rows].join("\n"));
  }
  if (comments.length > 0) terminal.result(`${counted(comments.length, "comment")}:`);
  for (const { path, line, language, source, text } of comments) {
    const lines = [`${path}${line === null ? "" : `:${line}`}: (${language}) "${source}"`, ...text.split("\n")];
    terminal.result(lines.map((each) => each.replace(/\p{Cc}/gu, " ")).join("\n    "));
  }
}

async function merge(call: Call): Promise<void> {
  const [dryRun, strict] = [call.flag("dry-run"), call.flag("strict")];
  const options = {
    paths: call.list("paths") ?? [],
    revision: call.text("rev"),
    dryRun,
    strict,
    acceptUnchanged: call.flag("accept-unchanged"),
    force: call.flag("force"),
  };
  const result = await (await import("../workflow/merge.js")).merge({ ...call.context, ...options });
  for (const { level, file, line, path, unit, message } of result.findings) {
    const text = `${file}:${line}: ${unit} in ${path}: ${message}`;
    if (level === "error") call.terminal.error(`${text}. The unit was rejected and stays outstanding.`);
    else call.terminal[level === "note" ? "note" : "warn"](text);
  }
  const refused = strict && !result.clean;
  await call.show(result, (terminal) => {
    describeMerge(terminal, result);
    if (refused) return;
    terminal.summary(describeCommit(result, dryRun));
    if (result.files.some(({ outcomes, machineDrafts }) => outcomes.unconfirmed > machineDrafts))
      terminal.next("if the translator's tool sets no states, merge again with --accept-unchanged.");
    const exported = `xmltm-git export --lang ${result.files[0]?.language} --out DIR`;
    terminal.next(
      dryRun
        ? "merge again without --dry-run."
        : result.commit
          ? `${exported}, and git push origin ${result.branch}`
          : exported,
    );
  });
  if (refused) call.terminal.error("with --strict, these findings stop the merge. Nothing was committed.");
  call.exitCode = refused ? 1 : 0;
}

export const EXCHANGE_COMMANDS: readonly Command[] = [
  {
    usage: "package [range]",
    describe: "Write XLIFF for translators, with a word analysis",
    positionals: {
      range: "A..B, or A for A..HEAD: documents whose units changed, as of B (default: all that is outstanding)",
    },
    options: {
      out: { type: "string", describe: "The folder to write to" },
      lang: LANGUAGES,
      format: {
        type: "string",
        choices: ["xliff-1.2", "xliff-2.1"],
        describe: "The XLIFF version (default: xliff-1.2)",
      },
      map: {
        type: "string",
        describe: "Only the publication of this DITA map. Give it again with a DITAVAL file to filter that.",
      },
      split: { type: "boolean", describe: "One file per document" },
      zip: { type: "boolean", describe: "Also pack each language as <lang>.zip" },
      preview: { type: "boolean", describe: "Also write <lang>.html, which shows each unit in its document" },
      "copy-source": { type: "boolean", describe: "Start each target as a copy of the source, as OmegaT needs" },
      "omit-locked": { type: "boolean", describe: "Leave out exact and non-translatable units" },
      "dry-run": { type: "boolean", describe: "Give the analysis and write nothing" },
      csv: { type: "boolean", describe: "Print the analysis as CSV" },
      rev: REVISION,
    },
    examples: [
      ["package --out outbox", "All that is outstanding"],
      ["package HEAD~1..HEAD --lang de --dry-run", "What the last commit costs in German"],
    ],
    run: createPackage,
  },
  {
    usage: "pseudo <file>",
    describe: "Fill an XLIFF file with accented, longer text",
    positionals: { file: "A file that package wrote" },
    options: { out: { type: "string", required: true, describe: "The file to write" } },
    examples: [["pseudo outbox/de.xlf --out inbox/de.xlf", "Try the loop without a translator"]],
    async run(call) {
      const out = call.required("out");
      const result = (await import("../workflow/pseudo.js")).pseudo({ file: call.required("file"), out });
      await call.show(result, (terminal) => {
        terminal.summary(
          `Translated ${counted(result.translated, "unit")} and confirmed ${number(result.confirmed)}, in ${out}.`,
        );
        terminal.next(`xmltm-git merge ${argument(out)}`);
      });
    },
  },
  {
    usage: "merge <paths..>",
    describe: "Put returned XLIFF on the localisation branch",
    positionals: { paths: "XLIFF files, folders or zips" },
    options: {
      "dry-run": DRY_RUN,
      strict: { type: "boolean", describe: "Commit nothing if any unit is rejected or draws a warning" },
      "accept-unchanged": {
        type: "boolean",
        describe: "Take unchanged targets as confirmed, for tools that set no states",
      },
      force: { type: "boolean", describe: "Take these files' confirmed wordings over whatever the branch has" },
      rev: {
        type: "string",
        describe: "The source commit (default: HEAD, or the packaged commit if that is ahead of it)",
      },
    },
    examples: [["merge inbox --strict", "Every XLIFF file in the folder, as one commit"]],
    run: merge,
  },
];
