import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Repository } from "./repository.js";

/** The merge, rebase or pick that git is in the middle of. */

export const isRebasing = ({ gitDirectory }: Repository): boolean =>
  ["rebase-merge", "rebase-apply"].some((name) => existsSync(join(gitDirectory, name)));

/** The commits that the next commit merges, picks or squashes. Only a merged one becomes its ancestor. */
export async function otherParents(repository: Repository): Promise<{ oid: string; merged: boolean }[]> {
  // These two are files in every ref format. The others may be in a reftable, so git is asked for them.
  const [mergeHead = "", squashMessage = ""] = ["MERGE_HEAD", "SQUASH_MSG"]
    .map((name) => join(repository.gitDirectory, name))
    .map((file) => (existsSync(file) ? readFileSync(file, "utf8") : ""));
  const merged = mergeHead.split("\n").filter(Boolean);
  const squashed = /^commit ([0-9a-f]+)/m.exec(squashMessage)?.slice(1) ?? [];
  // Git can leave REBASE_HEAD behind when a rebase ends.
  const picked = ["CHERRY_PICK_HEAD", ...(isRebasing(repository) ? ["REBASE_HEAD"] : []), ...squashed];
  const found = await Promise.all(
    [...merged, ...picked].map(async (name) => {
      const commit = await repository.resolve(name);
      return commit ? [{ oid: commit.oid, merged: merged.includes(name) }] : [];
    }),
  );
  return found.flat();
}
