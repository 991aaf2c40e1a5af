import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { rules, srx } from "../support/documents.js";
import { doc, Repo, STORAGES } from "../support/repo.js";

const FILES = { "a.xml": doc("First one.", "Middle.", "The last one."), "b.xml": doc("Other file.") };

describe.each(STORAGES)("committing with %s storage", (storage) => {
  const start = () => Repo.create(FILES, { storage });
  const committed = (repo, file) => repo.cli("strip", repo.save(repo.blob(`HEAD:${file}`), "x.xml"));

  test("the first commit is annotated, and leaves a clean tree and the author's text", () => {
    const repo = start();
    expect(repo.memory("a.xml")).toContain('<tm:tu id="u3.1"');
    expect(repo.git("diff-files", "--name-only")).toBe("");
    expect(repo.status()).toBe("");
    expect(repo.plain("a.xml")).toBe(FILES["a.xml"]);
    expect(repo.read("a.xml") === FILES["a.xml"]).toBe(storage === "sidecar");
    expect(repo.json("update").updated).toEqual([]);
  });

  test("commit -a, then --amend", () => {
    const repo = start();
    repo.edit("a.xml", "last one", "last ones");
    repo.git("commit", "-am", "Edit");
    repo.edit("a.xml", "First one", "First ones");
    repo.git("commit", "-a", "--amend", "--no-edit");
    expect(repo.ids("a.xml")).toEqual({ "First ones.": "u1.2", "Middle.": "u2.1", "The last ones.": "u3.2" });
    expect([repo.status(), repo.problems()]).toEqual(["", []]);
  });

  test("commit PATH takes that file only, and leaves the rest staged", () => {
    const repo = start();
    repo.edit("b.xml", "Other file", "Other files");
    repo.git("add", "b.xml");
    repo.edit("a.xml", "last one", "last ones");
    repo.git("commit", "-m", "Edit", "a.xml");
    expect(repo.status()).toBe("M  b.xml");
    expect(repo.memory("a.xml")).toContain('id="u3.2"');
    expect(committed(repo, "b.xml")).toBe(FILES["b.xml"]);
  });

  test("add -p commits one hunk and keeps the other unstaged", () => {
    const filler = ["A b.", "C d.", "E f.", "G h.", "I j."];
    const repo = Repo.create({ "a.xml": doc("First one.", ...filler, "The last one.") }, { storage });
    repo.edit("a.xml", "First one", "First ones");
    repo.edit("a.xml", "last one", "last ones");
    repo.must("git", ["add", "-p"], { input: "y\nn\n" });
    repo.git("commit", "-m", "Half");
    expect(committed(repo, "a.xml")).toBe(doc("First ones.", ...filler, "The last one."));
    expect(repo.plain("a.xml")).toBe(doc("First ones.", ...filler, "The last ones."));
    expect(repo.status()).toBe(" M a.xml");
    expect(repo.git("diff", "--numstat", "--no-textconv")).toBe("1\t1\ta.xml");
    repo.git("commit", "-am", "Rest");
    expect(repo.ids("a.xml")).toMatchObject({ "First ones.": "u1.2", "The last ones.": "u7.2" });
  });

  test("an unstaged edit on the same line, even a malformed one, stays as it is", () => {
    const repo = start();
    repo.edit("a.xml", "last one", "last ones");
    repo.git("add", "a.xml");
    repo.edit("a.xml", "last ones", "last <b>ones");
    const working = repo.read("a.xml");
    repo.git("commit", "-m", "Edit");
    expect(repo.read("a.xml")).toBe(working);
    expect(repo.memory("a.xml")).toContain('id="u3.2"');
  });

  test("intent-to-add is left out, and a staged file that is gone from disk is not brought back", () => {
    const repo = start();
    repo.write({ "later.xml": "<unfinished", "gone.xml": doc("Staged.") });
    repo.git("add", "-N", "later.xml");
    repo.git("add", "gone.xml");
    repo.write({ "gone.xml": null });
    repo.git("commit", "-m", "Add");
    expect(repo.status()).toBe(" D gone.xml\n A later.xml");
    expect(repo.memory("gone.xml")).toContain(">Staged.</tm:tu>");
  });

  test("a commit that a later hook aborts gives the same memory when it is retried", () => {
    const repo = start();
    fs.writeFileSync(repo.path(".git/hooks/commit-msg"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
    repo.edit("a.xml", "last one", "last ones");
    repo.write({ "new.xml": doc("New.") });
    repo.git("add", "-A");
    expect(repo.tryGit("commit", "-m", "Edit").code).toBe(1);
    const tree = repo.git("write-tree");
    repo.write({ ".git/hooks/commit-msg": null });
    repo.git("commit", "-m", "Edit");
    expect(repo.git("rev-parse", "HEAD^{tree}")).toBe(tree);
    expect(repo.units("a.xml")[2]).toMatchObject({ id: "u3.2", version: "2.0" });
  });

  test("a plain copy over the file keeps the IDs", () => {
    const repo = start();
    repo.commit({ "a.xml": doc("The last one.", "First one.", "Brand new.") });
    expect(repo.ids("a.xml")).toEqual({ "The last one.": "u3.1", "First one.": "u1.1", "Brand new.": "u4.1" });
  });

  test("a bad file among good ones stops the commit, is named, and nothing changes", () => {
    const repo = start();
    repo.write({ "b.xml": "<doc>\n<p>a & b</p></doc>", "c.xml": doc("Fine.") });
    repo.git("add", "-A");
    const tree = repo.git("write-tree");
    const { code, err } = repo.tryGit("commit", "-m", "Bad");
    expect([code, repo.git("write-tree"), repo.read("c.xml")]).toEqual([1, tree, doc("Fine.")]);
    expect(err).toBe(
      "xmltm-git: b.xml:2:6: this & starts no reference\n  Write it as &amp;.\nxmltm-git: the commit was stopped.\n",
    );
    expect(repo.tryCli("update").code).toBe(1);
    expect(repo.read("c.xml")).toBe(doc("Fine."));
  });
});

test("rules are read from the commit, not from the working tree", () => {
  const ruleFor = (selector) =>
    `<its:rules xmlns:its="http://www.w3.org/2005/11/its"><its:translateRule selector="${selector}" translate="no"/></its:rules>`;
  const repo = Repo.create();
  repo.configure({ its: ["team.its"] });
  repo.write({ "a.xml": doc("Text."), "team.its": ruleFor("//p") });
  repo.git("add", "a.xml", ".xmltmrc");
  expect(repo.tryGit("commit", "-m", "Add").err).toContain("the rules file team.its is missing");
  repo.git("add", "team.its");
  repo.write({ "team.its": ruleFor("//none") });
  repo.git("commit", "-m", "Add");
  expect(repo.memory("a.xml")).toContain('type="notrans"');
});

test.each([
  [{ srx: "slow.srx" }, 'SRX rule 1 of "All" ran past the time limit on a.xml'],
  [{ its: ["slow.its"] }, "ran past the time limit on a.xml"],
])("a rule that would never finish is stopped and named: %j", (settings, message) => {
  const repo = Repo.create();
  repo.configure({ ...settings, ruleTimeout: 0.5 });
  repo.write({
    "slow.srx": srx([["yes", "(a+)+b", ""]]),
    "slow.its": rules(
      '<its:translateRule selector="//*[count(//*[count(//*[count(//*) > 0]) > 0]) > 0]" translate="no"/>',
    ),
    "a.xml": doc(...Array(300).fill("a".repeat(60))),
  });
  repo.git("add", "-A");
  expect(repo.tryGit("commit", "-m", "Add").err).toContain(message);
});
