import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { findBranch, Repository } from "../../src/git/index.js";
import { IsomorphicReader } from "../../src/git/isomorphic.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { translate } from "../support/translator.js";

let repo;
beforeAll(() => {
  const origin = Repo.create({
    "d/a é.xml": doc("One here.", "Two <b>there</b>."),
    "b.xml": doc("Other."),
    "old.txt": "Old",
  });
  origin.merge(translate(origin.package()));
  origin.git("tag", "-a", "-m", "First", "v1");
  origin.commit({ "d/a é.xml": doc("One here.", "Two <b>where</b>."), "old.txt": null });
  repo = origin.clone();
  // Without the hook, so that readers must look into history. The clone is packed and this commit is loose.
  repo.commit({ "d/a é.xml": doc("Zero.", "One here.", "Two <b>where</b>.") });
});

describe.each([
  ["git", (cwd) => Repository.open(cwd)],
  ["isomorphic-git", (cwd) => IsomorphicReader.open(cwd)],
])("the reader on %s", (_, open) => {
  let reader;
  beforeAll(async () => {
    reader = await open(repo.path("d"));
  });
  afterAll(() => reader.close());
  const oid = (name) => repo.git("rev-parse", name);

  test("resolves names", async () => {
    expect(reader.root).toBe(repo.root);
    for (const name of ["HEAD", "main~2", "HEAD^", "v1", "origin/l10n", oid("HEAD").slice(0, 9)])
      expect((await reader.resolve(name)).oid).toBe(oid(`${name}^{commit}`));
    for (const name of ["nothing", "HEAD~9", "--all", "main@{99}"]) expect(await reader.resolve(name)).toBeUndefined();
    expect((await reader.resolve("HEAD")).date.getTime()).toBe(1000 * Number(repo.git("log", "-1", "--format=%ct")));
  });

  test("lists and reads files", async () => {
    const files = await reader.files(oid("HEAD"));
    expect([...files.keys()]).toEqual([".xmltmrc", "b.xml", "d/a é.xml"]);
    expect(files.get("b.xml")).toEqual({ mode: "100644", oid: oid("HEAD:b.xml") });
    expect(await reader.read(oid("HEAD:b.xml"))).toEqual(repo.bytes("b.xml"));
    await expect(reader.read("1".repeat(40))).rejects.toThrow("is missing");
  });

  test("knows ancestry, history and remote branches", async () => {
    expect([
      await reader.isAncestor(oid("HEAD~2"), oid("HEAD")),
      await reader.isAncestor(oid("HEAD"), oid("HEAD~")),
    ]).toEqual([true, false]);
    expect(await reader.history(oid("HEAD"), "d/a é.xml")).toEqual(
      ["HEAD~2", "HEAD~", "HEAD"].map((name) => ({
        commit: oid(name),
        oid: oid(`${name}:d/a é.xml`),
        added: name === "HEAD~2",
      })),
    );
    expect(await reader.removedBy(oid("HEAD"), oid("HEAD~"))).toEqual([
      { path: "old.txt", oid: oid("HEAD~2:old.txt") },
    ]);
    expect(await findBranch(reader, "l10n")).toEqual({ tips: [oid("origin/l10n")], local: undefined });
  });
});

test("with no git on PATH the read-only commands give the same bytes, and the others say what they need", () => {
  const linked = new Repo();
  repo.git("worktree", "add", "--detach", linked.root);
  const outputs = (env) => {
    const out = scratch();
    linked.env = { SOURCE_DATE_EPOCH: "1700000000", ...env };
    const printed = [linked.cli("status", "--json"), linked.cli("package", "v1..HEAD", "--out", out, "--json")];
    linked.cli("export", "--lang", "de", "--out", out);
    linked.cli("report", "--out", join(out, "r.html"));
    linked.cli("tm", "export", "--lang", "de", "--out", join(out, "de.tmx"));
    return [...printed, ...["de.xlf", "d/a é.xml", "r.html", "de.tmx"].map((name) => linked.read(join(out, name)))];
  };
  const withGit = outputs({});
  expect(withGit[2]).toContain("<alt-trans");
  expect(outputs({ PATH: scratch() })).toEqual(withGit);
  expect(linked.tryCli("update").err).toContain("needs the git program");
});
