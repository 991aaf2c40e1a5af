import {
  type Completeness,
  type ContentNotice,
  completenessOf,
  LocalisationBranch,
  OwnContent,
  sumCompleteness,
  type TranslatedDocument,
  visitDocuments,
} from "../localisation/index.js";
import { type Context, chooseLanguages, type Made, Revision, withReader } from "../project/index.js";
import { defined } from "../xml/index.js";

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
    const contents = new Map(names.map((language) => [language, new OwnContent(branch, language)]));
    const work = async (
      document: TranslatedDocument,
      language: string,
    ): Promise<Made<[Completeness, ContentNotice[]]>> => {
      const content = defined(contents.get(language));
      await content.check(document);
      return { value: [completenessOf(document, language), content.notices.splice(0)] };
    };
    const visited = await visitDocuments(
      branch,
      { name: ["status"], languages: names, paths: revision.paths, work },
      options,
    );
    const languages: LanguageStatus[] = [];
    for (const [language, results] of visited) {
      const content = defined(contents.get(language));
      await content.checkDeleted();
      const documents = results.map(({ path, value: [completeness] }) => ({ path, ...completeness }));
      const ownContent = [...results.flatMap(({ value: [, notices] }) => notices), ...content.notices];
      languages.push({ language, ...sumCompleteness(documents), documents, ownContent });
    }
    return { commit: revision.commit.oid, languages, warnings: branch.warnings() };
  });
}
