import type { MatchKind, Suggestion } from "../match/index.js";
import type { Content } from "../memory/index.js";
import type { Note } from "../rules/index.js";
import type { Wire } from "./wire.js";

export type XliffFormat = "xliff-1.2" | "xliff-2.1";

/** What a unit carries so that its return needs nothing but the XLIFF. All but `match` are checksums. */
export interface Receipt {
  readonly match: string;
  /** The source's outline: it shows whether the source was altered. */
  readonly source: string;
  /** The source's proof: it finds the sentence again. */
  readonly proof: string;
  /** The sentence before it. */
  readonly after: string;
  /** The target that went out, if one did. */
  readonly sent: string;
}

export const formatReceipt = ({ match, source, proof, after, sent }: Receipt): string =>
  `${match};${source};${proof};${after};${sent}`;

export function parseReceipt(text: string | undefined): Receipt | undefined {
  const [, match, source = "", proof = "", after = "", sent = ""] =
    /^([a-z-]+);(\w{8});(\w{8});(\w*);(\w*)$/.exec(text ?? "") ?? [];
  return match === undefined ? undefined : { match, source, proof, after, sent };
}

export interface OutgoingUnit {
  readonly id: string;
  /** The element, or `element/@attribute`. */
  readonly name: string;
  readonly kind: MatchKind;
  readonly source: Content;
  readonly target?: Content | undefined;
  readonly suggestion?: Suggestion | undefined;
  readonly preserve: boolean;
  readonly notes: readonly Note[];
  /** Neighbouring sentences that the file leaves out. */
  readonly previous?: string | undefined;
  readonly next?: string | undefined;
  readonly noequiv?: boolean | undefined;
  /** The IDs of the sentences that were translated as one with this one, in order. The first has the target. */
  readonly mergedIds?: readonly string[] | undefined;
  readonly receipt?: Receipt | undefined;
}

/** A `tm:te` with its subflows, or a `tm:ta` alone, which has no ID. */
export interface OutgoingGroup {
  readonly id: string | undefined;
  readonly units: readonly OutgoingUnit[];
}

export interface OutgoingFile {
  readonly path: string;
  readonly documentId: string;
  readonly skeleton?: string | undefined;
  readonly groups: readonly OutgoingGroup[];
}

export interface PackageFacts {
  readonly sourceLanguage: string;
  readonly targetLanguage: string;
  readonly commit: string;
  readonly date: Date;
  readonly toolVersion: string;
  /** Start each open target as a copy of the source. */
  readonly copySource?: boolean | undefined;
}

/** Writes a file piece by piece, so that a large package is never held whole. */
export interface XliffWriter {
  readonly head: string;
  file(file: OutgoingFile, number: number): string;
  readonly tail: string;
}

export interface ReturnedUnit {
  readonly id: string;
  readonly line: number;
  readonly source: Wire;
  /** Undefined when there is none, or it is empty. */
  readonly target: Wire | undefined;
  /** Some of its segments are translated and some are not. */
  readonly partial: boolean;
  /** `draft` is a translator's own word that it is unfinished. `unstated` is a target without any state. */
  readonly state: "new" | "review" | "draft" | "confirmed" | "unstated";
  readonly locked: boolean;
  readonly noequiv: boolean;
  readonly preserve: boolean;
  /** Shared by the units of one group that was translated as a whole. */
  readonly mergedGroup: object | undefined;
  readonly receipt: Receipt | undefined;
}

export interface ReturnedFile {
  readonly path: string;
  readonly line: number;
  readonly documentId: string | undefined;
  readonly commit: string | undefined;
  /** When the package was made, in milliseconds, or 0 if the file does not say. */
  readonly stamp: number;
  readonly sourceLanguage: string | undefined;
  readonly targetLanguage: string | undefined;
  readonly units: readonly ReturnedUnit[];
}
