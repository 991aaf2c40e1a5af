import type { FormatCase, FormatReport } from "./platform.js";

/** The format strings of java.util.Formatter. */

interface Specifier {
  readonly written: string;
  /** From 1. Zero for `%%` and `%n`, and NaN where it refers to no argument. */
  readonly argument: number;
  readonly needs: "anything" | "integer" | "decimal" | "character" | "date";
  readonly isValid: boolean;
  /** As in "50% off": valid perhaps, but far more likely a percent sign before a word. */
  readonly isProse: boolean;
}

const SPECIFIER = /%(?:(\d+\$)?([-#+ 0,(<]*)(\d+)?(\.\d+)?([tT])?([a-zA-Z%]))?/g;
const DATE_FIELDS = "HIklMSLNpzZsQBbhAaCYyjmdeRTrDFc";

/** Each conversion's argument, the flags that it allows, and whether it takes a precision. */
const CONVERSIONS: readonly (readonly [letters: string, Specifier["needs"], flags: string, precision: boolean])[] = [
  ["sSbBhH", "anything", "-<", true],
  ["cC", "character", "-<", false],
  ["d", "integer", "-+ 0,(<", false],
  ["oxX", "integer", "-#0<", false],
  ["eE", "decimal", "-#+ 0(<", true],
  ["f", "decimal", "-#+ 0,(<", true],
  ["gG", "decimal", "-+ 0,(<", true],
  ["aA", "decimal", "-#+ 0<", true],
  ["%", "anything", "-", false],
  ["n", "anything", "", false],
];

function specifiersIn(text: string): Specifier[] {
  let [ordinary, last] = [0, Number.NaN];
  return Array.from(text.matchAll(SPECIFIER), (match): Specifier => {
    const [written, index, flags = "", width, precision, date, letter = "?"] = match;
    const [, needs = "anything", allowed, takesPrecision] = date
      ? ([DATE_FIELDS, "date", DATE_FIELDS.includes(letter) ? "-<" : undefined, false] as const)
      : (CONVERSIONS.find(([letters]) => letters.includes(letter)) ?? []);
    const takesArgument = date !== undefined || !"%n".includes(letter);
    if (takesArgument && !flags.includes("<")) last = index ? Number.parseInt(index, 10) || Number.NaN : ++ordinary;
    const isValid =
      allowed !== undefined &&
      [...flags].every((flag, at) => allowed.includes(flag) && flags.indexOf(flag) === at) &&
      !(precision && !takesPrecision) &&
      !(width ? letter === "n" : /[-0]/.test(flags)) &&
      !(/\+.* | .*\+|-.*0|0.*-/.test(flags) || /\d{10}/.test(written) || index?.match(/^0+\$/)) &&
      !(takesArgument && Number.isNaN(last));
    const isProse = !index && flags.includes(" ") && !width && !precision;
    return { written, argument: takesArgument ? last : 0, needs, isValid, isProse };
  });
}

/** An address has percent signs of its own. */
const withoutAddresses = (text: string): string =>
  text.replace(/\w:\/\/\S+/g, (address) => address.replace(/%[0-9A-F]{2}/g, ""));

/** Nothing says whether a program formats a string, but one that it does has a placeholder and no stray sign. */
export function isFormatString(text: string): boolean {
  return (
    specifiersIn(withoutAddresses(text)).some(({ isValid, isProse }) => isValid && !isProse) &&
    specifiersIn(text).every(({ isValid }) => isValid)
  );
}

const PLAIN_PLACEHOLDER = /%\d+\$[-#+0,(]*\d*(?:\.\d+)?[a-zA-Z]|(?<![\d%])%(?:\.\d+)?[sdf](?![a-zA-Z])/g;

export function checkJavaFormat({ source, target, forms }: FormatCase): FormatReport {
  const formats = [source, ...forms].filter(isFormatString);
  if (formats.length === 0) {
    const added = target.match(PLAIN_PLACEHOLDER)?.find((each) => !source.includes(each));
    return { fault: added && `the placeholder ${added} is not in the source` };
  }
  const given = formats.flatMap(specifiersIn);
  const used = specifiersIn(target);
  for (const { written, argument, needs, isValid, isProse } of used) {
    const same = given.filter((each) => each.argument === argument);
    if (!isValid || (isProse && !same.some((each) => each.written === written)))
      return { fault: `"${written}" is not a valid placeholder. A percent sign is written %%` };
    if (argument === 0) continue;
    if (!same[0]) return { fault: `the placeholder ${written} asks for argument ${argument}, which the source lacks` };
    if (needs !== "anything" && !same.some((each) => each.needs === needs))
      return { fault: `the placeholder ${written} does not fit argument ${argument}, which is ${same[0].written}` };
  }
  const wanted = isFormatString(source) ? specifiersIn(source).filter(({ argument }) => argument > 0) : [];
  const missing = wanted.filter(({ argument }) => !used.some((each) => each.argument === argument));
  // A plural form may say its count in words.
  const counts = given.some(({ needs }) => needs === "integer") ? "integer" : wanted.length === 1 && "anything";
  const count = forms.length > 0 ? missing.find(({ needs }) => needs === counts)?.argument : undefined;
  // Without positions, "%d of %s" turned round would still format, with each value in the other's place.
  const swapped = used.find(
    ({ written, argument, needs }) =>
      !/[$<]/.test(written) &&
      given.every((each) => each.argument !== argument || each.needs !== needs) &&
      given.some((each) => each.argument !== argument && each.written === written),
  );
  if (swapped && swapped.argument > 0)
    return { fault: `the placeholder ${swapped.written} now gets another argument. Give it a position, as in %2$s` };
  return { missing: [...new Set(missing.flatMap(({ argument, written }) => (argument === count ? [] : written)))] };
}
