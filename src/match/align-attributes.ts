import { attributeValue } from "../xml/index.js";
import { isAddress, type Part, partsIn, spellTraits } from "./outline.js";

/** What the attributes that nobody translates say about the order of siblings. */

export const addressesOf = (part: Part): string[] => part.traits.map((each) => attributeValue(each)).filter(isAddress);

/** Siblings of both files that can only pair with each other. */
export interface Group {
  readonly from: Part[];
  readonly to: Part[];
  /** It is one block on each side, with one address. */
  readonly isNamed: boolean;
}

/**
 * An attribute contradicts the pairs if on both sides a part has it whose partner does not. Then the siblings are
 * grouped by such attributes. One further down counts between equal shapes only, since a figure may have moved alone.
 */
export function contradictedGroups(
  from: readonly Part[],
  to: readonly Part[],
  pairs: readonly { a: Part; b: Part }[],
  shapeOf: (part: Part) => string,
): Group[] | undefined {
  if (from.length + to.length < 3) return undefined;
  const marksOf = (part: Part): string[] =>
    partsIn(part).flatMap((each) =>
      each.traits.map((trait) => `${each === part ? "" : shapeOf(part)} ${each.family} ${spellTraits([trait])}`),
    );
  const marks = new Map([...from, ...to].map((part) => [part, new Set(marksOf(part))]));
  const partners = new Map(pairs.map(({ a, b }) => [a, b]));
  for (const { a, b } of pairs) partners.set(b, a);
  const unmet = (part: Part): string[] => {
    const partner = partners.get(part);
    return [...(marks.get(part) ?? [])].filter((mark) => !partner || !marks.get(partner)?.has(mark));
  };
  const theirs = new Set(to.flatMap(unmet));
  const contradicted = new Set(from.flatMap(unmet).filter((mark) => theirs.has(mark)));
  if (contradicted.size === 0) return undefined;

  const nameOf = (part: Part): string =>
    [...(marks.get(part) ?? [])]
      .filter((mark) => contradicted.has(mark))
      .sort()
      .join("\0");
  const [mine, other] = [new Set(from.map(nameOf)), new Set(to.map(nameOf))];
  const groups = new Map<string, Record<"from" | "to", Part[]>>();
  const add = (side: "from" | "to", part: Part): void => {
    const own = nameOf(part);
    const name = mine.has(own) && other.has(own) ? own : "";
    const group = groups.get(name) ?? { from: [], to: [] };
    group[side].push(part);
    groups.set(name, group);
  };
  for (const part of from) add("from", part);
  for (const part of to) add("to", part);
  return [...groups].map(([name, group]) => {
    const [a, b] = [group.from, group.to].map((parts) => (parts.length === 1 ? parts.flatMap(addressesOf).join() : ""));
    return { ...group, isNamed: name !== "" && a !== "" && a === b };
  });
}
