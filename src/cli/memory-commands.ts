import { changeWriter } from "./changes.js";
import type { Call, Command } from "./command.js";
import { UsageError } from "./failure.js";
import { argument, counted, number, table } from "./format.js";

const PATHS = "Files or folders (default: all documents)";

async function strip(call: Call): Promise<void> {
  const { stripFile, stripInPlace, stripTo } = await import("../workflow/strip.js");
  const [paths = [], out] = [call.list("paths"), call.text("out")];
  if (out !== undefined && call.flag("in-place")) throw new UsageError("Give --out or --in-place, not both");
  if (call.flag("in-place")) {
    const result = await stripInPlace({ paths });
    return call.show(result, (terminal) => {
      terminal.summary(
        `Removed the memory of ${counted(result.documents, "document")}${result.installed ? "" : ", and .xmltmrc"}.`,
      );
      const leave = paths.length > 0 ? 'list them under "exclude"' : "xmltm-git uninstall";
      terminal.next(result.installed ? `${leave}, or the next commit brings the memory back.` : "git commit -a");
    });
  }
  if (out !== undefined) {
    const result = await stripTo({ paths, out: call.required("out") });
    return call.show(result, (terminal) => {
      terminal.summary(`Wrote ${counted(result.documents, "document")} to ${out}.`);
      terminal.next(`build from ${argument(out)}.`);
    });
  }
  const [file, extra] = paths;
  if (file === undefined || extra !== undefined) throw new UsageError("Give one file, or --out DIR, or --in-place");
  call.terminal.bytes(stripFile(file));
}

export const MEMORY_COMMANDS: readonly Command[] = [
  {
    usage: "update [paths..]",
    describe: "Bring memory up to date with the working files, and stage it",
    positionals: { paths: PATHS },
    examples: [
      ["update", "Annotate for the first time, or catch up after commits without the hook"],
      ["update", "With branch storage: write a checkpoint for HEAD"],
    ],
    async run(call) {
      const result = await (await import("../workflow/update.js")).update({
        ...call.context,
        paths: call.list("paths"),
      });
      await call.show(result, (terminal) => {
        const { updated, documents, units, checkpoint } = result;
        const all = `${counted(documents, "document")} (${counted(units, "unit")})`;
        if (!checkpoint) terminal.summary(`Updated ${number(updated.length)} of ${all}.`);
        else if (updated.length > 0) terminal.summary(`Took the memory out of ${number(updated.length)} of ${all}.`);
        else terminal.summary(`Read ${all}.${checkpoint.commit ? ` Wrote a checkpoint to ${checkpoint.branch}.` : ""}`);
        if (updated.length > 0) terminal.next('git commit -m "Update translation memory"');
        else if (checkpoint?.commit) terminal.next(`git push origin ${argument(checkpoint.branch)}`);
        else terminal.next("commit what is staged, or xmltm-git package --out DIR");
      });
    },
  },
  {
    usage: "check [paths..]",
    describe: "Verify memory against the sources and history",
    positionals: { paths: PATHS },
    examples: [["check", "Exit 1 if any memory is stale or wrong"]],
    async run(call) {
      const result = await (await import("../workflow/check.js")).check({ ...call.context, paths: call.list("paths") });
      const ok = result.problems.length === 0;
      call.exitCode = ok ? 0 : 1;
      await call.show({ ok, ...result }, (terminal) => {
        for (const { file, line, column, message } of result.problems)
          terminal.result(`${[file, line, column].filter(Boolean).join(":")}: ${message}`);
        terminal.summary(
          `Checked ${counted(result.documents, "document")}: ${ok ? "no problems" : counted(result.problems.length, "problem")}.`,
        );
        const mend = result.problems.some(({ kind }) => kind === "unreadable") ? "mend the files, then " : "";
        terminal.next(ok ? "xmltm-git status" : `${mend}xmltm-git update, and commit.`);
      });
    },
  },
  {
    usage: "units <file>",
    describe: "List a document's units and their IDs",
    positionals: { file: "A document" },
    options: {
      memory: { type: "boolean", describe: "Print the whole document with its xml:tm markup instead" },
      rev: { type: "string", describe: "Read it from this commit (default: the working file)" },
    },
    examples: [
      ["units docs/brewing.dita --json", "With CRCs, versions and history"],
      ["units docs/brewing.dita --memory", "The complete xml:tm memory, in any storage"],
    ],
    async run(call) {
      const { documentMemory, listUnits } = await import("../workflow/units.js");
      const [file, revision] = [call.required("file"), call.text("rev")];
      if (call.flag("memory")) return call.terminal.bytes(await documentMemory({ file, revision }));
      const units = await listUnits({ file, revision });
      await call.show(units, (terminal) => {
        terminal.result(
          table([["id", "type", "text"], ...units.map(({ id, type, text }) => [id, type, text.replaceAll("\n", "⏎")])]),
        );
        terminal.next(`xmltm-git log ${argument(file)} ID, for one sentence's life.`);
      });
    },
  },
  {
    usage: "strip [paths..]",
    describe: "Give documents without their xml:tm markup",
    positionals: { paths: "One file for stdout; with --out or --in-place, files or folders (default: all documents)" },
    options: {
      out: { type: "string", describe: "Write the documents to this folder" },
      "in-place": { type: "boolean", describe: "Remove the memory from the working files for good" },
    },
    examples: [
      ["strip docs/brewing.dita", "To stdout"],
      ["strip --out build/source", "A tree for the build"],
    ],
    run: strip,
  },
  {
    usage: "diff [range]",
    describe: "Show changes sentence by sentence",
    positionals: { range: "A..B, or A for A..HEAD (default: the working files against HEAD)" },
    examples: [["diff HEAD~1..HEAD", "What the last commit did"]],
    async run(call) {
      const documents = await (await import("../workflow/diff.js")).diff({ range: call.text("range") });
      await call.show(documents, async (terminal) => {
        const write = await changeWriter(terminal);
        for (const { path, renamedFrom, changes } of documents) {
          terminal.result(
            [terminal.colour.bold(renamedFrom ? `${renamedFrom} → ${path}` : path), ...changes.map(write)].join("\n"),
          );
        }
        if (documents.length === 0) terminal.summary("No sentence changed.");
        else
          terminal.next(
            call.text("range")
              ? `xmltm-git package ${argument(call.required("range"))} --dry-run, for the cost.`
              : "git commit",
          );
      });
    },
  },
  {
    usage: "log <file> <id>",
    describe: "Show one sentence's life, with commits and translations",
    positionals: { file: "A document", id: "Any ID that the sentence has had" },
    examples: [["log docs/brewing.dita u1.1", "Newest first"]],
    async run(call) {
      const life = await (await import("../workflow/log.js")).log({
        file: call.required("file"),
        id: call.required("id"),
      });
      await call.show(life, (terminal) => {
        const { bold, dim, yellow } = terminal.colour;
        for (const { id, version, text, current, commit, date, author, subject, translations, states } of life) {
          terminal.result(
            `${bold(id)}  version ${version}${current ? ", current" : ""}  ${yellow(commit?.slice(0, 10))}  ${date?.slice(0, 10)}  ${author}  ${dim(subject)}`,
          );
          terminal.result(
            [
              `    ${text}`,
              ...Object.entries(translations).flatMap(([language, target]) => [
                `    ${dim(`${language}:`)} ${target}  ${dim(`(${states[language]?.origin}, ${states[language]?.state})`)}`,
                ...(states[language]?.suggestions ?? []).map(
                  (each) => `    ${dim(`${language}:`)} ${each}  ${dim("(suggested)")}`,
                ),
              ]),
            ].join("\n"),
          );
        }
        terminal.next(
          `xmltm-git diff ${life[0]?.commit?.slice(0, 10)}~..${life[0]?.commit?.slice(0, 10)}, for the rest of that change.`,
        );
      });
    },
  },
];
