import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  type Files,
  type IndexWrite,
  isReencoded,
  type Repository,
  refreshIndex,
  resolvedConflicts,
  type StagedChange,
  stageBytes,
  stagedChanges,
} from "../git/index.js";
import { Document } from "../memory/index.js";
import { asInputError, attempt, InputError, throwAll } from "../xml/index.js";
import { CONFIG_FILE, type Config, documentMatcher } from "./project/config.js";
import { readAhead, withRepository } from "./project/context.js";
import { readIfExists } from "./project/files.js";
import * as storage from "./project/storage.js";
import { Baseline } from "./tracking/baseline.js";
import { outputsOf, sameBytes, writeWorkingFile } from "./tracking/outputs.js";
import { Staged } from "./tracking/staged.js";
import { Tracker } from "./tracking/tracker.js";
import { updateWorkingCopy } from "./tracking/working-copy.js";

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

interface Planned extends IndexWrite {
  readonly bytes: Buffer | undefined;
  readonly staged: Buffer | undefined;
}

const isRebasing = ({ gitDirectory }: Repository): boolean =>
  ["rebase-merge", "rebase-apply"].some((name) => existsSync(join(gitDirectory, name)));

/** Git runs hooks at the top of the working tree, so both first questions can be asked at once. */
export async function preCommit(options: HookOptions = {}): Promise<void> {
  const changes = stagedChanges(process.cwd());
  changes.catch(() => {});
  await withRepository({}, async (repository) => annotateStaged(repository, await changes, options));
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
      "the pre-commit framework can run this hook with sidecar storage only",
      "Use xmltm-git install instead.",
    );
  }
  const relevant = options.resolving && !isRebasing(repository) ? changes.filter((each) => each.unmerged) : changes;
  const paths = [...new Set(relevant.map((change) => storage.documentOf(change.path)))]
    .filter(documentMatcher(config))
    .filter((path) => !staged.changes.get(path)?.unmerged);
  if (paths.length === 0) return;

  const { plan, errors, hashLength } = await planCommit(repository, staged, config, paths);
  if (!options.resolving) throwAll(errors);
  // The index comes first: if we are killed after it, the next run finds the working files behind and finishes.
  const isNews = ({ path, bytes, staged: before }: Planned): boolean =>
    !sameBytes(bytes, before) || (staged.changes.get(path)?.unmerged ?? false);
  const news = plan.filter(isNews);
  await stageBytes(repository, news, hashLength);
  for (const each of plan) {
    if (storage.isGenerated(each.path)) writeWorkingFile(repository, each);
    else if (each.bytes && each.staged) await updateWorkingCopy(repository, each.path, each.staged, each.bytes);
  }
  await refreshIndex(
    repository,
    news.flatMap(({ path, bytes }) => (bytes ? path : [])),
  );
}

async function planCommit(repository: Repository, staged: Staged, config: Config, paths: readonly string[]) {
  const head = await repository.resolve("HEAD");
  const wanted = [...paths.flatMap(storage.placesOf), CONFIG_FILE, storage.SUPPORT_FILE];
  let committed: Files = head ? await repository.files(head.oid, wanted) : new Map();
  const present = paths.filter((path) => staged.entry(path, committed));
  const removed = paths.filter((path) => !staged.entry(path, committed));

  // A rename made without the hook left its memory at the old path.
  const lacksMemory = (path: string): boolean =>
    committed.has(path) && !storage.placesOf(path).every((each) => committed.has(each));
  let orphans: string[] = [];
  if (head && storage.leavesOrphans(config) && present.some(lacksMemory)) {
    committed = await repository.files(head.oid);
    orphans = storage.orphansIn(committed.keys(), (path) => committed.has(path) || staged.changes.has(path));
  }

  const tips = await otherParents(repository);
  const others = await Promise.all(
    tips.map(async ({ oid }) => new Baseline(repository, oid, await repository.files(oid, wanted), config)),
  );
  const tracker = new Tracker({
    config,
    book: staged.rules(config),
    head: new Baseline(repository, head?.oid, committed, config),
    others,
    mergedTip: tips.find((tip) => tip.merged)?.oid,
  });
  const readStaged: storage.Read = (path) => {
    const entry = staged.entry(path, committed);
    return entry && repository.read(entry.oid);
  };
  const readNews = (path: string): Promise<storage.Stored> =>
    storage.readStored(path, (stored) =>
      stored === path || staged.changes.has(stored) ? readStaged(stored) : undefined,
    );
  await tracker.followRenames(present, [...removed, ...orphans], readNews);

  const writes: storage.FileWrite[] = [];
  const errors: InputError[] = [];
  let resolved: Map<string, string> | undefined;
  for await (const [path, { source: bytes, separate }] of readAhead(present, readNews)) {
    try {
      if (!bytes) continue;
      const source = await openStaged(repository, bytes, path);
      // A conflict is shown as plain text. The index remembers what the other side was.
      if (!source.isAnnotated && storage.touchesSources(config)) resolved ??= await resolvedConflicts(repository);
      const theirs = resolved?.has(path) ? await repository.lookUp(resolved.get(path) ?? "") : undefined;
      writes.push(
        ...outputsOf(
          path,
          source,
          await tracker.annotate(path, source, separate, theirs),
          config,
          storage.touchesSources(config),
        ),
      );
    } catch (error) {
      errors.push(asInputError(error));
    }
  }
  const claimed = new Set(tracker.renames.values());
  writes.push(...[...removed, ...orphans.filter((path) => claimed.has(path))].map(storage.forget));
  const support = storage.supportFile(config);
  if (support.bytes && present.length > 0 && !staged.entry(support.path, committed)) writes.push(support);

  const plan: Planned[] = [];
  for await (const [write, before] of readAhead(writes, async ({ path }) => readStaged(path))) {
    plan.push({ ...write, staged: before, mode: staged.entry(write.path, committed)?.mode });
  }
  const [first] = staged.changes.values();
  return { plan, errors, hashLength: (head ?? first?.after)?.oid.length ?? 40 };
}

async function openStaged(repository: Repository, bytes: Buffer, path: string): Promise<Document> {
  const strict = attempt(() => new Document(bytes, path, false));
  if (!(strict instanceof InputError)) return strict;
  if (strict.reason.includes("declares the encoding") && (await isReencoded(repository, path)))
    return new Document(bytes, path);
  throw strict;
}

async function otherParents(repository: Repository): Promise<{ oid: string; merged: boolean }[]> {
  const read = (name: string): string => readIfExists(join(repository.gitDirectory, name))?.toString() ?? "";
  const merged = read("MERGE_HEAD").split("\n").filter(Boolean);
  const squashed = /^commit ([0-9a-f]+)/m.exec(read("SQUASH_MSG"))?.[1];
  const picked = [read("CHERRY_PICK_HEAD"), isRebasing(repository) ? read("REBASE_HEAD") : "", squashed ?? ""];
  const found = await Promise.all(
    [...merged, ...picked.map((each) => each.trim()).filter(Boolean)].map(async (name) => {
      const commit = await repository.resolve(name);
      return commit ? [{ oid: commit.oid, merged: merged.includes(name) }] : [];
    }),
  );
  return found.flat();
}
