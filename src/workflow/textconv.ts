import { readFileSync } from "node:fs";
import { Document } from "../memory/index.js";
import { attempt, InputError } from "../xml/index.js";

/** What `git diff` shows for a file. It must not fail, so a malformed file is shown as it is. */
export function textconv(file: string): Buffer {
  const bytes = readFileSync(file);
  const text = attempt(() => new Document(bytes, file).plainText);
  return text instanceof InputError ? bytes : Buffer.from(text);
}
