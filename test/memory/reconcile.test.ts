import fc from "fast-check";
import { expect, test } from "vitest";
import { apply, strip, units, update } from "../../src/index.js";
import { checksum } from "../../src/memory/index.js";
import { runs } from "../support/documents.js";
import { doc } from "../support/repo.js";

const idsOf = async (memory) => (await units(memory)).map((unit) => unit.id).join(" ");
const after = async (before, next) => idsOf(await update(await apply(before), next));

test.each([
  ["insertion", doc("One a. Two b."), doc("One a. Fresh text here. Two b."), "u1.1 u1.3 u1.2"],
  ["deletion", doc("One a. Two b. Three c."), doc("One a. Three c."), "u1.1 u1.3"],
  ["reordering", doc("One a.", "Two b."), doc("Two b.", "One a."), "u2.1 u1.1"],
  ["splitting", doc("One a. Two b."), doc("One a.", "Two b."), "u1.1 u1.2"],
  ["joining", doc("One a.", "Two b."), doc("One a. Two b."), "u1.1 u2.1"],
  [
    "deleting the first of two repeats",
    doc("Open it. Click OK.", "Save it. Click OK."),
    doc("Save it. Click OK."),
    "u2.1 u2.2",
  ],
  [
    "swapping two repeats",
    doc("Open it. Click OK.", "Save it. Click OK."),
    doc("Save it. Click OK.", "Open it. Click OK."),
    "u2.1 u2.2 u1.1 u1.2",
  ],
  [
    "a repeat after an edited sentence",
    doc("Open it. Click OK.", "Save the file. Click OK."),
    doc("Save the files. Click OK."),
    "u2.3 u2.2",
  ],
  [
    "a new repeat before an old one",
    doc("Head.", "Save it.", "Click OK."),
    doc("Head.", "Click OK.", "Save it.", "Click OK."),
    "u1.1 u4.1 u2.1 u3.1",
  ],
])("IDs survive %s", async (_, before, next, expected) => {
  expect(await after(before, next)).toBe(expected);
});

const strings = (...names) =>
  `<resources>${names.map((name) => `<string name="${name}">Open</string>`).join("")}</resources>`;
const plurals = (...forms) =>
  `<resources><plurals name="n">${forms.map((form) => `<item quantity="${form}">%d sheep</item>`).join("")}</plurals></resources>`;
const sections = (...ids) => `<doc>${ids.map((id) => `<s id="${id}"><p>Note</p><p>Note</p></s>`).join("")}</doc>`;
const figures = (...files) =>
  `<topic><title>T</title>${files.map((file) => `<image href="${file}" alt="Open"/>`).join("")}</topic>`;

test.each([
  ["one is deleted", strings("a", "b"), strings("b"), "u2.1"],
  ["one is inserted", strings("a", "b"), strings("n", "a", "b"), "u3.1 u1.1 u2.1"],
  ["they are swapped", strings("a", "b"), strings("b", "a"), "u2.1 u1.1"],
  ["one is renamed", strings("a", "b"), strings("b", "c"), "u2.1 u1.1"],
  ["a plural form is added", plurals("other"), plurals("one", "other"), "u2.1 u1.1"],
  ["several share each key", sections("a", "b", "c"), sections("c", "b"), "u5.1 u6.1 u3.1 u4.1"],
  ["an image is added", figures("a.png"), figures("b.png", "a.png"), "u1.1 u3.1 i3.1.1 i2.1.1"],
])("among equal texts the key decides when %s", async (_, before, next, expected) => {
  expect(await after(before, next)).toBe(expected);
});

test("a unit's key is the nearest ID, or in a resource all its names", async () => {
  const keys = async (xml) => (await units(xml)).map((unit) => unit.key);
  expect(await keys(plurals("one"))).toEqual(["n/one"]);
  expect(await keys('<doc id="d"><p>A</p><s id="s"><p>B</p><p id="p">C</p></s></doc>')).toEqual([null, "s", "p"]);
});

test("an explicit translate opens a number or an address, but not a pack's rule or a root's", async () => {
  const types = async (xml) => (await units(xml)).map((unit) => unit.type).join();
  expect(
    await types(
      '<d translate="yes"><p>10.5</p><p translate="yes">10.5</p><p><b translate="yes">https://a.example</b></p></d>',
    ),
  ).toBe("numeric,text,text");
  expect(await types('<html><p title="10.5">Text</p></html>')).toBe("numeric,text");
});

test("re-wrapping makes no version", async () => {
  const memory = await update(
    await apply(doc("One and two. Three <b c='1' d='2'>x</b>.")),
    doc('One\n and two.\nThree <b d="2"\n c="1">x</b>.'),
  );
  expect(await idsOf(memory)).toBe("u1.1 u1.2");
  expect(memory.toString().match(/<tm:vh /g)).toHaveLength(1);
});

test("an edited sentence gets a new ID and its history, newest first; a rewritten one gets none", async () => {
  let memory = await apply(doc("Press the red button now. Wait."));
  for (const word of ["green", "blue"]) memory = await update(memory, doc(`Press the ${word} button now. Wait.`));
  expect((await units(memory))[0]).toMatchObject({ id: "u1.4", version: "3.0", history: ["u1.3", "u1.1"] });
  expect((await units(await update(memory, doc("Something else entirely. Wait."))))[0]).toMatchObject({
    id: "u1.5",
    history: [],
  });
  expect(
    (await units(await update(memory, doc("Press the pink button now. Wait."), { historyThreshold: 0.05 })))[0].history,
  ).toEqual([]);
});

test("an edit changes only its own line and the root's", async () => {
  const memory = (await apply(doc("One a.", "The second one.", "Three c."))).toString();
  const lines = (await update(memory, memory.replace("second", "secund"))).toString().split("\n");
  expect(lines.flatMap((line, i) => (line === memory.split("\n")[i] ? [] : i))).toEqual([0, 4]);
});

test("two texts with one CRC are still two texts", async () => {
  expect(checksum("plumless")).toBe(checksum("buckeroo"));
  const memory = (await apply(doc("plumless"))).toString();
  expect(await idsOf(await update(memory, memory.replace("plumless", "buckeroo")))).not.toBe("u1.1");
});

test("a pasted annotated paragraph gets new IDs, and the original keeps its own", async () => {
  const memory = (await apply(doc("First.", "Second.", "Third."))).toString();
  const third = /<p>.*Third.*/.exec(memory)[0];
  expect(await idsOf(await update(memory, memory.replace("<p>", `${third}<p>`)))).toBe("u4.1 u1.1 u2.1 u3.1");
});

test("a paragraph pasted from another document brings none of its IDs or history", async () => {
  const other = await update(await apply(doc("One. Two. A foreign sentence.")), doc("A foreign sentences."));
  const memory = (await apply(doc("First."))).toString();
  const pasted = await units(await update(memory, memory.replace("<p>", `${/<p>.*/.exec(other.toString())[0]}<p>`)));
  expect(pasted.map(({ id, history }) => [id, history])).toEqual([
    ["u2.1", []],
    ["u1.1", []],
  ]);
});

test("markup tells which of two equal sentences was deleted", async () => {
  const memory = (await apply(doc("Yes.", "Yes."))).toString();
  expect(await idsOf(await update(memory, memory.replace(/<p>.*/, "")))).toBe("u2.1");
});

test("a paragraph pasted into a plain file loses its markup", async () => {
  const paragraph = /<p>.*/.exec((await apply(doc("A.", "Pasted."))).toString().split("\n")[4])[0];
  expect(strip(await apply(`<doc>${paragraph}</doc>`)).toString()).toBe("<doc><p>Pasted.</p></doc>");
});

test.each([
  [/<tm:span name="a" type="end"\/>/, '<p>Go <a href="x">here.</a> And there.</p>'],
  [/<tm:span name="a" type="start">.*?<\/tm:span>/, "<p>Go here. And there.</p>"],
])("deleting half of a span leaves a well-formed document: %s", async (half, expected) => {
  const memory = (await apply('<p>Go <a href="x">here. And there</a>.</p>')).toString();
  expect(strip(await update(memory, memory.replace(half, ""))).toString()).toBe(expected);
});

test("edits inside attribute units and span attributes are the author's", async () => {
  const memory = (await apply('<html><p><a href="x">One. Two <img alt="Cat"/></a></p></html>')).toString();
  const edited = memory.replace(">Cat<", '>A "dog"<').replace('value="x"', 'value="y"');
  expect(strip(edited).toString()).toBe('<html><p><a href="y">One. Two <img alt="A &quot;dog&quot;"/></a></p></html>');
});

test("under any edits, unique unchanged text keeps its ID and no ID names two texts", async () => {
  const sentence = fc
    .nat(14)
    .map((n) => (n < 3 ? "Click OK." : `Sentence number ${"abcdefghijklmno"[n].repeat(n)} is here.`));
  const version = fc.array(fc.array(sentence, { minLength: 1, maxLength: 4 }), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(version, fc.constantFrom(" ", "\n")), { minLength: 2, maxLength: 6 }),
      async (versions) => {
        const named = new Map();
        let memory = await apply(doc());
        let before = [];
        for (const [paragraphs, gap] of versions) {
          const parent = memory;
          memory = await update(parent, doc(...paragraphs.map((each) => each.join(" ").replaceAll(" ", gap))));
          expect((await update(parent, memory)).toString()).toBe(memory.toString());
          const now = await units(memory);
          const only = (list, text) =>
            list.filter((unit) => unit.text === text).length === 1
              ? list.find((unit) => unit.text === text)
              : undefined;
          expect(new Set(now.map((unit) => unit.id)).size).toBe(now.length);
          for (const { id, text } of now) {
            if (only(now, text) && only(before, text)) expect(id).toBe(only(before, text).id);
            if (named.has(id)) expect(before.find((unit) => unit.id === id)?.text).toBe(text);
            named.set(id, text);
          }
          before = now;
        }
      },
    ),
    runs(250),
  );
});
