import { type Code, type Content, codesOf, isCode, numberCodes, sideOf, TOOL_NAME, tidy } from "../memory/index.js";
import { escapeText, formatAttributes, resolveReferences } from "../xml/index.js";
import { type Chunks, readRecords, type Tag, tagIn, tagsIn, textIn } from "./stream.js";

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

export interface TmxUnit {
  readonly languages: readonly string[];
  /** Undefined when either side is empty. */
  pair(sourceLanguage: string, targetLanguage: string): TmxPair | undefined;
}

export async function* readTmx(chunks: Chunks, name: string): AsyncGenerator<TmxUnit> {
  for await (const unit of readRecords(chunks, name, "tmx", "tu")) {
    const variants = new Map(
      tagsIn(unit, "tuv").map((tuv) => [tuv.attributes["xml:lang"] ?? tuv.attributes.lang ?? "", tagIn(tuv, "seg")]),
    );
    const preserve = tagsIn(unit, "prop").some(
      (prop) => prop.attributes.type === "x-space" && textIn(prop) === "preserve",
    );
    yield {
      languages: [...variants.keys()],
      pair(sourceLanguage, targetLanguage) {
        const [source, target] = [sourceLanguage, targetLanguage].map((language) =>
          readSegment(variants.get(language), preserve),
        );
        return source?.content.length && target?.content.length
          ? { source: source.content, target: bind(target, source), preserve }
          : undefined;
      },
    };
  }
}

interface Segment {
  readonly content: Content;
  /** For each code, what ties it to its counterpart: `x`, else `i`. */
  readonly links: readonly (string | undefined)[];
}

// Native codes are another tool's and may be anything, so only a name and the visible text are taken from them.
function readSegment(seg: Tag | undefined, preserve: boolean): Segment {
  const pieces: (string | Code)[] = [];
  const links: (string | undefined)[] = [];
  const add = (role: Code["role"], { attributes }: Tag, native: string): void => {
    const text = role === "whole" && /^[<&]/.test(native) ? resolveReferences(native.replace(/<[^>]*>/g, "")) : "";
    pieces.push({ role, id: 0, name: /^<\/?([\w:.-]+)/.exec(native)?.[1] ?? "", markup: "", text });
    links.push(attributes.x === undefined ? attributes.i && `i${attributes.i}` : `x${attributes.x}`);
  };
  const visit = (parent: Tag): void => {
    for (const child of parent.children) {
      if (typeof child === "string") pieces.push(child);
      else if (child.local === "hi") {
        add("open", child, "");
        visit(child);
        add("close", child, "");
      } else if (child.local === "bpt" || child.attributes.pos === "begin") add("open", child, textIn(child));
      else add(child.local === "ept" || child.attributes.pos === "end" ? "close" : "whole", child, textIn(child));
    }
  };
  if (seg) visit(seg);
  return { content: numberCodes(tidy(pieces, preserve)), links };
}

interface Listed {
  readonly code: Code;
  readonly link: string | undefined;
}

/** By link, else by name, else in order. Codes that the source lacks are dropped: they have no markup to stand for. */
function bind(target: Segment, source: Segment): Content {
  const listed = ({ content, links }: Segment): Listed[] =>
    codesOf(content)
      .map((code, index) => ({ code, link: links[index] }))
      .filter(({ code }) => code.role !== "close");
  const free = new Set(listed(source));
  const ids = new Map<number, number>();
  const tests: ((a: Listed, b: Listed) => boolean)[] = [
    (a, b) => a.link !== undefined && a.link === b.link && (a.link[0] === "x" || a.code.name === b.code.name),
    (a, b) => a.code.name === b.code.name && a.code.text === b.code.text,
    () => true,
  ];
  for (const test of tests) {
    for (const each of listed(target)) {
      const match = ids.has(each.code.id)
        ? undefined
        : [...free].find((other) => other.code.role === each.code.role && test(each, other));
      if (match && free.delete(match)) ids.set(each.code.id, match.code.id);
    }
  }
  const bySide = new Map(codesOf(source.content).map((code) => [sideOf(code), code]));
  const bound = target.content.flatMap((piece) =>
    isCode(piece) ? (bySide.get(sideOf({ ...piece, id: ids.get(piece.id) ?? 0 })) ?? []) : piece,
  );
  return tidy(bound, true);
}
