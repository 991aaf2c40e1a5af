import { isRegularFile } from "../git/index.js";
import {
  type Completeness,
  completenessOf,
  LocalisationBranch,
  sumCompleteness,
  translatedDocuments,
} from "../localisation/index.js";
import { placedIn } from "../match/index.js";
import { Document, writeTarget } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  globMatcher,
  outputFolder,
  Revision,
  readAhead,
  targetLanguage,
  within,
  withReader,
  writeWhole,
} from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { encodeDeclared, InputError } from "../xml/index.js";

export interface ExportOptions extends Context {
  readonly language: string;
  readonly out: string;
  readonly revision?: string | undefined;
  /** Write nothing if less than this percentage is translated. */
  readonly minComplete?: number | undefined;
  /** Globs of other committed files to copy. An empty list means all in the documents' folders. */
  readonly assets?: readonly string[] | undefined;
}

export interface ExportResult extends Completeness {
  readonly language: string;
  readonly documents: number;
  readonly assets: number;
  readonly warnings: readonly string[];
}

/** Writes publishable files: today's sources, with each sentence that has a translation in its place. */
export function exportLanguage(options: ExportOptions): Promise<ExportResult> {
  return withReader(options, async (reader) => {
    const folder = outputFolder(reader.root, cwdOf(options), options.out);
    const revision = await Revision.open(reader, options.revision);
    const language = targetLanguage(revision.config, options.language);
    const store = await LocalisationBranch.open(revision);
    const files = new Map<string, Buffer>();
    const parts: Completeness[] = [];
    for await (const each of translatedDocuments(store, language, revision.paths, options)) {
      const { path, annotated, encoding } = each.source;
      const target = writeTarget(annotated, placedIn(each.attachment.byUnit), bcp47(language));
      files.set(path, encodeDeclared(new Document(Buffer.from(target), path).plainText, encoding));
      parts.push(completenessOf(each, language));
    }
    const total = sumCompleteness(parts);
    if (total.percent < (options.minComplete ?? 0)) {
      const reason = `${language} is ${total.percent}% complete, which is under the ${options.minComplete}% asked for`;
      throw new InputError(reason, `Nothing was written. See xmltm-git status --lang ${language}.`);
    }
    for (const [path, bytes] of files) writeWhole(within(folder, path), bytes);
    const assets = options.assets ? assetsOf(revision, options.assets) : [];
    for await (const [path, bytes] of readAhead(assets, async (each) => revision.read(each)))
      if (bytes) writeWhole(within(folder, path), bytes);
    return { language, documents: files.size, assets: assets.length, ...total, warnings: store.warnings() };
  });
}

function assetsOf(revision: Revision, globs: readonly string[]): string[] {
  const tops = new Set(revision.paths.map((path) => path.slice(0, path.indexOf("/") + 1)));
  const isNearby = (path: string): boolean =>
    !/(^|\/)\./.test(path) && (tops.has("") || tops.has(path.slice(0, path.indexOf("/") + 1)));
  const isWanted = globs.length > 0 ? globMatcher(globs) : isNearby;
  return [...revision.files].flatMap(([path, { mode }]) =>
    isRegularFile(mode) && !revision.has(path) && !path.startsWith(".xmltm") && isWanted(path) ? path : [],
  );
}
