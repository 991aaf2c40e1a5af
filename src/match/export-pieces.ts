import { type Code, type Content, isCode, type Layout, sourceOf, type Target, type Unit } from "../memory/index.js";
import {
  applyEdits,
  attempt,
  childElements,
  defined,
  type Edit,
  type Element,
  escapeAttribute,
  InputError,
  isBlank,
  isEntityFile,
  isSelfClosing,
  normaliseSpace,
  parse,
} from "../xml/index.js";
import { doctypeFor, doctypeText } from "./doctype.js";
import { danglingIn, idsIn, type LinkScope, linkFaults, linksIn, localisedCodes, withoutFaults } from "./links.js";
import type { Part } from "./outline.js";
import { flatten, type HungPiece, mayBeCalled, type Piece, shortened } from "./pieces.js";

/** Puts a language's own content into a target, as far as the result stays as valid as the source. */

/** Something about a language's own content that a person should look at. */
export interface Notice {
  /** `changed` is exported still. `gone` and `invalid` are not. */
  readonly state: "changed" | "gone" | "invalid";
  readonly words: string;
  readonly reason: string;
  /** In the source. */
  readonly offset: number | undefined;
}

type WithMarkup = Extract<Piece, { namespaces?: unknown }>;

const markupOf = (piece: Piece): string =>
  piece.kind === "attributes"
    ? `<x ${Object.entries(piece.values)
        .map(([name, { value }]) => `${name}="${value}"`)
        .join(" ")}/>`
    : piece.kind === "doctype" || piece.kind === "name"
      ? ""
      : piece.xml;

/** The units that a translation stands for: one, or several that were translated as one. */
function runFrom(unit: Unit, target: Target): Unit[] {
  const rest = unit.flow?.units.slice(unit.flow.units.indexOf(unit) + 1) ?? [];
  const end = rest.findIndex((each) => target.units[each.index]?.flag !== "merged");
  return [unit, ...(end < 0 ? rest : rest.slice(0, end))];
}

/** The translations that have markup of their own with a link or an ID. */
function linking({ units, rules }: Layout, target: Target): { unit: Unit; content: Content; source: Content }[] {
  return units.flatMap((unit) => {
    const content = target.units[unit.index]?.content;
    if (!content?.some((piece) => isCode(piece) && !piece.origin)) return [];
    const source = sourceOf(runFrom(unit, target));
    const matters = ({ markup }: Code): boolean => linksIn(markup, rules.vocabulary).length + idsIn(markup).length > 0;
    const own = localisedCodes(content, source);
    return own.some(matters) || (own.length > 0 && source.some((piece) => isCode(piece) && matters(piece)))
      ? { unit, content, source }
      : [];
  });
}

/** Whether `withPieces` will ask about other documents. */
export const needsLinkTargets = (layout: Layout, target: Target | undefined, pieces: readonly HungPiece[]): boolean =>
  pieces.some(
    ({ piece }) => linksIn(markupOf(piece), layout.rules.vocabulary).length + idsIn(markupOf(piece)).length,
  ) ||
  (target !== undefined && linking(layout, target).length > 0);

/** `sourceIds` are those that a piece may not repeat. */
export function withPieces(
  layout: Layout,
  target: Target,
  pieces: readonly HungPiece[],
  scope: LinkScope,
  sourceIds: ReadonlySet<string>,
): { target: Target; notices: Notice[] } {
  const { tree } = layout;
  const notices: Notice[] = [];
  const units = [...target.units];
  const edits: Edit[] = [];
  const attributes = new Map<Element, Record<string, string>>();
  const filled = new Map<Element, string>();
  const prolog: Edit[] = [];
  const inSentences: { unit: Unit; position: number; code: Code }[] = [];
  const given = new Set<string>();
  const isTaken = (id: string): boolean => sourceIds.has(id) || given.has(id);
  const newline = /\r\n|\n/.exec(tree.text)?.[0] ?? "\n";
  const lines = (xml: string): string => xml.replaceAll("\n", newline);

  for (const { unit, content, source } of linking(layout, target)) {
    const faults = linkFaults(content, source, scope, isTaken);
    units[unit.index] = { ...defined(units[unit.index]), content: withoutFaults(content, source, faults) };
    for (const { code, reason } of faults)
      notices.push({ state: "invalid", words: shortened(code.markup), reason, offset: unit.start });
  }

  const put = (piece: WithMarkup, { part, sibling }: HungPiece & { part: Part }, xml: string): void => {
    const insert = (at: number): unknown => edits.push({ start: at, end: at, text: xml });
    const code = { role: "whole", id: 0, name: "", markup: xml, text: "" } as const;
    if (piece.kind === "after") insert(part.end);
    else if (piece.kind === "before") insert(part.start);
    else if (piece.kind === "inside") {
      if (sibling && sibling.kind !== "attribute") insert(sibling.end);
      else if (part.kind === "document") insert(part.element.start);
      else if (isSelfClosing(part.element)) filled.set(part.element, (filled.get(part.element) ?? "") + xml);
      else insert(part.element.contentStart);
    } else if (piece.kind === "sentence") {
      const written = part.units.filter((unit) => units[unit.index]?.flag !== "merged");
      const contentOf = (unit: Unit): Content => units[unit.index]?.content ?? unit.content;
      const near = written.findLast((unit) => part.units.indexOf(unit) <= piece.sentence) ?? defined(written[0]);
      const exact = [near, ...written].find((unit) => flatten(contentOf(unit)).startsWith(piece.before));
      const unit = exact ?? near;
      inSentences.push({ unit, position: exact ? piece.before.length : flatten(contentOf(unit)).length, code });
    } else if (part.kind === "flow") {
      for (const [index, unit] of part.units.entries())
        units[unit.index] = index === 0 ? { flag: "normal", content: [code] } : { flag: "merged", content: [] };
    } else edits.push({ start: part.start, end: part.end, text: xml });
  };

  for (const hung of pieces) {
    const { piece, part } = hung;
    const notice = (state: Notice["state"], reason: string): unknown =>
      notices.push({ state, words: piece.words, reason, offset: part?.start });
    if (piece.kind === "name") {
      // It has no words, so there is nothing to report when it no longer applies.
      if (part && !attributes.has(part.element) && mayBeCalled(part, piece.name, layout.rules.vocabulary)) {
        for (const start of [part.start + 1, part.element.contentEnd + 2])
          edits.push({ start, end: start + part.label.length, text: piece.name });
      }
      continue;
    }
    if (!part) {
      notice("gone", "its place in the source is gone");
      continue;
    }
    const replaced = piece.kind === "instead" ? idsIn(tree.text.slice(part.start, part.end)) : [];
    const ids = idsIn(markupOf(piece));
    const repeated = ids.find((id) => isTaken(id) && !replaced.includes(id));
    const lost = replaced.find((id) => !ids.includes(id));
    if (repeated !== undefined) notice("invalid", `the source has the ID ${repeated} elsewhere`);
    else if (lost !== undefined) notice("invalid", `it lacks the source's ID ${lost}`);
    else if (piece.kind === "instead" && part.units.some((unit) => unit.type === "text"))
      notice("gone", "the source there is text to translate now");
    else {
      const link = danglingIn(markupOf(piece), scope);
      const valid = link === undefined ? markupOf(piece) : withoutDanglingLinks(markupOf(piece), scope);
      const reason = `it links to ${link}, which the source does not have`;
      if (valid === undefined) {
        notice("invalid", reason);
        continue;
      }
      if (link !== undefined)
        notices.push({ state: "invalid", words: `a link in ${piece.words}`, reason, offset: part.start });
      for (const id of ids) given.add(id);
      let changed = hung.changed && piece.kind !== "inside";
      if (piece.kind === "attributes") {
        const changes = Object.entries(piece.values);
        attributes.set(part.element, Object.fromEntries(changes.map(([name, { value }]) => [name, value])));
        changed = changes.some(
          ([name, { was }]) => part.element.attributes.find((each) => each.name === name)?.raw !== was,
        );
      } else if (piece.kind === "doctype") {
        const { start, end } = tree.doctype ?? { start: tree.root.start, end: tree.root.start };
        if (!tree.fragment)
          prolog.push({ start, end, text: lines(doctypeFor(tree, piece.xml) + (tree.doctype ? "" : "\n")) });
        changed = normaliseSpace(doctypeText(tree) ?? "") !== (piece.was ?? "");
      } else if (piece.kind === "comments") {
        const at = isEntityFile(tree) ? tree.root.contentStart : (/^<\?xml\s[^>]*>/.exec(tree.text)?.[0].length ?? 0);
        const isFirst = !tree.text.startsWith("<?xml");
        const text = lines(isFirst ? `${piece.xml}\n` : `\n${piece.xml}`);
        (isEntityFile(tree) ? edits : prolog).push({ start: at, end: at, text });
        changed = false;
      } else {
        const holder =
          ["after", "before"].includes(piece.kind) || (piece.kind === "instead" && part.kind === "element");
        const around = holder && part.kind === "element" ? part.element.parent : part.element;
        const { namespaces } = piece as WithMarkup;
        put(piece as WithMarkup, { ...hung, part }, lines(declaring(valid, namespaces, around)));
      }
      if (changed) notice("changed", "the source there has changed");
    }
  }
  // From the back, so that the positions before stay true.
  for (const { unit, position, code } of inSentences.sort((a, b) => a.position - b.position).reverse()) {
    const content = insertAt(units[unit.index]?.content ?? unit.content, position, code);
    units[unit.index] = { flag: "normal", ...units[unit.index], content };
  }
  for (const [{ name, start, end }, xml] of filled)
    edits.push({ start, end, text: `${tree.text.slice(start, end - 2)}>${xml}</${name}>` });
  return { target: { ...target, units, changes: { edits, prolog, attributes } }, notices };
}

function insertAt(content: Content, position: number, code: Code): Content {
  let left = position;
  for (const [index, piece] of content.entries()) {
    if (left === 0) return content.toSpliced(index, 0, code);
    if (!isCode(piece) && left < piece.length)
      return content.toSpliced(index, 1, piece.slice(0, left), code, piece.slice(left));
    left -= isCode(piece) ? 1 : piece.length;
  }
  return [...content, code];
}

const WRAPPER = "<piece>";
const parsePiece = (xml: string): readonly Element[] => {
  const tree = attempt(() => parse(`${WRAPPER}${xml}</piece>`));
  return tree instanceof InputError ? [] : tree.elements.slice(1);
};
const shifted = (edits: readonly Edit[]): Edit[] =>
  edits.map(({ start, end, text }) => ({ start: start - WRAPPER.length, end: end - WRAPPER.length, text }));

/** Declares the prefixes that mean something else, or nothing, in the element `around`. */
function declaring(xml: string, namespaces: WithMarkup["namespaces"], around: Element | undefined): string {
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
  return applyEdits(xml, shifted(edits));
}

/** Takes the tags off each link that leads nowhere. Undefined if one is not in running text, where it may be needed. */
function withoutDanglingLinks(xml: string, scope: LinkScope): string | undefined {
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
  return applyEdits(xml, shifted(edits));
}
