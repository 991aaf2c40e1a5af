import { bySide, type Code, type Content, codesOf, isCode, numberCodes, sideOf, tidy } from "../memory/index.js";
import { findIllegalCharacter, lazy } from "../xml/index.js";
import type { Tag } from "./stream.js";

/** The inline codes of an imported TMX pair. They are another tool's and may hold anything. */

export interface Segment {
  readonly content: Content;
  /** For each code, what ties it to its counterpart: `x`, else `i`. */
  readonly links: readonly (string | undefined)[];
  /** For each code, what a reader sees in its place. Undefined for an entity that only a DTD could explain. */
  readonly readings: readonly (string | undefined)[];
}

const REFERENCE = /&#?[\w.:-]+;/g;
const ENTITY = /^&(?!(amp|lt|gt|quot|apos);)[\w.:-]+;$/;
const MEMOQ_CHARACTER = /^<mq:ch\s+val="([^"]*)"\s*\/>$/;
const LINE_BREAK = /^(<br\s*\/?>|\\n)$/i;

const characters = new Map<string, string | undefined>();

/** What a character reference, or one of HTML's named ones, stands for. */
function characterOf(reference: string): string | undefined {
  if (!characters.has(reference)) {
    const parser = new (lazy("@xmldom/xmldom").DOMParser)({ onError: () => {} });
    const text = parser.parseFromString(`<p>${reference}</p>`, "text/html").documentElement?.textContent ?? "";
    characters.set(reference, text.length > 2 || findIllegalCharacter(text) >= 0 ? undefined : text);
  }
  return characters.get(reference);
}

function resolved(text: string): string | undefined {
  const known = text.match(REFERENCE)?.every(characterOf) ?? true;
  return known ? text.replace(REFERENCE, (each) => characterOf(each) ?? "") : undefined;
}

/** The text of a code that holds no markup at all: tools wrap special characters so. */
function textInDisguise(native: string): string | undefined {
  const held = MEMOQ_CHARACTER.exec(native)?.[1] ?? native;
  const isText = !ENTITY.test(held) && /^(&#?\w+;|[^!-~])+$/.test(held);
  return isText ? resolved(held) : undefined;
}

/** The pairs that cross another, as `<b>a <i>b</b> c</i>` does. TMX allows that, and no XML document can match it. */
function crossingIn(tags: readonly Tag[]): Set<string | undefined> {
  const crossing = new Set<string | undefined>();
  const open: (string | undefined)[] = [];
  for (const { local, attributes } of tags) {
    const at = local === "ept" ? open.lastIndexOf(attributes.i) : -1;
    if (local === "bpt") open.push(attributes.i);
    if (at >= 0 && at < open.length - 1) for (const each of open.slice(at)) crossing.add(each);
    if (at >= 0) open.splice(at, 1);
  }
  return crossing;
}

const inlineTags = (parent: Tag | undefined): Tag[] =>
  parent?.children.flatMap((child) =>
    typeof child === "string" ? [] : child.local === "hi" ? inlineTags(child) : child,
  ) ?? [];

/** Only a name and the visible text are taken from a native code. */
export function readSegment(seg: Tag | undefined, preserve: boolean): Segment {
  const pieces: (string | Code)[] = [];
  const links: (string | undefined)[] = [];
  const readings: (string | undefined)[] = [];
  const crossing = crossingIn(inlineTags(seg));
  const add = (role: Code["role"], { attributes }: Tag, native: string): void => {
    const visible = role === "whole" && /^[<&]/.test(native) ? native.replace(/<[^>]*>/g, "") : "";
    const text = visible.replace(REFERENCE, (each) => (ENTITY.test(each) ? each : (characterOf(each) ?? each)));
    const name = ENTITY.test(native) ? "entity" : (/^<\/?([\w:.-]+)/.exec(native)?.[1] ?? "");
    pieces.push({ role, id: 0, name, markup: "", text });
    links.push(attributes.x === undefined ? attributes.i && `i${attributes.i}` : `x${attributes.x}`);
    readings.push(attributes.type === "lb" || LINE_BREAK.test(native) ? " " : resolved(visible));
  };
  const addCode = (tag: Tag): void => {
    // A <sub> holds a text of its own, such as a footnote.
    const native = tag.children.filter((child) => typeof child === "string").join("");
    const { local, attributes } = tag;
    if (local === "bpt" || local === "ept")
      add(crossing.has(attributes.i) ? "whole" : local === "bpt" ? "open" : "close", tag, native);
    else if (attributes.pos) add(attributes.pos === "begin" ? "open" : "close", tag, native);
    else {
      const text = textInDisguise(native);
      if (text) pieces.push(text);
      else add("whole", tag, native);
    }
  };
  const visit = (parent: Tag): void => {
    for (const child of parent.children) {
      if (typeof child === "string") pieces.push(child);
      else if (child.local !== "hi") addCode(child);
      else {
        add("open", child, "");
        visit(child);
        add("close", child, "");
      }
    }
  };
  if (seg) visit(seg);
  return { content: numberCodes(tidy(pieces, preserve)), links, readings };
}

interface Listed {
  readonly code: Code;
  readonly link: string | undefined;
}

/**
 * Gives the target the source's codes: by link, else by name, else in order. A code that the source lacks has no
 * markup to stand for, so only its text stays. Where that is unknown the pair would lose words, and is undefined.
 */
export function bindCodes(target: Segment, source: Segment, preserve: boolean): Content | undefined {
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
  // An entity is its text, so `&ndash;` never stands for `&mdash;`.
  const mayPair = (a: Code, b: Code): boolean =>
    a.role === b.role && (a.text === b.text || (a.name !== "entity" && b.name !== "entity"));
  for (const test of tests) {
    for (const each of listed(target)) {
      const match = ids.has(each.code.id)
        ? undefined
        : [...free].find((other) => mayPair(each.code, other.code) && test(each, other));
      if (match && free.delete(match)) ids.set(each.code.id, match.code.id);
    }
  }
  const known = bySide(source.content);
  let index = -1;
  const bound = target.content.map((piece) => {
    if (!isCode(piece)) return piece;
    index++;
    return known.get(sideOf({ ...piece, id: ids.get(piece.id) ?? 0 })) ?? target.readings[index];
  });
  return bound.every((piece) => piece !== undefined) ? tidy(bound, preserve) : undefined;
}
