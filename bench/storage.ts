import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Contender, cli, git, newFolder, printHead, printRow, race, run } from "./measure.js";
import { printAtMost } from "./peers.js";
import {
  addHistory,
  annotated,
  checkOut,
  initialised,
  PAGES,
  pagesIn,
  repositoryOf,
  translationOf,
  writeFiles,
} from "./repositories.js";

/** Two edits of one file that were made one after the other, as if they had been made side by side. */
interface Pair {
  readonly path: string;
  readonly base: string;
  readonly first: string;
  readonly second: string;
}

/** Undefined for a conflict. */
function mergedPlainly(ours: string, base: string, theirs: string): string | undefined {
  const cwd = newFolder();
  writeFiles(cwd, { ours, base, theirs });
  const { status, stdout } = spawnSync("git", ["merge-file", "-p", "ours", "base", "theirs"], {
    cwd,
    encoding: "utf8",
  });
  return status === 0 ? stdout : undefined;
}

function neighbouringEdits(bundle: string): Pair[] {
  const root = checkOut(bundle, "new");
  const changes = git(root, "log", "--reverse", "--format=", "--raw", "--no-abbrev", "--no-renames", "old..new");
  const before = new Map<string, string>();
  const pairs: Pair[] = [];
  for (const [, from = "", to = "", status, path = ""] of changes.matchAll(/^:\d+ \d+ (\w+) (\w+) (\w)\t(.*)$/gm)) {
    const earlier = before.get(path);
    before.delete(path);
    if (status !== "M" || !/\.(page|xml|dita|ditamap)$/.test(path)) continue;
    before.set(path, from);
    if (!earlier) continue;
    const [base = "", first = "", both = ""] = [earlier, from, to].map((oid) =>
      run(root, ["git", "cat-file", "blob", oid]),
    );
    const second = mergedPlainly(base, first, both);
    if (second !== undefined && second !== base && mergedPlainly(first, base, second) !== undefined)
      pairs.push({ path: `${pairs.length}/${path}`, base, first, second });
  }
  return pairs;
}

/** Each pair is a file of its own in one repository. Both sides are committed through the hook, and merged without. */
function atTheMergeButton(pairs: readonly Pair[], storage: string): { conflicts: number; touched: number } {
  const side = (name: "base" | "first" | "second"): Record<string, string> =>
    Object.fromEntries(pairs.map((pair) => [pair.path, pair[name]]));
  const root = annotated(initialised(repositoryOf(side("base")), storage));
  const touched = new Set<string>();
  for (const [hour, name] of (["first", "second"] as const).entries()) {
    git(root, "switch", "-q", "-c", name, "main");
    writeFiles(root, side(name));
    run(root, ["env", `SOURCE_DATE_EPOCH=${1_800_000_000 + 3600 * hour}`, "git", "commit", "-qam", name]);
    const changed = new Set(git(root, "diff", "--name-only", "main").split("\n"));
    for (const { path, [name]: text } of pairs)
      if (readFileSync(join(root, path), "utf8") !== text || changed.has(`.xmltm/memory/${path}.tm`)) touched.add(path);
  }
  const host = newFolder();
  git(host, "clone", "-q", "--bare", root, ".");
  const args = ["merge-tree", "--write-tree", "--name-only", "--no-messages", "first", "second"];
  const { status, stdout, stderr } = spawnSync("git", args, { cwd: host, encoding: "utf8" });
  if (status !== 0 && status !== 1) throw new Error(`git merge-tree failed: ${stderr}`);
  return { conflicts: stdout.trim().split("\n").length - 1, touched: touched.size };
}

export function mergeButton(): void {
  const bundles = ["gnome-help", "dita-ot-docs"].map((name) => ({ name, pairs: neighbouringEdits(name) }));
  const all = bundles.reduce((sum, { pairs }) => sum + pairs.length, 0);
  const columns = bundles.map(({ name, pairs }) => `conflicts in ${pairs.length} pairs of ${name}`);
  printHead("storage", ...columns, "both", "pairs whose commits hold memory");
  for (const storage of ["branch", "sidecar", "embedded"]) {
    const results = bundles.map(({ pairs }) => atTheMergeButton(pairs, storage));
    const total = (name: "conflicts" | "touched"): number => results.reduce((sum, each) => sum + each[name], 0);
    const share = `${Math.round((100 * total("conflicts")) / all)}%`;
    printRow(`\`${storage}\``, ...results.map(({ conflicts }) => String(conflicts)), share, String(total("touched")));
  }
}

export function afterACheckpoint(): void {
  const root = annotated(initialised(checkOut("gnome-help", "new"), "branch"));
  run(root, cli("merge", translationOf(root)));
  const statusInAClone = (keepCache = false): Contender => {
    const clone = newFolder();
    git(clone, "clone", "-q", "--no-local", root, ".");
    const contender = { cwd: clone, commands: [cli("status", "--lang", "de")] };
    if (keepCache) run(clone, cli("status"));
    return () => {
      if (!keepCache) rmSync(join(clone, ".git", "xmltm-cache"), { recursive: true, force: true });
      return contender;
    };
  };
  const atIt = statusInAClone();

  // Each commit edits a sentence of the next page.
  const texts = new Map(
    pagesIn(root).map((name) => [`${PAGES}/${name}`, readFileSync(join(root, PAGES, name), "utf8")]),
  );
  const paths = [...texts.keys()].filter((path) => texts.get(path)?.includes(".</p>"));
  addHistory(root, 1000, (index) => {
    const path = paths[index % paths.length] ?? "";
    const text = texts.get(path)?.replace(".</p>", ` ${index}.</p>`) ?? "";
    texts.set(path, text);
    return [path, text];
  });
  const { checkpoint, fresh, warm } = race(7, {
    checkpoint: atIt,
    fresh: statusInAClone(),
    warm: statusInAClone(true),
  });
  printHead("work", "xmltm-git", "compared with", "ratio", "target", "");
  printAtMost("`status` in a fresh clone, 1,000 commits after a checkpoint", fresh, "at the checkpoint", checkpoint, 3);
  printAtMost("The same, later runs", warm, "at the checkpoint", checkpoint, 3);
}
