import { type Content, checksum, packagedAt, type State, type Translation, wordingOf } from "../memory/index.js";
import { normaliseSpace } from "../xml/index.js";

/**
 * Every rule on what may change a translation, wherever the new text comes from. Each function takes translations of
 * one sentence in one context. test/match/policy.test.ts is the specification, as tables.
 */

/** Names a wording. It leaves out white space beside codes, which a tool's re-indenting changes. */
export const fingerprint = (target: Content): string =>
  checksum(wordingOf(target.map((piece) => (typeof piece === "string" ? normaliseSpace(piece) : piece))));

export const sameWording = (a: Translation, b: Translation): boolean =>
  wordingOf(a.target) === wordingOf(b.target) && !a.noequiv === !b.noequiv;

/** `toolSays` is undefined where the tool gave no state, or left the one that we sent. */
export function stateOfReturn(toolSays: State | undefined, isChanged: boolean, acceptUnchanged: boolean): State {
  return toolSays ?? (isChanged || acceptUnchanged ? "confirmed" : "draft");
}

/** A translation that asks to be stored. */
export interface Offer {
  readonly translation: Translation;
  /** The fingerprint of the wording that its author had in front of them. */
  readonly shown?: string | undefined;
  /** That wording was shown as finished. */
  readonly locked?: boolean | undefined;
  /** The user says that this one is to stand. */
  readonly forced?: boolean | undefined;
  /** From a review page: the fingerprints of its author's own earlier wordings. Each adds 1 to its date. */
  readonly withdrawn?: readonly string[] | undefined;
}

/** A date that is further ahead than this comes from another package, not from more wordings of one reviewer. */
const MOST_WITHDRAWN = 1000;

export interface Decision {
  readonly kind: "taken" | "unchanged" | "superseded";
  /**
   * What the user must hear. `replaced`: a confirmed wording went. `disputed`: two files of one package disagree.
   * `outdated`: the offer was replaced before. `unconfirmed`: a draft would have changed a confirmed wording.
   */
  readonly notice?: "replaced" | "disputed" | "outdated" | "unconfirmed";
  /** What the offer was weighed against. */
  readonly held?: Translation;
}

const TAKEN: Decision = { kind: "taken" };
const UNCHANGED: Decision = { kind: "unchanged" };
const SUPERSEDED: Decision = { kind: "superseded" };

const isConfirmed = ({ state }: Translation): boolean => state === "confirmed";
const isTyped = ({ origin }: Translation): boolean => origin === "translator" || origin === "reviewer";

/** `held` is what the context has; `elsewhere` are the sentence's other contexts. */
export function decide(offer: Offer, held: Translation | undefined, elsewhere: readonly Translation[] = []): Decision {
  return held ? { ...decideAgainst(offer, held), held } : decideFirst(offer, elsewhere);
}

/** The first rule that fits decides. */
function decideAgainst(offer: Offer, held: Translation): Decision {
  const { translation: next, shown, locked, forced } = offer;
  const age = packagedAt(next) - packagedAt(held);
  const sawHeld = shown === fingerprint(held.target);
  const replacing: Decision = isConfirmed(held) && !sameWording(next, held) ? { ...TAKEN, notice: "replaced" } : TAKEN;

  if (forced && isConfirmed(next) && (isTyped(next) || !isTyped(held)))
    return sameWording(next, held) && isConfirmed(held) ? UNCHANGED : replacing;
  // A reviewer has questioned it, which only someone who was asked since can answer.
  if (held.problem) return isConfirmed(next) && isTyped(next) && sawHeld && !locked && age >= 0 ? TAKEN : SUPERSEDED;
  if (sameWording(next, held)) {
    // A newer package's word must outlast an older one that is still to come back, and a typed one a filled one.
    const renews = isTyped(next) && (age > 0 || (age === 0 && !isTyped(held)));
    return isConfirmed(next) && (!isConfirmed(held) || renews) ? TAKEN : UNCHANGED;
  }

  if (next.origin === "machine" && held.origin !== "machine") return SUPERSEDED;
  if (held.origin === "machine" && next.origin !== "machine") return TAKEN;
  const isEcho = shown === fingerprint(next.target) && !sawHeld;
  if (!isConfirmed(next) && isConfirmed(held))
    return sawHeld && isTyped(next) ? { ...SUPERSEDED, notice: "unconfirmed" } : SUPERSEDED;
  if (isConfirmed(next) && !isConfirmed(held)) return TAKEN;

  const isWithdrawn = held.origin === "reviewer" && offer.withdrawn?.includes(fingerprint(held.target));
  if (isWithdrawn && (age > 0 || age < -MOST_WITHDRAWN)) return replacing;

  const wasReplaced = held.replaced.includes(fingerprint(next.target)) && !(sawHeld && age > 0);
  if (!isTyped(next)) {
    const follows = next.origin === held.origin && next.origin !== "alignment" && age >= 0 && !wasReplaced;
    return follows ? replacing : SUPERSEDED;
  }
  if (held.origin === "reviewer" && next.origin !== "reviewer" && !sawHeld) return SUPERSEDED;
  const isDispute =
    age === 0 && packagedAt(next) > 0 && isConfirmed(next) && held.origin === next.origin && !(locked && sawHeld);
  if (isDispute) return { kind: wasReplaced || isEcho ? "superseded" : "taken", notice: "disputed" };
  // Confirming the wording that went out says nothing against one that came in since.
  if (isEcho) return SUPERSEDED;
  if (wasReplaced) return age >= 0 && isConfirmed(next) ? { ...SUPERSEDED, notice: "outdated" } : SUPERSEDED;
  // A file that has lost its date cannot be ordered, so the last one merged wins.
  const outranks = next.origin !== held.origin && (next.origin === "reviewer" || held.origin === "reviewer");
  // Nor does confirming it on a later page say anything against a reviewer's correction of it.
  const corrects = sawHeld && next.origin === "reviewer" && isConfirmed(next);
  if (age >= 0 || packagedAt(next) === 0 || outranks || corrects) return replacing;
  // The same page may have gone to two people, of whom one changed their mind more often.
  const isSamePage = offer.withdrawn && held.origin === "reviewer" && age > -MOST_WITHDRAWN && isConfirmed(next);
  return isSamePage ? { ...SUPERSEDED, notice: "disputed" } : SUPERSEDED;
}

function decideFirst({ translation: next, shown, forced }: Offer, elsewhere: readonly Translation[]): Decision {
  if (elsewhere.length === 0 || (forced && isConfirmed(next))) return TAKEN;
  if (next.origin === "machine") return elsewhere.every(({ origin }) => origin === "machine") ? TAKEN : SUPERSEDED;
  if (elsewhere.some((each) => sameWording(each, next))) return isConfirmed(next) ? TAKEN : UNCHANGED;
  const isStale = shown === fingerprint(next.target) && elsewhere.some(({ replaced }) => replaced.includes(shown));
  return isStale ? SUPERSEDED : TAKEN;
}

const union = (...lists: (readonly string[])[]): string[] => [...new Set(lists.flat())].sort();

function withSuggestions(translation: Translation, more: readonly Content[]): Translation {
  const byWording = new Map([...(translation.suggestions ?? []), ...more].map((each) => [wordingOf(each), each]));
  byWording.delete(wordingOf(translation.target));
  const suggestions = [...byWording].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, each]) => each);
  return { ...translation, suggestions: suggestions.length > 0 ? suggestions : undefined };
}

/** What the context holds after a decision. */
export function heldAfter(
  { translation: next }: Offer,
  held: Translation | undefined,
  decision: Decision,
): Translation | undefined {
  if (!held) return decision.kind === "taken" ? next : undefined;
  if (decision.notice === "unconfirmed") return withSuggestions(held, [next.target]);
  if (decision.kind !== "taken") return held;
  // Its date never goes back, or a file that was overruled would count as newer.
  const date = Math.max(packagedAt(next), packagedAt(held));
  const contexts = Object.fromEntries(Object.keys(next.contexts).map((context) => [context, date]));
  if (!sameWording(next, held))
    return { ...next, contexts, replaced: union(held.replaced, [fingerprint(held.target)]) };
  const origin = held.origin === "reviewer" ? held.origin : next.origin;
  return {
    ...next,
    origin,
    contexts,
    replaced: held.replaced,
    suggestions: held.problem ? undefined : held.suggestions,
  };
}

/** A reviewer's edit failed the checks. The earlier wording stays in use, but no longer counts as done. */
export function question(held: Translation, edit: Translation, problem: string): Translation {
  const date = held.problem === problem ? packagedAt(held) : Math.max(packagedAt(edit), packagedAt(held) + 1);
  const contexts = Object.fromEntries(Object.keys(edit.contexts).map((context) => [context, date]));
  return withSuggestions({ ...held, state: "draft", contexts, problem }, edit.target.length > 0 ? [edit.target] : []);
}

/** Two clones changed one translation. The result is the same in either order. `overruled` is a confirmed wording that lost. */
export function joinPair(a: Translation, b: Translation): { translation: Translation; overruled?: Translation } {
  const isSame = sameWording(a, b);
  const succeeds = (one: Translation, other: Translation): boolean =>
    !isSame && union(other.replaced, [fingerprint(other.target)]).every((each) => one.replaced.includes(each));
  const rank = (one: Translation, other: Translation): number[] =>
    [
      isConfirmed(one) || (isSame && one.problem !== undefined),
      one.origin !== "machine",
      succeeds(one, other),
      isTyped(one),
      packagedAt(one),
    ].map(Number);
  const [left, right] = [rank(a, b), rank(b, a)];
  const lead = left.map((value, index) => value - (right[index] ?? 0)).find((difference) => difference !== 0);
  const spell = ({ target, origin, state, noequiv, problem }: Translation): string =>
    JSON.stringify([
      wordingOf(target),
      target.map((piece) => (typeof piece === "string" ? "" : piece.markup)),
      origin,
      state,
      !noequiv,
      problem,
    ]);
  const [winner, loser] = (lead === undefined ? spell(a) > spell(b) : lead > 0) ? [a, b] : [b, a];

  const isRival = !isSame && !succeeds(winner, loser) && loser.origin !== "machine";
  const replaced = union(a.replaced, b.replaced, isSame ? [] : [fingerprint(loser.target)]);
  const kept = isSame || isRival ? (loser.suggestions ?? []) : [];
  const translation = withSuggestions({ ...winner, replaced }, isRival ? [...kept, loser.target] : kept);
  return isRival && isConfirmed(loser) ? { translation, overruled: loser } : { translation };
}
