import { expect, test } from "vitest";
import { ALL_STORAGES, doc, Repo } from "../support/repo.js";
import { inTurn, manage, strings } from "../support/team.js";
import { outcomesOf, translate, unitsOf } from "../support/translator.js";

const kinds = async (manager) => unitsOf(await manager.package()).map(({ kind }) => kind);

test.each(ALL_STORAGES)("with %s storage, equal strings keep their translations by key", async (storage) => {
  const repo = Repo.create({ "s.xml": strings({ verb: "Open", state: "Open", pay: "Pay" }) }, { storage });
  const manager = manage(repo);
  const xliff = await manager.package();
  expect(xliff.match(/resname="\w+"/g).join()).toBe('resname="verb",resname="state",resname="pay"');
  expect((await manager.merge(translate(xliff, inTurn("Öffnen", "Offen", "Zahlen")))).findings).toEqual([]);

  repo.commit({ "s.xml": strings({ pay: "Pay", state: "Open", verb: "Open" }) });
  expect(await manager.exported("s.xml")).toBe(strings({ pay: "Zahlen", state: "Offen", verb: "Öffnen" }));
  repo.commit({ "s.xml": strings({ verb: "Open" }) });
  expect([await manager.exported("s.xml"), await manager.percent()]).toEqual([strings({ verb: "Öffnen" }), 100]);
  repo.commit({ "s.xml": strings({ door: "Open" }) });
  expect([await manager.exported("s.xml"), await kinds(manager)]).toEqual([strings({ door: "Open" }), ["fuzzy"]]);
});

test("a string that is left empty is not filled from another key, but gets its translation as a suggestion", async () => {
  const manager = manage(Repo.create({ "s.xml": strings({ verb: "Open", state: "Open" }) }));
  expect(outcomesOf(await manager.round(inTurn("Öffnen")))).toEqual({ translated: 1, untranslated: 1 });
  expect(unitsOf(await manager.package())[1]).toMatchObject({
    target: undefined,
    rest: expect.stringContaining("Öffnen"),
  });
});

test("a late return for a deleted string does not land on its twin", async () => {
  const repo = Repo.create({ "s.xml": strings({ verb: "Open" }) }, { storage: "sidecar" });
  const manager = manage(repo);
  const xliff = translate(await manager.package(), inTurn("Öffnen"));
  repo.commit({ "s.xml": strings({ state: "Open" }) });
  expect([outcomesOf(await manager.merge(xliff)), await manager.percent()]).toEqual([{ kept: 1 }, 0]);
});

test.each([
  ["differ", ["Titel", "Öffnen", "Offen", "Offen", "Ende"], ["exact", "leveraged", "leveraged", "exact"]],
  ["agree", ["Titel", "Offen", "Offen", "Offen", "Ende"], []],
])("when one of three twins with no key goes and their translations %s", async (_, wordings, expected) => {
  const repo = Repo.create({ "a.xml": doc("Title", "Open", "Open", "Open", "End") }, { storage: "sidecar" });
  const manager = manage(repo);
  await manager.round(inTurn(...wordings));
  repo.commit({ "a.xml": doc("Title", "Open", "Open", "End") });
  expect(await kinds(manager)).toEqual(expected);
  await manager.refresh();
  expect(await kinds(manager)).toEqual(expected);
  if (expected.length > 0) await manager.round(inTurn("Offen", "Öffnen"));
  expect([await manager.percent(), await manager.percent("HEAD~")]).toEqual([100, 100]);
});

test("twins that their neighbours tell apart stay finished", async () => {
  const repo = Repo.create(
    { "a.xml": doc("The door.", "Open", "Next.", "The file.", "Open", "End.") },
    { storage: "sidecar" },
  );
  const manager = manage(repo);
  await manager.round(inTurn("Tür.", "Offen", "Weiter.", "Datei.", "Öffnen", "Ende."));
  repo.commit({ "a.xml": doc("The door.", "Open", "Next.") });
  expect([await manager.exported("a.xml"), await manager.percent()]).toEqual([doc("Tür.", "Offen", "Weiter."), 100]);
});

test("text that becomes untranslatable is exported as the source, also from a package that was out", async () => {
  const repo = Repo.create({ "a.xml": doc("Power Boost", "Turbo Wash") }, { storage: "sidecar" });
  const manager = manage(repo);
  const xliff = await manager.package();
  await manager.merge(translate(xliff, inTurn("Kraftschub")));
  const locked = doc("Power Boost", "Turbo Wash").replaceAll("<p>", '<p translate="no">');
  repo.commit({ "a.xml": locked });
  await manager.merge(translate(xliff, inTurn(undefined, "Turbowäsche")));
  await manager.refresh();
  expect([await manager.exported("a.xml"), await manager.exported("a.xml", "HEAD~")]).toEqual([
    locked,
    doc("Kraftschub", "Turbowäsche"),
  ]);
});

test("in an unknown vocabulary no element is taken to be invisible by its name", async () => {
  const text = (limit) =>
    doc(`Never heat the tank above <remark translate="no">${limit} C</remark> while it is sealed.`);
  const repo = Repo.create({ "a.xml": text(40) }, { storage: "sidecar" });
  const manager = manage(repo);
  await manager.round(inTurn('Nie über <x id="1"/> erhitzen.'));
  repo.commit({ "a.xml": text(45) });
  await manager.refresh();
  expect([await manager.exported("a.xml"), await manager.percent()]).toEqual([text(45), 0]);
});
