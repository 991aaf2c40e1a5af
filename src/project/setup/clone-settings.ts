import { join } from "node:path";
import { openSettings, type Repository } from "../../git/index.js";
import { PACKAGE_ROOT } from "../installation.js";

export const ENTRY_KEY = "xmltm.entry";
const NODE_KEY = "xmltm.node";
export const MERGE_KEY = "merge.xmltm.driver";
export const TEXTCONV_KEY = "diff.xmltm.textconv";
/** Present when we set husky up: the `core.hooksPath` from before, or "". */
export const HUSKY_KEY = "xmltm.beforehusky";
export const STRIPPED_KEY = "xmltm.stripped";

// Git runs these through sh on Windows too, where a backslash would escape.
const forShell = (path: string): string => (process.platform === "win32" ? path.replaceAll("\\", "/") : path);
const quoted = (path: string): string => `'${forShell(path).replaceAll("'", "'\\''")}'`;

/** What `install` sets, for this copy of the tool. */
export function wantedSettings(): Record<string, string> {
  const entry = join(PACKAGE_ROOT, "dist", "hook.cjs");
  // The node on PATH outlives an upgrade. The recorded one serves a GUI that has no PATH.
  const command = `"$(command -v node || echo ${quoted(process.execPath)})" ${quoted(entry)}`;
  return {
    [ENTRY_KEY]: forShell(entry),
    [NODE_KEY]: forShell(process.execPath),
    "merge.xmltm.name": "xml:tm memory, merged as the authors' text",
    [MERGE_KEY]: `${command.replaceAll("%", "%%")} merge-driver %O %A %B %L %P`,
    [TEXTCONV_KEY]: `${command} textconv`,
  };
}

/** Tells a later `uninstall` that the configuration is no longer needed. Gives whether the tool is installed. */
export async function noteStripped(repository: Repository): Promise<boolean> {
  const settings = await openSettings(repository);
  if (settings.values.has(ENTRY_KEY)) await settings.set(STRIPPED_KEY, "true");
  return settings.values.has(ENTRY_KEY);
}
