import { type Layout, tokensOf } from "../memory/index.js";
import {
  type Attribute,
  attributeValue,
  defined,
  isBlank,
  isEntityFile,
  isInView,
  isSelfClosing,
  normaliseNewlines,
  normaliseSpace,
  type Range,
  type Tree,
  textOf,
} from "../xml/index.js";
import type { BlockPair } from "./align-blocks.js";
import { findInProlog } from "./align-prolog.js";
import { isReference, ownValueFault } from "./format.js";
import { isAddress, isText, type Part, partsIn, unitsIn } from "./outline.js";
import { type Namespaces, namespacesIn } from "./piece-markup.js";
import { type AttributeChange, mayBeCalled, type Piece, shortened, wordsIn } from "./pieces.js";
import { isLeading } from "./structure.js";

/**
 * Decides what becomes of all that a translated file has beside its sentences. The translation may be of an older
 * source, so a difference is kept only where nothing says that it is merely out of date. The rest is listed.
 */

/** Something in the translated file, and why it is not kept. */
export interface LeftOut {
  readonly offset: number;
  readonly words: string;
  readonly reason: string;
}

export interface FoundPiece {
  readonly piece: Piece;
  /** In the translated file. */
  readonly offset: number;
}

export interface PieceOptions {
  /** Whether all the words of a text are words of the source language. */
  readonly isSourceText: (text: string) => boolean;
  /** Whether a file that the translation names instead of the source's is known to be missing. */
  readonly isMissing?: ((address: string, instead: string | undefined) => boolean) | undefined;
}

const OUTDATED = "it may be out of date";
const UNMATCHED = "nothing in the source matches it";

export class PieceFinder {
  readonly found: FoundPiece[] = [];
  readonly leftOut: LeftOut[] = [];
  /** A part of the translation that is accounted for, with all in it. */
  readonly adopted = new Set<Part>();
  private readonly tree: Tree;
  private readonly places: ReadonlyMap<Part, number>;
  private readonly partners = new Map<Part, Part>();
  /** The elements whose text the translation lacks. */
  private readonly lacking: ReadonlySet<string>;
  private inlines: Set<Part> | undefined;

  constructor(
    private readonly source: Layout,
    target: Layout,
    private readonly outlines: readonly [source: Part, target: Part],
    private readonly pairs: readonly BlockPair[],
    private readonly options: PieceOptions,
  ) {
    this.tree = target.tree;
    this.places = new Map(partsIn(outlines[0]).map((part, index) => [part, index]));
    for (const pair of pairs) this.partners.set(pair.source, pair.target).set(pair.target, pair.source);
    const lost = pairs.flatMap((pair) => (pair.source.kind === "flow" ? [] : this.lostIn(pair.source)));
    this.lacking = new Set(lost.filter(hasText).map((part) => part.label));
  }

  partnerOf(part: Part): Part | undefined {
    return this.partners.get(part);
  }

  private lostIn(parent: Part): Part[] {
    return parent.children.filter((part) => part.kind !== "attribute" && !this.partners.has(part));
  }

  private xml({ start, end }: Range): string {
    return normaliseNewlines(this.tree.text.slice(start, end));
  }

  leave(range: Range, reason: string, words = wordsIn(this.xml(range))): void {
    this.leftOut.push({ offset: range.start, words, reason });
  }

  keep(piece: Piece, offset: number): void {
    this.found.push({ piece, offset });
  }

  private markup(
    part: Part,
    place: Part,
    xml = this.xml(part),
  ): { place: number; words: string; xml: string } & Namespaces {
    const around = part.kind === "element" ? part.element.parent : part.element;
    const words = shortened(`<${part.element.name}> ${wordsIn(xml)}`.replace(/^<\S+> </, "<"));
    return { place: defined(this.places.get(place)), words, xml, ...namespacesIn(xml, around) };
  }

  private keepInstead(source: Part, target: Part): void {
    const fault = ownValueFault(this.source, source.element, this.xml(target));
    if (fault) this.leave(target, fault);
    else this.keep({ kind: "instead", ...this.markup(target, source) }, target.start);
  }

  /** Where the source has words, a language may name another resource. That is no translation. */
  takesReference({ source, target, sure }: BlockPair): boolean {
    const { contentStart: start, contentEnd: end } = target.element;
    if (!this.source.rules.vocabulary.platform || target.kind !== "flow") return false;
    if (!isReference(this.source, this.xml({ start, end }))) return false;
    if (sure) this.keepInstead(source, target);
    else this.leave(target, "its place in the source is not sure");
    return true;
  }

  /** A footnote or an image that only the translation has in this paragraph. */
  inSentence(pair: BlockPair, part: Part, at: { sentence: number; before: string; space: string }): void {
    if (this.lostIn(pair.source).some((each) => each.label === part.label) || this.holdsPaired(part)) return;
    if (this.isSourceLanguage(part)) return;
    const markup = this.markup(part, pair.source);
    const { sentence, before, space } = at;
    this.keep({ kind: "sentence", ...markup, xml: space + markup.xml, sentence, before }, part.start);
    this.adopted.add(part);
  }

  /** Call it after the sentences are done. */
  run(): void {
    findInProlog(this.source.tree, this.tree, this);
    for (const pair of this.pairs) {
      const { source, target } = pair;
      if (source.kind === "element") this.attributes(pair);
      if (pair.sure && mayBeCalled(source, target.label, this.source.rules.vocabulary)) {
        const [place, name] = [defined(this.places.get(source)), target.label];
        this.keep({ kind: "name", place, words: `<${name}>`, name }, target.start);
      }
      if (source.units.length > 0 && !isText(source)) this.fixedText(pair);
      if (source.kind === "element" && target.kind === "element") this.outsideUnits(pair);
      if (target.kind !== "flow") this.additions(pair);
    }
    this.listRest(this.outlines[1]);
    this.found.sort((a, b) => a.offset - b.offset);
  }

  private holdsPaired(part: Part): boolean {
    return partsIn(part).some((each) => this.partners.has(each));
  }

  private isSourceLanguage(part: Part): boolean {
    const text = unitsIn(part).flatMap((unit) => (unit.type === "text" ? unit.text : []));
    return tokensOf(text.join(" ")).length >= 4 && this.options.isSourceText(text.join(" "));
  }

  private listRest(part: Part): void {
    if (this.adopted.has(part)) return;
    if (this.holdsPaired(part) || part.kind === "document" || part.children.some((each) => this.adopted.has(each))) {
      if (part.units.length > 0 && !this.partners.has(part)) this.leave(part, UNMATCHED);
      for (const child of part.children) this.listRest(child);
    } else if (part.key !== undefined && this.source.rules.vocabulary.keyed)
      this.leave(part, `the source has no key ${part.key}`);
    else this.leave(part, this.isSourceLanguage(part) ? "it is in the source language" : UNMATCHED);
  }

  private additions({ source, target, sure }: BlockPair): void {
    const lost = this.lostIn(source);
    const blocks = source.children.filter((each) => each.kind !== "attribute");
    const positions = new Map(blocks.map((part, index) => [part, index]));
    let previous: Part | undefined;
    for (const [index, part] of target.children.entries()) {
      const partner = this.partners.get(part);
      if (partner && positions.has(partner)) previous = partner;
      if (partner || this.adopted.has(part) || part.kind === "attribute") continue;
      // It is valid only in the element that it was written for.
      if (!sure || (source.label !== target.label && !mayBeCalled(source, target.label, this.source.rules.vocabulary)))
        continue;
      if (source.kind === "element" && isSelfClosing(source.element) && source.children.length > 0) continue;
      const next = blocks[previous ? defined(positions.get(previous)) + 1 : 0];
      const isWhole = !this.holdsPaired(part) && this.isAddition(part, source, lost, next);
      const kept = isWhole ? [part] : this.ownMetadata(part, source, lost);
      if (kept.length === 0) continue;

      const before = target.children[index - 1];
      const from = before && before.kind !== "attribute" ? before.end : target.element.contentStart;
      const space = /\s*$/.exec(this.xml({ start: Math.min(from, part.start), end: part.start }))?.[0] ?? "";
      const beside = isWhole && unitsIn(part).length > 0 && !isInView(part.element) ? (previous ?? next) : undefined;
      const markup = this.markup(part, beside ?? source, isWhole ? undefined : this.xmlWith(part, kept));
      const xml = beside && !previous ? markup.xml + space : space + markup.xml;
      const after = previous && this.places.get(previous);
      this.keep(
        beside ? { kind: previous ? "after" : "before", ...markup, xml } : { kind: "inside", ...markup, xml, after },
        part.start,
      );
      for (const each of kept) this.adopted.add(each);
    }
  }

  /** The credits and the like in metadata that only the translation has, where that also holds the source's title. */
  private ownMetadata(part: Part, parent: Part, lost: readonly Part[]): Part[] {
    const { vocabulary } = this.source.rules;
    const isMetadata = ({ label }: Part): boolean => vocabulary.structure?.metadata?.includes(label) === true;
    if (!isMetadata(part) || parent.children.some(isMetadata)) return [];
    const isTheSources = (child: Part): boolean =>
      isLeading(child.label, vocabulary) ||
      lost.some(({ label }) => label === child.label) ||
      this.isSourceLanguage(child);
    return part.children.filter(
      (child) =>
        child.kind === "element" && !this.holdsPaired(child) && !isTheSources(child) && !this.namesMissingFile(child),
    );
  }

  /** The element with only these of its children. */
  private xmlWith({ start, end, element }: Part, children: readonly Part[]): string {
    const spaceBefore = (at: number): string => /\s*$/.exec(this.xml({ start, end: at }))?.[0] ?? "";
    return [
      this.xml({ start, end: element.contentStart }),
      ...children.map((child) => spaceBefore(child.start) + this.xml(child)),
      spaceBefore(element.contentEnd),
      this.xml({ start: element.contentEnd, end }),
    ].join("");
  }

  /** Whether the translators added it, rather than the authors having since removed or replaced it. */
  private isAddition(part: Part, parent: Part, lost: readonly Part[], next: Part | undefined): boolean {
    // The language's other text may refer to an entity of its own.
    if (isInView(part.element) && part.kind === "element")
      return part.key !== undefined || !lost.some((each) => each.label === part.label);
    const hasUnits = unitsIn(part).length > 0;
    if (this.source.rules.vocabulary.keyed && !isEntityFile(this.tree)) return !hasUnits && part.key !== undefined;
    if (this.namesMissingFile(part)) return false;
    if (hasText(part)) return !lost.some(hasText) && !this.lacking.has(part.label) && !this.isSourceLanguage(part);
    if (!hasUnits && parent.children.some((each) => each.hash === part.hash)) return false;
    if (!hasUnits && !isBlank(textOf(part.element))) return true;
    return !lost.some((each) => each.label === part.label || each === next);
  }

  private namesMissingFile(part: Part): boolean {
    return partsIn(part).some(({ traits }) =>
      traits.some(
        (each) => isAddress(attributeValue(each)) && this.options.isMissing?.(attributeValue(each), undefined),
      ),
    );
  }

  /** A listing, a number, or anything else that is not sent for translation. */
  private fixedText({ source, target, sure }: BlockPair): void {
    const spell = ({ units }: Part): string => units.map((unit) => unit.canonical).join(" ");
    if (spell(source) === spell(target)) return;
    const [from, to] = [source, target].map(({ units }) => units.map((unit) => unit.text).join(" ")) as [
      string,
      string,
    ];
    const digits = (text: string): string => text.replace(/\D/g, "");
    const isNumber = !/\p{L}/u.test(from + to);
    if (!sure) this.leave(target, "its place in the source is not sure");
    else if (source.children.length > 0) this.leave(target, "the source's has translated parts inside it");
    else if (isNumber ? digits(from) !== digits(to) : this.isOlder(from, to)) this.leave(target, OUTDATED);
    else {
      if (source.kind === "flow") this.keepInstead(source, target);
      else this.keepAttributes(source, target, [defined(target.units[0]?.attribute)]);
      for (const child of target.children) this.adopted.add(child);
    }
  }

  /** Other code with no word of the language in it is an earlier state of the source's. */
  private isOlder(from: string, to: string): boolean {
    const known = new Set(tokensOf(from));
    const added = tokensOf(to).filter((word) => !known.has(word));
    if (added.length === 0) return tokensOf(from).join() !== tokensOf(to).join();
    return added.every((word) => /^\d+$/.test(word) || this.options.isSourceText(word));
  }

  /** Text that the rules make no unit of, such as a name in a credit, or the size of a control. */
  private outsideUnits({ source, target, sure }: BlockPair): void {
    const ownText = ({ element, children }: Part): string =>
      children.some((each) => each.kind === "flow")
        ? ""
        : normaliseSpace(element.children.map((node) => (node.type === "element" ? " " : textOf(node))).join(""));
    // An inline element's text is its sentence's.
    if (this.isInline(target) || ownText(target) === "" || ownText(source) === ownText(target)) return;
    const [from, to] = [ownText(source), ownText(target)];
    const isResource = this.source.rules.vocabulary.keyed && !isEntityFile(this.tree);
    // Another author's name is no translation of this one's. A name in another script, or with a word in common, is.
    const known = tokensOf(from);
    const isRelated = tokensOf(to).some((word) => known.includes(word) || !/[\p{sc=Latin}\d]/u.test(word));
    const isLeaf = source.children.length + target.children.length === 0;
    // Where a Target Pointer leads, an export puts the translation.
    if (sure && isLeaf && !this.source.rules.its.targets.size && (isResource || (isRelated && !this.isOlder(from, to))))
      this.keepInstead(source, target);
    else this.leave(target, OUTDATED, ownText(target));
  }

  private isInline(part: Part): boolean {
    this.inlines ??= new Set(partsIn(this.outlines[1]).flatMap((each) => (each.kind === "flow" ? each.children : [])));
    return this.inlines.has(part);
  }

  /** Another image or link is kept, with what goes with it, such as its size. */
  private attributes({ source, target, sure }: BlockPair): void {
    if (isInView(target.element) && target.key !== undefined) return;
    const before = (each: Attribute): Attribute | undefined =>
      source.element.attributes.find(({ local, namespace }) => local === each.local && namespace === each.namespace);
    const extra = target.children.flatMap((part) =>
      part.kind === "attribute" && !this.partners.has(part) && this.adopted.add(part)
        ? defined(part.units[0]?.attribute)
        : [],
    );
    const differing = [...target.traits, ...extra].filter((each) => {
      const old = before(each);
      return !old || normaliseSpace(attributeValue(old)) !== normaliseSpace(attributeValue(each));
    });
    const addresses = differing.filter((each) => isAddress(attributeValue(each)));
    const isOwn =
      addresses.length > 0 &&
      !addresses.some((each) => {
        const old = before(each);
        return this.options.isMissing?.(attributeValue(each), old && attributeValue(old));
      });
    const fits = (each: Attribute): boolean =>
      !/^(xml:)?id$/.test(each.name) &&
      (each.namespace === "" || before(each)?.name === each.name || each.name.startsWith("xml:")) &&
      !source.children.some((part) => part.label === `@${each.name}`);
    const kept = sure && source.label === target.label ? (isOwn ? differing : extra).filter(fits) : [];
    if (kept.length > 0) this.keepAttributes(source, target, kept);
    for (const each of differing)
      if (!kept.includes(each))
        this.leave(
          { start: each.nameStart, end: each.end },
          "the source's markup is used",
          `<${target.element.name} ${each.name}="${each.raw}">`,
        );
  }

  private keepAttributes(source: Part, target: Part, attributes: readonly Attribute[]): void {
    const values: Record<string, AttributeChange> = {};
    for (const { name, raw } of attributes) {
      const was = source.element.attributes.find((each) => each.name === name)?.raw;
      values[name] = { was, value: raw.replaceAll('"', "&quot;").replaceAll("'", "&apos;") };
    }
    const words = shortened(
      `<${target.element.name} ${attributes.map(({ name, raw }) => `${name}="${raw}"`).join(" ")}>`,
    );
    this.keep({ kind: "attributes", place: defined(this.places.get(source)), words, values }, target.start);
  }
}

const hasText = (part: Part): boolean => partsIn(part).some(isText);
