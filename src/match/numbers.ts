import { type Content, isCode, shapeOf } from "../memory/index.js";

/** Numbers as each language writes them. */

const DIGIT = "[0-9٠-٩۰-۹०-९０-９]";
const NUMBER = new RegExp(`${DIGIT}+(?:[.,'’٫٬]${DIGIT}+|[ \\u00a0\\u202f]${DIGIT}{3}(?!${DIGIT}))*`, "g");
const IS_DIGIT = new RegExp(DIGIT);
const ZEROS = [0xff10, 0x966, 0x6f0, 0x660, 0x30];

const zeroOf = (digit: string): number => ZEROS.find((zero) => zero <= digit.charCodeAt(0)) ?? 0;
const digitsOf = (number: string): string =>
  number.replace(/[^0-9]/g, (each) => (IS_DIGIT.test(each) ? String(each.charCodeAt(0) - zeroOf(each)) : ""));
const separatorsOf = (number: string): string[] => [...number].filter((each) => !IS_DIGIT.test(each));

/** Digits only, so that 1,000.5 and 1.000,5 agree. */
export const numbersOf = (text: string): string[] => (text.match(NUMBER) ?? []).map(digitsOf);

const SIGNED = new RegExp(`((?<![^\\s(])[-−–])?((?<![^\\s(−–-])[.,](?=${DIGIT}))?(${NUMBER.source})`, "g");

/** With sign and decimal point, in one notation. A separator before three digits is taken to group them. */
export function valuesOf(text: string): string[] {
  return Array.from(text.matchAll(SIGNED), ([, sign, point, number = ""]) => {
    const parts = number.split(/[.,'’٫٬ \u00a0\u202f]/).map(digitsOf);
    const value = parts.reduce(
      (sum, part, index) => sum + (part.length === 3 || parts[index + 1]?.length === 3 ? "" : ".") + part,
    );
    return `${sign ? "-" : ""}${point ? (value.length === 3 ? "0" : "0.") : ""}${value}`;
  });
}

const writtenIn = (content: Content): string[] =>
  content.flatMap((piece) => (isCode(piece) ? [] : (piece.match(NUMBER) ?? [])));

const replaceIn = (content: Content, replace: (number: string) => string): Content =>
  content.map((piece) => (isCode(piece) ? piece : piece.replace(NUMBER, replace)));

const isGrouping = (number: string, at: number): boolean =>
  number[at] !== "." && /^\d{3}(?!\d)/.test(number.slice(at + 1));

/** `now`, with the digits and separators that the translator chose for `before`. */
function writeLike(now: string, before: string, translated: string): string {
  const [from, to] = [separatorsOf(before), separatorsOf(translated)];
  return [...now]
    .map((character, index) => {
      if (/\d/.test(character)) return String.fromCharCode(zeroOf(translated) + Number(character));
      if (from.includes(character)) return to.at(from.lastIndexOf(character) - from.length) ?? "";
      // It shows nothing of how thousands are grouped, and a wrong guess would read as a decimal point.
      if (isGrouping(now, index)) return "";
      return to.includes(character) ? (from[to.indexOf(character)] ?? character) : character;
    })
    .join("");
}

/** Where `to` differs from `from` only in numbers, and the target has each of those as digits: the target with the new ones. */
export function withNumbersOf(to: Content, from: Content, target: Content): Content | undefined {
  const [before, now] = [writtenIn(from), writtenIn(to)];
  const blank = (content: Content): string => shapeOf(replaceIn(content, () => "0"));
  if (before.join("\0") === now.join("\0") || blank(from) !== blank(to)) return undefined;
  const changes = new Map<string, [before: string, now: string]>();
  for (const [index, number] of before.entries()) {
    const [digits, next = ""] = [digitsOf(number), now[index]];
    // Of two equal numbers only one changed, and the translation may have them in either order.
    if ((changes.get(digits)?.[1] ?? next) !== next) return undefined;
    changes.set(digits, [number, next]);
  }
  const present = new Set(writtenIn(target).map(digitsOf));
  if ([...changes].some(([digits, [old, next]]) => old !== next && !present.has(digits))) return undefined;
  return replaceIn(target, (number) => {
    const [old, next] = changes.get(digitsOf(number)) ?? [];
    return old === undefined || next === undefined || old === next ? number : writeLike(next, old, number);
  });
}
