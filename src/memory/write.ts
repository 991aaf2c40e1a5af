import { platformNamed } from "../rules/index.js";
import {
  applyEdits,
  childElements,
  defined,
  type Edit,
  type Element,
  type Encoding,
  encode,
  escapeAttribute,
  escapeText,
  findIllegalCharacter,
  isBlank,
  isPlainUtf8,
  isSelfClosing,
  isView,
  parse,
  type Range,
} from "../xml/index.js";
import { type Content, canonicalOf, checksum, codesOf, isCode } from "./content.js";
import { Document } from "./document.js";
import type { Layout } from "./layout.js";
import { gapBetween, languageAttributes } from "./localise.js";
import type { Annotated } from "./model.js";
import { movesOf } from "./pointers.js";
import { type OwnAttributes, TagWriter } from "./tags.js";
import type { Flow, Unit } from "./unit.js";

/** What a target document holds for one unit. Without `content` it keeps the source text. */
export interface TargetUnit {
  readonly content?: Content | undefined;
  readonly flag: "normal" | "merged" | "noequiv";
  readonly own?: OwnAttributes | undefined;
}

export interface Target {
  /** As BCP 47. */
  readonly language: string;
  /** By `Unit.index`. */
  readonly units: readonly (TargetUnit | undefined)[];
  /** Whether translations go where ITS Target Pointers say. On the branch each stays in its source's place. */
  readonly followsPointers?: boolean | undefined;
  /** For the root. */
  readonly own?: OwnAttributes | undefined;
  readonly changes?: Changes | undefined;
}

/** What a language changes outside the units. Offsets are into the source's plain text. */
export interface Changes {
  readonly edits: readonly Edit[];
  /** Those before the root. */
  readonly prolog: readonly Edit[];
  /** Values as they are written in XML. */
  readonly attributes: ReadonlyMap<Element, Readonly<Record<string, string>>>;
}

/** Characters that are encoded at a time, so that a large document is never held as one more string. */
const BATCH = 1 << 18;

/** Splices xml:tm markup, and for a target the translations, into the plain text. Nothing else is rewritten. */
export const writeMemory = (document: Annotated, target?: Target): string => new Writer(document, target).text();

/** The same as UTF-8. `head` is its text up to the end of the root's attributes. */
export function writeUtf8(document: Annotated, target?: Target): { head: string; bytes: Buffer } {
  const batches: Buffer[] = [];
  let waiting = "";
  const head = new Writer(document, target).run((part) => {
    waiting += part;
    if (waiting.length < BATCH) return;
    batches.push(Buffer.from(waiting));
    waiting = "";
  });
  const bytes =
    batches.length > 0
      ? Buffer.concat([Buffer.from(head), ...batches, Buffer.from(waiting)])
      : Buffer.from(head + waiting);
  return { head, bytes };
}

/** The file that holds a document's memory. */
export const encodeMemory = (document: Annotated, encoding: Encoding): Buffer =>
  isPlainUtf8(encoding) ? writeUtf8(document).bytes : encode(writeMemory(document), encoding);

/** Whether `writeMemory` would give `text`, in which the root's attributes end at `headEnd`. */
export function isWrittenAs(document: Annotated, text: string, headEnd: number): boolean {
  let [at, isSame] = [headEnd, true];
  const head = new Writer(document, undefined).run((part) => {
    isSame &&= text.slice(at, at + part.length) === part;
    at += part.length;
  });
  return isSame && at === text.length && head === text.slice(0, headEnd);
}

/** A target without its markup: the file that is published. Throws if that is not well-formed. */
export function writePlain(document: Annotated, target: Target): string {
  const { tree, spans, units } = document.layout;
  // Stripping is what puts attributes back in their tags, and mends spans.
  if (tree.fragment || isView(tree) || spans.size > 0 || units.some((unit) => unit.attribute))
    return new Document(writeUtf8(document, target).bytes, tree.file).plainText;
  const text = new Writer(document, target, false).text();
  if (!changesOnlyWords(document.layout, target) || findIllegalCharacter(text) >= 0)
    parse(text, tree.file, { consume: () => true });
  return text;
}

/** Escaped words between the source's own markup cannot break a document. */
function changesOnlyWords({ units, rules }: Layout, target: Target): boolean {
  const keepsCodes = ({ index, content }: Unit): boolean => {
    const [ours, theirs] = [codesOf(target.units[index]?.content ?? content), codesOf(content)];
    return ours.length === theirs.length && ours.every((code, at) => code === theirs[at]);
  };
  return !target.changes && !rules.vocabulary.platform && rules.its.targets.size === 0 && units.every(keepsCodes);
}

/** A stretch of the plain text that is written differently. Sites nest, and the outer one comes first. */
class Site implements Range {
  busy = false;

  constructor(
    readonly start: number,
    readonly end: number,
    readonly write: () => string,
  ) {}
}

class Writer {
  private readonly plain: string;
  private readonly tags: TagWriter;
  private readonly sites: Site[] = [];
  /** An insertion lies in every range that starts where it stands, and in none that ends there. */
  private readonly unwritten = new Set<Edit>();
  private readonly pulled = new Map<Element, Unit[]>();
  private readonly languages: Map<Element, Readonly<Record<string, string>>>;
  private readonly newline: string;

  constructor(
    private readonly document: Annotated,
    private readonly target: Target | undefined,
    private readonly isMarked = true,
  ) {
    const { layout } = document;
    this.plain = layout.tree.text;
    this.newline = /\r\n|\n/.exec(this.plain)?.[0] ?? "\n";
    this.tags = new TagWriter(document);
    this.languages = target ? languageAttributes(document, target.language) : new Map();
    for (const [element, values] of target?.changes?.attributes ?? [])
      this.languages.set(element, { ...this.languages.get(element), ...values });
    for (const edit of target?.changes?.edits.toSorted((a, b) => a.end - b.end) ?? []) {
      this.unwritten.add(edit);
      this.sites.push(new Site(edit.start, edit.end, () => (this.unwritten.delete(edit) ? edit.text : "")));
    }
    const moved = target?.followsPointers
      ? movesOf(layout, (unit) => target.units[unit.index]?.content !== undefined)
      : undefined;
    for (const [source, place] of moved?.elements ?? []) this.move(source, place);
    for (const unit of moved?.units ?? layout.units) {
      if (unit.attribute) this.pulled.set(unit.element, [...(this.pulled.get(unit.element) ?? []), unit]);
    }
    for (const flow of layout.flows) this.sites.push(new Site(flow.start, flow.end, () => this.flow(flow)));
    for (const element of new Set([...this.pulled.keys(), ...layout.spans, ...this.languages.keys()])) {
      this.sites.push(new Site(element.start, element.contentStart, () => this.startTag(element).join("")));
    }
    for (const span of layout.spans)
      this.sites.push(new Site(span.contentEnd, span.end, () => this.tags.spanEnd(span)));
    this.sites.sort((a, b) => a.start - b.start);
  }

  /** The source's content stays plain, and is written with its units inside `place`. */
  private move({ contentStart: start, contentEnd: end }: Element, place: Element): void {
    const plain = new Site(start, end, () => this.plain.slice(start, end));
    const write = (): string => {
      plain.busy = true;
      const inside = this.range(start, end);
      plain.busy = false;
      const tag = this.plain.slice(place.start, place.contentStart);
      return `${isSelfClosing(place) ? `${tag.slice(0, -2).trimEnd()}>` : tag}${inside}</${place.name}>`;
    };
    this.sites.push(plain, new Site(place.start, place.end, write));
  }

  text(): string {
    const parts = [""];
    parts[0] = this.run((part) => parts.push(part));
    return parts.join("");
  }

  /** Hands out all that follows the root's attributes, and then gives the text up to there, which depends on it. */
  run(emit: (part: string) => void): string {
    const { plain, tags, target } = this;
    const { tree } = this.document.layout;
    const prolog = (end: number): string => applyEdits(plain.slice(0, end), target?.changes?.prolog ?? []);
    if (tree.fragment) {
      const elements = childElements(tree);
      const entities = tree.children.filter((node) => node.type === "text" && !isBlank(node.raw));
      const start = Math.min(tree.root.start, entities[0]?.start ?? plain.length);
      const end = Math.max(defined(elements.at(-1)).end, entities.at(-1)?.end ?? 0);
      emit(`>${tags.versions(false)}`);
      this.emitRange(start, end, emit);
      emit(`${this.insertionsAt(end)}</${tags.tm}:tm>${plain.slice(end)}`);
      return `${prolog(start)}<${tags.tm}:tm${tags.rootAttributes(true, target)}`;
    }
    const [head, rest] = this.startTag(tree.root, this.isMarked ? tags.versions(isSelfClosing(tree.root)) : "");
    emit(rest);
    this.emitRange(tree.root.contentStart, plain.length, emit);
    return prolog(tree.root.start) + head + (this.isMarked ? tags.rootAttributes(false, target) : "");
  }

  private firstSiteFrom(offset: number): number {
    let [low, high] = [0, this.sites.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (defined(this.sites[middle]).start < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private emitRange(start: number, end: number, emit: (part: string) => void): void {
    let at = start;
    for (
      let index = this.firstSiteFrom(start), site = this.sites[index];
      site && site.start < end;
      site = this.sites[++index]
    ) {
      if (site.busy || site.start < at) continue;
      site.busy = true;
      emit(this.plain.slice(at, site.start));
      emit(site.write());
      site.busy = false;
      at = site.end;
    }
    emit(this.plain.slice(at, end));
  }

  private range(start: number, end: number): string {
    let out = "";
    this.emitRange(start, end, (part) => {
      out += part;
    });
    return out;
  }

  private insertionsAt(offset: number): string {
    return [...this.unwritten].map((edit) => (edit.start === offset ? edit.text : "")).join("");
  }

  /** In two parts: up to the last attribute, and from there on. */
  private startTag(element: Element, versions = ""): [string, string] {
    const units = this.pulled.get(element) ?? [];
    const kept = element.attributes.filter((each) => !units.some((unit) => unit.attribute === each));
    const empty = isSelfClosing(element);
    const children = versions + units.map((unit, index) => this.unit(unit, empty && !versions && index === 0)).join("");
    if (this.document.layout.spans.has(element)) return [this.tags.spanStart(element, kept, children), ""];

    const values = new Map(Object.entries(this.languages.get(element) ?? {}));
    let head = `<${element.name}`;
    for (const { name, start, valueStart, end, raw } of kept) {
      head += this.plain.slice(start, valueStart) + (values.get(name) ?? raw) + this.plain[end - 1];
      values.delete(name);
    }
    for (const [name, value] of values) head += ` ${name}="${value}"`;
    const tail = this.plain.slice(element.attributesEnd, element.contentStart);
    return [head, empty && children ? `${tail.slice(0, -2)}>${children}</${element.name}>` : tail + children];
  }

  private flow(flow: Flow): string {
    let out = "";
    let previous: Unit | undefined;
    let lastWritten: Unit | undefined;
    for (const unit of flow.units) {
      const merged = this.target?.units[unit.index]?.flag === "merged";
      if (previous && lastWritten) {
        const gap = this.plain.slice(previous.end, unit.start);
        if (!this.target) out += gap;
        else if (merged || this.isEmpty(unit) || this.isEmpty(lastWritten)) out += gap.trim();
        else out += gapBetween(this.side(lastWritten), gap, this.side(unit), this.target.language);
      }
      out += this.unit(unit, false);
      previous = unit;
      if (!merged && !(lastWritten && this.isEmpty(unit))) lastWritten = unit;
    }
    const identity = this.document.flows.get(flow);
    return identity && this.isMarked ? this.tags.textElement(identity, defined(flow.units[0]), out) : out;
  }

  private isEmpty(unit: Unit): boolean {
    return this.target?.units[unit.index]?.content?.length === 0;
  }

  private side(unit: Unit): { source: Content; target: Content | undefined } {
    return { source: unit.content, target: this.target?.units[unit.index]?.content };
  }

  private unit(unit: Unit, parentWasEmpty: boolean): string {
    const target = this.target?.units[unit.index];
    const content = target?.content ?? unit.content;
    const canonical = target?.content ? canonicalOf(content) : unit.canonical;
    const asSource = !target?.content || (canonical === unit.canonical && inSourceOrder(content, unit.content));
    let inside: string;
    if (!asSource) inside = this.translation(unit, content);
    else if (unit.attribute) inside = this.rawValue(unit).replaceAll("]]>", "]]<!---->>");
    else inside = this.range(unit.start, unit.end);
    if (!this.isMarked) return inside;
    const facts = {
      content,
      crc: asSource ? unit.crc : checksum(canonical),
      flag: target?.flag ?? "normal",
      own: target?.own,
    };
    return this.tags.unit(unit, facts, inside, parentWasEmpty);
  }

  /** A unit that a pointer moved has its target's attribute, which may be in other quotation marks. */
  private rawValue({ index, attribute }: Unit): string {
    const source = defined(this.document.layout.units[index]?.attribute);
    return source === attribute ? source.raw : source.raw.replace(/["']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  }

  private translation(unit: Unit, content: Content): string {
    const escapes = platformNamed(this.document.layout.rules.vocabulary.platform)?.escapes;
    let out = "";
    for (const piece of content) {
      if (isCode(piece)) out += piece.origin ? this.range(piece.origin.start, piece.origin.end) : piece.markup;
      else if (unit.attribute) out += escapeAttribute(piece);
      else {
        const text = escapeText(escapes?.write(piece, out === "") ?? piece);
        out += unit.preserve ? text.replaceAll("\n", this.newline) : text;
      }
    }
    // A mark's other half may stand outside the sentence, so none is dropped.
    for (const { leaf } of unit.skipped) if (leaf.type === "instruction") out += leaf.raw;
    return out;
  }
}

function inSourceOrder(target: Content, source: Content): boolean {
  const codes = codesOf(source);
  return codesOf(target).every((code, index) => code.id === codes[index]?.id);
}
