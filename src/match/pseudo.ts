const PLAIN = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ACCENTED = "áƀçðéƒĝĥíĵķļɱñóþǫŕšţúṽŵẋýžÁƁÇÐÉƑĜĤÍĴĶĻṀÑÓÞǪŔŠŢÚṼŴẊÝŽ";
const LETTER_OR_PLACEHOLDER =
  /%(?:\d+\$|\(\w+\))?[-+0#]*\d*(?:\.\d+)?(?:ll?)?[sdifuxc@](?![a-z]{2})|\$?\{[^{}\s]*\}|[A-Za-z]/g;

/** Accents every letter and makes the text about a third longer. Codes, numbers and placeholders stay. */
export function pseudoTranslate<Code>(pieces: readonly (string | Code)[]): (string | Code)[] {
  let length = 0;
  const accented = pieces.map((piece) => {
    if (typeof piece !== "string") return piece;
    length += piece.length;
    return piece.replace(LETTER_OR_PLACEHOLDER, (match) =>
      match.length === 1 ? ACCENTED.charAt(PLAIN.indexOf(match)) : match,
    );
  });
  return ["⟦", ...accented, `${"·".repeat(Math.ceil(length / 3))}⟧`];
}
