import type { Layout, Translation } from "../memory/index.js";
import { isAlreadyIn } from "../rules/index.js";
import { type Attachment, attach, placedIn } from "./attach.js";
import type { Sentences } from "./sentences.js";

/** Whether a document says that it is written in the language that it would be translated into. */
export const isNativeIn = ({ rules }: Layout, language: string): boolean =>
  rules.hasOwnLanguage && isAlreadyIn(rules.language, language);

/**
 * A native document shows translations only for its passages in other languages. What else is stored was made from
 * another language, however alike it is spelt: "Gift" is English and German.
 */
export function attachUnlessNative(
  sentences: Sentences,
  translations: readonly Translation[],
  language: string,
): Attachment {
  const attachment = attach(sentences, translations, language);
  if (!isNativeIn(sentences.document.layout, language)) return attachment;
  const byUnit = attachment.byUnit.map((each) =>
    each?.units.some(({ writtenIn }) => isAlreadyIn(writtenIn, language)) ? undefined : each,
  );
  const shown = new Set(placedIn(byUnit).map(({ stored }) => stored));
  return { byUnit, left: translations.filter((each) => !shown.has(each)) };
}
