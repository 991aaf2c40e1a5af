import {
  type DocumentRules,
  type ItsInfo,
  keyOf,
  type LocaleFilter,
  type Note,
  primaryLanguage,
  type StorageSize,
} from "../rules/index.js";
import type { Attribute, Element, Leaf, Range } from "../xml/index.js";
import type { AdoptedFacts } from "./adopted.js";
import { classify, type UnitType } from "./classify.js";
import { type Content, canonicalOf, checksum, plainText } from "./content.js";

/** Units and flows are classes for the same reason as the parser's nodes. */

export type UnitKind = "tu" | "ta" | "ti";

/** The room for a unit's translation or, with `code`, for what that pair of codes holds. */
export interface Limit extends StorageSize {
  readonly code?: number;
}

export interface Skipped {
  readonly leaf: Leaf;
  readonly parent: Element;
}

/** What the layout has found of a unit. The rest follows from the rules. */
export type Found = Pick<
  Unit,
  "start" | "end" | "content" | "preserve" | "notes" | "limits" | "skipped" | "element" | "attribute" | "owner" | "flow"
> & { readonly adopted: AdoptedFacts | undefined };

export class Unit implements Range {
  readonly kind: UnitKind;
  readonly start: number;
  readonly end: number;
  readonly content: Content;
  readonly canonical: string;
  /** What names its place, such as an `id` or a resource's name. */
  readonly key: string | undefined;
  readonly text: string;
  readonly crc: string;
  readonly type: UnitType;
  readonly translate: boolean;
  readonly preserve: boolean;
  readonly language: string | undefined;
  readonly locales: LocaleFilter | undefined;
  /** The language that needs no translation of it: the document's, unless the text is marked as another. */
  readonly writtenIn: string | undefined;
  readonly notes: readonly Note[];
  readonly limits: readonly Limit[];
  /** What stands in its range but is no part of its content: change marks, and the white space in a sequence. */
  readonly skipped: readonly Skipped[];
  /** The element whose text or attribute this is. */
  readonly element: Element;
  readonly attribute: Attribute | undefined;
  /** Undefined for an attribute. */
  readonly flow: Flow | undefined;
  /** The sentence that a `ti` hangs on. */
  readonly owner: Unit | undefined;
  /** For a plural form in one language's view: whether the source lacks it, and whether the language does without it. */
  readonly form?: { readonly isAdded: boolean; readonly isSpare: boolean };

  constructor(
    readonly index: number,
    found: Found,
    info: ItsInfo,
    { vocabulary, language }: DocumentRules,
  ) {
    const { content, preserve, adopted, element, attribute, owner } = found;
    // The author's own translate="yes" outranks another tool's word.
    const said = info.translate && !info.requested ? adopted : undefined;
    const translate = info.translate && !said?.locked;
    this.kind = owner ? "ti" : attribute ? "ta" : "tu";
    this.start = found.start;
    this.end = found.end;
    this.content = content;
    this.canonical = canonicalOf(content);
    this.key = info.idValue ?? keyOf(element, vocabulary);
    this.text = plainText(content, preserve);
    this.crc = checksum(this.canonical);
    this.type =
      (translate || said?.type !== "text" ? said?.type : undefined) ??
      classify(content, translate, info.requested, vocabulary.platform !== undefined);
    this.translate = translate;
    this.preserve = preserve;
    this.language = adopted?.language ?? info.language;
    this.locales = info.locales;
    this.writtenIn =
      !info.language || primaryLanguage(info.language) === primaryLanguage(language) ? language : undefined;
    this.notes = found.notes;
    this.limits = found.limits;
    this.skipped = found.skipped;
    this.element = element;
    this.attribute = attribute;
    this.flow = found.flow;
    this.owner = owner;
  }
}

const NO_UNITS: readonly Unit[] = [];

/** One run of text: a `tm:te`, or a paragraph of a subflow. */
export class Flow implements Range {
  /** Set once, since each unit must first be told its flow. */
  units: readonly Unit[] = NO_UNITS;

  constructor(
    readonly start: number,
    readonly end: number,
  ) {}
}
