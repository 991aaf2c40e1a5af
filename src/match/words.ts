import { type Content, ownText } from "../memory/index.js";
import { primaryLanguage } from "../rules/index.js";

export interface Volume {
  readonly words: number;
  readonly characters: number;
}

/** GMX-V 2.0 counts words in these languages as characters divided by a factor. */
const CHARACTERS_PER_WORD: Readonly<Record<string, number>> = { zh: 2.8, ja: 3, th: 6 };

const ASCII_WORD = /[A-Za-z0-9]+(?:['._-][A-Za-z0-9]+|,[0-9]+)*/g;
const WORD = /[\p{L}\p{N}\p{M}]+(?:['’._‐-][\p{L}\p{N}\p{M}]+|,\p{N}+)*/gu;

/** Protected text costs nothing. Characters leave out white space and punctuation between words. */
export function countVolume(content: Content, language: string): Volume {
  // Adjacent elements, such as the keys of a shortcut, are separate words.
  const text = content.length === 1 ? ownText(content) : ownText(separateElements(content));
  const isAscii = !/[^\0-\x7f]/.test(text);
  const words = text.match(isAscii ? ASCII_WORD : WORD) ?? [];
  let characters = 0;
  for (const word of words) characters += isAscii ? word.length : [...word].length;
  const factor = CHARACTERS_PER_WORD[primaryLanguage(language)];
  return { words: factor ? characters && Math.max(1, Math.round(characters / factor)) : words.length, characters };
}

function separateElements(content: Content): Content {
  return content.flatMap((piece, index) => {
    const before = content[index - 1];
    const touches =
      typeof piece !== "string" && piece.role === "open" && typeof before === "object" && before.role === "close";
    return touches ? [" "] : [piece];
  });
}
