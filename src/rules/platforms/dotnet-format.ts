import type { FormatCase, FormatReport } from "./platform.js";

/** The composite format strings of .NET's String.Format. */

interface FormatItem {
  readonly written: string;
  /** From 0. Undefined for a brace that is neither doubled nor part of an item. */
  readonly argument: number | undefined;
  readonly format: string;
}

const ITEM = /\{\{|\}\}|\{(\d{1,6}) *(?:, *-?\d{1,6} *)?(?::([^{}]*))?\}|\{[^{}]{0,20}\}|[{}]/g;

function itemsIn(text: string): FormatItem[] {
  return [...text.matchAll(ITEM)]
    .filter(([written]) => written !== "{{" && written !== "}}")
    .map(([written, index, format = ""]) => ({ written, argument: index ? Number(index) : undefined, format }));
}

/** A format of one letter throws unless the argument's type knows it, and only the source hints at that type. */
function fitsType({ format }: FormatItem, given: readonly FormatItem[]): boolean {
  const letterOf = (text: string): string | undefined => /^([A-Za-z])\d*$/.exec(text)?.[1];
  const [letter, known] = [letterOf(format), given.map((each) => letterOf(each.format) ?? "")];
  if (!letter || known.includes(letter)) return true;
  if (given.some((each) => /^[DX]\d|^X/i.test(each.format))) return /[CDEFGNPX]/i.test(letter);
  if (given.some((each) => /^[CENP]$|^[A-Z]\d+$|^[0#][0#.,]*$/i.test(each.format))) return /[CEFGNP]/i.test(letter);
  return /[CDEFGNPRX]/i.test(letter) || /^[mMoOstTuUyY]$/.test(format);
}

export function checkDotnetFormat({ source, target }: FormatCase): FormatReport {
  const [given, used] = [itemsIn(source), itemsIn(target)];
  const isFormatString = given.length > 0 && given.every(({ argument }) => argument !== undefined);
  for (const item of used) {
    const { written, argument } = item;
    const same = given.filter((each) => each.argument === argument);
    if (argument === undefined) {
      if (isFormatString) return { fault: `"${written}" is not a valid placeholder. A brace is written twice` };
    } else if (same.length === 0) return { fault: `the placeholder ${written} is not in the source` };
    else if (isFormatString && !fitsType(item, same))
      return { fault: `the format of ${written} does not fit its argument, which is ${same[0]?.written}` };
  }
  if (!isFormatString) return {};
  const missing = given.filter(({ argument }) => !used.some((each) => each.argument === argument));
  return { missing: [...new Set(missing.map(({ written }) => written))] };
}
