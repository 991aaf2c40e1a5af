import type { Escapes } from "../rules/index.js";
import { type Code, type Content, codesOf, isCode, numberCodes, ownText } from "./content.js";
import { ESCAPE, escapePiece } from "./inline.js";
import type { Translation } from "./translation.js";

/** Escapes that stand in a translation as text: a translator typed them, or they were stored before they were codes. */

function lex(content: Content, pattern: RegExp, escapes: Escapes, place: (code: Code) => Code): Content {
  if (!content.some((piece) => !isCode(piece) && /[<\\]/.test(piece))) return content;
  const pieces = content.flatMap((piece): Content => {
    if (isCode(piece)) return [piece];
    const out: (string | Code)[] = [];
    let at = 0;
    for (const { 0: token, index } of piece.matchAll(pattern)) {
      const code = escapePiece(token, piece, escapes);
      if (!code || !isCode(code)) continue;
      out.push(piece.slice(at, index), place(code));
      at = index + token.length;
    }
    return [...out, piece.slice(at)].filter((each) => each !== "");
  });
  return pieces.every((piece, index) => piece === content[index]) ? content : pieces;
}

/** Each becomes a code of the source that the target has not used, or else a new one, numbered from `firstId`. */
export function withTypedEscapes(target: Content, source: Content, escapes: Escapes, firstId: number): Content {
  const used = new Set(codesOf(target).map(({ id }) => id));
  let next = firstId;
  // A backslash before a letter that makes no escape, as in a path, shows that the others are meant as they stand too.
  const unescaped = /\\\p{L}/u.exec(ownText(target).replace(escapes.typed(""), ""))?.[0] ?? "";
  return lex(target, escapes.typed(ownText(source) + unescaped), escapes, (code) => {
    const own = codesOf(source).find(
      ({ id, name, markup }) => name === ESCAPE && markup === code.markup && !used.has(id),
    );
    if (own) used.add(own.id);
    return own ?? { ...code, id: next++ };
  });
}

/** A translation whose source has escapes as text, as today's rules read both sides. */
export function withEscapesAsCodes(translation: Translation, escapes: Escapes): Translation {
  const lexed = lex(translation.source, escapes.typed(ownText(translation.source)), escapes, (code) => code);
  if (lexed === translation.source || translation.source.some(isCode)) return translation;
  const source = numberCodes(lexed);
  return { ...translation, source, target: withTypedEscapes(translation.target, source, escapes, source.length + 1) };
}
