import { type Code, type Content, isCode, type Target, type Unit } from "../memory/index.js";
import type { Vocabulary } from "../rules/index.js";
import { defined, type Edit, type Element, isEntityFile, isSelfClosing, type Tree } from "../xml/index.js";
import { doctypeFor } from "./doctype.js";
import type { Part } from "./outline.js";
import { declaring, type WithMarkup } from "./piece-markup.js";
import { flatten, type Piece } from "./pieces.js";
import { rankIn } from "./structure.js";

/** Where an added element goes: before the block at `index` in `parent`. */
export interface Slot {
  readonly parent: Part;
  readonly index: number;
  readonly label: string;
  readonly xml: string;
}

export const blocksIn = ({ children }: Part): Part[] => children.filter((each) => each.kind !== "attribute");
const codeFor = (markup: string): Code => ({ role: "whole", id: 0, name: "", markup, text: "" });

/** Turns pieces whose places are decided into a target's edits. */
export class PieceWriter {
  private readonly units: Target["units"][number][];
  private readonly edits: Edit[] = [];
  private readonly prolog: Edit[] = [];
  private readonly attributes = new Map<Element, Record<string, string>>();
  private readonly added = new Map<Part, (Slot & { piece: WithMarkup })[]>();
  private readonly inSentences: { unit: Unit; position: number; code: Code }[] = [];
  private readonly newline: string;

  constructor(
    private readonly tree: Tree,
    private readonly target: Target,
    private readonly vocabulary: Vocabulary,
  ) {
    this.units = [...target.units];
    this.newline = /\r\n|\n/.exec(tree.text)?.[0] ?? "\n";
  }

  private lines(xml: string): string {
    return xml.replaceAll("\n", this.newline);
  }

  private contentOf(unit: Unit): Content {
    return this.units[unit.index]?.content ?? unit.content;
  }

  addedTo(parent: Part): readonly Slot[] {
    return this.added.get(parent) ?? [];
  }

  add(piece: WithMarkup, slot: Slot): void {
    this.added.set(slot.parent, [...(this.added.get(slot.parent) ?? []), { ...slot, piece }]);
  }

  /** An element with attributes of the language's own keeps its name. */
  rename({ start: from, element, label }: Part, name: string): void {
    if (this.attributes.has(element)) return;
    for (const start of [from + 1, element.contentEnd + 2])
      this.edits.push({ start, end: start + label.length, text: name });
  }

  put(piece: Piece, part: Part, markup: string): void {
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
    const rank = ({ label }: Slot): number => rankIn(parent, label, this.vocabulary);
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
