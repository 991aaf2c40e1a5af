import fs from "node:fs";
import { workflows } from "../../src/index.js";
import { scratch } from "./repo.js";
import { translate } from "./translator.js";

/** The localisation manager's commands for German, through the library, which spares starting the program. */
export function manage(repo) {
  const cwd = repo.root;
  const manager = {
    async package(options = {}) {
      const out = scratch();
      await workflows.createPackage({ cwd, out, ...options });
      return fs.existsSync(`${out}/de.xlf`) ? repo.read(`${out}/de.xlf`) : "";
    },
    merge: (xliff, options = {}) => workflows.merge({ cwd, paths: [repo.save(xliff)], ...options }),
    /** Packages a revision and merges it back translated. */
    async round(words = undefined, revision = undefined) {
      return manager.merge(translate(await manager.package({ revision }), words));
    },
    async exported(file, revision = undefined) {
      const out = scratch();
      await workflows.exportLanguage({ cwd, language: "de", out, revision });
      return repo.read(`${out}/${file}`);
    },
    status: (revision = undefined) => workflows.status({ cwd, revision }),
    percent: async (revision = undefined) => (await manager.status(revision)).languages[0].percent,
    refresh: (options = {}) => workflows.refresh({ cwd, ...options }),
    keep: (range, options = {}) => workflows.keep({ cwd, range, ...options }),
  };
  return manager;
}

export const strings = (entries) =>
  `<resources>\n${Object.entries(entries)
    .map(([name, text]) => `  <string name="${name}">${text}</string>\n`)
    .join("")}</resources>\n`;

/** Gives each open unit the next of these wordings. */
export const inTurn =
  (...wordings) =>
  () =>
    wordings.shift();
