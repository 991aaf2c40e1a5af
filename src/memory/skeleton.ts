import {
  type Element,
  type Node,
  normaliseSpace,
  positionAt,
  type Tree,
  textOf,
  XMLNS_NAMESPACE,
} from "../xml/index.js";
import { canonicalTag } from "./inline.js";
import { isTm, isTmAttribute, rawAttribute } from "./markup.js";

/** Compares the skeleton, which is all that stands outside units, of a target and its source. */

export interface SkeletonChange {
  /** The text or the tag. */
  readonly text: string;
  /** Undefined for something that was removed. */
  readonly line: number | undefined;
  /** The nearest unit of the same paragraph, for text that was added beside one. */
  readonly unit: string | undefined;
}

const isUnit = (element: Element): boolean => isTm(element) && ["tu", "ta", "ti"].includes(element.local);

/** A target sets these for its language. */
const LANGUAGE = /^((xml:)?lang|dir|direction)$/;

function outsideUnits(
  tree: Tree,
  isKnown: (unit: Element) => boolean,
): [text: string, node: Node, parent: Element | undefined][] {
  const found: ReturnType<typeof outsideUnits> = [];
  const visit = (nodes: readonly Node[], parent: Element | undefined): void => {
    for (const node of nodes) {
      if (node.type === "element" && isUnit(node) && isKnown(node)) continue;
      if (node.type !== "element" || isUnit(node)) {
        const text = normaliseSpace(textOf(node));
        if (text) found.push([text, node, parent]);
        continue;
      }
      const attributes = node.attributes.filter(
        (each) => !isTmAttribute(each) && each.namespace !== XMLNS_NAMESPACE && !LANGUAGE.test(each.name),
      );
      if (!isTm(node)) found.push([`${canonicalTag(node.name, attributes)}>`, node, parent]);
      visit(node.children, isTm(node) ? parent : node);
    }
  };
  visit(tree.children, undefined);
  return found;
}

function unitBeside(node: Node, parent: Element | undefined): string | undefined {
  const units = (parent?.children ?? [])
    .flatMap((child) => (child.type === "element" && isTm(child) ? child.children : []))
    .filter((child): child is Element => child.type === "element" && child !== node && isUnit(child));
  const nearest = units.findLast((unit) => unit.start < node.start) ?? units[0];
  return nearest && rawAttribute(nearest, "id");
}

export function changesOutsideUnits(target: Tree, source: Tree): SkeletonChange[] {
  const ids = new Set(source.elements.filter(isUnit).map((unit) => rawAttribute(unit, "id")));
  const expected = new Map<string, number>();
  const count = (text: string, step: number): number =>
    expected.set(text, (expected.get(text) ?? 0) + step).get(text) ?? 0;
  for (const [text] of outsideUnits(source, () => true)) count(text, 1);
  const added = outsideUnits(target, (unit) => ids.has(rawAttribute(unit, "id")))
    .filter(([text]) => count(text, -1) < 0)
    .map(([text, node, parent]) => ({
      text,
      line: positionAt(target.text, node.start, undefined).line,
      unit: text[0] === "<" ? undefined : unitBeside(node, parent),
    }));
  const removed = [...expected].flatMap(([text, left]) => (left > 0 ? { text, line: undefined, unit: undefined } : []));
  return [...added, ...removed];
}
