import { tokensOf } from "../memory/index.js";

/** Tells a translation from source text, current or old, that was left in a translated file. */

/** `unsure`: it could be either. */
export type Language = "translated" | "source" | "unsure";

/** A text of this many words is not the same in two languages by chance. */
export const LONG = 4;
/** A text with this share of the source's words is in the source language. */
const MOSTLY = 0.85;

export const wordsOf = (text: string): string[] => tokensOf(text).filter((word) => !/^\d+$/.test(word));

export class LanguageJudge {
  /** Those of the paragraphs that are plainly translated, which the source language lacks. */
  private readonly languageWords: ReadonlySet<string>;
  /** A file that is mostly a copy of its source says nothing by leaving one more string as it is. */
  private readonly isMostlyTranslated: boolean;

  /** `texts` are the paragraphs of one document. Without `sourceWords`, all is taken to be translated. */
  constructor(
    private readonly sourceWords: ReadonlySet<string> | undefined,
    texts: readonly { source: string; target: string }[],
  ) {
    this.languageWords = new Set(
      texts
        .map(({ target }) => wordsOf(target))
        .flatMap((words) => (this.shareKnown(words) < 0.5 ? words : []))
        .filter((word) => !sourceWords?.has(word)),
    );
    const copies = texts.filter(({ source, target }) => source === target);
    this.isMostlyTranslated = copies.length < 3 || copies.length <= texts.length / 2;
  }

  private shareKnown(words: readonly string[], own: readonly string[] = []): number {
    const { sourceWords } = this;
    return sourceWords ? words.filter((word) => sourceWords.has(word) || own.includes(word)).length / words.length : 0;
  }

  isSourceText(text: string): boolean {
    return this.shareKnown(wordsOf(text)) >= MOSTLY;
  }

  /** `byKey`: it is a string that a program finds by its key, which translators may well leave as it is. */
  languageOf(source: string, target: string, byKey: boolean): Language {
    if (!this.sourceWords) return "translated";
    const [from, to] = [wordsOf(source), wordsOf(target)];
    const isCopy = source === target;
    if (to.length === 0) return isCopy ? "source" : "unsure";
    const known = this.shareKnown(to, from);
    if (byKey) {
      if (isCopy && !this.isMostlyTranslated) return "source";
      return to.length >= LONG && known === 1 ? "unsure" : "translated";
    }
    if (isCopy) return "source";
    // Only its punctuation needed translating.
    if (from.join() === to.join() && this.isMostlyTranslated) return "unsure";
    if (to.length >= LONG && known < MOSTLY) return "translated";
    if (to.length >= LONG) return to.some((word) => this.languageWords.has(word)) ? "unsure" : "source";
    // A short translation can well consist of words that both languages share.
    if (known < 1 || (to.length === 1 && this.isMostlyTranslated)) return "translated";
    return this.isMostlyTranslated ? "unsure" : "source";
  }
}
