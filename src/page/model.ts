import type { EnclosingString, Term } from "../match/index.js";
import type { Content, Limit, Origin } from "../memory/index.js";
import type { Formatting, Note } from "../rules/index.js";

/** What a review page holds, as JSON. */

export interface Language {
  readonly tag: string;
  readonly rtl: boolean;
}

export interface ReviewSummary {
  /** Tells this page's work from any other's in the browser's storage. */
  readonly id: string;
  readonly name: string;
  readonly commit: string;
  /** When the page was made, in milliseconds. */
  readonly date: number;
  readonly toolVersion: string;
  readonly language: Language;
  readonly isReadOnly: boolean;
  readonly documents: readonly DocumentSummary[];
}

export interface DocumentSummary {
  readonly path: string;
  readonly title: string;
  readonly sentences: number;
  /** Those that nobody has confirmed. */
  readonly open: number;
}

export interface PageDocument {
  readonly path: string;
  readonly id: string;
  readonly language: Language;
  /** The parts of its vocabulary that the checks need. */
  readonly vocabulary: {
    readonly formatting?: Formatting | undefined;
    readonly sequences?: readonly string[] | undefined;
    readonly platform?: string | undefined;
  };
  readonly banned: readonly Term[];
  readonly sentences: readonly Sentence[];
  readonly blocks: readonly Block[];
}

/** Added (1), removed (-1) or unchanged text. */
export type Change = readonly [kind: number, text: string];

/** How a code looks. */
export interface CodeLook {
  readonly look?: string | undefined;
  /** What to show for a code with no text of its own. */
  readonly label?: string | undefined;
  readonly picture?: Picture | undefined;
}

/** The numbers of the page's images. One that is missing or too large has none. */
export interface Picture {
  readonly name: string;
  readonly source?: number | undefined;
  readonly target?: number | undefined;
}

/** A unit, or several that were translated as one. */
export interface Sentence {
  readonly units: readonly { readonly id: string; readonly source: Content; readonly receipt: string }[];
  readonly element: string;
  readonly attribute?: string | undefined;
  /** `fixed` needs no translation but may have one, and `locked` may not. */
  readonly progress: "translated" | "review" | "untranslated" | "fixed" | "locked";
  readonly target?: Content | undefined;
  readonly origin?: Origin | undefined;
  /** Its target was made for the same words in another place. */
  readonly isReused?: true | undefined;
  readonly preserve?: boolean | undefined;
  readonly noequiv?: true | undefined;
  /** By the ID of the source's code. */
  readonly looks?: Readonly<Record<number, CodeLook>> | undefined;
  readonly suggestion?: Content | undefined;
  /** From the text that the suggestion translated to this one. */
  readonly changes?: readonly Change[] | undefined;
  readonly notes?: readonly Note[] | undefined;
  readonly terms?: readonly Term[] | undefined;
  readonly limits?: readonly Limit[] | undefined;
  readonly format?: EnclosingString | undefined;
  /** The checks have something to say of its target. */
  readonly isWarned?: true | undefined;
}

/** An element that is shown as a block, or a run of sentences, by their numbers. */
export type Block = Box | readonly number[];

export interface Box {
  readonly look?: string | undefined;
  readonly label?: string | undefined;
  /** A title's depth, or an item's number. */
  readonly level?: number | undefined;
  readonly picture?: Picture | undefined;
  readonly blocks: readonly Block[];
}

export const isBox = (block: Block): block is Box => "blocks" in block;

export const sentencesIn = (block: Block): number[] => (isBox(block) ? block.blocks.flatMap(sentencesIn) : [...block]);

export const isOpen = ({ progress }: Sentence): boolean => progress === "review" || progress === "untranslated";

export const isCounted = (sentence: Sentence): boolean => isOpen(sentence) || sentence.progress === "translated";
