import { type OutgoingGroup, type OutgoingUnit, outlineChecksum } from "../exchange/index.js";
import { fingerprint, type Match, type Sentences } from "../match/index.js";
import type { Unit } from "../memory/index.js";
import { type Note, primaryLanguage } from "../rules/index.js";

/** From matches to what an XLIFF file holds. */

export const isOutstanding = ({ kind }: Match): boolean => kind !== "exact" && kind !== "non-translatable";

const checksums = new WeakMap<Unit, { source: string; proof: string }>();

function notesOf(unit: Unit, sourceLanguage: string): readonly Note[] {
  if (!unit.language || primaryLanguage(unit.language) === primaryLanguage(sourceLanguage)) return unit.notes;
  return [
    ...unit.notes,
    { type: "description", text: `The source marks this text as language ${unit.language}.`, isReference: false },
  ];
}

export function outgoingGroups(sentences: Sentences, matches: readonly Match[], withLocked: boolean): OutgoingGroup[] {
  const { flows, header } = sentences.document;
  const isSent = (match: Match): boolean =>
    withLocked || isOutstanding(match) || (match.attached?.units.length ?? 0) > 1;
  const running = withLocked ? [] : matches.filter(({ unit }) => unit.kind === "tu" && unit.text !== "");
  const positions = new Map(running.map((match, index) => [match, index]));
  const omitted = (match: Match, step: number): string | undefined => {
    const neighbour = positions.has(match) ? running[(positions.get(match) ?? 0) + step] : undefined;
    return neighbour && !isSent(neighbour) ? neighbour.unit.text : undefined;
  };

  const describe = (match: Match): OutgoingUnit => {
    const { unit, kind, target, suggestion, attached } = match;
    const sums = checksums.get(unit) ?? {
      source: outlineChecksum(unit.content),
      proof: sentences.proofChecksum(unit),
    };
    checksums.set(unit, sums);
    return {
      id: sentences.idOf(unit),
      name: unit.attribute ? `${unit.element.name}/@${unit.attribute.name}` : unit.element.name,
      kind,
      source: unit.content,
      target,
      suggestion,
      preserve: unit.preserve,
      notes: notesOf(unit, header.sourceLanguage),
      previous: omitted(match, -1),
      next: omitted(match, 1),
      noequiv: attached?.translation.noequiv,
      mergedIds: attached && attached.units.length > 1 ? attached.units.map((each) => sentences.idOf(each)) : undefined,
      receipt: {
        match: kind,
        source: sums.source,
        proof: sums.proof,
        after: sentences.contexts[unit.index] ?? "",
        sent: target ? fingerprint(target) : "",
      },
    };
  };

  const groups: { id: string | undefined; units: OutgoingUnit[] }[] = [];
  for (const match of matches) {
    if (!isSent(match)) continue;
    const { flow } = match.unit.owner ?? match.unit;
    const id = flow && flows.get(flow)?.id;
    const last = groups.at(-1);
    if (last && id !== undefined && last.id === id) last.units.push(describe(match));
    else groups.push({ id, units: [describe(match)] });
  }
  return groups;
}
