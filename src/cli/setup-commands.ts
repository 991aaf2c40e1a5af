import type { Config, InitResult } from "../workflow/index.js";
import type { Command, Option } from "./command.js";
import { counted } from "./format.js";

const HUSKY: Option = { type: "boolean", describe: "Install through husky (default: where the repository uses it)" };

function describeTranslations({ config, translations }: InitResult): string[] {
  const patterns = config.paths.map(({ source, target }) => `  ${source} → ${target}`);
  if (patterns.length === 0) return [];
  if (translations.length === 0) return ['Translated files will go where "paths" says:', ...patterns];
  const found = translations.map(({ language, files }) => `${language} (${counted(files, "file")})`);
  return [
    `Found translations into ${found.join(", ")}. They are no sources, as "paths" says:`,
    ...patterns,
    "Once the set-up is committed, xmltm-git align --lang LANGUAGE takes each language in.",
  ];
}

/** For each reason. --json has them all. */
const MOST_LEFT_OUT = 10;

function describeLeftOut({ leftOut }: InitResult): string[] {
  if (leftOut.length === 0) return [];
  return [
    `Left out ${counted(leftOut.length, "file")}. To take one in, change "include" or "exclude":`,
    ...[...new Set(leftOut.map(({ reason }) => reason))].flatMap((reason) => {
      const lines = leftOut.filter((each) => each.reason === reason).map(({ path }) => `  ${path}: ${reason}`);
      const more = lines.length - MOST_LEFT_OUT;
      return more > 1 ? [...lines.slice(0, MOST_LEFT_OUT), `  and ${more} more: ${reason}`] : lines;
    }),
  ];
}

export const SETUP_COMMANDS: readonly Command[] = [
  {
    usage: "init",
    describe: "Write .xmltmrc and install the hook",
    options: {
      "source-language": { type: "string", describe: "The documents' language (default: guessed)" },
      "target-languages": { type: "list", describe: "Languages to translate into, such as de,ja" },
      include: { type: "list", describe: "Globs of the documents, from the repository's root (default: guessed)" },
      exclude: { type: "list", describe: "Globs to leave out" },
      storage: {
        type: "string",
        choices: ["embedded", "sidecar", "branch"],
        describe: "Where memory lives (default: what suits the repository)",
      },
      branch: { type: "string", describe: "The localisation branch (default: l10n)" },
      husky: HUSKY,
      force: { type: "boolean", describe: "Ignore an existing .xmltmrc instead of amending it" },
    },
    examples: [
      ["init --target-languages de,ja", "Guess the rest"],
      [
        'init --target-languages de --include "docs/**/*.dita" --storage sidecar',
        "Keep the sources valid against their DTD",
      ],
    ],
    async run(call) {
      const { init } = await import("../workflow/init.js");
      const result = await init({
        ...call.context,
        sourceLanguage: call.text("source-language"),
        targetLanguages: call.languages("target-languages"),
        include: call.list("include"),
        exclude: call.list("exclude"),
        storage: call.text("storage") as Config["storage"] | undefined,
        branch: call.text("branch"),
        husky: call.flag("husky"),
        force: call.flag("force"),
      });
      await call.show(result, (terminal) => {
        const { sourceLanguage, targetLanguages, include, storage } = result.config;
        terminal.summary(
          `Wrote .xmltmrc: ${sourceLanguage} to ${targetLanguages.join(", ") || "no language yet"}, ${storage} storage.`,
        );
        if (result.storageReason) terminal.summary(`Chose ${storage} storage, as ${result.storageReason}.`);
        terminal.summary(`Found ${counted(result.documents, "document")} in ${include.join(", ")}.`);
        for (const line of [...describeTranslations(result), ...describeLeftOut(result)]) terminal.summary(line);
        if (!result.hookLeftAlone) terminal.summary(`Installed the hook in ${result.hook}.`);
        terminal.next("xmltm-git update");
      });
    },
  },
  {
    usage: "install",
    describe: "Install the hooks and git drivers in this clone",
    options: { husky: HUSKY },
    examples: [["install", "Run it once after cloning"]],
    async run(call) {
      const result = await (await import("../workflow/install.js")).install({ husky: call.flag("husky") });
      await call.show(result, (terminal) => {
        terminal.summary(
          result.hookLeftAlone
            ? "Installed no hook."
            : `Installed the hook in ${result.hook}, and the merge and diff drivers.`,
        );
        terminal.next("edit and commit as always.");
      });
    },
  },
  {
    usage: "uninstall",
    describe: "Remove the hooks and git drivers from this clone",
    examples: [["uninstall", "Restore the hooks that were there"]],
    async run(call) {
      const result = await (await import("../workflow/install.js")).uninstall();
      await call.show(result, (terminal) => {
        terminal.summary(`Removed the hooks and drivers${result.configRemoved ? ", and .xmltmrc" : ""}.`);
        terminal.next(
          result.configRemoved ? "git commit -a" : "xmltm-git strip --in-place, if the memory should go too.",
        );
      });
    },
  },
  {
    usage: "doctor",
    describe: "Find a missing hook, driver or branch",
    examples: [["doctor", "Say what is wrong and how to fix it"]],
    async run(call) {
      const diagnoses = await (await import("../workflow/doctor.js")).doctor();
      const ok = diagnoses.every(({ state }) => state !== "problem");
      call.exitCode = ok ? 0 : 1;
      await call.show({ ok, diagnoses }, (terminal) => {
        const { green, yellow, red } = terminal.colour;
        const marks = { ok: green("ok     "), warning: yellow("warning"), problem: red("problem") };
        for (const { subject, state, message, fix } of diagnoses) {
          terminal[state === "ok" ? "summary" : "result"](
            `${marks[state]}  ${subject}: ${message}${fix ? `\n         ${fix}` : ""}`,
          );
        }
        if (ok) terminal.next("xmltm-git check, to verify the memory itself.");
      });
    },
  },
];
