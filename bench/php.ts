import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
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
} from "./measure.js";
import { commitAll, copyOf, unpack, withoutCache, writeFiles } from "./repositories.js";

/** The English PHP manual. The unit is one pass of `xmllint --noout` over its files, timed beside each row. */

const STORAGES = ["sidecar", "branch"] as const;
const LANGUAGES = "de,fr,es,it,pt";
/** XMLTM_BENCH_FILES takes only so many of the manual's files, for a trial. Start-up then outweighs the work. */
const MOST_FILES = Number(process.env.XMLTM_BENCH_FILES ?? Number.POSITIVE_INFINITY);
/** A cold run takes many seconds, so it varies little. */
const ROUNDS = { cold: 1, warm: 5, unit: 5 };

const ROWS = {
  status: ["After a commit that edits one sentence and adds one: `status`", 2],
  package: ["The same: `package`", 2],
  refresh: ["The same: `refresh`", 2],
  check: ["The same: `check`", 2],
  export: ["The same: `export --in-place`", 3],
  coldUpdate: ["Cold: `update`", 15],
  coldPackage: ["Cold: `package`", 15],
  coldMerge: ["Cold: `merge`", 15],
  coldExport: ["Cold: `export`", 15],
  commit: ["The commit after that `update`, beyond one without the hook", 5],
  languages: ["Cold: `package` for 5 languages, against one", 2],
} as const;

type Row = keyof typeof ROWS;
type Figures = Partial<Record<Row, string>>;

interface Manual {
  readonly root: string;
  readonly paths: readonly string[];
  readonly xmllint: Contender;
}

function openManual(): Manual {
  const root = unpack("php-en");
  const all = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".xml"));
  const stride = Math.max(1, Math.ceil(all.length / MOST_FILES));
  const paths = all.sort().filter((path, index) => {
    if (index % stride !== 0) rmSync(join(root, path));
    return index % stride === 0;
  });
  writeFiles(dirname(root), { list: paths.join("\0") });
  git(root, "init", "-q", "-b", "main");
  commitAll(root);
  git(root, "repack", "-adq");
  // The manual's entities are declared elsewhere, so xmllint complains of most files, and its status says nothing.
  const pass: Command = ["sh", "-c", "xargs -0 xmllint --noout < ../list 2>/dev/null; true"];
  run(root, ["xmllint", "--version"]);
  return { root, paths, xmllint: () => ({ cwd: root, commands: [pass] }) };
}

function setUp(manual: Manual, storage: string): string {
  const root = copyOf(manual.root);
  run(root, cli("init", "--source-language", "en", "--target-languages", LANGUAGES, "--storage", storage));
  const config = JSON.parse(readFileSync(join(root, ".xmltmrc"), "utf8"));
  const paths = [{ source: "{path}", target: "translations/{lang}/{path}" }];
  writeFiles(root, { ".xmltmrc": JSON.stringify({ ...config, paths }), ".gitignore": "/translations/\n" });
  git(root, "add", ".gitignore", ".xmltmrc");
  // With this storage, memory is made for what is committed.
  if (storage === "branch") commitAll(root);
  return root;
}

const inUnits = (sample: Sample, unit: Sample): string =>
  `${(sample.seconds / unit.seconds).toFixed(1)} (${show(sample)})`;

/** From nothing to a translated manual. Each command starts without a cache, but the commit, which follows `update`. */
function coldRows({ xmllint }: Manual, root: string, storage: string): Figures {
  const unit = (): Sample => race(ROUNDS.unit, { xmllint }).xmllint;
  const once = (cwd: string, command: Command): Sample =>
    race(ROUNDS.cold, { it: () => ({ cwd, commands: [command] }) }).it;
  const cold = (...args: string[]): Sample => once(withoutCache(root), cli(...args));
  const figures: Figures = { coldUpdate: inUnits(cold("update"), unit()) };

  const twin = copyOf(root);
  const commit: Command = ["git", "commit", "-q", "--allow-empty", "-m", `Set up ${storage} storage`];
  const [hooked, plain] = [once(root, commit), once(twin, [...commit, "--no-verify"])];
  rmSync(twin, { recursive: true });
  figures.commit = inUnits({ ...hooked, seconds: Math.max(0, hooked.seconds - plain.seconds) }, unit());

  const [out, outForAll] = [newFolder(), newFolder()];
  const [one, five] = [cold("package", "--lang", "de", "--out", out), cold("package", "--out", outForAll)];
  rmSync(outForAll, { recursive: true });
  figures.coldPackage = inUnits(one, unit());
  figures.languages = `${(five.seconds / one.seconds).toFixed(2)}× (${show(five)})`;

  run(root, cli("pseudo", join(out, "de.xlf"), "--out", join(out, "back.xlf")));
  figures.coldMerge = inUnits(cold("merge", join(out, "back.xlf")), unit());
  figures.coldExport = inUnits(cold("export", "--lang", "de", "--out", newFolder()), unit());
  return figures;
}

/** Each command has run before. Every timed run is the first command after a commit of its own. */
function warmRows({ paths, xmllint }: Manual, root: string): Figures {
  const commands = {
    status: () => cli("status", "--lang", "de"),
    package: () => cli("package", "--lang", "de", "--out", newFolder()),
    refresh: () => cli("refresh", "--lang", "de"),
    check: () => cli("check"),
    export: () => cli("export", "--lang", "de", "--in-place"),
  };
  const sentenceEnd = /(?<=<(?:sim)?para>\s+[A-Z][a-z ]{25,})\./;
  const textOf = (path: string): string => readFileSync(join(root, path), "utf8");
  const pages = paths.filter((path) => path.startsWith("reference") && sentenceEnd.test(textOf(path)));
  let edits = 0;
  const afterAnEdit =
    (command: () => Command): Contender =>
    () => {
      run(root, command());
      const path = pages[(++edits * 37) % pages.length] ?? "";
      const added = ` in case ${edits}. This function returns the value of option ${edits}.`;
      writeFiles(root, { [path]: textOf(path).replace(sentenceEnd, added) });
      git(root, "commit", "-qm", "Edit", "--", path);
      return { cwd: root, commands: [command()] };
    };
  const figures: Figures = {};
  for (const [row, command] of Object.entries(commands)) {
    const { it, unit } = race(ROUNDS.warm, { it: afterAnEdit(command), unit: xmllint });
    figures[row as Row] = inUnits(it, unit);
  }
  return figures;
}

export function phpManual(): void {
  const manual = openManual();
  const { xmllint } = race(ROUNDS.unit, { xmllint: manual.xmllint });
  const columns = STORAGES.map((storage) => {
    const root = setUp(manual, storage);
    const figures = { ...coldRows(manual, root, storage), ...warmRows(manual, root) };
    rmSync(root, { recursive: true });
    return figures;
  });
  console.log(`\nphp-en has ${manual.paths.length} files. One unit is about ${xmllint.seconds.toFixed(2)} s.`);
  printHead("work, in units (time, peak memory)", ...STORAGES.map((each) => `\`${each}\``), "at most");
  for (const [row, [work, most]] of Object.entries(ROWS)) {
    const limit = row === "languages" ? `${most}×` : row.startsWith("cold") ? `${most}, 500 MB` : String(most);
    printRow(work, ...columns.map((figures) => figures[row as Row] ?? ""), limit);
  }
}
