import { beforeAll, describe, expect, test } from "vitest";
import { workflows } from "../../src/index.js";
import { adoptAll, exportOf, filesOf, folderWith } from "../support/adopted.js";
import { Repo } from "../support/repo.js";
import { manage } from "../support/team.js";

const book = (...parts) => `<article xmlns="http://docbook.org/ns/docbook">${parts.join("")}</article>`;
const para = (text) => `<para>${text}</para>`;
const note = (text) => `<note>${para(text)}</note>`;
const listing = (code) => `<programlisting>${code}</programlisting>`;
const image = (attributes) => `<mediaobject><imageobject><imagedata ${attributes}/></imageobject></mediaobject>`;
const author = (name) => `<author><personname>${name}</personname></author>`;
const CREDIT = '<othercredit class="translator"><personname>Erika Beispiel</personname></othercredit>';
const [EN, DE] = [para("Oil the chain every week."), para("Ölen Sie die Kette jede Woche.")];
const NOTE = note("Im Winter öfter.");
const [CODE, KODE] = [listing("oil(chain, drops); // slowly"), listing("oil(chain, drops); // gemächlich")];
const old = (...parts) => `<!DOCTYPE article SYSTEM "docbookx.dtd"><article>${parts.join("")}</article>`;
const part = (name, ...parts) => `<${name}><title>1</title>${parts.join("")}</${name.split(" ")[0]}>`;
const topic = (name, ...parts) => `<${name} id="t"><title>1</title>${parts.join("")}</${name}>`;
const page = (...parts) => `<page xmlns="http://projectmallard.org/1.0/"><title>1</title>${parts.join("")}</page>`;
const [P_EN, P_DE, P_OWN] = [EN, DE, para("Im Winter öfter.")].map((each) => each.replaceAll("para>", "p>"));
const [OWN, MORE] = [para("Im Winter öfter."), para("2")];
const OLD_CREDIT = "<othercredit><surname>Müller</surname></othercredit>";
const ask = (link) => old(para(`Ask <ulink ${link}>the club</ulink> first.`));
const frage = (link) => old(para(`Fragen Sie erst <ulink ${link}>den Verein</ulink>.`));

/**
 * Unless a row says otherwise, the export is the translated file. `edited` is the source's next version, `later` its
 * export, and `notices` what is reported then.
 */
const ROWS = [
  {
    name: "a credit stays in its parent, whatever happens beside it",
    source: book(`<info>${author("Ann")}${author("Ben")}</info>`, EN),
    translated: book(`<info>${author("Ann")}${author("Ben")}${CREDIT}</info>`, DE),
    edited: book(`<info>${author("Ann")}<date>2030</date></info>`, EN),
    later: book(`<info>${author("Ann")}${CREDIT}<date>2030</date></info>`, DE),
  },
  {
    name: "an empty element is filled",
    source: book("<info/>", EN),
    translated: book(`<info>${CREDIT}</info>`, DE),
  },
  {
    name: "another author's name is no translation",
    source: book(`<info>${author("Ann Early")}</info>`, EN),
    translated: book(`<info>${author("Ben Gone")}</info>`, DE),
    exported: book(`<info>${author("Ann Early")}</info>`, DE),
    leftOut: ["Ben Gone"],
  },
  {
    name: "a note moves with its paragraph",
    source: book(EN),
    translated: book(DE, NOTE),
    edited: book(para("Read this first."), `<section><title>1</title>${EN}</section>`),
    later: expect.stringMatching(/<section>.*<\/para><note><para>Im Winter öfter.<\/para><\/note><\/section>/),
  },
  {
    name: "a note is reported when its paragraph changes",
    source: book(EN),
    translated: book(DE, NOTE),
    edited: book(para("Buy a pump."), para("Oil the chain every month.")),
    later: book(para("Buy a pump."), para("Oil the chain every month."), NOTE),
    notices: ["changed"],
  },
  {
    name: "and left out when that goes",
    source: book("<title>1</title>", EN),
    translated: book("<title>1</title>", DE, NOTE),
    edited: book("<title>1</title>"),
    later: book("<title>1</title>"),
    notices: ["gone"],
  },
  {
    name: "a note can come first",
    source: book(EN),
    translated: book(NOTE, DE),
  },
  {
    name: "where the translation lacks text too, its extra text may be old, and is listed",
    source: book(`<section xml:id="a1">${EN}${note("Wear gloves.")}</section><section xml:id="a2">${EN}</section>`),
    translated: book(`<section xml:id="a1">${DE}</section><section xml:id="a2">${DE}${NOTE}</section>`),
    exported: expect.not.stringContaining("Winter"),
    leftOut: ["Im Winter öfter."],
  },
  {
    name: "footnotes stay where they stood, and outlast the translation of their sentence",
    source: book(para("Oil the chain every week. Wipe it dry.")),
    translated: book(
      para(
        `Ölen<footnote>${para("Sparsam.")}</footnote> Sie die Kette<footnote>${para("Nur sie.")}</footnote> jede Woche. Wischen Sie sie trocken.`,
      ),
    ),
    edited: book(para("Oil the chain every month. Wipe it dry.")),
    later: expect.stringContaining(
      `every month.<footnote>${para("Sparsam.")}</footnote><footnote>${para("Nur sie.")}</footnote> W`,
    ),
    notices: ["changed", "changed"],
  },
  {
    name: "a listing keeps its comments, and is reported when the code changes",
    source: book(EN, CODE),
    translated: book(DE, KODE),
    edited: book(EN, listing("buy(pump);"), listing("oil(chain, drops, 2); // slowly")),
    later: book(DE, listing("buy(pump);"), KODE),
    notices: ["changed"],
  },
  {
    name: "it never stands for another listing",
    source: book(EN, CODE),
    translated: book(DE, KODE),
    edited: book(EN, listing("buy(pump);")),
    later: book(DE, listing("buy(pump);")),
    notices: ["gone"],
  },
  {
    name: "nor for one that has gained an ID to link to",
    source: book(EN, CODE),
    translated: book(DE, KODE),
    edited: book(EN, listing('oil(chain, drops); // slowly <co xml:id="c1"/>')),
    later: book(DE, listing('oil(chain, drops); // slowly <co xml:id="c1"/>')),
    notices: ["invalid"],
  },
  {
    name: "a listing with other code and no word of the language is an old one",
    source: book(EN, listing("oil(chain, 2); // slowly")),
    translated: book(DE, listing("oil(chain, 1); // slowly")),
    exported: book(DE, listing("oil(chain, 2); // slowly")),
    leftOut: ["oil(chain, 1); // slowly"],
  },
  {
    name: "a number keeps its spelling for as long as it is that number",
    source: book(EN, para("2.5"), note("7")),
    translated: book(DE, para("2,5"), note("6")),
    exported: book(DE, para("2,5"), note("7")),
    leftOut: ["6"],
    edited: book(EN, para("2.6"), note("7")),
    later: book(DE, para("2.6"), note("7")),
    notices: ["gone"],
  },
  {
    name: "an image keeps its file and size, and is reported when the source names another",
    source: book(EN, image('fileref="chain.png" width="10"')),
    translated: book(DE, image('fileref="kette.png" width="12"')),
    edited: book(EN, image('fileref="belt.png" width="10"')),
    later: book(DE, image('fileref="kette.png" width="12"')),
    notices: ["changed"],
  },
  {
    name: "an image in a sentence keeps its file and its translated text",
    source: '<html><body><p>Press <img src="go.png" alt="the button"/> now.</p></body></html>',
    translated: '<html><body><p>Drücken Sie jetzt <img src="los.png" alt="den Knopf"/>.</p></body></html>',
    exported: expect.stringContaining('Drücken Sie jetzt <img src="los.png" alt="den Knopf"/>.'),
  },
  {
    name: "a link in a sentence keeps its address, and the prefix that it needs",
    source: book(para("Ask the club.")),
    translated: book(para('Fragen Sie den <link l:href="https://example.de/">Verein</link>.')).replace(
      ">",
      ' xmlns:l="urn:l">',
    ),
    exported: book(para('Fragen Sie den <link l:href="https://example.de/" xmlns:l="urn:l">Verein</link>.')),
  },
  {
    name: "it keeps it when the source's link changes, and is reported",
    source: ask('url="http://example.org/"'),
    translated: frage('url="http://example.de/"'),
    edited: ask('role="shop" url="https://example.org/"'),
    later: frage('role="shop" url="http://example.de/"'),
    notices: ["changed"],
  },
  {
    name: "it is named when it goes with its sentence's wording",
    source: ask('url="http://example.org/"'),
    translated: frage('url="http://example.de/"'),
    edited: ask('url="http://example.org/"').replace("first", "now"),
    later: ask('url="http://example.org/"').replace("first", "now"),
    notices: ["gone"],
  },
  {
    name: "a link that is the source's follows it",
    source: ask('url="http://example.org/"'),
    translated: frage('url="http://example.org/"'),
    edited: ask('url="https://example.org/"'),
    later: frage('url="https://example.org/"'),
  },
  {
    name: "other attributes are the source's",
    source: book(`<para os="linux">Oil it.</para>`),
    translated: book(`<para os="unix">Ölen Sie sie.</para>`),
    exported: book(`<para os="linux">Ölen Sie sie.</para>`),
    leftOut: ['<para os="unix">'],
  },
  {
    name: "a DOCTYPE and comments stay, and gain the entities that the source declares",
    source: '<?xml version="1.0"?>\n<!DOCTYPE d SYSTEM "en.dtd">\n<d><p>Oil it.</p></d>',
    translated:
      '<?xml version="1.0"?>\n<!-- Stand: Mai -->\n<!DOCTYPE d SYSTEM "de.dtd" [<!ENTITY k "Kette">]>\n<d><p>Ölen Sie die &k;.</p></d>',
    edited: '<?xml version="1.0"?>\n<!DOCTYPE d SYSTEM "en.dtd" [<!ENTITY v "2">]>\n<d><p>Oil it.</p><p>&v;</p></d>',
    later: expect.stringContaining(
      '<!-- Stand: Mai -->\n<!DOCTYPE d SYSTEM "de.dtd" [<!ENTITY k "Kette"><!ENTITY v "2">\n]>',
    ),
    notices: ["changed"],
  },
  {
    name: "a DITA prolog stays",
    file: "a.dita",
    source: '<topic id="t"><title>Chain</title><body><p>Oil it.</p></body></topic>',
    translated:
      '<topic id="t"><title>Kette</title><prolog><author type="translator">Erika</author></prolog><body><p>Ölen Sie sie.</p></body></topic>',
  },
  {
    name: "it stays valid when the source gains what must come before it",
    file: "a.dita",
    source: '<topic id="t"><title>1</title><body/></topic>',
    translated: '<topic id="t"><title>1</title><prolog><author>Erika</author></prolog><body/></topic>',
    edited: '<topic id="t"><title>1</title><shortdesc>2</shortdesc><body/></topic>',
    later:
      '<topic id="t"><title>1</title><shortdesc>2</shortdesc><prolog><author>Erika</author></prolog><body/></topic>',
  },
  {
    name: "and gives way when the source gains the one element that there may be",
    source: book("<title>1</title>", EN),
    translated: book("<title>1</title>", `<info>${CREDIT}</info>`, DE),
    edited: book("<title>1</title>", `<info>${author("Ann")}</info>`, EN),
    later: book("<title>1</title>", `<info>${author("Ann")}</info>`, DE),
    notices: ["invalid"],
  },
  {
    name: "a subsection stays after the blocks that the source gains",
    source: old(EN),
    translated: old(DE, NOTE, part("section", OWN)),
    edited: old(EN, MORE),
    later: old(DE, NOTE, MORE, part("section", OWN)),
  },
  {
    name: "so it does in Mallard",
    source: page(P_EN),
    translated: page(P_DE, part("section", P_OWN)),
    edited: page(P_EN, "<p>2</p>"),
    later: page(P_DE, "<p>2</p>", part("section", P_OWN)),
  },
  {
    name: "and in a DITA concept",
    file: "a.dita",
    source: topic("concept", `<conbody>${P_EN}</conbody>`),
    translated: topic("concept", `<conbody>${P_DE}${part("section", P_OWN)}</conbody>`),
    edited: topic("concept", `<conbody>${P_EN}<p>2</p></conbody>`),
    later: topic("concept", `<conbody>${P_DE}<p>2</p>${part("section", P_OWN)}</conbody>`),
  },
  {
    name: "the parts of a task keep their order, and come once",
    file: "a.dita",
    source: topic("task", `<taskbody><context>${P_EN}</context></taskbody>`),
    translated: topic(
      "task",
      `<taskbody><context>${P_DE}</context><result>Sie glänzt.</result><postreq>${P_OWN}</postreq></taskbody>`,
    ),
    edited: topic("task", `<taskbody><context>${P_EN}</context><result>2</result></taskbody>`),
    later: topic(
      "task",
      `<taskbody><context>${P_DE}</context><result>2</result><postreq>${P_OWN}</postreq></taskbody>`,
    ),
    notices: ["invalid"],
  },
  {
    name: "a section is called what the source's are, at every level",
    source: old(part('section id="k1"', EN)),
    translated: old(part('sect1 id="k1"', DE), part("sect1", OWN, part("sect2", OWN))),
    exported: old(part('section id="k1"', DE), part("section", OWN, part("section", OWN))),
    edited: old(part("sect1", part('sect2 id="k1"', EN))),
    later: old(part("sect1", part('sect2 id="k1"', DE), part("sect2", OWN, part("sect3", OWN)))),
    notices: ["changed"],
  },
  {
    name: "and is left out where no section can be",
    source: old(part('sect1 id="k2"', EN)),
    translated: old(part('sect1 id="k2"', DE, part("sect2", OWN, part("sect3", OWN)))),
    edited: old(part('simplesect id="k2"', EN)),
    later: old(part('simplesect id="k2"', DE)),
    notices: ["invalid"],
  },
  {
    name: "a note stays outside a new parent that may not hold it",
    source: old(EN),
    translated: old(DE.replaceAll("para>", "simpara>"), NOTE),
    edited: old(part("formalpara", EN)),
    later: old(part("formalpara", DE), NOTE),
    notices: ["changed"],
  },
  {
    name: "so it does in DITA",
    file: "a.dita",
    source: topic("topic", `<body>${P_EN}</body>`),
    translated: topic("topic", `<body>${P_DE}<note>${P_OWN}</note></body>`),
    edited: topic("topic", `<body><note>${P_EN}</note></body>`),
    later: topic("topic", `<body><note>${P_DE}</note><note>${P_OWN}</note></body>`),
    notices: ["changed"],
  },
  {
    name: "a title stays first",
    source: old(`<note>${EN}</note>`),
    translated: old(`<note><title>Pflege</title>${DE}</note>`),
    edited: old(`<note>${MORE}${EN}</note>`),
    later: old(`<note><title>Pflege</title>${MORE}${DE}</note>`),
  },
  {
    name: "a credit is kept from metadata that also holds the title",
    source: old("<title>The chain</title>", EN),
    translated: old(`<articleinfo><title>Die Kette</title>${OLD_CREDIT}</articleinfo>`, DE),
    exported: old(`<title>Die Kette</title><articleinfo>${OLD_CREDIT}</articleinfo>`, DE),
  },
  {
    name: "the last piece of a fragment stays",
    source: `${EN}\n${para("Wipe it.")}\n`,
    translated: `${DE}\n${para("Wischen Sie sie ab.")}\n${NOTE}\n`,
    exported: expect.stringMatching(/Wischen Sie sie ab.<\/para>\n<note><para>Im Winter öfter.<\/para><\/note>\n$/),
  },
  {
    name: "a piece takes the source's line ends",
    source: book(EN, "\r\n"),
    translated: book(DE, "\n", note("Im Winter\nöfter."), "\n"),
    exported: book(DE, "\r\n", note("Im Winter\r\nöfter."), "\r\n"),
  },
  {
    name: "a control keeps its size",
    file: "a.resx",
    source:
      '<root><data name="b.Text"><value>Oil</value></data><data name="b.Size" type="Size"><value>40, 20</value></data></root>',
    translated:
      '<root><data name="b.Text"><value>Ölen</value></data><data name="b.Size" type="Size"><value>55, 20</value></data></root>',
  },
  {
    name: "a link to an ID that has gone loses its tags, in a piece and in a sentence",
    source: book(EN, '<section xml:id="wax"><title>1</title></section>'),
    translated: book(
      para('Ölen Sie die <link linkend="wax">Kette</link> jede Woche.'),
      note('Oder <link linkend="wax">wachsen</link>.'),
      '<section xml:id="wax"><title>1</title></section>',
    ),
    edited: book(EN),
    later: book(DE, note("Oder wachsen.")),
    notices: ["invalid", "invalid"],
  },
  {
    name: "a sentence may link to a piece",
    source: book(EN),
    translated: book(
      para('Ölen Sie die Kette jede Woche (<xref linkend="eis"/>).'),
      `<tip xml:id="eis">${para("Bei Eis nie.")}</tip>`,
    ),
  },
  {
    name: "a piece never repeats an ID",
    source: book(EN),
    translated: book(DE, `<tip xml:id="salt">${para("Streusalz schadet.")}</tip>`),
    edited: book(EN, '<section xml:id="salt"><title>1</title></section>'),
    later: book(DE, '<section xml:id="salt"><title>1</title></section>'),
    notices: ["invalid"],
  },
];

describe("content of one language", () => {
  let first;
  let second;
  beforeAll(async () => {
    const { repo, look } = await adoptAll(ROWS);
    first = await look();
    repo.commit(filesOf(ROWS, "edited"));
    second = await look();
  });
  test.each(ROWS)("$name", (row) => {
    const { translated, exported = translated, leftOut = [], later = exported, notices = [] } = row;
    expect(first(row)).toMatchObject({ exported, leftOut, notices: [], statusNotices: [] });
    expect(second(row)).toMatchObject({ exported: later, notices, statusNotices: notices });
  });
});

const alignWith = (repo, files, options = {}) =>
  workflows.align({ cwd: repo.root, language: "de", folder: folderWith(files), ...options });

test.each(["embedded", "branch"])("it follows a rename, and a deleted document's is reported (%s)", async (storage) => {
  const repo = Repo.create({ "a.xml": book(EN, CODE), "z.xml": book(para("Stay.")) }, { storage });
  await alignWith(repo, { "a.xml": book(DE, KODE) });
  repo.git("mv", "a.xml", "b.xml");
  repo.commit();
  const moved = await exportOf(repo);
  expect([moved.read("b.xml"), moved.ownContent]).toEqual([book(DE, KODE), []]);
  repo.commit({ "b.xml": null });
  const gone = [expect.stringMatching(/^a\.xml: de has content .* its document is gone: <programlisting> oil/)];
  expect((await workflows.status({ cwd: repo.root })).warnings).toEqual(gone);
  expect((await workflows.refresh({ cwd: repo.root })).warnings).toEqual(gone);
  expect((await workflows.status({ cwd: repo.root })).warnings).toEqual([]);
});

test("each release has its own, and aligning again answers a report or removes a piece", async () => {
  const repo = Repo.create({ "a.xml": book(EN, CODE) }, { storage: "sidecar" });
  repo.git("branch", "one");
  await alignWith(repo, { "a.xml": book(DE, NOTE, KODE) });
  repo.commit({ "a.xml": book(EN, CODE.replace("drops", "drops, 2")) });
  expect((await workflows.refresh({ cwd: repo.root })).warnings).toEqual([expect.stringContaining("a.xml:1: de has")]);

  const next = book(DE, KODE.replace("drops", "drops, 2"));
  await alignWith(repo, { "a.xml": next });
  const [now, one] = [await exportOf(repo), await exportOf(repo, { revision: "one" })];
  expect([now.read("a.xml"), now.warnings]).toEqual([next, []]);
  expect([one.read("a.xml"), one.warnings]).toEqual([book(DE, NOTE, KODE), []]);
});

test("a link keeps its address when its sentence is confirmed again, which answers the report", async () => {
  const repo = Repo.create({ "a.xml": ask('url="http://example.org/"') }, { storage: "sidecar" });
  const [manager, translated] = [manage(repo), frage('url="http://example.de/"')];
  await alignWith(repo, { "a.xml": translated });
  repo.commit({ "a.xml": ask('url="https://example.org/"') });
  await manager.merge((await manager.package()).replace("needs-review-translation", "translated"));
  const { read, warnings } = await exportOf(repo);
  expect([read("a.xml"), warnings]).toEqual([translated, []]);
});

test("two clones that align one document end with the later content, once", async () => {
  const repo = Repo.create({ "a.xml": book(EN) }, { storage: "sidecar" });
  await alignWith(repo, { "a.xml": book(DE, NOTE) });
  const clone = repo.clone();
  await alignWith(clone, { "a.xml": book(DE, note("Bei Regen täglich.")) });
  await alignWith(repo, { "a.xml": book(DE, note("Im Sommer seltener.")) });
  clone.git("fetch");
  expect((await exportOf(clone)).read("a.xml")).toBe(book(DE, note("Im Sommer seltener.")));
});

test("an image that is nowhere, and a link to another document, are the source's", async () => {
  const map = (topic) => `<map><topicref href="${topic}"/></map>`;
  const files = { "a.xml": book(EN, image('fileref="new.png"')), "new.png": "", "m.xml": map("a.xml") };
  const repo = Repo.create(files, { storage: "sidecar" });
  const { kept, leftOut } = await alignWith(repo, {
    "a.xml": book(DE, image('fileref="old.png"')),
    "m.xml": map("old.xml"),
  });
  expect(kept).toEqual([]);
  expect(leftOut.map(({ words }) => words)).toEqual(['<imagedata fileref="old.png">', '<topicref href="old.xml">']);
});
