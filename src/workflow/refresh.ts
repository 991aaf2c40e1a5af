import { placedIn, worthKeeping } from "../match/index.js";
import { chooseLanguages } from "./project/config.js";
import { type Context, withRepository } from "./project/context.js";
import { Revision } from "./project/revision.js";
import { type Committed, commitToBranch } from "./translations/store.js";
import { partOf, survey } from "./translations/survey.js";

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
    return commitToBranch(repository, revision, options.dryRun, async (store) => {
      for (const [index, language] of languages.entries()) {
        const shelf = store.shelf(language);
        const current = new Set<string>();
        for await (const { source, attachment } of survey(
          store,
          language,
          revision.paths,
          partOf(options, index, languages.length),
        )) {
          const placed = placedIn(attachment.byUnit);
          if (placed.length === 0 && !shelf.knows(source.id)) continue;
          await shelf.put(source, placed, worthKeeping(attachment.left, placed));
          current.add(source.path);
        }
        for (const path of shelf.paths()) if (!current.has(path)) await shelf.retire(path);
      }
      const targets = [...store.writes.keys()].filter((path) => !path.startsWith(".xmltm/")).sort();
      const result = {
        written: targets.filter((path) => store.has(path)),
        removed: targets.filter((path) => !store.has(path)),
      };
      return { result, message: `Refresh targets: ${languages.join(", ")}` };
    });
  });
}
