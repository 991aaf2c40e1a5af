import {
  type Content,
  halvesFit,
  hasSameCodes,
  plainText,
  proofOf,
  sourceOf,
  type Translation,
  transfer,
  type Unit,
} from "../memory/index.js";
import { isForLocale } from "../rules/index.js";
import type { Attached, Attachment, Sentences } from "./attach.js";
import { type Concordance, type Suggestion, suggest } from "./concordance.js";

export type MatchKind = "exact" | "leveraged" | "repetition" | "fuzzy" | "new" | "non-translatable";

export interface Match {
  readonly unit: Unit;
  readonly kind: MatchKind;
  /** Ready for use, with this unit's markup. Empty for a sentence that is merged into the one before. */
  readonly target?: Content | undefined;
  readonly suggestion?: Suggestion | undefined;
  /** The document's own translation of this unit. */
  readonly attached?: Attached | undefined;
}

export type Progress = "translated" | "review" | "untranslated";

export const needsTranslation = (unit: Unit, language: string): boolean =>
  unit.type === "text" && isForLocale(unit.locales, language);

export function progressOf(sentences: Sentences, attached: Attached | undefined): Progress {
  if (!attached) return "untranslated";
  const { translation, units, carried } = attached;
  const inContext = translation.after === sentences.contexts[units[0]?.index ?? 0];
  return inContext && !carried && !translation.review ? "translated" : "review";
}

export function targetOf({ translation, units }: Attached, unit: Unit): Content {
  return unit === units[0] ? transfer(translation.target, translation.source, sourceOf(units)) : [];
}

/** A sentence's own earlier wording is worth showing even when little of it is left. */
const LEAST_FOR_HISTORY = 50;

export interface MatchOptions {
  readonly language: string;
  readonly path: string;
  /** Needed only where the document's own translations leave a sentence open. */
  readonly concordance: Concordance | undefined;
  /** The least score of a fuzzy match, in percent. */
  readonly fuzzyThreshold: number;
}

/** What is known for each unit that the language needs. Repetitions are the package's business. */
export function matchDocument(sentences: Sentences, { byUnit, left }: Attachment, options: MatchOptions): Match[] {
  const { language, path, concordance, fuzzyThreshold } = options;
  const retired = new Map<string, Translation>();
  for (const each of left.toReversed()) for (const { id } of each.parts ?? [each]) retired.set(id, each);
  const earlier = (unit: Unit): Translation | undefined => {
    if (retired.size === 0) return undefined;
    const id = sentences.idOf(unit);
    const together = retired.get(id);
    if (together?.parts?.some((part) => part.id === id && part.proof === sentences.proof(unit))) return together;
    return sentences
      .earlierIds(unit)
      .map((each) => retired.get(each))
      .find((each) => each !== undefined);
  };
  const heirs = new Map<Translation, Unit[]>();
  for (const unit of sentences.units) {
    const before = byUnit[unit.index] ? undefined : earlier(unit);
    if (before?.parts) heirs.set(before, [...(heirs.get(before) ?? []), unit]);
  }

  const match = (unit: Unit): Match => {
    const attached = byUnit[unit.index];
    const target = attached && targetOf(attached, unit);
    if (unit.type !== "text") return { unit, kind: "non-translatable", target, attached };
    if (attached)
      return { unit, kind: progressOf(sentences, attached) === "translated" ? "exact" : "leveraged", target, attached };

    const before = earlier(unit);
    if (before?.parts) {
      // Sentences that were translated as one go out together again.
      const suggestion = suggest(before, plainText(sourceOf(heirs.get(before) ?? [unit])));
      return { unit, kind: suggestion.score >= fuzzyThreshold ? "fuzzy" : "new", suggestion };
    }
    const same = concordance?.same(unit.content, path, sentences.contexts[unit.index] ?? "");
    if (same && fits(same, unit))
      return { unit, kind: "leveraged", target: transfer(same.target, same.source, unit.content) };
    const own = before && suggest(before, unit.text);
    const suggestion = own && own.score >= LEAST_FOR_HISTORY ? own : concordance?.closest(unit.text, fuzzyThreshold);
    return { unit, kind: suggestion ? "fuzzy" : "new", suggestion };
  };
  return sentences.units.filter((unit) => isForLocale(unit.locales, language)).map(match);
}

// Where a reviewer translated protected text, the translation holds for that text only.
function fits({ source, target }: Translation, unit: Unit): boolean {
  const texts = (content: Content): string =>
    content
      .map((piece) => (typeof piece === "string" ? "" : piece.text))
      .sort()
      .join("");
  const localised = texts(source) !== texts(target) && proofOf(source) !== proofOf(unit.content);
  return !localised && hasSameCodes(target, unit.content) && halvesFit(target, unit.content);
}
