import { lines, tryGit } from "./process.js";
import type { Repository } from "./repository.js";

export interface CommitSummary {
  readonly commit: string;
  readonly author: string;
  /** ISO 8601. */
  readonly date: string;
  readonly subject: string;
}

export async function describeCommits(
  repository: Repository,
  commits: readonly string[],
): Promise<Map<string, CommitSummary>> {
  if (commits.length === 0) return new Map();
  const args = ["rev-list", "--stdin", "--no-walk=unsorted", "--format=%H%x00%an%x00%aI%x00%s"];
  const records = lines(await repository.run(args, { input: `${commits.join("\n")}\n` })).filter((line) =>
    line.includes("\0"),
  );
  return new Map(
    records.map((line) => {
      const [commit = "", author = "", date = "", subject = ""] = line.split("\0");
      return [commit, { commit, author, date, subject }];
    }),
  );
}

export async function mergeBase(root: string, a: string, b: string): Promise<string | undefined> {
  return lines((await tryGit(root, ["merge-base", a, b])).stdout)[0];
}
