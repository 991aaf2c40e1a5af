import { addVolume, type Count, emptyCount, needsTranslation, type Progress, progressOf } from "../match/index.js";
import { ORIGINS, type Origin, type State } from "../memory/index.js";
import type { TranslatedDocument } from "./translated-documents.js";

export interface Completeness extends Record<Progress, Count> {
  /** The share of words that need no more work, rounded down so that 100 means all. */
  readonly percent: number;
  /** Where the translations come from, and whether a person has confirmed them. */
  readonly origins: Origins;
}

export type Origins = Partial<Record<Origin, Record<State, Count>>>;

function countFor(origins: Origins, origin: Origin, state: State): Count {
  origins[origin] ??= { confirmed: emptyCount(), draft: emptyCount() };
  return origins[origin][state];
}

const PROGRESS: readonly Progress[] = ["translated", "review", "untranslated"];

function withPercent(counts: Record<Progress, Count>, origins: Origins): Completeness {
  const { translated, review, untranslated } = counts;
  const share = translated.words / Math.max(1, translated.words + review.words + untranslated.words);
  return {
    percent: review.units + untranslated.units === 0 ? 100 : Math.min(99.9, Math.floor(share * 1000) / 10),
    ...counts,
    origins,
  };
}

const zero = (): Record<Progress, Count> => ({
  translated: emptyCount(),
  review: emptyCount(),
  untranslated: emptyCount(),
});

export function completenessOf(
  { source: { sentences }, attachment }: TranslatedDocument,
  language: string,
): Completeness {
  const [counts, origins] = [zero(), {} as Origins];
  for (const unit of sentences.units) {
    if (!needsTranslation(unit, language)) continue;
    const [attached, volume] = [attachment.byUnit[unit.index], sentences.volumeOf(unit)];
    addVolume(counts[progressOf(attached)], volume);
    if (attached) addVolume(countFor(origins, attached.translation.origin, attached.translation.state), volume);
  }
  return withPercent(counts, origins);
}

export function sumCompleteness(parts: readonly Completeness[]): Completeness {
  const [counts, origins] = [zero(), {} as Origins];
  for (const part of parts) for (const each of PROGRESS) addVolume(counts[each], part[each], part[each].units);
  for (const origin of ORIGINS) {
    for (const states of parts.flatMap((part) => part.origins[origin] ?? []))
      for (const state of ["confirmed", "draft"] as const)
        addVolume(countFor(origins, origin, state), states[state], states[state].units);
  }
  return withPercent(counts, origins);
}
