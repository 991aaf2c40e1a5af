import fs from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { doctor } from "../../src/workflow/index.js";
import { findProgram } from "../support/outside.js";
import { doc, Repo, scratch } from "../support/repo.js";

/** Two branches that changed different paragraphs. `main` is checked out. */
function forked(storage = "embedded") {
  const repo = Repo.create({ "a b.xml": doc("Cold water.", "Middle.", "Dry place.") }, { storage });
  repo.git("switch", "-c", "other");
  repo.edit("a b.xml", "Cold", "Fresh");
  repo.commit();
  repo.git("switch", "main");
  repo.edit("a b.xml", "Dry", "Cool");
  // Within one second, both sides would write the same header.
  repo.env.SOURCE_DATE_EPOCH = String(Math.ceil(Date.now() / 1000) + 9);
  repo.commit();
  return repo;
}

const copyOf = (template) => {
  const repo = new Repo();
  fs.cpSync(template.root, repo.root, { recursive: true });
  return repo;
};

describe("without the tool", () => {
  let template;
  test.each([
    ["gone", undefined],
    ["an empty file", ""],
    ["cut short after its first line", fs.readFileSync("dist/hook.cjs", "utf8").split("\n")[0]],
    ["failing as Node does", "throw new Error()"],
    ["crashing", 'process.kill(process.pid, "SIGKILL")'],
  ])("when it is %s, a merge keeps both edits and a diff shows the file", (_, program) => {
    template ??= forked();
    const repo = copyOf(template);
    const entry = program === undefined ? join(scratch(), "hook.cjs") : repo.save(program, "hook.cjs");
    repo.write({ ".git/config": repo.read(".git/config").replaceAll(resolve("dist/hook.cjs"), entry) });
    expect(repo.git("show", "other")).toMatch(/^\+.*Fresh water/m);
    expect(repo.tryGit("merge", "other")).toMatchObject({ code: 1, err: expect.stringContaining("could not run") });
    expect(repo.read("a b.xml")).toMatch(/^<<<<<<< ours\n.*^>>>>>>> theirs\n/ms);
    expect(repo.read("a b.xml")).toMatch(/Fresh water.*Cool place/s);
  });

  test.each(["commit", "merge"])("a clone that release 0.1 set up is made safe by its next %s", async (action) => {
    template ??= forked();
    const repo = copyOf(template);
    const files = [".git/config", ".git/hooks/pre-commit", ".git/hooks/post-index-change", ".git/info/attributes"];
    const safe = files.map(repo.read);
    const tool = `"$(command -v node || echo '${process.execPath}')" '${resolve("dist/hook.cjs")}'`;
    repo.git("config", "merge.xmltm.driver", `${tool} merge-driver %O %A %B %L %P`);
    repo.git("config", "diff.xmltm.textconv", `${tool} textconv`);
    const script = (line) => `#!/bin/sh\n# >>> xmltm-git >>>\n${line}\n# <<< xmltm-git <<<\n`;
    repo.write({ [files[1]]: script(`${tool} pre-commit || exit`), [files[2]]: script(":") });
    repo.edit(files[3], /^.*\.xmltm\/memory.*\n/m, "");
    const old = (await doctor({ cwd: repo.root })).filter(({ message }) => message.includes("release"));
    expect(old.map(({ subject }) => subject)).toEqual([
      "pre-commit hook",
      "post-index-change hook",
      "merge driver",
      "diff driver",
    ]);
    if (action === "merge") repo.git("merge", "other");
    else repo.commit({ "notes.txt": "" });
    expect(files.map(repo.read)).toEqual(safe);
  });
});

test.each(["embedded", "sidecar"])("with %s storage, patches apply in the ways that the manual gives", (storage) => {
  const repo = forked(storage);
  const patch = (...args) => repo.save(repo.must("git", args).bytes, "patch");
  const diff = patch("diff", "--binary", "--no-textconv", "main~", "other");
  repo.git("am", "-3", patch("format-patch", "-1", "--stdout", "other"));
  expect([repo.plain("a b.xml"), repo.problems()]).toEqual([doc("Fresh water.", "Middle.", "Cool place."), []]);
  repo.git("switch", "--detach", "other~");
  repo.git("apply", "--index", diff);
  expect(repo.git("write-tree")).toBe(repo.git("rev-parse", "other^{tree}"));
});

describe.skipIf(!findProgram("git-with-reftable"))("in a reftable repository", () => {
  test.each([
    ["embedded", "rebase"],
    ["sidecar", "cherry-pick"],
    ["sidecar", "revert"],
  ])("with %s storage, a conflict in a %s is resolved with its memory", (storage, command) => {
    const folder = scratch();
    fs.symlinkSync(findProgram("git-with-reftable"), join(folder, "git"));
    const repo = new Repo();
    repo.env = { PATH: `${folder}${delimiter}${process.env.PATH}` };
    repo.git("init", "--template=", "--ref-format=reftable");
    repo.setUp({ storage, languages: "de", include: "*.xml" });
    const change = (from, to) => {
      repo.edit("a.xml", from, to);
      repo.commit();
    };
    repo.commit({ "a.xml": doc("Alpha one is here.", "Beta stays.") });
    repo.git("switch", "-c", "side");
    change("one", "two");
    if (command !== "revert") repo.git("switch", "main");
    change(/one is|two is/, "six is");
    expect(repo.tryGit(command, command === "revert" ? "HEAD~" : "side").code).toBe(1);
    repo.write({ "a.xml": doc("Alpha ten is here.", "Beta stays.") });
    repo.git("add", "a.xml");
    repo.git(command, "--continue");
    expect(repo.memory("a.xml")).toContain(">Alpha ten is here.<tm:mh>");
    expect([repo.status(), repo.problems()]).toEqual(["", []]);
  });
});

test("a rename that is refused for a moment is tried again, and names are read whatever the log's encoding", () => {
  const repo = Repo.create({ "a.xml": doc("One is over here.") });
  const busy = `const fs = require("fs"), { renameSync } = fs, codes = ["EPERM", "EBUSY", "EACCES"];
    fs.renameSync = (from, to) => {
      if (!to.endsWith("a.xml") || codes.length === 0) return renameSync(from, to);
      throw Object.assign(new Error("busy"), { code: codes.pop(), syscall: "rename" });
    };`;
  repo.env = { NODE_OPTIONS: `--require ${JSON.stringify(repo.save(busy, "busy.cjs"))}`, GIT_AUTHOR_NAME: "Zoë" };
  repo.edit("a.xml", "One", "Two");
  repo.commit();
  expect([repo.status(), repo.read("a.xml").includes('id="u1.2"')]).toEqual(["", true]);
  for (const encoding of ["ISO-8859-1", "UTF-16"]) {
    repo.git("config", "i18n.logOutputEncoding", encoding);
    fs.rmSync(repo.path(".git/xmltm-cache"), { recursive: true, force: true });
    expect(repo.cli("log", "a.xml", "u1.2")).toContain("Zoë");
  }
});
