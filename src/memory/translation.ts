import { detached } from "../xml/index.js";
import { type Content, checksum, isCode } from "./content.js";
import { ESCAPE } from "./inline.js";

export const ORIGINS = ["translator", "reviewer", "repetition", "alignment", "import", "machine"] as const;
export type Origin = (typeof ORIGINS)[number];
export type State = "draft" | "confirmed";

/** One wording of a sentence, or of several that were translated as one. match/policy.ts decides every change to it. */
export interface Translation {
  /** The source unit's ID. Empty for an imported pair. */
  readonly id: string;
  /** A checksum of the unit's key. Empty where it has none, or that is not known. */
  readonly keyChecksum: string;
  /** For merged sentences, all of them joined. */
  readonly source: Content;
  /** A code that the source lacks is numbered past the source's, and has its own markup. */
  readonly target: Content;
  /** For merged sentences, each of them, the first included. */
  readonly parts?: readonly { readonly id: string; readonly proof: string }[] | undefined;
  /** The target is not a plain equivalent of the source, so it is never offered elsewhere. */
  readonly noequiv?: boolean | undefined;
  readonly preserve?: boolean | undefined;
  readonly origin: Origin;
  readonly state: State;
  /** Each context that it holds in, with when it was packaged for that context: milliseconds, or 0 if not known. */
  readonly contexts: Readonly<Record<string, number>>;
  /** Fingerprints of the wordings that it replaced, so that they do not come back unasked. */
  readonly replaced: readonly string[];
  /** Rival wordings that nobody has ruled on. */
  readonly suggestions?: readonly Content[] | undefined;
  /** What was wrong with a reviewer's edit of it. It stays a draft until someone confirms it again. */
  readonly problem?: string | undefined;
}

/** The contexts of a translation that has one. With a prototype, V8 would make a new class of object for each context. */
export function onlyIn(context: string, date: number): Translation["contexts"] {
  const contexts: Record<string, number> = Object.create(null);
  contexts[context] = date;
  return contexts;
}

/** When it was last packaged, in any context. */
export const packagedAt = ({ contexts }: Translation): number => Math.max(0, ...Object.values(contexts));

/** Begins the context of a sentence that opens its paragraph. */
export const OPENING = "^";

interface Neighbour {
  readonly kind: string;
  readonly type: string;
  readonly text: string;
  readonly canonical?: string;
  readonly crc?: string;
}

/**
 * The standard's context of each unit: a checksum of the sentence before it. Attributes and subflows stand apart
 * from the running text and have none, and markup alone is not a sentence.
 */
export function contextsOf<T extends Neighbour>(units: readonly T[], paragraphOf: (unit: T) => unknown): string[] {
  let previous = "";
  let paragraph: unknown = OPENING;
  return units.map((unit) => {
    const { kind, type, text, canonical, crc } = unit;
    if (kind !== "tu") return "";
    const context = paragraphOf(unit) === paragraph ? previous : OPENING + previous;
    if (type !== "markup") [previous, paragraph] = [(text === canonical && crc) || checksum(text), paragraphOf(unit)];
    return context;
  });
}

/** A copy with no ties to the document that it was read from, fit to be stored or kept in bulk. */
export const portable = (content: Content): Content =>
  content.map((piece) => {
    if (!isCode(piece)) return detached(piece);
    const { role, id, name, markup, text, kept } = piece;
    const code = { role, id, name: detached(name), markup: detached(markup), text: detached(text), kept };
    // No source says of an added line break what it is.
    return name === ESCAPE && piece.formatting ? { ...code, formatting: true } : code;
  });
