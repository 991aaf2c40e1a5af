import { addCheckpoint, type Committed, commitToBranch, partOf, translatedDocuments } from "../localisation/index.js";
import { placedIn, worthKeeping } from "../match/index.js";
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
    return commitToBranch(repository, revision, options.dryRun, async (store) => {
      for (const [index, language] of languages.entries()) {
        const shelf = store.language(language);
        const current = new Set<string>();
        for await (const { source, attachment } of translatedDocuments(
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
      await addCheckpoint(store);
      const targets = [...store.writes.keys()].filter((path) => !path.startsWith(".xmltm/")).sort();
      const result = {
        written: targets.filter((path) => store.has(path)),
        removed: targets.filter((path) => !store.has(path)),
      };
      return { result, message: `Refresh targets: ${languages.join(", ")}` };
    });
  });
}
