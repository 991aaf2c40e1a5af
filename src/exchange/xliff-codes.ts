import { type Code, type Content, codesOf, isCode, joinContents, OWN_CODES, sideOf } from "../memory/index.js";
import { defined, escapeText, resolveReferences } from "../xml/index.js";
import type { CodeLabel, OmittedSentence, OutgoingGroup, OutgoingUnit } from "./xliff-model.js";
import { QUALIFIERS } from "./xliff-state.js";

/** Code IDs run on through a group, so that they stay unambiguous when a translator merges its sentences. */

export interface LabelledCode extends Code {
  readonly label?: CodeLabel | undefined;
  /** For the end of a span: the ID of its start. */
  readonly startId?: number | undefined;
}

export type LabelledContent = readonly (string | LabelledCode)[];

export interface LabelledUnit {
  readonly unit: OutgoingUnit;
  readonly source: LabelledContent;
  readonly target: LabelledContent | undefined;
  readonly suggestion:
    | { readonly source: LabelledContent; readonly target: LabelledContent; readonly score: number }
    | undefined;
}

function relabel(code: Code, id: number, text: string, label?: CodeLabel, startId?: number): LabelledCode {
  const { role, name, markup, kept, anchor, formatting, aside } = code;
  return { role, id, name, markup, text, kept, anchor, formatting, aside, label, startId };
}

/** Gives `content`, which has the codes of these units taken together, their IDs and labels. */
function labelLike(content: Content, parts: readonly Pick<LabelledUnit, "unit" | "source">[]): LabelledContent {
  if (!content.some(isCode)) return content;
  const labels: LabelledCode[] = parts.flatMap((part) => codesOf(part.source));
  const joined = codesOf(joinContents(parts.map((part) => part.unit.source)));
  const labelled = new Map(joined.map((code, index) => [sideOf(code), defined(labels[index])]));
  return content.map((piece) => {
    if (!isCode(piece)) return piece;
    const own = labelled.get(sideOf(piece));
    return own
      ? relabel(own, own.id, piece.text, own.label, own.startId)
      : relabel(piece, OWN_CODES + piece.id, piece.text);
  });
}

function labelGroup({ units }: OutgoingGroup): LabelledUnit[] {
  let highest = 0;
  const started: number[] = [];
  const sources = units.map((unit) => {
    const offset = highest;
    const source = unit.source.map((piece): string | LabelledCode => {
      if (!isCode(piece)) return piece;
      const id = piece.id + offset;
      highest = Math.max(highest, id);
      if (piece.role === "start") started.push(id);
      return relabel(
        piece,
        id,
        piece.text,
        unit.labels?.get(piece.id),
        piece.role === "end" ? started.pop() : undefined,
      );
    });
    return { unit, source };
  });
  return sources.map((each) => {
    const { target, suggestion, mergedIds } = each.unit;
    return {
      unit: each.unit,
      source: each.source,
      target:
        target && labelLike(target, mergedIds ? sources.filter(({ unit }) => mergedIds.includes(unit.id)) : [each]),
      suggestion: suggestion && {
        ...suggestion,
        source: labelLike(suggestion.source, [each]),
        target: labelLike(suggestion.target, [each]),
      },
    };
  });
}

export function writeInline(content: LabelledContent, code: (code: LabelledCode) => string): string {
  let out = "";
  for (const piece of content) out += typeof piece === "string" ? escapeText(piece) : code(piece);
  return out;
}

/** Writes a group's units, with each run of merged sentences, and the subflows between them, inside `wrap`. */
function writeUnits(
  group: OutgoingGroup,
  write: (unit: LabelledUnit) => string,
  wrap: (id: string, inside: string) => string,
): string {
  let out = "";
  let run: { ids: readonly string[]; text: string } | undefined;
  for (const each of labelGroup(group)) {
    const { id, mergedIds } = each.unit;
    if (!run && mergedIds) run = { ids: mergedIds, text: "" };
    if (!run) out += write(each);
    else {
      run.text += write(each);
      if (id !== run.ids.at(-1)) continue;
      out += wrap(`m-${run.ids[0]}`, run.text);
      run = undefined;
    }
  }
  return out + (run?.text ?? "");
}

/** A package gives the very same groups to each language that has nothing of its own for a document. */
const written = new WeakMap<readonly OutgoingGroup[], { readonly style: string; readonly text: string }>();

/** A document with more groups than this is written in parts, so that its XLIFF is never held whole. */
const GROUPS_AT_A_TIME = 2000;

/** `style` stands for all that `write` and `wrap` depend on, besides the unit. */
export function* writeGroups(
  groups: readonly OutgoingGroup[],
  style: string,
  write: (unit: LabelledUnit) => string,
  wrap: (id: string, inside: string) => string,
): Generator<string> {
  const writeGroup = (group: OutgoingGroup): string => {
    const units = writeUnits(group, write, wrap);
    return group.id ? `<group id="${group.id}">\n${units}</group>\n` : units;
  };
  for (let from = 0; from < groups.length; from += GROUPS_AT_A_TIME) {
    const known = written.get(groups);
    const text =
      known?.style === style
        ? known.text
        : groups
            .slice(from, from + GROUPS_AT_A_TIME)
            .map(writeGroup)
            .join("");
    if (groups.length <= GROUPS_AT_A_TIME) written.set(groups, { style, text });
    yield text;
  }
}

export const isLocked = ({ kind }: OutgoingUnit): boolean => kind === "exact" || kind === "non-translatable";

/** What a translator is shown for a code that stands alone. */
export const equivalentOf = ({ name, text, markup }: Code): string =>
  name === "escape" ? resolveReferences(markup) : text;

/** What a code refers to, in brackets so that it is not taken for the sentence's own words. */
export const referenceOf = ({ name, label }: LabelledCode): string =>
  label?.refersTo ? `[${name} ${label.refersTo}]` : "";

export const qualifierOf = (unit: OutgoingUnit): string =>
  QUALIFIERS[isLocked(unit) ? "exact" : unit.origin === "machine" ? "machine" : "leveraged"];

type Fact = [name: string, text: string];

function omitted(side: string, { text, unprotected, translation }: OmittedSentence): Fact[] {
  const facts: Fact[] = [
    [side, text],
    [`${side}-unprotected`, translation && unprotected !== text ? unprotected : ""],
    [`${side}-translation`, translation ?? ""],
  ];
  return facts.filter(([, each]) => each !== "");
}

/** Facts for the translator that neither version has an attribute for. */
export function factsOf({ key, isResource, origin, state, previous, next }: OutgoingUnit): Fact[] {
  const facts: Fact[] = key && !isResource ? [["key", key]] : [];
  if (origin) facts.push(["origin", `${origin}, ${state}`]);
  if (previous) facts.push(...omitted("previous", previous));
  if (next) facts.push(...omitted("next", next));
  return facts;
}

/** A resource is known by its key, and all else by its element. */
export const resourceName = ({ name, key, isResource }: OutgoingUnit): string => (isResource && key) || name;
