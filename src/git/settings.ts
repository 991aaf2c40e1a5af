import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, resolve, sep } from "node:path";
import { InputError } from "../xml/index.js";
import { lines, tryGit } from "./process.js";
import type { Repository } from "./repository.js";

/** This clone's own git configuration, and where its hooks are. */

export interface GitSettings {
  /** The local values, by lower-case key. */
  readonly values: ReadonlyMap<string, string>;
  set(key: string, value: string): Promise<void>;
  unset(key: string): Promise<void>;
}

export async function openSettings(repository: Repository): Promise<GitSettings> {
  const { simpleGit } = await import("simple-git");
  const git = simpleGit({
    baseDir: repository.root,
    // simple-git refuses to set drivers, and drops git's environment, unless they are listed.
    allowConfig: ["xmltm.*", "merge.xmltm.*", "diff.xmltm.*", "core.hooksPath"],
    allowEnvironment: Object.keys(process.env).filter((name) => /^GIT_(DIR|WORK_TREE|CONFIG_)/.test(name)),
  });
  const { all } = await git.listConfig("local");
  const values = new Map(Object.entries(all).map(([key, value]) => [key.toLowerCase(), [value].flat().at(-1) ?? ""]));
  const explain = (error: Error): never => {
    throw new InputError(`git config failed: ${error.message.trim()}`, "Mend that, then run the command again.");
  };
  return {
    values,
    async set(key, value) {
      if (values.get(key.toLowerCase()) !== value) await git.addConfig(key, value, false, "local").catch(explain);
      values.set(key.toLowerCase(), value);
    },
    async unset(key) {
      if (values.delete(key.toLowerCase())) await git.raw(["config", "--local", "--unset-all", key]).catch(explain);
    },
  };
}

/** A path such as `hooks`, as git sees it: `core.hooksPath` and linked worktrees count. */
export async function gitPath(repository: Repository, name: string): Promise<string> {
  return resolve(repository.root, lines(await repository.run(["rev-parse", "--git-path", name]))[0] ?? "");
}

/** Whether a file is, or once added would be, under version control: in any working tree, and not ignored. */
export async function isVersioned(file: string): Promise<boolean> {
  let folder = dirname(file);
  while (!existsSync(folder)) folder = dirname(folder);
  const env = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const [inside] = lines((await tryGit(folder, ["rev-parse", "--is-inside-work-tree"], { env })).stdout);
  const args = ["--no-literal-pathspecs", "check-ignore", "-q", "--", `./${basename(file)}`];
  return inside === "true" && (await tryGit(folder, args, { env })).code === 1;
}

/** Whether another repository, such as a submodule, tracks files in a folder. A linked worktree is no other. */
export async function isTrackedElsewhere({ commonDirectory }: Repository, folder: string): Promise<boolean> {
  if (!existsSync(folder)) return false;
  const env = { GIT_DIR: undefined, GIT_COMMON_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const ask = async (...args: string[]): Promise<string[]> => lines((await tryGit(folder, args, { env })).stdout);
  const [inside, owner = ""] = await ask("rev-parse", "--is-inside-work-tree", "--git-common-dir");
  const real = realpathSync.native;
  if (inside !== "true" || real(resolve(real(folder), owner)) === real(commonDirectory)) return false;
  return (await ask("ls-files")).some(Boolean);
}

/**
 * Undoes a `cd` that a hook script made before it called us. In a linked worktree git sets GIT_DIR for hooks,
 * and would then take any current folder for the top of the working tree.
 */
export function returnToWorktreeTop(): void {
  const { GIT_DIR, GIT_WORK_TREE } = process.env;
  if (!GIT_DIR || GIT_WORK_TREE || !existsSync(join(GIT_DIR, "gitdir"))) return;
  const top = dirname(resolve(GIT_DIR, readFileSync(join(GIT_DIR, "gitdir"), "utf8").trimEnd()));
  if (process.cwd().startsWith(top + sep) && !existsSync(".git")) process.chdir(top);
}

/** Has husky set up its wrappers in `.husky/_` and point `core.hooksPath` at them. */
export function setUpHusky(repository: Repository): void {
  const program = join(dirname(createRequire(import.meta.url).resolve("husky")), "bin.js");
  // It prints nothing unless something is wrong.
  const problem = execFileSync(process.execPath, [program], { cwd: repository.root, encoding: "utf8" });
  if (problem) throw new InputError(`husky could not be set up: ${problem}`, "Mend that, or install with --no-husky.");
}
