import {
  type Covered,
  contextsOf,
  type Document,
  packagedAt,
  portable,
  proofOf,
  type RecordedUnit,
  readEarlierCut,
  recut,
  sourceOf,
  type Translation,
} from "../memory/index.js";
import { defined } from "../xml/index.js";
import { holdsAfter, type Sentences } from "./sentences.js";

export interface Followed {
  readonly translation: Translation;
  /** The translations that it is made from. */
  readonly from: readonly Translation[];
}

/**
 * Translations for a text that today's rules cut differently than `earlier`, the memory of that same text which
 * they were stored for. One that fits whole keeps its state. What is joined or split is a draft.
 */
export function followNewCut(
  sentences: Sentences,
  earlier: Document,
  translations: readonly Translation[],
  language: string,
): Followed[] {
  const { layout } = sentences.document;
  const { covered, outOfContext } = coverUnits(earlier.memory?.units ?? [], translations);
  const cut = readEarlierCut(earlier.tree, layout.tree, covered, language);
  return (cut ? recut(layout, cut) : []).flatMap(({ units, target, from, isWhole }): Followed | [] => {
    const [head, first] = [defined(units[0]), defined(from[0])];
    const source = sourceOf(units);
    const isSame = isWhole && proofOf(first.source) === proofOf(source);
    const stillFits = first.id === sentences.idOf(head) && sentences.fit(head, first)?.isSure;
    if (!head.translate || (isSame && (stillFits || outOfContext.has(first)))) return [];
    const followed = {
      id: sentences.idOf(head),
      keyChecksum: sentences.keyChecksum(head),
      source: portable(source),
      target: portable(target),
      parts:
        units.length > 1
          ? units.map((unit) => ({ id: sentences.idOf(unit), proof: sentences.proof(unit) }))
          : undefined,
      preserve: head.preserve,
      contexts: { [sentences.contextOf(head)]: Math.max(...from.map(packagedAt)) },
    };
    if (isWhole && !outOfContext.has(first))
      return { translation: { ...first, ...followed, suggestions: isSame ? first.suggestions : undefined }, from };
    const { origin } = from.find((each) => each.origin === "machine") ?? first;
    return { translation: { ...followed, origin, state: "draft", replaced: [] }, from };
  });
}

/** The translation that each of the earlier units had. */
function coverUnits(
  units: readonly RecordedUnit[],
  translations: readonly Translation[],
): { covered: Covered[]; outOfContext: Set<Translation> } {
  const byId = new Map<string, Translation[]>();
  for (const each of translations) byId.set(each.id, [...(byId.get(each.id) ?? []), each]);
  const recorded = new Map(units.map((unit) => [unit.id, unit]));
  const contexts = contextsOf(
    units.map(({ kind, type, text, paragraph }) => ({ kind, type, text, paragraph })),
    (unit) => unit.paragraph,
  );
  const [covered, outOfContext, taken] = [[] as Covered[], new Set<Translation>(), new Set<RecordedUnit>()];
  units.forEach((unit, index) => {
    const partsOf = ({ parts, source }: Translation): RecordedUnit[] | undefined => {
      const wanted = parts ?? [{ id: unit.id, proof: proofOf(source) }];
      const found = wanted.flatMap(({ id, proof }) => {
        const part = recorded.get(id);
        return part && !taken.has(part) && proofOf(part.content) === proof ? part : [];
      });
      return found.length === wanted.length ? found : undefined;
    };
    const fitting = (byId.get(unit.id) ?? []).filter((each) => Object.keys(each.contexts).length > 0 && partsOf(each));
    const inContext = fitting.find((each) => holdsAfter(each, defined(contexts[index])));
    const translation = inContext ?? fitting[0];
    if (!translation) return;
    if (!inContext) outOfContext.add(translation);
    covered.push({ translation, units: defined(partsOf(translation)) });
    for (const part of defined(covered.at(-1)).units) taken.add(part);
  });
  return { covered, outOfContext };
}
