import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { openSettings, type Repository } from "../../git/index.js";
import { readConfig } from "../config.js";
import { readIfExists } from "../files.js";
import { ENTRY_KEY, hasNoFallback, wantedSettings } from "./clone-settings.js";
import { refreshDrivers } from "./drivers.js";
import { applyHookPlan, findHookFolder, isHuskyFolder, planHooks } from "./hook-files.js";

/** Keeps what `install` set up in a clone safe and working, without anyone running it again. */

/** One file read, so that every commit can ask. */
export function needsRenewal({ root, commonDirectory }: Repository): boolean {
  const settings = readIfExists(join(commonDirectory, "config"))?.toString() ?? "";
  if (!settings.includes("[xmltm]")) return false;
  // husky makes its folder anew in each linked worktree, without the hook that it does not know.
  const folder = resolve(root, /^\s*hooksPath = (.*)/im.exec(settings)?.[1] ?? "");
  return hasNoFallback(settings) || (isHuskyFolder(folder) && !existsSync(join(folder, "post-index-change")));
}

/** It changes no versioned file, and never fails: doctor reports what is left. */
export async function renewInstallation(repository: Repository): Promise<void> {
  try {
    const settings = await openSettings(repository);
    if (!settings.values.has(ENTRY_KEY)) return;
    if ([...settings.values.values()].some(hasNoFallback)) {
      for (const [key, value] of Object.entries(wantedSettings()))
        if (settings.values.has(key)) await settings.set(key, value);
    }
    for (const plan of await planHooks(await findHookFolder(repository))) {
      const displaces = plan.move !== undefined && plan.move[0] === plan.file;
      if (!plan.versioned && plan.state !== "current" && !displaces) applyHookPlan(plan);
    }
    await refreshDrivers(repository, readConfig(repository.root));
  } catch {
    // The commit or merge under way matters more.
  }
}
