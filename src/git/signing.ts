import { InputError } from "../xml/index.js";
import { lines, tryGit } from "./process.js";
import type { Repository } from "./repository.js";

/** fast-import signs nothing, so where `commit.gpgSign` is set, its commit is made again by commit-tree. */

export async function wantsSigning(repository: Repository): Promise<boolean> {
  const { stdout } = await tryGit(repository.root, ["config", "--type=bool", "commit.gpgSign"]);
  return lines(stdout)[0] === "true";
}

/** `identities` are the commit's author and committer lines. */
export async function signedCopy(
  repository: Repository,
  commit: string,
  parents: readonly string[],
  identities: string,
  message: string,
): Promise<string> {
  const env: Record<string, string | undefined> = {};
  for (const [, role = "", name, email, date] of identities.matchAll(/^(\w+) (.*) <(.*)> (.*)$/gm)) {
    const prefix = `GIT_${role.toUpperCase()}`;
    Object.assign(env, { [`${prefix}_NAME`]: name, [`${prefix}_EMAIL`]: email, [`${prefix}_DATE`]: `@${date}` });
  }
  const args = ["commit-tree", "-S", ...parents.flatMap((oid) => ["-p", oid]), `${commit}^{tree}`];
  const { code, stdout, stderr } = await tryGit(repository.root, ["-c", "i18n.commitEncoding=UTF-8", ...args], {
    input: message,
    env,
  });
  if (code === 0) return lines(stdout)[0] ?? "";
  const cause = stderr
    .trim()
    .split("\n")[0]
    ?.replace(/^(fatal|error): /, "");
  throw new InputError(
    `commit.gpgSign is set, and git could not sign the commit: ${cause}`,
    "Make your signing key available, or turn commit.gpgSign off. Then run the command again.",
  );
}
