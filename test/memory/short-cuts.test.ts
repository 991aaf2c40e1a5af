import fc from "fast-check";
import { distance } from "fastest-levenshtein";
import { expect, test } from "vitest";
import { apply, InputError, toXliff } from "../../src/index.js";
import { pseudoTranslate, Sentences } from "../../src/match/index.js";
import {
  codesOf,
  Document,
  matchExactly,
  onlyIn,
  portable,
  recognise,
  recordTarget,
  similarity,
  targetOf,
  unwrap,
  writeMemory,
  writePlain,
} from "../../src/memory/index.js";
import { scanDocumentId, scanUnitIds, scanVersion } from "../../src/memory/ledger.js";
import { scanUnits } from "../../src/memory/scan-units.js";
import { annotateBytes } from "../../src/project/index.js";
import { runs } from "../support/documents.js";
import { documents } from "../support/generators.js";

/** Each short cut either declines, or gives what the parser gives. */

const read = (text) => new Document(Buffer.from(text), "a.xml");

// Most generated documents have an attribute to translate, which makes some short cuts decline.
const sources = fc.oneof(
  documents,
  documents.map((xml) => xml.replace(/(title|alt)(?= ?=)/g, "data-$1")),
);
const choices = fc.array(fc.nat(4), { minLength: 1, maxLength: 8 });

/** With a second version, so that some units have a history. */
async function annotate(xml) {
  const first = await annotateBytes(Buffer.from(xml.replace("beta", "bet")), undefined, {});
  return (await annotateBytes(Buffer.from(xml), Buffer.from(writeMemory(first.annotated)), {})).annotated;
}

/** By its choice a sentence stays untranslated, is translated, is emptied, is a draft, or takes in the next. */
function translations(sentences, chosen) {
  const taken = new Set();
  return sentences.units.flatMap((unit) => {
    const choice = chosen[unit.index % chosen.length];
    if (choice === 0 || unit.type !== "text" || taken.has(unit)) return [];
    const next = sentences.next(unit);
    const isPlain = (each) => each?.type === "text" && each.content.every((piece) => typeof piece === "string");
    const units = choice === 4 && isPlain(unit) && isPlain(next) ? [unit, next] : [unit];
    taken.add(units.at(-1));
    const translation = {
      id: sentences.idOf(unit),
      keyChecksum: "",
      source: unit.content,
      target: choice === 2 && isPlain(unit) ? [] : pseudoTranslate(unit.content),
      origin: "translator",
      state: choice === 3 ? "draft" : "confirmed",
      contexts: onlyIn(sentences.contextOf(unit), 1),
      replaced: [],
    };
    return { translation, units };
  });
}

const laidOut = (sentences) => ({
  units: sentences.units.map((unit) => ({ id: sentences.idOf(unit), content: unit.content })),
  plain: sentences.document.layout.tree.text,
});
const asRead = ({ document }) => ({ units: read(writeMemory(document)).memory.units, plain: undefined });

/** What an author or an editor might do to a file. */
const EDITS = [
  (text) => text,
  (text) => text,
  (text) => text.replace("Alpha", "Omega"),
  (text) => text.replace("<tm:tu id", "<tm:tu  id"),
  (text) => text.replace("</tm:tu>", "</tm:tu >"),
  (text) => text.replace(/<tm:tu [^>]*>[^<]*<\/tm:tu>/, "$&$&"),
  (text) => text.replace(/<tm:tu [^>]*>[^<]*<\/tm:tu>/, "<!--$&-->"),
];

function described(units, all = units) {
  const paragraphs = all.map((unit) => (unit.kind === "tu" ? unit.paragraph : undefined));
  return units.map(({ id, kind, content, text, type, flag, preserve, paragraph }, index) => ({
    ...{ id, kind, text, type, flag, preserve, content: portable(content) },
    paragraph: kind === "tu" ? paragraphs.indexOf(paragraph) : undefined,
    own: ["key", "stamp", "state", "context", "order", "merged"].map((name) => units[index].own(name)),
  }));
}

/** `check` gives whether the short cut was taken. A property that it always declined would prove nothing. */
async function holds(arbitraries, check) {
  let taken = 0;
  const property = fc.asyncProperty(...arbitraries, async (...values) => {
    if (await check(...values)) taken++;
  });
  await fc.assert(property, runs(60));
  expect(taken).toBeGreaterThan(5);
}

test("unwrapping gives what stripping gives", () =>
  holds([sources], async (xml) => {
    const memory = writeMemory(await annotate(xml));
    const unwrapped = unwrap(memory);
    if (unwrapped !== undefined) expect(unwrapped).toBe(read(memory).plainText);
    return unwrapped !== undefined;
  }));

test("a scan of history finds the IDs, CRCs and counters that the parser finds", () =>
  holds([documents], async (xml) => {
    const text = writeMemory(await annotate(xml));
    const { header, units } = read(text).memory;
    const ledgers = new Map();
    scanVersion(ledgers, text, 0);
    const { named, counters } = ledgers.get(header.id);
    expect([scanDocumentId(text), counters.e, counters.a]).toEqual([header.id, header.te, header.ta]);
    expect(scanUnitIds(text)).toEqual(expect.arrayContaining(units.map(({ id }) => id)));
    expect(units.map(({ id }) => named[id])).toEqual(units.map(({ crc }) => [[crc, 0]]));
    return units.length > 0;
  }));

test("a recognised memory has the IDs that the parser finds", () =>
  holds([sources, fc.constantFrom(...EDITS)], async (xml, edit) => {
    const annotated = await annotate(xml);
    const memory = edit(writeMemory(annotated));
    const recognised = recognise(annotated.layout, memory);
    if (!recognised) return false;
    const facts = ({ header, identities, flows }) => ({
      header,
      identities: identities.map(({ id, version, history, ti }) => ({ id, version, history, ti })),
      flows: annotated.layout.flows.map((flow) => flows.get(flow)),
    });
    expect(facts(recognised)).toEqual(facts(matchExactly(annotated.layout, read(memory).memory)));
    return true;
  }));

test("scanning a memory finds the units that the parser finds, and declines an edited one", () =>
  holds([sources, fc.constantFrom(...EDITS)], async (xml, edit) => {
    const memory = edit(writeMemory(await annotate(xml)));
    const scanned = scanUnits(memory);
    if (!scanned) return false;
    const { units } = read(memory).memory;
    expect(units.filter((unit) => !unit.intact)).toEqual([]);
    expect(described(scanned)).toEqual(described(units));
    return true;
  }));

test("scanning a target passes over no translation", () =>
  holds([sources, choices, fc.constantFrom(laidOut, asRead, () => undefined)], async (xml, chosen, sourceOf) => {
    const sentences = new Sentences(await annotate(xml));
    const text = recordTarget(sentences.document, translations(sentences, chosen), "de", sentences).bytes.toString();
    const matters = (unit) => unit.own("stamp") !== undefined || unit.flag !== "normal";
    const scanned = scanUnits(text, true, sourceOf(sentences))?.filter(matters);
    if (scanned) expect(described(scanned)).toEqual(described(read(text).memory.units.filter(matters)));
    return scanned?.length > 0;
  }));

test("a translation with its source's markup takes the source's own codes, and one with other markup is parsed", async () => {
  const sentences = new Sentences(
    await annotate("<d><p>Press <b>A</b> &amp; &x; now.</p><p>Or <i>B</i> beta.</p></d>"),
  );
  const shown = translations(sentences, [1]);
  const [open, close] = codesOf(sentences.units[1].content);
  shown[1].translation.target = ["Oder ", { ...open, markup: '<i lang="de">' }, "B", close];
  const text = recordTarget(sentences.document, shown, "de", sentences).bytes.toString();
  const scanned = scanUnits(text, true, laidOut(sentences));
  expect(described(scanned)).toEqual(described(read(text).memory.units));
  expect(scanned.map(({ content }, at) => content.includes(codesOf(sentences.units[at].content)[0]))).toEqual([
    true,
    false,
  ]);
});

test.each([
  ["markup that is not closed", ([open]) => [open, "fett"]],
  ["a character that XML cannot hold", ([open, close]) => [open, "\u0001", close]],
])("a target with %s is never written plain", async (_, wording) => {
  const annotated = await annotate("<d><p>Press <b>A</b> now.</p></d>");
  const content = wording(codesOf(annotated.layout.units[0].content));
  expect(() => writePlain(annotated, { language: "de", units: [{ content, flag: "normal" }] })).toThrow(InputError);
});

test("a document that is written in parts is whole, as a memory and as XLIFF", async () => {
  const ids = Array.from({ length: 4100 }, (_, index) => index + 1);
  const xml = `<d>${ids.map((id) => `<p>Größe 😀 ${id} of all.</p>`).join("")}</d>`;
  const memory = await apply(xml);
  expect(memory.toString()).toBe(writeMemory((await annotateBytes(memory, memory, {})).annotated));
  expect(read(memory).plainText).toBe(xml);
  const sources = (await toXliff(memory, { language: "de" })).match(/(?<=<source>Größe 😀 )\d+/g);
  expect(sources.map(Number)).toEqual(ids);
});

test("a target that is written plain is the target, stripped", () =>
  holds([sources, choices, fc.constantFrom("de", "ja", "ar")], async (xml, chosen, language) => {
    const annotated = await annotate(xml);
    const target = targetOf(annotated, translations(new Sentences(annotated), chosen), language);
    expect(writePlain(annotated, target)).toBe(read(writeMemory(annotated, target)).plainText);
    return annotated.layout.spans.size === 0 && !annotated.layout.units.some((unit) => unit.attribute);
  }));

test("leaving out what two texts begin and end with does not change their similarity", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "b", " ", "😀", "😁"), minLength: 1, maxLength: 50 });
  const agrees = (a, b) => expect(similarity(a, b)).toBe(1 - distance(a, b) / Math.max(a.length, b.length));
  fc.assert(
    fc.property(texts, texts, texts, (a, b, c) => {
      agrees(a + c + a, a + b + a);
      agrees(a, a + b + a);
    }),
    runs(200),
  );
});
