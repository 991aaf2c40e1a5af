import { UNKNOWN_CODES } from "../match/index.js";
import { type Code, type Content, checksum, codesOf, isClosing, isCode, numberCodes, tidy } from "../memory/index.js";
import { isBlank, trimEnd, trimStart } from "../xml/index.js";

/** Text and codes as an exchange file has them, before they are tied to a unit. */

export interface XliffCode {
  readonly side: "open" | "close" | "whole";
  readonly id: string;
  /** The ID of the opening code, where a closing one has an ID of its own. */
  readonly ref?: string | undefined;
  readonly name: string;
  readonly text: string;
}

/** A target's own codes go out numbered from here. */
export const OWN_CODES = 100_000;

export type XliffContent = readonly (string | XliffCode)[];

const xliffCodesOf = (content: XliffContent): XliffCode[] => content.filter((piece) => typeof piece !== "string");

export function textWithoutCodes(content: XliffContent): string {
  let text = "";
  for (const piece of content) if (typeof piece === "string") text += piece;
  return text;
}

/** Words and code positions. White space and the tool's choice of code elements do not count. */
function withoutSpace(pieces: XliffContent | Content): string {
  let out = "";
  for (const piece of pieces) out += typeof piece === "string" ? piece : "\x01";
  return out.replace(/[ \t\r\n]+/g, "");
}

export function sameIgnoringSpace(a: XliffContent | Content, b: XliffContent | Content): boolean {
  const identical =
    a.length === b.length &&
    a.every((piece, i) => piece === b[i] || (typeof piece !== "string" && typeof b[i] !== "string"));
  return identical || withoutSpace(a) === withoutSpace(b);
}

export const checksumIgnoringSpace = (pieces: XliffContent | Content): string => checksum(withoutSpace(pieces));

/** For a source whose document is no longer there to say what the codes were. */
export function contentFrom(content: XliffContent, preserve: boolean): Content {
  const pieces = content.map((piece): string | Code =>
    typeof piece === "string" ? piece : { role: piece.side, id: 0, name: piece.name, markup: "", text: piece.text },
  );
  return numberCodes(tidy(pieces, preserve));
}

/**
 * Ties a target's codes to the unit's, by the IDs that they have in the file's source.
 * `content` is that source, code for code. A code that the source lacks has no markup, and in `text` the file's ID.
 */
export function bindById(target: XliffContent, source: XliffContent, content: Content, preserve: boolean): Content {
  const only = target[0];
  if (target.length === 1 && typeof only === "string" && !preserve) return tidy([only], false);
  const codes = codesOf(content);
  const known = new Map<string, Code | undefined>();
  xliffCodesOf(source).forEach(({ side, id, ref }, index) => {
    known.set(side === "close" ? `/${id}` : id, codes[index]);
    if (side === "close" && ref !== undefined && !known.has(`/${ref}`)) known.set(`/${ref}`, codes[index]);
  });
  const added = new Map<string, number>();
  const unknown = ({ side, id, name }: XliffCode): Code => {
    const own = Number(id) - OWN_CODES;
    if (!added.has(id))
      added.set(id, Number.isInteger(own) && own > 0 && own < OWN_CODES ? own : UNKNOWN_CODES + added.size);
    return { role: side, id: added.get(id) ?? 0, name, markup: "", text: id };
  };
  // Where sentences were merged, the halves of a span have become a pair.
  const partnerOf = (open: Code | undefined): Code | undefined =>
    open && codes.find((code) => code.role === "close" && code.id === open.id);
  const pieces: (string | Code)[] = [];
  let skipClose: string | undefined;
  for (const piece of target) {
    if (typeof piece === "string") pieces.push(piece);
    else if (piece.side === "close" && piece.id === skipClose) skipClose = undefined;
    else {
      const code =
        piece.side === "close"
          ? (known.get(`/${piece.id}`) ??
            known.get(`/${piece.ref}`) ??
            partnerOf(known.get(piece.id)) ??
            unknown(piece))
          : (known.get(piece.id) ?? known.get(`/${piece.id}`) ?? unknown(piece));
      // Some tools write a placeholder as an empty pair.
      if (piece.side === "open" && code.role === "whole" && isEmptyPair(target, piece)) skipClose = piece.id;
      pieces.push(code);
    }
  }
  const joined = tidy(pieces, true);
  return tidy(preserve ? trimAddedEdges(joined, content) : unindent(joined, content), preserve);
}

function isEmptyPair(content: XliffContent, open: XliffCode): boolean {
  const next = content[content.indexOf(open) + 1];
  return typeof next === "object" && next.side === "close" && next.id === open.id;
}

function trimAddedEdges(target: Content, source: Content): Content {
  const startsBlank = (piece: string | Code | undefined): boolean =>
    typeof piece === "string" && trimStart(piece) !== piece;
  const endsBlank = (piece: string | Code | undefined): boolean =>
    typeof piece === "string" && trimEnd(piece) !== piece;
  return target.map((piece, index) => {
    if (isCode(piece)) return piece;
    const text = index === 0 && !startsBlank(source[0]) ? piece.replace(/^\n[ \t\n]*/, "") : piece;
    const indent = text.lastIndexOf("\n");
    const added =
      index === target.length - 1 && !endsBlank(source.at(-1)) && indent >= 0 && isBlank(text.slice(indent));
    return added ? trimEnd(text) : text;
  });
}

/** We send no line breaks, so one beside a code is a pretty-printer's. It stays a space only between words. */
function unindent(target: Content, source: Content): Content {
  if (!target.some((piece) => !isCode(piece) && piece.includes("\n"))) return target;
  const positions = new Map(source.map((piece, index) => [piece, index]));
  const beside = (code: Code, step: number): string | Code | undefined => source[(positions.get(code) ?? 0) + step];
  const spaced = (code: Code, step: number): boolean => {
    const piece = beside(code, step);
    return typeof piece === "string" && (step > 0 ? piece.startsWith(" ") : piece.endsWith(" "));
  };
  const opens = (code: Code): boolean => code.role === "open" || code.role === "start";
  return target.map((piece, index) => {
    if (isCode(piece) || !piece.includes("\n")) return piece;
    const [before, after] = [target[index - 1], target[index + 1]].map((each) =>
      typeof each === "object" ? each : undefined,
    );
    if (isBlank(piece) && before && after && beside(before, 1) === after) return "";
    const body = trimEnd(trimStart(piece));
    const lead = piece.slice(0, piece.length - trimStart(piece).length);
    const tail = body ? piece.slice(trimEnd(piece).length) : "";
    const dropLead =
      before &&
      lead.includes("\n") &&
      ((opens(before) && !spaced(before, 1)) ||
        /^[.,)\]。、，]/.test(body) ||
        (/^[:;!?]/.test(body) && !spaced(before, 1)));
    const dropTail =
      after &&
      (tail || (body ? "" : lead)).includes("\n") &&
      ((isClosing(after) && !spaced(after, -1)) || /[([]$/.test(body));
    return (dropLead || (!body && dropTail) ? "" : lead) + body + (dropTail ? "" : tail);
  });
}
