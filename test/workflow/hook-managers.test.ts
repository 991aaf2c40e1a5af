import fs from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { doctor, install, uninstall } from "../../src/workflow/index.js";
import { findProgram } from "../support/outside.js";
import { doc, Repo, scratch } from "../support/repo.js";

const CONFIG = { sourceLanguage: "en", targetLanguages: ["de"], include: ["docs/*.xml"], storage: "embedded" };

/** A repository with a configuration, a document and the given scripts, but nothing installed. */
function start(scripts = {}, hooksPath = undefined) {
  const repo = new Repo();
  repo.git("init");
  repo.write(scripts);
  for (const name of Object.keys(scripts)) fs.chmodSync(repo.path(name), 0o755);
  repo.commit({ ".xmltmrc": JSON.stringify(CONFIG), "docs/a.xml": doc("Count 0.", "Middle.", "Last.") });
  if (hooksPath) repo.git("config", "core.hooksPath", hooksPath);
  return repo;
}

let count = 0;
/** Commits an edit, and gives what the hooks printed and whether the memory followed. */
function commitEdit(repo) {
  repo.edit("docs/a.xml", /Count \d+/, `Count ${++count}`);
  const before = repo.read("docs/a.xml");
  const { err } = repo.must("git", ["commit", "-qam", "Edit"]);
  return { err, annotated: repo.memory("docs/a.xml") !== before };
}

const complaints = async (repo) =>
  (await doctor({ cwd: repo.root })).filter(({ state, subject }) => state !== "ok" && subject !== "branch");

describe("a versioned hook", () => {
  test.each([
    ["leaves early", "#!/bin/bash\necho TEAM\n[[ -f refuse ]] || exit 0\nexit 1\n"],
    ["changes folder and execs", "#!/bin/sh -eu\necho TEAM\ncd docs\nexec test ! -f ../refuse"],
    ["starts itself again", '#!/bin/sh\n[ -n "$AGAIN" ] || AGAIN=1 exec bash "$0"\necho TEAM\ntest ! -f refuse\n'],
  ])("that %s runs once for everyone, can refuse, and comes back", async (_, script) => {
    const repo = start({ ".githooks/pre-commit": script }, ".githooks");
    await install({ cwd: repo.root });
    expect(commitEdit(repo)).toEqual({ err: "TEAM\n", annotated: true });
    expect(commitEdit(repo.clone("-c", "core.hooksPath=.githooks")).err).toMatch(/^TEAM\n/);
    expect(await complaints(repo)).toEqual([]);
    expect(() => repo.commit({ refuse: "" })).toThrow();
    await uninstall({ cwd: repo.root });
    expect([repo.read(".githooks/pre-commit"), fs.readdirSync(repo.path(".githooks"))]).toEqual([
      script,
      ["pre-commit"],
    ]);
  });

  test("in another language is left alone, with advice", async () => {
    const script = "#!/usr/bin/env python3\nimport os\n";
    const repo = start({ ".githooks/pre-commit": script }, ".githooks");
    expect((await install({ cwd: repo.root })).warnings).toEqual([
      expect.stringContaining("xmltm-git hook pre-commit"),
    ]);
    expect(repo.read(".githooks/pre-commit")).toBe(script);
    expect(await complaints(repo)).toMatchObject([{ subject: "pre-commit hook", state: "problem" }]);
    repo.write({ ".githooks/pre-commit": `${script}os.execvp("xmltm-git", ["xmltm-git", "hook", "pre-commit"])\n` });
    expect(await complaints(repo)).toEqual([]);
  });

  test.each(["another repository", "a submodule"])("of %s is left alone, with advice", async (kind) => {
    const repo = start();
    let owner = start({ "hooks/pre-commit": "#!/bin/sh\necho TEAM\n" });
    if (kind === "a submodule") {
      repo.git("-c", "protocol.file.allow=always", "submodule", "add", owner.root, "team");
      owner = new Repo(repo.path("team"));
    }
    repo.git("config", "core.hooksPath", owner.path("hooks"));
    const { warnings, hookLeftAlone } = await install({ cwd: repo.root });
    expect(hookLeftAlone).toBe(true);
    expect(warnings[0]).toMatch(/another repository.*xmltm-git hook pre-commit/);
    expect((await complaints(repo))[0]).toMatchObject({ subject: "pre-commit hook", state: "problem" });
    expect(owner.status()).toBe("");
    await uninstall({ cwd: repo.root });
    expect(owner.status()).toBe("");
  });

  test("that an earlier release displaced is put back", async () => {
    const repo = start({ ".githooks/pre-commit": "#!/bin/sh\necho TEAM\n" }, ".githooks");
    fs.renameSync(repo.path(".githooks/pre-commit"), repo.path(".githooks/pre-commit.before-xmltm"));
    repo.write({ ".githooks/pre-commit": "#!/bin/sh\n# >>> xmltm-git >>>\n:\n# <<< xmltm-git <<<\n" });
    fs.chmodSync(repo.path(".githooks/pre-commit"), 0o755);
    expect((await complaints(repo))[0].message).toContain("displaced a versioned hook");
    await install({ cwd: repo.root });
    expect(repo.exists(".githooks/pre-commit.before-xmltm")).toBe(false);
    expect(commitEdit(repo)).toEqual({ err: "TEAM\n", annotated: true });
  });
});

test("a hook that repositories share stays for the others, and stops for the one that uninstalls", async () => {
  const folder = join(scratch(), "hooks");
  const [stays, leaves] = [start({}, folder), start({}, folder)];
  for (const repo of [stays, leaves]) await install({ cwd: repo.root });
  expect(await complaints(stays)).toEqual([]);
  expect((await uninstall({ cwd: leaves.root })).warnings).toEqual([expect.stringContaining(folder)]);
  leaves.git("config", "xmltm.entry", stays.git("config", "xmltm.entry"));
  expect([commitEdit(stays).annotated, commitEdit(leaves).annotated]).toEqual([true, false]);
  await install({ cwd: leaves.root });
  expect(commitEdit(leaves).annotated).toBe(true);
});

describe("husky in a subfolder of a linked worktree", () => {
  const husky = (repo) => repo.must(process.execPath, [resolve("node_modules/husky/bin.js"), "web/.husky"]);

  test.each([
    ["our lines", ""],
    ["a call after its cd", `node '${resolve("dist/hook.cjs")}' pre-commit # xmltm-git hook pre-commit\n`],
  ])("works through %s", async (_, call) => {
    const repo = start({ "web/.husky/pre-commit": `cd web\n${call}` });
    husky(repo);
    await install({ cwd: repo.root });
    repo.commit({ "notes.txt": "" });
    const linked = new Repo();
    repo.git("worktree", "add", linked.root);
    husky(linked);
    expect(commitEdit(linked)).toEqual({ err: "", annotated: true });
    expect([linked.status(), await complaints(linked)]).toEqual(["", []]);
  });
});

test.skipIf(!findProgram("lefthook"))("our hook outlives each time that lefthook writes its own", async () => {
  const jobs = (...names) =>
    `pre-commit:\n  commands:\n${names.map((name) => `    ${name}:\n      run: echo ran-${name}\n`).join("")}`;
  const repo = start({ "lefthook.yml": jobs("a") });
  repo.must("lefthook", ["install"]);
  const theirs = repo.read(".git/hooks/pre-commit");
  await install({ cwd: repo.root });
  repo.write({ "lefthook.yml": jobs("a", "b") });
  fs.utimesSync(repo.path("lefthook.yml"), new Date(), new Date(Date.now() + 5000));
  for (let round = 0; round < 3; round++) {
    if (round === 2) repo.must("lefthook", ["install", "--force"]);
    expect(commitEdit(repo)).toEqual({ err: expect.stringContaining("ran-b"), annotated: true });
  }

  repo.edit("docs/a.xml", "Count", "Number");
  repo.git("add", "docs");
  repo.edit("docs/a.xml", "Last.", "Unstaged.");
  repo.must("lefthook", ["install", "--force"]);
  repo.git("commit", "-m", "Part");
  expect([repo.plain("docs/a.xml"), repo.status()]).toEqual([
    doc(`Number ${count}.`, "Middle.", "Unstaged."),
    " M docs/a.xml",
  ]);
  expect(repo.problems().map(({ id }) => id)).toEqual(["u3.1"]);
  expect(repo.memory("docs/a.xml")).toMatch(/type="text">Number.*>Last\./s);
  await uninstall({ cwd: repo.root });
  expect(repo.read(".git/hooks/pre-commit")).toBe(theirs);
});
