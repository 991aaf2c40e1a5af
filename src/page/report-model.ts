import type { Analysis, Band, Count, Quote } from "../match/index.js";
import type { Change, Language } from "./model.js";

/** What the report holds, as JSON. Arrays keep a large page small. */

export type ReportRow = [
  id: string,
  band: number,
  source: string,
  target: string,
  origin: string,
  warnings?: string[],
  changes?: Change[],
  suggestion?: string,
];

export type ReportDocument = readonly [
  path: string,
  percent: number,
  translated: number,
  review: number,
  untranslated: number,
  warned: number,
  rows: readonly ReportRow[],
];

export interface ReportLanguage extends Language {
  readonly percent: number;
  readonly translated: Pick<Count, "words">;
  readonly review: Pick<Count, "words">;
  readonly untranslated: Pick<Count, "words">;
  readonly analysis: Analysis;
  readonly warnings: number;
}

export interface ReportSummary {
  readonly name: string;
  readonly commit: string;
  readonly date: string;
  readonly source: Language;
  readonly bands: readonly Band[];
  readonly quotes: Readonly<Record<string, Quote>>;
  readonly languages: readonly ReportLanguage[];
}
