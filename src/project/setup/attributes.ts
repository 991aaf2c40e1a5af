import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Repository } from "../../git/index.js";
import type { Config } from "../config.js";
import { readIfExists, writeWhole } from "../files.js";
import { isGenerated, memoryGlobs } from "../storage.js";
import { hasBlock, withBlock, withoutBlock } from "./block.js";

/** Drivers are this clone's settings, so the lines that name them go in info/attributes and are never committed. */

const fileOf = (repository: Repository): string => join(repository.commonDirectory, "info", "attributes");
const read = (repository: Repository): string => readIfExists(fileOf(repository))?.toString() ?? "";

/** Git's patterns have no alternatives, so they are spelt out. */
function expand(glob: string): string[] {
  const choice = /\{([^{}]*,[^{}]*)\}|[@+]?\(([^()]*\|[^()]*)\)/.exec(glob);
  if (!choice) return [glob];
  const options = choice[1]?.split(",") ?? choice[2]?.split("|") ?? [];
  return options.flatMap((option) =>
    expand(glob.slice(0, choice.index) + option + glob.slice(choice.index + choice[0].length)),
  );
}

function linesFor(config: Config): string {
  const patterns = memoryGlobs(config)
    .filter((glob) => glob[0] !== "!")
    .flatMap(expand)
    .map((glob) => `/${glob.replace(/^\.?\//, "")}`);
  return patterns
    .map(
      (pattern) =>
        `${/[\s"]/.test(pattern) ? JSON.stringify(pattern) : pattern} merge=xmltm${isGenerated(pattern.slice(1)) ? "" : " diff=xmltm"}\n`,
    )
    .join("");
}

export const attributesAreCurrent = (repository: Repository, config: Config): boolean =>
  read(repository).includes(`>>>\n${linesFor(config)}# <<<`);

export function writeAttributes(repository: Repository, config: Config): void {
  if (!attributesAreCurrent(repository, config))
    writeWhole(fileOf(repository), withBlock(read(repository), linesFor(config)));
}

export const hasAttributes = (repository: Repository): boolean => hasBlock(read(repository));

export function removeAttributes(repository: Repository): void {
  const text = read(repository);
  if (!hasBlock(text)) return;
  if (withoutBlock(text) === "") rmSync(fileOf(repository));
  else writeWhole(fileOf(repository), withoutBlock(text));
}
