import { COMMON_LANGUAGES, canonicalLanguage, partsOfLanguage } from "./language-codes.js";

/** Judges a language tag that a person typed. */

export interface LanguageDoubt {
  /** False where it may be one of the thousands of rarer languages. */
  readonly isWrong: boolean;
  readonly meant: string | undefined;
}

function standardForm(tag: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(tag)[0];
  } catch {
    return undefined;
  }
}

const nameOf = (code: string, inLanguage = "en"): string | undefined =>
  new Intl.DisplayNames([inLanguage], { type: "language", fallback: "none" }).of(code)?.toLowerCase();

export function doubtAboutLanguage(tag: string): LanguageDoubt | undefined {
  const wrong = (meant: string | undefined): LanguageDoubt => ({ isWrong: true, meant });
  const { language, region } = partsOfLanguage(tag);
  if (language.length > 3)
    return wrong(COMMON_LANGUAGES.find((code) => [nameOf(code), nameOf(code, code)].includes(language)));
  // .NET's pseudo-locales, such as qps-ploc, are private codes.
  if (/^q[a-t][a-z]$/.test(language)) return undefined;
  const standard = standardForm(canonicalLanguage(tag));
  if (!standard) return wrong(standardForm(tag.replace(/-r(?=[A-Z]{2}$)/, "-")));
  if (region === "UK") return wrong(standard);
  if (COMMON_LANGUAGES.includes(language)) return undefined;
  if (language.length === 2) {
    // A country's code, as jp or cn.
    const spoken = new Intl.Locale(`und-${language}`).maximize().language;
    return wrong(spoken === "en" || spoken === "und" ? undefined : spoken);
  }
  // Tags use the two-letter code wherever there is one: de, not deu or ger.
  if (partsOfLanguage(standard).language.length === 2) return { isWrong: false, meant: standard };
  return nameOf(language) ? undefined : { isWrong: false, meant: undefined };
}
