import { type Content, ownText, shapeOf } from "../memory/index.js";
import { numbersOf, valuesOf } from "./numbers.js";

export interface Finding {
  readonly check:
    | "codes"
    | "numbers"
    | "placeholders"
    | "terms"
    | "untranslated"
    | "inconsistent"
    | "characters"
    | "segments"
    | "size"
    | "empty"
    | "untranslatable"
    | "correction"
    | "replaced"
    | "conflict";
  readonly message: string;
}

// Narrower than what pseudo.ts shields, since each match can raise a warning: the %e of "100%efficient" must not.
const PLACEHOLDER =
  /%\d+\$[-+0#,(]*\d*(?:\.\d+)?[tT]?[a-zA-Z@]|%[-+0#,]*\d*(?:\.\d+)?(?:ll?)?[sdifuxc@](?![a-z]{2})|%\(\w+\)[sd]|%\d(?![\d$])|\$?\{\{?[\w.]+(?:[:,][^{}]*)?\}\}?/g;

/** The digits of each number that is no part of a placeholder. */
export const numbersIn = (text: string): string[] => numbersOf(withoutPlaceholders(text));

const withoutPlaceholders = (text: string): string => (/[%{]/.test(text) ? text.replace(PLACEHOLDER, " ") : text);

function missingFrom(wanted: readonly string[], found: readonly string[]): string[] {
  const rest = [...found];
  return wanted.filter((each) => rest.indexOf(each) < 0 || rest.splice(rest.indexOf(each), 1).length === 0);
}

/** Doubts about a translation that are worth a look but do not stop it. `missing` are placeholders, where their syntax is known. */
export function checkText(target: Content, source: Content, missing?: readonly string[]): Finding[] {
  const findings: Finding[] = [];
  const [from, to] = [ownText(source), ownText(target)];
  // A translation may well add a digit where English spells the number out.
  const numbers = /\d/.test(from)
    ? missingFrom(valuesOf(withoutPlaceholders(from)), valuesOf(withoutPlaceholders(to)))
    : [];
  if (numbers.length > 0) {
    findings.push({ check: "numbers", message: `a number of the source is missing or changed: ${numbers.join(", ")}` });
  }
  const placeholders =
    missing ?? (/[%{]/.test(from) ? missingFrom(from.match(PLACEHOLDER) ?? [], to.match(PLACEHOLDER) ?? []) : []);
  if (placeholders.length > 0)
    findings.push({ check: "placeholders", message: `the placeholder ${placeholders.join(", ")} is missing` });
  const unnumbered = (text: string): string =>
    (text.match(PLACEHOLDER) ?? []).filter((each) => /^%[^$(]*[a-z@]$/.test(each)).join();
  if (!missing && placeholders.length === 0 && from.includes("%") && unnumbered(from) !== unnumbered(to)) {
    findings.push({ check: "placeholders", message: "placeholders without a position are added or in another order" });
  }
  // A name is often the same in both languages.
  if (from === to && shapeOf(source) === shapeOf(target) && /\S\s+\p{Ll}|\S\s+\S+\s+\S|[.!?。]$/u.test(from)) {
    findings.push({ check: "untranslated", message: "the translation is a copy of the source" });
  }
  return findings;
}
