import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { filesIn } from "../support/corpus.js";
import { Repo, scratch } from "../support/repo.js";
import { unitsOf } from "../support/translator.js";

/** Repositories as each release left them, made by fixtures/releases/make.mjs. */

const contentsOf = (folder) => filesIn(folder).map((name) => [name, fs.readFileSync(join(folder, name), "utf8")]);

describe.each(["format-1/embedded", "format-1/sidecar"])("a repository of %s", (name) => {
  const fixture = (file) => join(process.cwd(), "fixtures/releases", name, file);
  function open() {
    const repo = new Repo();
    repo.git("init");
    repo.must("git", ["fast-import", "--quiet"], { input: fs.readFileSync(fixture("history.fast-import")) });
    repo.git("reset", "--hard", "main");
    repo.cli("install");
    return repo;
  }
  function expectAsReleased(repo, stage) {
    const out = scratch();
    expect(repo.json("export", "--lang", "de", "--out", out).warnings).toEqual([]);
    expect(contentsOf(out)).toEqual(contentsOf(fixture(stage)));
    expect(repo.json("status").languages[0]).toMatchObject(JSON.parse(fs.readFileSync(fixture(`${stage}.json`))));
  }

  test("has current memory, and the same export and status before and after its targets are rebuilt", () => {
    const repo = open();
    expect([repo.problems(), repo.json("update").updated]).toEqual([[], []]);
    expectAsReleased(repo, "before");
    repo.cli("refresh");
    expectAsReleased(repo, "before");
  });

  test.each(["return-1.2.xlf", "return-2.1.xlf"])("takes back %s, which was out with a translator", (file) => {
    const repo = open();
    expect(repo.json("merge", fixture(file), "--strict").findings).toEqual([]);
    expectAsReleased(repo, "after");
    expect(repo.json("merge", fixture(file)).commit).toBe(null);
  });

  test("names a reviewer's edit that the release stored unchecked", () => {
    const repo = open();
    const tags = /<tm:tu id="u2.1" crc="\w+"([^>]*)>.*?<\/tm:tu>/s;
    repo.review("de/docs/kettle.dita", tags, '<tm:tu id="u2.1" crc="00000000"$1 tmg:state="corrected"></tm:tu>');
    expect(repo.json("status").warnings).toContainEqual(
      expect.stringContaining("u2.1 is not used: the unit was emptied"),
    );
  });

  test("still offers its retired and imported pairs, and its reviewer's wording", () => {
    const repo = open();
    repo.cli("refresh");
    const paragraphs = ["Descale it monthly.", "Use cold water.", "Unplug it first.", "<image/>Never open the lid."];
    repo.commit({
      "docs/new.dita": `<topic><body>${paragraphs.map((each) => `<p>${each}</p>`).join("")}</body></topic>`,
    });
    expect(unitsOf(repo.package("HEAD~")).map(({ target }) => target)).toEqual([
      "Monatlich entkalken.",
      "Kaltes Wasser verwenden.",
      "Zuerst den Stecker ziehen.",
      '<x id="1" ctype="x-image"/>Den Deckel nie öffnen.',
    ]);
  });
});
