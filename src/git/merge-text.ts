import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gitFailure, lines, runGit, tryGit } from "./process.js";

/** Git's own three-way merge of texts that are not in the repository. */

export interface Sides {
  readonly base: string;
  readonly ours: string;
  readonly theirs: string;
}

async function inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "xmltm-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** It runs in `root` so that the repository's `merge.conflictStyle` holds. */
export function mergeLines(
  root: string,
  sides: Sides,
  flags: readonly string[] = [],
): Promise<{ text: string; clean: boolean }> {
  return inScratch(async (folder) => {
    const names = ["ours", "base", "theirs"] as const;
    for (const name of names) writeFileSync(join(folder, name), sides[name]);
    const labels = names.flatMap((name) => ["-L", name]);
    const { code, stdout, stderr } = await tryGit(root, [
      "merge-file",
      "-p",
      ...flags,
      ...labels,
      ...names.map((name) => join(folder, name)),
    ]);
    if (code > 127) throw gitFailure("merge-file", stderr);
    return { text: stdout.toString(), clean: code === 0 };
  });
}

/**
 * The result that `git merge` itself would reach, or undefined on a conflict or before git 2.38.
 * It compares lines by another algorithm than `merge-file`, and the two can disagree where lines repeat.
 */
export function mergeAsGitWould(sides: Sides): Promise<string | undefined> {
  return inScratch(async (folder) => {
    const inherited = Object.keys(process.env).filter((name) => /^GIT_(?!EXEC_PATH)/.test(name));
    const env = { ...Object.fromEntries(inherited.map((name) => [name, undefined])), GIT_DIR: folder };
    const commit = (name: keyof Sides): string =>
      `commit refs/heads/${name}\ncommitter x <x> 0 +0000\ndata 0\n${name === "base" ? "" : "from refs/heads/base\n"}` +
      `M 100644 inline text\ndata ${Buffer.byteLength(sides[name])}\n${sides[name]}\n`;
    await runGit(folder, ["init", "-q", "--bare", "--template="], { env });
    await runGit(folder, ["-c", "core.fsync=none", "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], {
      env,
      input: commit("base") + commit("ours") + commit("theirs"),
    });
    const { code, stdout } = await tryGit(folder, ["merge-tree", "--write-tree", "ours", "theirs"], { env });
    return code === 0
      ? (await runGit(folder, ["cat-file", "blob", `${lines(stdout)[0]}:text`], { env })).toString()
      : undefined;
  });
}
