import { type Code, type Content, isCode, TOOL_NAME } from "../memory/index.js";
import { escapeText, formatAttributes } from "../xml/index.js";
import { type Chunks, readRecords, type Tag, tagIn, tagsIn, textIn } from "./stream.js";
import { bindCodes, readSegment } from "./tmx-codes.js";

/** TMX 1.4. */

export interface TmxPair {
  readonly source: Content;
  readonly target: Content;
  readonly preserve?: boolean | undefined;
}

export function tmxHead(sourceLanguage: string, toolVersion: string): string {
  const header = formatAttributes({
    creationtool: TOOL_NAME,
    creationtoolversion: toolVersion,
    segtype: "sentence",
    "o-tmf": "xml:tm",
    adminlang: "en",
    srclang: sourceLanguage,
    datatype: "xml",
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n<header${header}/>\n<body>\n`;
}

export const TMX_TAIL = "</body>\n</tmx>\n";

function writeCode({ role, id, markup, text }: Code): string {
  const native = escapeText(markup || escapeText(text));
  if (role === "open") return `<bpt i="${id}" x="${id}">${native}</bpt>`;
  if (role === "close") return `<ept i="${id}">${native}</ept>`;
  if (role === "whole") return `<ph x="${id}">${native}</ph>`;
  return `<it pos="${role === "start" ? "begin" : "end"}" x="${id}">${native}</it>`;
}

export function tmxUnit({ source, target, preserve }: TmxPair, sourceLanguage: string, targetLanguage: string): string {
  const variant = (language: string, content: Content): string =>
    `<tuv${formatAttributes({ "xml:lang": language })}><seg>${content.map((piece) => (isCode(piece) ? writeCode(piece) : escapeText(piece))).join("")}</seg></tuv>\n`;
  const space = preserve ? '<prop type="x-space">preserve</prop>\n' : "";
  return `<tu>\n${space}${variant(sourceLanguage, source)}${variant(targetLanguage, target)}</tu>\n`;
}

/** Dates what `tmxUnit` wrote, so that whoever imports it can prefer the newest pair. */
export const withDate = (unit: string, date: number): string =>
  date > 0 ? `<tu changedate="${new Date(date).toISOString().replace(/[-:]|\.\d+/g, "")}"${unit.slice(3)}` : unit;

/** Marks a unit whose source language is not the header's. */
export const withSourceLanguage = (unit: string, srclang: string): string =>
  `<tu${formatAttributes({ srclang })}${unit.slice(3)}`;

export interface DatedPair extends TmxPair {
  /** When the translation was last changed, in milliseconds, or 0. */
  readonly date: number;
}

export interface TmxUnit {
  readonly languages: readonly string[];
  /** Undefined when either side is empty, or the target would lose words. */
  pair(sourceLanguage: string, targetLanguage: string): DatedPair | undefined;
}

/** A variant's own dates say more than its unit's, which any language may have changed. */
function dateOf(tuv: Tag | undefined): number {
  const [own, shared] = [tuv?.attributes, tuv?.parent?.attributes];
  const dates = [own?.changedate, own?.creationdate, shared?.changedate, shared?.creationdate];
  return dates.map(parseDate).find((date) => date > 0) ?? 0;
}

/** `20250101T093000Z`. Some tools add separators or leave out the time. */
function parseDate(text = ""): number {
  const [, year, month, day, hour = "00", minute = "00", second = "00", zone = "Z"] =
    /^\s*(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d):?(\d\d):?(\d\d)?[.\d]*([+-]\d\d:?\d\d)?)?/.exec(text) ?? [];
  return year ? Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}`) : 0;
}

export async function* readTmx(chunks: Chunks, name: string): AsyncGenerator<TmxUnit> {
  for await (const unit of readRecords(chunks, { file: name, root: "tmx", record: "tu" })) {
    // Of several variants in one language the newest comes last, and stays.
    const variants = new Map(
      tagsIn(unit, "tuv")
        .sort((a, b) => dateOf(a) - dateOf(b))
        .map((tuv) => [(tuv.attributes["xml:lang"] ?? tuv.attributes.lang ?? "").trim(), tuv]),
    );
    const preserve = tagsIn(unit, "prop").some(
      (prop) => prop.attributes.type === "x-space" && textIn(prop) === "preserve",
    );
    yield {
      languages: [...variants.keys()],
      pair(sourceLanguage, targetLanguage) {
        const [source, target] = [sourceLanguage, targetLanguage].map((language) =>
          readSegment(tagIn(variants.get(language), "seg"), preserve),
        );
        const bound = source?.content.length && target && bindCodes(target, source, preserve);
        const date = dateOf(variants.get(targetLanguage));
        return bound && bound.length > 0 ? { source: source.content, target: bound, preserve, date } : undefined;
      },
    };
  }
}
