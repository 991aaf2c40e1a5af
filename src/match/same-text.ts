import { proofOf, type Translation, type Unit, wordingOf } from "../memory/index.js";
import { groupBy } from "../xml/index.js";
import { comparable, type Sentences } from "./sentences.js";

/** Enough free translations to choose from. A table may have thousands of equal cells. */
const MOST_TRIED = 40;

const ownerOf = ({ id, keyChecksum }: Translation): string => `${id} ${keyChecksum}`;
const wordingName = ({ target, noequiv }: Translation): string => `${!noequiv} ${wordingOf(target)}`;

/** The units of a document that have one text, and the translations of that text. Each answer takes constant time. */
export class SameText {
  private readonly unitsByKey: ReadonlyMap<string, readonly Unit[]>;
  private readonly byOwner: ReadonlyMap<string, readonly Translation[]>;
  private readonly byKey: Map<string, Translation[]>;
  private readonly keyFacts = new Map<string, { isWanted: boolean; hasOrphan: boolean }>();
  private byContext: Map<string, [string, Translation][]> | undefined;
  private rivals: ReadonlyMap<string, readonly Translation[]> | undefined;

  /** `taken` names the sentences whose translations are in use, and grows. */
  constructor(
    private readonly sentences: Sentences,
    readonly units: readonly Unit[],
    readonly translations: readonly Translation[],
    private readonly taken: ReadonlySet<string>,
  ) {
    this.unitsByKey = groupBy(units, (unit) => sentences.keyChecksum(unit));
    this.byOwner = groupBy(translations, ownerOf);
    this.byKey = groupBy(translations.toReversed(), (each) => each.keyChecksum);
  }

  hasOwnKey(unit: Unit): boolean {
    return this.unitsByKey.get(this.sentences.keyChecksum(unit))?.length === 1;
  }

  /** `isWanted`: a unit with this key has no translation made for its place. `hasOrphan`: a translation with it has no unit. */
  factsOf(key: string): { isWanted: boolean; hasOrphan: boolean } {
    const { sentences } = this;
    const isServed = (unit: Unit): boolean =>
      this.byOwner.get(`${sentences.idOf(unit)} ${key}`)?.some((each) => sentences.fit(unit, each)) ?? false;
    const facts = this.keyFacts.get(key) ?? {
      isWanted: !(this.unitsByKey.get(key) ?? []).every(isServed),
      hasOrphan: this.translations.some((each) => each.keyChecksum === key && !sentences.find(each.id)),
    };
    this.keyFacts.set(key, facts);
    return facts;
  }

  /** Translations under the unit's key that no twin is using: those made for its very context, and some others. */
  free(unit: Unit): Translation[] {
    const key = this.sentences.keyChecksum(unit);
    const isFree = (each: Translation): boolean => !this.taken.has(takenName(each));
    const queue = this.byKey.get(key) ?? [];
    while (queue.length > 0 && !queue.slice(-1).some(isFree)) queue.pop();
    const first = queue.slice(-MOST_TRIED).reverse();
    if (queue.length <= MOST_TRIED) return first.filter(isFree);
    this.byContext ??= groupBy(
      this.translations.flatMap((each) =>
        Object.keys(each.contexts).map((context): [string, Translation] => [
          `${each.keyChecksum} ${comparable(context)}`,
          each,
        ]),
      ),
      ([name]) => name,
    );
    const exact = this.byContext.get(`${key} ${comparable(this.sentences.contextOf(unit))}`) ?? [];
    return [...exact.slice(0, MOST_TRIED).map(([, each]) => each), ...first].filter(isFree);
  }

  /** Twins have come or gone, and were translated differently, so an ID given by position proves nothing. */
  isInDoubt(translation: Translation): boolean {
    this.rivals ??= this.findRivals();
    const own = wordingName(translation);
    for (const [wording, list] of this.rivals)
      if (wording !== own && list.some(({ id }) => id !== translation.id)) return true;
    return false;
  }

  /** The confirmed translations by wording, if the twins are no longer those that were translated. */
  private findRivals(): Map<string, Translation[]> {
    const { sentences, units, translations } = this;
    const ids = new Set(units.map((unit) => sentences.idOf(unit)));
    const earlier = new Set(units.flatMap((unit) => sentences.earlierIds(unit)));
    const others = translations.filter(({ id, parts }) => !parts && !earlier.has(id));
    const translated = new Set(translations.map(({ id }) => id));
    const haveChanged = others.some(({ id }) => !ids.has(id)) || [...ids].some((id) => !translated.has(id));
    return groupBy(haveChanged ? others.filter(({ state }) => state === "confirmed") : [], wordingName);
  }
}

export const firstProof = ({ parts, source }: Translation): string => parts?.[0]?.proof ?? proofOf(source);

export const takenName = (translation: Translation): string => `${ownerOf(translation)} ${firstProof(translation)}`;
