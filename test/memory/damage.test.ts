import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { apply, strip, units } from "../../src/index.js";
import { Document } from "../../src/memory/index.js";
import { runs } from "../support/documents.js";
import { documents } from "../support/generators.js";
import { hasPrograms } from "../support/outside.js";
import { doc, Repo } from "../support/repo.js";

const PAGE = `<html><p title='Tip' class="a">Read the tags. <a href="x">See <img alt="Cat"/>. Go</a> on.</p></html>`;
const annotated = async (xml) => (await apply(xml)).toString();
const word = (text) => new RegExp(`\\b${text}\\b`, "g");
const ids = async (xml) => (await units(xml)).map((unit) => unit.id);

describe("a search-and-replace", () => {
  test.each(["tags", "xml", "etsi", "urn", "X", "tm", "git", "xmltm", "tu", "text", "version", "id", "flag"])(
    "of %s in the markup is repaired",
    async (from) => {
      for (const xml of [PAGE, "<p>One.</p><p>Two.</p>", '<p xmlns:tm="urn:other">Mine.</p>']) {
        const damaged = (await annotated(xml)).replace(word(from), "other");
        const wanted = xml.replace(word(from), "other");
        expect(strip(damaged).toString()).toBe(wanted);
        const again = await annotated(damaged);
        expect([strip(again).toString(), new Document(Buffer.from(again)).isMended]).toEqual([wanted, false]);
      }
    },
  );

  test.each(["name", "type", "start", "end", "value", "ta", "span", "no"])(
    "of %s, which would lose an attribute or element, is refused",
    async (from) => {
      const damaged = (await annotated(PAGE)).replace(word(from), "other");
      expect(() => strip(damaged)).toThrow(/1:\d+: this tm:\w+ tag was changed.*\n {2}Undo the change/);
    },
  );

  test("a deleted declaration is put back", async () => {
    const damaged = (await annotated(PAGE)).replace(/ xmlns:tm="[^"]*"/, "");
    expect([strip(damaged).toString(), await ids(await apply(damaged))]).toEqual([PAGE, await ids(PAGE)]);
  });

  test("damaged markup that was annotated again comes off too", async () => {
    const inner = (await annotated("<p>One.</p>")).replace("-tm-tags", "-tm-labels");
    const outer = ` xmlns:tm2="urn:X-etsi-xml-tm-tags" tm2:id="${"a".repeat(24)}" tm2:xmltm-version="2.0">`;
    const twice = inner.replace(">", outer).replace("One.", '<tm2:te id="e2"><tm2:tu id="u2.1">One.</tm2:tu></tm2:te>');
    expect(strip(twice).toString()).toBe("<p>One.</p>");
  });

  test("check reports it, and the commit repairs it and keeps the IDs", () => {
    const repo = Repo.create({ "a.xml": doc("Stay here.", "Go on.") });
    const before = repo.read("a.xml");
    repo.edit("a.xml", /\btags\b/g, "labels");
    expect(repo.problems()).toMatchObject([{ message: "the namespace of its markup was changed" }]);
    repo.commit({ "b.txt": "" });
    expect([repo.read("a.xml"), repo.memory("a.xml")]).toEqual([before, before]);
  });
});

describe.skipIf(!hasPrograms("xmllint"))("a formatter", () => {
  const format = (input) => execFileSync("xmllint", ["--format", "--encode", "UTF-8", "-"], { input }).toString();

  test.each([
    '<topic id="t"><body><codeblock>make all</codeblock><p>One.</p></body></topic>',
    "<html><body><pre>\n  make. Then\n    all\n</pre><pre>a <b>b</b></pre></body></html>",
    '<html><body><pre title="Listing">  x = 1</pre></body></html>',
    "<d><command>make all</command></d>",
  ])("changes %j as it would without our tags", async (xml) => {
    expect(strip(format(await annotated(xml))).toString()).toBe(format(xml));
  });
});

test("white space that an author types beside our tags stays", async () => {
  const memory = await annotated("<html><pre>make</pre></html>");
  expect(strip(memory.replace("</tm:te>", "</tm:te>\n")).toString()).toBe("<html><pre>make\n</pre></html>");
  expect(strip(memory.replace(">make<", ">\nmake\n<")).toString()).toBe("<html><pre>\nmake\n</pre></html>");
});

test("any generated document comes back from a changed namespace", async () => {
  await fc.assert(
    fc.asyncProperty(documents, async (xml) => {
      const damaged = (await annotated(xml)).replace("-tm-tags", "-tm-labels").replace("-git:1", "-Git:1");
      expect(strip(damaged).toString()).toBe(xml);
    }),
    runs(50),
  );
});
