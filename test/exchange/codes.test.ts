import { expect, test } from "vitest";
import { apply, fromXliff, match, strip, toXliff, update } from "../../src/index.js";
import { unitsOf } from "../support/translator.js";

const options = { language: "de" };
const dita = (text) => `<topic><title>${text}</title></topic>`;
const docbook = (text) => `<db:para xmlns:db="http://docbook.org/ns/docbook">${text}</db:para>`;
const html = (text) => `<html><p>${text}</p></html>`;
const published = (target) =>
  strip(target)
    .toString()
    .replace(/<\/?(topic|title|html|p|db:para)( [^>]*)?>/g, "");

async function translated(source, targets, format = "xliff-1.2") {
  const [memory, left] = [await apply(source), [targets].flat()];
  const xliff = (await toXliff(memory, { ...options, format })).replace(/<\/source>/g, (end) => {
    const next = left.shift();
    return next === undefined ? end : `${end}<target state="translated">${next}</target>`;
  });
  const { target, findings } = await fromXliff(memory, xliff, options);
  return { memory, target, text: published(target), findings: findings.map(({ message }) => message) };
}

// biome-ignore format: one case a line
test.each([
  ["dropped", dita("Do <b>not</b> go"), "Bleib", "Bleib"],
  ["emptied", dita("Do <b>not</b> go"), 'Bleib <g id="1"> </g>hier', "Bleib hier"],
  ["repeated", dita("<b>Turn on</b> it"), '<g id="1">Schalte</g> es <g id="1">ein</g>', "<b>Schalte</b> es <b>ein</b>"],
  ["repeated with its style", docbook('<db:emphasis role="bold">Turn on</db:emphasis> it'), '<g id="1">A</g> b <g id="1">c</g>', '<db:emphasis role="bold">A</db:emphasis> b <db:emphasis role="bold">c</db:emphasis>'],
  ["added by name", docbook("The 2nd pump"), 'Die 2<g id="9" ctype="x-superscript">te</g>', "Die 2<db:superscript>te</db:superscript>"],
  ["added by style", dita("Never do it"), '<g id="a" ctype="bold">Nie</g> <bpt id="b">&lt;i></bpt>tun<ept id="b">&lt;/i></ept>', "<b>Nie</b> <i>tun</i>"],
  ["dropped around a link", dita('<b>See <xref href="a">it</xref></b>'), '<g id="2">Da</g>', '<xref href="a">Da</xref>'],
  ["dropped from one of the sentences that it spans", dita("One <b>two. Three</b> four."), ["Eins zwei.", 'Drei<it id="1" pos="close"/> vier.'], "Eins zwei. Drei vier."],
  ["dropped with its ruby text", html("I like <ruby>tea<rt>cha</rt></ruby>"), ["Ich mag Tee", "Tscha"], "Ich mag Tee"],
  ["dropped from around its ruby text", html("I like <ruby>tea<rt>cha</rt></ruby>"), ['Ich mag Tee<x id="2"/>', "Tscha"], "Ich mag Tee"],
  ["moved into a link", dita('<b>See</b> <xref href="a">it</xref>'), '<g id="2"><g id="1">Da</g></g>', '<xref href="a"><b>Da</b></xref>'],
  ["left with an empty ruby text", html("I like <ruby>tea<rt>cha</rt></ruby>"), ['Ich mag <g id="1">Tee<x id="2"/></g>', ""], "Ich mag Tee"],
])("formatting may be %s", async (_, source, targets, expected) => {
  expect(await translated(source, targets)).toMatchObject({ text: expected, findings: [] });
});

test("XLIFF 2.1 says what may be dropped, and copies and adds formatting in its own way", async () => {
  const source = dita('<b>See</b> <xref href="a">it</xref>');
  expect(
    (await toXliff(await apply(source), { ...options, format: "xliff-2.1" })).match(/canCopy="\w+" canDelete="\w+"/g),
  ).toEqual(['canCopy="yes" canDelete="yes"', 'canCopy="no" canDelete="no"']);
  const target =
    '<pc id="1">A</pc> <pc id="2">b</pc> <pc id="7" copyOf="1">c</pc> <pc id="8" type="fmt" subType="xlf:i">d</pc>';
  expect((await translated(source, target, "xliff-2.1")).text).toBe(
    '<b>A</b> <xref href="a">b</xref> <b>c</b> <i>d</i>',
  );
});

// biome-ignore format: one case a line
test.each([
  [dita('See <xref href="a">it</xref>'), "Da", "the translation lost <xref>"],
  [dita('See <b id="x">it</b>'), "Da", "the translation lost <b>"],
  [dita('See <b><codeph>x</codeph></b>'), "Da", "the translation lost <codeph>"],
  [dita('See <xref href="a">it</xref>'), '<g id="1">A</g> <g id="1">b</g>', "the code <xref> is repeated"],
  [dita('See <xref href="a">it</xref>'), 'Da <g id="1"></g>', "the translation leaves <xref> with no text"],
  [dita("See it"), '<g id="5" ctype="x-xref">Da</g>', "the translation has a code that the source lacks (id 5)"],
  [dita("<b>See</b> <keyword>it</keyword>"), '<g id="2"><g id="1">Da</g></g>', "<b> was moved inside <keyword>, which may not hold it"],
  [html('<a href="a">See</a> <a href="b">it</a>'), '<g id="1">A <g id="2">b</g></g>', "<a> was moved inside <a>, which may not hold it"],
  ["<p>See <b>it</b></p>", "Da", "the translation lost <b>"],
])("%s → %s is rejected", async (source, target, message) => {
  expect(await translated(source, target)).toMatchObject({ text: published(source), findings: [message] });
});

test.each([
  [dita("See it"), '<g id="5">Da</g>', "Da", "does not say what formatting it is"],
  [
    dita("<keyword>See it</keyword>"),
    '<g id="1"><g id="5" ctype="bold">Da</g></g>',
    "<keyword>Da</keyword>",
    "<b> is not allowed here",
  ],
])("formatting that %s cannot take is left out, with a warning", async (source, target, text, message) => {
  expect(await translated(source, target)).toMatchObject({ text, findings: [expect.stringContaining(message)] });
});

test.each(["xliff-1.2", "xliff-2.1"])("a target with codes of its own comes back edited in %s", async (format) => {
  const { memory: first, target } = await translated(
    docbook("Never fill it."),
    '<g id="9" ctype="bold">Nie</g> füllen.',
  );
  const memory = await update(first, docbook("First. Never fill it."));
  const settings = { ...options, earlier: { memory: first, target } };
  const xliff = (await toXliff(memory, { ...settings, format })).replace("füllen", "befüllen");
  expect(published((await fromXliff(memory, xliff, settings)).target)).toBe(
    'First. <db:emphasis role="bold">Nie</db:emphasis> befüllen.',
  );
});

// biome-ignore format: one case a line
test.each([
  ["a code less", 'Press the <uicontrol>red</uicontrol> button firmly now.', 'Die <g id="1">rote</g> Taste.', "Press the red button firmly twice.", "Die rote Taste."],
  ["a code more", "Press the Start button firmly now.", "Die Taste Start.", 'Press the <uicontrol>Start</uicontrol> button firmly twice<image href="a"/>.', 'Die Taste <uicontrol>Start</uicontrol>.<image href="a"/>'],
  ["codes in another order", 'Open <b>it</b> and type <codeph>x</codeph> into the box.', '<x id="2"/> in <g id="1">es</g>.', "Open it and type <codeph>y</codeph> into the box <b>too</b>.", "<codeph>y</codeph> in <b>es</b>."],
  ["a new number", "Wait 1,000.5 or 7 seconds.", "7 oder 1.000,5 Sekunden.", "Wait 2,500.25 or 7 seconds.", "7 oder 2.500,25 Sekunden."],
  ["thousands where it had decimals", "Pour in 1.5 litres now.", "Nun 1,5 Liter.", "Pour in 1,500 litres now.", "Nun 1500 Liter."],
  ["decimals where it had thousands", "Pour in 1,500 litres now.", "Nun 1.500 Liter.", "Pour in 1.5 litres now.", "Nun 1,5 Liter."],
  ["a number that it cannot place", "Wait 5 days and 5 hours.", "5 Tage und 5 Stunden.", "Wait 5 days and 6 hours.", "5 Tage und 5 Stunden."],
])("a suggestion for text with %s is accepted as it is", async (_, before, words, after, expected) => {
  const { memory: first, target } = await translated(dita(before), words);
  const memory = await update(first, dita(after));
  const settings = { ...options, earlier: { memory: first, target } };
  expect((await match(memory, settings))[0].kind).toBe("fuzzy");
  const xliff = (await toXliff(memory, settings)).replace(/<alt-trans.*(<target>.*<\/target>)<\/alt-trans>/, "$1");
  expect(published((await fromXliff(memory, xliff, settings)).target)).toBe(expected);
});

test("a code says what it stands for, and a unit its key", async () => {
  const source =
    '<topic><title id="top">Use <keyword keyref="app"/> with <xref href="a.dita">this</xref><fn>A note.</fn></title></topic>';
  const xliff = await toXliff(source, options);
  expect(unitsOf(xliff)[0]).toMatchObject({
    source:
      'Use <x id="1" ctype="x-keyword" equiv-text="[keyword keyref=app]"/> with <g id="2" ctype="x-xref" equiv-text="[xref href=a.dita]">this</g><x id="3" ctype="x-fn" equiv-text="[fn A note.]" xid="i1.1.1"/>',
    rest: expect.stringContaining('"x-key">top<'),
  });
  expect(xliff).toMatch(/ date="[\d-]+T\d\d:\d\d:\d\dZ"/);
  expect(await toXliff(source, { ...options, format: "xliff-2.1" })).toContain('disp="[fn A note.]" subFlows="i1.1.1"');
});
