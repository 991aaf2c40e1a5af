import fs from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { CLI, doc, Repo, STORAGES } from "../support/repo.js";
import { translate } from "../support/translator.js";

const FILES = { "docs/a.xml": doc("Stays here.", "The last one."), "other/b.xml": doc("Other file.") };
const isWindows = process.platform === "win32";

/** Edits one sentence, commits, and checks the outcome. */
function editAndCommit(repo, options = {}) {
  repo.edit("docs/a.xml", "last one", "last ones");
  repo.must("git", ["commit", "-am", "Edit"], options);
  expect(repo.memory("docs/a.xml")).toMatch(/id="u1.1".*id="u2.2".*<tm:th id="u2.1"/s);
  expect([repo.status(), repo.problems()]).toEqual(["", []]);
}

describe.each(STORAGES)("%s storage", (storage) => {
  const start = (options = {}) => Repo.create(FILES, { storage, ...options });

  test("from a subdirectory", () => {
    const repo = start();
    editAndCommit(repo, { cwd: repo.path("docs") });
    expect(repo.must(process.execPath, [CLI, "log", "a.xml", "u2.2"], { cwd: repo.path("docs") }).out).toContain(
      "The last one.",
    );
  });

  test("in a linked worktree, with commit PATH too", () => {
    const linked = new Repo();
    start().git("worktree", "add", "-b", "side", linked.root);
    editAndCommit(linked);
    linked.edit("other/b.xml", "file", "files");
    linked.git("commit", "-m", "Edit", "other/b.xml");
    expect(linked.status()).toBe("");
  });

  test("in a submodule, whose parent has the tool too", () => {
    const parent = Repo.create({ "top.xml": doc("Top.") }, { storage });
    parent.git("submodule", "add", `file://${start().root}`, "sub.xml");
    parent.commit();
    const inner = new Repo(parent.path("sub.xml"));
    inner.cli("install");
    editAndCommit(inner);
    parent.commit();
    expect(parent.problems()).toEqual([]);
  });

  test("in a sparse checkout", () => {
    const repo = start();
    repo.git("sparse-checkout", "set", "docs");
    editAndCommit(repo);
    expect(repo.json("update").updated).toEqual([]);
    expect([repo.status(), repo.exists("other/b.xml")]).toEqual(["", false]);
    expect(repo.memory("other/b.xml")).toContain("u1.1");
  });

  test.each(["--depth=1", "--filter=blob:none"])("in a clone with %s, without reaching the remote", (flag) => {
    const origin = start();
    origin.git("config", "uploadpack.allowFilter", "true");
    origin.commit({ "docs/a.xml": doc("Stays here.", "The last one.", "Added.") });
    const repo = origin.clone(flag);
    fs.rmSync(origin.root, { recursive: true });
    repo.cli("install");
    editAndCommit(repo);
  });

  test("with SHA-256, round the whole loop", () => {
    const repo = start({ init: ["--object-format=sha256"] });
    editAndCommit(repo);
    repo.git("rm", "other/b.xml");
    repo.commit();
    repo.merge(translate(repo.package()));
    expect(repo.exported("docs/a.xml")).toBe(doc("STAYS HERE.", "THE LAST ONES."));
  });

  test.each([
    ["core.autocrlf", (repo) => repo.git("config", "core.autocrlf", "true")],
    ["eol=crlf", (repo) => repo.write({ ".gitattributes": "*.xml text eol=crlf\n" })],
  ])("with %s the working file keeps CRLF and the blob LF", (_, before) => {
    const text = '<doc>\n\n  <p>Stays here.</p>\n<p>The last one.</p><p><b\n c="1">One. Two</b></p></doc>\n'.replaceAll(
      "\n",
      "\r\n",
    );
    const repo = Repo.create({ "docs/a.xml": text }, { storage, before });
    editAndCommit(repo);
    expect(repo.plain("docs/a.xml")).toBe(text.replace("last one", "last ones"));
    expect(repo.memory("docs/a.xml")).not.toContain("\r");
    expect([repo.json("update").updated, repo.status()]).toEqual([[], ""]);
  });

  test("with working-tree-encoding", () => {
    const wide = (text) =>
      iconv.encode(`<?xml version="1.0" encoding="UTF-16"?>\n${text}`, "utf16le", { addBOM: true });
    const repo = Repo.create(
      { ".gitattributes": "*.xml text working-tree-encoding=UTF-16LE-BOM\n", "a.xml": wide(doc("Größe.")) },
      { storage },
    );
    expect(repo.must(process.execPath, [CLI, "strip", "a.xml"]).bytes.equals(wide(doc("Größe.")))).toBe(true);
    expect(repo.memory("a.xml")).toContain(">Größe.</tm:tu>");
    expect([repo.status(), repo.problems()]).toEqual(["", []]);
    repo.merge(translate(repo.package()));
    expect(repo.exported("a.xml")).toBe(`<?xml version="1.0" encoding="UTF-8"?>\n${doc("GRößE.")}`);
  });

  test("with core.hooksPath", () => {
    const repo = start({ before: (each) => each.git("config", "core.hooksPath", ".githooks") });
    editAndCommit(repo);
    expect(repo.read(".githooks/pre-commit")).not.toContain(process.cwd());
  });

  test.skipIf(isWindows)("symlinks are left alone and executable bits kept", () => {
    const repo = start();
    fs.symlinkSync("a.xml", repo.path("docs/link.xml"));
    fs.chmodSync(repo.path("docs/a.xml"), 0o755);
    repo.commit();
    editAndCommit(repo);
    repo.cli("update");
    expect(repo.git("ls-files", "--format=%(objectmode)", "docs")).toBe("100755\n120000");
    expect(fs.readlinkSync(repo.path("docs/link.xml"))).toBe("a.xml");
  });

  test.skipIf(isWindows)("awkward file names go round the whole loop", () => {
    const names = [
      "a b.xml",
      "-n.xml",
      "*[x]?.xml",
      ":(top)é 日本.xml",
      `q"'$(x)&<.xml`,
      "back\\slash.xml",
      "new\nline.xml",
    ];
    const repo = Repo.create(Object.fromEntries(names.map((name, i) => [name, doc(`File number ${i}.`)])), { storage });
    expect([repo.status(), repo.problems(), repo.json("check").documents]).toEqual(["", [], names.length]);
    expect(repo.cli("units", "--", "-n.xml")).toContain("File number 1.");
    repo.merge(translate(repo.package()));
    expect(repo.blob(`l10n:de/${names[4]}`).toString()).toContain("FILE NUMBER 4.");
    expect(repo.exported(names[6])).toBe(doc("FILE NUMBER 6."));
  });

  test("thousands of files in one commit take a fixed number of git processes", () => {
    const processes = (count) => {
      const repo = Repo.create({}, { storage });
      repo.write(
        Object.fromEntries(Array.from({ length: count }, (_, i) => [`d${i % 20}/f${i}.xml`, doc(`File ${i}.`)])),
      );
      repo.git("add", "-A");
      repo.env.GIT_TRACE = repo.path(".git/trace");
      repo.git("commit", "-m", "Add");
      const trace = repo.read(".git/trace");
      expect([repo.status(), repo.json("check").documents]).toEqual(["", count]);
      return trace.match(/built-in: git/g).length;
    };
    expect(processes(2500)).toBe(processes(100));
  });
});
