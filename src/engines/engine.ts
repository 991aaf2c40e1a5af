import type { Term } from "../match/index.js";
import type { Content } from "../memory/index.js";

export interface Neighbour {
  /** Without its protected text. */
  readonly source: string;
  /** Only a translation that a person confirmed. */
  readonly translation?: string | undefined;
}

/** One text to translate, and what is known about it. */
export interface Segment {
  readonly source: Content;
  readonly preserve: boolean;
  readonly document: string;
  readonly element?: string | undefined;
  readonly key?: string | undefined;
  /** A program knows it by its key, so an equal text under another key may mean something else. */
  readonly isResource?: boolean | undefined;
  readonly notes: readonly string[];
  readonly previous?: Neighbour | undefined;
  readonly next?: Neighbour | undefined;
  /** An earlier or similar wording, with its translation. */
  readonly earlier?: { readonly source: Content; readonly target: Content } | undefined;
  readonly terms: readonly Term[];
  /** On the second try, what was wrong with the first reply. */
  readonly complaint?: string | undefined;
}

export type Reply = { readonly target: Content } | { readonly problem: string };

export interface EngineSettings {
  readonly sourceLanguage: string;
  readonly targetLanguage: string;
  readonly url?: string | undefined;
  readonly model?: string | undefined;
  readonly key?: string | undefined;
  readonly instructions?: string | undefined;
  /** For one request, in seconds. */
  readonly timeout?: number | undefined;
  /** All the terms that occur in the texts. */
  readonly terms: readonly Term[];
  readonly warn: (message: string) => void;
}

/** Making an engine sends nothing, and needs no key. */
export interface Engine {
  /** All that decides its replies, besides the segment and the languages. */
  readonly identity: string;
  /** Its replies cost nothing, so they need not be kept. */
  readonly free: boolean;
  /** It may translate equal texts differently, by their notes and keys. */
  readonly readsNotes: boolean;
  readonly concurrency: number;
  /** The characters of a text that it would be sent, without tags. */
  count(segment: Segment): number;
  /** Whether one request can hold these segments and one more. */
  fits(batch: readonly Segment[], next: Segment): boolean;
  /** Checks the settings and prepares, before the first request. */
  open(): Promise<void>;
  /** One reply for each segment, in order. Throws `Busy`, `Unusable`, or an `InputError` that ends the run. */
  translate(batch: readonly Segment[]): Promise<Reply[]>;
  close?(): Promise<void>;
}

/** A failure that may pass, so the request is worth making again. */
export class Busy extends Error {
  constructor(
    message: string,
    /** Whether the service may have done the work, and so charged for it. */
    readonly charged: boolean,
    /** How long the service asked us to wait, in milliseconds. */
    readonly wait?: number | undefined,
  ) {
    super(message);
  }
}

/** The reply as a whole is of no use. Its segments are tried again one by one. */
export class Unusable extends Error {}
