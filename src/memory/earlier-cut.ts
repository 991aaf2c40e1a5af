import { defined, type Element, isBlank, type Node, type Tree } from "../xml/index.js";
import { transfer } from "./bind.js";
import { type Code, type Content, codesOf, isClosing, isCode, joinContents, sideOf } from "./content.js";
import { type Item, lexLeaf } from "./inline.js";
import { gapBetween } from "./localise.js";
import { isAttributeUnit, isTm, rawAttribute } from "./markup.js";
import type { RecordedUnit } from "./model.js";
import { escapesOf } from "./read.js";
import type { Translation } from "./translation.js";

/** A memory and its translations as two streams of text and tags, in which it no longer matters where units ended. */

export interface Token {
  /** An element's tag has its `origin` in the plain document, and markup only if a reviewer localised it. */
  readonly piece: string | Code;
  /** The translation that it is part of. A token without one is the same object in both streams. */
  readonly of?: Translation | undefined;
}

export interface Streams {
  readonly source: Token[];
  readonly target: Token[];
}

export interface EarlierCut extends Streams {
  /** By where the element starts in the plain document, and the attribute's name. */
  readonly attributes: ReadonlyMap<string, Translation>;
}

/** The units of an earlier memory that one translation covers. */
export interface Covered {
  readonly translation: Translation;
  readonly units: readonly RecordedUnit[];
}

/** Undefined if `plain` is not the text that `marked` annotates. */
export function readEarlierCut(
  marked: Tree,
  plain: Tree,
  covered: readonly Covered[],
  language: string,
): EarlierCut | undefined {
  const reader = new CutReader(marked, covered, language);
  return reader.pairElements(plain) ? reader.run() : undefined;
}

const tagOf = (element: Element, role: "open" | "close", markup = "", text = ""): Code => ({
  role,
  id: 0,
  name: element.name,
  markup,
  text,
  origin: element,
});

class CutReader {
  /** By offsets in the marked text: the element that starts there, and the plain ones that open and close. */
  private readonly markedAt = new Map<number, Element>();
  private readonly opening = new Map<number, Element>();
  private readonly closing = new Map<number, Element>();
  private readonly covering = new Map<Node | undefined, Covered>();
  private readonly attributes = new Map<string, Translation>();
  private added = 0;

  constructor(
    private readonly marked: Tree,
    covered: readonly Covered[],
    private readonly language: string,
  ) {
    for (const each of covered) for (const { element } of each.units) this.covering.set(element, each);
  }

  pairElements(plain: Tree): boolean {
    const spans: Element[] = [];
    let count = 0;
    for (const element of this.marked.elements) {
      const isSpan = isTm(element) && element.local === "span";
      if (isSpan && rawAttribute(element, "type") === "end") {
        const closed = spans.pop();
        if (closed) this.closing.set(element.end, closed);
      } else if (isSpan || !isTm(element)) {
        const own = plain.elements[count++];
        if (!own || own.name !== (isSpan ? rawAttribute(element, "name") : element.name)) return false;
        this.markedAt.set(element.start, element);
        this.opening.set(element.start, own);
        if (isSpan) spans.push(own);
        else this.closing.set(element.end, own);
      } else if (isAttributeUnit(element)) {
        const [found, holder] = [this.covering.get(element), this.opening.get(element.parent?.start ?? -1)];
        if (found && holder) this.attributes.set(`${holder.start} ${rawAttribute(element, "name")}`, found.translation);
      }
    }
    return count === plain.elements.length;
  }

  run(): EarlierCut {
    const streams: Streams = { source: [], target: [] };
    this.read(this.marked.children, streams);
    return { ...streams, attributes: this.attributes };
  }

  private read(nodes: readonly Node[], out: Streams): void {
    const share = (piece: string | Code): void => {
      const token = { piece };
      out.source.push(token);
      out.target.push(token);
    };
    nodes.forEach((node, at) => {
      if (node.type !== "element") {
        const [before, after] = [this.covering.get(nodes[at - 1]), this.covering.get(nodes[at + 1])];
        if (before && after && node.type === "text" && isBlank(node.raw)) {
          share(gapBetween(before.translation, node.raw, after.translation, this.language));
          return;
        }
        const items: Item[] = [];
        lexLeaf(node, escapesOf(this.marked), items);
        for (const { piece } of items) share(isCode(piece) ? { ...piece, origin: undefined } : piece);
        return;
      }
      if (isAttributeUnit(node) || (isTm(node) && node.local === "mh")) return;
      const covered = this.covering.get(node);
      if (covered) {
        if (covered.units[0]?.element !== node) return;
        // Sentences in a script without spaces have no gap, which their translations may need.
        const before = this.covering.get(nodes[at - 1]);
        if (before) share(gapBetween(before.translation, "", covered.translation, this.language));
        this.readTranslated(covered, out);
        return;
      }
      const [opened, closed] = [this.opening.get(node.start), this.closing.get(node.end)];
      if (opened) share(tagOf(opened, "open"));
      this.read(node.children, out);
      if (closed) share(tagOf(closed, "close"));
    });
  }

  private readTranslated({ translation, units }: Covered, out: Streams): void {
    const source = joinContents(units.map((unit) => unit.content));
    const codes = new Map(codesOf(source).map((code) => [sideOf(code), code]));
    const insides = new Map<Element, Streams>();
    const write = (content: Content, side: keyof Streams): void => {
      const push = (piece: string | Code): void => void out[side].push({ piece, of: translation });
      for (const piece of content) {
        const own = isCode(piece) ? codes.get(sideOf(piece)) : undefined;
        const { start = -1, end = -1 } = own?.origin ?? {};
        const element = own && (isClosing(own) ? this.closing.get(end) : this.opening.get(start));
        if (!isCode(piece)) push(piece);
        else if (!own) push({ ...piece, id: this.added + piece.id, origin: undefined });
        else if (!element) push({ ...own, origin: undefined });
        else {
          const markup = piece.markup === own.markup ? "" : piece.markup;
          push(tagOf(element, isClosing(own) ? "close" : "open", markup, markup && piece.text));
          if (own.role !== "whole") continue;
          const inside = insides.get(element) ?? { source: [], target: [] };
          if (!insides.has(element)) this.read(defined(this.markedAt.get(start)).children, inside);
          insides.set(element, inside);
          for (const token of inside[side]) out[side].push(token);
          push(tagOf(element, "close"));
        }
      }
    };
    write(source, "source");
    const target = transfer(translation.target, translation.source, source);
    write(target, "target");
    this.added += Math.max(0, ...codesOf(target).map((code) => code.id));
  }
}
