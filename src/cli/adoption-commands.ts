import { existsSync, statSync } from "node:fs";
import { type Command, DRY_RUN, describeCommit, LANGUAGE } from "./command.js";
import { argument, counted, number } from "./format.js";

const MOST_KEPT = 30;

export const ADOPTION_COMMANDS: readonly Command[] = [
  {
    usage: "align [dir] [files..]",
    describe: "Adopt existing translated files",
    positionals: {
      dir: 'A folder that mirrors the source paths (default: where "paths" says)',
      files: "Only these documents, by their own names or their translations'",
    },
    options: {
      lang: LANGUAGE,
      rev: { type: "string", describe: "The source commit that the files translate (default: HEAD)" },
      force: { type: "boolean", describe: "Take the files' wording where it conflicts with a stored translation" },
      "dry-run": DRY_RUN,
    },
    examples: [
      ["align --lang de translated/de", "translated/de/docs/a.dita translates docs/a.dita"],
      ["align --lang de --rev HEAD~1 translated/de docs/brewing.dita", "One file, which translates an earlier version"],
    ],
    async run(call) {
      const dryRun = call.flag("dry-run");
      const [first, rest] = [call.text("dir"), call.list("files") ?? []];
      // A file that the source has since lost is no longer there to look at, so its extension tells.
      const isFile = first !== undefined && (existsSync(first) ? statSync(first).isFile() : /\.[a-z]+$/i.test(first));
      const result = await (await import("../workflow/align.js")).align({
        ...call.context,
        language: call.required("lang"),
        folder: isFile ? undefined : first,
        files: isFile ? [first, ...rest] : rest,
        revision: call.text("rev"),
        force: call.flag("force"),
        dryRun,
      });
      for (const { message } of result.failed) call.terminal.error(message);
      if (result.failed.length > 0) call.exitCode = 1;
      await call.show(result, (terminal) => {
        const { documents, missing, failed, aligned, doubtful, existing, unaligned, kept, leftOut } = result;
        // Added text may be text that the authors have since removed, so all of it is shown.
        const shown = kept.filter(
          ({ kind }) => kept.length <= MOST_KEPT || ["after", "before", "sentence"].includes(kind),
        );
        for (const { file, line, words } of shown)
          terminal.summary(`${file}:${line}: kept for ${result.language}: ${words}`);
        for (const { file, line, words, reason } of leftOut)
          terminal.warn(`${file}:${line}: left out, since ${reason}: ${words}`);
        for (const { file, line, words, stored, taken } of result.conflicts)
          if (taken) terminal.summary(`${file}:${line}: "${words}" replaces "${stored}"`);
          else terminal.warn(`${file}:${line}: not taken, since "${words}" conflicts with the stored "${stored}"`);
        for (const file of result.withoutSource) terminal.warn(`${file}: left out, since it translates no document`);
        const rest = [
          missing.length > 0 ? `; ${number(missing.length)} more have no translated file` : "",
          failed.length > 0 ? `; ${number(failed.length)} could not be read` : "",
        ];
        terminal.summary(`Aligned ${counted(documents, "document")}${rest.join("")}.`);
        terminal.summary(
          `Units: ${number(aligned)} paired, ${number(doubtful)} marked for review, ${number(existing)} translated already, ${number(unaligned)} left open.`,
        );
        if (kept.length + leftOut.length > 0)
          terminal.summary(
            `Other content: ${counted(kept.length, "piece")} kept, ${number(leftOut.length)} left out.${shown.length < kept.length ? " With --json, every piece is listed." : ""}`,
          );
        terminal.summary(describeCommit(result, dryRun));
        terminal.next(
          result.conflicts.some(({ taken }) => !taken)
            ? "run this again with --force to take the files' wording, or use export --in-place --force to keep the stored one."
            : `xmltm-git package --lang ${result.language} --dry-run, to see what is left.`,
        );
      });
    },
  },
  {
    usage: "tm import <files..>",
    describe: "Keep TMX or PO translations for leveraged and fuzzy matching",
    positionals: { files: "TMX 1.4 files, or PO files from itstool or po4a" },
    options: { lang: { type: "string", describe: "The language of a PO file, or the only one to take from TMX" } },
    examples: [["tm import de.tmx", "Pairs in every configured language"]],
    async run(call) {
      const result = await (await import("../workflow/tm-import.js")).importMemory({
        ...call.context,
        files: call.list("files") ?? [],
        language: call.text("lang"),
      });
      await call.show(result, (terminal) => {
        for (const { file, pairs, skipped } of result.files) {
          const taken = Object.entries(pairs).map(([language, count]) => `${counted(count, "pair")} for ${language}`);
          terminal.summary(
            `${file}: ${taken.join(", ")}; ${number(skipped)} skipped as fuzzy, empty or in another language.`,
          );
        }
        terminal.summary(describeCommit(result));
        terminal.next("xmltm-git package --dry-run, to see what they save.");
      });
    },
  },
  {
    usage: "tm export",
    describe: "Write a language's translations as TMX 1.4",
    options: { lang: LANGUAGE, out: { type: "string", required: true, describe: "The TMX file to write" } },
    examples: [["tm export --lang de --out de.tmx", "For a translator's own tool"]],
    async run(call) {
      const out = call.required("out");
      const result = await (await import("../workflow/tm-export.js")).exportMemory({
        language: call.required("lang"),
        out,
      });
      await call.show(result, (terminal) => {
        terminal.summary(`Wrote ${counted(result.units, "pair")} to ${out}.`);
        terminal.next(`load ${argument(out)} into a translation tool, or xmltm-git tm import it elsewhere.`);
      });
    },
  },
];
