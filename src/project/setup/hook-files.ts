import { existsSync, lstatSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../xml/index.js";
import { readIfExists, writeWhole } from "../files.js";
import { readShipped } from "../installation.js";
import { hasBlock, withBlock, withoutBlock } from "./block.js";

/** Puts our scripts where git, or husky, runs them, and keeps existing hooks running. */

export const HOOKS = ["pre-commit", "post-index-change"] as const;
export type Hook = (typeof HOOKS)[number];

const EARLIER = ".before-xmltm";
const FINAL_EXIT = /^(exit|exec)\b.*\s*(?![\s\S])/m;

const script = (name: string): string =>
  readShipped(`hooks/${name}`)
    .replace(/\r/g, "")
    .replace(/^#!.*\n/, "");
const bodyOf = (hook: Hook): string => script("find-tool") + script(hook);
const read = (file: string): string => readIfExists(file)?.toString() ?? "";
const exists = (file: string): boolean => lstatSync(file, { throwIfNoEntry: false }) !== undefined;

/** husky 9 points `core.hooksPath` at `<folder>/_`, and runs `<folder>/<hook>`. */
export const isHuskyFolder = (folder: string): boolean => basename(folder) === "_" && existsSync(join(folder, "h"));

// husky has no wrapper for post-index-change, so that one goes straight into its untracked folder.
const isHuskys = (folder: string, hook: Hook): boolean =>
  hook === "pre-commit" &&
  (isHuskyFolder(folder) || (basename(folder) === ".husky" && isEarlierHusky(join(folder, hook))));

/** husky 5 to 8 point `core.hooksPath` at the scripts themselves. */
const isEarlierHusky = (file: string): boolean => read(file).includes("husky.sh");

export const hookFile = (folder: string, hook: Hook): string =>
  join(hook === "pre-commit" && isHuskyFolder(folder) ? dirname(folder) : folder, hook);

export const isHookInstalled = (folder: string, hook: Hook): boolean => hasBlock(read(hookFile(folder, hook)));

export function addHook(folder: string, hook: Hook): void {
  const file = hookFile(folder, hook);
  if (isHuskys(folder, hook)) {
    // After lint-staged and the like, which may still reformat the staged text.
    writeWhole(file, withBlock(read(file), bodyOf(hook), FINAL_EXIT));
    return;
  }
  if (hasBlock(read(file))) {
    writeWhole(file, withBlock(read(file), script("run-earlier") + bodyOf(hook), FINAL_EXIT), undefined, 0o755);
    return;
  }
  if (exists(file)) {
    if (exists(file + EARLIER) && read(file) !== read(file + EARLIER)) {
      throw new InputError(
        `another tool replaced our hook, and ${hook}${EARLIER} holds the hook from before that`,
        "Combine or remove the two, then run install again.",
        { file },
      );
    }
    renameSync(file, file + EARLIER);
  }
  writeWhole(file, withBlock("#!/bin/sh\n", script("run-earlier") + bodyOf(hook)), undefined, 0o755);
}

export function removeHook(folder: string, hook: Hook): void {
  const file = hookFile(folder, hook);
  if (!hasBlock(read(file))) return;
  const rest = withoutBlock(read(file));
  if (rest !== "" && (rest !== "#!/bin/sh\n" || isHuskys(folder, hook))) writeWhole(file, rest);
  else if (exists(file + EARLIER)) renameSync(file + EARLIER, file);
  else rmSync(file);
}
