import { existsSync, lstatSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { gitPath, isTrackedElsewhere, isVersioned, type Repository } from "../../git/index.js";
import { InputError } from "../../xml/index.js";
import { isRegular, readIfExists, renameFile, toRepositoryPath, writeWhole } from "../files.js";
import { hasBlock, withoutBlock } from "./block.js";
import { HOOKS, type Hook, isShellScript, joinedScript, ownScript, SHEBANG } from "./hook-script.js";

/** Puts our scripts where git, or husky, runs them, and keeps existing hooks running. */

const EARLIER = ".before-xmltm";

// Latin-1 gives any script's bytes back unchanged.
const read = (file: string): string => readIfExists(file)?.toString("latin1") ?? "";
const write = (file: string, text: string, mode?: number): void =>
  writeWhole(file, Buffer.from(text, "latin1"), undefined, mode);
const exists = (file: string): boolean => lstatSync(file, { throwIfNoEntry: false }) !== undefined;

const callsTool = (script: string): boolean => /xmltm-git\W+hook\W+(pre-commit|resolving)/.test(withoutBlock(script));

export interface HookFolder {
  readonly path: string;
  /** It is outside the repository, so others may use it too. */
  readonly shared: boolean;
  /** Another repository or a submodule tracks its scripts, so nothing in it is ours to change. */
  readonly borrowed: boolean;
}

export async function findHookFolder(repository: Repository): Promise<HookFolder> {
  const path = await gitPath(repository, "hooks");
  const isOutside = (own: string): boolean => toRepositoryPath(own, own, path) === undefined;
  const borrowed = await isTrackedElsewhere(repository, dirname(hookFile(path, "pre-commit")));
  return { path, shared: isOutside(repository.root) && isOutside(repository.commonDirectory), borrowed };
}

/** husky 9 points `core.hooksPath` at `<folder>/_`, and runs `<folder>/<hook>`. */
export const isHuskyFolder = (folder: string): boolean => basename(folder) === "_" && existsSync(join(folder, "h"));

// husky has no wrapper for post-index-change, so that one goes straight into its untracked folder.
export const hookFile = (folder: string, hook: Hook): string =>
  join(hook === "pre-commit" && isHuskyFolder(folder) ? dirname(folder) : folder, hook);

/** husky 5 to 8 point `core.hooksPath` at the scripts themselves. */
const isHuskys = (folder: string, hook: Hook): boolean =>
  hookFile(folder, hook) !== join(folder, hook) ||
  (basename(folder) === ".husky" && read(join(folder, hook)).includes("husky.sh"));

export interface HookPlan {
  readonly hook: Hook;
  readonly file: string;
  /** "closed" is a versioned hook that cannot take our lines, and does not call us itself. */
  readonly state: "current" | "outdated" | "missing" | "closed";
  /** A change to it shows in git status, and reaches colleagues. */
  readonly versioned: boolean;
  /** A rename to make first. */
  readonly move?: readonly [from: string, to: string] | undefined;
  readonly text?: string | undefined;
  readonly mode?: number | undefined;
}

export const planHooks = (folder: HookFolder): Promise<HookPlan[]> =>
  Promise.all(HOOKS.map((hook) => planHook(folder, hook)));

async function planHook({ path, shared, borrowed }: HookFolder, hook: Hook): Promise<HookPlan> {
  const file = hookFile(path, hook);
  const now = read(file);
  if (borrowed) return { hook, file, versioned: true, state: hasBlock(now) || callsTool(now) ? "current" : "closed" };
  const husky = isHuskys(path, hook);
  const versioned = husky || (await isVersioned(file));
  const displaced = hasBlock(now) && withoutBlock(now) === SHEBANG && exists(file + EARLIER);
  const owners = displaced ? file + EARLIER : file;
  const script = read(owners);
  const plan = (text: string, more: Pick<HookPlan, "move" | "mode">): HookPlan => {
    const state = text === now ? "current" : hasBlock(now) ? "outdated" : "missing";
    return { hook, file, versioned, state, text, ...more };
  };

  // A colleague's clone would lack a renamed hook, and lefthook would write its own over ours.
  if (!versioned && !(isRegular(owners) && withoutBlock(script).includes("call_lefthook"))) {
    const isForeign = exists(file) && !hasBlock(now);
    const move = isForeign ? ([file, file + EARLIER] as const) : undefined;
    return plan(ownScript(isForeign ? "" : now, hook, shared), { move, mode: 0o755 });
  }
  if (!exists(file)) return plan(joinedScript(husky ? "" : SHEBANG, hook, shared, husky), { mode: 0o755 });
  const move = displaced ? ([owners, file] as const) : undefined;
  const callsUs = callsTool(script);
  if (!callsUs && isRegular(owners) && (husky || isShellScript(script)))
    return plan(joinedScript(script, hook, shared, husky), { move });
  return { hook, file, versioned, state: callsUs ? "current" : "closed", move };
}

export function applyHookPlan({ hook, file, move, text, mode }: HookPlan): void {
  if (move) {
    const [from, to] = move;
    if (to !== file && exists(to) && read(from) !== read(to)) {
      throw new InputError(
        `another tool replaced our hook, and ${hook}${EARLIER} holds the hook from before that`,
        "Combine or remove the two, then run install again.",
        { file },
      );
    }
    renameFile(from, to);
  }
  if (text !== undefined) write(file, text, mode);
}

/** What to do about a closed hook. */
export const closedHookRemedy = (hook: Hook): string =>
  hook === "pre-commit"
    ? 'Have it run "xmltm-git hook pre-commit" last.'
    : 'Have it run "xmltm-git hook resolving" during a merge or rebase, or run xmltm-git update after a conflict.';

export const holdsOurLines = (file: string): boolean => hasBlock(read(file));

export function removeHook(folder: string, hook: Hook): void {
  const file = hookFile(folder, hook);
  if (!holdsOurLines(file)) return;
  const rest = withoutBlock(read(file));
  if (rest !== "" && (rest !== SHEBANG || isHuskys(folder, hook))) write(file, rest);
  else if (exists(file + EARLIER)) renameFile(file + EARLIER, file);
  else rmSync(file);
}
