import { resolve } from "node:path";
import { languagesFor, languagesIn, readGlossary, termsOf } from "../exchange/index.js";
import { Glossary } from "../match/index.js";
import { InputError } from "../xml/index.js";
import { CONFIG_FILE, type Config } from "./config.js";
import { readRegularFile, toRepositoryPath } from "./files.js";
import type { Revision } from "./revision.js";

export interface Glossaries {
  /** Without a glossary, one that has no terms. */
  of(targetLanguage: string, sourceLanguage?: string): Glossary;
  /** Grows as `of` is called. */
  readonly warnings: readonly string[];
}

/** Terms are today's business, so the working tree's file comes before the one that `readCommitted` gives. */
export async function openGlossaries(
  root: string,
  { glossary: file, sourceLanguage, targetLanguages }: Config,
  readCommitted?: (path: string) => Promise<Uint8Array | undefined> | Uint8Array | undefined,
): Promise<Glossaries> {
  const none = new Glossary([], sourceLanguage, sourceLanguage);
  if (file === null) return { of: () => none, warnings: [] };
  // Its words go to translators and engines, so a setting must not be able to name any file on the machine.
  const path = toRepositoryPath(root, root, file.replaceAll("\\", "/"));
  const bytes =
    path === undefined ? undefined : (readRegularFile(resolve(root, path)) ?? (await readCommitted?.(path)));
  if (!bytes)
    throw new InputError("the repository has no such glossary", `Add it, or correct "glossary" in ${CONFIG_FILE}.`, {
      file,
    });
  const { entries, warnings } = await readGlossary(bytes, file, [sourceLanguage, ...targetLanguages]);
  const offered = languagesIn(entries);
  const glossaries = new Map<string, Glossary>();
  const of = (language: string, from = sourceLanguage): Glossary => {
    const known = glossaries.get(`${from} ${language}`);
    if (known) return known;
    const lacking = [from, language].find((each) => languagesFor(each, offered).length === 0);
    const warning = `${file} has no terms in ${lacking} (it has: ${offered.join(", ") || "none"}).`;
    if (lacking && !warnings.includes(warning)) warnings.push(warning);
    const glossary = new Glossary(termsOf(entries, from, language), from, language);
    glossaries.set(`${from} ${language}`, glossary);
    return glossary;
  };
  return { of, warnings };
}

export const glossariesOf = ({ reader, config, read }: Revision): Promise<Glossaries> =>
  openGlossaries(reader.root, config, read);
