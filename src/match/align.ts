import {
  bindByMarkup,
  type Code,
  type Content,
  canonicalTag,
  codesOf,
  ESCAPE,
  gapBetween,
  isAside,
  isClosing,
  isCode,
  isHalf,
  isOptional,
  type Layout,
  numberCodes,
  ownText,
  portable,
  sourceOf,
  type Translation,
  tidy,
  tokensOf,
  type Unit,
  withAsidesOf,
} from "../memory/index.js";
import { collapse, defined, type Element, escapeAttribute, isEntityFile } from "../xml/index.js";
import { alignBlocks, type BlockPair } from "./align-blocks.js";
import { type FoundPiece, type LeftOut, namespacesIn, PieceFinder, type PieceOptions } from "./align-pieces.js";
import { alignSentences, type Bead, lengthSurprise, measure, weightOf } from "./align-sentences.js";
import { checkFormat } from "./format.js";
import { idsIn, type LinkScope, linkFaults, withIds, withoutFaults } from "./links.js";
import { isAddress, isText, outlineOf, type Part, partsIn } from "./outline.js";
import { flatten } from "./pieces.js";
import { checkText } from "./qa.js";
import type { Sentences } from "./sentences.js";

/** Recovers translations from a document that was translated without xml:tm. */

export interface AlignedPair {
  readonly units: readonly Unit[];
  readonly target: Content;
  readonly doubtful: boolean;
}

export interface Alignment {
  readonly pairs: readonly AlignedPair[];
  /** The source's, which the pieces hang on. */
  readonly outline: Part;
  readonly pieces: readonly FoundPiece[];
  readonly leftOut: readonly LeftOut[];
}

/** The lengths of some text and of its translation, by `weightOf`. */
export interface Lengths {
  readonly source: number;
  readonly target: number;
}

export interface AlignOptions extends Pick<PieceOptions, "isMissing"> {
  /**
   * The words of the source documents. They betray old source text in a translation that lags behind.
   * Without them, all of the target is taken to be a translation.
   */
  readonly sourceWords?: ReadonlySet<string> | undefined;
  /** Measured on the language's other documents. */
  readonly lengths?: Lengths | undefined;
  readonly links?: LinkScope | undefined;
}

/** A text of this many words is not the same in two languages by chance. */
const LONG = 4;

const wordsOf = (text: string): string[] => tokensOf(text).filter((word) => !/^\d+$/.test(word));
const textOf = ({ units }: Part): string => ownText(sourceOf(units));

/** A few words at par steady a short text. */
const ratioOf = ({ source, target }: Lengths): number => (target + 40) / (source + 40);

function lengthsOf(source: readonly Unit[], target: readonly Unit[]): Lengths {
  const total = (units: readonly Unit[]): number =>
    units.reduce((sum, unit) => sum + (unit.type === "text" ? weightOf(unit.content) : 0), 0);
  return { source: total(source), target: total(target) };
}

/** The lengths of the paragraphs that surely translate each other. */
export function measureLengths(source: Layout, target: Layout): Lengths {
  const rough = ratioOf(lengthsOf(source.units, target.units));
  const pairs = alignBlocks(outlineOf(source), outlineOf(target), rough, source.rules.vocabulary.keyed === true).filter(
    (pair) => pair.sure && isText(pair.source) && isText(pair.target) && textOf(pair.source) !== textOf(pair.target),
  );
  return lengthsOf(
    pairs.flatMap((pair) => pair.source.units),
    pairs.flatMap((pair) => pair.target.units),
  );
}

export function alignLayouts(source: Layout, target: Layout, options: AlignOptions = {}): Alignment {
  return new Aligner(source, target, options).run();
}

/** `unsure`: it could be either. */
type Language = "translated" | "source" | "unsure";

class Aligner {
  private readonly ratio: number;
  private readonly outline: Part;
  private readonly blocks: readonly BlockPair[];
  private readonly finder: PieceFinder;
  /** Those of the paragraphs that are plainly translated, which the source language lacks. */
  private readonly languageWords: ReadonlySet<string>;
  /** A file that is mostly a copy of its source says nothing by leaving one more string as it is. */
  private readonly isMostlyTranslated: boolean;

  constructor(
    private readonly source: Layout,
    private readonly target: Layout,
    private readonly options: AlignOptions,
  ) {
    this.ratio = ratioOf(options.lengths ?? measureLengths(source, target));
    this.outline = outlineOf(source);
    const outlines = [this.outline, outlineOf(target)] as const;
    this.blocks = alignBlocks(...outlines, this.ratio, source.rules.vocabulary.keyed === true);
    const isSourceText = (text: string): boolean => this.shareKnown(wordsOf(text), []) >= 0.85;
    this.finder = new PieceFinder(source, target, outlines, this.blocks, {
      isSourceText,
      isMissing: options.isMissing,
    });
    const texts = this.blocks.filter((pair) => isText(pair.source));
    this.languageWords = new Set(
      texts
        .map((pair) => wordsOf(textOf(pair.target)))
        .flatMap((words) => (this.shareKnown(words, []) < 0.5 ? words : []))
        .filter((word) => !options.sourceWords?.has(word)),
    );
    const copies = texts.filter((pair) => textOf(pair.source) === textOf(pair.target));
    this.isMostlyTranslated = copies.length < 3 || copies.length <= texts.length / 2;
  }

  run(): Alignment {
    const pairs = this.blocks.flatMap((block) => (isText(block.source) ? this.paragraph(block) : []));
    this.finder.run();
    return {
      pairs: this.finished(pairs).sort((a, b) => defined(a.units[0]).index - defined(b.units[0]).index),
      outline: this.outline,
      pieces: this.finder.found,
      leftOut: this.finder.leftOut.toSorted((a, b) => a.offset - b.offset),
    };
  }

  private shareKnown(words: readonly string[], own: readonly string[]): number {
    const { sourceWords } = this.options;
    return sourceWords ? words.filter((word) => sourceWords.has(word) || own.includes(word)).length / words.length : 0;
  }

  private languageOf(source: string, target: string, byKey: boolean): Language {
    if (!this.options.sourceWords) return "translated";
    const [from, to] = [wordsOf(source), wordsOf(target)];
    const isCopy = source === target;
    if (to.length === 0) return isCopy ? "source" : "unsure";
    const known = this.shareKnown(to, from);
    if (byKey) {
      if (isCopy && !this.isMostlyTranslated) return "source";
      return to.length >= LONG && known === 1 ? "unsure" : "translated";
    }
    if (isCopy) return "source";
    // Only its punctuation needed translating.
    if (from.join() === to.join() && this.isMostlyTranslated) return "unsure";
    if (to.length >= LONG)
      return known < 0.85 || to.some((word) => this.languageWords.has(word)) ? "translated" : "source";
    // A short translation can well consist of words that both languages share.
    if (known < 1 || (to.length === 1 && this.isMostlyTranslated)) return "translated";
    return this.isMostlyTranslated ? "unsure" : "source";
  }

  private paragraph(block: BlockPair): AlignedPair[] {
    const { source, target } = block;
    // An entity may be a whole section, which is left in the source language as a page's would be.
    const byKey = block.byKey && !(isEntityFile(this.source.tree) && wordsOf(textOf(target)).length >= LONG);
    let language = this.languageOf(textOf(source), textOf(target), byKey);
    if (language === "source" && spell(source.units) !== spell(target.units)) {
      // Only its link or its protected text needed translating.
      if (textOf(source) === textOf(target) && wordsOf(textOf(source)).length < LONG) language = "unsure";
      else this.finder.leave(target, "it is in the source language");
    }
    if (language === "source") return [];

    const surprise = lengthSurprise(measure(sourceOf(source.units)), measure(sourceOf(target.units)), this.ratio);
    const sentences = alignSentences(source.units, target.units, this.ratio);
    // A footnote is an addition. An image in the sentence is part of its wording.
    const hasOtherImage = target.children.some(
      (part) =>
        !this.finder.partnerOf(part) && partsIn(part).some(({ traits }) => traits.some(({ raw }) => isAddress(raw))),
    );
    const isDoubtful = hasOtherImage || !block.sure || language === "unsure" || surprise > (block.byKey ? 4.5 : 3);
    const beads = joinWhere(
      this.movesPlaceholder(sentences) ? [{ source: source.units, target: target.units }] : sentences,
      (a, b) => cannotStand(a) || cannotStand(b) || this.isSpacedOtherwise(a, b),
    );
    return beads.flatMap((bead): AlignedPair[] => {
      const content = sourceOf(bead.source);
      const [from, to] = [ownText(content), ownText(sourceOf(bead.target))];
      const own = beads.length > 1 ? this.languageOf(from, to, false) : language;
      const isCopy = flatten(content) === flatten(sourceOf(bead.target)) && sameCodes(content, sourceOf(bead.target));
      const isFixed = bead.source.every((unit) => unit.type !== "text");
      if (beads.length > 1 && isCopy && own === "source" && (isFixed || (wordsOf(from).length >= LONG && !byKey)))
        return [];
      const translated = this.targetOf(block, bead);
      const { fault, missing } = checkFormat(this.source, bead.source, translated);
      if (fault) {
        this.finder.leave(target, fault.replace(/\. .*/, ""));
        return [];
      }
      const isEnglish = own !== "translated" && wordsOf(to).length >= LONG;
      const suspect =
        isEnglish ||
        isSuspect(content, translated, missing) ||
        (beads.length > 1 && lengthSurprise(measure(content), measure(translated), this.ratio) > 3);
      return [{ units: bead.source, target: translated, doubtful: isDoubtful || suspect }];
    });
  }

  /** An export puts its own space between two translations, or none. A line break in the file says nothing. */
  private isSpacedOtherwise(before: Bead, after: Bead): boolean {
    const { language, vocabulary } = this.target.rules;
    const gapIn = (side: "source" | "target"): string =>
      this[side].tree.text.slice(before[side].at(-1)?.end, after[side][0]?.start);
    const sideOf = (bead: Bead): { source: Content; target: Content } => ({
      source: sourceOf(bead.source),
      target: sourceOf(bead.target),
    });
    // Imported messages are never exported.
    if (!this.options.sourceWords) return false;
    if (gapIn("target").includes("\n") && !vocabulary.platform) return false;
    return collapse(gapIn("target")) !== collapse(gapBetween(sideOf(before), gapIn("source"), sideOf(after), language));
  }

  /** A program fills in a string as one, so a placeholder may be in another of its sentences. */
  private movesPlaceholder(beads: readonly Bead[]): boolean {
    return (
      beads.length > 1 &&
      beads
        .map((bead) => checkFormat(this.source, bead.source, sourceOf(bead.target)))
        .some(({ fault, missing }) => fault || missing?.length)
    );
  }

  /** A code that stands for one of the source's gets that one's link back, if its own leads nowhere. */
  private finished(pairs: readonly AlignedPair[]): AlignedPair[] {
    const { links } = this.options;
    const own = this.finder.found.flatMap(({ piece }) => ("xml" in piece ? idsIn(piece.xml) : []));
    const scope = links && { ...links, targets: withIds(links.targets, own) };
    return pairs.map((pair) => {
      const source = sourceOf(pair.units);
      const count = Math.max(0, ...codesOf(source).map((code) => code.id));
      const faults = scope
        ? linkFaults(pair.target, source, scope, () => false).filter(({ code }) => code.id <= count)
        : [];
      for (const { code, reason } of faults)
        this.finder.leave(code.origin ?? { start: 0, end: 0 }, reason, code.markup);
      return {
        ...pair,
        target: portable(withIdsOf(source, withAsidesOf(source, withoutFaults(pair.target, source, faults)))),
      };
    });
  }

  /** The translated sentences as one, with their codes tied to the source's. */
  private targetOf(block: BlockPair, bead: Bead): Content {
    const source = sourceOf(bead.source);
    const { text } = this.target.tree;
    const preserve = bead.target.some((unit) => unit.preserve);
    const joined = bead.target.flatMap((unit, index) => {
      const previous = bead.target[index - 1];
      return previous && /\s/.test(text.slice(previous.end, unit.start)) ? [" ", ...unit.content] : unit.content;
    });
    const parts = new Map(block.target.children.map((part) => [part.start, part]));
    const markups = new Map(codesOf(source).map((code) => [code.origin?.start, code]));
    const known = new Set(codesOf(source).map((code) => code.markup));
    let kept: (string | Code)[] = [];
    for (const [index, piece] of joined.entries()) {
      const part = isCode(piece) && !isClosing(piece) ? parts.get(piece.origin?.start ?? -1) : undefined;
      const partner = part && this.finder.partnerOf(part);
      if (!isCode(piece)) kept.push(piece);
      // Its attributes and its text are paired by themselves.
      else if (partner && markups.get(partner.start)?.name === piece.name)
        kept.push({ ...piece, markup: defined(markups.get(partner.start)).markup });
      else if (part && piece.role === "whole") {
        kept = [...tidy(kept, true)];
        const [last, next] = [kept.at(-1), joined[index + 1]];
        const movesSpace =
          typeof last === "string" && last.endsWith(" ") && !/^[\p{L}\p{N}]/u.test(flatten([next ?? ""]));
        if (movesSpace) kept[kept.length - 1] = last.slice(0, -1);
        const at = { sentence: block.source.units.indexOf(defined(bead.source[0])), space: movesSpace ? " " : "" };
        if (!partner) this.finder.inSentence(block, part, { ...at, before: flatten(kept).trimStart() });
      } else if (part) {
        // Its translated attributes are no part of a code's markup.
        const markup = `${canonicalTag(part.element.name, part.element.attributes)}>`;
        kept.push(declared({ ...piece, markup }, block.target.element, block.source.element));
        if (!partner) this.finder.adopted.add(part);
      } else if (known.has(piece.markup)) kept.push(piece);
      else if (!/^<[!?]/.test(piece.markup)) kept.push(declared(piece, block.target.element, block.source.element));
    }
    // In unknown XML a link may be a block in one file, and inside the sentence in the other.
    const isAround = (code: Code): boolean =>
      block.source.element.name !== block.target.element.name &&
      code.name === block.source.element.name &&
      code.role !== "whole" &&
      !codesOf(source).some(({ name }) => name === code.name);
    return bindByMarkup(
      numberCodes(
        tidy(
          kept.filter((piece) => !isCode(piece) || !isAround(piece)),
          preserve,
        ),
      ),
      source,
    );
  }
}

/** Links may lead to any ID of the source, so a translation that lacks one gets it at its end. */
function withIdsOf(source: Content, target: Content): Content {
  const present = new Set(codesOf(target).map((code) => code.id));
  const lost = codesOf(source).filter((code) => !present.has(code.id) && !isHalf(code));
  const named = new Set(lost.flatMap((code) => (idsIn(code.markup).length > 0 ? code.id : [])));
  return [...target, ...lost.filter((code) => named.has(code.id))];
}

/** A code of the translation's own may use a prefix that only the translated file declares. */
function declared(code: Code, target: Element, source: Element): Code {
  const lacking = Object.entries(namespacesIn(code.markup, target).namespaces ?? {})
    .filter(([prefix, name]) => source.scope.get(prefix) !== name && !code.markup.includes(`xmlns:${prefix}=`))
    .map(([prefix, name]) => ({ name: `xmlns:${prefix}`, raw: escapeAttribute(name) }));
  if (isClosing(code) || lacking.length === 0) return code;
  const markup = code.markup.replace(/^<[^\s/>]+(?: [^\s=]+="[^"]*")*/, (tag) => {
    const present = [...tag.matchAll(/ ([^\s=]+)="([^"]*)"/g)].map(([, name = "", raw = ""]) => ({ name, raw }));
    return canonicalTag(code.name, [...present, ...lacking]);
  });
  return { ...code, markup };
}

const spell = (units: readonly Unit[]): string => units.map((unit) => unit.canonical).join(" ");

/** A sentence that is not translated by itself, such as a number, and that the translation has changed. */
const cannotStand = ({ source, target }: Bead): boolean =>
  source.every((unit) => unit.type !== "text") && spell(source) !== spell(target);

function joinWhere(beads: readonly Bead[], belongTogether: (before: Bead, after: Bead) => boolean): Bead[] {
  const joined: Bead[] = [];
  for (const bead of beads) {
    const last = joined.at(-1);
    if (last && belongTogether(last, bead))
      joined[joined.length - 1] = {
        source: [...last.source, ...bead.source],
        target: [...last.target, ...bead.target],
      };
    else joined.push(bead);
  }
  return joined;
}

/** Formatting and asides come and go in translation. Links and protected text do not. */
function sameCodes(source: Content, target: Content): boolean {
  // A language may have entities of its own for its words.
  const isOwnEntity = (code: Code): boolean =>
    code.name === "entity" && !codesOf(source).some(({ markup }) => markup === code.markup);
  const required = (content: Content): string =>
    codesOf(content)
      .filter(
        (code) => !isClosing(code) && !isAside(code) && !code.formatting && !isOptional(code) && code.name !== ESCAPE,
      )
      .filter((code) => !isOwnEntity(code))
      .map((code) => code.markup)
      .sort()
      .join();
  return required(source) === required(target);
}

/** Whether markup, numbers or placeholders say that the translation is of another wording. */
function isSuspect(source: Content, target: Content, missing: readonly string[] | undefined): boolean {
  return !sameCodes(source, target) || checkText(target, source, missing).some(({ check }) => check !== "untranslated");
}

/** Without `sentences` it belongs to no document. */
export function asTranslation({ units, target, doubtful }: AlignedPair, sentences?: Sentences): Translation {
  const [head] = units;
  const parts = units.map((unit) => ({ id: sentences?.idOf(unit) ?? "", proof: sentences?.proof(unit) ?? "" }));
  return {
    id: parts[0]?.id ?? "",
    keyChecksum: (head && sentences?.keyChecksum(head)) ?? "",
    source: portable(sourceOf(units)),
    target,
    parts: parts.length > 1 ? parts : undefined,
    preserve: units.some((unit) => unit.preserve),
    origin: "alignment",
    state: doubtful ? "draft" : "confirmed",
    contexts: { [(head && sentences?.contextOf(head)) ?? ""]: 0 },
    replaced: [],
  };
}
