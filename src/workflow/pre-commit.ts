import {
  isRebasing,
  type Repository,
  refreshIndex,
  returnToWorktreeTop,
  type StagedChange,
  stageBytes,
  stagedChanges,
} from "../git/index.js";
import {
  checkStaged,
  documentMatcher,
  needsRenewal,
  planCommit,
  renewInstallation,
  Staged,
  sameBytes,
  storage,
  updateWorkingCopy,
  withRepository,
  writeWorkingFile,
} from "../project/index.js";
import { InputError, throwAll } from "../xml/index.js";

/** The hook: (memory in the parents, staged text) → new memory, in the index and the working files. */

export interface HookOptions {
  /**
   * Git runs no pre-commit hook on `rebase --continue`, and an author cannot resolve generated files, so memory
   * is also brought up to date as conflicts get resolved. Errors then wait for the commit.
   */
  readonly resolving?: boolean;
  /** The caller sets unstaged edits aside as a patch, which would no longer apply to a rewritten source. */
  readonly keepSources?: boolean;
}

/** Git runs hooks at the top of the working tree, so both first questions can be asked at once. */
export async function preCommit(options: HookOptions = {}): Promise<void> {
  returnToWorktreeTop();
  const changes = stagedChanges(process.cwd());
  changes.catch(() => {});
  await withRepository({}, async (repository) => {
    if (needsRenewal(repository)) await renewInstallation(repository);
    await annotateStaged(repository, await changes, options);
  });
}

async function annotateStaged(
  repository: Repository,
  changes: readonly StagedChange[],
  options: HookOptions,
): Promise<void> {
  if (changes.length === 0) return;
  const staged = new Staged(repository, changes);
  const config = await staged.config();
  if (!config) return;
  if (options.keepSources && storage.touchesSources(config)) {
    throw new InputError(
      "the pre-commit framework can run this hook with branch or sidecar storage only",
      "Use xmltm-git install instead.",
    );
  }
  const relevant = options.resolving && !isRebasing(repository) ? changes.filter((each) => each.unmerged) : changes;
  const paths = [...new Set(relevant.map((change) => storage.documentOf(change.path)))]
    .filter(documentMatcher(config))
    .filter((path) => !staged.changes.get(path)?.unmerged);
  if (paths.length === 0) return;
  if (!storage.commitsMemory(config))
    return options.resolving ? undefined : checkStaged(repository, staged, config, paths);

  const { files, errors, hashLength } = await planCommit(repository, staged, config, paths);
  if (!options.resolving) throwAll(errors);
  const news = files.filter((each) => !sameBytes(each.bytes, each.staged) || staged.changes.get(each.path)?.unmerged);
  // The index comes first: if we are killed after it, the next run finds the working files behind and finishes.
  await stageBytes(repository, news, hashLength);
  for (const each of files) {
    if (storage.isGenerated(each.path)) writeWorkingFile(repository, each);
    else if (each.bytes && each.staged) await updateWorkingCopy(repository, each.path, each.staged, each.bytes);
  }
  const rewritten = news.filter(({ bytes }) => bytes).map(({ path }) => path);
  await refreshIndex(repository, rewritten);
}
