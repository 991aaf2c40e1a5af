const PLAIN = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ACCENTED = "áƀçðéƒĝĥíĵķļɱñóþǫŕšţúṽŵẋýžÁƁÇÐÉƑĜĤÍĴĶĻṀÑÓÞǪŔŠŢÚṼŴẊÝŽ";
// C's, Python's and Java's, then .NET's and named ones. %SystemRoot% is a word.
const PLACEHOLDER =
  /%%|%(?![A-Za-z_]{4,}%)(?:\d+\$ ?|\(\w+\))?[-+0#,(<]*\d*(?:\.\d+)?(?:ll?(?=[diux])|[tT](?=[a-zA-Z]))?[sdiufxXeEgGaAbBhHcCoSnYyMmIkLlNpzZQjRTrDF@]|% \d*(?:\.\d+)?[df]\b|\$?\{\{?(?:[^{}\s]*|\d+ *(?:[:,][^{}]*)?)\}\}?/g;
const LETTER_OR_PLACEHOLDER = new RegExp(`${PLACEHOLDER.source}|[A-Za-z]`, "g");

/** What a program fills in, such as `%1$s` and `{0}`, which no translation may change. */
export const findPlaceholders = (text: string): { start: number; end: number }[] =>
  Array.from(text.matchAll(PLACEHOLDER), (match) => ({ start: match.index, end: match.index + match[0].length }));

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
