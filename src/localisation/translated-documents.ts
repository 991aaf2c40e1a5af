import {
  type Attachment,
  attach,
  attachedIn,
  isNativeIn,
  type Match,
  matchDocument,
  needsSearch,
  settle,
} from "../match/index.js";
import { packagedAt, type Translation } from "../memory/index.js";
import { aFew, type Context, type Source } from "../project/index.js";
import { defined } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { targetFile } from "./file-names.js";
import { describeProblem } from "./target-file.js";

/** A document with what one language has for it. */
export interface TranslatedDocument {
  readonly source: Source;
  readonly attachment: Attachment;
  /** Searches the whole language only if the document's own translations leave a sentence open. */
  matches(): Promise<Match[]>;
}

export async function translatedDocument(
  branch: LocalisationBranch,
  language: string,
  original: Source,
): Promise<TranslatedDocument> {
  const folder = branch.language(language);
  const { source, translations } = await folder.open(original);
  const { sentences, path } = source;
  const attachment = attach(sentences, translations, language);
  for (const { translation, units, context } of attachedIn(attachment.byUnit)) {
    if (translation.problem && context !== undefined)
      branch.notes.add(
        describeProblem(
          branch.nameOf(targetFile(language, path)),
          sentences.idOf(defined(units[0])),
          translation.problem,
        ),
      );
  }
  for (const [unit, fault] of attachment.faults ?? [])
    branch.notes.add(
      `${path}: the ${language} translation of ${unit.key ?? sentences.idOf(unit)} is not used: ${fault}.`,
    );
  const matches = async (): Promise<Match[]> => {
    const concordance = needsSearch(sentences, attachment, language) ? await folder.everywhere() : undefined;
    const { fuzzyThreshold } = branch.revision.config;
    return matchDocument(sentences, attachment, { language, path, concordance, fuzzyThreshold });
  };
  return { source, attachment, matches };
}

export const isNative = ({ annotated }: Source, language: string): boolean => isNativeIn(annotated.layout, language);

/** A wrong xml:lang would otherwise pass for a finished translation. */
export const nativeNotes = (language: string, paths: readonly string[]): string[] =>
  paths.length === 0
    ? []
    : [`These documents say that they are in ${language}, so they need no translation into it: ${aFew(paths)}.`];

/** For a command that shows every document, and so has no use for `visitDocuments` and its cache. */
export async function* translatedDocuments(
  branch: LocalisationBranch,
  language: string,
  paths: readonly string[],
  context: Context,
): AsyncGenerator<TranslatedDocument> {
  const native: string[] = [];
  for await (const source of branch.revision.sources(paths, context)) {
    if (isNative(source, language)) native.push(source.path);
    yield await translatedDocument(branch, language, source);
  }
  for (const note of nativeNotes(language, native)) branch.notes.add(note);
  branch.release(language);
}

/** A document's translations: those that this version shows, then the newest. */
export async function translationsInUse(
  branch: LocalisationBranch,
  language: string,
  documentId: string,
  path: string,
): Promise<Translation[]> {
  const source = branch.revision.has(path) ? await branch.revision.source(path) : undefined;
  const all = await branch.language(language).translationsOf(documentId, path, source);
  const shown = source ? settle(source.sentences, attach(source.sentences, all, language)).shown : [];
  return [...shown.map(({ translation }) => translation), ...all.toSorted((a, b) => packagedAt(b) - packagedAt(a))];
}

/** One progress bar across several languages. */
export function partOf({ onProgress }: Context, part: number, parts: number): Context {
  return { onProgress: onProgress && ((done, total) => onProgress(part * total + done, parts * total)) };
}
