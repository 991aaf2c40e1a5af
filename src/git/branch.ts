import { InputError } from "../xml/index.js";
import { gitFailure, lines, tryGit } from "./process.js";
import type { GitReader } from "./reader.js";
import type { Repository } from "./repository.js";

export interface BranchTip {
  /** What to read and build on: the local branch, or a remote one that is ahead of it or alone. */
  readonly commit: string | undefined;
  readonly local: string | undefined;
  /** Each side has commits that the other lacks. */
  readonly diverged: boolean;
}

export async function findBranch(reader: GitReader, branch: string): Promise<BranchTip> {
  const [found, [remote]] = await Promise.all([reader.resolve(`refs/heads/${branch}`), reader.remoteTips(branch)]);
  const local = found?.oid;
  if (!local || !remote || (await reader.isAncestor(local, remote)))
    return { commit: remote ?? local, local, diverged: false };
  return { commit: local, local, diverged: !(await reader.isAncestor(remote, local)) };
}

/** Moving a branch under a checkout would show every translation there as an uncommitted reversal. */
export async function assertNotCheckedOut(repository: Repository, branch: string): Promise<void> {
  let worktree = "";
  for (const line of lines(await repository.run(["worktree", "list", "--porcelain"]))) {
    if (line.startsWith("worktree ")) worktree = line.slice(9);
    if (line === `branch refs/heads/${branch}`) {
      const remedy =
        "Commit any corrections there, switch it to another branch or run git switch --detach, and try again.";
      throw new InputError(`the branch ${branch} is checked out in ${worktree}`, remedy);
    }
  }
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
