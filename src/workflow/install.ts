import { existsSync, readdirSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { gitPath, openSettings, type Repository, setUpHusky } from "../git/index.js";
import {
  addHook,
  CONFIG_FILE,
  type Context,
  documentIdIn,
  documentOf,
  HOOKS,
  HUSKY_KEY,
  hookFile,
  isHuskyFolder,
  openWorkingTree,
  readConfig,
  removeAttributes,
  removeFile,
  removeHook,
  STRIPPED_KEY,
  wantedSettings,
  withRepository,
  writeAttributes,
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
  readonly warnings: readonly string[];
}

/** Sets up the hooks and git drivers of this clone. Running it again changes nothing. */
export function install(options: InstallOptions = {}): Promise<InstallResult> {
  return withRepository(options, async (repository) => {
    const config = readConfig(repository.root);
    const settings = await openSettings(repository);
    let folder = await gitPath(repository, "hooks");
    const warnings: string[] = [];
    const usesHusky =
      existsSync(join(repository.root, ".husky")) &&
      /^(\.husky\/_|)$/.test(settings.values.get("core.hookspath") ?? "");
    if (!isHuskyFolder(folder) && (options.husky ?? usesHusky)) {
      for (const hook of HOOKS) removeHook(folder, hook);
      const shadowed = existsSync(folder) ? readdirSync(folder).filter((name) => !name.includes(".")) : [];
      if (shadowed.length > 0)
        warnings.push(`With husky, git no longer runs ${shadowed.join(", ")} in ${folder}. Move them to .husky.`);
      if (!settings.values.has(HUSKY_KEY)) await settings.set(HUSKY_KEY, settings.values.get("core.hookspath") ?? "");
      setUpHusky(repository);
      folder = await gitPath(repository, "hooks");
    }
    for (const hook of HOOKS) addHook(folder, hook);
    for (const [key, value] of Object.entries(wantedSettings())) await settings.set(key, value);
    await settings.unset(STRIPPED_KEY);
    writeAttributes(repository, config);
    return { husky: isHuskyFolder(folder), hook: relative(repository.root, hookFile(folder, "pre-commit")), warnings };
  });
}

/** Restores the hooks and settings from before `install`. After `strip --in-place` it removes `.xmltmrc` too. */
export function uninstall(context: Context = {}): Promise<{ configRemoved: boolean }> {
  return withRepository(context, async (repository) => {
    const settings = await openSettings(repository);
    const folder = await gitPath(repository, "hooks");
    for (const hook of HOOKS) removeHook(folder, hook);
    const beforeHusky = settings.values.get(HUSKY_KEY);
    if (beforeHusky !== undefined && isHuskyFolder(folder)) {
      for (const name of readdirSync(folder))
        removeFile(repository.root, relative(repository.root, join(folder, name)));
      await (beforeHusky ? settings.set("core.hooksPath", beforeHusky) : settings.unset("core.hooksPath"));
    }
    const configRemoved = settings.values.has(STRIPPED_KEY) && !(await hasMemory(repository));
    if (configRemoved) removeFile(repository.root, CONFIG_FILE);
    for (const key of [...Object.keys(wantedSettings()), HUSKY_KEY, STRIPPED_KEY]) await settings.unset(key);
    removeAttributes(repository);
    rmSync(repository.cacheDirectory, { recursive: true, force: true });
    return { configRemoved };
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
