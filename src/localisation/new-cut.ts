import { followNewCut, type Offer, Sentences } from "../match/index.js";
import { cutsAlike, Document, layOutBy, reconcile, type Translation } from "../memory/index.js";
import { type Revision, readCurrent, type Source } from "../project/index.js";
import { asBuffer, asInputError, attempt, defined, InputError } from "../xml/index.js";

/**
 * What becomes of translations that were made for `memory`, where today's rules cut its text in another way.
 * That text may be an earlier version of `source`. Its units then get passing IDs, and are found again by their text.
 */
export async function inTodaysCut(
  { book, config }: Revision,
  source: Source,
  memory: Uint8Array,
  translations: readonly Translation[],
  language: string,
): Promise<Translation[]> {
  if (source.committed?.bytes.equals(memory)) return [];
  // Usually only the text has changed, and today's rules would write the very same memory for the old text.
  const bytes = asBuffer(memory);
  const again = await readCurrent(source.path, bytes, bytes, book, config).catch(asInputError);
  if (!(again instanceof InputError) && again.exact) return [];
  const earlier = attempt(() => new Document(memory, source.path));
  const parent = earlier instanceof InputError ? undefined : earlier.memory;
  if (earlier instanceof InputError || !parent?.header) return [];
  const isSameText = earlier.plain.text === source.annotated.layout.tree.text;
  const { sourceLanguage, historyThreshold: threshold, context } = config;
  const layout = isSameText
    ? source.annotated.layout
    : await layOutBy(book, earlier.plain, sourceLanguage, parent.header.adopted);
  if (cutsAlike(layout, parent)) return [];
  const settings = { newDocumentId: (): string => source.id, date: "", sourceLanguage, toolVersion: "", threshold };
  const sentences = isSameText ? source.sentences : new Sentences(reconcile(layout, { parent }, settings), context);
  return followNewCut(sentences, earlier, translations, language).map(({ translation }) => translation);
}

/** A version's memory as it was committed, and its text as today's rules cut it. */
export interface FormerCut {
  readonly earlier: Document;
  readonly sentences: Sentences;
}

export function formerCutOf(source: Source | undefined): FormerCut | undefined {
  const earlier = source?.outdated && attempt(() => new Document(defined(source.outdated), source.path));
  if (!source || !earlier || earlier instanceof InputError) return undefined;
  const { layout } = source.annotated;
  const isRecut = earlier.memory && earlier.plain.text === layout.tree.text && !cutsAlike(layout, earlier.memory);
  return isRecut ? { earlier, sentences: source.sentences } : undefined;
}

/** What a package that went out before the rules changed offers for today's units, beyond what fits as it is. */
export function offersInTodaysCut(
  { earlier, sentences }: FormerCut,
  offers: readonly Offer[],
  existing: readonly Translation[],
  language: string,
): Offer[] {
  const returned = new Map(offers.map((offer) => [offer.translation, offer]));
  return followNewCut(sentences, earlier, [...returned.keys(), ...existing], language).flatMap(
    ({ translation, from }) => {
      const [offer] = from.flatMap((each) => returned.get(each) ?? []);
      return offer ? { translation, forced: offer.forced } : [];
    },
  );
}
