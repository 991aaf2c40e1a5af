import fs from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { doc, Repo, STORAGES } from "../support/repo.js";

const executable = (repo, name, text) => fs.writeFileSync(repo.path(name), text, { mode: 0o755 });

function plainRepo(files = { "a.xml": doc("One.") }) {
  const repo = new Repo();
  repo.git("init");
  repo.commit(files);
  return repo;
}

test("an existing hook runs first, under its own name, can still refuse, and comes back on uninstall", () => {
  const repo = plainRepo();
  const hook = '#!/bin/sh\nbasename "$0" >> .git/ran\ntest ! -f refuse\nexit $?\n';
  executable(repo, ".git/hooks/pre-commit", hook);
  repo.write({ ".git/info/attributes": "*.bin binary" });
  const config = repo.read(".git/config");
  repo.cli("init");
  repo.cli("install");
  repo.commit({ "a.xml": doc("Two.") });
  expect([repo.read(".git/ran"), repo.read("a.xml").includes("<tm:tu")]).toEqual(["pre-commit\n", true]);
  expect(() => repo.commit({ refuse: "" })).toThrow();
  repo.cli("uninstall");
  expect([".git/hooks/pre-commit", ".git/info/attributes", ".git/config"].map(repo.read)).toEqual([
    hook,
    "*.bin binary",
    config,
  ]);
  expect(fs.readdirSync(repo.path(".git/hooks")).filter((name) => !name.endsWith(".sample"))).toEqual(["pre-commit"]);
});

test("with husky and lint-staged, the formatter runs first and its text is annotated", () => {
  const format =
    'const fs = require("fs"); for (const f of process.argv.slice(2)) fs.writeFileSync(f, fs.readFileSync(f, "utf8").replace("teh", "the"));';
  const script = `node "${resolve("node_modules/lint-staged/bin/lint-staged.js")}" --quiet`;
  const repo = plainRepo({
    "a.xml": doc("One."),
    "format.cjs": format,
    ".lintstagedrc": '{"*.xml": "node format.cjs"}',
    ".husky/pre-commit": script,
  });
  expect(repo.json("init")).toMatchObject({ husky: true });
  repo.commit({ "a.xml": doc("Fix teh typo.") });
  expect(repo.memory("a.xml")).toContain(">Fix the typo.</tm:tu>");
  expect([repo.status(), repo.problems()]).toEqual(["", []]);
  repo.cli("uninstall");
  expect(repo.read(".husky/pre-commit")).toBe(script);
});

test("--husky sets husky up, and uninstall takes it away again", () => {
  const repo = plainRepo();
  repo.cli("init", "--husky");
  repo.commit({ "a.xml": doc("Two.") });
  expect([repo.git("config", "core.hooksPath"), repo.read("a.xml").includes("<tm:tu")]).toEqual([".husky/_", true]);
  repo.cli("uninstall");
  expect([repo.tryGit("config", "core.hooksPath").code, repo.exists(".husky")]).toEqual([1, false]);
});

test.each(
  STORAGES.flatMap((storage) => [
    [storage, "strip --in-place", "uninstall"],
    [storage, "uninstall", "strip --in-place"],
  ]),
)("with %s storage, %s and then %s leave no trace", (storage, ...commands) => {
  const repo = plainRepo();
  const tree = repo.git("rev-parse", "HEAD^{tree}");
  repo.cli("init", "--storage", storage);
  repo.cli("update");
  repo.commit();
  for (const command of commands) repo.cli(...command.split(" "));
  repo.commit();
  expect(repo.git("rev-parse", "HEAD^{tree}")).toBe(tree);
  expect(repo.read(".git/config") + fs.readdirSync(repo.path(".git"), { recursive: true })).not.toContain("xmltm");
});

test("doctor finds what a fresh clone lacks, and install mends it", () => {
  const repo = Repo.create({ "a.xml": doc("One.") }).clone();
  const { code, out } = repo.tryCli("doctor", "--json");
  const wrong = JSON.parse(out).diagnoses.filter(({ state }) => state !== "ok");
  expect(code).toBe(1);
  expect(wrong.map(({ subject }) => subject)).toEqual([
    "pre-commit hook",
    "post-index-change hook",
    "merge driver",
    "diff driver",
    "attributes",
    "branch",
  ]);
  expect(wrong[0].fix).toBe("Run xmltm-git install.");
  repo.cli("install");
  expect(repo.json("doctor").ok).toBe(true);
});
