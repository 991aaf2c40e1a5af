import {
  type Completeness,
  type ContentNotice,
  completenessOf,
  LocalisationBranch,
  OwnContent,
  partOf,
  sumCompleteness,
  translatedDocuments,
} from "../localisation/index.js";
import { type Context, chooseLanguages, Revision, withReader } from "../project/index.js";

export interface StatusOptions extends Context {
  readonly languages?: readonly string[] | undefined;
  readonly revision?: string | undefined;
}

export interface LanguageStatus extends Completeness {
  readonly language: string;
  readonly ownContent: readonly ContentNotice[];
  readonly documents: readonly (Completeness & { readonly path: string })[];
}

export interface StatusResult {
  readonly commit: string;
  readonly languages: readonly LanguageStatus[];
  readonly warnings: readonly string[];
}

export function status(options: StatusOptions = {}): Promise<StatusResult> {
  return withReader(options, async (reader) => {
    const revision = await Revision.open(reader, options.revision);
    const branch = await LocalisationBranch.open(revision);
    const names = chooseLanguages(revision.config, options.languages);
    if (names.length > 1) revision.keepDocuments();
    const languages: LanguageStatus[] = [];
    for (const [index, language] of names.entries()) {
      const content = new OwnContent(branch, language);
      const documents: LanguageStatus["documents"][number][] = [];
      for await (const each of translatedDocuments(
        branch,
        language,
        revision.paths,
        partOf(options, index, names.length),
      )) {
        documents.push({ path: each.source.path, ...completenessOf(each, language) });
        await content.check(each);
      }
      await content.checkDeleted();
      languages.push({ language, ...sumCompleteness(documents), documents, ownContent: content.notices });
    }
    return { commit: revision.commit.oid, languages, warnings: branch.warnings() };
  });
}
