import { expect, test } from "vitest";
import { workflows } from "../../src/index.js";
import { doc, Repo } from "../support/repo.js";
import { inTurn, manage } from "../support/team.js";
import { outcomesOf, translate, unitsOf } from "../support/translator.js";

const create = (files) => Repo.create(files, { storage: "sidecar" });

test("a sentence has its own wording in each release, whichever is checked out or refreshed", async () => {
  const repo = create({ "a.xml": doc("Take the cup.", "Rinse it."), "old.xml": doc("Old.") });
  const manager = manage(repo);
  repo.git("branch", "v1");
  const forV1 = await manager.package();
  repo.commit({ "a.xml": null, "old.xml": null, "moved.xml": doc("Take the pot.", "Rinse it.") });
  await manager.round(inTurn("Nimm den Topf.", "Spül ihn."));
  await manager.merge(translate(forV1, inTurn("Nimm die Tasse.", "Spül sie.", "Alt.")));
  for (const revision of ["v1", "main", "v1"]) {
    await manager.refresh({ revision });
    expect([await manager.percent("v1"), await manager.percent("main")]).toEqual([100, 100]);
    expect([await manager.exported("a.xml", "v1"), await manager.exported("moved.xml")]).toEqual([
      doc("Nimm die Tasse.", "Spül sie."),
      doc("Nimm den Topf.", "Spül ihn."),
    ]);
  }
  repo.review("de/a.xml", "Spül sie.", "Spüle sie.");
  await manager.refresh();
  expect([await manager.exported("a.xml", "v1"), await manager.exported("moved.xml")]).toEqual([
    doc("Nimm die Tasse.", "Spüle sie."),
    doc("Nimm den Topf.", "Spül ihn."),
  ]);
});

test("a replaced wording is listed, does not come back, and can be forced", async () => {
  const repo = create({ "a.xml": doc("Never open it.") });
  const manager = manage(repo);
  const xliff = await manager.package();
  const [wrong, right] = ["Immer öffnen.", "Nie öffnen."].map((wording) => translate(xliff, inTurn(wording)));
  await manager.merge(wrong);
  expect(await manager.merge(right, { strict: true })).toMatchObject({ commit: null, clean: false });
  expect((await manager.merge(right)).findings).toMatchObject([
    { level: "warning", check: "conflict", message: expect.stringMatching(/Immer öffnen.*Nie öffnen/) },
  ]);
  expect(await manager.merge(wrong)).toMatchObject({ commit: null, clean: false });
  expect(await manager.exported("a.xml")).toBe(doc("Nie öffnen."));
  const { out, err, code } = repo.tryCli("merge", repo.save(wrong), "--force", "--strict");
  expect([code, out, err]).toEqual([
    0,
    expect.stringContaining("1 translated"),
    expect.stringContaining('"Nie öffnen." is replaced by "Immer öffnen."'),
  ]);
});

test("a machine's draft shows as one in status, log, the report and the next package, until a person confirms it", async () => {
  const repo = create({ "a.xml": doc("Drain the tank.") });
  const manager = manage(repo);
  await manager.merge(
    translate(await manager.package(), inTurn("Roh."), 'state="translated" state-qualifier="mt-suggestion"'),
  );
  expect(repo.cli("status")).toMatch(/de +machine +0 +3/);
  expect(repo.cli("log", "a.xml", "u1.1")).toContain("de: Roh.  (machine, draft)");
  await workflows.report({ cwd: repo.root, out: "report.html" });
  expect(repo.read("report.html")).toContain('"Roh.","machine, draft"');
  const xliff = await manager.package();
  expect(unitsOf(xliff)[0].rest).toMatch(
    /needs-review-translation" state-qualifier="mt-suggestion">Roh.*machine, draft/s,
  );
  expect(outcomesOf(await manager.merge(xliff))).toEqual({ unchanged: 1 });
  expect((await manager.merge(xliff, { acceptUnchanged: true })).commit).toBe(null);
  await manager.merge(xliff.replace("needs-review-translation", "translated"));
  expect((await manager.status()).languages[0]).toMatchObject({
    percent: 100,
    origins: { translator: { confirmed: { words: 3 } } },
  });
});

test("with paragraph context, an edit sends only the next sentence of its own paragraph to review", async () => {
  const repo = create({ "a.xml": doc("Wait five minutes. Then look.", "Take the cup.", "Rinse it.") });
  const manager = manage(repo);
  await manager.round();
  repo.commit({ "a.xml": doc("Wait nine minutes. Then look.", "Take the pot.", "Rinse it.") });
  const kinds = async () => unitsOf(await manager.package()).map(({ kind }) => kind);
  expect(await kinds()).toEqual(["fuzzy", "leveraged", "fuzzy", "leveraged"]);
  repo.configure({ context: "paragraph" });
  expect(await kinds()).toEqual(["fuzzy", "leveraged", "fuzzy", "exact"]);
});

test("a leveraged sentence that repeats is counted and reviewed once", async () => {
  const repo = create({ "a.xml": doc("Click OK.") });
  const manager = manage(repo);
  await manager.round(inTurn("Klick OK."));
  repo.commit({ "b.xml": doc("Click OK."), "c.xml": doc("Click OK.") });
  const { toReview, analysis } = (await workflows.createPackage({ cwd: repo.root })).languages[0];
  expect([toReview.units, analysis.repetition.units]).toEqual([1, 1]);
  const xliff = await manager.package();
  expect(outcomesOf(await manager.merge(xliff, { dryRun: true }))).toEqual({ unconfirmed: 2 });
  expect(outcomesOf(await manager.merge(xliff.replace("Klick OK.", "Drück OK.")))).toEqual({
    translated: 1,
    repetition: 1,
  });
  expect([await manager.exported("c.xml"), await manager.percent()]).toEqual([doc("Drück OK."), 100]);
});

test("keep carries translations across typos, and refuses a changed number, name or link", async () => {
  const topic = (...texts) =>
    `<topic><title>T</title><body>${texts.map((text) => `<p>${text}</p>`).join("\n")}</body></topic>`;
  const link = (file) => `Please see <xref href="${file}">the notes</xref>`;
  const repo = create({
    "a.xml": topic(
      "Opne the <b>lid</b> now. Then look.",
      "Teh",
      "Wait 1.5 minutes here.",
      "Go on.",
      "Run <codeph>make</codeph> again now.",
      `${link("a")}.`,
    ),
  });
  const manager = manage(repo);
  await manager.round();
  repo.commit({
    "a.xml": topic(
      "Open the lid now. Then look.",
      "Teh",
      "Wait 15 minutes here.",
      "Go on.",
      "Run <codeph>cmake</codeph> again now.",
      `${link("b")}!`,
    ),
  });
  expect(await manager.keep("HEAD~", { dryRun: true })).toMatchObject({ commit: null });
  expect(repo.cli("keep", "HEAD~..HEAD").match(/kept for de|refused: .*/g)).toEqual([
    "kept for de",
    "refused: a number changed",
    "refused: protected text changed",
    "refused: a link or another required code changed",
  ]);
  expect(
    unitsOf(await manager.package())
      .map(({ kind }) => kind)
      .join(),
  ).toBe("exact,exact,exact,exact,fuzzy,leveraged,leveraged,fuzzy");
  expect(await manager.exported("a.xml")).toContain("<p>OPNE THE LID NOW. THEN LOOK.</p>");
  expect([(await manager.keep("HEAD~")).commit, await manager.percent("HEAD~")]).toEqual([null, 100]);
});

test("keep gives a translation the formatting that took another's place", async () => {
  const page = (word) => `<topic id="t"><title>Birds</title><body><p>It sings ${word} songs today.</p></body></topic>`;
  const repo = create({ "a.xml": page("<b>lowd</b>") });
  const manager = manage(repo);
  await manager.round();
  repo.commit({ "a.xml": page("<i>loud</i>") });
  await manager.keep("HEAD~");
  expect(await manager.exported("a.xml")).toContain("IT SINGS <i>LOWD</i> SONGS TODAY.");
});

test("a sentence that is confirmed empty does not empty its repetitions", async () => {
  const manager = manage(create({ "a.xml": doc("Unplug it first."), "b.xml": doc("Unplug it first.") }));
  expect(outcomesOf(await manager.round(inTurn("")))).toEqual({ translated: 1, untranslated: 1 });
});
