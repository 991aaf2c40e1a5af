import { resolve } from "node:path";
import { fillXliff } from "../exchange/index.js";
import { pseudoTranslate } from "../match/index.js";
import { type Context, cwdOf, decodedText, readInput, sealed, writeWhole, xliffOutputFile } from "../project/index.js";
import { decode, encodeDeclared } from "../xml/index.js";

export interface PseudoOptions extends Context {
  readonly file: string;
  readonly out: string;
}

/** Stands in for a translator, to try the loop and a layout with longer text. */
export function pseudo({ file, out, ...context }: PseudoOptions): { translated: number; confirmed: number } {
  const { text, encoding } = decode(readInput(resolve(cwdOf(context), file), file), file);
  const { text: filled, ...counts } = fillXliff(text, file, pseudoTranslate);
  const isSame = (bytes: Buffer): boolean => decodedText(bytes) === filled;
  writeWhole(
    xliffOutputFile(cwdOf(context), out, "pseudo", isSame),
    encodeDeclared(sealed(filled, "pseudo"), encoding),
  );
  return counts;
}
