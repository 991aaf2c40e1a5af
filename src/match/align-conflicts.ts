import { type Content, canonicalOf, ownText, type Translation } from "../memory/index.js";
import { attach, attachedIn } from "./attach.js";
import { fingerprint, type Offer } from "./policy.js";
import { type Reception, receive } from "./receive.js";
import type { Sentences } from "./sentences.js";

/** A translated file may say something else than the stored translation. Only a person knows which is the correction. */

export interface AlignedReception extends Reception {
  /** The stored wordings that the file contradicts, by position in the offers. */
  readonly conflicts: ReadonlyMap<number, Content>;
}

const letters = (content: Content): string => ownText(content).replace(/\s/g, "");

/** With `force`, the file's wording wins each conflict, as a reviewer's edit would. */
export function receiveAligned(
  sentences: Sentences,
  existing: readonly Translation[],
  translations: readonly Translation[],
  language: string,
  force: boolean,
): AlignedReception {
  const offers = translations.map((translation): Offer => ({ translation }));
  const reception = receive(sentences, existing, offers, language);
  let shown: string | undefined;
  const isShown = (target: Content): boolean => {
    shown ??= attachedIn(attach(sentences, existing, language).byUnit)
      .map(({ translation }) => letters(translation.target))
      .join("");
    return shown.includes(letters(target));
  };
  const conflicts = new Map<number, Content>();
  for (const [index, { source, target, parts }] of translations.entries()) {
    const { kind, held } = reception.decisions[index] ?? {};
    if (kind !== "superseded" || !held) continue;
    // An earlier export has the source's words, or a wording that was replaced since.
    const isKnown =
      [fingerprint(source), fingerprint(held.target), ...held.replaced].includes(fingerprint(target)) ||
      canonicalOf(target) === canonicalOf(held.target);
    const isCutOtherwise = parts?.length !== held.parts?.length || letters(source) !== letters(held.source);
    if (!isKnown && !(isCutOtherwise && isShown(target))) conflicts.set(index, held.target);
  }
  if (!force || conflicts.size === 0) return { ...reception, conflicts };
  const forced = offers.map(
    ({ translation }, index): Offer =>
      conflicts.has(index)
        ? { translation: { ...translation, origin: "reviewer", state: "confirmed" }, forced: true }
        : { translation },
  );
  return { ...receive(sentences, existing, forced, language), conflicts };
}
