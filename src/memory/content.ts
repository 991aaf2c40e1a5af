import { crc32 } from "node:zlib";
import { collapse, escapeText, normaliseSpace, type Range, trimEnd, trimStart } from "../xml/index.js";

/**
 * `open` and `close` are a pair and share an ID. `start` and `end` are halves of an element that spans several
 * units. `whole` stands alone: an empty or protected element, a subflow, an entity, a comment.
 */
export type CodeRole = "open" | "close" | "start" | "end" | "whole";

export interface Code {
  readonly role: CodeRole;
  /** From 1, in the order of the source unit. */
  readonly id: number;
  readonly name: string;
  /** Canonical, well-formed XML. Empty when the code came from a format that does not carry it. */
  readonly markup: string;
  /** What a reader of the sentence sees here: protected text or an entity's name. */
  readonly text: string;
  /** Why an element with content is one code. */
  readonly kept?: "protected" | "nested" | undefined;
  /** Whether other units hang on this code, so that a target cannot do without it. */
  readonly anchor?: boolean | undefined;
  /** It only changes how text looks, so a target may do without it. */
  readonly formatting?: boolean | undefined;
  /** No reader of the sentence sees it, as with an index term. */
  readonly aside?: boolean | undefined;
  /** Where the original bytes are in the document being processed. */
  readonly origin?: Range | undefined;
}

/** A class for the same reason as the parser's nodes. */
class NumberedCode implements Code {
  readonly name: string;
  readonly markup: string;
  readonly text: string;
  readonly kept: Code["kept"];
  readonly formatting: boolean | undefined;
  readonly aside: boolean | undefined;
  readonly origin: Range | undefined;

  constructor(
    code: Code,
    readonly role: CodeRole,
    readonly id: number,
    readonly anchor: boolean | undefined = code.anchor,
  ) {
    this.name = code.name;
    this.markup = code.markup;
    this.text = code.text;
    this.kept = code.kept;
    this.formatting = code.formatting;
    this.aside = code.aside;
    this.origin = code.origin;
  }
}

/** The one model of a unit: text and inline codes. */
export type Content = readonly (string | Code)[];

export const isCode = (piece: string | Code): piece is Code => typeof piece !== "string";
export const codesOf = (content: Content): Code[] => content.filter(isCode);
export const isClosing = (code: Code): boolean => code.role === "close" || code.role === "end";
export const isHalf = (code: Code): boolean => code.role === "start" || code.role === "end";

const CHARACTER_ENTITY =
  /^&(nbsp|(en|em|thin)sp|shy|[lrsb][sdb]quo|[lr]s?aquo|[mn]dash|hellip|szlig|[A-Za-z]{1,2}(acute|grave|uml|circ|tilde|cedil|ring|slash|lig));$/;

/** A translation may drop formatting, and an entity for a letter, a space or punctuation. */
export const isOptional = (code: Code): boolean =>
  code.formatting === true || (code.name === "entity" && CHARACTER_ENTITY.test(code.text));

/** Whether the two have the same codes in the same order, as nearly every translation and its source do. */
export function sameCodes(a: Content, b: Content): boolean {
  const theirs = codesOf(b);
  const isSame = ({ role, id, markup }: Code, other: Code | undefined): boolean =>
    role === other?.role && id === other.id && markup === other.markup;
  const ours = codesOf(a);
  return ours.length === theirs.length && ours.every((code, index) => isSame(code, theirs[index]));
}

/** Tells the two sides of a pair apart. */
export const sideOf = (code: Code): number => (code.role === "close" ? -code.id : code.id);

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** CRC-32, as eight hexadecimal digits. `toString(16)` on a number this large takes longer than the CRC. */
export function checksum(text: string): string {
  const crc = crc32(text);
  return `${HEX[crc >>> 24]}${HEX[(crc >>> 16) & 255]}${HEX[(crc >>> 8) & 255]}${HEX[crc & 255]}`;
}

/** Joins neighbouring strings and, unless preserved, collapses and trims white space. */
export function tidy(pieces: Content, preserve: boolean): Content {
  const only = pieces.length === 1 ? pieces[0] : undefined;
  if (typeof only === "string") {
    const text = preserve ? only : normaliseSpace(only);
    return text === "" ? [] : pieces.with(0, text);
  }
  const out: (string | Code)[] = [];
  let text = "";
  for (let index = 0; index <= pieces.length; index++) {
    const piece = pieces[index];
    if (typeof piece === "string") {
      text += piece;
      continue;
    }
    if (text !== "" && !preserve) text = collapse(out.length === 0 ? trimStart(text) : text);
    if (piece === undefined && !preserve) text = trimEnd(text);
    if (text !== "") out.push(text);
    if (piece) out.push(piece);
    text = "";
  }
  // An array that was pushed to has room for 17.
  return out.slice();
}

/** Whether it has white space that only preserving keeps, as a string may that its translator put in quotes. */
export const needsPreserving = (content: Content): boolean =>
  content.some((piece) => !isCode(piece) && piece !== collapse(piece));

/** Numbers the codes in order, pairs those that open and close here, and marks the rest as halves. */
export function numberCodes(pieces: Content): Content {
  const out = pieces.slice();
  const open: number[] = [];
  let count = 0;
  pieces.forEach((piece, index) => {
    if (!isCode(piece)) return;
    const at = isClosing(piece) ? open.pop() : undefined;
    const opener = at === undefined ? undefined : out[at];
    if (at !== undefined && opener && isCode(opener)) {
      const anchor = opener.anchor || isHalf(piece);
      out[at] = new NumberedCode(opener, "open", opener.id, anchor);
      out[index] = new NumberedCode(piece, "close", opener.id, anchor);
    } else if (piece.role === "whole") out[index] = new NumberedCode(piece, "whole", ++count);
    else if (isClosing(piece)) out[index] = new NumberedCode(piece, "end", ++count);
    else {
      out[index] = new NumberedCode(piece, "start", ++count);
      open.push(index);
    }
  });
  return out;
}

/** Several sentences as one. */
export function joinContents(parts: readonly Content[], gap = " "): Content {
  const first = parts[0];
  if (first && parts.length === 1) return first;
  return numberCodes(
    tidy(
      parts.flatMap((part, index) => (index === 0 ? part : [gap, ...part])),
      false,
    ),
  );
}

function spell(content: Content, code: (code: Code) => string): string {
  let out = "";
  for (const piece of content) out += isCode(piece) ? code(piece) : piece;
  return out;
}

/** The canonical form. Two units are the same text exactly when these are equal. */
export function canonicalOf(content: Content): string {
  let out = "";
  for (const piece of content) out += isCode(piece) ? piece.markup : escapeText(piece);
  return out;
}

export function plainText(content: Content, preserve = false): string {
  const text = spell(content, (code) => code.text);
  return preserve || (content.length === 1 && text === content[0]) ? text : normaliseSpace(text);
}

/** Only the words that a translator works on, with `gap` for each code that stands alone. */
export const ownText = (content: Content, gap = " "): string =>
  spell(content, (code) => (code.role === "whole" ? gap : ""));

// Control characters cannot occur in XML, so they are safe as markers.
const MARKERS: Readonly<Record<CodeRole, string>> = {
  open: "\x01",
  close: "\x02",
  start: "\x03",
  end: "\x04",
  whole: "\x05",
};

/** The text and where its codes stand. A translation fits every unit of the same shape. */
export const shapeOf = (content: Content): string => spell(content, (code) => MARKERS[code.role]);

/** The shape and the protected text: all that a reader sees. Equal proofs differ in markup at most. */
export const proofOf = (content: Content): string =>
  spell(content, (code) => (code.text ? `${MARKERS[code.role]}${code.text}\x06` : MARKERS[code.role]));

/** The shape with code IDs, which tells one target from another. */
export const wordingOf = (content: Content): string => spell(content, (code) => `${MARKERS[code.role]}${code.id}\x06`);

/** The reverse of `wordingOf`, for a target that has the codes of `source`. */
export function fromWording(wording: string, source: Content): Content {
  const codes = new Map(codesOf(source).map((code) => [`${MARKERS[code.role]}${code.id}`, code]));
  return wording.split(CODE_IN_WORDING).flatMap((part, index) => (index % 2 ? (codes.get(part) ?? []) : part || []));
}

const CODE_IN_WORDING = new RegExp(`([${Object.values(MARKERS).join("")}]\\d+)\x06`);
