import {
  addVolume,
  type Count,
  emptyCount,
  needsTranslation,
  type Progress,
  progressOf,
  volumeOf,
} from "../match/index.js";
import type { TranslatedDocument } from "./translated-documents.js";

export interface Completeness extends Record<Progress, Count> {
  /** The share of words that need no more work, rounded down so that 100 means all. */
  readonly percent: number;
}

const PROGRESS: readonly Progress[] = ["translated", "review", "untranslated"];

function withPercent(counts: Record<Progress, Count>): Completeness {
  const { translated, review, untranslated } = counts;
  const share = translated.words / Math.max(1, translated.words + review.words + untranslated.words);
  return {
    percent: review.units + untranslated.units === 0 ? 100 : Math.min(99.9, Math.floor(share * 1000) / 10),
    ...counts,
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
  const counts = zero();
  for (const unit of sentences.units) {
    if (!needsTranslation(unit, language)) continue;
    addVolume(
      counts[progressOf(sentences, attachment.byUnit[unit.index])],
      volumeOf(unit, sentences.document.header.sourceLanguage),
    );
  }
  return withPercent(counts);
}

export function sumCompleteness(parts: readonly Completeness[]): Completeness {
  const counts = zero();
  for (const part of parts) for (const each of PROGRESS) addVolume(counts[each], part[each], part[each].units);
  return withPercent(counts);
}
