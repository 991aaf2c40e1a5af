import { describe, expect, test } from "vitest";
import { ALL_STORAGES, Repo, scratch } from "../support/repo.js";
import { translate, unitsOf } from "../support/translator.js";

const entities = (...values) => values.map((value, index) => `<!ENTITY e${index} "${value}">\n\n`).join("");
const LID = "<para>The lid gets hot.</para>";
const page = (value) =>
  `<!DOCTYPE doc [\n<!ENTITY tip "${value}">\n]>\n<doc>\n<p>Fill the tank.</p>\n<p>&tip;</p>\n</doc>\n`;

describe.each(ALL_STORAGES)("with %s storage", (storage) => {
  test("entities go round the loop, through a merge and a rename, and their files are never rewritten", () => {
    const files = { "text.ent": entities(LID, "Mind the steam.", "Dry the base."), "a.xml": page("Use soft water.") };
    const before = (repo) => repo.write({ ".xmltmrc": '{"include":["*.xml"],"internalEntities":true}' });
    const repo = Repo.create(files, { storage, include: ["*.xml", "*.ent"], before });
    for (const [name, text] of Object.entries(files)) expect(repo.blob(`HEAD:${name}`).toString()).toBe(text);
    repo.merge(translate(repo.package()));

    repo.git("switch", "-c", "topic");
    repo.commit({ "text.ent": entities(LID, "Mind the steam.", "Dry the cord.") });
    repo.git("switch", "-");
    repo.commit({ "text.ent": entities("<para>The lid gets warm.</para>", "Mind the steam.", "Dry the base.") });
    repo.git("merge", "topic", "-m", "Merge");
    expect(repo.read("text.ent")).toBe(entities("<para>The lid gets warm.</para>", "Mind the steam.", "Dry the cord."));
    expect(repo.problems()).toEqual([]);
    repo.git("mv", "text.ent", "words.ent");
    repo.commit();
    expect(repo.status()).toBe("");

    const xliff = repo.package();
    const open = unitsOf(xliff).filter(({ attributes }) => !attributes.includes('translate="no"'));
    expect(open.map(({ source }) => source)).toEqual(["The lid gets warm.", "Dry the cord."]);
    repo.merge(translate(xliff));
    const out = new Repo(scratch());
    repo.cli("export", "--lang", "de", "--out", out.root);
    expect(out.read("words.ent")).toBe(entities("<para>THE LID GETS WARM.</para>", "MIND THE STEAM.", "DRY THE CORD."));
    expect(out.read("a.xml")).toBe(page("USE SOFT WATER.").replace("Fill the tank", "FILL THE TANK"));
  });
});

test("embedded memory moves beside a document while it declares text, and keeps its IDs", () => {
  const bare = "<doc>\n<p>Fill the tank.</p>\n</doc>\n";
  const repo = Repo.create({ "a.xml": bare });
  const id = repo.documentId("a.xml");
  repo.configure({ internalEntities: true });
  repo.commit({ "a.xml": `<!DOCTYPE doc [<!ENTITY tip "Use soft water.">]>\n${repo.read("a.xml")}` });
  expect(repo.read("a.xml")).toBe(`<!DOCTYPE doc [<!ENTITY tip "Use soft water.">]>\n${bare}`);
  expect(repo.ids("a.xml")).toEqual({ "Fill the tank.": "u1.1", "Use soft water.": "u2.1" });
  repo.commit({ "a.xml": bare });
  expect(repo.read("a.xml")).toContain(`tm:id="${id}"`);
  expect(repo.exists(".xmltm/memory/a.xml.tm")).toBe(false);
  expect(repo.problems()).toEqual([]);
});

test("align pairs entities by name, in any order", () => {
  const repo = Repo.create({ "text.ent": entities(LID, "Open", "Open") }, { include: "*.ent" });
  const german = entities("<para>Der Deckel wird heiß.</para>", "Öffnen", "Geöffnet");
  const folder = new Repo(scratch());
  folder.write({ "text.ent": german.split("\n").reverse().join("\n") });
  repo.cli("align", "--lang", "de", folder.root);
  expect(repo.exported("text.ent")).toBe(german);
});
