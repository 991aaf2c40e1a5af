import type { Content } from "../memory/index.js";
import { primaryLanguage } from "../rules/index.js";

export interface Volume {
  readonly words: number;
  readonly characters: number;
}

/** GMX-V 2.0 counts words in these languages as characters divided by a factor. */
const CHARACTERS_PER_WORD: Readonly<Record<string, number>> = { zh: 2.8, ja: 3, th: 6 };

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
  let [words, characters] = [0, 0];
  for (const word of text.match(pattern) ?? []) {
    words++;
    characters += pattern === WORD ? [...word].length : word.length;
  }
  const factor = CHARACTERS_PER_WORD[primaryLanguage(language)];
  return { words: factor ? characters && Math.max(1, Math.round(characters / factor)) : words, characters };
}
