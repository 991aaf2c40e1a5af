// npm run bench [-- SECTION…]. It prints Markdown tables.
import { cpus, totalmem } from "node:os";
import { growth, wordsToTranslate } from "./costs.js";
import { largeDocument } from "./large-document.js";
import { git, run } from "./measure.js";
import { reviewPage } from "./pages.js";
import { commandsAgainstItstool, hookAgainstLintStaged } from "./peers.js";
import { phpManual } from "./php.js";
import { awkwardShapes, manyDocuments } from "./scale.js";
import { afterACheckpoint, mergeButton } from "./storage.js";
import { termWarnings } from "./terms.js";

const SECTIONS: Record<string, () => void | Promise<void>> = {
  words: wordsToTranslate,
  hook: hookAgainstLintStaged,
  commands: commandsAgainstItstool,
  scale: manyDocuments,
  shapes: awkwardShapes,
  growth,
  terms: termWarnings,
  review: reviewPage,
  button: mergeButton,
  replay: afterACheckpoint,
  php: phpManual,
  memory: largeDocument,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
if (!process.env.XMLTM_CORPUS || names.some((name) => !SECTIONS[name])) {
  console.error(`Usage: XMLTM_CORPUS=FOLDER npm run bench [-- ${Object.keys(SECTIONS).join(" ")}]`);
  process.exit(2);
}
const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
console.log(
  `${machine}; Node ${process.versions.node}, ${git(".", "--version")}, ${run(".", ["itstool", "--version"]).trim()}`,
);
for (const name of names) await SECTIONS[name]?.();
