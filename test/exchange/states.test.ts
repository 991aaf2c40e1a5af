import { expect, test } from "vitest";
import { apply, fromXliff, match, strip, toXliff, update } from "../../src/index.js";
import { readTarget } from "../../src/memory/index.js";

const options = { language: "de" };

/** What is stored for the last unit once `rewrite` has played the tool. `leveraged` sends it filled in with "Alt." */
async function stored(rewrite, { format = "xliff-1.2", leveraged = false } = {}) {
  let memory = await apply("<d><p>Drain the tank.</p></d>");
  let earlier;
  if (leveraged) {
    const first = (await toXliff(memory, options)).replace("</source>", "$&<target>Alt.</target>");
    earlier = { memory, target: (await fromXliff(memory, first, options)).target };
    memory = await update(memory, "<d><p>42</p><p>Drain the tank.</p></d>");
  }
  const xliff = await toXliff(memory, { ...options, earlier, format });
  const at = Math.max(xliff.lastIndexOf("<trans-unit"), xliff.lastIndexOf("<unit"));
  const { target, findings } = await fromXliff(memory, xliff.slice(0, at) + rewrite(xliff.slice(at)), {
    ...options,
    earlier,
  });
  const [found] = readTarget({ bytes: target }, { bytes: memory }).translations;
  const { kind } = (await match(memory, { ...options, earlier: { memory, target } })).at(-1);
  if (!found) return findings[0]?.message ?? "nothing";
  return `${found.target.join("")} ${kind === "exact" ? "done" : "open"} ${found.origin}`;
}

const tool =
  (unit, target, after = "") =>
  (text) =>
    text
      .replace("<trans-unit", `$& xmlns:mq="MQXliff" ${unit}`)
      .replace("</source>", `$&<target ${target}>Neu.</target>${after}`);
const trados = (...segments) =>
  `<sdl:seg-defs xmlns:sdl="urn:s">${segments.map((each) => `<sdl:seg ${each}/>`).join("")}</sdl:seg-defs>`;
const [DONE, DRAFT, MACHINE] = ["Neu. done translator", "Neu. open translator", "Neu. open machine"];

// biome-ignore format: one case a line
test.each([
  ["", "", "", DONE],
  ["", 'state="new"', "", DONE],
  ["", 'state="translated"', "", DONE],
  ["", 'state="signed-off"', "", DONE],
  ["", 'state="translated" state-qualifier="fuzzy-match"', "", DONE],
  ["", 'state-qualifier="fuzzy-match"', "", DRAFT],
  ["", 'state="needs-translation"', "", DRAFT],
  ["", 'state="needs-adaptation"', "", DRAFT],
  ["", 'state="needs-review-translation"', "", DRAFT],
  ["", 'state="x-rejected"', "", DRAFT],
  ["", 'state="x-never-heard-of"', "", DRAFT],
  ["", 'state="final" state-qualifier="rejected-grammar"', "", DRAFT],
  ["", 'state="translated" state-qualifier="mt-suggestion"', "", MACHINE],
  ["", 'state="new" state-qualifier="leveraged-mt"', "", MACHINE],
  ["", 'state="signed-off" state-qualifier="mt-suggestion"', "", DONE],
  ['approved="yes"', 'state="needs-review-translation"', "", DONE],
  ['approved="no"', "", "", DRAFT],
  ['approved="no"', 'state="translated"', "", DONE],
  ['mq:status="ManuallyConfirmed"', "", "", DONE],
  ['mq:status="Reviewer1Confirmed"', "", "", DONE],
  ['mq:status="Proofread"', "", "", DONE],
  ['mq:status="PartiallyEdited"', 'state="translated"', "", DRAFT],
  ['mq:status="PreTranslated"', "", "", DRAFT],
  ['mq:status="MachineTranslated"', "", "", MACHINE],
  ["", "", trados('conf="Translated" origin="mt"'), DONE],
  ["", "", trados('conf="ApprovedSignOff"'), DONE],
  ["", "", trados('conf="Translated"', 'conf="RejectedTranslation"'), DRAFT],
  ["", "", trados('origin="tm" percent="80"'), DRAFT],
  ["", "", trados('conf="Draft" origin="nmt"'), MACHINE],
])("1.2: an open unit with %s %s %s is %s", async (unit, target, after, expected) => {
  expect(await stored(tool(unit, target, after))).toBe(expected);
});

test.each([
  ["", DONE],
  ['state="initial"', DONE],
  ['state="translated"', DONE],
  ['state="initial" subState="x:mt"', MACHINE],
  ['state="initial" subState="x:filled"', DRAFT],
  ['state="translated" subState="x:machine"', MACHINE],
  ['state="reviewed" subState="x:rejected"', DRAFT],
  ['state="final" subState="x:mt"', DONE],
])("2.1: an open unit with %s is %s", async (state, expected) => {
  const rewrite = (text) => text.replace("<segment", `$& ${state}`).replace("</source>", "$&<target>Neu.</target>");
  expect(await stored(rewrite, { format: "xliff-2.1" })).toBe(expected);
});

const STATES = / (state|state-qualifier|subState)="[^"]*"/g;

// biome-ignore format: one case a line
test.each([
  ["as it went", "xliff-1.2", /^/, "", "Alt. open translator"],
  ["with no state", "xliff-1.2", STATES, "", "Alt. open translator"],
  ["with no state", "xliff-2.1", STATES, "", "Alt. open translator"],
  ["with no state and no receipt", "xliff-1.2", / (state|state-qualifier|extradata)="[^"]*"/g, "", "Alt. open translator"],
  ["rejected", "xliff-1.2", "needs-review-translation", "x-rejected", "Alt. open translator"],
  ["confirmed", "xliff-1.2", "needs-review-translation", "translated", "Alt. done translator"],
  ["confirmed", "xliff-2.1", "initial", "translated", "Alt. done translator"],
  ["edited", "xliff-1.2", "Alt.", "Neu.", DONE],
  ["edited", "xliff-2.1", "Alt.", "Neu.", DONE],
  ["overwritten by a machine", "xliff-1.2", 'leveraged-tm">Alt.', 'mt-suggestion">Neu.', "Alt. open translator"],
])("a leveraged unit that comes back %s in %s", async (_, format, from, to, expected) => {
  expect(await stored((text) => text.replace(from, to), { format, leveraged: true })).toBe(expected);
});

const segment = (id, text) => `<mrk mtype="seg" mid="${id}">${text}</mrk>`;
const SEGMENTED = `<seg-source>${segment(1, "Drain")} ${segment(2, "the tank.")}</seg-source>`;
const LACKS = "the translation lacks one of its segments";

// biome-ignore format: one case a line
test.each([
  ['<target>N<mrk xmlns:mq="MQXliff" mtype="x-mq-tc" mq:tctype="del">ein</mrk><mrk xmlns:mq="MQXliff" mtype="x-mq-tc" mq:tctype="ins">eu</mrk>.</target>', DONE],
  [`${SEGMENTED}<target state="translated">${segment(1, "Neu.")}</target>`, LACKS],
  [`${SEGMENTED}<target state="translated">${segment(1, "Neu.")} ${segment(2, "")}</target>`, LACKS],
  ['<target state="translated"/>', " done translator"],
  ["<target/>", "nothing"],
  ['<target state="needs-translation">Drain the tank.</target>', "nothing"],
])("%s gives %s", async (body, expected) => {
  expect(await stored((text) => text.replace("</source>", `$&${body}`))).toBe(expected);
});

test("a sentence that is confirmed empty leaves no gap", async () => {
  const memory = await apply("<p>One. Two. Three.</p>");
  const targets = ["Eins.", "", "Drei."];
  const xliff = (await toXliff(memory, options)).replace(
    /<\/source>/g,
    (end) => `${end}<target state="translated">${targets.shift()}</target>`,
  );
  expect(strip((await fromXliff(memory, xliff, options)).target).toString()).toBe("<p>Eins. Drei.</p>");
});
