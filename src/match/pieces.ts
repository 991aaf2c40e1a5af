import { type Content, isCode } from "../memory/index.js";
import type { Vocabulary } from "../rules/index.js";
import { isSelfClosing, normaliseSpace } from "../xml/index.js";
import { type Part, partsIn } from "./outline.js";
import { blocksOf, follow, isSkeleton, likeness, type Skeleton, skeletonOf } from "./places.js";

/** Content of one language: what a translation has and its source lacks. Each piece hangs on a block of the source. */

interface Hung {
  /** The block, by its index in the skeleton. */
  readonly place: number;
  /** How messages name it. */
  readonly words: string;
}

interface Markup {
  readonly xml: string;
  /** The namespaces that its prefixes stood for. */
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
}

export type Piece = Hung &
  (
    | ({ readonly kind: "after" | "before" } & Markup)
    /** A credit and the like, which says nothing about the text beside it. It follows the child `after`, if any. */
    | ({ readonly kind: "inside"; readonly after?: number | undefined } & Markup)
    /** A footnote and the like. `before` is the translation's text from the start of that sentence. */
    | ({ readonly kind: "sentence"; readonly sentence: number; readonly before: string } & Markup)
    | ({ readonly kind: "instead" } & Markup)
    /** The other name of an element that has two. */
    | { readonly kind: "name"; readonly name: string }
    | { readonly kind: "attributes"; readonly values: Readonly<Record<string, AttributeChange>> }
    | { readonly kind: "comments"; readonly xml: string }
    | { readonly kind: "doctype"; readonly xml: string; readonly was?: string | undefined }
  );

/** Both as they are written in XML. */
export interface AttributeChange {
  readonly was?: string | undefined;
  readonly value: string;
}

/** All the pieces that a language had for one version of a document. */
export interface Edition {
  /** When it was aligned, in milliseconds. Of two for one version, the later counts. */
  readonly alignedAt: number;
  readonly commit: string;
  readonly pieces: readonly Piece[];
  readonly skeleton: Skeleton;
}

export interface HungPiece {
  readonly piece: Piece;
  /** Today's block, unless it is gone. */
  readonly part: Part | undefined;
  readonly changed: boolean;
  /** For a piece inside its block: the child that it follows. */
  readonly sibling: Part | undefined;
  /** The blocks around `part`, innermost first. */
  readonly ancestors: readonly Part[];
  /** The block that held the piece, or the text that it is in: its family, its children's, and what it is today. */
  readonly former: { readonly parent: string; readonly siblings: readonly string[]; readonly part: Part | undefined };
}

/** The edition that was made for the version most like this one. So each release finds its own. */
export function editionFor(outline: Part, editions: readonly Edition[]): Edition | undefined {
  if (editions.length < 2) return editions[0];
  const now = blocksOf(skeletonOf(outline));
  return editions
    .map((edition) => ({ edition, score: likeness(blocksOf(edition.skeleton), now), text: JSON.stringify(edition) }))
    .sort((a, b) => b.score - a.score || b.edition.alignedAt - a.edition.alignedAt || (a.text < b.text ? -1 : 1))[0]
    ?.edition;
}

/** Finds the place of each piece in today's document. */
export function hangPieces(outline: Part, { skeleton, pieces }: Edition): HungPiece[] {
  if (pieces.length === 0) return [];
  const [before, parts] = [blocksOf(skeleton), partsIn(outline)];
  const found = follow(before, blocksOf(skeletonOf(outline)));
  const partAt = (index: number): Part | undefined => parts[found[index] ?? -1];
  const parents = new Map(parts.flatMap((part) => part.children.map((child) => [child, part] as const)));
  const formerParents = new Map(before.flatMap((block) => block.children.map(({ index }) => [index, block] as const)));
  return pieces.map((piece) => {
    const part = partAt(piece.place);
    const changed = part?.hash !== before[piece.place]?.hash;
    const earlier = piece.kind === "inside" ? before[piece.place]?.children : undefined;
    const sibling = earlier
      ?.filter(({ index }) => piece.kind === "inside" && index <= (piece.after ?? -1))
      .map(({ index }) => partAt(index))
      .findLast((each) => each && part?.children.includes(each));
    const holder = piece.kind === "inside" ? before[piece.place] : formerParents.get(piece.place);
    const former = {
      parent: holder?.label ?? "",
      siblings: holder?.children.map(({ label }) => label) ?? [],
      part: holder && partAt(holder.index),
    };
    const ancestors: Part[] = [];
    for (let each = part && parents.get(part); each; each = parents.get(each)) ancestors.push(each);
    // A number or a name that has changed is another one. A listing is still the listing.
    const isOtherValue = piece.kind === "instead" && changed && !part?.units.some((unit) => unit.preserve);
    const isOtherElement = piece.kind === "attributes" && part?.family !== before[piece.place]?.label;
    return { piece, part: isOtherValue || isOtherElement ? undefined : part, changed, sibling, ancestors, former };
  });
}

/** Whether the element is as valid under the other name, and nothing else is written into its start tag. */
export function mayBeCalled(part: Part, name: string, { plainer = {} }: Vocabulary): boolean {
  const { element, label, children, traits } = part;
  const isBare = element.attributes.every((each) => each.name.startsWith("xmlns") || traits.includes(each));
  const fits = plainer[label] === name || (plainer[name] === label && children.every(({ kind }) => kind === "flow"));
  return fits && isBare && element.name === label && element.parent !== undefined && !isSelfClosing(element);
}

/** A text with one character for each code, to count positions in. */
export const flatten = (content: Content): string =>
  content.map((piece) => (isCode(piece) ? "\ufffc" : piece)).join("");

/** What a reader sees of some XML, or its tags if there is nothing to see. */
export function wordsIn(xml: string): string {
  const text = xml.replace(/<!\[CDATA\[([\s\S]*?)\]\]>|<!--[\s\S]*?-->|<(?:[^>"']|"[^"]*"|'[^']*')*>/g, " $1 ");
  return normaliseSpace(text) || normaliseSpace(xml);
}

export const shortened = (words: string, most = 80): string =>
  words.length > most ? `${[...words].slice(0, most - 1).join("")}…` : words;

const KINDS = ["after", "before", "inside", "sentence", "instead", "name", "attributes", "comments", "doctype"];

function isPiece(value: unknown): value is Piece {
  const { kind, place, words, xml, values, before, name } = (value ?? {}) as Record<string, unknown>;
  if (!KINDS.includes(String(kind)) || typeof place !== "number" || typeof words !== "string") return false;
  if (kind === "name") return typeof name === "string";
  if (kind === "attributes") return Object.values(values ?? [null]).every((each) => typeof each?.value === "string");
  return typeof xml === "string" && (kind !== "sentence" || typeof before === "string");
}

export function isEdition(value: unknown): value is Edition {
  const { alignedAt, commit, pieces, skeleton } = (value ?? {}) as Record<string, unknown>;
  return (
    typeof alignedAt === "number" &&
    typeof commit === "string" &&
    /^[0-9a-f]+$/.test(commit) &&
    Array.isArray(pieces) &&
    pieces.every(isPiece) &&
    isSkeleton(skeleton)
  );
}
