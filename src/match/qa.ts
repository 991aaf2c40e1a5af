import {
  type Code,
  type Content,
  codesOf,
  halvesFit,
  isClosing,
  isCode,
  isOptional,
  ownText,
  shapeOf,
  sideOf,
} from "../memory/index.js";

export interface Finding {
  readonly check: "codes" | "numbers" | "placeholders" | "untranslated" | "inconsistent" | "characters";
  readonly message: string;
}

const describeCode = (code: Code): string =>
  code.name === "entity" && code.text ? code.text : `<${isClosing(code) ? "/" : ""}${code.name || code.id}>`;

/** Why a target's codes would not give a whole document, if they would not. */
export function checkCodes(target: Content, source: Content): Finding | undefined {
  if (!target.some(isCode) && !source.some(isCode)) return undefined;
  const problem = (message: string): Finding => ({ check: "codes", message });
  const missing = new Map(codesOf(source).map((code) => [sideOf(code), code]));
  const open: Code[] = [];
  let crossed: Code | undefined;
  for (const code of codesOf(target)) {
    if (!missing.delete(sideOf(code))) return problem(`the code ${describeCode(code)} is repeated`);
    if (code.role === "open") open.push(code);
    if (code.role === "close" && open.pop()?.id !== code.id) crossed ??= code;
  }
  const lost = [...missing.values()].filter(
    (code) => !isOptional(code) && (code.role !== "close" || !missing.has(code.id)),
  );
  if (lost.length > 0) return problem(`the translation lost ${lost.map(describeCode).join(", ")}`);
  if (crossed) return problem(`${describeCode(crossed)} is out of order or crosses another code`);
  return halvesFit(target, source)
    ? undefined
    : problem("a code that continues in another sentence was moved across other codes");
}

const PLACEHOLDER =
  /%(?:\d+\$)?[-+0#]*\d*(?:\.\d+)?(?:ll?)?[sdifuxc@](?![a-z]{2})|%\(\w+\)[sd]|%\d(?![\d$])|\$?\{\{?[\w.]+(?:[:,][^{}]*)?\}\}?/g;
const OTHER_DIGITS = /[٠-٩۰-۹०-९０-９]/g;
const ZEROS = [0xff10, 0x966, 0x6f0, 0x660];

/** Digits only, so that 1,000.5 and 1.000,5 agree. */
export function numbersIn(text: string): string[] {
  const latin = text.replace(OTHER_DIGITS, (digit) => {
    const code = digit.charCodeAt(0);
    return String(code - (ZEROS.find((zero) => zero <= code) ?? 0));
  });
  if (!/\d/.test(latin)) return [];
  const numbers = latin.replace(PLACEHOLDER, " ").match(/\d+(?:[.,'’٫٬]\d+|[ \u00a0\u202f]\d{3}(?!\d))*/g) ?? [];
  return numbers.map((number) => number.replace(/\D/g, ""));
}

function missingFrom(wanted: readonly string[], found: readonly string[]): string[] {
  const rest = [...found];
  return wanted.filter((each) => rest.indexOf(each) < 0 || rest.splice(rest.indexOf(each), 1).length === 0);
}

/** Doubts about a translation that are worth a look but do not stop it. */
export function checkText(target: Content, source: Content): Finding[] {
  const findings: Finding[] = [];
  const [from, to] = [ownText(source), ownText(target)];
  // A translation may well add a digit where English spells the number out.
  const numbers = /\d/.test(from) ? missingFrom(numbersIn(from), numbersIn(to)) : [];
  if (numbers.length > 0) {
    findings.push({ check: "numbers", message: `a number of the source is missing or changed: ${numbers.join(", ")}` });
  }
  const placeholders = /[%{]/.test(from) ? missingFrom(from.match(PLACEHOLDER) ?? [], to.match(PLACEHOLDER) ?? []) : [];
  if (placeholders.length > 0)
    findings.push({ check: "placeholders", message: `the placeholder ${placeholders.join(", ")} is missing` });
  const unnumbered = (text: string): string =>
    (text.match(PLACEHOLDER) ?? []).filter((each) => /^%[^$(]*[a-z@]$/.test(each)).join();
  if (placeholders.length === 0 && from.includes("%") && unnumbered(from) !== unnumbered(to)) {
    findings.push({ check: "placeholders", message: "placeholders without a position are added or in another order" });
  }
  // A name is often the same in both languages.
  if (from === to && shapeOf(source) === shapeOf(target) && /\S\s+\p{Ll}|\S\s+\S+\s+\S|[.!?。]$/u.test(from)) {
    findings.push({ check: "untranslated", message: "the translation is a copy of the source" });
  }
  return findings;
}
