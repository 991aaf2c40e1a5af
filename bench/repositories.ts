import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Command, type Contender, cli, git, newFolder, run } from "./measure.js";

export const PAGES = "gnome-help/C";
export const corpus = (name: string): string => resolve(process.env.XMLTM_CORPUS ?? "", "corpus", name);

export function copyOf(folder: string): string {
  const copy = newFolder();
  cpSync(folder, copy, { recursive: true, preserveTimestamps: true });
  git(copy, "update-index", "-q", "--refresh");
  return copy;
}

export function withoutCache(root: string): string {
  rmSync(join(root, ".git", "xmltm-cache"), { recursive: true, force: true });
  return root;
}

export function checkOut(bundle: string, tag: string): string {
  const root = newFolder();
  git(root, "clone", "-q", corpus(`${bundle}.bundle`), ".");
  git(root, "checkout", "-q", "-B", "main", tag);
  return root;
}

/** Gives the folder that an archive of the corpus unpacks to. */
export function unpack(name: string): string {
  const parent = newFolder();
  run(parent, ["tar", "xzf", corpus(`${name}.tar.gz`)]);
  return join(parent, name);
}

export function writeFiles(root: string, files: Readonly<Record<string, string>>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}

export function commitAll(root: string): void {
  git(root, "add", "-A");
  git(root, "commit", "-q", "--no-verify", "-m", "Change");
}

export function repositoryOf(files: Readonly<Record<string, string>>): string {
  const root = newFolder();
  git(root, "init", "-q", "-b", "main");
  writeFiles(root, files);
  commitAll(root);
  return root;
}

export function initialised(root: string, storage = "embedded"): string {
  run(
    root,
    cli("init", "--source-language", "en", "--target-languages", "de,fr,es,it,pt,nl,pl,ru,ja,zh", "--storage", storage),
  );
  return root;
}

export function annotated(root: string): string {
  run(root, cli("update"));
  commitAll(root);
  return root;
}

export const packageCommand = (...flags: string[]): Command => cli("package", ...flags, "--out", newFolder());

/** A full pseudo-translation of all that is outstanding in German. */
export function translationOf(root: string): string {
  const out = newFolder();
  run(root, cli("package", "--lang", "de", "--out", out));
  run(root, cli("pseudo", join(out, "de.xlf"), "--out", join(out, "back.xlf")));
  return join(out, "back.xlf");
}

/** gnome-help with `old` fully translated and `new` committed through the hook. */
export function releaseToRelease(): string {
  const root = annotated(initialised(checkOut("gnome-help", "old")));
  run(root, cli("merge", translationOf(root)));
  git(root, "rm", "-q", "-r", PAGES);
  git(root, "checkout", "new", "--", PAGES);
  git(root, "commit", "-q", "-m", "New release");
  return root;
}

export const pagesIn = (root: string): string[] =>
  readdirSync(join(root, PAGES)).filter((name) => !name.endsWith(".its"));

/** Stages one more edit to the next of `paths`, and runs the installed hook script as git would. */
export function hookOnEdit(root: string, paths: readonly string[]): Contender {
  let round = 0;
  return () => {
    const path = paths[round++ % paths.length] ?? "";
    if (round > 1) git(root, "commit", "-q", "--no-verify", "--allow-empty", "-m", "Edit");
    writeFiles(root, {
      [path]: readFileSync(join(root, path), "utf8").replace(/\.(<\/tm:tu>|<tm:mh>)/, ` ${round}.$1`),
    });
    git(root, "add", path);
    if (git(root, "diff", "--cached", "--name-only") !== path) throw new Error(`${path} was not edited`);
    return { cwd: root, commands: [["sh", ".git/hooks/pre-commit"]] };
  };
}

/** Commits that each change one file, written straight into the repository. */
export function addHistory(
  root: string,
  commits: number,
  change: (index: number) => [path: string, text: string],
): void {
  const stream = Array.from({ length: commits }, (_, index) => {
    const [path, text] = change(index);
    const from = index === 0 ? "from refs/heads/main^0\n" : "";
    return `commit refs/heads/main\ncommitter Bench <b@example.invalid> ${1e9 + index} +0000\ndata 0\n${from}M 100644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`;
  });
  run(root, ["git", "fast-import", "--quiet"], stream.join(""));
  git(root, "reset", "-q", "--hard");
  git(root, "gc", "-q");
}
