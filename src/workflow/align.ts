import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Committed, commitToBranch } from "../localisation/index.js";
import { alignLayouts, asTranslation, receive } from "../match/index.js";
import { Document, layOutBy, tokensOf } from "../memory/index.js";
import { type Context, cwdOf, Revision, readIfExists, targetLanguage, withRepository } from "../project/index.js";
import { asInputError, detached, InputError, throwAll } from "../xml/index.js";

export interface AlignOptions extends Context {
  readonly language: string;
  /** `folder/<path>` mirrors the source paths. */
  readonly folder: string;
  readonly dryRun?: boolean | undefined;
}

export interface AlignResult extends Committed {
  readonly language: string;
  readonly documents: number;
  /** Documents that have no translated file. */
  readonly missing: readonly string[];
  /** In units: paired surely, paired but marked for review, already translated, and left open. */
  readonly aligned: number;
  readonly doubtful: number;
  readonly existing: number;
  readonly unaligned: number;
}

/** Adopts existing translated files. It never replaces a confirmed translation. */
export function align(options: AlignOptions): Promise<AlignResult> {
  return withRepository(options, async (repository) => {
    const revision = await Revision.open(repository);
    revision.keepDocuments();
    const language = targetLanguage(revision.config, options.language);
    const folder = resolve(cwdOf(options), options.folder);
    const missing = new Set(
      revision.paths.filter((path) => !statSync(join(folder, path), { throwIfNoEntry: false })?.isFile()),
    );
    const paths = revision.paths.filter((path) => !missing.has(path));
    if (paths.length === 0) {
      const remedy = `It must mirror the source paths, as in ${join(options.folder, revision.paths[0] ?? "docs/page.xml")}.`;
      throw new InputError("this folder has no translation of any document", remedy, { file: options.folder });
    }
    const sourceWords = new Set<string>();
    for await (const { sentences } of revision.sources(revision.paths)) {
      for (const unit of sentences.units)
        for (const word of tokensOf(unit.text)) if (!sourceWords.has(word)) sourceWords.add(detached(word));
    }

    return commitToBranch(repository, revision, options.dryRun, async (store) => {
      const shelf = store.language(language);
      const counts = { aligned: 0, doubtful: 0, existing: 0, unaligned: 0 };
      const errors: InputError[] = [];
      for await (const source of revision.sources(paths, options)) {
        const { path, id, sentences, annotated } = source;
        try {
          // Rules that it links are found as the source's are.
          const tree = {
            ...new Document(readIfExists(join(folder, path)) ?? Buffer.alloc(0), join(options.folder, path)).plain,
            file: path,
          };
          const translated = await layOutBy(revision.book, tree, language, annotated.header.adopted);
          const pairs = alignLayouts(annotated.layout, translated, { language, sourceWords });
          const offers = pairs.map((pair) => ({ translation: asTranslation(pair, sentences) }));
          const { attachment, rulings } = receive(
            sentences,
            await shelf.translationsOf(id, path, source),
            offers,
            language,
          );
          if (attachment) await shelf.put(source, attachment);
          counts.unaligned += sentences.units.filter((unit) => unit.type === "text").length;
          for (const [index, { units, doubtful }] of pairs.entries()) {
            const size = units.filter((unit) => unit.type === "text").length;
            counts[rulings[index]?.verdict !== "taken" ? "existing" : doubtful ? "doubtful" : "aligned"] += size;
            counts.unaligned -= size;
          }
        } catch (error) {
          errors.push(asInputError(error));
        }
      }
      throwAll(errors);
      const result = { language, documents: paths.length, missing: [...missing], ...counts };
      return { result, message: `Align existing translations: ${language}` };
    });
  });
}
