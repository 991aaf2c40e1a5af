import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { rules } from "../support/documents.js";
import { doc, Repo, STORAGES } from "../support/repo.js";
import { kindsOf, translate } from "../support/translator.js";

const TEXT = ["Open the lid of the box.", "Take the cable out.", "Plug it into the wall socket."];
const OTHER = doc("Quite another subject here.");

describe.each(STORAGES)("%s storage", (storage) => {
  const start = () => Repo.create({ "a.xml": doc(...TEXT), "other.xml": OTHER }, { storage });

  test.each([
    ["as it is", (repo) => repo.git("mv", "a.xml", "b.xml")],
    ["with edits, as a plain file", (repo) => repo.write({ "a.xml": null, "b.xml": doc(...TEXT, "Switch it on.") })],
  ])("a rename %s keeps the document, its IDs and its translations", (_, rename) => {
    const repo = start();
    repo.merge(translate(repo.package()));
    const [id, ids] = [repo.documentId("a.xml"), repo.ids("a.xml")];
    rename(repo);
    repo.commit();
    expect(repo.documentId("b.xml")).toBe(id);
    expect(repo.ids("b.xml")).toMatchObject(ids);
    expect(repo.git("ls-files")).not.toContain("a.xml");
    expect(repo.exported("b.xml")).toContain("TAKE THE CABLE OUT.");
    expect(repo.json("log", "b.xml", "u2.1")).toMatchObject([
      { commit: repo.git("rev-parse", "HEAD~"), translations: { de: "TAKE THE CABLE OUT." } },
    ]);
  });

  test("two files that swap names take their identities along", () => {
    const repo = start();
    repo.merge(translate(repo.package()));
    const ids = [repo.documentId("a.xml"), repo.documentId("other.xml")];
    repo.commit({ "a.xml": repo.read("other.xml"), "other.xml": repo.read("a.xml") });
    expect([repo.documentId("other.xml"), repo.documentId("a.xml")]).toEqual(ids);
    repo.cli("refresh");
    expect(repo.blob("l10n:de/other.xml").toString()).toContain("TAKE THE CABLE OUT.");
    expect(repo.package()).toBe("");
  });

  test("a file whose text is archived elsewhere and written anew stays the same document", () => {
    const repo = start();
    const id = repo.documentId("a.xml");
    repo.commit({
      "archive.xml": doc(...TEXT),
      "a.xml": doc(
        "This year we have much other news for you, as you will soon see.",
        "All is different now.",
        "Nothing remains.",
        TEXT[1],
      ),
    });
    expect([repo.documentId("a.xml"), repo.ids("a.xml")[TEXT[1]]]).toEqual([id, "u2.1"]);
  });

  test("a copy is a new document, and its text is leveraged", () => {
    const repo = start();
    repo.merge(translate(repo.package()));
    const id = repo.documentId("a.xml");
    repo.commit({ "0-copy.xml": repo.read("a.xml") });
    expect(repo.documentId("a.xml")).toBe(id);
    expect(repo.documentId("0-copy.xml")).not.toBe(id);
    expect(Object.values(kindsOf(repo.package()))).toEqual(["leveraged", "leveraged", "leveraged"]);
  });

  test.each([
    ["a revert", (repo) => repo.git("revert", "--no-edit", "HEAD")],
    ["checking out an old version", (repo) => [repo.git("checkout", "HEAD~", "--", "a.xml"), repo.commit()]],
    [
      "deleting and restoring an old version",
      (repo) => [repo.commit({ "a.xml": null }), repo.git("checkout", "HEAD~2", "--", "a.xml"), repo.commit()],
    ],
    [
      "a revert and a rename",
      (repo) => [repo.git("revert", "--no-edit", "HEAD"), repo.git("mv", "a.xml", "b.xml"), repo.commit()],
    ],
  ])("after %s no ID goes to different text, cache or no cache", (_, goBack) => {
    const repo = start();
    repo.commit({ "a.xml": doc(`${TEXT[0]} Short-lived.`, TEXT[1], TEXT[2], "Gone soon too.") });
    goBack(repo);
    const file = repo.exists("a.xml") ? "a.xml" : "b.xml";
    expect(repo.problems()).toEqual([]);
    if (storage === "sidecar") fs.rmSync(repo.path(".git/xmltm-cache"), { recursive: true });
    repo.commit({ [file]: doc(`${TEXT[0]} Another idea.`, TEXT[1], TEXT[2], "A second thought.") });
    expect(Object.values(repo.ids(file))).toEqual(["u1.1", "u1.3", "u2.1", "u3.1", "u5.1"]);
  });

  test("an ID that a merged branch gave out and reverted under the old name is not given again", () => {
    const repo = start();
    repo.git("switch", "-c", "side");
    repo.commit({ "a.xml": doc(...TEXT, "Short-lived.") });
    repo.git("revert", "--no-edit", "HEAD");
    repo.git("switch", "main");
    repo.git("mv", "a.xml", "b.xml");
    repo.commit();
    repo.git("merge", "side");
    repo.commit({ "b.xml": doc(...TEXT, "Here to stay.") });
    expect(repo.ids("b.xml")["Here to stay."]).toBe("u5.1");
  });

  test("IDs do not depend on what the cache saw on another branch", () => {
    const repo = start();
    repo.git("switch", "-c", "side");
    for (let i = 0; i < 10; i++) repo.commit({ "a.xml": doc(...TEXT, `Take ${"very ".repeat(i)}much care.`) });
    repo.git("switch", "main");
    repo.commit({ "a.xml": doc(...TEXT, "On main.") });
    expect(repo.ids("a.xml")["On main."]).toBe("u4.1");
  });

  test("check finds a commit made without the hook, package is still right, and update repairs it", () => {
    const repo = start();
    repo.merge(translate(repo.package()));
    repo.edit("a.xml", "the cable", "the cables");
    repo.commit({ "new.xml": doc("Never annotated.") }, "--no-verify");
    expect(repo.problems().map(({ kind, file }) => `${file} ${kind}`)).toEqual([
      `a.xml ${storage === "embedded" ? "crc" : "stale"}`,
      "new.xml missing",
    ]);
    expect(repo.tryCli("package", "--dry-run").err).toContain("stale");
    const xliff = repo.package();
    expect(kindsOf(xliff)).toEqual({
      [TEXT[0]]: "exact",
      "Take the cables out.": "fuzzy",
      [TEXT[2]]: "leveraged",
      "Never annotated.": "new",
    });
    repo.cli("update");
    repo.git("commit", "--no-verify", "-m", "Update");
    expect(repo.problems()).toEqual([]);
    expect(repo.units("a.xml")[1]).toMatchObject({ id: "u2.2", history: ["u2.1"] });
    repo.merge(translate(xliff));
    expect(repo.package()).toBe("");
  });

  test("with no hooks at all, update follows a plain upload, a rename and a copy", () => {
    const repo = start();
    repo.merge(translate(repo.package()));
    repo.cli("uninstall");
    const ids = [repo.documentId("a.xml"), repo.documentId("other.xml")];
    repo.commit({ "a.xml": doc("New start.", ...TEXT), "other.xml": null, "moved.xml": repo.read("other.xml") });
    repo.commit({
      "0-copy.xml": repo.read("moved.xml").replace("</doc>", "<p>And a good deal more in the copy.</p></doc>"),
    });
    expect(kindsOf(repo.package())[TEXT[2]]).toBe("exact");
    repo.cli("update");
    repo.git("commit", "-m", "Update");
    expect([repo.documentId("a.xml"), repo.documentId("moved.xml")]).toEqual(ids);
    expect(ids).not.toContain(repo.documentId("0-copy.xml"));
    expect(Object.values(repo.ids("a.xml"))).toEqual(["u4.1", "u1.1", "u2.1", "u3.1"]);
    expect([repo.status(), repo.problems()]).toEqual(["", []]);
  });

  test("an ID that a pick brings back for other text is found and renumbered", () => {
    const repo = start();
    repo.git("switch", "-c", "side");
    repo.commit({ "a.xml": doc(...TEXT, "From the side.") });
    repo.git("switch", "main");
    repo.commit({ "a.xml": doc(...TEXT, "From main.") });
    repo.git("revert", "--no-edit", "HEAD");
    repo.git("cherry-pick", "side");
    expect(repo.problems()).toMatchObject([{ kind: "reused-id", id: "u4.1" }]);
    repo.cli("update");
    expect(repo.ids("a.xml")["From the side."]).toBe("u4.2");
    expect(repo.problems()).toEqual([]);
  });

  test("switching storage keeps every ID and translation", () => {
    const repo = start();
    repo.commit({ "a.xml": doc("New start.", ...TEXT) });
    repo.merge(translate(repo.package()));
    const memory = repo.memory("a.xml");
    repo.configure({ storage: storage === "embedded" ? "sidecar" : "embedded" });
    expect(repo.problems()[0].kind).toBe("misplaced");
    repo.cli("update");
    repo.git("commit", "-m", "Switch");
    expect(repo.memory("a.xml")).toBe(memory);
    expect([repo.exists(".xmltm"), repo.read("a.xml").includes("<tm:")]).toEqual([
      storage === "embedded",
      storage === "sidecar",
    ]);
    expect([repo.status(), repo.problems(), repo.package()]).toEqual(["", [], ""]);
  });
});

test("check finds an ID put on other text, even with a right CRC", () => {
  const repo = Repo.create({ "a.xml": doc("Once.") });
  repo.edit("a.xml", /crc="\w+"(.*)Once\./, 'crc="a6f0e92f"$1Author memory');
  expect(repo.problems()).toMatchObject([{ kind: "reused-id", id: "u1.1" }]);
  repo.commit({}, "--no-verify");
  expect(repo.problems()).toMatchObject([{ kind: "reused-id", id: "u1.1" }]);
  repo.cli("update");
  expect(repo.ids("a.xml")["Author memory"]).not.toBe("u1.1");
});

test("a graft that hides history does not hide a reused ID, then or later", () => {
  const repo = Repo.create({ "a.xml": doc("Once.") });
  repo.edit("a.xml", /crc="\w+"(.*)Once\./, 'crc="a6f0e92f"$1Author memory');
  repo.commit({}, "--no-verify");
  repo.git("replace", "--graft", "HEAD");
  expect(repo.problems()).toMatchObject([{ kind: "reused-id", id: "u1.1" }]);
  repo.git("replace", "-d", repo.git("rev-parse", "HEAD").trim());
  expect(repo.problems()).toMatchObject([{ kind: "reused-id", id: "u1.1" }]);
});

test("check finds memory that says a text is translated, once a rule says that it is not", () => {
  const repo = Repo.create({ "a.xml": doc("Once.") });
  repo.configure({ its: ["own.its"] });
  repo.commit({ "own.its": rules('<its:translateRule selector="//p" translate="no"/>') }, "--no-verify");
  expect(repo.problems()).toMatchObject([{ kind: "stale", file: "a.xml", line: 3 }]);
  repo.cli("update");
  expect([repo.problems(), repo.ids("a.xml")]).toEqual([[], { "Once.": "u1.1" }]);
});

test("check finds a pasted duplicate ID", () => {
  const repo = Repo.create({ "a.xml": doc("Once.") });
  repo.edit("a.xml", /<p>.*/, "$&\n$&");
  repo.commit({}, "--no-verify");
  expect(repo.problems()).toMatchObject([{ kind: "duplicate-id", file: "a.xml", line: 4, id: "u1.1" }]);
  repo.cli("update");
  expect(repo.units("a.xml").map((unit) => unit.id)).toEqual(["u1.1", "u2.1"]);
});
