import fs from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { strip } from "../../src/index.js";
import { doc, Repo, STORAGES, scratch } from "../support/repo.js";
import { translate } from "../support/translator.js";

/** Runs `attempt` on a copy of `template` with each write failing in turn. Gives how many there were. */
function atEachWrite(template, fault, attempt, verify) {
  for (let at = 1; ; at++) {
    const repo = new Repo(scratch());
    fs.cpSync(template.root, repo.root, { recursive: true });
    const mark = repo.path(".git/fault");
    repo.env = {
      NODE_OPTIONS: `--require ${JSON.stringify(resolve("test/support/faults.cjs"))}`,
      XMLTM_FAULT: fault,
      XMLTM_FAULT_AT: at,
      XMLTM_FAULT_MARK: mark,
    };
    const result = attempt(repo);
    if (!fs.existsSync(mark)) return at - 1;
    repo.env = {};
    expect(result.err).not.toMatch(/^\s+at /m);
    verify(repo, result.code === 0);
  }
}

describe.each(STORAGES)("%s storage", (storage) => {
  const expectWhole = (repo, texts) => {
    for (const [name, text] of Object.entries(texts)) expect(strip(repo.bytes(name)).toString()).toBe(text);
  };

  function edited() {
    const repo = Repo.create({ "a.xml": doc("First one.", "Middle.", "The last one.") }, { storage });
    repo.edit("a.xml", "First one", "First ones");
    repo.write({ "b.xml": doc("New file.") });
    repo.git("add", "-A");
    repo.edit("a.xml", "last one", "last ones");
    return [repo, { "a.xml": doc("First ones.", "Middle.", "The last ones."), "b.xml": doc("New file.") }];
  }

  test.each(["kill", "full disk"])("the hook loses nothing to a %s at any write, and a retry finishes", (fault) => {
    const [template, texts] = edited();
    const commit = (repo) => repo.tryGit("commit", "-m", "Edit");
    const writes = atEachWrite(template, fault, commit, (repo, succeeded) => {
      expectWhole(repo, texts);
      if (!succeeded) expect(commit(repo).code).toBe(0);
      expectWhole(repo, texts);
      expect(repo.status()).toBe(" M a.xml");
      expect(repo.memory("a.xml")).toMatch(/id="u1.2"[^>]*>First ones\..*id="u3.1"[^>]*>The last one\./s);
      expect(repo.memory("b.xml")).toContain('id="u1.1"');
    });
    expect(writes).toBeGreaterThanOrEqual(6);
  });

  test("update loses nothing to a kill at any write, even while switching storage", () => {
    const [template, texts] = edited();
    const id = template.documentId("a.xml");
    template.configure({ storage: storage === "embedded" ? "sidecar" : "embedded" });
    const writes = atEachWrite(
      template,
      "kill",
      (repo) => repo.tryCli("update"),
      (repo) => {
        expectWhole(repo, texts);
        repo.cli("update");
        repo.git("commit", "--no-verify", "-m", "Update");
        expect([repo.status(), repo.documentId("a.xml")]).toEqual(["", id]);
        expect(repo.memory("a.xml").match(/(?<=<tm:tu id=")[^"]*/g)).toEqual(["u1.2", "u2.1", "u3.2"]);
      },
    );
    expect(writes).toBeGreaterThanOrEqual(5);
  });

  test("a held index.lock is named, and nothing is written", () => {
    const [repo] = edited();
    repo.write({ ".git/index.lock": "" });
    const before = repo.read("b.xml");
    for (const command of [["update"], ["hook", "pre-commit"]]) {
      expect(repo.tryCli(...command)).toMatchObject({
        code: 1,
        err: expect.stringContaining("index.lock: another git process holds this lock"),
      });
    }
    expect([repo.read("b.xml"), repo.exists(".xmltm/memory/b.xml.tm")]).toEqual([before, false]);
    repo.write({ ".git/index.lock": null });
    expect(repo.json("update").updated).toEqual(["a.xml", "b.xml"]);
  });
});

test("a killed merge leaves the branch as it was, and a retry lands", () => {
  const template = Repo.create({ "a.xml": doc("One here.") });
  const file = template.save(translate(template.package()));
  const writes = atEachWrite(
    template,
    "kill",
    (repo) => repo.tryCli("merge", file),
    (repo) => {
      expect(repo.git("for-each-ref", "--format=%(refname)")).toBe("refs/heads/main");
      repo.cli("merge", file);
      expect(repo.exported("a.xml")).toBe(doc("ONE HERE."));
    },
  );
  expect(writes).toBe(2);
});
