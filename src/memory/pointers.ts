import type { Element } from "../xml/index.js";
import type { Layout } from "./layout.js";
import type { Unit } from "./unit.js";

/** ITS Target Pointers: the translations that go to another node, and leave their source as it is. */
export interface Moves {
  /** Each source element, and the one whose content its translation replaces. */
  readonly elements: ReadonlyMap<Element, Element>;
  /** The layout's units, each moved attribute at its new place. */
  readonly units: readonly Unit[];
}

/** The target of a source that has no translation yet is left alone. */
export function movesOf({ rules, units }: Layout, isTranslated: (unit: Unit) => boolean): Moves | undefined {
  const { targets } = rules.its;
  if (targets.size === 0) return undefined;
  const elements = new Map<Element, Element>();
  const placed = units.map((unit): Unit => {
    if (!isTranslated(unit)) return unit;
    const attribute = unit.attribute && targets.get(unit.attribute);
    if (attribute?.type === "attribute") return { ...unit, attribute, element: attribute.parent };
    for (let at = unit.attribute ? unit.element.parent : unit.element; at; at = at.parent) {
      const place = targets.get(at);
      if (place?.type === "element") elements.set(at, place);
    }
    return unit;
  });
  return { elements, units: placed };
}
