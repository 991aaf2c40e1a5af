import { type Attachment, attach, type Match, matchDocument, needsTranslation } from "../match/index.js";
import type { Context, Source } from "../project/index.js";
import type { LocalisationBranch } from "./branch.js";

/** A document with what one language has for it. */
export interface TranslatedDocument {
  readonly source: Source;
  readonly attachment: Attachment;
  /** Searches the whole language only if the document's own translations leave a sentence open. */
  matches(): Promise<Match[]>;
}

export async function* translatedDocuments(
  store: LocalisationBranch,
  language: string,
  paths: readonly string[],
  context: Context,
): AsyncGenerator<TranslatedDocument> {
  const { revision } = store;
  const shelf = store.language(language);
  for await (const source of revision.sources(paths, context)) {
    const { sentences, path, id } = source;
    const attachment = attach(sentences, await shelf.translationsOf(id, path, source));
    const matches = async (): Promise<Match[]> => {
      const isOpen = sentences.units.some((unit) => !attachment.byUnit[unit.index] && needsTranslation(unit, language));
      const concordance = isOpen ? await shelf.everywhere() : undefined;
      return matchDocument(sentences, attachment, {
        language,
        path,
        concordance,
        fuzzyThreshold: revision.config.fuzzyThreshold,
      });
    };
    yield { source, attachment, matches };
  }
  store.release(language);
}

/** One progress bar across several languages. */
export function partOf({ onProgress }: Context, part: number, parts: number): Context {
  return { onProgress: onProgress && ((done, total) => onProgress(part * total + done, parts * total)) };
}
