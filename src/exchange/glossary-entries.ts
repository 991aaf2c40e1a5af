import type { Term } from "../match/index.js";
import { bcp47, fittingLanguages } from "../rules/index.js";

/** A glossary in all its languages, as TBX and CSV both give it. */

export type TermStatus = "preferred" | "admitted" | "forbidden";

export interface GlossaryTerm {
  readonly language: string;
  readonly text: string;
  readonly status: TermStatus;
}

/** One concept. */
export interface GlossaryEntry {
  readonly terms: readonly GlossaryTerm[];
  readonly translate: boolean;
  /** Languages that keep the source's term, where others translate it. */
  readonly keptIn?: readonly string[];
  readonly note: string;
}

export const FORBIDDEN =
  /forbidden|deprecated|superseded|obsolete|not.?recommended|prohibited|banned|rejected|avoid|do.?n.?t.?use/i;
export const NOT_TRANSLATED = /do.?n.?t.?translate|\bdnt\b|(un|non|not).?translatable|no.?translat/i;

export const cleanTerm = (text: string): string =>
  text
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/\s+/g, " ")
    .trim()
    .normalize("NFC");

const likelyTags = new Map<string, string>();

/** With the script and region that are usual for it. */
function likely(language: string): string {
  try {
    const tag = likelyTags.get(language) ?? new Intl.Locale(bcp47(language)).maximize().toString();
    likelyTags.set(language, tag);
    return tag;
  } catch {
    return language;
  }
}

/** The glossary's languages that serve for `wanted`: `zh-Hans` does for `zh-CN`, but `pt-PT` never for `pt-BR`. */
export function languagesFor(wanted: string, offered: readonly string[]): string[] {
  const fitting = fittingLanguages(wanted, offered);
  const closest = (fitting.length > 0 ? fitting : offered).filter((each) => likely(each) === likely(wanted));
  const script = (language: string): string | undefined => likely(language).split("-")[1];
  return closest.length > 0 ? closest : fitting.filter((each) => script(each) === script(wanted));
}

export const languagesIn = (entries: readonly GlossaryEntry[]): string[] => [
  ...new Set(entries.flatMap(({ terms }) => terms.map(({ language }) => language))),
];

/** What the entries say about one pair of languages. */
export function termsOf(entries: readonly GlossaryEntry[], sourceLanguage: string, targetLanguage: string): Term[] {
  return entries.flatMap((entry): Term[] => {
    const { terms, keptIn = [], note } = entry;
    const offered = languagesIn([entry]);
    const isKept = (language: string): boolean => languagesFor(language, offered).some((each) => keptIn.includes(each));
    const translate = entry.translate && !isKept(sourceLanguage) && !isKept(targetLanguage);
    const texts = (language: string, ...statuses: TermStatus[]): string[] => {
      const fitting = languagesFor(language, offered);
      return statuses.flatMap((status) =>
        terms.filter((term) => term.status === status && fitting.includes(term.language)).map(({ text }) => text),
      );
    };
    const targets = translate ? texts(targetLanguage, "preferred", "admitted") : [];
    const forbidden = texts(targetLanguage, "forbidden");
    // A deprecated source term still needs the right translation.
    const sources = texts(sourceLanguage, "preferred", "admitted", "forbidden");
    if (sources.length === 0)
      return forbidden.length > 0 ? [{ source: "", targets: [], forbidden, translate: true, note: "" }] : [];
    if (translate && targets.length + forbidden.length === 0) return [];
    return sources.map((source) => ({ source, targets, forbidden, translate, note }));
  });
}
