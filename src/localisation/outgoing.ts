import {
  type CodeLabel,
  checksumIgnoringSpace,
  type OmittedSentence,
  type OutgoingGroup,
  type OutgoingUnit,
} from "../exchange/index.js";
import {
  describeLimit,
  fingerprint,
  type Glossary,
  type Match,
  nameForReturn,
  type Sentences,
} from "../match/index.js";
import { type Code, codesOf, isClosing, isCode, ownText, type Unit } from "../memory/index.js";
import { type Note, primaryLanguage } from "../rules/index.js";
import { resolveReferences } from "../xml/index.js";

/** From matches to what an XLIFF file holds. */

export const isOutstanding = ({ kind }: Match): boolean => kind !== "exact" && kind !== "non-translatable";

function notesOf({ unit, attached }: Match, sourceLanguage: string): readonly Note[] {
  const notes = [...unit.notes];
  for (const limit of unit.limits) notes.push({ type: "alert", text: describeLimit(limit), isReference: false });
  if (unit.language && primaryLanguage(unit.language) !== primaryLanguage(sourceLanguage))
    notes.push({
      type: "description",
      text: `The source marks this text as language ${unit.language}.`,
      isReference: false,
    });
  const problem = attached?.translation.problem;
  if (problem)
    notes.push({ type: "alert", text: `A reviewer's edit could not be used: ${problem}.`, isReference: false });
  return notes;
}

const ATTRIBUTE = /\s(?!xmlns|tm\d*:|tmg\d*:|(?:output)?class=)([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const MOST_SHOWN = 120;

const isLabelled = (piece: string | Code): boolean =>
  isCode(piece) && !isClosing(piece) && (piece.anchor || piece.markup.includes("=")) && /^<[^!?]/.test(piece.markup);

/** For each code: its attributes, or else the first ones inside it, and the units that it holds. */
function labelsOf(unit: Unit, sentences: Sentences, isSent: (unit: Unit) => boolean): Map<number, CodeLabel> {
  const { text } = sentences.document.layout.tree;
  const hanging: Unit[] = [];
  for (let next = sentences.units[unit.index + 1]; next?.owner; next = sentences.units[next.index + 1])
    hanging.push(next);
  const labels = new Map<number, CodeLabel>();
  for (const code of codesOf(unit.content)) {
    const { origin, id, markup } = code;
    if (!origin || !isLabelled(code)) continue;
    const inside = hanging.filter(({ start }) => start >= origin.start && start < origin.end);
    const tags = markup.includes("=") ? [markup] : (text.slice(origin.start, origin.end).match(/<[^>]*=[^>]*>/g) ?? []);
    const attributes = [...(tags[0] ?? "").matchAll(ATTRIBUTE)].map(
      ([, name, a, b]) => `${name}=${resolveReferences(a ?? b ?? "")}`,
    );
    const refersTo = [...attributes, ...inside.slice(0, 1).map((each) => each.text)].join(" ");
    labels.set(id, {
      refersTo: refersTo.length > MOST_SHOWN ? `${[...refersTo].slice(0, MOST_SHOWN).join("")}…` : refersTo,
      subflows: inside.filter(isSent).map((each) => sentences.idOf(each)),
    });
  }
  return labels;
}

export function outgoingGroups(
  sentences: Sentences,
  matches: readonly Match[],
  withLocked: boolean,
  glossary?: Glossary,
): OutgoingGroup[] {
  const { flows, layout } = sentences.document;
  const isSent = (match: Match): boolean =>
    withLocked || isOutstanding(match) || (match.attached?.units.length ?? 0) > 1;
  const running = withLocked ? [] : matches.filter(({ unit }) => unit.kind === "tu" && unit.text !== "");
  const positions = new Map(running.map((match, index) => [match, index]));
  const omitted = (match: Match, step: number): OmittedSentence | undefined => {
    const neighbour = positions.has(match) ? running[(positions.get(match) ?? 0) + step] : undefined;
    if (!neighbour || isSent(neighbour)) return undefined;
    const { unit, kind, target } = neighbour;
    const translation = kind === "exact" && target ? ownText(target, "…") : undefined;
    return { text: unit.text, unprotected: ownText(unit.content, "…"), translation };
  };
  // Words that are forbidden everywhere are named once in a document.
  const first = matches.find(isOutstanding);
  const termsOf = (match: Match): OutgoingUnit["terms"] =>
    glossary && isOutstanding(match)
      ? [...glossary.find(match.unit.content), ...(match === first ? glossary.banned : [])]
      : undefined;

  const sent: boolean[] = new Array(sentences.units.length);
  for (const match of matches) sent[match.unit.index] = isSent(match);
  const { formatting } = layout.rules.vocabulary;
  const describe = (match: Match): OutgoingUnit => {
    const { unit, kind, target, origin, suggestion, attached } = match;
    const hasLabels = unit.content.some(isLabelled);
    const named = (piece: string | Code): string | Code =>
      isCode(piece) && piece.role === "open" && !piece.origin
        ? { ...piece, name: nameForReturn(piece, unit.content, { formatting, unit }) ?? piece.name }
        : piece;
    return {
      id: sentences.idOf(unit),
      name: unit.attribute ? `${unit.element.name}/@${unit.attribute.name}` : unit.element.name,
      key: unit.key,
      isResource: sentences.isKeyed,
      kind,
      source: unit.content,
      labels: hasLabels ? labelsOf(unit, sentences, (each) => sent[each.index] === true) : undefined,
      target: target?.map(named),
      origin,
      state: attached?.translation.state ?? "confirmed",
      suggestion,
      preserve: unit.preserve,
      notes: notesOf(match, sentences.document.layout.rules.language),
      previous: omitted(match, -1),
      next: omitted(match, 1),
      terms: termsOf(match),
      noequiv: attached?.translation.noequiv,
      mergedIds: attached && attached.units.length > 1 ? attached.units.map((each) => sentences.idOf(each)) : undefined,
      receipt: {
        match: kind,
        source: checksumIgnoringSpace(unit.content),
        proof: sentences.proofChecksum(unit),
        context: sentences.contextOf(unit),
        sent: target ? fingerprint(target) : "",
        key: sentences.keyChecksum(unit),
        origin,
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
