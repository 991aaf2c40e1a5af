import {
  type Annotated,
  acrossAsides,
  checksum,
  contextsOf,
  type Placed,
  proofOf,
  type Translation,
  type Unit,
  wordingOf,
} from "../memory/index.js";
import { defined } from "../xml/index.js";

/** A document's sentences, ready to be looked up. One of these serves every language. */
export class Sentences {
  readonly units: readonly Unit[];
  readonly contexts: readonly string[];
  private readonly byId = new Map<string, Unit>();
  private readonly proofs: string[] = [];
  private followers: Map<Unit, Unit> | undefined;

  constructor(readonly document: Annotated) {
    this.units = document.layout.units;
    this.contexts = contextsOf(this.units);
    for (const unit of this.units) this.byId.set(this.idOf(unit), unit);
  }

  idOf(unit: Unit): string {
    return defined(this.document.identities[unit.index]).id;
  }

  find(id: string): Unit | undefined {
    return this.byId.get(id);
  }

  earlierIds(unit: Unit): string[] {
    return defined(this.document.identities[unit.index]).history.map((each) => each.id);
  }

  proof(unit: Unit): string {
    this.proofs[unit.index] ??= proofOf(unit.content);
    return defined(this.proofs[unit.index]);
  }

  proofChecksum(unit: Unit): string {
    return this.proof(unit) === unit.canonical ? unit.crc : checksum(this.proof(unit));
  }

  /** The next sentence of the same paragraph. */
  next(unit: Unit): Unit | undefined {
    this.followers ??= new Map(
      this.document.layout.flows.flatMap(({ units }) =>
        units.slice(1).map((each, index) => [defined(units[index]), each]),
      ),
    );
    return this.followers.get(unit);
  }
}

export interface Attached extends Placed {
  /** The text is the same but its ID is not: its markup changed, or it was restored or renumbered. */
  readonly carried: boolean;
}

export interface Attachment {
  /** By `Unit.index`. Merged sentences share one entry. */
  readonly byUnit: readonly (Attached | undefined)[];
  /** Translations that fit no sentence of this version. */
  readonly left: readonly Translation[];
}

const proofsOf = (translation: Translation): string[] =>
  translation.parts?.map((part) => part.proof) ?? [proofOf(translation.source)];

/** Finds the sentences that a document's own translations belong to. An ID finds a candidate; the text proves it. */
export function attach(sentences: Sentences, translations: readonly Translation[]): Attachment {
  const byUnit: (Attached | undefined)[] = [];
  const place = (translation: Translation, head: Unit | undefined, carried: boolean): boolean => {
    const units: Unit[] = [];
    let unit = head;
    for (const proof of proofsOf(translation)) {
      if (!unit || byUnit[unit.index] || sentences.proof(unit) !== proof) return false;
      units.push(unit);
      if (translation.parts) unit = sentences.next(unit);
    }
    const attached = { translation, units, carried };
    for (const each of units) byUnit[each.index] = attached;
    return true;
  };

  const loose = translations.filter((translation) => !place(translation, sentences.find(translation.id), false));
  if (loose.length === 0) return { byUnit, left: loose };

  const successors = new Map<string, Unit>();
  const inContext = new Map<string, Unit[]>();
  for (const unit of sentences.units.toReversed()) {
    if (byUnit[unit.index]) continue;
    for (const id of sentences.earlierIds(unit)) successors.set(id, unit);
    const key = `${sentences.contexts[unit.index]} ${sentences.proof(unit)}`;
    const queue = inContext.get(key) ?? [];
    inContext.set(key, queue);
    queue.push(unit);
  }
  const left = loose
    .filter((translation) => {
      const heir = successors.get(translation.id);
      if (!heir || byUnit[heir.index]) return true;
      if (place(translation, heir, true)) return false;
      const target = translation.parts
        ? undefined
        : acrossAsides(
            translation.target,
            translation.source,
            heir.content,
            heir.preserve,
            sentences.document.layout.rules.vocabulary.asides,
          );
      if (target)
        byUnit[heir.index] = {
          translation: { ...translation, source: heir.content, target },
          units: [heir],
          carried: true,
        };
      // The original stays too: it fits its own wording, should that come back.
      return true;
    })
    .filter((translation) => {
      const queue = inContext.get(`${translation.after} ${proofsOf(translation)[0]}`) ?? [];
      while (queue.length > 0 && byUnit[defined(queue.at(-1)).index]) queue.pop();
      return !place(translation, queue.at(-1), true);
    });
  return { byUnit, left };
}

export const placedIn = (byUnit: readonly (Attached | undefined)[]): Attached[] => [
  ...new Set(byUnit.filter((each) => each !== undefined)),
];

/** The sentence that a translation is for: its ID, and the text that proves it. */
export const sentenceOf = (translation: Translation): string => `${translation.id}\0${proofOf(translation.source)}`;

/** What is worth keeping of `left`, whose first entry for a sentence wins: the text may come back, or be edited. */
export function worthKeeping(left: readonly Translation[], placed: readonly Placed[]): Translation[] {
  if (left.length === 0) return [];

  const wording = (translation: Translation): string =>
    `${translation.after}\0${proofOf(translation.source)}\0${wordingOf(translation.target)}`;
  const seen = new Set(placed.flatMap(({ translation }) => [sentenceOf(translation), wording(translation)]));
  return left.filter(
    (translation) =>
      !seen.has(wording(translation)) && !seen.has(sentenceOf(translation)) && seen.add(sentenceOf(translation)),
  );
}
