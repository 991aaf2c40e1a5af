import { describe, expect, test } from "vitest";
import { doc, Repo, STORAGES } from "../support/repo.js";
import { translate } from "../support/translator.js";

const BASE = ["The top part.", "The middle part.", "The bottom part."];

const OPERATIONS = {
  merge: { start: ["merge", "side"], finish: ["commit", "--no-edit"] },
  rebase: { start: ["rebase", "main", "side"], finish: ["rebase", "--continue"] },
  "cherry-pick": { start: ["cherry-pick", "side"], finish: ["cherry-pick", "--continue"] },
  squash: { start: ["merge", "--squash", "side"], finish: ["commit", "--no-edit"] },
};

describe.each(STORAGES)("%s storage", (storage) => {
  function diverge(ours, theirs) {
    const repo = Repo.create({ "a.xml": doc(...BASE) }, { storage });
    repo.git("switch", "-c", "side");
    repo.commit(typeof theirs === "string" ? { "a.xml": theirs } : theirs);
    repo.git("switch", "main");
    repo.commit({ "a.xml": ours });
    return repo;
  }

  test.each(Object.keys(OPERATIONS))("%s is clean where the plain text is, and renumbers a shared ID", (name) => {
    const repo = diverge(
      doc("Ours comes first.", ...BASE),
      doc(BASE[0], BASE[1], "The bottom parts.", "Theirs comes last."),
    );
    repo.git(...OPERATIONS[name].start);
    if (name === "squash") repo.git(...OPERATIONS[name].finish);
    expect(repo.ids("a.xml")).toEqual({
      "Ours comes first.": "u4.1",
      [BASE[0]]: "u1.1",
      [BASE[1]]: "u2.1",
      "The bottom parts.": "u3.2",
      "Theirs comes last.": "u5.1",
    });
    expect(repo.units("a.xml")[3].history).toEqual(["u3.1"]);
    expect([repo.status(), repo.problems()]).toEqual(["", []]);
  });

  test.each(Object.keys(OPERATIONS))(
    "a real conflict in %s is readable, and resolving it restores both sides' IDs",
    (name) => {
      const repo = diverge(
        doc("The top parts.", "The middle bit.", BASE[2]),
        doc(BASE[0], "The middle parts.", "The bottom parts."),
      );
      expect(repo.tryGit(...OPERATIONS[name].start).code).toBe(1);
      expect(repo.git("diff", "--name-only", "--diff-filter=U")).toBe("a.xml");
      expect(repo.read("a.xml")).toMatch(
        /^<doc>\n.*<<<<<<< .*\n {2}<p>The middle bit.<\/p>\n=======\n {2}<p>The middle parts.<\/p>\n>>>>>>> /s,
      );
      repo.edit("a.xml", /^[<=>]{7}.*\n/gm, "");
      repo.git("add", "a.xml");
      repo.git(...OPERATIONS[name].finish);
      expect([repo.status(), repo.problems()]).toEqual(["", []]);
      expect(repo.units("a.xml")).toMatchObject([
        { id: "u1.2" },
        { id: "u2.2" },
        { text: "The middle parts.", history: ["u2.1"] },
        { id: "u3.2", history: ["u3.1"] },
      ]);
    },
  );

  test("a reset at a rebase's edit stop stages nothing", () => {
    const repo = diverge(doc("The top parts.", BASE[1], BASE[2]), doc());
    repo.git("-c", "sequence.editor=sed -i.bak 1s/pick/edit/", "rebase", "-i", "HEAD~");
    repo.git("reset", "HEAD~");
    expect(repo.git("diff", "--cached", "--name-only")).toBe("");
  });

  test("update settles a conflict that only memory has", () => {
    const repo = diverge(doc("The top parts.", BASE[1], BASE[2]), { "a.xml": null });
    repo.commit({ "a.xml": doc(...BASE) });
    expect(repo.tryGit("merge", "side").code).toBe(1);
    if (storage === "embedded") repo.git("rm", "a.xml");
    repo.cli("update");
    repo.git("commit", "--no-edit");
    expect([repo.status(), repo.git("ls-files", "*a.xml*")]).toEqual(["", ""]);
  });

  test("a stash pops over a later commit", () => {
    const repo = Repo.create({ "a.xml": doc(...BASE) }, { storage });
    repo.edit("a.xml", "bottom part", "bottom parts");
    repo.git("stash");
    repo.commit({ "a.xml": doc("The top parts.", BASE[1], BASE[2]) });
    repo.git("stash", "pop");
    repo.commit();
    expect(repo.ids("a.xml")).toEqual({ "The top parts.": "u1.2", [BASE[1]]: "u2.1", "The bottom parts.": "u3.2" });
  });

  test("translations made on both branches stay with their own sentences", () => {
    const repo = diverge(doc("Ours comes first.", ...BASE), doc(...BASE, "Theirs comes last."));
    const packages = [repo.package(), repo.package("--rev", "side")];
    repo.git("merge", "side");
    for (const xliff of packages) repo.merge(translate(xliff));
    expect(repo.exported("a.xml")).toBe(
      doc(...["Ours comes first.", ...BASE, "Theirs comes last."].map((text) => text.toUpperCase())),
    );
  });

  test("a rename on one side meets an edit on the other", () => {
    const repo = diverge(doc("The top parts.", BASE[1], BASE[2]), { "a.xml": null, "b.xml": doc(...BASE) });
    repo.git("merge", "side");
    expect(repo.ids("b.xml")["The top parts."]).toBe("u1.2");
    expect([repo.status(), repo.problems()]).toEqual(["", []]);
  });

  test.each([["rm"], ["add"]])("a deletion against an edit is settled by git %s on the document alone", (verb) => {
    const repo = diverge(doc("The top parts.", BASE[1], BASE[2]), { "a.xml": null });
    expect(repo.tryGit("merge", "side").code).toBe(1);
    repo.git(verb, "a.xml");
    repo.git("commit", "--no-edit");
    expect([repo.status(), repo.problems(), repo.exists("a.xml")]).toEqual(["", [], verb === "add"]);
  });

  test("git diff and git log -p show the author's text", () => {
    const repo = diverge(doc("The top parts.", BASE[1], BASE[2]), doc());
    expect(repo.git("show", "--format=").match(/^[-+] .*/gm)).toEqual([
      "-  <p>The top part.</p>",
      "+  <p>The top parts.</p>",
    ]);
    expect(repo.git("log", "-p")).not.toContain("tm:");
    if (storage === "sidecar")
      expect(repo.clone().git("check-attr", "linguist-generated", ".xmltm/memory/a.xml.tm")).toMatch(/: set$/);
  });

  test("diff and log tell a sentence's story", () => {
    const repo = Repo.create({ "a.xml": doc(...BASE, "Goes away.", "Wanders off.") }, { storage });
    repo.merge(translate(repo.package()));
    repo.write({ "a.xml": doc("Wanders off.", BASE[0], "The muddle part.", BASE[2], "Quite new here.") });
    const expected =
      "a.xml\n  moved    u5.1  Wanders off.\n  changed  u2.1 → u2.2  The [-middle-]{+muddle+} part.\n  added    u6.1  Quite new here.\n  removed  u4.1  Goes away.\n";
    expect(repo.cli("diff")).toBe(expected);
    repo.commit();
    expect(repo.cli("diff", "HEAD~..HEAD")).toBe(expected);
    repo.env = { FORCE_COLOR: "1", NO_COLOR: undefined };
    expect(repo.cli("diff", "HEAD~")).toContain("\x1b[32mmuddle\x1b[39m");
    expect(repo.json("log", "a.xml", "u2.1")).toMatchObject([
      { id: "u2.2", text: "The muddle part.", current: true, commit: repo.git("rev-parse", "HEAD") },
      { id: "u2.1", current: false, translations: { de: "THE MIDDLE PART." } },
    ]);
  });
});
