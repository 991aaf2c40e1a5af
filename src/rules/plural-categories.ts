import { bcp47, primaryLanguage } from "./language.js";

/** Which plural forms a language has, from the CLDR data that Node carries. */

export const PLURAL_CATEGORIES: readonly string[] = ["zero", "one", "two", "few", "many", "other"];

const WHOLE = [...Array.from({ length: 201 }, (_, number) => number), 1000, 1_000_000, 2_000_000];
const FRACTIONS = [0.5, 1.5, 2.5];
const known = new Map<string, ReadonlyMap<string, string> | undefined>();

function describe(numbers: readonly number[]): string {
  if (numbers.length === 0) return "fractions";
  if (!Number.isInteger(numbers[0])) return `fractions, such as ${numbers[0]}`;
  if (numbers.length <= 2 && numbers.every((number) => number < 1000)) return `${numbers.join(" and ")} only`;
  // The first few, and then where the pattern starts again.
  const again = numbers.slice(3).filter((number, at) => number !== (numbers[at + 2] ?? 0) + 1);
  return `numbers such as ${[...numbers.slice(0, 3), ...again.slice(0, 3)].join(", ")}`;
}

function formsOf(language: string): Map<string, string> | undefined {
  const tags = [/^[a-z]{2,3}(-[a-z]{2})?\b/i.exec(bcp47(language))?.[0], primaryLanguage(language)];
  // For a language that it does not know, Intl would answer with the machine's own.
  const tag = tags.find((each) => each && /^[a-z]{2,3}\b/i.test(each) && Intl.PluralRules.supportedLocalesOf(each)[0]);
  if (!tag) return undefined;
  const rules = new Intl.PluralRules(tag);
  return new Map(
    rules.resolvedOptions().pluralCategories.map((category) => {
      const [whole = [], fractions = []] = [WHOLE, FRACTIONS].map((list) =>
        list.filter((each) => rules.select(each) === category),
      );
      return [category, describe(whole.length > 0 ? whole : fractions)];
    }),
  );
}

/** Each category that the language uses, and the numbers that it is for, in words. Undefined for an unknown language. */
export function pluralFormsOf(language: string): ReadonlyMap<string, string> | undefined {
  if (!known.has(language)) known.set(language, formsOf(language));
  return known.get(language);
}
