import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { workflows } from "../../src/index.js";
import { Document } from "../../src/memory/index.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { shout, translate, unitsOf } from "../support/translator.js";

const CONFIG = { sourceLanguage: "en", targetLanguages: ["de"], include: ["**/*.xml"], storage: "branch" };
const KETTLE = doc("Use cold water. Close the lid.", "Read the label on the cable.", "Keep it in a dry place.");
const LAMP = doc("Turn the lamp on at the wall.", "Never cover the shade with a cloth.");
const rule = (name) =>
  `<its:rules xmlns:its="http://www.w3.org/2005/11/its" version="2.0"><its:withinTextRule selector="//${name}" withinText="no"/></its:rules>`;

/** No hook is installed, as on a hosting service. */
function start(files = { "a.xml": KETTLE, "b.xml": LAMP }, settings = {}, ...init) {
  const repo = new Repo();
  repo.git("init", ...init);
  repo.commit({ ".xmltmrc": JSON.stringify({ ...CONFIG, ...settings }), ...files });
  return repo;
}

const at = (repo) => ({ cwd: repo.root });
const memory = async (repo, file, revision = "HEAD") =>
  (await workflows.documentMemory({ ...at(repo), file, revision })).toString();
const units = (repo, file, revision = "HEAD") => workflows.listUnits({ ...at(repo), file, revision });
const ids = async (...args) => Object.fromEntries((await units(...args)).map(({ text, id }) => [text, id]));
const documentId = async (...args) => /tm:id="(\w+)"/.exec(await memory(...args))[1];
const change = (repo, file, from, to) => {
  repo.edit(file, from, to);
  repo.commit();
};
const cacheOf = (repo) => repo.path(".git/xmltm-cache");
const checkpointFiles = (repo) => repo.git("ls-tree", "-r", "--name-only", "l10n", ".xmltm/checkpoints").split("\n");

async function pack(repo, options = {}) {
  const out = scratch();
  await workflows.createPackage({ ...at(repo), out, ...options });
  return fs.existsSync(join(out, "de.xlf")) ? repo.read(join(out, "de.xlf")) : "";
}
const merge = (repo, xliff) => workflows.merge({ ...at(repo), paths: [repo.save(xliff)] });
async function exported(repo, file) {
  const out = scratch();
  await workflows.exportLanguage({ ...at(repo), language: "de", out });
  return repo.read(join(out, file));
}

/** Here, in a clone with the checkpoints, and in one without. */
async function expectAgreement(repo, ...files) {
  const all = (each) => Promise.all(files.map((file) => memory(each, file)));
  await workflows.update(at(repo));
  const here = await all(repo);
  expect(await all(repo.clone())).toEqual(here);
  expect(await all(repo.clone("--single-branch"))).toEqual(here);
}

test("the hook checks staged documents, changes none, and installs no driver", () => {
  const repo = Repo.create({ "a.xml": KETTLE }, { storage: "branch" });
  repo.commit({ "a.xml": KETTLE.replace("cold", "colder") });
  expect(repo.git("ls-tree", "-r", "--name-only", "HEAD")).toBe(".xmltmrc\na.xml");
  expect(repo.blob("HEAD:a.xml").toString()).toBe(KETTLE.replace("cold", "colder"));
  expect(repo.read(".git/config")).not.toMatch(/driver|textconv/);
  expect(repo.exists(".git/info/attributes")).toBe(false);
  expect(fs.readdirSync(join(cacheOf(repo), "replay-1/states"))).toHaveLength(1);
  expect(repo.cli("units", "a.xml", "--memory")).toMatch(/<tm:tu id="u1.3" .*colder water.<tm:mh><tm:th id="u1.1"/);
  expect(repo.tryCli("doctor").code).toBe(0);
  repo.write({ "a.xml": "<doc><p></doc>" });
  expect(repo.tryGit("commit", "-am", "Broken").err).toMatch(/a\.xml:1:\d+.*\n.*\n.*the commit was stopped/);
  expect(repo.problems().map(({ kind }) => kind)).toEqual(["unreadable"]);
});

test("IDs, versions and histories are those that the hook gives, with the dates of the commits", async () => {
  const files = { "a.xml": KETTLE, "b.xml": LAMP };
  const [repo, hooked] = [start(files), Repo.create(files, { storage: "sidecar" })];
  const edited = KETTLE.replace("cold", "fresh").replace("cable.", "cable. Then plug it in.");
  const commits = [
    { "a.xml": edited },
    { "a.xml": null, "c.xml": edited.replace("dry", "cool") },
    { "a.xml": doc("Something else altogether."), "b.xml": null },
    { "b.xml": LAMP.replace("wall", "plug") },
    { "b.xml": edited, "c.xml": LAMP },
  ];
  for (const [index, files] of commits.entries()) {
    const seconds = String(1_700_000_000 + index);
    [repo.env, hooked.env] = [{ GIT_COMMITTER_DATE: `${seconds} +0200` }, { SOURCE_DATE_EPOCH: seconds }];
    for (const each of [repo, hooked]) each.commit(files);
    const anonymous = (text) => text.replace(/tm:id="\w+"/, "").replace(/(version="1.0" (tm:)?date=)"\w+"/g, "$1");
    for (const file of repo.git("ls-files", "*.xml").split("\n"))
      expect(anonymous(await memory(repo, file)), `${index} ${file}`).toBe(anonymous(hooked.memory(file)));
    if (index === 2) await workflows.update(at(repo));
  }
  expect(await documentId(repo, "b.xml")).toBe(await documentId(repo, "a.xml", "HEAD~5"));
  expect(await documentId(repo, "a.xml")).not.toBe(await documentId(repo, "b.xml"));
  await expectAgreement(repo, "a.xml", "b.xml", "c.xml");
});

test("a merge and a squash give the same IDs, and a release branch keeps its own", async () => {
  const repo = start();
  await merge(repo, translate(await pack(repo)));
  repo.git("branch", "release");
  repo.git("switch", "-c", "topic");
  change(repo, "a.xml", "cold", "fresh");
  change(repo, "a.xml", "fresh", "clean");
  await workflows.update(at(repo));
  repo.git("switch", "main");
  change(repo, "a.xml", "dry", "cool");
  repo.git("branch", "squashed");
  repo.git("merge", "topic");
  const merged = await units(repo, "a.xml");
  expect(merged[0]).toMatchObject({ id: "u1.3", version: "3.0", history: ["u1.1"] });
  repo.git("switch", "squashed");
  repo.git("merge", "--squash", "topic");
  repo.commit();
  expect(await units(repo, "a.xml")).toEqual(merged);
  await merge(repo, translate(await pack(repo)));
  await expectAgreement(repo, "a.xml");
  repo.git("switch", "release");
  expect(shout(await exported(repo, "a.xml"))).toBe(await exported(repo, "a.xml"));
  expect(await exported(repo, "a.xml")).toContain("USE COLD WATER.");
});

test("a commit with malformed XML or settings is passed over, as if the hook had stopped it", async () => {
  const repo = start();
  const before = await ids(repo, "a.xml");
  repo.commit({ "a.xml": KETTLE.replace("</doc>", ""), "new.xml": "<doc>" });
  await expect(workflows.status(at(repo))).rejects.toThrow(/^a\.xml:\d+/);
  expect(await ids(repo, "b.xml")).toHaveProperty(["Turn the lamp on at the wall."], "u1.1");
  repo.commit({ ".xmltmrc": "{", "b.xml": LAMP.replace("wall", "plug") });
  repo.commit({ ".xmltmrc": JSON.stringify(CONFIG), "a.xml": KETTLE.replace("cold", "fresh"), "new.xml": doc("New.") });
  const { "Use cold water.": _, ...kept } = before;
  expect(await ids(repo, "a.xml")).toEqual({ ...kept, "Use fresh water.": "u1.3" });
  expect((await units(repo, "b.xml"))[0]).toMatchObject({ id: "u1.2", version: "2.0", history: ["u1.1"] });
  await expectAgreement(repo, "a.xml", "b.xml", "new.xml");
});

test.each([
  ["a configured rules file", { its: ["r.its"] }, ""],
  [
    "a linked rules file",
    {},
    '<its:rules xmlns:its="http://www.w3.org/2005/11/its" xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="r.its" version="2.0"/>',
  ],
])("a change to %s cuts documents anew at its commit", async (_, settings, link) => {
  const text = `<doc>${link}<p>Press <b>Start</b> now.</p><p>Wait here.</p></doc>`;
  const repo = start({ "a.xml": text, "b.xml": LAMP, "r.its": rule("i") }, settings);
  await workflows.update(at(repo));
  repo.commit({ "r.its": rule("b") });
  expect((await units(repo, "a.xml")).map(({ text }) => text)).toEqual(["Press", "Start", "now.", "Wait here."]);
  expect(await pack(repo, { range: "HEAD~..HEAD" })).toMatch(/^(?!.*b\.xml).*a\.xml/s);
  expect((await workflows.diff({ ...at(repo), range: "HEAD~" })).map(({ path }) => path)).toEqual(["a.xml"]);
  repo.commit({ "r.its": rule("i") });
  expect((await units(repo, "a.xml")).map(({ text, version }) => [text, version])).toEqual([
    ["Press Start now.", "3.0"],
    ["Wait here.", "1.0"],
  ]);
  await expectAgreement(repo, "a.xml", "b.xml");
});

test("changed settings apply from their commit on, and a document that is excluded for a while keeps its IDs", async () => {
  const repo = start();
  change(repo, "b.xml", "wall", "plug");
  const before = await memory(repo, "b.xml");
  repo.configure({ exclude: ["b.xml"], segmentation: "paragraph" });
  repo.commit();
  await workflows.update(at(repo));
  expect((await units(repo, "a.xml"))[0].text).toBe("Use cold water. Close the lid.");
  expect((await units(repo, "a.xml", "HEAD~"))[0].text).toBe("Use cold water.");
  repo.configure({ exclude: [] });
  repo.commit();
  expect(await memory(repo, "b.xml")).toBe(before);
  await expectAgreement(repo, "a.xml", "b.xml");
});

describe("checkpoints", () => {
  test("a second one adds only what changed, and two clones write the same files", async () => {
    const pages = Array.from({ length: 300 }, (_, i) => [`p${i}.xml`, doc(`This is page ${i}.`)]);
    const repo = start(Object.fromEntries(pages));
    expect((await workflows.update(at(repo))).checkpoint.commit).toBe(repo.git("rev-parse", "l10n"));
    expect((await workflows.update(at(repo))).checkpoint.commit).toBeNull();
    const first = checkpointFiles(repo);
    change(repo, "p7.xml", "is page", "is leaf");
    const other = repo.clone("--single-branch");
    await workflows.refresh(at(repo));
    // A manifest, a page and a memory.
    expect(repo.git("diff", "--name-status", "l10n~", "l10n").match(/^\w(?=\t.xmltm\/checkpoints)/gm)).toEqual([
      ..."AAA",
    ]);
    await workflows.update(at(other));
    expect(checkpointFiles(repo)).toEqual(expect.arrayContaining([...first, ...checkpointFiles(other)]));
  });

  test("one pins the IDs against a release with other rules, which every clone then cuts alike", async () => {
    const repo = start({ "a.xml": doc("Press <b>Start</b> now.", "Wait here.") });
    change(repo, "a.xml", "Wait", "Please wait");
    vi.resetModules();
    vi.doMock("../../src/project/installation.js", async (original) => {
      const real = await original();
      const extra = '<its:withinTextRule selector="//b" withinText="no"/></its:rules>';
      const readShipped = (path) =>
        real.readShipped(path).replace(path.endsWith("common.its") ? "</its:rules>" : "\0", extra);
      return { ...real, VERSION: "0.0.1", readShipped };
    });
    const earlier = (await import("../../src/index.js")).workflows;
    vi.doUnmock("../../src/project/installation.js");
    // Test files share their modules.
    vi.resetModules();
    const unpinned = await ids(repo, "a.xml");
    await workflows.status(at(repo));
    await earlier.update(at(repo));
    const out = scratch();
    await earlier.createPackage({ ...at(repo), out });
    const pinned = (await earlier.listUnits({ ...at(repo), file: "a.xml" })).at(-1);
    expect(pinned.id).not.toBe(unpinned["Please wait here."]);

    const recut = await units(repo, "a.xml");
    expect(recut.map(({ text }) => text)).toEqual(["Press Start now.", "Please wait here."]);
    expect(recut[1]).toEqual(pinned);
    const late = repo.clone();
    change(late, "a.xml", "<p>Press", "<p>Go first.</p><p>Press");
    expect((await units(late, "a.xml")).slice(1)).toEqual(recut);
    await workflows.update(at(repo));
    expect(checkpointFiles(repo).filter((path) => path.includes("/commits/"))).toHaveLength(2);
    expect(await units(repo.clone(), "a.xml")).toEqual(recut);
    await merge(repo, translate(repo.read(join(out, "de.xlf"))));
    expect(await exported(repo, "a.xml")).toBe(doc("PRESS <b>START</b> NOW.", "PLEASE WAIT HERE."));
  });

  test("a shallow clone gives the same IDs from one, and refuses without", async () => {
    const repo = start();
    change(repo, "a.xml", "cold", "fresh");
    await workflows.update(at(repo));
    change(repo, "a.xml", "dry", "cool");
    const shallow = (depth) => repo.clone("--depth", depth, "--no-single-branch");
    expect(await memory(shallow("2"), "a.xml")).toBe(await memory(repo, "a.xml"));
    const cut = shallow("1");
    await expect(workflows.status(at(cut))).rejects.toThrow(/lacks the history.*\n.*git fetch --unshallow/);
    await expect(workflows.listUnits({ ...at(cut), file: "a.xml" })).rejects.toThrow("lacks the history");
    expect((await workflows.doctor(at(cut))).find(({ subject }) => subject === "memory").state).toBe("problem");
    expect((await workflows.check(at(cut))).problems).toEqual([]);
    cut.env = { PATH: scratch() };
    expect(cut.tryCli("status").err).toContain("lacks the history");
    await workflows.update(at(repo));
    expect(await memory(shallow("1"), "a.xml")).toBe(await memory(repo, "a.xml"));
  });

  test("those of two clones are both read, and both survive the join", async () => {
    const repo = start();
    await workflows.update(at(repo));
    change(repo, "a.xml", "cold", "fresh");
    const other = repo.clone();
    await workflows.update(at(other));
    change(repo, "b.xml", "wall", "plug");
    await workflows.update(at(repo));
    const files = [...checkpointFiles(repo), ...checkpointFiles(other)];
    other.git("pull");
    expect((await workflows.doctor(at(other))).find(({ subject }) => subject === "memory").message).toContain(
      "has a checkpoint",
    );
    await workflows.refresh(at(other));
    expect(checkpointFiles(other)).toEqual([...new Set(files)].sort());
    other.git("push", "origin", "l10n");
    await expectAgreement(repo, "a.xml", "b.xml");
  });

  test("they work in a SHA-256 repository", async () => {
    const repo = start(undefined, {}, "--object-format=sha256");
    await merge(repo, translate(await pack(repo)));
    change(repo, "a.xml", "cold", "fresh");
    await expectAgreement(repo, "a.xml", "b.xml");
  });
});

test("a cache that is damaged in any one file gives the same result, and it stays bounded", async () => {
  const repo = start();
  change(repo, "a.xml", "cold", "fresh");
  await workflows.status(at(repo));
  change(repo, "a.xml", "dry", "cool");
  const expected = [await memory(repo.clone(), "a.xml"), await memory(repo.clone(), "b.xml")];
  const saved = scratch();
  fs.cpSync(cacheOf(repo), saved, { recursive: true });
  const files = () => fs.readdirSync(cacheOf(repo), { recursive: true }).filter((name) => /[0-9a-f]{40}$/.test(name));
  expect(files().length).toBeGreaterThan(4);
  for (const name of files()) {
    fs.rmSync(cacheOf(repo), { recursive: true });
    fs.cpSync(saved, cacheOf(repo), { recursive: true });
    fs.writeFileSync(join(cacheOf(repo), name), repo.read(join(cacheOf(repo), name)).replace(/\d/, "x"));
    expect([await memory(repo, "a.xml"), await memory(repo, "b.xml")], name).toEqual(expected);
  }
  for (let round = 0; round < 20; round++) {
    change(repo, "a.xml", "lid", "lid 1");
    await workflows.status(at(repo));
  }
  expect(files().length).toBeLessThan(16 * 4);
});

test("log, diff and units read through checkpoints and renames, also without the git program", async () => {
  const repo = start();
  await merge(repo, translate(await pack(repo)));
  change(repo, "a.xml", "cold", "colder");
  repo.git("mv", "a.xml", "c.xml");
  repo.commit();
  await workflows.update(at(repo));
  change(repo, "c.xml", "colder", "coldest");
  const life = await workflows.log({ ...at(repo), file: "c.xml", id: "u1.1" });
  expect(life.map(({ id, commit, current, translations }) => [id, commit, current, translations.de])).toEqual([
    ["u1.4", repo.git("rev-parse", "HEAD"), true, undefined],
    ["u1.3", repo.git("rev-parse", "HEAD~2"), false, undefined],
    ["u1.1", repo.git("rev-parse", "HEAD~3"), false, "USE COLD WATER."],
  ]);
  expect(await workflows.diff({ ...at(repo), range: "HEAD~3" })).toMatchObject([
    { path: "c.xml", renamedFrom: "a.xml", changes: [{ change: "changed", id: "u1.4", previous: { id: "u1.1" } }] },
  ]);
  expect(await pack(repo, { range: "HEAD~2..HEAD~" })).toBe("");

  const clone = repo.clone();
  clone.env = { PATH: scratch() };
  expect(clone.cli("units", "c.xml", "--memory")).toBe(await memory(repo, "c.xml"));
  const withoutZone = (list) => list.map((each) => ({ ...each, date: Date.parse(each.date) }));
  expect(withoutZone(clone.json("log", "c.xml", "u1.1"))).toEqual(withoutZone(life));
  expect(clone.json("diff", "HEAD~3")).toEqual(await workflows.diff({ ...at(repo), range: "HEAD~3" }));
  expect(clone.json("status")).toEqual(await workflows.status(at(repo)));

  repo.edit("c.xml", "dry", "cool");
  const [{ changes }] = await workflows.diff(at(repo));
  repo.commit();
  expect(changes.map(({ id }) => id)).toEqual([(await ids(repo, "c.xml"))["Keep it in a cool place."]]);
});

describe("switching", () => {
  const switchTo = async (repo, storage) => {
    repo.configure({ storage });
    await workflows.update(at(repo));
    repo.git("commit", "-m", "Switch");
  };

  test.each(["embedded", "sidecar"])("from %s and back keeps every ID and translation", async (storage) => {
    const repo = Repo.create({ "a.xml": KETTLE, "b.xml": LAMP }, { storage });
    change(repo, "a.xml", "cold", "fresh");
    change(repo, "a.xml", "dry", "cool");
    repo.git("revert", "HEAD");
    await merge(repo, translate(await pack(repo)));
    const before = [await units(repo, "a.xml"), repo.documentId("a.xml"), await exported(repo, "a.xml")];

    await switchTo(repo, "branch");
    expect(repo.git("ls-files")).toBe(".xmltmrc\na.xml\nb.xml");
    expect(repo.read("b.xml")).toBe(LAMP);
    expect(repo.read(".git/config")).not.toContain("driver");
    expect([await units(repo, "a.xml"), await documentId(repo, "a.xml"), await exported(repo, "a.xml")]).toEqual(
      before,
    );
    expect(await pack(repo, { range: "HEAD~..HEAD" })).toBe("");
    await expect(units(repo.clone("--depth", "2"), "a.xml")).rejects.toThrow("lacks the history");
    // The reverted commit gave out u3.2 and version 3.
    change(repo, "a.xml", "dry", "warm");
    expect((await units(repo, "a.xml")).at(-1)).toMatchObject({ id: "u3.3", version: "4.0" });
    await merge(repo, translate(await pack(repo)));
    await expectAgreement(repo, "a.xml", "b.xml");

    const replayed = await memory(repo, "a.xml");
    await switchTo(repo, storage);
    expect(repo.memory("a.xml")).toBe(replayed);
    expect(repo.read(".git/config")).toContain("driver");
    expect((await workflows.check(at(repo))).problems).toEqual([]);
    expect([await pack(repo), await pack(repo, { range: "HEAD~..HEAD" })]).toEqual(["", ""]);
    const life = await workflows.log({ ...at(repo), file: "a.xml", id: "u3.3" });
    expect(life.map(({ id, subject }) => `${id} ${subject}`)).toEqual(["u3.3 Change", "u3.1 Change"]);
  });

  test("a commit that changes only the setting keeps them too, either way", async () => {
    const repo = start(undefined, { storage: "embedded" });
    await switchTo(repo, "embedded");
    const before = await memory(repo, "a.xml");
    for (const storage of ["branch", "sidecar"]) {
      repo.configure({ storage });
      repo.commit();
      expect(await memory(repo, "a.xml")).toBe(before);
      if (storage === "sidecar") continue;
      expect((await workflows.check(at(repo))).problems.map(({ kind }) => kind)).toEqual(["misplaced", "misplaced"]);
      await switchTo(repo, "branch");
    }
    repo.commit({ "b.xml": LAMP.replace("wall", "plug") });
    await switchTo(repo, "sidecar");
    expect(repo.memory("a.xml")).toBe(before);
  });

  test("a revert of the switch to branch does not give its IDs out again", async () => {
    const repo = Repo.create({ "a.xml": KETTLE }, { storage: "sidecar" });
    await switchTo(repo, "branch");
    change(repo, "a.xml", "dry", "cool");
    change(repo, "a.xml", "cool", "warm");
    const before = await units(repo, "a.xml");
    repo.git("revert", "HEAD~2");
    expect(await units(repo, "a.xml")).toEqual(before);
    await switchTo(repo, "sidecar");
    expect(await units(repo, "a.xml")).toEqual(before);
  });

  test("a document that is deleted before a switch from branch, and restored after it, keeps its IDs", async () => {
    const repo = start();
    change(repo, "a.xml", "dry", "cool");
    const [before, text] = [await memory(repo, "a.xml"), repo.read("a.xml")];
    repo.git("rm", "a.xml");
    repo.commit();
    await switchTo(repo, "sidecar");
    repo.git("mv", "b.xml", "c.xml");
    await switchTo(repo, "sidecar");
    repo.write({ "a.xml": text, "b.xml": doc("Quite another page.") });
    repo.git("add", ".");
    await switchTo(repo, "sidecar");
    expect(repo.memory("a.xml")).toBe(before);
    expect(repo.documentId("b.xml")).not.toBe(repo.documentId("c.xml"));
  });

  test("markup that documents had before the tool was set up gives them their IDs", async () => {
    const annotated = Repo.create({ "a.xml": KETTLE });
    change(annotated, "a.xml", "cold", "fresh");
    const repo = new Repo();
    repo.git("init");
    repo.commit({ "a.xml": annotated.read("a.xml") });
    repo.write({ ".xmltmrc": JSON.stringify(CONFIG) });
    await switchTo(repo, "branch");
    expect(new Document(repo.bytes("a.xml")).isAnnotated).toBe(false);
    expect(await memory(repo, "a.xml")).toBe(annotated.read("a.xml"));
  });
});

test("where two branches gave one ID to equal texts, a translation stays with its key", async () => {
  const page = (...keys) => `<doc><p>Read this.</p>${keys.map((key) => `<p id="${key}">Open</p>`).join("")}</doc>`;
  const repo = start({ "a.xml": page() });
  repo.git("switch", "-c", "topic");
  repo.commit({ "a.xml": page("door") });
  await merge(repo, translate(await pack(repo)));
  repo.git("switch", "main");
  repo.commit({ "a.xml": page("file") });
  repo.commit({ "a.xml": page("file", "door") });
  await workflows.refresh(at(repo));
  expect(await exported(repo, "a.xml")).toContain('<p id="file">Open</p><p id="door">OPEN</p>');
});

describe("a package merges to the right sentences", () => {
  test("when it was made before the settings were committed", async () => {
    const repo = new Repo();
    repo.git("init");
    repo.commit({ "a.xml": KETTLE });
    repo.write({ ".xmltmrc": JSON.stringify(CONFIG) });
    const xliff = await pack(repo);
    repo.commit({ "a.xml": KETTLE.replace("<p>Use", "<p>First.</p><p>Use") });
    await merge(repo, translate(xliff));
    expect(await exported(repo, "a.xml")).toBe(shout(KETTLE).replace("<p>USE", "<p>First.</p><p>USE"));
  });

  // The branch numbers the lower "Open." first, and the squash the upper one.
  test.each(["before", "after"])("when it is merged %s its branch is squashed and deleted", async (when) => {
    const repo = start({ "a.xml": doc("The door.", "The shop.", "The end.") });
    repo.git("switch", "-c", "topic");
    repo.commit({ "a.xml": doc("The door.", "The shop.", "Open.", "The end."), "new.xml": doc("Draft.") });
    repo.commit({ "a.xml": doc("The door.", "Open.", "The shop.", "Open.", "The end."), "new.xml": LAMP });
    const sent = await pack(repo);
    const [upper, lower] = unitsOf(sent).filter(({ source }) => source === "Open.");
    const words = (source, id) =>
      source === "Open." ? { [upper.id]: "Öffnen.", [lower.id]: "Geöffnet." }[id] : shout(source);
    if (when === "before") await merge(repo, translate(sent, words));
    repo.git("switch", "main");
    repo.git("merge", "--squash", "topic");
    repo.commit();
    repo.git("branch", "-D", "topic");
    const clone = repo.clone();
    expect((await units(clone, "a.xml"))[1].id).toBe(lower.id);
    if (when === "after") await merge(clone, translate(sent, words));
    expect(await exported(clone, "a.xml")).toBe(doc("THE DOOR.", "Öffnen.", "THE SHOP.", "Geöffnet.", "THE END."));
    expect(await exported(clone, "new.xml")).toBe(shout(LAMP));
  });

  test("when a draft of it was stored, and has been renumbered since", async () => {
    const repo = start({ "a.xml": doc("The door.") });
    repo.commit({ "a.xml": doc("The door.", "Shut it.") });
    repo.commit({ "a.xml": doc("The door.", "Shut it now.") });
    const sent = await pack(repo);
    await merge(
      repo,
      translate(sent, () => "Entwurf.", 'state="needs-review-translation"'),
    );
    repo.git("reset", "--soft", "HEAD~2");
    repo.commit();
    const clone = repo.clone();
    await workflows.refresh(at(clone));
    await merge(clone, translate(sent));
    expect(await exported(clone, "a.xml")).toBe(doc("THE DOOR.", "SHUT IT NOW."));
    expect(await pack(clone)).toBe("");
  });

  test("when its only document was renamed on a branch that was then force-pushed", async () => {
    const repo = start({ "a.xml": KETTLE });
    repo.commit({ "draft.xml": LAMP });
    repo.commit({ "draft.xml": null, "lamp.xml": LAMP });
    const sent = await pack(repo, { range: "HEAD~2..HEAD" });
    repo.git("reset", "--soft", "HEAD~2");
    repo.commit();
    const clone = repo.clone();
    await merge(clone, translate(sent));
    expect(await exported(clone, "lamp.xml")).toBe(shout(LAMP));
  });

  test("and one from another repository with the same paths is refused", async () => {
    const foreign = translate(await pack(start({ "a.xml": LAMP })));
    await expect(merge(start({ "a.xml": KETTLE }), foreign)).rejects.toThrow("comes from another repository");
  });
});
