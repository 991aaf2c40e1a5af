import { type Code, type Content, isCode, type Layout, sourceOf, type Target, type Unit } from "../memory/index.js";
import { defined } from "../xml/index.js";
import { idsIn, type LinkScope, linkFaults, linksIn, localisedCodes, withoutFaults } from "./links.js";

/** The links and IDs that a translator or a reviewer has put in a sentence. */

/** The units that a translation stands for: one, or several that were translated as one. */
function runFrom(unit: Unit, target: Target): Unit[] {
  const rest = unit.flow?.units.slice(unit.flow.units.indexOf(unit) + 1) ?? [];
  const end = rest.findIndex((each) => target.units[each.index]?.flag !== "merged");
  return [unit, ...(end < 0 ? rest : rest.slice(0, end))];
}

/** The translations that have markup of their own with a link or an ID. */
export function linkingUnits(
  { units, rules }: Layout,
  target: Target,
): { unit: Unit; content: Content; source: Content }[] {
  return units.flatMap((unit) => {
    const content = target.units[unit.index]?.content;
    if (!content?.some((piece) => isCode(piece) && !piece.origin)) return [];
    const source = sourceOf(runFrom(unit, target));
    const matters = ({ markup }: Code): boolean => linksIn(markup, rules.vocabulary).length + idsIn(markup).length > 0;
    const own = localisedCodes(content, source);
    return own.some(matters) || (own.length > 0 && source.some((piece) => isCode(piece) && matters(piece)))
      ? { unit, content, source }
      : [];
  });
}

/** Each faulty code goes back to the source's markup, or is taken out. `sourceIds` may not be repeated. */
export function withoutFaultyLinks(
  layout: Layout,
  target: Target,
  scope: LinkScope,
  sourceIds: ReadonlySet<string>,
): { target: Target; faults: { unit: Unit; code: Code; reason: string }[] } {
  const units = [...target.units];
  const faults = linkingUnits(layout, target).flatMap(({ unit, content, source }) => {
    const found = linkFaults(content, source, scope, (id) => sourceIds.has(id));
    units[unit.index] = { ...defined(units[unit.index]), content: withoutFaults(content, source, found) };
    return found.map(({ code, reason }) => ({ unit, code, reason }));
  });
  return { target: { ...target, units }, faults };
}
