import type { CommitMessage } from "../../git/index.js";
import type { Config } from "../config.js";
import type { Examined } from "./examine.js";

/** What GitHub, GitLab, Bitbucket, Azure DevOps, Gitea and Gerrit write when they merge or squash. */
const BY_A_HOST = [
  /^Merge pull request (#\d+|')/,
  /^See merge request \S*!\d+/m,
  /^Merged in .*\(pull request #\d+\)/m,
  /^(Pull request #|Merged PR )\d+:/,
  /^Reviewed-on: https?:/m,
];

function isMergedByHost(commits: readonly CommitMessage[]): boolean {
  // People also end a subject with an issue's number, but seldom often.
  const numbered = commits.filter(({ message }) => /^.* \([#!]\d+\)(\n|$)/.test(message));
  return (
    commits.some(({ message }) => BY_A_HOST.some((pattern) => pattern.test(message))) ||
    numbered.some(({ committer }) => /^noreply@/.test(committer)) ||
    numbered.length >= Math.max(3, commits.length / 4)
  );
}

/** The storage that disturbs this repository least, and why. */
export function chooseStorage(
  commits: readonly CommitMessage[],
  documents: readonly Examined[],
): { storage: Config["storage"]; reason: string } {
  if (isMergedByHost(commits))
    return {
      storage: "branch",
      reason: "a hosting service merges here, and memory in the commits would cause conflicts",
    };
  if (documents.some(({ declaresSchema, vocabulary }) => declaresSchema || vocabulary))
    return {
      storage: "sidecar",
      reason: "the documents follow a DTD, schema or known vocabulary, which embedded markup would break",
    };
  return { storage: "embedded", reason: "no hosting service merges here, and the documents declare no DTD or schema" };
}
