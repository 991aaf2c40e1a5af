import { join } from "node:path";
import { openSettings, type Repository } from "../../git/index.js";
import { PACKAGE_ROOT } from "../installation.js";

export const ENTRY_KEY = "xmltm.entry";
const NODE_KEY = "xmltm.node";
export const MERGE_KEY = "merge.xmltm.driver";
export const TEXTCONV_KEY = "diff.xmltm.textconv";
/** Present when we set husky up: the `core.hooksPath` from before, or "". */
export const HUSKY_KEY = "xmltm.beforehusky";
/** "off" turns a hook that other repositories share off for this one. */
export const HOOK_KEY = "xmltm.hook";
export const STRIPPED_KEY = "xmltm.stripped";

// Git runs these through sh on Windows too, where a backslash would escape.
const forShell = (path: string): string => (process.platform === "win32" ? path.replaceAll("\\", "/") : path);
const quoted = (path: string): string => `'${forShell(path).replaceAll("'", "'\\''")}'`;

/** The merge driver's exit code for a conflict. Node itself exits with 1 when it cannot load a program. */
export const CONFLICT_EXIT = 20;

/** Whether settings hold the merge driver of release 0.1, which kept one side only when the tool could not run. */
export const hasNoFallback = (settings: string): boolean => settings.includes("hook.cjs' merge-driver %O");

/** What `install` sets, for this copy of the tool. Where it cannot run, the drivers do as git does without them. */
export function wantedSettings(): Record<string, string> {
  const entry = join(PACKAGE_ROOT, "dist", "hook.cjs");
  // The node on PATH outlives an upgrade. The recorded one serves a GUI that has no PATH.
  const tool = `[ -s ${quoted(entry)} ] && "$(command -v node || echo ${quoted(process.execPath)})" ${quoted(entry)}`;
  const merge = [
    `${tool.replaceAll("%", "%%")} merge %O %A %B %L %P`,
    `case $? in 0) exit 0;; ${CONFLICT_EXIT}) exit 1;; esac`,
    `echo "xmltm-git could not run, so git merges" %P "with its markup. Run xmltm-git doctor." >&2`,
    "git merge-file --marker-size=%L -L ours -L base -L theirs %A %O %B || exit 1",
  ];
  return {
    [ENTRY_KEY]: forShell(entry),
    [NODE_KEY]: forShell(process.execPath),
    "merge.xmltm.name": "xml:tm memory, merged as the authors' text",
    [MERGE_KEY]: merge.join("; "),
    // The hook that runs before ours may set unstaged edits aside as a patch, which must be of the stored bytes.
    [TEXTCONV_KEY]: `xmltm() { [ -z "$XMLTM_INSIDE" ] && ${tool} textconv "$1" || cat <"$1"; }; xmltm`,
  };
}

/** Tells a later `uninstall` that the configuration is no longer needed. Gives whether the tool is installed. */
export async function noteStripped(repository: Repository): Promise<boolean> {
  const settings = await openSettings(repository);
  if (settings.values.has(ENTRY_KEY)) await settings.set(STRIPPED_KEY, "true");
  return settings.values.has(ENTRY_KEY);
}
