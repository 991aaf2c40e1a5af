import { readShipped } from "../installation.js";
import { withBlock } from "./block.js";

/** The text of our hooks. The hook that was there always runs first, since it may reformat the staged text. */

export const HOOKS = ["pre-commit", "post-index-change"] as const;
export type Hook = (typeof HOOKS)[number];

export const SHEBANG = "#!/bin/sh\n";

/** A script's first line, and the line by which husky 5 to 8 start. */
const PREAMBLE = /^(?:(?:.*\n)*?\.\s.*husky\.sh.*\n?|#!.*\r?\n?)?/;

const shipped = (name: string): string =>
  readShipped(`hooks/${name}`)
    .replace(/\r/g, "")
    .replace(/^#!.*\n/, "");

const bodyOf = (hook: Hook, shared: boolean): string =>
  shipped("find-tool") + (shared ? shipped("unless-off") : "") + shipped(hook);

export const isShellScript = (text: string): boolean =>
  text.startsWith("#!") ? /^#!.*[/ ](ba|da|k|z|a)?sh\b/.test(text) : !text.includes("\0");

/** A script of ours, which calls the one that it displaced. */
export const ownScript = (text: string, hook: Hook, shared: boolean): string =>
  withBlock(text || SHEBANG, shipped("run-earlier") + bodyOf(hook, shared), PREAMBLE);

/**
 * Someone else's script with our lines at its top. They run the script again for the owner's part, so that
 * its `cd`, `exit` or `exec` can neither skip nor misplace ours.
 */
export function joinedScript(text: string, hook: Hook, shared: boolean, husky: boolean): string {
  const lines = [
    `if [ "\${XMLTM_INSIDE-}" != ${hook} ]; then`,
    "  # The rest of this file runs first, in a shell of its own.",
    `  XMLTM_INSIDE=${hook} ${husky ? "sh -e " : ""}"$0" "$@" || exit`,
    bodyOf(hook, shared).trimEnd().replace(/^/gm, "  "),
    "  exit 0",
    "fi",
  ];
  return withBlock(text, `${lines.join("\n")}\n`, PREAMBLE);
}
