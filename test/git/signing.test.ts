import { join } from "node:path";
import { expect, test } from "vitest";
import { Importer, Repository, signaturesOf } from "../../src/git/index.js";
import { hasPrograms } from "../support/outside.js";
import { Repo, scratch } from "../support/repo.js";

test.skipIf(!hasPrograms("ssh-keygen"))("commit.gpgSign signs a commit of any parents, or fails", async () => {
  const repo = new Repo();
  repo.git("init");
  const key = join(scratch(), "key");
  repo.must("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  const settings = {
    "commit.gpgSign": "yes",
    "gpg.format": "ssh",
    "user.signingKey": key,
    "gpg.ssh.allowedSignersFile": repo.save(`test@example.invalid ${repo.read(`${key}.pub`)}`),
    "i18n.commitEncoding": "ISO-8859-1",
    "i18n.logOutputEncoding": "UTF-8",
  };
  for (const [name, value] of Object.entries(settings)) repo.git("config", name, value);
  const repository = await Repository.open(repo.root);
  const commit = async (parents, name) =>
    new Importer(repository).commit(
      parents,
      await signaturesOf(repository),
      `Größe ${name}\n`,
      new Map([[name, Buffer.from(name)]]),
    );

  const [first, second] = [await commit([], "a"), await commit([], "b")];
  const merge = await commit([first, second], "c");
  expect(repo.git("log", "--format=%G?", merge)).toBe("G\nG\nG");
  expect(repo.git("log", "-1", "--format=%P|%an|%s", merge)).toBe(`${first} ${second}|Test|Größe c`);
  expect(repo.git("ls-tree", "--name-only", merge)).toBe("a\nc");

  repo.git("config", "user.signingKey", `${key}.lost`);
  await expect(commit([merge], "d")).rejects.toThrow("git could not sign the commit");
  repo.git("config", "commit.gpgSign", "false");
  expect(repo.git("log", "-1", "--format=%G?", await commit([merge], "d"))).toBe("N");
});
