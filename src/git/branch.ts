import { gitFailure, lines, tryGit } from "./process.js";
import type { GitReader } from "./reader.js";
import type { Repository } from "./repository.js";

export interface BranchTips {
  /** What to read and build on: the local branch or its fetched remote, whichever is ahead, or both if they have diverged. */
  readonly tips: readonly string[];
  readonly local: string | undefined;
}

export async function findBranch(reader: GitReader, branch: string): Promise<BranchTips> {
  const [found, [remote]] = await Promise.all([reader.resolve(`refs/heads/${branch}`), reader.remoteTips(branch)]);
  const local = found?.oid;
  if (!local || !remote || (await reader.isAncestor(local, remote)))
    return { tips: [remote ?? local ?? []].flat(), local };
  return { tips: (await reader.isAncestor(remote, local)) ? [local] : [local, remote], local };
}

/** The worktree that has the branch checked out, if one has. */
export async function checkoutOf(repository: Repository, branch: string): Promise<string | undefined> {
  const listed = lines((await tryGit(repository.root, ["worktree", "list", "--porcelain"])).stdout);
  const at = listed.indexOf(`branch refs/heads/${branch}`);
  return listed
    .slice(0, Math.max(0, at))
    .findLast((line) => line.startsWith("worktree "))
    ?.slice(9);
}

/** Compare and swap. False means that someone else moved the branch first. */
export async function advanceBranch(
  repository: Repository,
  branch: string,
  to: string,
  from: string | undefined,
): Promise<boolean> {
  const ref = `refs/heads/${branch}`;
  const { code, stderr } = await tryGit(repository.root, [
    "-c",
    "core.filesRefLockTimeout=3000",
    "update-ref",
    "-m",
    "xmltm-git",
    ref,
    to,
    from ?? "",
  ]);
  if (code === 0) return true;
  const [now] = lines((await tryGit(repository.root, ["rev-parse", "-q", "--verify", ref])).stdout);
  if (now !== from) return false;
  throw gitFailure("update-ref", stderr);
}
