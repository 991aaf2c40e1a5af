import fs from "node:fs";
import { shared } from "./outside.js";
import { Repo } from "./repo.js";

export const BUNDLES = {
  "gnome-help": ["**/*.page", "**/*.xml"],
  "dita-ot-docs": ["**/*.dita", "**/*.ditamap", "**/*.ditaval"],
};

/** XMLTM_REPLAY=all asks for the long form of the corpus tests. */
export const IS_LONG = process.env.XMLTM_REPLAY === "all";

/** Each bundle with one storage mode, or in the long form with both. */
export const BUNDLE_RUNS = [
  ["gnome-help", "embedded"],
  ["dita-ot-docs", "sidecar"],
  ...(IS_LONG
    ? [
        ["gnome-help", "sidecar"],
        ["dita-ot-docs", "embedded"],
      ]
    : []),
];

/** A clone of a bundle at a tag, annotated and committed. */
export function annotatedBundle(name, tag, storage = "embedded", languages = "de") {
  const repo = new Repo();
  repo.git("clone", shared("corpus", `${name}.bundle`), ".");
  repo.git("checkout", "-B", "work", tag);
  repo.setUp({ storage, languages, include: BUNDLES[name] });
  repo.cli("update");
  repo.git("commit", "-m", "Annotate");
  return repo;
}

/** Commits, through the hook, the files that changed upstream between two commits. */
export function commitUpstream(repo, from, to) {
  const changed = (filter) =>
    repo
      .git("diff", "--name-only", "--no-renames", "-z", `--diff-filter=${filter}`, from, to)
      .split("\0")
      .filter(Boolean);
  const [written, deleted] = [changed("d"), changed("D")];
  if (deleted.length > 0) repo.git("rm", "--", ...deleted);
  if (written.length > 0) repo.git("checkout", to, "--", ...written);
  repo.git("commit", "--allow-empty", "-m", "Upstream");
  return { written, deleted };
}

export const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith(".") && fs.statSync(`${folder}/${name}`).isFile())
    .sort();

/** Packages, pseudo-translates and merges. Gives the XLIFF file that went out. */
export function pseudoRound(repo, ...flags) {
  repo.package(...flags);
  repo.cli("pseudo", `${repo.outbox}/de.xlf`, "--out", `${repo.outbox}/back.xlf`);
  repo.cli("merge", `${repo.outbox}/back.xlf`, "--strict");
  return `${repo.outbox}/de.xlf`;
}

export function checkoutOf(name, tag) {
  const repo = new Repo();
  repo.git("clone", "--branch", tag, shared("corpus", `${name}.bundle`), ".");
  return repo;
}

/** A bundle's history on the branch `work`, as if its first commit had chosen branch storage. */
export function replayedBundle(name) {
  const repo = new Repo();
  repo.git("clone", shared("corpus", `${name}.bundle`), ".");
  const config = JSON.stringify({ targetLanguages: ["de"], include: BUNDLES[name], storage: "branch" });
  const input = repo
    .git("log", "--reverse", "--format=%T %ct", "new")
    .split("\n")
    .map((line) => line.split(" "))
    .map(
      ([tree, seconds]) =>
        `commit refs/heads/work\ncommitter W <w@example.invalid> ${seconds} +0000\ndata 0\nM 040000 ${tree} ""\n` +
        `M 100644 inline .xmltmrc\ndata ${config.length}\n${config}\n`,
    )
    .join("");
  repo.must("git", ["fast-import", "--quiet"], { input });
  repo.git("checkout", "work");
  return repo;
}
