import { type Content, checksum, type Translation, wordingOf } from "../memory/index.js";
import { normaliseSpace } from "../xml/index.js";
import { type Attached, attach, placedIn, type Sentences, sentenceOf, worthKeeping } from "./attach.js";

/** Decides between translations that come back and those that the branch already has. */

export interface Incoming {
  readonly translation: Translation;
  /** The `fingerprint` of the translation that the unit had when its package was made. */
  readonly replaces: string | undefined;
  /** It only fills a gap: an empty repetition, or a pair found by alignment. */
  readonly yields?: boolean;
}

/** `kept`: its sentence has changed or gone, so it is stored for matching. `superseded`: something newer stays. */
export type Fate = "taken" | "unchanged" | "superseded" | "kept";

export interface Reception {
  readonly placed: readonly Attached[];
  readonly retired: readonly Translation[];
  /** By position in `incoming`. */
  readonly fates: readonly Fate[];
}

/** Leaves out white space beside codes, which a tool's re-indenting changes. */
export const fingerprint = (target: Content): string =>
  checksum(wordingOf(target.map((piece) => (typeof piece === "string" ? normaliseSpace(piece) : piece))));

function decide({ translation: next, replaces, yields }: Incoming, held: Translation): Exclude<Fate, "kept"> {
  const sameWords = wordingOf(next.target) === wordingOf(held.target) && !next.noequiv === !held.noequiv;
  if (sameWords) {
    const confirms = !next.review && (held.review || (next.after !== held.after && next.stamp >= held.stamp));
    // A newer package's word must outlast an older one that is still to come back, and a typed one a filled one.
    const renews = !next.review && !yields && (next.stamp > held.stamp || (held.filled && next.stamp === held.stamp));
    return confirms || renews ? "taken" : "unchanged";
  }
  if (next.filled && held.filled && next.stamp >= held.stamp) return "taken";
  // Confirming the wording that went out says nothing against one that came in since.
  const isEcho = replaces === fingerprint(next.target) && replaces !== fingerprint(held.target);
  if (yields || isEcho) return held.review && !next.review ? "taken" : "superseded";
  if (held.corrected) return replaces === fingerprint(held.target) && !next.review ? "taken" : "superseded";
  if (!held.review !== !next.review && (held.review || replaces !== fingerprint(held.target)))
    return held.review ? "taken" : "superseded";
  // A file that has lost its date cannot be ordered, so the last one merged wins.
  return next.stamp >= held.stamp || next.stamp === 0 ? "taken" : "superseded";
}

/** `sentences` is undefined when the document is gone. No translation is dropped unless a newer one replaces it. */
export function receive(
  sentences: Sentences | undefined,
  existing: readonly Translation[],
  incoming: readonly Incoming[],
): Reception {
  const none = { byUnit: [], left: existing };
  const held = sentences ? attach(sentences, existing) : none;
  const arriving = sentences
    ? attach(
        sentences,
        incoming.map((each) => each.translation),
      )
    : none;
  const arrivals = new Map(placedIn(arriving.byUnit).map((each) => [each.translation, each]));
  const byUnit = [...held.byUnit];

  const retired = new Map(held.left.toReversed().map((each) => [sentenceOf(each), each]));

  const fates = incoming.map((each): Fate => {
    const { translation } = each;
    const arrival = arrivals.get(translation);
    const rivals = existing.length === 0 ? [] : placedIn(arrival?.units.map((unit) => byUnit[unit.index]) ?? []);
    if (!arrival) {
      const rival = retired.get(sentenceOf(translation));
      const fate = rival ? decide(each, rival) : "taken";
      if (fate === "taken") retired.set(sentenceOf(translation), translation);
      return fate === "taken" ? "kept" : fate;
    }
    const verdict = rivals.map((rival) => decide(each, rival.translation)).find((fate) => fate !== "taken");
    if (verdict) return verdict;
    for (const rival of rivals) {
      for (const unit of rival.units) byUnit[unit.index] = undefined;
      if (rival.units.length !== arrival.units.length) retired.set(sentenceOf(rival.translation), rival.translation);
    }
    // The same words keep the markup that a reviewer gave them.
    const same = rivals.find(
      (rival) => wordingOf(rival.translation.target) === wordingOf(translation.target),
    )?.translation;
    const taken = same
      ? { ...arrival, translation: { ...translation, source: same.source, target: same.target } }
      : arrival;
    for (const unit of arrival.units) byUnit[unit.index] = taken;
    return "taken";
  });
  const placed = placedIn(byUnit);
  const newestFirst = [...retired.values()].sort(
    (a, b) => b.stamp - a.stamp || (sentenceOf(a) < sentenceOf(b) ? -1 : 1),
  );
  return { placed, retired: worthKeeping(newestFirst, placed), fates };
}
