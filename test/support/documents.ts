import { apply, fromXliff, strip, toXliff, units } from "../../src/index.js";
import { isCode } from "../../src/memory/index.js";
import { annotateBytes } from "../../src/project/index.js";
import { translate } from "./translator.js";

/** The text of each unit that goes to a translator. */
export async function sentences(xml, options = {}) {
  return (await units(xml, options)).filter((unit) => unit.type === "text").map((unit) => unit.text);
}

/** The published document, after a round through XLIFF. */
export async function translated(xml, words, language = "de", options = {}) {
  const memory = await apply(xml, options);
  const returned = translate(await toXliff(memory, { ...options, language }), words);
  return strip((await fromXliff(memory, returned, { ...options, language })).target).toString();
}

const BRACKETS = {
  open: (id) => `<${id}>`,
  close: (id) => `</${id}>`,
  whole: (id) => `<${id}/>`,
  start: (id) => `[${id}`,
  end: (id) => `${id}]`,
};

/** `<1>pair</1>`, `<1/>` alone, and `[1` and `1]` for halves. */
export const notation = (content) =>
  content.map((piece) => (isCode(piece) ? BRACKETS[piece.role](piece.id) : piece)).join("");

export async function segments(xml, options = {}) {
  const { annotated } = await annotateBytes(Buffer.from(xml), undefined, options);
  return annotated.layout.units.filter((unit) => unit.type === "text").map((unit) => notation(unit.content));
}

export const rules = (inside, attributes = "") =>
  `<its:rules xmlns:its="http://www.w3.org/2005/11/its" xmlns:xlink="http://www.w3.org/1999/xlink" version="2.0" ${attributes}>${inside}</its:rules>`;

export const srx = (ruleList, header = 'segmentsubflows="yes" cascade="no">') =>
  `<srx xmlns="http://www.lisa.org/srx20" version="2.0"><header ${header}</header><body><languagerules><languagerule languagerulename="All">${ruleList
    .map(
      ([breaks, before, after]) =>
        `<rule break="${breaks}"><beforebreak>${before}</beforebreak><afterbreak>${after}</afterbreak></rule>`,
    )
    .join(
      "\n",
    )}</languagerule></languagerules><maprules><languagemap languagepattern=".*" languagerulename="All"/></maprules></body></srx>`;

export const withFiles = (files, options = {}) => ({
  ...options,
  readRules: (path) => files[path] && Buffer.from(files[path]),
});

/** Seeded, so that a failure can be repeated. XMLTM_SEED and XMLTM_RUNS explore further. */
export const SEED = Number(process.env.XMLTM_SEED ?? 20260);
export const runs = (count) => ({ seed: SEED, numRuns: count * Number(process.env.XMLTM_RUNS ?? 1) });
