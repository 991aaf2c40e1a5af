import {
  type Attached,
  bindByMarkup,
  type Content,
  type Origin,
  packagedAt,
  plainText,
  proofOf,
  sourceOf,
  type Translation,
  transfer,
  type Unit,
} from "../memory/index.js";
import { isAlreadyIn, isForLocale } from "../rules/index.js";
import { groupBy } from "../xml/index.js";
import type { Attachment } from "./attach.js";
import { reuse, withCodesOf } from "./codes.js";
import { type Concordance, type Suggestion, suggest } from "./concordance.js";
import { withNumbersOf } from "./numbers.js";
import type { Sentences } from "./sentences.js";

export type MatchKind = "exact" | "leveraged" | "repetition" | "fuzzy" | "new" | "non-translatable";

export interface Match {
  readonly unit: Unit;
  readonly kind: MatchKind;
  /** Ready for use, with this unit's markup. Empty for a sentence that is merged into the one before. */
  readonly target?: Content | undefined;
  /** Of the target. */
  readonly origin?: Origin | undefined;
  /** Its target has this unit's codes. */
  readonly suggestion?: Suggestion | undefined;
  /** The document's own translation of this unit. */
  readonly attached?: Attached | undefined;
}

export type Progress = "translated" | "review" | "untranslated";

const concerns = (unit: Unit, language: string): boolean =>
  isForLocale(unit.locales, language) && !isAlreadyIn(unit.writtenIn, language);

export const needsTranslation = (unit: Unit, language: string): boolean =>
  unit.type === "text" && concerns(unit, language);

/** Translated means that a person confirmed this text, under this ID, in this context. */
export function progressOf(attached: Attached | undefined): Progress {
  if (!attached) return "untranslated";
  const { translation, carried, context } = attached;
  return context !== undefined && !carried && translation.state === "confirmed" ? "translated" : "review";
}

function shareOf({ translation, units }: Attached, unit: Unit): Content {
  return unit === units[0] ? transfer(translation.target, translation.source, sourceOf(units)) : [];
}

/** A sentence's own earlier wording is worth showing even when little of it is left. */
const LEAST_FOR_HISTORY = 50;

export interface MatchOptions {
  readonly language: string;
  readonly path: string;
  /** Needed only where `needsSearch` says so. */
  readonly concordance: Concordance | undefined;
  /** The least score of a fuzzy match, in percent. */
  readonly fuzzyThreshold: number;
}

/** Whether the document's own translations leave a sentence that others' might serve. */
export const needsSearch = ({ units }: Sentences, { byUnit }: Attachment, language: string): boolean =>
  units.some(
    (unit) => (byUnit[unit.index]?.translation.origin ?? "machine") === "machine" && needsTranslation(unit, language),
  );

/** Whatever is suggested must be accepted back as it is. */
function suggestionFor(unit: Unit, { source, target, score }: Suggestion): Suggestion {
  const updated = withNumbersOf(unit.content, source, target);
  return {
    source: bindByMarkup(source, unit.content),
    target: withCodesOf(unit.content, updated ?? target, unit.preserve),
    score,
  };
}

/** For each open unit, the best translation of an earlier wording, or of a run of sentences that it was part of. */
export function earlierTranslations(sentences: Sentences, { byUnit, left }: Attachment): Map<Unit, Translation> {
  const found = new Map<Unit, Translation>();
  if (left.length === 0) return found;
  const retired = new Map<string, Translation[]>();
  for (const each of left)
    for (const { id } of each.parts ?? [each]) retired.set(id, [...(retired.get(id) ?? []), each]);
  // A short string loses its history with one word, but its key still finds what it had.
  const byKey = groupBy(
    sentences.isKeyed ? left.filter((each) => each.keyChecksum && !each.parts) : [],
    (each) => each.keyChecksum,
  );
  for (const unit of sentences.units) {
    if (progressOf(byUnit[unit.index]) !== "untranslated" && byUnit[unit.index]?.translation.origin !== "machine")
      continue;
    const id = sentences.idOf(unit);
    const together = retired
      .get(id)
      ?.filter(({ parts }) => parts?.some((part) => part.id === id && part.proof === sentences.proof(unit)));
    const rank = (each: Translation): number =>
      2 * Number(each.state === "confirmed") + Number(sentences.fit(unit, each) !== undefined);
    const underKey =
      unit.flow?.units.length === 1
        ? byKey.get(sentences.keyChecksum(unit))?.filter((each) => proofOf(each.source) !== sentences.proof(unit))
        : [];
    const [best] =
      [together ?? [], ...sentences.earlierIds(unit).map((each) => retired.get(each) ?? []), underKey ?? []]
        .map((list) => list.filter(({ origin }) => origin !== "machine"))
        .find((list) => list.length > 0)
        ?.sort((a, b) => rank(b) - rank(a) || packagedAt(b) - packagedAt(a)) ?? [];
    if (best) found.set(unit, best);
  }
  return found;
}

/** What is known for each unit that the language needs. Repetitions are the package's business. */
export function matchDocument(sentences: Sentences, attachment: Attachment, options: MatchOptions): Match[] {
  const { language, path, concordance, fuzzyThreshold } = options;
  const { formatting } = sentences.document.layout.rules.vocabulary;
  const earlier = earlierTranslations(sentences, attachment);
  const heirs = new Map<Translation, Unit[]>();
  for (const [unit, before] of earlier) if (before.parts) heirs.set(before, [...(heirs.get(before) ?? []), unit]);

  const search = (unit: Unit): Match => {
    const before = earlier.get(unit);
    if (before?.parts) {
      // Sentences that were translated as one go out together again.
      const suggestion = suggestionFor(unit, suggest(before, plainText(sourceOf(heirs.get(before) ?? [unit]))));
      return { unit, kind: suggestion.score >= fuzzyThreshold ? "fuzzy" : "new", suggestion };
    }
    const keyChecksum = sentences.keyChecksum(unit);
    const same = concordance?.same(unit.content, { path, context: sentences.contextOf(unit), keyChecksum }) ?? [];
    for (const each of same) {
      // Under another key the same words may mean something else.
      if (sentences.isKeyed && each.id && each.keyChecksum !== keyChecksum) continue;
      const target = reuse(each, unit.content, { formatting, unit });
      if (target) return { unit, kind: "leveraged", target, origin: each.origin };
    }
    const own = before && suggest(before, unit.text);
    const similar = same[0] ? suggest(same[0], unit.text) : concordance?.closest(unit.text, fuzzyThreshold);
    const suggestion =
      own && own.score >= LEAST_FOR_HISTORY ? own : similar && similar.score >= fuzzyThreshold ? similar : undefined;
    return { unit, kind: suggestion ? "fuzzy" : "new", suggestion: suggestion && suggestionFor(unit, suggestion) };
  };

  const match = (unit: Unit): Match => {
    const attached = attachment.byUnit[unit.index];
    if (!attached) return unit.type === "text" ? search(unit) : { unit, kind: "non-translatable" };
    const { origin, suggestions: [rival] = [] } = attached.translation;
    const own = { unit, target: shareOf(attached, unit), origin, attached };
    if (unit.type !== "text") return { ...own, kind: "non-translatable" };
    if (origin === "machine" && attached.units.length === 1) {
      // A person's translation of the same text is worth more than a machine's.
      const found = search(unit);
      return found.target ? found : { ...own, kind: "leveraged", suggestion: found.suggestion };
    }
    const suggestion =
      rival && unit === attached.units[0]
        ? suggestionFor(unit, { source: unit.content, target: rival, score: 99 })
        : undefined;
    return { ...own, kind: progressOf(attached) === "translated" ? "exact" : "leveraged", suggestion };
  };
  return sentences.units.filter((unit) => concerns(unit, language)).map(match);
}
