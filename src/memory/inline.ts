import type { Escapes } from "../rules/index.js";
import {
  type Attribute,
  collapse,
  type Element,
  escapeAttribute,
  escapeText,
  type Leaf,
  leafText,
  type Node,
  normaliseNewlines,
  type Range,
  referenceValue,
  resolveReferences,
  XMLNS_NAMESPACE,
} from "../xml/index.js";
import { type Code, type Content, numberCodes, tidy } from "./content.js";

/** Turns XML into pieces of content. Plain documents and memories both go through here, so their canonical forms agree. */

export interface Item extends Range {
  readonly piece: string | Code;
  /** Text whose characters map one to one onto the range. */
  readonly splittable?: boolean;
  readonly node?: Node;
  /** A code that is not a word of the sentence. */
  readonly silent?: boolean;
}

/** Which parts of an element are other units' and stay out of this one's canonical form. */
export interface Omissions {
  attribute(attribute: Attribute): boolean;
  element(element: Element): boolean;
  leaf?(leaf: Leaf): boolean;
}

const REFERENCES = /&([^;]+);/g;

/** The name of a code that is written as text, in the syntax of a platform. */
export const ESCAPE = "escape";

export const standalone = (name: string, markup: string, text = ""): Code => ({
  role: "whole",
  id: 0,
  name,
  markup,
  text,
});

export function escapePiece(token: string, all: string, escapes: Escapes): string | Code | undefined {
  const read = escapes.read(token, all);
  if (typeof read !== "object") return read;
  // Line breaks come and go in translation, as formatting does.
  return { ...standalone(ESCAPE, read.markup), formatting: read.isSpacing };
}

function plainPiece(token: string): string | Code {
  if (token[0] === "<") return token;
  if (!token.startsWith("&lt;")) return referenceValue(token.slice(1, -1)) ?? standalone("entity", token, token);
  return resolveReferences(token);
}

export function lexLeaf(leaf: Leaf, escapes: Escapes | undefined, items: Item[]): void {
  const { start, end } = leaf;
  if (leaf.type === "comment" || leaf.type === "instruction") {
    // Their wording is no part of the sentence, so changing it keeps the ID.
    const markup = leaf.type === "comment" ? "<!---->" : `${/^<\?[^\s?]+/.exec(leaf.raw)?.[0]}?>`;
    items.push({
      start,
      end,
      node: leaf,
      silent: true,
      piece: { role: "whole", id: 0, name: leaf.type, markup, text: "", origin: { start, end } },
    });
    return;
  }
  const splittable = leaf.type === "text";
  const raw = splittable ? leaf.raw : leafText(leaf);
  const add = (piece: string | Code, from: number, to: number, literal: boolean): void => {
    items.push(
      splittable ? { piece, start: start + from, end: start + to, splittable: literal } : { piece, start, end },
    );
  };
  let at = 0;
  if (escapes || (splittable && raw.includes("&"))) {
    const tokens = escapes ? (splittable ? escapes.inText : escapes.inCdata) : REFERENCES;
    for (let match = tokens.exec(raw); match; match = tokens.exec(raw)) {
      const token = match[0];
      if (match.index > at) add(raw.slice(at, match.index), at, match.index, true);
      at = match.index + token.length;
      add((escapes && escapePiece(token, raw, escapes)) ?? plainPiece(token), match.index, at, false);
    }
  }
  if (at < raw.length) add(at === 0 ? raw : raw.slice(at), at, raw.length, true);
}

export function contentOf(items: readonly Item[], preserve: boolean): Content {
  let hasCodes = false;
  const pieces = items.map(({ piece, splittable }) => {
    if (typeof piece === "string") return preserve && splittable ? normaliseNewlines(piece) : piece;
    hasCodes = true;
    return piece;
  });
  const content = tidy(pieces, preserve);
  return hasCodes ? numberCodes(content) : content;
}

/** Line breaks written as references are the only white space that an attribute value keeps. */
export const keepsLineBreaks = (raw: string): boolean => /&#(x0*[9aAdD]|0*(9|10|13));/.test(raw);

export function attributeContent(raw: string, preserve: boolean): Content {
  const items: Item[] = [];
  lexLeaf({ type: "text", start: 0, end: 0, raw: raw.replace(/\r\n|[\t\r\n]/g, " ") }, undefined, items);
  return contentOf(items, preserve);
}

function canonicalValue(raw: string): string {
  return collapse(raw).replace(/&([^;]+);|[">]/g, (token, name?: string) => {
    const value = name === undefined ? token : referenceValue(name);
    return value === undefined ? token : escapeAttribute(value);
  });
}

/** A start tag without its closing bracket: attributes sorted, in double quotes. */
export function canonicalTag(name: string, attributes: readonly { name: string; raw: string }[]): string {
  if (attributes.length === 0) return `<${name}`;
  const written = attributes.map((each) => ` ${each.name}="${canonicalValue(each.raw)}"`);
  return `<${name}${written.sort().join("")}`;
}

function tagOf(element: Element, omit: Omissions): string {
  return canonicalTag(
    element.name,
    element.attributes.length ? element.attributes.filter((each) => !omit.attribute(each)) : [],
  );
}

export function pairCodes(
  element: Element,
  omit: Omissions,
  anchor: boolean,
  formatting = false,
): [open: Code, close: Code] {
  const { name, start, contentStart, contentEnd, end } = element;
  return [
    {
      role: "open",
      id: 0,
      name,
      markup: `${tagOf(element, omit)}>`,
      text: "",
      anchor,
      formatting,
      origin: { start, end: contentStart },
    },
    {
      role: "close",
      id: 0,
      name,
      markup: `</${name}>`,
      text: "",
      anchor,
      formatting,
      origin: { start: contentEnd, end },
    },
  ];
}

export function wholeCode(element: Element, kept: Code["kept"], omit: Omissions, anchor: boolean): Code {
  const { markup, text } =
    kept === "protected" ? serialise(element, omit) : { markup: `${tagOf(element, omit)}/>`, text: "" };
  const origin = { start: element.start, end: element.end };
  return { role: "whole", id: 0, name: element.name, markup, text, kept, anchor, origin };
}

function serialise(element: Element, omit: Omissions): { markup: string; text: string } {
  const items: Item[] = [];
  for (const child of element.children) {
    if (child.type !== "element") {
      if (!omit.leaf?.(child)) lexLeaf(child, undefined, items);
    } else if (!omit.element(child))
      items.push({ start: 0, end: 0, piece: wholeCode(child, "protected", omit, false) });
  }
  let markup = "";
  let text = "";
  for (const piece of tidy(
    items.map((item) => item.piece),
    true,
  )) {
    markup += typeof piece === "string" ? escapeText(collapse(piece)) : piece.markup;
    text += typeof piece === "string" ? piece : piece.text;
  }
  const tag = tagOf(element, omit);
  return { markup: markup ? `${tag}>${markup}</${element.name}>` : `${tag}/>`, text: collapse(text) };
}

export const declaresNamespace = (element: Element): boolean =>
  element.attributes.some((each) => each.namespace === XMLNS_NAMESPACE);
