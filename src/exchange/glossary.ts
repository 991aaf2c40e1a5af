import { asBuffer } from "../xml/index.js";
import type { GlossaryEntry } from "./glossary-entries.js";
import { readTbx } from "./tbx.js";

export { type GlossaryEntry, languagesFor, languagesIn, termsOf } from "./glossary-entries.js";

/** TBX or CSV, whatever the file is called. `languages` has the source language first. */
export async function readGlossary(
  bytes: Uint8Array,
  file: string,
  languages: readonly string[],
): Promise<{ entries: GlossaryEntry[]; warnings: string[] }> {
  const isXml = /^[\0\s\xef\xbb\xbf\xfe\xff]*</.test(asBuffer(bytes).toString("latin1", 0, 256));
  if (isXml) return { entries: readTbx(bytes, file), warnings: [] };
  return (await import("./glossary-csv.js")).readGlossaryCsv(bytes, file, languages);
}
