import { type Content, shapeOf, type Unit } from "../memory/index.js";
import { detached } from "../xml/index.js";
import type { Match, MatchKind } from "./matching.js";
import { fingerprint } from "./policy.js";
import type { Sentences } from "./sentences.js";
import type { Volume } from "./words.js";

export const BANDS = [
  "exact",
  "leveraged",
  "repetition",
  "fuzzy-95-99",
  "fuzzy-85-94",
  "fuzzy-75-84",
  "fuzzy-50-74",
  "new",
  "non-translatable",
] as const;

export type Band = (typeof BANDS)[number];

export interface Count {
  units: number;
  words: number;
  characters: number;
}

export type Analysis = Record<Band, Count>;

export const emptyCount = (): Count => ({ units: 0, words: 0, characters: 0 });

export const emptyAnalysis = (): Analysis => Object.fromEntries(BANDS.map((band) => [band, emptyCount()])) as Analysis;

export function bandOf({ kind, suggestion }: Match): Band {
  if (kind !== "fuzzy") return kind;
  const score = suggestion?.score ?? 0;
  return score >= 95 ? "fuzzy-95-99" : score >= 85 ? "fuzzy-85-94" : score >= 75 ? "fuzzy-75-84" : "fuzzy-50-74";
}

export function addVolume(count: Count, { words, characters }: Volume, units = 1): void {
  count.units += units;
  count.words += words;
  count.characters += characters;
}

export function tally(analysis: Analysis, matches: readonly Match[], sentences: Sentences): void {
  for (const match of matches) addVolume(analysis[bandOf(match)], sentences.volumeOf(match.unit));
}

/** The sum of the bands of some kinds of match. */
export function totalOf(analysis: Analysis, ...kinds: MatchKind[]): Count {
  const total = emptyCount();
  for (const band of BANDS) {
    if (kinds.some((kind) => band.startsWith(kind))) addVolume(total, analysis[band], analysis[band].units);
  }
  return total;
}

/** Equal text may need different translations under different notes, or different keys of a resource. */
export const repetitionKey = (source: Content, unit: Unit | undefined, resourceKey: string): string =>
  `${resourceKey}\0${shapeOf(source)}${unit?.notes.map((note) => `\0${note.text}`).join("") ?? ""}`;

/**
 * Marks as a repetition each sentence whose text is in `seen`, to translate or with the same target to review, and
 * adds the others to `seen`.
 */
export function markRepetitions(sentences: Sentences, matches: readonly Match[], seen: Set<string>): Match[] {
  return matches.map((match) => {
    const { unit, kind, target, attached } = match;
    if (kind === "exact" || kind === "non-translatable") return match;
    // These need a look of their own.
    if (attached && (attached.units.length > 1 || attached.translation.noequiv || attached.translation.problem))
      return match;
    const text = repetitionKey(unit.content, unit, sentences.isKeyed ? sentences.keyChecksum(unit) : "");
    const name = target ? `${fingerprint(target)}${text}` : text;
    if (seen.has(name)) return { ...match, kind: "repetition" };
    seen.add(detached(name));
    return match;
  });
}
