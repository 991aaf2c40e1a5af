import type { Structure, Vocabulary } from "../rules/index.js";
import { defined, type Edit, type Element } from "../xml/index.js";
import { familyOf, isText, type Part } from "./outline.js";

/** Where an added element may stand. Without the DTD we know where it stood before, and the vocabulary's structure. */

/** An added element, and the families of the parent and the siblings that it was written for. */
export interface Addition {
  readonly label: string;
  readonly parent: string;
  readonly siblings: readonly string[];
}

const NONE: Structure = {};

const names = (entry: string, parent: Part, label: string): boolean =>
  entry === label || entry === `${parent.label}/${label}`;

export const isLeading = (label: string, { leading = [] }: Vocabulary): boolean =>
  leading.some((entry) => entry === label || entry.endsWith(`/${label}`));

/** Below 0 for what comes before the blocks of `parent`, and above it for what comes after them. */
export function rankIn(parent: Part, label: string, { leading = [], structure = NONE }: Vocabulary): number {
  const first = leading.findIndex((entry) => names(entry, parent, label));
  if (first >= 0) return first - leading.length;
  return 1 + (structure.trailing ?? []).findIndex((group) => group.some((entry) => names(entry, parent, label)));
}

export const isSection = (label: string, { structure = NONE }: Vocabulary): boolean =>
  Object.values(structure.subsections ?? {}).some((labels) => labels.includes(label));

const subsectionsOf = (label: string, { structure = NONE }: Vocabulary): readonly string[] | undefined =>
  Object.entries(structure.subsections ?? {}).find(([parent]) => parent === label)?.[1];

export function mayHold(parent: Part, { label, parent: former }: Addition, vocabulary: Vocabulary): boolean {
  const { containers = [], blocks = [], alike = [] } = vocabulary.structure ?? NONE;
  const rank = rankIn(parent, label, vocabulary);
  if (isLeading(label, vocabulary) && rank >= 0) return false;
  const subsections = isSection(label, vocabulary) ? subsectionsOf(parent.label, vocabulary) : undefined;
  if (subsections) return subsections.length > 0;
  if (parent.family === former) return true;
  if (rank > 0 || parent.kind !== "element") return false;
  if (blocks.includes(label) && containers.includes(parent.label)) return true;
  const isFormer = (name: string): boolean => familyOf(name, vocabulary) === former;
  if (alike.some((group) => group.includes(parent.label) && group.some(isFormer))) return true;
  // Where nothing is known, two of a kind show that there may be a third.
  return !vocabulary.structure && parent.children.filter((each) => each.label === label).length > 1;
}

/** Whether the parent now has an element that it may have only one of. */
export function isSecond(parent: Part, { label, siblings }: Addition, vocabulary: Vocabulary): boolean {
  const isSingle =
    isLeading(label, vocabulary) || (vocabulary.structure?.single ?? []).some((entry) => names(entry, parent, label));
  return isSingle && !siblings.includes(label) && parent.children.some((each) => each.label === label);
}

/** The index nearest to `wanted` among the parent's `blocks` at which the element is in order. */
export function indexIn(
  parent: Part,
  blocks: readonly Part[],
  wanted: number,
  addition: Addition,
  vocabulary: Vocabulary,
): number {
  const own = rankIn(parent, addition.label, vocabulary);
  const ranks = blocks.map(({ label }) => rankIn(parent, label, vocabulary));
  const isNewParent = parent.family !== addition.parent;
  const isAsBefore = !isNewParent && parent.children.map(({ family }) => family).join() === addition.siblings.join();
  let at = wanted;
  if (own === 0 ? isNewParent : !isAsBefore) while (at > 0 && defined(ranks[at - 1]) > own) at--;
  // An inclusion or an entity may be anything, so one that the element stood beside stays where it is.
  const mayBeAnything = (part: Part): boolean =>
    (part.kind === "flow" ? !isText(part) : part.element.namespace !== parent.element.namespace) &&
    addition.siblings.includes(part.family);
  const followsBlocks =
    own > 0 && vocabulary.structure?.containers?.includes(parent.label) && !ranks.slice(0, at).includes(own);
  for (let next = at; next < blocks.length && defined(ranks[next]) < own; next++) {
    if (ranks[next] !== 0 || (followsBlocks && !mayBeAnything(defined(blocks[next])))) at = next + 1;
  }
  return at;
}

/**
 * Gives a section, and those in it, the names that sections have in `parent`, whose children are called `siblings`.
 * Undefined if there are no such names.
 */
export function renamingSections(
  section: Element,
  parent: string,
  siblings: readonly string[],
  vocabulary: Vocabulary,
): { label: string; edits: Edit[] } | undefined {
  const allowed = subsectionsOf(parent, vocabulary) ?? [section.local];
  const label = [...siblings, section.local].find((each) => allowed.includes(each)) ?? allowed[0];
  if (label === section.local) return { label, edits: [] };
  const tied = vocabulary.structure?.sectionAttributes ?? [];
  if (label === undefined || section.attributes.some(({ name }) => tied.includes(name))) return undefined;
  const edits = renaming(section, label);
  for (const child of section.children) {
    if (child.type !== "element") continue;
    if (isSection(child.local, vocabulary)) {
      const inner = renamingSections(child, label, [], vocabulary);
      if (!inner) return undefined;
      edits.push(...inner.edits);
    } else if (vocabulary.leading?.includes(`${section.local}/${child.local}`)) {
      const own = vocabulary.leading.find((entry) => entry.startsWith(`${label}/`));
      if (!own) return undefined;
      edits.push(...renaming(child, own.slice(label.length + 1)));
    }
  }
  return { label, edits };
}

function renaming({ name, local, start, contentEnd, end }: Element, label: string): Edit[] {
  const ends = [start + 1 + name.length, ...(contentEnd < end ? [contentEnd + 2 + name.length] : [])];
  return ends.map((at) => ({ start: at - local.length, end: at, text: label }));
}
