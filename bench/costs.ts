import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { po } from "gettext-parser";
import { countVolume } from "../src/match/index.js";
import type { PackageResult } from "../src/workflow/index.js";
import { cli, git, newFolder, printHead, printRow, run } from "./measure.js";
import { annotated, checkOut, initialised, PAGES, pagesIn, releaseToRelease } from "./repositories.js";

function messagesAt(tag: string): Set<string> {
  const [root, pot] = [checkOut("gnome-help", tag), join(newFolder(), "all.pot")];
  run(join(root, PAGES), ["itstool", "-o", pot, ...pagesIn(root)]);
  // The context "_" holds credits and image checksums, which nobody translates.
  const contexts = Object.entries(po.parse(readFileSync(pot)).translations).filter(([context]) => context !== "_");
  return new Set(contexts.flatMap(([, messages]) => Object.keys(messages)));
}

/** What a release costs in translation. Both sides are counted by the same rule, without tags. */
export function wordsToTranslate(): void {
  const before = messagesAt("old");
  const changed = [...messagesAt("new")].filter((message) => !before.has(message));
  const theirs = changed.reduce((sum, message) => sum + countVolume([message.replace(/<[^>]*>/g, " ")], "en").words, 0);
  const root = releaseToRelease();
  printHead(
    "context",
    "itstool",
    "xmltm-git: to translate",
    "to review",
    "to translate, of itstool's",
    "both, of itstool's",
  );
  for (const context of ["sentence", "paragraph"]) {
    const file = join(root, ".xmltmrc");
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), context }));
    const result = JSON.parse(
      run(root, cli("package", "HEAD~..HEAD", "--lang", "de", "--dry-run", "--json")),
    ) as PackageResult;
    const [ours = 0, review = 0] = [result.languages[0]?.toTranslate.words, result.languages[0]?.toReview.words];
    printRow(
      context,
      ...[theirs, ours, review].map((each) => each.toLocaleString("en")),
      (ours / theirs).toFixed(2),
      ((ours + review) / theirs).toFixed(2),
    );
  }
}

/** The files at `new`, and all of history packed. */
function sizes(root: string): [files: number, packed: number] {
  const files = git(root, "ls-files")
    .split("\n")
    .reduce((sum, path) => sum + statSync(join(root, path)).size, 0);
  const pack = join(newFolder(), "pack");
  const name = run(root, ["git", "pack-objects", "-q", "--revs", "--no-reuse-object", pack], "HEAD\n").trim();
  return [files, statSync(`${pack}-${name}.pack`).size];
}

export function growth(): void {
  printHead("documents", "storage", "files", "packed repository");
  for (const bundle of ["gnome-help", "dita-ot-docs"]) {
    const plain = sizes(checkOut(bundle, "new"));
    for (const storage of ["embedded", "sidecar"]) {
      const root = annotated(initialised(checkOut(bundle, "old"), storage));
      const commits = git(root, "rev-list", "--reverse", "old..new").split("\n");
      for (const commit of commits) {
        const changed = (filter: string): string[] =>
          git(root, "diff", "--name-only", "--no-renames", `--diff-filter=${filter}`, `${commit}~`, commit)
            .split("\n")
            .filter(Boolean);
        if (changed("D").length > 0) git(root, "rm", "-q", ...changed("D"));
        if (changed("d").length > 0) git(root, "checkout", commit, "--", ...changed("d"));
        git(root, "commit", "-q", "--allow-empty", "-C", commit);
      }
      const cells = sizes(root).map(
        (size, i) => `${(size / 1e6).toFixed(2)} MB, ${(size / (plain[i] ?? 1)).toFixed(2)}×`,
      );
      printRow(bundle, storage, ...cells);
    }
  }
}
