import { findPlaceholders, Glossary } from "../match/index.js";
import { type Code, type Content, codesOf, isCode, ownText, tidy } from "../memory/index.js";
import { escapeText, trimEnd, trimStart } from "../xml/index.js";
import type { EngineSettings, Reply, Segment } from "./engine.js";
import { repairCodes } from "./repair.js";

/** Engines get `<g id="1">…</g>` for a pair and `<x id="2"/>` for any other code, and never what a code holds. */

const HIDDEN = "#hidden";
const TAG = /<(\/?)([A-Za-z][\w:-]*)((?:\s[^<>]*?)?)(\/?)>/g;
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: "\u00a0" };

export function writeTagged(content: Content): string {
  const tag = ({ role, id }: Code): string =>
    role === "open" ? `<g id="${id}">` : role === "close" ? "</g>" : `<x id="${id}"/>`;
  return content.map((piece) => (isCode(piece) ? tag(piece) : escapeText(piece))).join("");
}

export const countCharacters = (content: Content): number => [...ownText(content, "")].length;

function unescaped(text: string): string {
  return text.replace(/&(?:#(\d{1,7})|#x([\da-f]{1,6})|(\w+));/gi, (whole, decimal, hex, name) => {
    if (name) return Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] ?? whole) : whole;
    const point = decimal ? Number(decimal) : Number.parseInt(hex, 16);
    return point <= 0x10ffff ? String.fromCodePoint(point) : whole;
  });
}

/** Ties a reply's tags to the codes of `sent`. A bare & or < is text, as engines often leave them so. */
export function readTagged(text: string, sent: Content): Reply {
  const codes = codesOf(sent);
  const pieces: (string | Code)[] = [];
  const open: number[] = [];
  let at = 0;
  for (const { 0: whole, 1: closing, 2: name, 3: attributes = "", 4: empty, index } of text.matchAll(TAG)) {
    if (name !== "g" && name !== "x") {
      if (ownText(sent).includes(whole)) continue;
      return { problem: "the reply has a tag that the source lacks" };
    }
    pieces.push(unescaped(text.slice(at, index)));
    at = index + whole.length;
    if (closing && name === "x") continue;
    const id = closing ? open.pop() : Number(/\bid\s*=\s*["'“„]?(\d+)/.exec(attributes)?.[1]);
    const [first, second] = codes.filter((code) => code.id === id);
    if (closing && !second) return { problem: "the reply closes a code that is not open" };
    if (!first || (name === "g") !== (first.role === "open"))
      return { problem: "the reply has a code that the source lacks" };
    if (!closing) pieces.push(first);
    if (second && (closing || empty)) pieces.push(second);
    else if (second) open.push(first.id);
  }
  if (open.length > 0) return { problem: "the reply leaves a code open" };
  return { target: tidy([...pieces, unescaped(text.slice(at))], true) };
}

/**
 * For engines that cannot be told what to leave alone: turns placeholders, names and preserved line breaks into
 * codes. With `allTerms`, a term in its listed form becomes a code too, which comes back as its translation.
 */
export function hideLiterals(segment: Segment, settings: EngineSettings, allTerms: boolean): Content {
  const { source, terms, preserve } = segment;
  const glossary = new Glossary(terms, settings.sourceLanguage, settings.targetLanguage);
  let id = Math.max(0, ...codesOf(source).map((code) => code.id));
  return source.flatMap((piece): Content => {
    if (isCode(piece)) return [piece];
    const spans = findPlaceholders(piece).map(({ start, end }) => ({ start, end, text: piece.slice(start, end) }));
    for (const { 0: text, index } of preserve ? piece.matchAll(/[ \t]*[\n\t][ \t\n]*| {2,}/g) : [])
      spans.push({ start: index, end: index + text.length, text });
    for (const { start, end, term } of terms.length > 0 ? glossary.locate(piece) : []) {
      const [found, [preferred]] = [piece.slice(start, end), term.targets];
      if (!term.translate) spans.push({ start, end, text: found });
      else if (allTerms && preferred && found.toLowerCase() === term.source.toLowerCase()) {
        const capital = found[0] !== term.source[0];
        spans.push({
          start,
          end,
          text: capital ? preferred.replace(/^./u, (first) => first.toUpperCase()) : preferred,
        });
      }
    }
    const out: (string | Code)[] = [];
    let at = 0;
    for (const { start, end, text } of spans.sort((a, b) => a.start - b.start)) {
      if (start < at) continue;
      out.push(piece.slice(at, start), { role: "whole", id: ++id, name: HIDDEN, markup: "", text });
      at = end;
    }
    return [...out, piece.slice(at)].filter((each) => each !== "");
  });
}

/** From a reply to a target: reads it, repairs its codes, and puts back what was hidden. */
export function readReply(text: string, sent: Content, { source, preserve }: Segment): Reply {
  const read = readTagged(trimEnd(trimStart(text)), sent);
  if ("problem" in read) return read;
  if (!/\S/.test(ownText(read.target, "")) && /\p{L}/u.test(ownText(sent))) return { problem: "the reply is empty" };
  if (countCharacters(read.target) > 5 * countCharacters(sent) + 100)
    return { problem: "the reply is far longer than the source" };
  const repaired = repairCodes(read.target, sent);
  if ("problem" in repaired) return repaired;
  const hidden = (content: Content): string =>
    codesOf(content)
      .flatMap((code) => (code.name === HIDDEN ? code.id : []))
      .sort((a, b) => a - b)
      .join();
  if (hidden(repaired.target) !== hidden(sent))
    return { problem: "the reply lost or repeated a placeholder, a term or a line break" };
  const shown = repaired.target.map((piece) => (isCode(piece) && piece.name === HIDDEN ? piece.text : piece));
  return { target: preserve ? withEdgesOf(source, tidy(shown, true)) : tidy(shown, false) };
}

function withEdgesOf(source: Content, target: Content): Content {
  const edge = (piece: Content[number] | undefined, pattern: RegExp): string =>
    (typeof piece === "string" && pattern.exec(piece)?.[0]) || "";
  const inner = target.map((piece, index) => {
    if (isCode(piece)) return piece;
    const text = index === 0 ? trimStart(piece) : piece;
    return index === target.length - 1 ? trimEnd(text) : text;
  });
  return tidy([edge(source[0], /^[ \t\n]+/), ...inner, edge(source.at(-1), /[ \t\n]+$/)], true);
}
