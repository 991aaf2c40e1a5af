import { primaryLanguage } from "../rules/index.js";

/**
 * Recognises a term in running text without a dictionary. Each test errs towards silence: `TermFinder`, whose hits
 * raise a demand or a warning, is strict, and `usesTerm`, whose misses raise one, is lenient.
 */

export interface Span {
  /** The term as the glossary spells it. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

interface Token {
  readonly text: string;
  readonly lower: string;
  readonly start: number;
  readonly end: number;
}

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Hangul}`;
const HAS_UNSPACED = new RegExp(`[${UNSPACED}]`, "u");
/** A word, or one character of a script without spaces, or one sign. Hyphens part words as spaces do. */
const TOKEN = new RegExp(String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}])+|[^\s\-‐‑\u00ad]`, "gu");

const lowerCase = (text: string): string =>
  text.normalize("NFKC").toLowerCase().replaceAll("i\u0307", "i").replaceAll("’", "'");

const tokensOf = (text: string): Token[] =>
  Array.from(text.matchAll(TOKEN), ({ 0: word, index }) => ({
    text: word,
    lower: lowerCase(word),
    start: index,
    end: index + word.length,
  }));

const withoutMarks = (text: string): string =>
  text
    .normalize("NFD")
    .replace(/[\u0300-\u036f\u0591-\u05c7\u064b-\u0652]/g, "")
    .normalize("NFC");

const VOWELS = "aeiouyıаеиоуыэюяйьіαεηιουω";
const FINAL_VOWELS = new RegExp(`[${VOWELS}]{1,2}$`);

function isEnglishForm(word: string, base: string): boolean {
  if (base.length < 3) return false;
  const stem = base.replace(/e$/, "");
  const forms = [`${base}s`, `${base}es`, ...["ed", "ing"].flatMap((end) => [stem + end, base + base.at(-1) + end])];
  return forms.includes(word) || (base.endsWith("y") && /^ie[sd]$/.test(word.replace(base.slice(0, -1), "")));
}

/** Most languages inflect by a short ending, which may replace the last vowel. */
function isOtherForm(word: string, base: string): boolean {
  if (base.length < 4) return false;
  const [form, whole] = [withoutMarks(word), withoutMarks(base)];
  const stem = whole.replace(FINAL_VOWELS, "");
  if (form.startsWith(whole)) return form.length - whole.length <= (whole.length > 4 ? 3 : 2);
  return stem.length >= 4 && form.startsWith(stem) && /^.{0,3}$/u.test(form.slice(stem.length)) && isEnding(form, stem);
}

const isEnding = (form: string, stem: string): boolean => VOWELS.includes(form.charAt(stem.length));

/** Finds whole terms, inflected or not. */
export class TermFinder {
  private readonly byStart = new Map<string, { text: string; tokens: Token[] }[]>();
  private readonly isForm: (word: string, base: string) => boolean;

  /** With `capitals`, a capital letter in a term must be one in the text: "Files" is not "files". */
  constructor(
    terms: readonly string[],
    language: string,
    private readonly capitals: boolean,
  ) {
    this.isForm = primaryLanguage(language) === "en" ? isEnglishForm : isOtherForm;
    for (const text of terms) {
      const tokens = tokensOf(text);
      if (!tokens[0]) continue;
      const start = startOf(tokens[0]);
      const list = this.byStart.get(start) ?? [];
      list.push({ text, tokens });
      this.byStart.set(start, list);
    }
  }

  /** From left to right. The longest term wins, and then the closest spelling. */
  find(text: string): Span[] {
    const tokens = tokensOf(text);
    const spans: Span[] = [];
    for (let at = 0; at < tokens.length; at++) {
      const first = tokens[at] as Token;
      let best: { text: string; length: number; score: number } | undefined;
      for (const term of this.byStart.get(startOf(first)) ?? []) {
        const scores = term.tokens.map((wanted, index) => this.likeness(tokens[at + index], wanted));
        const [length, score] = [scores.length, Math.min(...scores)];
        if (score > 0 && (!best || length > best.length || (length === best.length && score > best.score)))
          best = { text: term.text, length, score };
      }
      if (!best) continue;
      at += best.length - 1;
      spans.push({ text: best.text, start: first.start, end: (tokens[at] as Token).end });
    }
    return spans;
  }

  private likeness(found: Token | undefined, wanted: Token): number {
    if (!found) return 0;
    if (found.text === wanted.text) return 3;
    const hasCapitals = this.capitals && wanted.text !== wanted.text.toLowerCase();
    if (hasCapitals && [...wanted.text].some((letter, i) => /\p{Lu}/u.test(letter) && found.text[i] !== letter))
      return 0;
    // A name or a label is no verb: "Powering" is not "Power".
    if (hasCapitals && found.lower !== wanted.lower && /(ed|ing)$/.test(found.lower)) return 0;
    return found.lower === wanted.lower ? 2 : Number(this.isForm(found.lower, wanted.lower));
  }
}

const startOf = ({ lower }: Token): string => (/^[a-z]{2}/.test(lower) ? lower : withoutMarks(lower)).slice(0, 2);

/** Verbs whose particle goes its own way: "ausschalten", "schalten Sie aus", "ausgeschaltet". */
const SEPARABLE: Readonly<Record<string, RegExp>> = {
  de: /^(zuruck|zusammen|herunter|hinzu|weiter|durch|fest|fort|frei|hoch|nach|auf|aus|ein|her|hin|mit|vor|weg|ab|an|um|zu)(.{3,}n)$/,
  nl: /^(terug|samen|door|vast|voor|aan|los|toe|uit|weg|bij|af|in|om|op)(.{3,}n)$/,
};

const fold = (text: string): string => withoutMarks(lowerCase(text)).replaceAll("ß", "ss");

function hasStem(text: string, word: string): boolean {
  const cut = word.length > 8 ? 3 : word.length > 5 ? 2 : word.length > 3 ? 1 : 0;
  const stem = word.slice(0, word.length - cut);
  if (stem.length > 3 && text.includes(stem)) return true;
  // A vowel may come and go before the last consonant: "окно" and "окон", "значок" and "значка".
  const loose = stem.length < 3 ? stem : `${stem.slice(0, -1)}[${VOWELS}]?${stem.at(-1)}`;
  // A short stem is found in too many words, so it must start one, or the whole term end a compound.
  return new RegExp(String.raw`(?<![\p{sc=Latin}\p{sc=Cyrillic}])(?:ge)?${loose}|${word}\p{L}{0,2}(?!\p{L})`, "u").test(
    text,
  );
}

/** German and Dutch verbs may change their vowel: "verbinden", "verbunden". */
function hasStrongForm(text: string, verb: string): boolean {
  const [, before, after] = /^(.*[^aeiou])[aeiou]+([^aeiou]+)en$/.exec(verb) ?? [];
  return (
    before !== undefined && new RegExp(`(\\b|ge)${before}[aeiou]{1,2}${after}(en?|e[mnrs]|ene[mnrs]?|t)?\\b`).test(text)
  );
}

/** Whether a translation has a term in any form: inflected, inside a compound, or with its words apart. */
export function usesTerm(translation: string, term: string, language: string): boolean {
  const [text, wanted] = [fold(translation), fold(term)];
  const solid = (each: string): string => each.replace(/[\s\-‐‑\u00ad・]/g, "");
  if (HAS_UNSPACED.test(wanted)) {
    // Japanese and Korean verbs are listed with an ending that a sentence replaces.
    return solid(text).includes(
      solid(wanted).replace(/(?<=.)(する|하다)$|(?<=\p{sc=Han}.*)[うくぐすつぬぶむるい]$/u, ""),
    );
  }
  const words = wanted.match(/[\p{L}\p{N}\p{M}]+/gu) ?? [];
  if (words.length === 0) return text.includes(wanted);
  if (solid(wanted).length > 4 && solid(text).includes(solid(wanted))) return true;
  // Articles and prepositions change with the sentence.
  const long = words.filter((word) => word.length > 3 || /\d/.test(word));
  return (long.length > 0 ? long : words).every((word) => {
    // With no compounds to allow for, a very short word has only its plural: "red" is not in "reduzca".
    if (word.length < 4 && /^(es|pt|gl)$/.test(primaryLanguage(language)))
      return new RegExp(`(?<!\\p{L})(${word}|${word.slice(0, -1)}\\p{L}{1,2}s)(?!\\p{L})`, "u").test(text);
    if (hasStem(text, word)) return true;
    const separable = SEPARABLE[primaryLanguage(language)];
    if (!separable) return false;
    const [, particle, verb = word] = separable.exec(word) ?? [];
    if (!hasStem(text, verb) && !hasStrongForm(text, verb)) return false;
    return particle === undefined || new RegExp(`\\b${particle}(\\b|ge|zu)`).test(text);
  });
}
