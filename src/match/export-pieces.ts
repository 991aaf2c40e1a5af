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
  type Tree,
} from "../xml/index.js";
import { doctypeFor, doctypeText } from "./doctype.js";
import { isReference, ownValueFault } from "./format.js";
import { danglingIn, idsIn, type LinkScope, linkFaults, linksIn, localisedCodes, withoutFaults } from "./links.js";
import { isText, type Part } from "./outline.js";
import { flatten, type HungPiece, mayBeCalled, type Piece, shortened } from "./pieces.js";
import { indexIn, isLeading, isSecond, isSection, mayHold, rankIn, renamingSections } from "./structure.js";

/** Puts a language's own content into a target, as far as the result stays as valid as the source. */

/** Something about a language's own content that a person should look at. */
export interface Notice {
  /** `changed` is exported still. `gone` and `invalid` are not. */
  readonly state: "changed" | "gone" | "invalid";
  readonly words: string;
  readonly reason: string;
  /** It is markup in the translation of a sentence, and no piece. */
  readonly inSentence: boolean;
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
  const writer = new PieceWriter(layout, target, scope, sourceIds);
  writer.repairLinks();
  for (const hung of pieces) writer.add(hung);
  return { target: writer.finish(), notices: writer.notices };
}

const NO_PLACE = "its place in the source is gone";

/** Where an added element goes: before the block at `index` in `parent`. */
interface Slot {
  readonly parent: Part;
  readonly index: number;
  readonly label: string;
  readonly xml: string;
}

const blocksIn = ({ children }: Part): Part[] => children.filter((each) => each.kind !== "attribute");
const isAdded = ({ kind }: Piece): boolean => kind === "after" || kind === "before" || kind === "inside";
const labelOf = (xml: string): string => /^\s*<(?:[^\s/>:]+:)?([^\s/>]+)/.exec(xml)?.[1] ?? "";
const codeFor = (markup: string): Code => ({ role: "whole", id: 0, name: "", markup, text: "" });

class PieceWriter {
  readonly notices: Notice[] = [];
  private readonly tree: Tree;
  private readonly units: Target["units"][number][];
  private readonly edits: Edit[] = [];
  private readonly prolog: Edit[] = [];
  private readonly attributes = new Map<Element, Record<string, string>>();
  private readonly added = new Map<Part, (Slot & { piece: WithMarkup })[]>();
  private readonly inSentences: { unit: Unit; position: number; code: Code }[] = [];
  private readonly givenIds = new Set<string>();
  private readonly newline: string;

  constructor(
    private readonly layout: Layout,
    private readonly target: Target,
    private readonly scope: LinkScope,
    private readonly sourceIds: ReadonlySet<string>,
  ) {
    this.tree = layout.tree;
    this.units = [...target.units];
    this.newline = /\r\n|\n/.exec(this.tree.text)?.[0] ?? "\n";
  }

  private readonly isTaken = (id: string): boolean => this.sourceIds.has(id) || this.givenIds.has(id);
  private readonly lines = (xml: string): string => xml.replaceAll("\n", this.newline);
  private readonly contentOf = (unit: Unit): Content => this.units[unit.index]?.content ?? unit.content;

  repairLinks(): void {
    for (const { unit, content, source } of linking(this.layout, this.target)) {
      const faults = linkFaults(content, source, this.scope, this.isTaken);
      this.units[unit.index] = { ...defined(this.units[unit.index]), content: withoutFaults(content, source, faults) };
      for (const { code, reason } of faults)
        this.notices.push({
          state: "invalid",
          words: shortened(code.markup),
          reason,
          inSentence: true,
          offset: unit.start,
        });
    }
  }

  add(hung: HungPiece): void {
    const { piece, part } = hung;
    const notice = (state: Notice["state"], reason: string, words = piece.words): void => {
      this.notices.push({ state, words, reason, inSentence: false, offset: part?.start });
    };
    // It has no words, so there is nothing to report when it no longer applies.
    if (piece.kind === "name") this.rename(hung, piece.name);
    else if (!part || (piece.kind === "instead" && isText(part) && !isReference(this.layout, piece.xml)))
      notice("gone", NO_PLACE);
    else {
      const xml = markupOf(piece);
      const link = danglingIn(xml, this.scope);
      const dangling = `it links to ${link}, which the source does not have`;
      const valid = link === undefined ? xml : withoutDanglingLinks(xml, this.scope);
      const slot = isAdded(piece) ? this.slotFor(hung, part, valid ?? xml) : undefined;
      const conflict = this.conflictOf(hung, part) ?? (typeof slot === "string" ? slot : undefined);
      if (conflict !== undefined || valid === undefined) notice("invalid", conflict ?? dangling);
      else {
        if (link !== undefined) notice("invalid", dangling, `a link in ${piece.words}`);
        for (const id of idsIn(xml)) this.givenIds.add(id);
        if (typeof slot === "object")
          this.added.set(slot.parent, [
            ...(this.added.get(slot.parent) ?? []),
            { ...slot, piece: piece as WithMarkup },
          ]);
        else this.put(hung, part, valid);
        const isApart = typeof slot === "object" && slot.parent !== part && slot.parent !== hung.ancestors[0];
        if (isApart || this.hasChanged(hung, part)) notice("changed", "the source there has changed");
      }
    }
  }

  /** Beside its block, or else beside the nearest one around that where it is valid. Otherwise, why there is none. */
  private slotFor({ piece, sibling, ancestors, former }: HungPiece, part: Part, xml: string): Slot | string {
    const { vocabulary } = this.scope;
    const addition = { ...former, label: labelOf(xml) };
    const { label } = addition;
    const around = ancestors.filter((each, index) => index === 0 || each.kind === "element");
    // A title belongs to its parent, wherever the block beside it has gone.
    const candidates = piece.kind === "inside" || isLeading(label, vocabulary) ? [former.part] : around;
    const parent = candidates.find((each) => each && mayHold(each, addition, vocabulary));
    if (!parent) return `the source now has no place there for <${label}>`;
    if (isSecond(parent, addition, vocabulary)) return `the source now has its own <${label}> there`;

    const blocks = blocksIn(parent);
    const path = piece.kind === "inside" ? [sibling] : [part, ...ancestors];
    const beside = blocks.findIndex((each) => path.includes(each));
    const wanted = piece.kind === "before" ? Math.max(0, beside) : beside + 1;
    const slot = { parent, index: indexIn(parent, blocks, wanted, addition, vocabulary), label, xml };
    const [section] = isSection(label, vocabulary) ? parsePiece(xml) : [];
    if (!section) return slot;
    const siblings = [...blocks, ...(this.added.get(parent) ?? [])].map((each) => each.label);
    const renamed = renamingSections(section, parent.label, siblings, vocabulary);
    if (!renamed) return `the source has another kind of section there than <${label}>`;
    return { ...slot, label: renamed.label, xml: applyEdits(xml, shifted(renamed.edits)) };
  }

  private conflictOf({ piece, ancestors: [parent], former }: HungPiece, part: Part): string | undefined {
    if (piece.kind === "instead") {
      const isTranslated = isText(part) && part.units.some(({ index }) => this.target.units[index]?.content);
      const fault = isTranslated ? "the string has a translation" : ownValueFault(this.layout, part.element, piece.xml);
      if (fault) return fault;
    }
    const replaced = piece.kind === "instead" ? idsIn(this.tree.text.slice(part.start, part.end)) : [];
    const ids = idsIn(markupOf(piece));
    const repeated = ids.find((id) => this.isTaken(id) && !replaced.includes(id));
    if (repeated !== undefined) return `the source has the ID ${repeated} elsewhere`;
    const lost = replaced.find((id) => !ids.includes(id));
    if (lost !== undefined) return `it lacks the source's ID ${lost}`;
    if (piece.kind !== "sentence" || !parent || parent.family === former.parent) return undefined;
    return this.scope.vocabulary.structure?.paragraphs?.includes(parent.label)
      ? undefined
      : `its text is now in <${parent.label}>, which may not hold it`;
  }

  private hasChanged({ piece, changed }: HungPiece, { element }: Part): boolean {
    if (piece.kind === "doctype") return normaliseSpace(doctypeText(this.tree) ?? "") !== (piece.was ?? "");
    if (piece.kind !== "attributes") return changed && piece.kind !== "inside" && piece.kind !== "comments";
    return Object.entries(piece.values).some(
      ([name, { was }]) => element.attributes.find((each) => each.name === name)?.raw !== was,
    );
  }

  private rename({ part, ancestors: [parent], former }: HungPiece, name: string): void {
    if (!parent || !mayHold(parent, { ...former, label: name }, this.scope.vocabulary)) return;
    if (!part || this.attributes.has(part.element) || !mayBeCalled(part, name, this.scope.vocabulary)) return;
    for (const start of [part.start + 1, part.element.contentEnd + 2])
      this.edits.push({ start, end: start + part.label.length, text: name });
  }

  private put({ piece }: HungPiece, part: Part, markup: string): void {
    if (piece.kind === "attributes") {
      const values = Object.entries(piece.values).map(([name, { value }]) => [name, value]);
      this.attributes.set(part.element, { ...this.attributes.get(part.element), ...Object.fromEntries(values) });
    } else if (piece.kind === "doctype") this.putDoctype(piece.xml);
    else if (piece.kind === "comments") this.putComments(piece.xml);
    else if (piece.kind !== "name") {
      const around = part.kind === "element" ? part.element.parent : part.element;
      const xml = this.lines(declaring(markup, piece.namespaces, around));
      if (piece.kind === "sentence") this.putInSentence(piece, part, xml);
      else this.putInstead(part, xml);
    }
  }

  private putDoctype(own: string): void {
    const { tree } = this;
    const { start, end } = tree.doctype ?? { start: tree.root.start, end: tree.root.start };
    const text = this.lines(doctypeFor(tree, own) + (tree.doctype ? "" : "\n"));
    if (!tree.fragment) this.prolog.push({ start, end, text });
  }

  private putComments(xml: string): void {
    const { tree } = this;
    const declaration = /^<\?xml\s[^>]*>/.exec(tree.text)?.[0];
    const at = isEntityFile(tree) ? tree.root.contentStart : (declaration?.length ?? 0);
    const edit = { start: at, end: at, text: this.lines(declaration ? `\n${xml}` : `${xml}\n`) };
    if (isEntityFile(tree)) this.edits.push(edit);
    // Before a DOCTYPE that is put in at the same place.
    else this.prolog.unshift(edit);
  }

  private putAdded(parent: Part, slots: readonly (Slot & { piece: WithMarkup })[]): void {
    const { element, kind } = parent;
    const blocks = blocksIn(parent);
    const rank = ({ label }: Slot): number => rankIn(parent, label, this.scope.vocabulary);
    const first = kind === "document" ? element.start : element.contentStart;
    // Those that one block had keep their order. Others may have met here since.
    const isInOrder = (a: Piece, b: Piece): boolean => a.kind === b.kind && a.place === b.place;
    const edits = slots
      .toSorted((a, b) => a.index - b.index || (isInOrder(a.piece, b.piece) ? 0 : rank(a) - rank(b)))
      .map(({ piece, index, xml }) => {
        const start = (piece.kind === "before" ? blocks[index]?.start : undefined) ?? blocks[index - 1]?.end ?? first;
        return { start, end: start, text: this.lines(declaring(xml, piece.namespaces, element)) };
      });
    if (kind === "document" || !isSelfClosing(element)) this.edits.push(...edits);
    else {
      const { name, start, end } = element;
      const xml = edits.map(({ text }) => text).join("");
      this.edits.push({ start, end, text: `${this.tree.text.slice(start, end - 2)}>${xml}</${name}>` });
    }
  }

  private putInSentence(
    { sentence, before }: { sentence: number; before: string },
    { units }: Part,
    xml: string,
  ): void {
    const written = units.filter((unit) => this.units[unit.index]?.flag !== "merged");
    const near = written.findLast((unit) => units.indexOf(unit) <= sentence) ?? defined(written[0]);
    const exact = [near, ...written].find((unit) => flatten(this.contentOf(unit)).startsWith(before));
    const position = exact ? before.length : flatten(this.contentOf(near)).length;
    this.inSentences.push({ unit: exact ?? near, position, code: codeFor(xml) });
  }

  private putInstead({ kind, units, start, end }: Part, xml: string): void {
    if (kind !== "flow") this.edits.push({ start, end, text: xml });
    for (const [index, unit] of units.entries())
      this.units[unit.index] =
        index === 0 ? { flag: "normal", content: [codeFor(xml)] } : { flag: "merged", content: [] };
  }

  finish(): Target {
    const { units, edits, prolog, attributes } = this;
    // From the back, so that the positions before stay true.
    for (const { unit, position, code } of this.inSentences.sort((a, b) => a.position - b.position).reverse())
      units[unit.index] = {
        flag: "normal",
        ...units[unit.index],
        content: insertAt(this.contentOf(unit), position, code),
      };
    for (const [parent, slots] of this.added) this.putAdded(parent, slots);
    return { ...this.target, units, changes: { edits, prolog, attributes } };
  }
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
