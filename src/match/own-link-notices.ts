import { type Code, codesOf, isCode, sameCodes, sourceOf, type Target, type Translation } from "../memory/index.js";
import type { Vocabulary } from "../rules/index.js";
import type { Attachment } from "./attach.js";
import type { Notice } from "./export-pieces.js";
import { linksIn, localisedCodes } from "./links.js";
import { isAddress } from "./outline.js";
import { attributesOf, opening } from "./own-links.js";
import { shortened } from "./pieces.js";
import type { Sentences } from "./sentences.js";

/** Names each own link of a sentence that has changed, until someone confirms a translation of the new sentence. */
export function ownLinkNotices(sentences: Sentences, { byUnit, left }: Attachment, exported: Target): Notice[] {
  const { vocabulary } = sentences.document.layout.rules;
  const retired = left.filter((each) => ownLinks(each, vocabulary).length > 0);
  return sentences.units.flatMap((unit) => {
    const attached = byUnit[unit.index];
    if (attached && attached.units[0] !== unit) return [];
    const isAdapted = attached && (attached.carried || attached.stored !== attached.translation);
    if (!isAdapted && (retired.length === 0 || attached?.translation.state === "confirmed")) return [];
    const lastId = sentences.earlierIds(unit).find((id) => left.some((each) => each.id === id));
    const earlier = isAdapted ? attached.stored : retired.find(({ id }) => id === lastId);
    if (!earlier) return [];
    const source = sourceOf(attached?.units ?? [unit]);
    const now = codesOf(exported.units[unit.index]?.content ?? source).flatMap(attributesOf);
    return ownLinks(earlier, vocabulary).flatMap(({ code, value }): Notice | [] => {
      const isKept = now.some((each) => each.value === value);
      const isSame = opening(earlier.source, code.id)?.markup === opening(source, code.id)?.markup;
      const isTheSources = codesOf(source).some((each) => attributesOf(each).some((one) => one.value === value));
      if (isTheSources || (isKept && isSame)) return [];
      const [state, words] = [isKept ? "changed" : "gone", shortened(code.markup, 200)] as const;
      return { state, words, reason: "the source there has changed", inSentence: true, offset: unit.start };
    });
  });
}

/** The addresses and IDs that a translation links to and its source does not. */
function ownLinks({ source, target }: Translation, vocabulary: Vocabulary): { code: Code; value: string }[] {
  if (!target.some(isCode) || sameCodes(target, source)) return [];
  const known = codesOf(source).flatMap((code) => attributesOf(code).map(({ value }) => value));
  return localisedCodes(target, source).flatMap((code) =>
    attributesOf(code)
      .filter(({ written, value }) => isAddress(value) || linksIn(`<a${written}>`, vocabulary).length > 0)
      .flatMap(({ value }) => (known.includes(value) ? [] : { code, value })),
  );
}
