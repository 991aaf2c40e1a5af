import { packagedAt, type Translation } from "../memory/index.js";
import { joinPair } from "./policy.js";
import { describe, TranslationSet } from "./translation-set.js";

export interface Joined {
  readonly translations: readonly Translation[];
  /** Where two confirmed wordings met. */
  readonly conflicts: readonly { readonly winner: Translation; readonly overruled: Translation }[];
}

const isSame = (a: Translation | undefined, b: Translation | undefined): boolean =>
  a && b ? describe(a) === describe(b) && packagedAt(a) === packagedAt(b) : a === b;

/** Two clones' translations of one document, as one. `base` is what they last had in common. Either order gives the same. */
export function joinTranslations(
  ours: readonly Translation[],
  theirs: readonly Translation[],
  base: readonly Translation[],
): Joined {
  const [left, right, common] = [new TranslationSet(ours), new TranslationSet(theirs), new TranslationSet(base)];
  const joined = new TranslationSet();
  const conflicts: Joined["conflicts"][number][] = [];
  for (const each of new TranslationSet([...ours, ...theirs]).all()) {
    const [a, b, was] = [left.get(each), right.get(each), common.get(each)];
    let kept = isSame(a, was) ? b : isSame(b, was) ? a : (a ?? b);
    if (a && b && !isSame(a, was) && !isSame(b, was)) {
      const { translation, overruled } = joinPair(a, b);
      if (overruled) conflicts.push({ winner: translation, overruled });
      kept = translation;
    }
    if (kept) joined.set(kept);
  }
  return { translations: joined.records(), conflicts: conflicts.sort((a, b) => (a.winner.id < b.winner.id ? -1 : 1)) };
}
