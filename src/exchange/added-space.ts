import { type Code, type Content, isClosing, isCode, tidy } from "../memory/index.js";
import { isBlank, trimEnd, trimStart } from "../xml/index.js";

/** A target without the white space that a tool's pretty-printer has added. Its codes are the source's own objects. */
export function withoutAddedSpace(target: Content, source: Content, preserve: boolean): Content {
  if (preserve) return tidy(trimAddedEdges(tidy(target, true), source), true);
  const isIndented = target.some((piece) => !isCode(piece) && piece.includes("\n"));
  return tidy(isIndented ? unindent(tidy(target, true), source) : target, false);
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
