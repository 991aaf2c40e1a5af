import { type Code, type Content, codesOf, isCode, joinContents, renumber, sideOf } from "../memory/index.js";
import { defined, escapeText, resolveReferences } from "../xml/index.js";
import type { OutgoingGroup, OutgoingUnit } from "./xliff-model.js";

/** Code IDs run on through a group, so that they stay unambiguous when a translator merges its sentences. */

export interface LabelledUnit {
  readonly unit: OutgoingUnit;
  readonly source: Content;
  readonly target: Content | undefined;
  /** Numbers a suggestion's codes as this unit's are. */
  readonly offset: number;
}

/** IDs for codes that a reviewer added start here. */
const OWN_CODES = 100_000;

export const shift = (content: Content, offset: number): Content =>
  offset === 0 ? content : renumber(content, (id) => id + offset);

function labelGroup({ units }: OutgoingGroup): LabelledUnit[] {
  let offset = 0;
  const started: number[] = [];
  const labelled = units.map((unit) => {
    const own = offset;
    const source = shift(unit.source, own).map((piece) => {
      if (!isCode(piece)) return piece;
      offset = Math.max(offset, piece.id);
      if (piece.role === "start") started.push(piece.id);
      return piece.role === "end" ? { ...piece, id: started.pop() ?? piece.id } : piece;
    });
    return { unit, source, offset: own };
  });
  return labelled.map((each) => {
    const { target, mergedIds } = each.unit;
    if (!target?.some(isCode)) return { unit: each.unit, source: each.source, offset: each.offset, target };
    const parts = mergedIds ? labelled.filter(({ unit }) => mergedIds.includes(unit.id)) : [each];
    const labels = parts.flatMap((part) => codesOf(part.source));
    const bySide = new Map(
      codesOf(joinContents(parts.map((part) => part.unit.source))).map((code, i) => [sideOf(code), defined(labels[i])]),
    );
    return {
      ...each,
      target: target.map((piece) =>
        isCode(piece) ? (bySide.get(sideOf(piece)) ?? { ...piece, id: OWN_CODES + piece.id }) : piece,
      ),
    };
  });
}

export function writeInline(content: Content, code: (code: Code) => string): string {
  let out = "";
  for (const piece of content) out += isCode(piece) ? code(piece) : escapeText(piece);
  return out;
}

/** Writes a group's units, with each run of merged sentences, and the subflows between them, inside `wrap`. */
export function writeUnits(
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

export const isLocked = ({ kind }: OutgoingUnit): boolean => kind === "exact" || kind === "non-translatable";

/** What a translator is shown for a code that stands alone. */
export const equivalentOf = ({ name, text, markup }: Code): string =>
  name === "escape" ? resolveReferences(markup) : text;
