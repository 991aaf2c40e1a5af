import { existsSync, readdirSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { openSettings, type Repository, setUpHusky } from "../git/index.js";
import {
  applyHookPlan,
  CONFIG_FILE,
  type Context,
  closedHookRemedy,
  documentIdIn,
  documentOf,
  findHookFolder,
  HOOK_KEY,
  HOOKS,
  HUSKY_KEY,
  holdsOurLines,
  hookFile,
  isHuskyFolder,
  openWorkingTree,
  planHooks,
  readConfig,
  refuseLocalisationCheckout,
  removeAttributes,
  removeFile,
  removeHook,
  renewInstallation,
  STRIPPED_KEY,
  wantedSettings,
  withRepository,
  writeSettings,
  writtenFolder,
} from "../project/index.js";
import { InputError } from "../xml/index.js";

export interface InstallOptions extends Context {
  /** The default is to use husky where the repository does. */
  readonly husky?: boolean | undefined;
}

export interface InstallResult {
  readonly husky: boolean;
  /** The pre-commit script, from the repository's root. */
  readonly hook: string;
  /** That script could not take our lines, and does not run the tool. */
  readonly hookLeftAlone: boolean;
  readonly warnings: readonly string[];
}

/** Sets up the hooks and git drivers of this clone. Running it again changes nothing. */
export function install(options: InstallOptions = {}): Promise<InstallResult> {
  return withRepository(options, async (repository) => {
    await refuseLocalisationCheckout(repository);
    const config = readConfig(repository.root);
    const settings = await openSettings(repository);
    let folder = await findHookFolder(repository);
    const warnings: string[] = [];
    const usesHusky =
      existsSync(join(repository.root, ".husky")) &&
      /^(\.husky\/_|)$/.test(settings.values.get("core.hookspath") ?? "");
    if (!isHuskyFolder(folder.path) && (options.husky ?? usesHusky)) {
      const { path, shared, borrowed } = folder;
      if (!shared && !borrowed) for (const hook of HOOKS) removeHook(path, hook);
      const shadowed = existsSync(path) ? readdirSync(path).filter((name) => !name.includes(".")) : [];
      if (shadowed.length > 0)
        warnings.push(`With husky, git no longer runs ${shadowed.join(", ")} in ${path}. Move them to .husky.`);
      if (!settings.values.has(HUSKY_KEY)) await settings.set(HUSKY_KEY, settings.values.get("core.hookspath") ?? "");
      setUpHusky(repository);
      folder = await findHookFolder(repository);
    }
    const plans = await planHooks(folder);
    for (const plan of plans) {
      applyHookPlan(plan);
      const name = relative(repository.root, plan.file);
      const why = folder.borrowed ? "belongs to another repository" : "is under version control and is no shell script";
      if (plan.state === "closed")
        warnings.push(`${name} ${why}, so it was left alone. ${closedHookRemedy(plan.hook)}`);
    }
    await settings.unset(HOOK_KEY);
    await settings.unset(STRIPPED_KEY);
    await writeSettings(repository, settings, config);
    const hook = relative(repository.root, hookFile(folder.path, "pre-commit"));
    const hookLeftAlone = plans.some((plan) => plan.hook === "pre-commit" && plan.state === "closed");
    return { husky: isHuskyFolder(folder.path), hook, hookLeftAlone, warnings };
  });
}

/** What git calls when it finds that this clone's hooks or drivers need renewing. */
export const renew = (): Promise<void> => withRepository({}, renewInstallation);

/** Restores the hooks and settings from before `install`. After `strip --in-place` it removes `.xmltmrc` too. */
export function uninstall(context: Context = {}): Promise<{ configRemoved: boolean; warnings: readonly string[] }> {
  return withRepository(context, async (repository) => {
    const settings = await openSettings(repository);
    const { path: folder, shared, borrowed } = await findHookFolder(repository);
    const warnings: string[] = [];
    if (borrowed) {
      if (HOOKS.some((hook) => holdsOurLines(hookFile(folder, hook)))) {
        await settings.set(HOOK_KEY, "off");
        warnings.push(`The hooks in ${folder} belong to another repository, so our lines stay in them.`);
      }
    } else if (shared) {
      const ours = (await planHooks({ path: folder, shared, borrowed })).filter(({ file }) => holdsOurLines(file));
      // A script from an earlier release cannot be turned off.
      for (const plan of ours) applyHookPlan(plan);
      if (ours.length > 0) {
        await settings.set(HOOK_KEY, "off");
        warnings.push(
          `Other repositories may use the hooks in ${folder}, so they stay. They are turned off for this one.`,
        );
      }
    } else for (const hook of HOOKS) removeHook(folder, hook);
    const beforeHusky = settings.values.get(HUSKY_KEY);
    if (beforeHusky !== undefined && !shared && !borrowed && isHuskyFolder(folder)) {
      for (const name of readdirSync(folder))
        removeFile(repository.root, relative(repository.root, join(folder, name)));
      await (beforeHusky ? settings.set("core.hooksPath", beforeHusky) : settings.unset("core.hooksPath"));
    }
    const configRemoved = settings.values.has(STRIPPED_KEY) && !(await hasMemory(repository));
    if (configRemoved) removeFile(repository.root, CONFIG_FILE);
    for (const key of [...Object.keys(wantedSettings()), HUSKY_KEY, STRIPPED_KEY]) await settings.unset(key);
    removeAttributes(repository);
    for (const folder of [repository.cacheDirectory, writtenFolder(repository)])
      rmSync(folder, { recursive: true, force: true });
    return { configRemoved, warnings };
  });
}

async function hasMemory(repository: Repository): Promise<boolean> {
  try {
    const { paths, isDocument, read } = await openWorkingTree(repository);
    return paths.some((path) => isDocument(documentOf(path)) && documentIdIn(read(path)) !== undefined);
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}
