import type { MatchKind, Suggestion, Term } from "../match/index.js";
import { type Content, ORIGINS, type Origin, type State } from "../memory/index.js";
import type { Note } from "../rules/index.js";
import type { XliffContent } from "./xliff-content.js";

export type XliffFormat = "xliff-1.2" | "xliff-2.1";

/** What a unit carries so that its return needs nothing but the XLIFF. All but `match` and `origin` are checksums. */
export interface Receipt {
  /** The kind of match, or once `translate` has filled it, `drafted` or `drafted-repetition`. */
  readonly match: string;
  /** The source, ignoring space: it shows whether the source was altered. */
  readonly source: string;
  /** The source's proof: it finds the sentence again. */
  readonly proof: string;
  readonly context: string;
  /** The fingerprint of the target that went out, if one did. */
  readonly sent: string;
  /** Undefined in a package of format 1. */
  readonly key: string | undefined;
  /** Of the target that went out. */
  readonly origin: Origin | undefined;
  /** The target went out as a copy of the source. */
  readonly isCopy?: boolean | undefined;
  /** The fingerprints of what a reviewer saved from the same page before, oldest first. */
  readonly withdrawn?: readonly string[] | undefined;
}

export function formatReceipt(receipt: Receipt, isCopy: boolean | undefined = receipt.isCopy): string {
  const { match, source, proof, context, sent, key, origin, withdrawn } = receipt;
  const text = `${match};${source};${proof};${context};${sent};${key ?? ""};${isCopy ? "source" : (origin ?? "")}`;
  return withdrawn?.length ? `${text};${withdrawn.join()}` : text;
}

const RECEIPT = /^[a-z-]+;\w{8};\w{8};[\w^=~]*;\w*(?:;\w*;\w*(?:;[\w,]+)?)?$/;

export function parseReceipt(text: string | undefined): Receipt | undefined {
  if (text === undefined || !RECEIPT.test(text)) return undefined;
  const [match = "", source = "", proof = "", context = "", sent = "", key, from, withdrawn] = text.split(";");
  const origin = from ? ORIGINS.find((each) => each === from) : undefined;
  return {
    match,
    source,
    proof,
    context,
    sent,
    key,
    origin,
    isCopy: from === "source",
    withdrawn: withdrawn?.split(","),
  };
}

/** What a translator is told of a code, besides its name. */
export interface CodeLabel {
  /** Its link, key or file. */
  readonly refersTo: string;
  /** The IDs of the units inside it. */
  readonly subflows: readonly string[];
}

export interface OmittedSentence {
  readonly text: string;
  /** This and the translation have no protected text, so that an engine may see them. */
  readonly unprotected: string;
  readonly translation: string | undefined;
}

export interface OutgoingUnit {
  readonly id: string;
  /** The element, or `element/@attribute`. */
  readonly name: string;
  /** What names its place. */
  readonly key?: string | undefined;
  /** Its key is what a program knows it by. */
  readonly isResource?: boolean | undefined;
  readonly kind: MatchKind;
  readonly source: Content;
  /** By the ID of the source's code. */
  readonly labels?: ReadonlyMap<number, CodeLabel> | undefined;
  readonly target?: Content | undefined;
  /** Of the target. */
  readonly origin?: Origin | undefined;
  readonly state?: State | undefined;
  readonly suggestion?: Suggestion | undefined;
  readonly preserve: boolean;
  readonly notes: readonly Note[];
  /** Neighbouring sentences that the file leaves out. */
  readonly previous?: OmittedSentence | undefined;
  readonly next?: OmittedSentence | undefined;
  readonly terms?: readonly Term[] | undefined;
  readonly noequiv?: boolean | undefined;
  /** The IDs of the sentences that were translated as one with this one, in order. The first has the target. */
  readonly mergedIds?: readonly string[] | undefined;
  readonly receipt?: Receipt | undefined;
  /** A reviewer's. */
  readonly comment?: string | undefined;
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
  /** The file is a reviewer's return, and each unit's `state` is their word. XLIFF 1.2 only. */
  readonly isReview?: boolean | undefined;
}

/** Writes a file piece by piece, so that a large package is never held whole. */
export interface XliffWriter {
  readonly head: string;
  /** One `<file>`, in parts. */
  file(file: OutgoingFile, number: number): Iterable<string>;
  readonly tail: string;
}

export interface ToolStatus {
  /** Undefined where the tool gave no state, or left the one that we sent. */
  readonly state: State | undefined;
  /** The tool says that a machine wrote the target. */
  readonly isMachine: boolean;
}

export interface ReturnedUnit {
  readonly id: string;
  readonly line: number;
  readonly source: XliffContent;
  /** Undefined when there is none. Empty when it has no content. */
  readonly target: XliffContent | undefined;
  /** Some of its segments are translated and some are not. */
  readonly lacksSegment: boolean;
  readonly status: ToolStatus;
  /** The target began as a copy of the source, so being one says nothing. */
  readonly startedAsSource: boolean;
  readonly locked: boolean;
  readonly noequiv: boolean;
  readonly preserve: boolean;
  /** Shared by the units of one group that was translated as a whole. */
  readonly mergedGroup: object | undefined;
  readonly receipt: Receipt | undefined;
  /** A reviewer's. */
  readonly comment?: string | undefined;
}

export interface ReturnedFile {
  readonly path: string;
  readonly line: number;
  readonly documentId: string | undefined;
  readonly commit: string | undefined;
  /** When the package was made, in milliseconds, or 0 if the file does not say. */
  readonly packagedAt: number;
  /** It comes from a reviewer, not a translator. */
  readonly isReview: boolean;
  readonly sourceLanguage: string | undefined;
  readonly targetLanguage: string | undefined;
  readonly units: readonly ReturnedUnit[];
}
