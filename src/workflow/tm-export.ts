import { TMX_TAIL, tmxHead, tmxUnit, withDate, withSourceLanguage } from "../exchange/index.js";
import { LocalisationBranch } from "../localisation/index.js";
import { reusable } from "../match/index.js";
import { packagedAt } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  outputFile,
  Revision,
  targetLanguage,
  VERSION,
  withReader,
  writeWhole,
} from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { detached } from "../xml/index.js";

export interface MemoryExportOptions extends Context {
  readonly language: string;
  readonly out: string;
}

const isOurs = (bytes: Buffer): boolean => bytes.subarray(0, 500).includes('<header creationtool="xmltm-git"');

/** Writes every confirmed translation of a language as TMX 1.4, each distinct pair once. */
export function exportMemory(
  options: MemoryExportOptions,
): Promise<{ language: string; units: number; warnings: string[] }> {
  return withReader(options, async (reader) => {
    const revision = await Revision.open(reader);
    const language = targetLanguage(revision.config, options.language);
    const [from, to] = [bcp47(revision.config.sourceLanguage), bcp47(language)];
    const store = await LocalisationBranch.open(revision);
    const dates = new Map<string, number>();
    for await (const [path, translations] of store.language(language).everything()) {
      const own = await revision.ownLanguageOf(path);
      for (const each of reusable(translations)) {
        const undated = own ? withSourceLanguage(tmxUnit(each, own, to), own) : tmxUnit(each, from, to);
        dates.set(detached(undated), Math.max(dates.get(undated) ?? 0, packagedAt(each)));
      }
    }
    const parts = [tmxHead(from, VERSION), ...[...dates].map(([unit, date]) => withDate(unit, date)), TMX_TAIL];
    writeWhole(
      outputFile(cwdOf(options), options.out, "a TMX file from tm export", isOurs),
      Buffer.concat(parts.map((part) => Buffer.from(part))),
    );
    return { language, units: dates.size, warnings: store.warnings() };
  });
}
