import {
  addCheckpoint,
  type Committed,
  commitToBranch,
  OwnContent,
  type TranslatedDocument,
  visitDocuments,
} from "../localisation/index.js";
import { type Context, chooseLanguages, type Made, Revision, withRepository } from "../project/index.js";

export interface RefreshOptions extends Context {
  readonly languages?: readonly string[] | undefined;
  readonly revision?: string | undefined;
  readonly dryRun?: boolean | undefined;
}

export interface RefreshResult extends Committed {
  /** Paths on the branch. */
  readonly written: readonly string[];
  readonly removed: readonly string[];
}

/** Rebuilds targets after source changes that need no translator: renames, deletions, markup. */
export function refresh(options: RefreshOptions = {}): Promise<RefreshResult> {
  return withRepository(options, async (repository) => {
    const revision = await Revision.open(repository, options.revision);
    const languages = chooseLanguages(revision.config, options.languages);
    return commitToBranch(repository, revision, options.dryRun, async (branch) => {
      const contents = new Map(languages.map((language) => [language, new OwnContent(branch, language)]));
      for (const content of contents.values()) await content.checkDeleted();
      /** Gives whether the document has a target. It is done again only if it wrote something, or its files change. */
      const work = async ({ source, attachment }: TranslatedDocument, language: string): Promise<Made<boolean>> => {
        const folder = branch.language(language);
        await contents.get(language)?.check({ source, attachment });
        if (attachment.byUnit.length === 0 && !folder.knows(source.id)) return { value: false };
        await folder.put(source, attachment);
        return { value: true };
      };
      const visit = { name: ["refresh"], languages, paths: revision.paths, work };
      for (const [language, results] of await visitDocuments(branch, visit, options)) {
        const folder = branch.language(language);
        const current = new Set(results.filter(({ value }) => value).map(({ path }) => path));
        for (const path of folder.paths()) if (!current.has(path)) await folder.retire(path);
      }
      await addCheckpoint(branch);
      const targets = [...branch.writes.keys()].filter((path) => !path.startsWith(".xmltm/")).sort();
      const result = {
        written: targets.filter((path) => branch.has(path)),
        removed: targets.filter((path) => !branch.has(path)),
      };
      return { result, message: `Refresh targets: ${languages.join(", ")}` };
    });
  });
}
