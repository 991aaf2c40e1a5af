import {
  type Content,
  codesOf,
  gapBetween,
  type Layout,
  ownText,
  portable,
  sourceOf,
  type Translation,
  type Unit,
  withAsidesOf,
} from "../memory/index.js";
import { collapse, defined, isEntityFile } from "../xml/index.js";
import { alignBlocks, type BlockPair } from "./align-blocks.js";
import { misfitsIn } from "./align-cells.js";
import { sameRequiredCodes, translationOf, withIdsOf } from "./align-codes.js";
import { LanguageJudge, LONG, wordsOf } from "./align-language.js";
import { type FoundPiece, type LeftOut, PieceFinder, type PieceOptions } from "./align-pieces.js";
import { alignSentences, type Bead, lengthSurprise, measure, weightOf } from "./align-sentences.js";
import { doubtShifted } from "./align-shift.js";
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
  /** In the translated file. */
  readonly offset: number;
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

const ownTextOf = ({ units }: Part): string => ownText(sourceOf(units));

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
  const pairs = alignBlocks(outlineOf(source), outlineOf(target), rough, source.rules.vocabulary).filter(
    (pair) =>
      pair.sure && isText(pair.source) && isText(pair.target) && ownTextOf(pair.source) !== ownTextOf(pair.target),
  );
  return lengthsOf(
    pairs.flatMap((pair) => pair.source.units),
    pairs.flatMap((pair) => pair.target.units),
  );
}

export function alignLayouts(source: Layout, target: Layout, options: AlignOptions = {}): Alignment {
  return new Aligner(source, target, options).run();
}

class Aligner {
  private readonly ratio: number;
  private readonly outline: Part;
  private readonly blocks: readonly BlockPair[];
  private readonly finder: PieceFinder;
  private readonly judge: LanguageJudge;

  constructor(
    private readonly source: Layout,
    private readonly target: Layout,
    private readonly options: AlignOptions,
  ) {
    this.ratio = ratioOf(options.lengths ?? measureLengths(source, target));
    this.outline = outlineOf(source);
    const outlines = [this.outline, outlineOf(target)] as const;
    this.blocks = doubtShifted(alignBlocks(...outlines, this.ratio, source.rules.vocabulary), this.ratio);
    const texts = this.blocks.flatMap(({ source, target }) =>
      isText(source) ? { source: ownTextOf(source), target: ownTextOf(target) } : [],
    );
    this.judge = new LanguageJudge(options.sourceWords, texts);
    this.finder = new PieceFinder(source, target, outlines, this.blocks, {
      isSourceText: (text) => this.judge.isSourceText(text),
      isMissing: options.isMissing,
    });
  }

  run(): Alignment {
    const pairs = this.blocks.flatMap((block) => (isText(block.source) ? this.paragraph(block) : []));
    for (const { target } of this.blocks) this.leaveMisfits(target);
    this.finder.run();
    return {
      pairs: this.finished(pairs).sort((a, b) => defined(a.units[0]).index - defined(b.units[0]).index),
      outline: this.outline,
      pieces: this.finder.found,
      leftOut: this.finder.leftOut.toSorted((a, b) => a.offset - b.offset),
    };
  }

  private leaveMisfits(target: Part): void {
    const misfits = misfitsIn(target, (part) => this.finder.partnerOf(part), this.source.rules.vocabulary);
    if (!misfits) return;
    const { parts, reason } = misfits;
    this.finder.leave({ start: defined(parts[0]).start, end: defined(parts.at(-1)).end }, reason);
    for (const part of parts) this.finder.adopted.add(part);
  }

  private paragraph(block: BlockPair): AlignedPair[] {
    const { source, target } = block;
    if (this.finder.takesReference(block)) return [];
    // An entity may be a whole section, which is left in the source language as a page's would be.
    const byKey = block.byKey && !(isEntityFile(this.source.tree) && wordsOf(ownTextOf(target)).length >= LONG);
    let language = this.judge.languageOf(ownTextOf(source), ownTextOf(target), byKey);
    if (language === "source" && spell(source.units) !== spell(target.units)) {
      // Only its link or its protected text needed translating.
      if (ownTextOf(source) === ownTextOf(target) && wordsOf(ownTextOf(source)).length < LONG) language = "unsure";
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
      const own = beads.length > 1 ? this.judge.languageOf(from, to, false) : language;
      const isCopy =
        flatten(content) === flatten(sourceOf(bead.target)) && sameRequiredCodes(content, sourceOf(bead.target));
      const isFixed = bead.source.every((unit) => unit.type !== "text");
      if (beads.length > 1 && isCopy && own === "source" && (isFixed || (wordsOf(from).length >= LONG && !byKey)))
        return [];
      const translated = translationOf(block, bead, this.target, this.finder);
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
      return [
        {
          units: bead.source,
          target: translated,
          offset: bead.target[0]?.start ?? target.start,
          doubtful: isDoubtful || suspect,
        },
      ];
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
        target: portable(
          withIdsOf(source, withAsidesOf(source, withoutFaults(pair.target, source, faults)), this.source),
        ),
      };
    });
  }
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

/** Whether markup, numbers or placeholders say that the translation is of another wording. */
function isSuspect(source: Content, target: Content, missing: readonly string[] | undefined): boolean {
  return (
    !sameRequiredCodes(source, target) ||
    checkText(target, source, missing).some(({ check }) => check !== "untranslated")
  );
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
