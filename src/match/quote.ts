import { fittingLanguages } from "../rules/index.js";
import { type Analysis, BANDS, type Band } from "./analysis.js";

/** What a translator charges. */
export interface Rates {
  readonly currency?: string;
  /** The price of a new word: one for all, or one for each language, with `*` for the others. */
  readonly perWord?: number | Readonly<Record<string, number>>;
  /** The share of that price that a word in each band costs. */
  readonly weights?: Readonly<Partial<Record<Band, number>>>;
}

export interface Quote {
  readonly weightedWords: number;
  /** Null where the rates have no price for the language. */
  readonly cost: number | null;
  readonly currency: string | null;
  /** Against translating every word of the same documents anew. */
  readonly saved: { readonly words: number; readonly cost: number | null };
}

const DEFAULT_WEIGHTS: Readonly<Record<Band, number>> = {
  exact: 0,
  leveraged: 0.3,
  repetition: 0.1,
  "fuzzy-95-99": 0.3,
  "fuzzy-85-94": 0.6,
  "fuzzy-75-84": 0.8,
  "fuzzy-50-74": 1,
  new: 1,
  "non-translatable": 0,
};

const weightOf = (band: Band, rates: Rates): number => rates.weights?.[band] ?? DEFAULT_WEIGHTS[band];

function priceOf(language: string, { perWord }: Rates): number | undefined {
  if (typeof perWord !== "object") return perWord;
  // A price for de serves de-CH, but one for pt-PT does not serve pt-BR.
  const [fitting, other] = fittingLanguages(
    language,
    Object.keys(perWord).filter((key) => key !== "*"),
  );
  return perWord[fitting !== undefined && other === undefined ? fitting : "*"];
}

/** Half up, as on an invoice: 1.005 is a little less than that in binary. */
const rounded = (value: number, digits = 2): number =>
  Math.round(Number((value * 10 ** digits).toPrecision(14))) / 10 ** digits;

/** How many decimals the currency has: none for yen. */
const decimalsOf = (currency: string | null | undefined): number =>
  currency
    ? (new Intl.NumberFormat("en", { style: "currency", currency }).resolvedOptions().maximumFractionDigits ?? 2)
    : 2;

/** Each band is rounded as a line of an invoice is, so that the quotes of single bands add up to that of all. */
export function quoteFor(analysis: Analysis, language: string, rates: Rates, bands: readonly Band[] = BANDS): Quote {
  const [price, decimals] = [priceOf(language, rates), decimalsOf(rates.currency)];
  const sum = (of: (words: number, weight: number) => number, digits: number): number =>
    rounded(
      bands.reduce((total, band) => total + rounded(of(analysis[band].words, weightOf(band, rates)), digits), 0),
      digits,
    );
  const weightedWords = sum((words, weight) => words * weight, 2);
  const savedWords = rounded(sum((words) => words, 0) - weightedWords);
  const currency = rates.currency ?? null;
  if (price === undefined) return { weightedWords, cost: null, currency, saved: { words: savedWords, cost: null } };
  const cost = sum((words, weight) => words * weight * price, decimals);
  const savedCost = rounded(sum((words) => words * price, decimals) - cost, decimals);
  return { weightedWords, cost, currency, saved: { words: savedWords, cost: savedCost } };
}
