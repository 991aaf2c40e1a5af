import type { Vocabulary } from "../rules/index.js";
import type { Part } from "./outline.js";

/** A row's cells and an array's items mean what their position says, so none is added and no shift is guessed. */

export const isCell = (part: Part, { cells, keyed }: Vocabulary): boolean =>
  cells?.includes(part.label) === true && !(keyed && part.key !== undefined);

export const widthOf = (part: Part, vocabulary: Vocabulary): number =>
  part.children.filter((child) => isCell(child, vocabulary)).length;

/** What a translated part has that must be named, and neither paired nor kept as the language's own content. */
export function misfitsIn(
  target: Part,
  partnerOf: (part: Part) => Part | undefined,
  vocabulary: Vocabulary,
): { parts: Part[]; reason: string } | undefined {
  const width = (part: Part): number => widthOf(part, vocabulary);
  const isUneven = (part: Part): boolean => width(part) !== width(partnerOf(part) ?? part);
  const rowsIn = (part: Part): Part[] => [part, ...part.children].filter((each) => width(each) > 0);
  const unpaired = target.children.filter((part) => !partnerOf(part));
  const cells = unpaired.filter((part) => isCell(part, vocabulary));
  if (cells[0]) {
    const [has, needs] = [width(target), width(partnerOf(target) ?? target)];
    const count = `its <${target.label}> has ${has} <${cells[0].label}> where the source's has ${needs}`;
    return { parts: cells, reason: has === needs ? "its place in the source is not sure" : count };
  }
  const rows = unpaired.filter((part) => rowsIn(part).length > 0);
  return rows.length > 0 && target.children.flatMap(rowsIn).some(isUneven)
    ? { parts: rows, reason: "its table has other columns than the source's" }
    : undefined;
}
