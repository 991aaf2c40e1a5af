import type { Attribute, Element, Leaf, Node } from "./tree.js";

const PREDEFINED: ReadonlyMap<string, string> = new Map([
  ["amp", "&"],
  ["lt", "<"],
  ["gt", ">"],
  ["quot", '"'],
  ["apos", "'"],
]);

/** The character that `&name;` stands for, or undefined for a general entity, which is never expanded. */
export function referenceValue(name: string): string | undefined {
  if (name[0] !== "#") return PREDEFINED.get(name);
  return String.fromCodePoint(name[1] === "x" ? Number.parseInt(name.slice(2), 16) : Number(name.slice(1)));
}

export const normaliseNewlines = (text: string): string => (text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text);

export function resolveReferences(raw: string): string {
  return raw.includes("&") ? raw.replace(/&([^;]+);/g, (whole, name: string) => referenceValue(name) ?? whole) : raw;
}

export const attributeValue = ({ raw }: Attribute): string =>
  /[&\t\r\n]/.test(raw) ? resolveReferences(raw.replace(/\r\n|[\t\r\n]/g, " ")) : raw;

/** By qualified name, or by local name when a namespace is given. */
export function attribute(element: Element | undefined, name: string, namespace?: string): string | undefined {
  if (!element) return undefined;
  for (const each of element.attributes) {
    if (namespace === undefined ? each.name === name : each.local === name && each.namespace === namespace) {
      return attributeValue(each);
    }
  }
  return undefined;
}

export function leafText(leaf: Leaf): string {
  if (leaf.type === "text") return resolveReferences(normaliseNewlines(leaf.raw));
  return leaf.type === "cdata" ? normaliseNewlines(leaf.raw.slice(9, -3)) : "";
}

export const textOf = (node: Node): string =>
  node.type === "element" ? node.children.map(textOf).join("") : leafText(node);

const ESCAPES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\t": "&#9;",
  "\n": "&#10;",
  "\r": "&#13;",
};
const escaped = (character: string): string => ESCAPES[character] ?? character;

export const escapeText = (text: string): string => (/[&<>\r]/.test(text) ? text.replace(/[&<>\r]/g, escaped) : text);

export const escapeAttribute = (text: string): string =>
  /[&<>"\t\n\r]/.test(text) ? text.replace(/[&<>"\t\n\r]/g, escaped) : text;

/** ` name="value"` for each value that is set. */
export function formatAttributes(
  values: Readonly<Record<string, string | number | undefined | false>>,
  prefix = "",
): string {
  let out = "";
  for (const name in values) {
    const value = values[name];
    if (value !== undefined && value !== false) out += ` ${prefix}${name}="${escapeAttribute(String(value))}"`;
  }
  return out;
}

// XML's white space only: a no-break space is text.
export const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13;

export function isBlank(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (!isSpace(text.charCodeAt(at))) return false;
  return true;
}

export const collapse = (text: string): string =>
  /[\t\r\n]| {2}/.test(text) ? text.replace(/[\t\r\n][ \t\r\n]*| [ \t\r\n]+/g, " ") : text;

export function trimStart(text: string): string {
  let start = 0;
  while (start < text.length && isSpace(text.charCodeAt(start))) start++;
  return text.slice(start);
}

export function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(0, end);
}

export const normaliseSpace = (text: string): string => collapse(trimEnd(trimStart(text)));

/** A copy that does not keep alive the whole file that `text` was sliced from. */
export const detached = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Applies edits that do not overlap. Insertions at one offset keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  const parts: string[] = [];
  let at = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    parts.push(text.slice(at, edit.start), edit.text);
    at = edit.end;
  }
  parts.push(text.slice(at));
  return parts.join("");
}
