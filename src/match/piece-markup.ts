import {
  applyEdits,
  attempt,
  childElements,
  type Edit,
  type Element,
  escapeAttribute,
  InputError,
  isBlank,
  parse,
} from "../xml/index.js";
import { danglingIn, type LinkScope } from "./links.js";
import type { Piece } from "./pieces.js";

/** Reads and edits the XML that a piece holds. */

export type WithMarkup = Extract<Piece, { namespaces?: unknown }>;

export const markupOf = (piece: Piece): string =>
  piece.kind === "attributes"
    ? `<x ${Object.entries(piece.values)
        .map(([name, { value }]) => `${name}="${value}"`)
        .join(" ")}/>`
    : piece.kind === "doctype" || piece.kind === "name"
      ? ""
      : piece.xml;

export const labelOf = (xml: string): string => /^\s*<(?:[^\s/>:]+:)?([^\s/>]+)/.exec(xml)?.[1] ?? "";

const WRAPPER = "<piece>";
export const parsePiece = (xml: string): readonly Element[] => {
  const tree = attempt(() => parse(`${WRAPPER}${xml}</piece>`));
  return tree instanceof InputError ? [] : tree.elements.slice(1);
};
/** Applies edits whose offsets come from `parsePiece`. */
export const editPiece = (xml: string, edits: readonly Edit[]): string =>
  applyEdits(WRAPPER + xml, edits).slice(WRAPPER.length);

/** Declares the prefixes that mean something else, or nothing, in the element `around`. */
export function declaring(xml: string, namespaces: WithMarkup["namespaces"], around: Element | undefined): string {
  const lacking = Object.entries(namespaces ?? {}).filter(([prefix, name]) => around?.scope.get(prefix) !== name);
  if (lacking.length === 0) return xml;
  const edits = parsePiece(xml)
    .filter((element) => !element.parent?.parent)
    .map(({ attributes, attributesEnd }) => {
      const text = lacking
        .filter(([prefix]) => !attributes.some((each) => each.name === `xmlns:${prefix}`))
        .map(([prefix, name]) => ` xmlns:${prefix}="${escapeAttribute(name)}"`)
        .join("");
      return { start: attributesEnd, end: attributesEnd, text };
    });
  return editPiece(xml, edits);
}

/** Takes the tags off each link that leads nowhere. Undefined if one is not in running text, where it may be needed. */
export function withoutDanglingLinks(xml: string, scope: LinkScope): string | undefined {
  const text = `${WRAPPER}${xml}`;
  const faulty = parsePiece(xml).filter((each) => danglingIn(text.slice(each.start, each.contentStart), scope));
  const hasText = (element: Element | undefined): boolean =>
    element?.children.some((node) => node.type === "text" && !isBlank(node.raw)) ?? false;
  const isInText = (element: Element): boolean =>
    hasText(element.parent) ||
    (hasText(element) && element.parent?.parent !== undefined && childElements(element.parent).length === 1);
  if (faulty.length === 0 || !faulty.every(isInText)) return undefined;
  const edits = faulty.flatMap(({ start, contentStart, contentEnd, end }) => [
    { start, end: contentStart, text: "" },
    { start: Math.max(contentStart, contentEnd), end, text: "" },
  ]);
  return editPiece(xml, edits);
}

export interface Namespaces {
  readonly namespaces?: Record<string, string>;
}

/** The prefixes in some XML that were declared around it. */
export function namespacesIn(xml: string, around: Element | undefined): Namespaces {
  const used = [...(around?.scope ?? [])].filter(
    ([prefix]) =>
      prefix !== "" &&
      prefix !== "xml" &&
      (xml.includes(`<${prefix}:`) || xml.split(/\s/).some((word) => word.startsWith(`${prefix}:`))),
  );
  return used.length > 0 ? { namespaces: Object.fromEntries(used) } : {};
}
