import { detached } from "../xml/index.js";
import { type Content, checksum, isCode } from "./content.js";

/** One translated unit, or several that were translated as one. */
export interface Translation {
  /** The source unit's ID. Empty for an imported pair. */
  readonly id: string;
  /** For merged sentences, all of them joined. */
  readonly source: Content;
  readonly target: Content;
  /** For merged sentences, each of them, the first included. */
  readonly parts?: readonly { readonly id: string; readonly proof: string }[] | undefined;
  /** The target is not a plain equivalent of the source, so it is never offered elsewhere. */
  readonly noequiv?: boolean | undefined;
  /** No translator has confirmed it. */
  readonly review?: boolean | undefined;
  /** A reviewer edited it on the localisation branch. */
  readonly corrected?: boolean | undefined;
  /** A repetition that was left empty and filled for the translator. */
  readonly filled?: boolean | undefined;
  readonly preserve?: boolean | undefined;
  /** The context that it was translated in: see `contextsOf`. */
  readonly after: string;
  /** When its package was made, in milliseconds. It orders returns that arrive out of turn. */
  readonly stamp: number;
}

/**
 * For each unit, a checksum of the sentence before it, or "" if there is none. Attributes and subflows stand
 * apart from the running text, and markup alone is not a sentence.
 */
export function contextsOf(
  units: readonly { kind: string; type: string; text: string; canonical?: string; crc?: string }[],
): string[] {
  let previous = "";
  return units.map(({ kind, type, text, canonical, crc }) => {
    if (kind !== "tu") return "";
    const context = previous;
    if (type !== "markup") previous = (text === canonical && crc) || checksum(text);
    return context;
  });
}

/** A copy with no ties to the document that it was read from, fit to be stored or kept in bulk. */
export const portable = (content: Content): Content =>
  content.map((piece) => {
    if (!isCode(piece)) return detached(piece);
    const { role, id, name, markup, text, kept } = piece;
    return { role, id, name: detached(name), markup: detached(markup), text: detached(text), kept };
  });
