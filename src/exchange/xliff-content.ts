import {
  type Code,
  type Content,
  checksum,
  codesOf,
  numberCodes,
  OWN_CODES,
  tidy,
  UNKNOWN_CODES,
} from "../memory/index.js";
import { withoutAddedSpace } from "./added-space.js";

/** Text and codes as an exchange file has them, before they are tied to a unit. */

export interface XliffCode {
  readonly side: "open" | "close" | "whole";
  readonly id: string;
  /** The ID of the opening code, where a closing one has an ID of its own. */
  readonly ref?: string | undefined;
  readonly name: string;
  readonly text: string;
}

export type XliffContent = readonly (string | XliffCode)[];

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
  const [opening, closing] = [new Map<string, Code | undefined>(), new Map<string | undefined, Code | undefined>()];
  let index = 0;
  for (const piece of source) {
    if (typeof piece === "string") continue;
    const code = codes[index++];
    (piece.side === "close" ? closing : opening).set(piece.id, code);
    if (piece.side === "close" && piece.ref !== undefined && !closing.has(piece.ref)) closing.set(piece.ref, code);
  }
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
          ? (closing.get(piece.id) ?? closing.get(piece.ref) ?? partnerOf(opening.get(piece.id)) ?? unknown(piece))
          : (opening.get(piece.id) ?? closing.get(piece.id) ?? unknown(piece));
      // Some tools write a placeholder as an empty pair.
      if (piece.side === "open" && code.role === "whole" && isEmptyPair(target, piece)) skipClose = piece.id;
      pieces.push(code);
    }
  }
  return withoutAddedSpace(pieces, content, preserve);
}

function isEmptyPair(content: XliffContent, open: XliffCode): boolean {
  const next = content[content.indexOf(open) + 1];
  return typeof next === "object" && next.side === "close" && next.id === open.id;
}
