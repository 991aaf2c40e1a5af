import { Sentences } from "../match/index.js";
import { proofOf, type Translation, withEscapesAsCodes, withPluralForms } from "../memory/index.js";
import type { Revision, Source } from "../project/index.js";
import { platformNamed } from "../rules/index.js";

/** A document as one language needs it, and what that language has for it. */
export interface LanguageView {
  readonly source: Source;
  readonly translations: Translation[];
}

/** Only a resource file with plurals differs from one language to the next. `keys` are checksums: see `withPluralForms`. */
export async function sourceFor(
  { book, config }: Revision,
  source: Source,
  language: string,
  keys: Iterable<string>,
): Promise<Source> {
  const { annotated: plain, committed } = source;
  if (!plain.layout.rules.vocabulary.platform) return source;
  const annotated = await withPluralForms(plain, book, language, new Set(keys));
  if (annotated === plain) return source;
  return {
    ...source,
    annotated,
    sentences: new Sentences(annotated, config.context),
    committed: annotated.layout.tree === plain.layout.tree ? committed : undefined,
    original: source,
  };
}

/** Translations that were stored when their escapes were still text. */
export function withTodaysCodes(translations: Translation[], { sentences, annotated }: Source): Translation[] {
  const escapes = platformNamed(annotated.layout.rules.vocabulary.platform)?.escapes;
  if (!escapes) return translations;
  return translations.map((each) => {
    const [lexed, unit] = [withEscapesAsCodes(each, escapes), sentences.find(each.id)];
    return lexed !== each && unit && sentences.proof(unit) === proofOf(each.source) ? each : lexed;
  });
}
