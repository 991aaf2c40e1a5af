import { tryGit } from "./process.js";
import type { Repository } from "./repository.js";

export interface CommitMessage {
  /** The committer's e-mail address. */
  readonly committer: string;
  readonly message: string;
}

/** The newest commits of HEAD and of the remotes' default branches. None in a new repository. */
export async function recentMessages(repository: Repository, most: number): Promise<CommitMessage[]> {
  const args = [
    "rev-list",
    `--max-count=${most}`,
    "--encoding=UTF-8",
    "--format=%x00%ce%x00%B%x00",
    "--ignore-missing",
  ];
  const { stdout } = await tryGit(repository.root, [...args, "HEAD", "--glob=refs/remotes/*/HEAD", "--"]);
  return [...stdout.toString().matchAll(/\0([^\0]*)\0([^\0]*)\0/g)].map(([, committer = "", message = ""]) => ({
    committer,
    message,
  }));
}
