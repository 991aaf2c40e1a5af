import { type Layout, sourceOf, type Unit } from "../memory/index.js";
import { childElements, defined, type Element } from "../xml/index.js";
import { distanceBetween } from "./align-sentences.js";
import { cheapestPath } from "./sequence.js";

/** Pairs the paragraphs of a document and its translation by walking both trees together. */

export interface BlockPair {
  readonly source: readonly Unit[];
  readonly target: readonly Unit[];
  /** False where neighbours were added or removed, so that position proves nothing. */
  readonly inStep: boolean;
}

/** An element with text in it, a paragraph, or an attribute. */
interface Part {
  readonly label: string;
  readonly id: string | undefined;
  readonly start: number;
  readonly units: readonly Unit[];
  readonly children: readonly Part[];
  /** Attributes that are not text, such as link targets. */
  readonly traits: string;
}

function outline(layout: Layout): Part[] {
  const own = new Map<Element, Part[]>();
  for (const unit of layout.units) {
    if (unit.flow && unit.flow.units[0] !== unit) continue;
    const label = unit.attribute ? `@${unit.attribute.name}` : "#text";
    const parts = own.get(unit.element) ?? [];
    own.set(unit.element, parts);
    parts.push({
      label,
      id: undefined,
      start: unit.start,
      units: unit.flow?.units ?? [unit],
      children: [],
      traits: "",
    });
  }
  const visit = (element: Element): Part[] => {
    const parts = own.get(element) ?? [];
    const children = [...parts, ...childElements(element).flatMap(visit)].sort((a, b) => a.start - b.start);
    if (children.length === 0) return [];
    const id = element.attributes.find(({ local, name }) => local === "id" || name === "name")?.raw;
    const traits = element.attributes
      .filter(({ name }) => !/^(xml|lang$|dir$)/.test(name) && !parts.some((part) => part.label === `@${name}`))
      .map(({ name, raw }) => `${name}=${raw}`);
    const units = children.flatMap((child) => child.units);
    return [{ label: element.local, id, start: element.start, units, children, traits: traits.sort().join() }];
  };
  return childElements(layout.tree).flatMap(visit);
}

const SKIP = 1.5;
/** Enough of a large section to tell it from its neighbours. */
const SAMPLE = 12;

function costOf(a: Part, b: Part, ratio: number): number {
  if (a.label !== b.label || (a.id !== undefined && b.id !== undefined && a.id !== b.id))
    return Number.POSITIVE_INFINITY;
  if (a.id !== undefined && a.id === b.id) return 0;
  const shape = (a.traits === b.traits ? 0 : 0.7) + (a.children.length === b.children.length ? 0 : 0.4);
  const sample = (part: Part): readonly Unit[] => part.units.slice(0, SAMPLE);
  return Math.min(2.9, shape + distanceBetween(sourceOf(sample(a)), sourceOf(sample(b)), ratio));
}

export function alignBlocks(source: Layout, target: Layout, ratio: number): BlockPair[] {
  const pairs: BlockPair[] = [];
  const pair = (a: Part, b: Part, inStep: boolean): void => {
    if (a.children.length === 0) pairs.push({ source: a.units, target: b.units, inStep });
    else walk(a.children, b.children, inStep || a.id !== undefined);
  };
  const walk = (allFrom: readonly Part[], allTo: readonly Part[], trusted: boolean): void => {
    // An ID pairs two elements wherever they stand.
    const [named, theirs] = [uniqueIds(allFrom), uniqueIds(allTo)];
    const shared = (part: Part): boolean => named.has(nameOf(part)) && theirs.has(nameOf(part));
    for (const part of allFrom.filter(shared)) pair(part, defined(theirs.get(nameOf(part))), true);
    const [from, to] = [allFrom.filter((part) => !shared(part)), allTo.filter((part) => !shared(part))];

    const path = cheapestPath(
      from.length,
      to.length,
      [
        [1, 1],
        [1, 0],
        [0, 1],
      ],
      (step) => (step.fromCount && step.toCount ? costOf(defined(from[step.from]), defined(to[step.to]), ratio) : SKIP),
    );
    const skipped = path.filter((step) => !step.fromCount || !step.toCount);
    const unsettled = new Set(skipped.map((step) => (step.fromCount ? from[step.from] : to[step.to])?.label));
    for (const step of path) {
      const [a, b] = [from[step.from], to[step.to]];
      if (a && b && step.fromCount && step.toCount) pair(a, b, trusted && !unsettled.has(a.label));
    }
  };
  const [from, to] = [outline(source), outline(target)];
  const [a, b] = [from[0], to[0]];
  // The root's ID may have been translated or changed.
  if (a && b && from.length === 1 && to.length === 1) walk(a.children, b.children, a.label === b.label);
  else walk(from, to, true);
  return pairs;
}

const nameOf = (part: Part): string => `${part.label}#${part.id}`;

function uniqueIds(parts: readonly Part[]): Map<string, Part> {
  const found = new Map<string, Part>();
  const repeated: string[] = [];
  for (const part of parts) {
    if (found.has(nameOf(part))) repeated.push(nameOf(part));
    if (part.id !== undefined) found.set(nameOf(part), part);
  }
  for (const name of repeated) found.delete(name);
  return found;
}
