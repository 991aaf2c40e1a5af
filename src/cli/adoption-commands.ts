import { type Command, DRY_RUN, describeCommit, LANGUAGE } from "./command.js";
import { argument, counted, number } from "./format.js";

export const ADOPTION_COMMANDS: readonly Command[] = [
  {
    usage: "align <dir>",
    describe: "Adopt existing translated files",
    positionals: { dir: "A folder that mirrors the source paths" },
    options: { lang: LANGUAGE, "dry-run": DRY_RUN },
    examples: [["align --lang de translated/de", "translated/de/docs/a.dita translates docs/a.dita"]],
    async run(call) {
      const dryRun = call.flag("dry-run");
      const result = await (await import("../workflow/align.js")).align({
        ...call.context,
        language: call.required("lang"),
        folder: call.required("dir"),
        dryRun,
      });
      await call.show(result, (terminal) => {
        const { documents, missing, aligned, doubtful, existing, unaligned } = result;
        terminal.summary(
          `Aligned ${counted(documents, "document")}${missing.length > 0 ? `; ${number(missing.length)} more have no translated file` : ""}.`,
        );
        terminal.summary(
          `Units: ${number(aligned)} paired, ${number(doubtful)} marked for review, ${number(existing)} translated already, ${number(unaligned)} left open.`,
        );
        terminal.summary(describeCommit(result, dryRun));
        terminal.next(`xmltm-git package --lang ${result.language} --dry-run, to see what is left.`);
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
