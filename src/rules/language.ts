import type { LocaleFilter } from "./its-rules.js";
import { canonicalLanguage } from "./language-codes.js";

const subtags = (language: string): string[] => language.toLowerCase().split(/[-_@.]/);

export const primaryLanguage = (language: string): string =>
  language.length === 2 ? language.toLowerCase() : (subtags(language)[0] ?? "");

export const isLanguageTag = (text: string): boolean => /^[A-Za-z]{2,8}([-_][A-Za-z0-9]{1,8})*$/.test(text);

/** As XML and XLIFF spell it: folders may be called `pt_BR`. */
export const bcp47 = (language: string): string => language.replace(/_/g, "-");

export const writesWithoutSpaces = (language: string): boolean =>
  ["ja", "zh", "yue"].includes(primaryLanguage(language));

const RIGHT_TO_LEFT =
  /^(adlm|arab|aran|armi|avst|gara|hebr|mand|mend|nkoo|phli|phnx|rohg|samr|syrc|syre|syrj|syrn|thaa|yezi)$/;

// `Intl.Locale` takes as long as writing a small document.
const directions = new Map<string, boolean>();

/** By the script that the tag names, or else the usual one for its language and region. */
export function isRightToLeft(language: string): boolean {
  const found = directions.get(language) ?? hasRightToLeftScript(language);
  directions.set(language, found);
  return found;
}

function hasRightToLeftScript(language: string): boolean {
  const [primary = "", ...rest] = subtags(language);
  const region = rest.find((subtag) => /^[a-z]{2}$/.test(subtag));
  const likely = (): string | undefined =>
    /^[a-z]{2,3}$/.test(primary) ? new Intl.Locale(primary, region ? { region } : {}).maximize().script : undefined;
  const script = /^[a-z]{4}$/.test(rest[0] ?? "") ? rest[0] : likely();
  return RIGHT_TO_LEFT.test(script?.toLowerCase() ?? "");
}

/** The candidates that `found` can mean: the same tag, or else those that differ only in being more or less specific. */
export function fittingLanguages(found: string, candidates: readonly string[]): string[] {
  const wanted = subtags(found);
  const same = candidates.filter((each) => subtags(each).join() === wanted.join());
  if (same.length > 0) return same;
  return candidates.filter((each) => inRange(subtags(each), wanted) || inRange(wanted, subtags(each)));
}

/** The tag with the script that it is usually written in: `zh-TW` is `zh-Hant-TW`, and `sr@latin` is `sr-Latn`. */
function withScript(language: string): string {
  const [primary = "", ...rest] = subtags(language.replace(/@latin$/, "-Latn").replace(/@cyrillic$/, "-Cyrl"));
  const isScript = (subtag: string): boolean => /^[a-z]{4}$/.test(subtag);
  const region = rest.filter((subtag) => /^([a-z]{2}|\d{3})$/.test(subtag)).slice(0, 1);
  const usual = (): string | undefined =>
    /^[a-z]{2,3}$/.test(primary) ? new Intl.Locale([primary, ...region].join("-")).maximize().script : undefined;
  return [primary, rest.find(isScript) ?? usual() ?? [], rest.filter((subtag) => !isScript(subtag))].flat().join("-");
}

/** Like `fittingLanguages`, for text from elsewhere: only its own script will do, so `zh` is not `zh-TW`. */
export function servingLanguages(found: string, candidates: readonly string[]): string[] {
  const same = candidates.filter((each) => subtags(each).join() === subtags(found).join());
  if (same.length > 0) return same;
  const fitting = fittingLanguages(withScript(found), candidates.map(withScript));
  return candidates.filter((each) => fitting.includes(withScript(each)));
}

// Extended filtering, RFC 4647 section 3.3.2.
function inRange(tag: readonly string[], range: readonly string[]): boolean {
  if (range[0] !== "*" && range[0] !== tag[0]) return false;
  let at = 1;
  for (const wanted of range.slice(1)) {
    if (wanted === "*") continue;
    while (at < tag.length && tag[at] !== wanted && tag[at]?.length !== 1) at++;
    if (tag[at++] !== wanted) return false;
  }
  return true;
}

export function isForLocale(filter: LocaleFilter | undefined, language: string): boolean {
  if (!filter) return true;
  const listed = filter.list.split(",").some((range) => inRange(subtags(language), subtags(range.trim())));
  return listed === (filter.type !== "exclude");
}

/** Content for no locale at all is not text: it gets no units. */
export const isForNoLocale = (filter: LocaleFilter | undefined): boolean =>
  filter !== undefined && filter.list.trim() === (filter.type === "exclude" ? "*" : "");

/** Whether text in `written` already is in the language `target`. German is German, but `en` is not yet `en-GB`. */
export function isAlreadyIn(written: string | undefined, target: string): boolean {
  if (!written || primaryLanguage(written) !== primaryLanguage(target)) return false;
  const [from, to] = [canonicalLanguage(written), canonicalLanguage(target)];
  // Teams that translate between two kinds of these often give one of them the bare code.
  if (from === to || ["en", "es", "pt"].includes(primaryLanguage(from))) return from === to;
  try {
    return new Intl.Locale(from).maximize().baseName === new Intl.Locale(to).maximize().baseName;
  } catch {
    return false;
  }
}
