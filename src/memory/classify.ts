import { type Content, codesOf, ownText } from "./content.js";

const TYPES = ["text", "alphanumeric", "numeric", "measurement", "punctuation", "markup", "notrans"] as const;

/** A type that starts with `x-` is another tool's own, and is not translated. */
export type UnitType = (typeof TYPES)[number] | `x-${string}`;

export const isUnitType = (type: string): type is UnitType =>
  TYPES.some((each) => each === type) || /^x-[^\s,"<>&]+$/.test(type);

export const UNIT_SYMBOLS =
  "[kcmµμn]?m[²³]?|in|ft|yd|mi|[kmµμ]?g|lbs?|oz|m?[lL]|[mµμn]?s|min|h|[kMGT]?Hz|[kKMGTP]i?B|B|[kKMG]b(?:ps|it/s)?|[kKMG]B/s|" +
  "[mk]?V|m?Ah?|[mkM]?Wh?|[kM]?Ω|°[CF]?|K|%|‰|px|pt|r?em|dpi|ppi|fps|rpm|dB|[hkM]?Pa|bar|psi|Nm?|km/h|m/s|mph";
const MEASUREMENT = new RegExp(`^[-+−±~<>≤≥]?\\s?[0-9][0-9.,\\s×x/–-]{0,40}(?:${UNIT_SYMBOLS})\\.?$`);
const ADDRESS = /^([a-z][a-z0-9+.-]*:\/\/[!-~]+|[\w.+-]+@[\w-]+(\.[\w-]+)+)$/;
// "104AGC" and "x86_64" are codes, but "2nd" and "64-bit" are words.
const isCodeWord = (word: string): boolean => /^[!-~]+$/.test(word) && /[0-9]/.test(word) && !/[a-z]{2}/.test(word);

/** The standard's `type`. Only `text` is sent for translation. */
export function classify(content: Content, translate: boolean, requested = false, isResource = false): UnitType {
  if (!translate) return "notrans";
  const text = ownText(content).trim();
  if (/[a-z]{2} [a-z]/.test(text)) return "text";
  if (text === "") return codesOf(content).some((code) => code.kept === "protected") ? "notrans" : "markup";
  // A resource such as "%1$s: %2$s" or "?" is there to be localised, though it has no word.
  if (isResource || (requested && /[\p{L}\p{N}]/u.test(text))) return "text";
  if (MEASUREMENT.test(text)) return "measurement";
  if (!/[a-zA-Z]/.test(text) && !/\p{L}/u.test(text)) return /\p{N}/u.test(text) ? "numeric" : "punctuation";
  return ADDRESS.test(text) || text.split(/\s+/).every(isCodeWord) ? "alphanumeric" : "text";
}
