import { execFile } from "node:child_process";
import { promisify } from "node:util";
import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { workflows } from "../../src/index.js";
import { runs } from "../support/documents.js";
import { CLI, doc, Repo, scratch } from "../support/repo.js";
import { kindsOf, outcomesOf, translate, unitsOf } from "../support/translator.js";

const FILES = { "a.xml": doc("First one.", "Press <b>this</b> and <i>that</i> 3 times.") };
const MARKED = 'Press <g id="1" ctype="x-b">this</g> and <g id="2" ctype="x-i">that</g> 3 times.';

test("a merge is one commit on an orphan branch, leaves the checkout alone, and is not repeated", () => {
  const repo = Repo.create(FILES);
  const xliff = translate(repo.package());
  repo.write({ "notes.txt": "unsaved" });
  expect(repo.merge(xliff, "--dry-run")).toMatchObject({ commit: null, files: [{ outcomes: { translated: 2 } }] });
  const { commit } = repo.merge(xliff);
  expect([repo.git("rev-list", "l10n"), repo.status(), repo.git("branch", "--show-current")]).toEqual([
    commit,
    "?? notes.txt",
    "main",
  ]);
  expect(repo.blob("l10n:de/a.xml").toString()).toMatch(/tm:target-language="de".*<tm:tu id="u1.1"[^>]*>FIRST ONE\./s);
  expect(repo.git("ls-tree", "-r", "l10n", ".xmltm")).toContain(repo.git("rev-parse", "HEAD:a.xml"));
  const again = repo.merge(xliff);
  expect([again.commit, outcomesOf(again)]).toEqual([null, { unchanged: 2 }]);
});

test("a unit with broken codes is named and stays outstanding, and --strict commits nothing", () => {
  const repo = Repo.create(FILES);
  const file = repo.save(translate(repo.package(), { "First one.": "Erste.", [MARKED]: '<g id="1">Das</g> 3 Mal.' }));
  expect([repo.tryCli("merge", file, "--strict").code, repo.tryGit("rev-parse", "--verify", "l10n").code]).toEqual([
    1, 128,
  ]);
  const { out, err } = repo.tryCli("merge", file);
  expect(err).toMatch(/de.xlf:\d+: u2.1 in a.xml: the translation lost <i>/);
  expect(out).toContain("2 units\n  1 translated\n  1 rejected");
  expect(repo.exported("a.xml")).toBe(FILES["a.xml"].replace("First one.", "Erste."));
  expect(kindsOf(repo.package())[MARKED]).toBe("new");
});

test("an unconfirmed review stays outstanding until it is confirmed or accepted", () => {
  const repo = Repo.create(FILES);
  repo.merge(translate(repo.package()));
  repo.commit({ "b.xml": doc("First one.") });
  const xliff = repo.package();
  expect(outcomesOf(repo.merge(xliff))).toEqual({ unconfirmed: 1 });
  expect(kindsOf(repo.package())).toEqual({ "First one.": "leveraged" });
  expect(outcomesOf(repo.merge(xliff, "--accept-unchanged"))).toEqual({ confirmed: 1 });
  expect(repo.package()).toBe("");
});

test("a correction to a locked unit is taken and reported", () => {
  const repo = Repo.create(FILES);
  repo.merge(translate(repo.package(), { "First one.": "Erstte." }));
  const result = repo.merge(repo.package().replace("Erstte", "Erste"));
  expect([outcomesOf(result), result.findings]).toMatchObject([{ corrected: 1 }, [{ level: "note", unit: "u1.1" }]]);
  expect(repo.exported("a.xml")).toContain("Erste.");
});

test("a reviewer's correction on the branch is kept, reused, and safe from an older return", () => {
  const repo = Repo.create(FILES);
  const xliff = translate(repo.package());
  repo.merge(xliff);
  repo.review("de/a.xml", /PRESS.*TIMES\./, "<i>Das</i> und <b>dies</b>, <em>bitte</em> 3 Mal.");
  repo.review("de/a.xml", "FIRST ONE.", "Erste.");
  expect(outcomesOf(repo.merge(xliff))).toEqual({ superseded: 2 });
  repo.commit({
    "a.xml": repo.read("a.xml").replace("</doc>", "  <p>More.</p>\n\n</doc>"),
    "b.xml": doc("First one."),
  });
  const next = repo.package();
  expect(unitsOf(next).at(-1)).toMatchObject({ kind: "leveraged", target: "Erste." });
  expect(repo.merge(translate(next)).findings).toEqual([]);
  expect(repo.exported("a.xml")).toBe(doc("Erste.", "<i>Das</i> und <b>dies</b>, <em>bitte</em> 3 Mal.", "MORE."));
});

test("neither the hook nor the merge driver mistakes a target for a source", () => {
  const repo = Repo.create(FILES);
  repo.merge(translate(repo.package()));
  const config = repo.read(".xmltmrc");
  repo.git("switch", "-c", "reviewer", "l10n");
  repo.write({ ".xmltmrc": config });
  repo.edit("de/a.xml", "FIRST ONE.", "Erste.");
  repo.git("commit", "-am", "Review");
  repo.git("switch", "l10n");
  repo.edit("de/a.xml", "TIMES", "Mal");
  repo.git("commit", "-am", "Review");
  repo.git("merge", "reviewer");
  repo.git("switch", "--force", "main");
  expect([repo.exported("a.xml"), repo.package()]).toEqual([
    doc("Erste.", "PRESS <b>THIS</b> AND <i>THAT</i> 3 Mal."),
    "",
  ]);
});

test("a file that lost our attributes is placed by its path and proved by its source", () => {
  const repo = Repo.create(FILES);
  const bare = translate(repo.package()).replace(/ (product-name|build-num|date|extradata)="[^"]*"/g, "");
  expect(repo.tryCli("merge", repo.save(bare.replace("a.xml", "b.xml"))).err).toContain(
    "comes from another repository",
  );
  expect(repo.tryCli("merge", repo.save(bare.replace("First one", "First two"))).err).toContain("was altered");
  expect([outcomesOf(repo.merge(bare)), repo.merge(bare).commit]).toEqual([{ translated: 2 }, null]);
});

test("a corrected redelivery reaches the repetitions that were filled from it", () => {
  const repo = Repo.create({ "a.xml": doc("Click OK.", "Click OK.") });
  const xliff = repo.package();
  for (const word of ["Falsch.", "Richtig."])
    repo.merge(translate(xliff, (_, id) => (id === "u1.1" ? word : undefined)));
  expect(repo.exported("a.xml")).toBe(doc("Richtig.", "Richtig."));
});

test("confirming an old wording does not undo a correction that came in since", () => {
  const repo = Repo.create(FILES);
  repo.merge(translate(repo.package()));
  repo.commit({ "b.xml": doc("First one.") });
  const [older, newer] = [repo.package(), repo.package()];
  repo.merge(translate(older, { "First one.": "Erste." }));
  expect([outcomesOf(repo.merge(translate(newer))), repo.exported("b.xml")]).toEqual([
    { superseded: 1 },
    doc("Erste."),
  ]);
});

test("two vendors share a package, and an older package does not overwrite a newer", () => {
  const repo = Repo.create(FILES);
  const [older, newer] = [repo.package(), repo.package()];
  repo.merge(translate(newer, { "First one.": "Neu." }));
  const parts = [
    translate(older, { "First one.": "Alt." }),
    translate(older, { [MARKED]: '<g id="2">B</g> 3 <g id="1">A</g>.' }),
  ];
  const { files } = repo.json("merge", ...parts.map((part) => repo.save(part)));
  expect(files.map(({ outcomes }) => [outcomes.superseded, outcomes.translated])).toEqual([
    [1, 0],
    [0, 1],
  ]);
  expect(repo.exported("a.xml")).toBe(doc("Neu.", "<i>B</i> 3 <b>A</b>."));
});

test("a return whose source has changed, moved or gone is placed where it fits and kept where not", () => {
  const repo = Repo.create({
    "a.xml": doc("Stays the same here.", "Turn the knob slowly."),
    "gone.xml": doc("Soon <b>deleted</b>."),
  });
  const xliff = translate(repo.package());
  repo.commit({ "a.xml": null, "gone.xml": null, "moved.xml": doc("Stays the same here.", "Turn the knobs slowly.") });
  expect(outcomesOf(repo.merge(xliff))).toEqual({ translated: 1, kept: 2 });
  expect(repo.merge(xliff).commit).toBe(null);
  expect(repo.exported("moved.xml")).toBe(doc("STAYS THE SAME HERE.", "Turn the knobs slowly."));
  repo.commit({ "back.xml": doc("Soon <i>deleted</i>.") });
  expect(unitsOf(repo.package())).toMatchObject([
    { target: 'SOON <g id="1" ctype="x-i">DELETED</g>.' },
    { kind: "exact" },
    { kind: "fuzzy" },
  ]);
});

test("the XLIFF alone is enough in a fresh clone, after the packaged commit was squashed away", () => {
  const origin = Repo.create(FILES);
  origin.merge(translate(origin.package()));
  origin.git("switch", "-c", "topic");
  origin.commit({ "b.xml": doc("On a branch.") });
  const xliff = translate(origin.package());
  origin.git("switch", "main");
  origin.git("merge", "--squash", "topic");
  origin.git("commit", "-m", "Squash");
  origin.git("branch", "-D", "topic");
  const repo = origin.clone();
  expect(repo.tryGit("cat-file", "-e", /build-num="(\w+)"/.exec(xliff)[1]).code).not.toBe(0);
  repo.merge(xliff);
  expect([repo.git("rev-parse", "l10n~"), repo.package()]).toEqual([origin.git("rev-parse", "l10n"), ""]);
});

test("merges at once all land", async () => {
  const texts = ["One a.", "Two b.", "Three c.", "Four d."];
  const repo = Repo.create({ "a.xml": doc(...texts) });
  const xliff = repo.package();
  const files = texts.map((text) => repo.save(translate(xliff, { [text]: text.toUpperCase() })));
  await Promise.all(
    files.map((file) => promisify(execFile)(process.execPath, [CLI, "merge", file], { cwd: repo.root })),
  );
  expect([repo.git("rev-list", "--count", "l10n"), repo.exported("a.xml")]).toEqual([
    "4",
    doc(...texts.map((text) => text.toUpperCase())),
  ]);
});

test("a branch that is checked out is refused, by its place", () => {
  const repo = Repo.create(FILES);
  const xliff = repo.package();
  repo.merge(translate(xliff, { "First one.": "Erste." }));
  const elsewhere = scratch();
  repo.git("worktree", "add", elsewhere, "l10n");
  expect(repo.tryCli("merge", repo.save(translate(xliff)))).toMatchObject({
    code: 1,
    err: expect.stringContaining(`l10n is checked out in ${elsewhere}`),
  });
});

test("a foreign, altered, broken or wrong-language file is refused by name, and nothing is merged", () => {
  const repo = Repo.create(FILES, { languages: "de,pt-BR,pt-PT" });
  const good = translate(repo.package());
  const refusals = [
    [translate(Repo.create(FILES).package()), "comes from another repository"],
    [good.replace("<source>First one", "<source>First two"), "the source of u1.1 in a.xml was altered"],
    [good.slice(0, -30), "not well-formed XML"],
    [good.replace('target-language="de"', 'target-language="pt"'), "could be pt-BR or pt-PT"],
    [good.replace('target-language="de"', 'target-language="../x"'), "is not a target language"],
  ];
  for (const [xliff, message] of refusals) {
    const { code, err } = repo.tryCli("merge", repo.save(good), repo.save(xliff, "bad.xlf"));
    expect([code, err]).toEqual([1, expect.stringMatching(new RegExp(`bad.xlf.*${message}`))]);
  }
  expect(repo.git("branch", "--list", "l10n")).toBe("");
  expect(repo.merge(good.replace('target-language="de"', 'target-language="de_DE"')).files[0].language).toBe("de");
});

test("no path in an XLIFF file or a zip decides where anything is written", () => {
  const repo = Repo.create(FILES);
  const xliff = translate(repo.package()).replace('original="a.xml"', 'original="../../.git/evil.xml"');
  const unknown = xliff.replace(/product-name="\w+"/, 'product-name="../../evil"');
  repo.cli(
    "merge",
    repo.save(
      zipSync({
        "../../evil.sdlxliff": Buffer.from(xliff),
        "/x/evil.mqxliff": Buffer.from(unknown),
        "__MACOSX/._a.xlf": Buffer.from("\0"),
      }),
      "back.zip",
    ),
  );
  expect(repo.git("ls-tree", "-r", "--name-only", "l10n")).toMatch(
    /^.xmltm\/format\n.xmltm\/retired\/de\/\w+.jsonl\n.xmltm\/source\/de\/a.xml.\w+.tm\nde\/a.xml$/,
  );
  expect(repo.status()).toBe("");
});

test("no order of packages and returns loses a translation or puts one on another sentence", async () => {
  const sentence = (n) => `Sentence ${"abcdef"[n].repeat(8)} is here.`;
  const version = fc.uniqueArray(fc.nat(5), { minLength: 2, maxLength: 4 });
  const schedule = fc.array(fc.tuple(version, fc.nat(63), fc.nat(3)), { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(schedule, async (rounds) => {
      const repo = Repo.create();
      const cwd = repo.root;
      const [pending, newest] = [[], new Map()];
      const take = async ({ file, round, done }) => {
        await workflows.merge({ cwd, paths: [file] });
        for (const [id, source] of done) if (!(newest.get(id)?.round > round)) newest.set(id, { round, source });
      };
      const packaged = async (options = {}) => {
        const out = scratch();
        await workflows.createPackage({ cwd, out, ...options });
        return repo.exists(`${out}/de.xlf`) ? repo.read(`${out}/de.xlf`) : "";
      };
      for (const [round, [numbers, mask, delay]] of rounds.entries()) {
        repo.commit({ "a.xml": doc(...numbers.map(sentence)) }, "--allow-empty");
        const done = [];
        const xliff = translate(await packaged(), (source, id) =>
          (mask >> "abcdef".indexOf(source[9])) & 1 ? done.push([id, source]) && `${source} #${round}` : undefined,
        );
        if (xliff) pending.push({ file: repo.save(xliff), round, done, due: round + delay });
        for (const each of pending.filter(({ due }) => due === round).reverse()) await take(each);
      }
      for (const each of pending.toReversed()) await take(each);

      const out = scratch();
      await workflows.exportLanguage({ cwd, language: "de", out });
      const targets = repo.read(`${out}/a.xml`).match(/(?<=<p>).*(?=<\/p>)/g);
      for (const [index, { id, text }] of (await workflows.listUnits({ cwd, file: "a.xml" })).entries()) {
        expect(targets[index].replace(/ #\d$/, "")).toBe(text);
        if (newest.has(id)) expect(Number(targets[index].at(-1))).toBeGreaterThanOrEqual(newest.get(id).round);
      }
      repo.commit({ "all.xml": doc(...[0, 1, 2, 3, 4, 5].map(sentence)) });
      const offered = new Map(
        unitsOf(await packaged({ range: "HEAD~" })).map(({ source, target }) => [source, target]),
      );
      for (const { source } of newest.values()) expect(offered.get(source)).toContain(`${source} #`);
    }),
    { ...runs(4), endOnFailure: true },
  );
}, 3_600_000);
