import type { Content } from "../memory/index.js";
import { primaryLanguage } from "../rules/index.js";

export interface Volume {
  readonly words: number;
  readonly characters: number;
}

/** GMX-V 2.0 counts words in these languages as characters divided by a factor. */
const CHARACTERS_PER_WORD: Readonly<Record<string, number>> = { zh: 2.8, ja: 3, ko: 3.3, th: 6 };
/** The Chinese languages that have tags of their own. */
const CHINESE = /^(cmn|yue|wuu|hak|nan|gan|hsn|cdo|cjy|lzh)$/;
/** These have no spaces between words either, and GMX-V has no factor for them. Unicode's dictionaries find the words. */
const BY_DICTIONARY = /^(km|lo|my)$/;
let dictionary: Intl.Segmenter | undefined;

function wordsIn(run: string): number {
  dictionary ??= new Intl.Segmenter("en", { granularity: "word" });
  return /[\p{sc=Khmer}\p{sc=Lao}\p{sc=Myanmar}]/u.test(run)
    ? [...dictionary.segment(run)].filter((each) => each.isWordLike).length
    : 1;
}

// Unicode classes are slow, and most source text has only ASCII and typographic punctuation.
const BEYOND_LATIN = /[^\t-~\u00a0\u2010-\u2027]/;
const LATIN_WORD = /[A-Za-z0-9]+(?:['’._‐-][A-Za-z0-9]+|,[0-9]+)*/g;
const WORD = /[\p{L}\p{N}\p{M}]+(?:['’._‐-][\p{L}\p{N}\p{M}]+|,\p{N}+)*/gu;

/** Protected text costs nothing. Characters leave out white space and punctuation between words. */
export function countVolume(content: Content, language: string): Volume {
  let text = "";
  let closed = false;
  for (const piece of content) {
    // Adjacent elements, such as the keys of a shortcut, are separate words.
    text += typeof piece === "string" ? piece : piece.role === "whole" || (closed && piece.role === "open") ? " " : "";
    closed = typeof piece !== "string" && piece.role === "close";
  }
  const pattern = BEYOND_LATIN.test(text) ? WORD : LATIN_WORD;
  const primary = primaryLanguage(language);
  const unspaced = BY_DICTIONARY.test(primary);
  const runs: string[] = text.match(pattern) ?? [];
  const words = unspaced ? runs.reduce((sum, run) => sum + wordsIn(run), 0) : runs.length;
  const characters = pattern === WORD ? [...runs.join("")].length : runs.join("").length;
  const factor = CHARACTERS_PER_WORD[CHINESE.test(primary) ? "zh" : primary];
  return { words: factor ? characters && Math.max(1, Math.round(characters / factor)) : words, characters };
}
