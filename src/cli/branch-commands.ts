import type { StatusResult } from "../workflow/index.js";
import { changeWriter } from "./changes.js";
import { type Command, DRY_RUN, describeCommit, LANGUAGE, LANGUAGES, REVISION } from "./command.js";
import { UsageError } from "./failure.js";
import { argument, counted, number, table } from "./format.js";

type Standing = StatusResult["languages"][number]["documents"][number];

const HEADINGS = ["complete", "translated", "to review", "untranslated"];
const cells = ({ percent, translated, review, untranslated }: Omit<Standing, "path">): (string | number)[] => [
  `${percent}%`,
  translated.words,
  review.words,
  untranslated.words,
];

/** Enough to see where the work is. --all lists the rest. */
const MOST_DOCUMENTS = 10;

function describeDocuments(
  { language, documents }: StatusResult["languages"][number],
  all: boolean | undefined,
): string[] {
  const openWords = (each: Standing): number => each.review.words + each.untranslated.words;
  const open = documents.filter((each) => each.percent < 100).sort((a, b) => openWords(b) - openWords(a));
  const shown = all ? documents : open.slice(0, MOST_DOCUMENTS);
  if (shown.length === 0) return [];
  const more = !all && open.length > shown.length ? `\nand ${number(open.length - shown.length)} more: see --all` : "";
  return [table([[language, ...HEADINGS], ...shown.map((each) => [each.path, ...cells(each)])]) + more];
}

function describeOrigins({ languages }: StatusResult): string[] {
  const rows = languages.flatMap(({ language, origins }) =>
    Object.entries(origins).map(([origin, { confirmed, draft }]) => [language, origin, confirmed.words, draft.words]),
  );
  return rows.length > 0 ? [table([["words", "origin", "confirmed", "draft"], ...rows])] : [];
}

export const BRANCH_COMMANDS: readonly Command[] = [
  {
    usage: "refresh",
    describe: "Rebuild targets after changes that need no translator",
    options: { lang: LANGUAGES, "dry-run": DRY_RUN, rev: REVISION },
    examples: [["refresh", "Carry over renames, deletions and markup-only changes"]],
    async run(call) {
      const dryRun = call.flag("dry-run");
      const result = await (await import("../workflow/refresh.js")).refresh({
        ...call.context,
        languages: call.languages(),
        revision: call.text("rev"),
        dryRun,
      });
      await call.show(result, (terminal) => {
        terminal.summary(
          `${counted(result.written.length, "target")} rebuilt and ${result.removed.length} removed. ${describeCommit(result, dryRun)}`,
        );
        terminal.next("xmltm-git status");
      });
    },
  },
  {
    usage: "keep <range>",
    describe: "Keep the translations of sentences whose edits change no meaning",
    positionals: { range: "A..B, or A for A..HEAD: commits that only mend typos or house style" },
    options: { lang: LANGUAGES, "dry-run": DRY_RUN },
    examples: [["keep HEAD~1..HEAD --dry-run", "List the last commit's edits, and which would be kept"]],
    async run(call) {
      const [range, dryRun] = [call.required("range"), call.flag("dry-run")];
      const result = await (await import("../workflow/keep.js")).keep({
        ...call.context,
        range,
        languages: call.languages(),
        dryRun,
      });
      await call.show(result, async (terminal) => {
        const write = await changeWriter(terminal);
        for (const [index, { path, refused, languages, ...change }] of result.edits.entries()) {
          if (path !== result.edits[index - 1]?.path) terminal.result(terminal.colour.bold(path));
          const fate = refused
            ? `refused: ${refused}`
            : languages.length > 0
              ? `kept for ${languages.join(", ")}`
              : "no translation to carry over";
          terminal.result(`${write({ change: "changed", ...change })}\n           ${fate}`);
        }
        const [kept, refused] = [
          result.edits.filter((each) => each.languages.length > 0),
          result.edits.filter((each) => each.refused),
        ];
        terminal.summary(
          `${counted(kept.length, "edit")} kept and ${number(refused.length)} refused. ${describeCommit(result, dryRun)}`,
        );
        terminal.next(dryRun ? "run it again without --dry-run." : "xmltm-git package --dry-run, to see what is left.");
      });
    },
  },
  {
    usage: "export",
    describe: "Write publishable translated files",
    options: {
      lang: LANGUAGE,
      out: { type: "string", describe: "The folder to write to" },
      "in-place": { type: "boolean", describe: 'Write into the working tree, where "paths" in .xmltmrc says' },
      force: { type: "boolean", describe: "With --in-place, replace committed files that were never aligned" },
      "confirmed-only": { type: "boolean", describe: "Keep the source text where the translation is a draft" },
      "min-complete": { type: "number", describe: "Write nothing and exit 1 under this percentage" },
      assets: {
        type: "list",
        describe: "Also copy other files: these globs, or else all in the documents' top-level folders",
      },
      rev: REVISION,
    },
    examples: [["export --lang de --out build/de --min-complete 90 --assets", "With images, and only if nearly done"]],
    async run(call) {
      const inPlace = call.flag("in-place") ?? false;
      if (inPlace === (call.text("out") !== undefined)) throw new UsageError("Give either --out DIR or --in-place");
      const out = inPlace ? undefined : call.required("out");
      const options = {
        inPlace,
        force: call.flag("force"),
        confirmedOnly: call.flag("confirmed-only"),
        language: call.required("lang"),
        out,
        revision: call.text("rev"),
        minComplete: call.percentage("min-complete"),
        assets: call.list("assets"),
      };
      const result = await (await import("../workflow/export.js")).exportLanguage({ ...call.context, ...options });
      await call.show(result, (terminal) => {
        const assets = result.assets > 0 ? ` and ${counted(result.assets, "other file")}` : "";
        terminal.summary(
          `Wrote ${counted(result.documents, "document")}${assets} ${out ? `to ${out}` : "in place"}. ${result.language} is ${result.percent}% complete.`,
        );
        const drafts = Object.values(result.origins).reduce((sum, { draft }) => sum + draft.units, 0);
        const withheld = options.confirmedOnly ? drafts : 0;
        const [open, unreviewed] = [result.untranslated.units + withheld, result.review.units - withheld];
        if (open > 0) terminal.warn(`${counted(open, "unit")} kept the source text.`);
        if (unreviewed > 0)
          terminal.warn(`${counted(unreviewed, "unit")} went out with a translation that awaits review.`);
        terminal.next(
          result.percent < 100
            ? `xmltm-git package --lang ${result.language} --out DIR, for the rest.`
            : out
              ? `build from ${argument(out)}.`
              : "build, and commit the translated files.",
        );
      });
    },
  },
  {
    usage: "status",
    describe: "Show the translation state per language and document",
    options: {
      lang: LANGUAGES,
      all: { type: "boolean", describe: "List every document" },
      "fail-under": { type: "number", describe: "Exit 1 if a language is under this percentage" },
      rev: REVISION,
    },
    examples: [["status --lang de --fail-under 95", "Gate a release"]],
    async run(call) {
      const least = call.percentage("fail-under") ?? 0;
      const result = await (await import("../workflow/status.js")).status({
        ...call.context,
        languages: call.languages(),
        revision: call.text("rev"),
      });
      await call.show(result, (terminal) => {
        const totals = table([
          ["words", ...HEADINGS],
          ...result.languages.map((each) => [each.language, ...cells(each)]),
        ]);
        terminal.result(
          [
            totals,
            ...describeOrigins(result),
            ...result.languages.flatMap((each) => describeDocuments(each, call.flag("all"))),
          ].join("\n\n"),
        );
        const isDone = result.languages.every(({ percent }) => percent === 100);
        terminal.next(
          isDone ? `xmltm-git export --lang ${result.languages[0]?.language} --out DIR` : "xmltm-git package --out DIR",
        );
      });
      if (call.text("fail-under") !== undefined && result.languages.every((each) => each.documents.length === 0)) {
        call.terminal.error("there are no documents, so --fail-under cannot pass.");
        call.exitCode = 1;
      }
      for (const { language, percent } of result.languages.filter((each) => each.percent < least)) {
        call.terminal.error(`${language} is ${percent}% complete, which is under ${least}%.`);
        call.exitCode = 1;
      }
    },
  },
  {
    usage: "report",
    describe: "Write the translation state as one HTML page",
    options: {
      out: { type: "string", required: true, describe: "The HTML file to write" },
      lang: LANGUAGES,
      rev: REVISION,
    },
    examples: [["report --out report.html", "It needs no server and no network"]],
    async run(call) {
      const out = call.required("out");
      const result = await (await import("../workflow/report.js")).report({
        ...call.context,
        out,
        languages: call.languages(),
        revision: call.text("rev"),
      });
      await call.show(result, (terminal) => {
        terminal.summary(
          `Wrote a report on ${counted(result.documents, "document")} in ${result.languages.join(", ")}.`,
        );
        terminal.next(`open ${argument(out)} in a browser.`);
      });
    },
  },
];
