import type { Attached, Translation, Unit } from "../memory/index.js";
import { defined } from "../xml/index.js";
import { type Attachment, attach, attachedIn } from "./attach.js";
import { type Decision, decide, heldAfter, type Offer, sameWording } from "./policy.js";
import type { Sentences } from "./sentences.js";
import { sentenceOf, settle, TranslationSet, upToDate } from "./translation-set.js";

/** Puts offers to the policy, each against what its sentence has in its context. */

export interface Reception {
  /** Undefined when nothing changed. */
  readonly attachment: Attachment | undefined;
  /** By position in `offers`. */
  readonly decisions: readonly Decision[];
  /** Whether this version of the document now shows it. If not, it is kept for another version, or for matching. */
  shows(offer: Offer): boolean;
}

/** `sentences` is undefined when the document is gone. */
export function receive(
  sentences: Sentences | undefined,
  existing: readonly Translation[],
  offers: readonly Offer[],
  language: string,
): Reception {
  const offered = offers.map((offer) => offer.translation);
  if (existing.length === 0)
    return receiveFirst(offers, sentences ? attach(sentences, offered, language) : unattached(offered));
  if (!sentences) return receiveRetired(existing, offers);

  const arrivals = new Map(attachedIn(attach(sentences, offered, language).byUnit).map((each) => [each.stored, each]));
  const before = attach(sentences, existing, language);
  const { shown, others } = settle(sentences, before);
  for (const { translation } of shown) others.set(translation);
  const holdings = new Holdings(others);
  const decisions = offers.map((offer) => {
    const arrival = arrivals.get(offer.translation);
    return arrival && isSameSentence(sentences, arrival, before)
      ? weighWhereItFits(holdings, offer, arrival, sentences, before)
      : holdings.weigh(offer);
  });
  const attachment = holdings.isChanged ? attach(sentences, holdings.set.all(), language) : undefined;
  const shows = ({ translation }: Offer): boolean => {
    const arrival = arrivals.get(translation);
    const now = arrival && (attachment ?? before).byUnit[defined(arrival.units[0]).index];
    return !!arrival && !!now && sameWording(upToDate(sentences, now), upToDate(sentences, arrival));
  };
  return { attachment, decisions, shows };
}

const unattached = (left: readonly Translation[]): Attachment => ({ byUnit: [], left });

/** With nothing stored, the offers' own attachment is the result. */
function receiveFirst(offers: readonly Offer[], attachment: Attachment): Reception {
  const left = new Set(attachment.left);
  return {
    attachment: offers.length > 0 ? attachment : undefined,
    decisions: offers.map((offer) => decide(offer, undefined)),
    shows: ({ translation }) => !left.has(translation),
  };
}

function receiveRetired(existing: readonly Translation[], offers: readonly Offer[]): Reception {
  const holdings = new Holdings(new TranslationSet(existing));
  const decisions = offers.map((offer) => holdings.weigh(offer));
  return { attachment: holdings.isChanged ? unattached(holdings.set.all()) : undefined, decisions, shows: () => false };
}

/** A document's translations, as one offer after another changes them. */
class Holdings {
  isChanged = false;

  constructor(readonly set: TranslationSet) {}

  weigh(offer: Offer): Decision {
    const held = this.set.get(offer.translation);
    const decision = decide(offer, held, held ? [] : this.set.everywhere(offer.translation));
    const next = heldAfter(offer, held, decision);
    if (next && next !== held) this.put(next);
    return decision;
  }

  /** With no context left, it only serves as a suggestion. */
  displace(translation: Translation): void {
    this.set.delete(translation);
    this.put({ ...translation, contexts: {} });
  }

  private put(translation: Translation): void {
    this.set.set(translation);
    this.isChanged = true;
  }
}

/** Weighs an offer under the ID, key and context that its sentence has today. */
function weighWhereItFits(
  holdings: Holdings,
  offer: Offer,
  arrival: Attached,
  sentences: Sentences,
  before: Attachment,
): Decision {
  const { set } = holdings;
  const here = { ...offer, translation: upToDate(sentences, arrival) };
  const rivals = rivalsOf(arrival, before).flatMap((each) => set.get(upToDate(sentences, each)) ?? []);
  const contests = rivals.map((rival) => decide(here, rival));
  const lost = contests.find(({ kind }) => kind !== "taken");
  if (lost) return lost;
  for (const rival of rivals) if (rival.parts) holdings.displace(rival);
  const decision = holdings.weigh(here);
  // The version that it was packaged from may be a release of its own, so it is weighed for that too.
  const isElsewhere =
    sentenceOf(here.translation) !== sentenceOf(offer.translation) ||
    set.get(offer.translation) !== set.get(here.translation);
  if (isElsewhere && (offer.translation.keyChecksum || !here.translation.keyChecksum || arrival.carried))
    holdings.weigh(offer);
  return contests[0] ?? decision;
}

/** What its units hold where they were merged in another way. The offer must win against those too. */
function rivalsOf({ units, context }: Attached, { byUnit }: Attachment): Attached[] {
  if (context === undefined) return [];
  return attachedIn(units.map((unit) => byUnit[unit.index])).filter(
    (each) => each.context !== undefined && !sameUnits(each.units, units),
  );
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
