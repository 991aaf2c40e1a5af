import {
  addCheckpoint,
  type Committed,
  commitToBranch,
  OwnContent,
  partOf,
  translatedDocuments,
} from "../localisation/index.js";
import { type Context, chooseLanguages, Revision, withRepository } from "../project/index.js";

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
    revision.keepDocuments();
    const languages = chooseLanguages(revision.config, options.languages);
    return commitToBranch(repository, revision, options.dryRun, async (branch) => {
      for (const [index, language] of languages.entries()) {
        const folder = branch.language(language);
        const content = new OwnContent(branch, language);
        await content.checkDeleted();
        const current = new Set<string>();
        for await (const { source, attachment } of translatedDocuments(
          branch,
          language,
          revision.paths,
          partOf(options, index, languages.length),
        )) {
          await content.check({ source, attachment });
          if (attachment.byUnit.length === 0 && !folder.knows(source.id)) continue;
          await folder.put(source, attachment);
          current.add(source.path);
        }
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
