import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  type Command,
  type Contender,
  cli,
  git,
  newFolder,
  printHead,
  printRow,
  race,
  run,
  type Sample,
  show,
  verdict,
} from "./measure.js";
import {
  annotated,
  checkOut,
  copyOf,
  corpus,
  hookOnEdit,
  initialised,
  PAGES,
  packageCommand,
  pagesIn,
  releaseToRelease,
  translationOf,
  withoutCache,
  writeFiles,
} from "./repositories.js";

const HEAD = ["work", "xmltm-git", "compared with", "ratio", "target", ""];

export function printAtMost(work: string, ours: Sample, name: string, other: Sample, most: number): void {
  const ratio = ours.seconds / other.seconds;
  printRow(
    work,
    show(ours),
    `${name}: ${show(other)}`,
    `${ratio.toFixed(2)}× the time`,
    `at most ${most}×`,
    verdict(ratio <= most),
  );
}

function printFaster(work: string, ours: Sample, name: string, peer: Sample, least: number): void {
  const ratio = peer.seconds / ours.seconds;
  printRow(
    work,
    show(ours),
    `${name}: ${show(peer)}`,
    `${ratio.toFixed(1)}× faster`,
    `${least}×`,
    verdict(ratio >= least),
  );
}

export function hookAgainstLintStaged(): void {
  const path = `${PAGES}/files-search.page`;
  const [ours, peer] = [annotated(initialised(checkOut("gnome-help", "new"))), checkOut("gnome-help", "new")];
  const idle = copyOf(ours);
  writeFiles(idle, { "notes.txt": "Not XML" });
  git(idle, "add", "notes.txt");
  writeFiles(peer, { ".lintstagedrc": '{"*.page": "true"}', [path]: `${git(peer, "show", `HEAD:${path}`)}\n\n` });
  git(peer, "add", path);
  const samples = race(21, {
    edited: hookOnEdit(ours, [path]),
    idle: () => ({ cwd: idle, commands: [["sh", ".git/hooks/pre-commit"]] }),
    peer: () => ({ cwd: peer, commands: [[process.execPath, resolve("node_modules/lint-staged/bin/lint-staged.js")]] }),
  });
  printHead(...HEAD);
  printAtMost("Hook, one edited file", samples.edited, "lint-staged", samples.peer, 0.55);
  printAtMost("Hook, no XML staged", samples.idle, "lint-staged", samples.peer, 0.3);
}

export function commandsAgainstItstool(): void {
  const [plain, scratch] = [checkOut("gnome-help", "new"), newFolder()];
  const fresh = initialised(copyOf(plain));
  const ready = annotated(copyOf(fresh));
  const [released, returned] = [releaseToRelease(), translationOf(ready)];
  const [pot, mo, oldPo] = ["new.pot", "de.mo", "old.po"].map((name) => join(scratch, name)) as [
    string,
    string,
    string,
  ];
  const old = checkOut("gnome-help", "old");
  run(join(old, PAGES), ["itstool", "-o", oldPo, ...pagesIn(old)]);
  writeFileSync(oldPo, run(scratch, ["msgen", oldPo]));
  run(scratch, ["msgfmt", "-o", mo, corpus("gnome-help-po/de.po")]);

  const inPages =
    (...commands: Command[]): Contender =>
    () => ({ cwd: join(plain, PAGES), commands });
  const extract: Command = ["itstool", "-o", pot, ...pagesIn(plain)];
  const samples = race(9, {
    update: () => ({ cwd: copyOf(fresh), commands: [cli("update")] }),
    extract: inPages(extract),
    one: () => ({ cwd: withoutCache(ready), commands: [packageCommand("--lang", "de")] }),
    ten: () => ({ cwd: withoutCache(ready), commands: [packageCommand()] }),
    range: () => ({ cwd: withoutCache(released), commands: [packageCommand("HEAD~..HEAD", "--lang", "de")] }),
    msgmerge: inPages(extract, ["msgmerge", "-q", "-o", join(scratch, "merged.po"), oldPo, pot]),
    merge: () => ({ cwd: withoutCache(copyOf(ready)), commands: [cli("merge", returned)] }),
    join: inPages(["itstool", "-m", mo, "-o", scratch, ...pagesIn(plain)]),
  });
  printHead(...HEAD);
  printFaster("First `update`", samples.update, "`itstool -o`", samples.extract, 3);
  printFaster("First `package`, one language", samples.one, "`itstool -o`", samples.extract, 5);
  printFaster("`package old..new`, with matches", samples.range, "`itstool -o` and `msgmerge`", samples.msgmerge, 5);
  printFaster("`merge` of a full translation", samples.merge, "`itstool -m`", samples.join, 4);
  printAtMost("`package`, 10 languages", samples.ten, "one language", samples.one, 4);
}
