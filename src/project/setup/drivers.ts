import { type GitSettings, openSettings, type Repository } from "../../git/index.js";
import type { Config } from "../config.js";
import { commitsMemory } from "../storage.js";
import { hasAttributes, removeAttributes, writeAttributes } from "./attributes.js";
import { ENTRY_KEY, wantedSettings } from "./clone-settings.js";

/** Tells git where the tool is. Only memory that is committed needs the merge and diff drivers. */
export async function writeSettings(repository: Repository, settings: GitSettings, config: Config): Promise<void> {
  for (const [key, value] of Object.entries(wantedSettings())) {
    if (commitsMemory(config) || key.startsWith("xmltm.")) await settings.set(key, value);
    else await settings.unset(key);
  }
  if (commitsMemory(config)) writeAttributes(repository, config);
  else removeAttributes(repository);
}

/** Follows a change of "include" or "storage", in a clone where the tool is installed. */
export async function refreshDrivers(repository: Repository, config: Config): Promise<void> {
  if (hasAttributes(repository) === commitsMemory(config)) {
    if (commitsMemory(config)) writeAttributes(repository, config);
    return;
  }
  const settings = await openSettings(repository);
  if (settings.values.has(ENTRY_KEY)) await writeSettings(repository, settings, config);
}
