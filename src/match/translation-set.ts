import {
  type Attached,
  canonicalOf,
  onlyIn,
  packagedAt,
  proofOf,
  sourceOf,
  type Translation,
  transfer,
  wordingOf,
} from "../memory/index.js";
import { defined } from "../xml/index.js";
import { type Attachment, attachedIn } from "./attach.js";
import { comparable, type Sentences } from "./sentences.js";

/** The sentence that a translation is for: its ID and key, and the text that proves it. */
export const sentenceOf = ({ id, keyChecksum, source }: Translation): string =>
  `${id}\0${keyChecksum}\0${proofOf(source)}`;

/** Stands for the context of a translation that was displaced from all of its own. */
const NOWHERE = "\0";

export const onlyContextOf = ({ contexts }: Translation): string => Object.keys(contexts)[0] ?? NOWHERE;

/** One translation for each of its contexts. */
function perContext(translation: Translation): Translation[] {
  if (Object.keys(translation.contexts).length < 2) return [translation];
  return Object.entries(translation.contexts).map(([context, date]) => ({
    ...translation,
    contexts: { [context]: date },
  }));
}

/** A document's translations in one language: at most one for each sentence in each context. */
export class TranslationSet {
  private readonly sentences = new Map<string, Map<string, Translation>>();

  /** Where two claim one context, the first stays. */
  constructor(translations: Iterable<Translation> = []) {
    for (const translation of translations)
      for (const each of perContext(translation)) if (!this.get(each)) this.set(each);
  }

  /** What holds for the sentence and context of `like`. */
  get(like: Translation): Translation | undefined {
    return this.sentences.get(sentenceOf(like))?.get(comparable(onlyContextOf(like)));
  }

  /** What holds for that sentence in any context. */
  everywhere(like: Translation): Translation[] {
    return [...(this.sentences.get(sentenceOf(like))?.values() ?? [])];
  }

  set(translation: Translation): void {
    const sentence = sentenceOf(translation);
    const contexts = this.sentences.get(sentence) ?? new Map<string, Translation>();
    this.sentences.set(sentence, contexts.set(comparable(onlyContextOf(translation)), translation));
  }

  delete(like: Translation): void {
    this.sentences.get(sentenceOf(like))?.delete(comparable(onlyContextOf(like)));
  }

  /** Each with one context. */
  all(): Translation[] {
    return [...this.sentences.values()].flatMap((contexts) => [...contexts.values()]);
  }

  /** One record for all the contexts that agree, in an order that does not depend on how they came. */
  records(): Translation[] {
    const records = new Map<string, Translation>();
    for (const each of this.all()) {
      const name = sentenceOf(each) + describe(each);
      const contexts = Object.entries({ ...records.get(name)?.contexts, ...each.contexts }).sort(([a], [b]) =>
        a < b ? -1 : 1,
      );
      records.set(name, { ...each, contexts: Object.fromEntries(contexts) });
    }
    return [...records.keys()].sort().map((name) => defined(records.get(name)));
  }
}

/** All that a translation says, but where and since when. */
export const describe = ({
  source,
  target,
  noequiv,
  origin,
  state,
  replaced,
  problem,
  suggestions,
}: Translation): string =>
  JSON.stringify([
    wordingOf(target),
    canonicalOf(target),
    canonicalOf(source),
    !noequiv,
    origin,
    state,
    replaced,
    problem,
    suggestions?.map(wordingOf),
  ]);

/** The translation as its sentence now stands: with today's ID, key and markup, and the one context that matters. */
export function upToDate(sentences: Sentences, { translation, units, context }: Attached): Translation {
  const head = defined(units[0]);
  const { contexts } = translation;
  const newest = (): string =>
    defined(Object.keys(contexts).find((each) => contexts[each] === packagedAt(translation)));
  const source = sourceOf(units);
  return {
    ...translation,
    id: sentences.idOf(head),
    keyChecksum: sentences.keyChecksum(head),
    source,
    target: transfer(translation.target, translation.source, source),
    parts: translation.parts && units.map((unit) => ({ id: sentences.idOf(unit), proof: sentences.proof(unit) })),
    contexts:
      context === undefined
        ? { [newest()]: packagedAt(translation) }
        : onlyIn(sentences.contextOf(head), contexts[context] ?? 0),
  };
}

/** A document's translations, divided for storing. */
export interface Settled {
  /** Each as its sentence now stands. */
  readonly shown: readonly Attached[];
  /** All others. Another release may need them, or the text may come back. */
  readonly others: TranslationSet;
}

export function settle(sentences: Sentences, { byUnit, left }: Attachment): Settled {
  const others = new TranslationSet(left);
  const shown = attachedIn(byUnit).map((attached): Attached => {
    const { stored, units, carried, context } = attached;
    const translation = upToDate(sentences, attached);
    const isItsOwn =
      stored.id === translation.id && (!stored.keyChecksum || stored.keyChecksum === translation.keyChecksum);
    for (const each of perContext(stored)) {
      const isPlaced =
        isItsOwn && context !== undefined && comparable(onlyContextOf(each)) === comparable(onlyContextOf(translation));
      if (!isPlaced) others.set(each);
    }
    // A doubted translation must not pass for a sure one by being stored under its twin's key.
    if (context === undefined && sentences.fit(defined(units[0]), translation)?.isSure)
      return { translation: { ...translation, state: "draft" }, units, stored, carried, context };
    if (context !== undefined && left.length > 0) others.delete(translation);
    return { translation, units, stored, carried, context };
  });
  return { shown, others };
}
