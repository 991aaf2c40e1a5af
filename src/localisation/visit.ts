import type { RuleFindings } from "../memory/index.js";
import { type Context, type Made, type Result, ResultCache, readAhead, type Source } from "../project/index.js";
import type { LocalisationBranch } from "./branch.js";
import { isNative, nativeNotes, type TranslatedDocument, translatedDocument } from "./translated-documents.js";

/** One pass over the documents for all languages, which reads only those whose result is not known already. */

export interface Visit<T> {
  /** The kind of result, with every option that changes it. */
  readonly name: readonly unknown[];
  readonly languages: readonly string[];
  readonly paths: readonly string[];
  /**
   * It may not run at all, so it must give all that it finds as its value, or else call `tracer.spoil`. What it reads
   * through the branch and the revision is traced.
   */
  work(document: TranslatedDocument, language: string): Promise<Made<T>>;
}

export interface Visited<T> {
  readonly path: string;
  readonly value: T;
  readonly bytes: Buffer;
}

type CachedVisit<T> = [value: T, isNative: boolean, findings: RuleFindings | null];

/** For each language, in their order, the result of each document. */
export async function visitDocuments<T>(
  branch: LocalisationBranch,
  { name, languages, paths, work }: Visit<T>,
  context: Context,
): Promise<Map<string, Visited<T>[]>> {
  const { revision } = branch;
  const visits = await Promise.all(
    languages.map(async (language) => {
      const folder = branch.language(language);
      const facts = { ...revision.facts, ...folder.facts };
      const cache = await ResultCache.open<CachedVisit<T>>(revision, [...name, language], facts);
      return { language, folder, cache, results: [] as Visited<T>[], notes: [] as string[], native: [] as string[] };
    }),
  );
  const lookUp = async (path: string): Promise<{ changes: number; known: (Result<CachedVisit<T>> | undefined)[] }> => {
    const [changes, known] = [branch.changes, [] as (Result<CachedVisit<T>> | undefined)[]];
    for (const { cache, folder } of visits) {
      known.push(await cache.find(path));
      if (!known.at(-1)) folder.expect(path, true);
    }
    if (known.includes(undefined)) revision.expect(path);
    return { changes, known };
  };

  for await (const [path, { changes, known }] of readAhead(paths, lookUp, context)) {
    let source: Source | undefined;
    for (const [index, { language, cache, results, notes, native }] of visits.entries()) {
      let result = changes === branch.changes ? known[index] : await cache.find(path);
      if (result) revision.addFindings(path, result.value[2]);
      else {
        const original = source ?? (await revision.source(path));
        source = original;
        result = await cache.make(path, async () => {
          revision.traceSource(original);
          const { value, bytes } = await work(await translatedDocument(branch, language, original), language);
          return { value: [value, isNative(original, language), revision.findingsOf(path)], bytes };
        });
      }
      results.push({ path, value: result.value[0], bytes: result.bytes });
      notes.push(...result.notes);
      if (result.value[1]) native.push(path);
    }
  }
  for (const { language, cache, notes, native } of visits) {
    cache.save((path) => revision.has(path));
    for (const note of [...notes, ...nativeNotes(language, native)]) branch.notes.add(note);
  }
  return new Map(visits.map(({ language, results }) => [language, results]));
}
