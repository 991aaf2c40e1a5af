import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../xml/index.js";
import { readIfExists, realPath } from "./files.js";
import { MANIFEST } from "./package-folder.js";
import { decodedText } from "./storage.js";

/** An `--out` that names one file. A command replaces its own earlier output there, and nothing else. */

const digest = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

/** Where to write `out`. `kind` names the output, as in "a report", and `isOurs` recognises an earlier one. */
export function outputFile(cwd: string, out: string, kind: string, isOurs: (bytes: Buffer) => boolean): string {
  const file = realPath(resolve(cwd, out));
  const found = statSync(file, { throwIfNoEntry: false });
  if (found && !found.isFile()) throw new InputError("this is not a file", "Give --out a file's name.", { file: out });
  const bytes = readIfExists(file);
  if (!bytes?.length || isOurs(bytes)) return file;
  throw new InputError(
    `this file exists and is not ${kind}, so it was left alone`,
    "Choose another --out, or delete the file if you do not need it.",
    { file: out },
  );
}

const SEAL = /<!-- xmltm-git ([a-z]+) ([0-9a-f]{16}) -->\r?\n?$/;
const sealOf = (text: string): string => digest(text.replaceAll("\r\n", "\n")).slice(0, 16);

/** Ends XML with a comment by which `command` can later tell that nobody has edited its output. */
export function sealed(xml: string, command: string): string {
  const text = xml.replace(SEAL, "");
  return `${text}<!-- xmltm-git ${command} ${sealOf(text)} -->\n`;
}

function isSealedBy(bytes: Buffer, command: string): boolean {
  const text = decodedText(bytes);
  const seal = SEAL.exec(text);
  return seal?.[1] === command && seal[2] === sealOf(text.slice(0, seal.index));
}

/** Whether the manifest of a package above this file shows that it is as `package` wrote it. */
function isUntouchedPackage(file: string, bytes: Buffer): boolean {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    if (readIfExists(join(folder, MANIFEST))?.includes(digest(bytes))) return true;
    if (folder === dirname(folder)) return false;
  }
}

/**
 * Where a command that fills XLIFF may write `out`: over what it `sealed` before, or over a package that nobody has
 * worked in. Anything else may be a translator's return.
 */
export function xliffOutputFile(
  cwd: string,
  out: string,
  command: string,
  isOurs?: (bytes: Buffer) => boolean,
): string {
  return outputFile(
    cwd,
    out,
    `the unedited output of ${command}`,
    (bytes) => isSealedBy(bytes, command) || isOurs?.(bytes) || isUntouchedPackage(resolve(cwd, out), bytes),
  );
}
