import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { type GitReader, openReader, type Repository } from "../git/index.js";
import { InputError } from "../xml/index.js";

/** Knows the localisation branch by its tree, since a reviewer's branch that was made from it has any name. */

const MARKS = [".xmltm/format", ".xmltm/source", ".xmltm/retired", ".xmltm/imported"];

function markAmong(paths: Iterable<string>): string | undefined {
  for (const path of paths) {
    const mark = path.startsWith(".xmltm/") && MARKS.find((each) => path === each || path.startsWith(`${each}/`));
    if (mark) return mark;
  }
  return undefined;
}

/** `paths` are the files of a commit or of the index. */
export function refuseLocalisationTree(paths: Iterable<string>, subject = "this"): void {
  const mark = markAmong(paths);
  if (!mark) return;
  throw new InputError(
    `${subject} is the localisation branch, or was made from it: it has ${mark}, and holds translations, not sources`,
    "Switch back to a source branch, as with git switch -. If it was merged into a source branch, revert that merge.",
  );
}

async function marksAtHead(reader: GitReader): Promise<Iterable<string>> {
  const head = await reader.resolve("HEAD");
  return head ? (await reader.files(head.oid, MARKS)).keys() : [];
}

export const refuseLocalisationCheckout = async (reader: GitReader): Promise<void> =>
  refuseLocalisationTree(await marksAtHead(reader));

/** For the hook, which can afford no further process. */
export async function isLocalisationCheckout(repository: Repository): Promise<boolean> {
  return (await Promise.all(MARKS.map((mark) => repository.lookUp(`HEAD:${mark}`)))).some(Boolean);
}

/** For commands that need no repository. It asks git only if the files on disk look like the branch. */
export async function isInLocalisationCheckout(cwd: string): Promise<boolean> {
  let root = cwd;
  while (!existsSync(join(root, ".git"))) {
    if (root === dirname(root)) return false;
    root = dirname(root);
  }
  if (!MARKS.some((mark) => existsSync(join(root, mark)))) return false;
  const reader = await openReader(root);
  return marksAtHead(reader)
    .then((paths) => markAmong(paths) !== undefined)
    .finally(() => reader.close());
}

/** The languages that the branch has anything for, from its files. */
export function languagesHeld(paths: Iterable<string>): string[] {
  const languages = new Set<string>();
  for (const path of paths) {
    const language = /^\.xmltm\/(?:source|retired|imported)\/([^/]+)\//.exec(path)?.[1];
    if (language) languages.add(language);
  }
  return [...languages].sort();
}
