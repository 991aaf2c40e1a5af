import type { Translation, Unit } from "../memory/index.js";
import { defined } from "../xml/index.js";
import { type Attached, type Attachment, placedIn } from "./attach.js";
import { attachUnlessNative } from "./native.js";
import { type Decision, decide, heldAfter, type Offer, sameWording } from "./policy.js";
import type { Sentences } from "./sentences.js";
import { asPlaced, sentenceOf, settle, TranslationSet } from "./translation-set.js";

/** Puts offers to the policy, each against what its sentence has in its context. */

export interface Ruling extends Decision {
  /** What the offer was weighed against. */
  readonly held: Translation | undefined;
  /** Whether this version of the document now shows it. If not, it is kept for another version, or for matching. */
  readonly isShown: boolean;
}

export interface Reception {
  /** Undefined when nothing changed. */
  readonly attachment: Attachment | undefined;
  /** By position in `offers`. */
  readonly rulings: readonly Ruling[];
}

/** `sentences` is undefined when the document is gone. */
export function receive(
  sentences: Sentences | undefined,
  existing: readonly Translation[],
  offers: readonly Offer[],
  language: string,
): Reception {
  const attachAll = (translations: readonly Translation[]): Attachment =>
    sentences ? attachUnlessNative(sentences, translations, language) : { byUnit: [], left: translations };
  const arriving = attachAll(offers.map((offer) => offer.translation));
  const arrivals = new Map(placedIn(arriving.byUnit).map((each) => [each.stored, each]));
  if (existing.length === 0) {
    const rulings = offers.map((offer) => ({
      held: undefined,
      isShown: arrivals.has(offer.translation),
      ...decide(offer, undefined),
    }));
    return { attachment: offers.length > 0 ? arriving : undefined, rulings };
  }

  const before = attachAll(existing);
  const { placed, others: set } = sentences
    ? settle(sentences, before)
    : { placed: [], others: new TranslationSet(existing) };
  for (const { translation } of placed) set.set(translation);
  let isChanged = false;
  const weigh = (offer: Offer): Omit<Ruling, "isShown"> => {
    const held = set.get(offer.translation);
    const decision = decide(offer, held, held ? [] : set.everywhere(offer.translation));
    const outcome = heldAfter(offer, held, decision);
    if (outcome && outcome !== held) [isChanged] = [true, set.set(outcome)];
    return { held, ...decision };
  };

  const decisions = offers.map((offer): Omit<Ruling, "isShown"> => {
    const arrival = arrivals.get(offer.translation);
    if (!sentences || !arrival || !isSameSentence(sentences, arrival, before)) return weigh(offer);
    const here = { ...offer, translation: asPlaced(sentences, arrival) };
    // Where sentences were merged in another way, the offer must also win against those.
    const rivals = placedIn(arrival.units.map((unit) => before.byUnit[unit.index]))
      .filter(
        (each) => each.context !== undefined && arrival.context !== undefined && !sameUnits(each.units, arrival.units),
      )
      .flatMap((each) => set.get(asPlaced(sentences, each)) ?? []);
    const contests = rivals.map((held) => ({ ...decide(here, held), held }));
    const lost = contests.find(({ verdict }) => verdict !== "taken");
    if (lost) return lost;
    for (const rival of rivals.filter(({ parts }) => parts)) {
      set.delete(rival);
      set.set({ ...rival, contexts: {} });
      isChanged = true;
    }
    const ruling = weigh(here);
    // The version that it was packaged from may be a release of its own.
    const isElsewhere =
      sentenceOf(here.translation) !== sentenceOf(offer.translation) ||
      set.get(offer.translation) !== set.get(here.translation);
    if (isElsewhere && (offer.translation.keyChecksum || !here.translation.keyChecksum || arrival.carried))
      weigh(offer);
    return contests[0] ?? ruling;
  });

  const after = isChanged ? attachAll(set.all()) : before;
  const rulings = decisions.map((decision, index) => {
    const arrival = arrivals.get(defined(offers[index]).translation);
    const shown = arrival && after.byUnit[defined(arrival.units[0]).index];
    return {
      isShown:
        sentences !== undefined &&
        arrival !== undefined &&
        shown !== undefined &&
        sameWording(asPlaced(sentences, shown), asPlaced(sentences, arrival)),
      ...decision,
    };
  });
  return { attachment: isChanged ? after : undefined, rulings };
}

const sameUnits = (a: readonly Unit[], b: readonly Unit[]): boolean => a.length === b.length && a[0] === b[0];

/** An offer for a deleted twin may fit the surviving one's place, but must not replace its translation. */
function isSameSentence(
  sentences: Sentences,
  { stored, units, carried, context }: Attached,
  held: Attachment,
): boolean {
  const head = defined(units[0]);
  // One in doubt about its place is left as it came.
  const fit = sentences.fit(head, stored);
  if (context === undefined && fit) return false;
  // Only its number has changed, as in a squash.
  if (fit?.isExact && fit.isSure) return true;
  return !carried || sentences.earlierIds(head).includes(stored.id) || held.byUnit[head.index]?.stored.id === stored.id;
}
