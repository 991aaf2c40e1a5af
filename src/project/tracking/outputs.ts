import { join } from "node:path";
import type { Repository } from "../../git/index.js";
import { type Annotated, Document, encodeMemory, unwrap } from "../../memory/index.js";
import { asBuffer, encode, InputError } from "../../xml/index.js";
import type { Config } from "../config.js";
import { readRegularFile, removeFile, writeWhole } from "../files.js";
import { decodedText, type FileWrite, place, settingsFor, touchesSources } from "../storage.js";

/** The files that hold a document with its new memory. */
export function outputsOf(path: string, source: Document, annotated: Annotated, settings: Config): FileWrite[] {
  const config = settingsFor(annotated.layout.tree, settings);
  const memory = encodeMemory(annotated, source.encoding);
  const stripsBack = (): boolean =>
    unwrap(decodedText(memory)) === source.plainText || new Document(memory, path).plainText === source.plainText;
  // The last guard before an author's commit is rewritten.
  if (touchesSources(config) && !memory.equals(source.bytes) && !stripsBack()) {
    const remedy = 'This is a fault in xmltm-git: please report it. List the file under "exclude" meanwhile.';
    throw new InputError("annotating this file would change its text, so it was left alone", remedy, { file: path });
  }
  return place(path, memory, () => plainBytes(source), config);
}

/** The author's file, byte for byte. */
export const plainBytes = (source: Document): Buffer =>
  source.isAnnotated ? encode(source.plainText, source.encoding) : asBuffer(source.bytes);

export const sameBytes = (a: Buffer | undefined, b: Buffer | undefined): boolean => (a && b ? a.equals(b) : a === b);

/** Gives false when the working file was already so. */
export function writeWorkingFile({ root, gitDirectory }: Repository, { path, bytes }: FileWrite): boolean {
  if (sameBytes(readRegularFile(join(root, path)), bytes)) return false;
  if (bytes) writeWhole(join(root, path), bytes, gitDirectory);
  else removeFile(root, path);
  return true;
}
