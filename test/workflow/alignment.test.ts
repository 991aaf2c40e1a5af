import { beforeAll, describe, expect, test } from "vitest";
import { workflows } from "../../src/index.js";
import { adoptAll, exportOf, folderWith } from "../support/adopted.js";
import { doc, Repo } from "../support/repo.js";
import { unitsOf } from "../support/translator.js";

const book = (inside) => `<article xmlns="http://docbook.org/ns/docbook">${inside}</article>`;
const paras = (...texts) => texts.map((text) => `<para>${text}</para>`).join("");
const strings = (values) =>
  `<resources>${Object.entries(values)
    .map(([name, text]) => `<string name="${name}">${text}</string>`)
    .join("")}</resources>`;
const terms = (...rows) => `<dl>${rows.map(([term, text]) => `<e><t>${term}</t><d>${text}</d></e>`).join("")}</dl>`;
const cells = (...texts) => `<row>${texts.map((text) => `<entry>${text}</entry>`).join("")}</row>`;
const table = (columns, ...rows) =>
  book(
    `<informaltable><tgroup>${"<colspec/>".repeat(columns)}<tbody>${rows.join("")}</tbody></tgroup></informaltable>`,
  );
const steps = (...texts) => `<ol>${texts.map((text) => `<li>${text}</li>`).join("")}</ol>`;
const array = (...items) =>
  `<resources><string-array name="a">${items.map((text) => `<item>${text}</item>`).join("")}</string-array></resources>`;
const notes = (...rows) =>
  `<concept id="c"><conbody>${rows.map(([type, text]) => `<note type="${type}">${text}</note>`).join("")}</conbody></concept>`;
const map = (...rows) =>
  `<map>${rows.map(([href, title]) => `<topicref href="https://example.org/${href}" navtitle="${title}"/>`).join("")}</map>`;
const figures = (...rows) =>
  book(rows.map(([file, title]) => `<figure><title>${title}</title><graphic fileref="${file}"/></figure>`).join(""));

/** Unless a row says otherwise, the export is the translated file, and nothing is in doubt, open or left out. */
const GERMAN = [
  {
    name: "sections pair by ID, whatever their element, level or order",
    source: book(
      `<section xml:id="oil"><title>Oiling</title><section xml:id="chain"><title>The chain</title></section></section><section xml:id="store"><title>Storage</title></section>`,
    ),
    translated: book(
      `<appendix xml:id="store"><title>Lagerung</title></appendix><sect1 xml:id="oil"><title>Ölen</title></sect1><sect1 xml:id="chain"><title>Die Kette</title></sect1>`,
    ),
    exported: book(
      `<section xml:id="oil"><title>Ölen</title><section xml:id="chain"><title>Die Kette</title></section></section><section xml:id="store"><title>Lagerung</title></section>`,
    ),
  },
  {
    name: "a section with another ID is another section",
    source: book(
      `<section xml:id="s1"><title>Brakes</title></section><section xml:id="new"><title>Lights</title></section>`,
    ),
    translated: book(
      `<section xml:id="s1"><title>Bremsen</title></section><section xml:id="old"><title>Klingel</title></section>`,
    ),
    exported: book(
      `<section xml:id="s1"><title>Bremsen</title></section><section xml:id="new"><title>Lights</title></section>`,
    ),
    open: 1,
    leftOut: ["Klingel"],
  },
  {
    name: "where all IDs were translated, the source's stay, and links follow them",
    source: book(
      `<section xml:id="gears"><title>Gears</title>${paras('Read <xref linkend="gears"/> again.')}</section>`,
    ),
    translated: book(
      `<section xml:id="gaenge"><title>Gänge</title>${paras('Lesen Sie <xref linkend="gaenge"/> erneut.')}</section>`,
    ),
    exported: book(
      `<section xml:id="gears"><title>Gänge</title>${paras('Lesen Sie <xref linkend="gears"/> erneut.')}</section>`,
    ),
    drafts: 1,
    leftOut: ['<section xml:id="gaenge">', '<xref linkend="gaenge"/>'],
  },
  {
    name: "a shared tag name does not prove a pair",
    source: doc("Press <b>Start</b> to ride off.", "Press <b>Stop</b> to come home."),
    translated: doc("Drücken Sie <b>Halt</b> daheim."),
    exported: expect.stringContaining("Halt"),
    drafts: 1,
    open: 1,
  },
  {
    name: "a number or a link does",
    source: doc("Pump the tyre to 4 bar.", "This came later.", 'See <a href="#v">valves</a>.'),
    translated: doc("Pumpen Sie den Reifen auf 4 bar.", 'Siehe <a href="#v">Ventile</a>.'),
    exported: doc("Pumpen Sie den Reifen auf 4 bar.", "This came later.", 'Siehe <a href="#v">Ventile</a>.'),
    open: 1,
  },
  {
    name: "a list that the translators sorted is in doubt throughout",
    source: terms(["Frame", "It weighs 9 kilos."], ["Saddle", "It is soft."], ["Wheel", "It has 36 spokes."]),
    translated: terms(["Laufrad", "Es hat 36 Speichen."], ["Rahmen", "Er wiegt 9 Kilo."], ["Sattel", "Er ist weich."]),
    drafts: 6,
  },
  {
    name: "terms that recur elsewhere betray a list that gained one item and lost another",
    source: `<d><p>Spokes rust.</p><p>Cables fray.</p>${steps("Tighten spokes.", "Grease cables.", "Clean lamps.")}</d>`,
    translated: `<d><p>Speichen rosten.</p><p>Züge reißen.</p>${steps("Rad aufbocken.", "Speichen spannen.", "Züge einfetten.")}</d>`,
    drafts: 3,
    exported: expect.stringContaining("Speichen rosten."),
  },
  {
    name: "siblings in another order pair by their attributes, as drafts",
    file: "a.dita",
    source: notes(["tip", "Oil helps."], ["tip", "Wax shines."], ["danger", "Discs get hot."]),
    translated: notes(["danger", "Scheiben werden heiß."], ["tip", "Öl hilft."], ["tip", "Wachs glänzt."]),
    exported: notes(["tip", "Öl hilft."], ["tip", "Wachs glänzt."], ["danger", "Scheiben werden heiß."]),
    drafts: 3,
  },
  {
    name: "an address proves such a pair",
    source: map(["gears", "Gears"], ["bell", "Bell"]),
    translated: map(["bell", "Klingel"], ["gears", "Gänge"]),
    exported: map(["gears", "Gänge"], ["bell", "Klingel"]),
  },
  {
    name: "attributes further down count too",
    source: figures(["fork.png", "The fork"], ["hub.png", "The hub"]),
    translated: figures(["hub.png", "Die Nabe"], ["fork.png", "Die Gabel"]),
    exported: figures(["fork.png", "Die Gabel"], ["hub.png", "Die Nabe"]),
    drafts: 2,
  },
  {
    name: "a sibling's link is never the language's own",
    source: map(["rims", "Rims"], ["tyres", "Tyres"]),
    translated: map(["tyres", "Felgen"], ["tyres", "Reifen"]),
    exported: map(["rims", "Felgen"], ["tyres", "Reifen"]),
    drafts: 1,
    leftOut: ['<topicref href="https://example.org/tyres">'],
  },
  {
    name: "a table with another number of columns is named, and none of it is added",
    source: table(2, cells("Grip", "Cork")),
    translated: table(3, cells("Griff", "Kork", "Nur hier"), cells("Korb", "Weide", "Überall")),
    exported: table(2, cells("Grip", "Cork")),
    open: 2,
    leftOut: [expect.stringContaining("colspec"), "Griff Kork Nur hier", "Korb Weide Überall"],
  },
  {
    name: "a row that lacks a cell is named, and the other rows pair",
    source: table(2, cells("Pedal", "Steel"), cells("Mudguard", "Plastic")),
    translated: table(2, cells("Stahl"), cells("Schutzblech", "Kunststoff")),
    exported: table(2, cells("Pedal", "Steel"), cells("Schutzblech", "Kunststoff")),
    open: 2,
    leftOut: ["Stahl"],
  },
  {
    name: "an array of another length is named",
    source: array("Never", "Daily", "Weekly"),
    translated: array("Nie", "Wöchentlich"),
    exported: array("Never", "Daily", "Weekly"),
    open: 3,
    leftOut: ["Nie Wöchentlich"],
  },
  {
    name: "other protected text may be an older wording",
    source: book(paras("Run <command>pump</command> first.", "Then ride <emphasis>slowly</emphasis>.")),
    translated: book(paras("Starten Sie zuerst <command>inflate</command>.", "Fahren Sie dann langsam.")),
    drafts: 1,
  },
  {
    name: "and so may formatting that the source lacks",
    source: book(paras("Never ride at night.")),
    translated: book(paras("Fahren Sie <emphasis>nie</emphasis> nachts.")),
    drafts: 1,
  },
  {
    name: "a footnote that moved to another sentence keeps its text",
    source: book(paras(`Check the brakes.<footnote>${paras("Both of them.")}</footnote> Then check the lights.`)),
    translated: book(
      paras(`Prüfen Sie die Bremsen. Prüfen Sie dann die Lampen.<footnote>${paras("Alle beide.")}</footnote>`),
    ),
  },
  {
    name: "an anchor that the translation lacks is still there to link to",
    source: book(paras('Lock the bike.<anchor xml:id="lock"/>')),
    translated: book(paras("Schließen Sie das Rad ab.")),
    exported: book(paras('Schließen Sie das Rad ab.<anchor xml:id="lock"/>')),
    drafts: 1,
  },
  {
    name: "a paragraph keeps whichever of its two names the translation has",
    source: book("<simpara>Wear a helmet.</simpara><para>Ring the bell.</para>"),
    translated: book("<para>Tragen Sie einen Helm.</para><simpara>Läuten Sie die Glocke.</simpara>"),
  },
  {
    name: "a link that is a block in the source is not written twice",
    source: '<d><m><a to="x">The spare parts</a></m></d>',
    translated: '<d><m>Alle <a to="x">Ersatzteile</a></m></d>',
    exported: expect.stringMatching(/^<d><m><a to="x">[^<]*<\/a><\/m><\/d>$/),
    drafts: 1,
  },
  {
    name: "old source text is listed, and a mostly shared wording is a draft",
    source: doc(
      "Oil the chain and the gears.",
      "Shimano, Sram, Campagnolo, Rohloff, Pinion, Microshift and Sunrace",
      "Ride the bike to the shop.",
    ),
    translated: doc(
      "Ölen Sie Kette und Schaltung.",
      "Shimano, Sram, Campagnolo, Rohloff, Pinion, Microshift und Sunrace",
      "Ride to the shop.",
    ),
    exported: expect.stringMatching(/und Sunrace.*Ride the bike to the shop/s),
    open: 1,
    drafts: 1,
    leftOut: ["Ride to the shop."],
  },
  {
    name: "keyed strings pair by key, and one that is close or equal to its source is a translation",
    source: strings({ ok: "OK", version: "Bike version", ride: "Ride", format: "GPX format", later: "Later" }),
    translated: strings({ format: "Format GPX", ride: "Fahrt", gone: "Bald", version: "Bike-Version", ok: "OK" }),
    exported: strings({ ok: "OK", version: "Bike-Version", ride: "Fahrt", format: "Format GPX", later: "Later" }),
    open: 1,
    leftOut: ["Bald"],
  },
  {
    name: "a copy of a resource is no translation",
    source: strings({ a: "Map", b: "Route", c: "Speed" }),
    translated: strings({ a: "Map", b: "Route", c: "Speed" }),
    open: 3,
  },
  {
    name: "entities pair by name, and the language keeps those that only it has",
    file: "a.ent",
    source: '<!ENTITY bell "Ring twice.">\n<!ENTITY pump "Pump hard.">\n',
    translated:
      '<!ENTITY pump "Kräftig pumpen, &zb; so.">\n<!ENTITY zb "zum Beispiel">\n<!ENTITY bell "Zweimal läuten.">\n',
    exported:
      '<!ENTITY bell "Zweimal läuten.">\n<!ENTITY pump "Kräftig pumpen, &zb; so.">\n<!ENTITY zb "zum Beispiel">\n',
  },
];

const CHINESE = [
  {
    name: "equal trees pair by position, however terse the language",
    source: doc(
      "<b>Tour</b>: The motor helps you a little on every kind of road. This is the mode that you should be choosing for a long day out. It is also the one that is going to be the kindest to the battery. It is slower than any of the others.",
      "<b>Sport</b>: The motor gives you as much help as it possibly can for as long as you keep on pedalling.",
      "<b>Walk</b>: The motor pushes the bike. It is slow. You have to keep holding the button down while you are walking.",
    ),
    translated: doc(
      "<b>巡航</b>：电机在各种路面略加助力。长途请选此档。此档也最省电池。速度比其他各档慢。",
      "<b>运动</b>：踩踏时全力助力。",
      "<b>推行</b>：电机推车。速度很慢。请按住按钮。",
    ),
  },
  {
    name: "lengths betray a list that gained one item and lost another",
    source: steps("Stop.", "Lean the bike against a wall and take off the front wheel.", "Pump.", "Ride on."),
    translated: steps("戴手套。", "停车。", "把自行车靠在墙上，然后拆下前轮。", "继续骑。"),
    drafts: 4,
  },
  {
    name: "a space that the translators put between sentences stays",
    source: doc("Charge the battery. It takes 3 hours."),
    translated: doc("请给电池充电。 需要 3 小时。"),
  },
];

describe.each([
  ["de", GERMAN],
  ["zh-CN", CHINESE],
])("aligning %s", (language, rows) => {
  let outcomeOf;
  beforeAll(async () => {
    outcomeOf = await (await adoptAll(rows, language)).look();
  });
  test.each(rows)("$name", (row) => {
    const { translated, exported = translated, drafts = 0, open = 0, leftOut = [] } = row;
    expect(outcomeOf(row)).toMatchObject({ exported, drafts, open, leftOut, notices: [] });
  });
});

test("sentences are stored apart only where both languages surely cut", async () => {
  const { repo } = await adoptAll([
    {
      source: doc("Open the valve. Pump for 2 minutes. Close it.", "Stand up. Sit down. Ride on."),
      translated: doc(
        "Öffnen Sie das Ventil. Pumpen Sie 2 Minuten. Schließen Sie es.",
        "Auf und nieder. Immer wieder.",
      ),
    },
  ]);
  repo.cli("tm", "export", "--lang", "de", "--out", "de.tmx");
  const segments = [...repo.read("de.tmx").matchAll(/<seg>(.*?)<\/seg>/g)].map(([, text]) => text);
  expect(segments).toEqual(expect.arrayContaining(["Pump for 2 minutes.", "Pumpen Sie 2 Minuten.", "Close it."]));
  expect(segments).not.toContain("Auf und nieder.");
});

test("one bad file is named, and the rest are adopted", () => {
  const repo = Repo.create({ "a.xml": doc("Ring the bell."), "b.xml": doc("Lock the bike.") });
  const folder = folderWith({
    "a.xml": "<doc><p>Läuten</doc>",
    "b.xml": doc("Rad abschließen."),
    "c.xml": doc("Alt."),
  });
  const { code, err } = repo.tryCli("align", "--lang", "de", folder);
  expect(code).toBe(1);
  expect(err).toMatch(/error: .*a\.xml:1:15: expected <\/p>/);
  expect(err).toMatch(/c\.xml: left out, since it translates no document/);
  expect(repo.exported("b.xml")).toBe(doc("Rad abschließen."));
});

test('with no folder the files are where "paths" says, and an export in place gives them back', async () => {
  const german = book(`${paras("Läuten Sie.")}<screen>ring # zweimal</screen>`).replace(">", ' xml:lang="de">');
  const repo = Repo.create(
    { "en/a.xml": book(`${paras("Ring it.")}<screen>ring # twice</screen>`), "de/a.xml": german },
    { storage: "sidecar", include: "en/*.xml" },
  );
  const options = { cwd: repo.root, language: "de" };
  await expect(workflows.align(options)).rejects.toThrow(/set "paths"/);
  repo.configure({ paths: [{ source: "en/{path}", target: "{lang}/{path}" }] });
  repo.commit();
  expect(repo.json("align", "--lang", "de", "de/a.xml")).toMatchObject({ aligned: 1, kept: [{ file: "de/a.xml" }] });
  expect(await workflows.align(options)).toMatchObject({ existing: 1, commit: null });
  await workflows.exportLanguage({ ...options, inPlace: true });
  expect(repo.status()).toBe("");
});

test.each(["sidecar", "branch"])(
  "each file is aligned with the version that it translates, even one from before init (%s)",
  async (storage) => {
    const before = (repo) => {
      repo.commit({ "a.xml": doc("Ring the bell.", "Turn left here."), "b.xml": doc("Lock the bike.") });
      repo.git("tag", "v1");
    };
    const files = { "a.xml": doc("Ring the bell.", "Turn right here."), "b.xml": doc("Lock the door.") };
    const repo = Repo.create(files, { storage, before });
    const folder = folderWith({
      "a.xml": doc("Läuten Sie.", "Hier links abbiegen."),
      "b.xml": doc("Tür abschließen."),
    });
    expect(repo.json("align", "--lang", "de", "--rev", "v1", folder, "a.xml")).toMatchObject({
      documents: 1,
      aligned: 2,
    });
    await workflows.align({ cwd: repo.root, language: "de", folder, files: ["b.xml"] });
    const { read } = await exportOf(repo);
    expect([read("a.xml"), read("b.xml")]).toEqual([doc("Läuten Sie.", "Turn right here."), doc("Tür abschließen.")]);
    expect(unitsOf(repo.package()).map(({ kind }) => kind)).toEqual(["exact", "fuzzy"]);
  },
);
