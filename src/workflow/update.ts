import { setImmediate } from "node:timers/promises";
import { assertIndexFree, type Files, Importer, type Repository, stageFiles } from "../git/index.js";
import { Document, layOutBy, RuleWarnings } from "../memory/index.js";
import {
  baselineAt,
  CONFIG_FILE,
  type Context,
  cwdOf,
  isBlob,
  needsRenewal,
  openWorkingTree,
  outputsOf,
  plainBytes,
  refreshDrivers,
  renewInstallation,
  sameBytes,
  selectPaths,
  storage,
  Tracker,
  UpdatedDocuments,
  type WorkingTree,
  withRepository,
  writeWorkingFile,
} from "../project/index.js";
import { asInputError, InputError, normaliseNewlines, throwAll } from "../xml/index.js";
import { HeadCheckpoint } from "./head-checkpoint.js";

export interface UpdateOptions extends Context {
  /** Files or folders. The default is every document. */
  readonly paths?: readonly string[] | undefined;
}

export interface UpdateResult {
  readonly documents: number;
  readonly units: number;
  /** The documents whose memory was written. */
  readonly updated: readonly string[];
  /** Only where storage is `branch`. `commit` is null when HEAD has a checkpoint already, or is not set up yet. */
  readonly checkpoint?: { readonly branch: string; readonly commit: string | null };
  readonly warnings: readonly string[];
}

/** Brings memory up to date with the working files, and stages both. With `branch` storage it checkpoints HEAD. */
export function update(options: UpdateOptions = {}): Promise<UpdateResult> {
  return withRepository(options, async (repository) => {
    const tree = await openWorkingTree(repository);
    const paths = selectPaths(repository.root, cwdOf(options), tree.documents, options.paths);
    // Staging finds the objects already there, which spares it compressing them one by one.
    const importer = new Importer(repository);
    const checkpoint = storage.commitsMemory(tree.config) ? undefined : await HeadCheckpoint.open(repository, tree);
    const planned = planUpdate({ repository, tree, importer, checkpoint }, paths, options);
    const { writes, stage, result } = await planned.finally(() => importer.finish());
    assertIndexFree(repository);
    // Memory is written before the source that it is taken out of, and removed after the one that it goes into.
    const rank = ({ path, bytes }: storage.FileWrite): number => (!bytes ? 2 : storage.isGenerated(path) ? 0 : 1);
    for (const write of writes.sort((a, b) => rank(a) - rank(b))) {
      if (!storage.isGenerated(write.path) && !sameBytes(tree.read(write.path), write.before)) {
        throw new InputError("this file was saved while update ran, so it was left alone", "Run update again.", {
          file: write.path,
        });
      }
      writeWorkingFile(repository, write);
    }
    await stageFiles(repository, stage);
    await refreshDrivers(repository, tree.config);
    if (needsRenewal(repository)) await renewInstallation(repository);
    if (storage.commitsMemory(tree.config)) return result;
    const commit = (await checkpoint?.commit(options)) ?? null;
    return { ...result, checkpoint: { branch: tree.config.branch, commit } };
  });
}

interface Rewrite extends storage.FileWrite {
  readonly before: Buffer | undefined;
}

/** The hook writes a sidecar from the staged text, whose line endings and encoding git may have converted. */
function isSameMemory({ path, bytes }: storage.FileWrite, before: Buffer | undefined): boolean {
  const normalised = (each: Buffer): string => normaliseNewlines(storage.decodedText(each));
  return (
    storage.isGenerated(path) && bytes !== undefined && before !== undefined && normalised(bytes) === normalised(before)
  );
}

interface Job {
  readonly repository: Repository;
  readonly tree: WorkingTree;
  readonly importer: Importer;
  readonly checkpoint: HeadCheckpoint | undefined;
}

async function planUpdate(
  { repository, tree, importer, checkpoint }: Job,
  paths: readonly string[],
  context: Context,
): Promise<{ writes: Rewrite[]; stage: string[]; result: UpdateResult }> {
  const { config, book, index } = tree;
  const head = await repository.resolve("HEAD");
  const committed: Files = head ? await repository.files(head.oid) : new Map();
  const isSparse = (path: string): boolean => index.get(path)?.skipped ?? false;
  const known = new Set(tree.documents.filter((path) => isSparse(path) || tree.exists(path)));
  const gone = new Set(
    [...committed.keys(), ...index.keys()]
      .map(storage.documentOf)
      .filter((path) => !known.has(path) && tree.isDocument(path)),
  );

  const readNews = (path: string): Promise<storage.DocumentFiles> =>
    storage.readDocumentFiles(path, (stored) => {
      const bytes = tree.read(stored);
      return stored === path || !bytes || !isBlob(bytes, committed.get(stored)?.oid) ? bytes : undefined;
    });
  const present = paths.filter((path) => known.has(path) && !isSparse(path));
  const mayHaveMoved = (path: string): boolean =>
    gone.size > 0 && storage.lacksItsMemory(path, committed, config)
      ? true
      : !isBlob(tree.read(path) ?? Buffer.alloc(0), committed.get(path)?.oid);
  const tracker = new Tracker({
    config,
    book,
    head: baselineAt(repository, head?.oid, committed, config),
    findCopies: true,
  });
  if (storage.commitsMemory(config))
    await tracker.followRenames(
      present.filter(mayHaveMoved),
      [...gone].filter((path) => storage.placesOf(path).some((each) => committed.has(each))),
      readNews,
    );

  const writes: Rewrite[] = [];
  const stage = new Set<string>();
  /** Gives whether the file changes. */
  const add = (write: storage.FileWrite, before = tree.read(write.path)): boolean => {
    if (write.bytes || index.has(write.path)) stage.add(write.path);
    if (sameBytes(before, write.bytes) || isSameMemory(write, before)) return false;
    writes.push({ ...write, before });
    if (write.bytes) importer.add(write.bytes);
    return true;
  };
  const [updated, errors]: [string[], InputError[]] = [[], []];
  const ruleWarnings = new RuleWarnings();
  const scope = { reader: repository, config, book, head: storage.commitsMemory(config) ? head?.oid : undefined };
  const forHook = tracker.renames.size === 0 ? await UpdatedDocuments.open(scope, present) : undefined;
  const like = head?.oid ?? index.values().next().value?.oid ?? "";
  let units = 0;
  let support = storage.supportFile(config, []);
  for (const [done, path] of present.entries()) {
    try {
      const { source: bytes, separate } = await readNews(path);
      if (!bytes) continue;
      const source = new Document(bytes, path, false);
      const annotated = storage.commitsMemory(config) ? await tracker.annotate(path, source, separate) : undefined;
      const layout =
        annotated?.layout ??
        (await checkpoint?.layoutOf(source, importer)) ??
        (await layOutBy(book, source.plain, config.sourceLanguage));
      const outputs = annotated
        ? outputsOf(path, source, annotated, config)
        : [{ path, bytes: plainBytes(source) }, storage.forget(path)];
      if (!support.bytes) support = storage.supportFile(config, outputs);
      const changes = outputs.map((write) => add(write, write.path === path ? bytes : undefined));
      if (changes.includes(true)) updated.push(path);
      if (!tracker.copies.has(path)) await forHook?.add(path, annotated?.header.id ?? "", outputs, committed, like);
      units += layout.units.length;
      ruleWarnings.add(layout);
    } catch (error) {
      errors.push(asInputError(error));
    }
    context.onProgress?.(done + 1, present.length);
    // Lets the pipe to git drain.
    if (done % 16 === 15) await setImmediate();
  }
  throwAll(errors);
  forHook?.save((path) => known.has(path));

  const everything = paths.length === tree.documents.length;
  const renamed = new Set(tracker.renames.values());
  for (const path of gone) {
    if (renamed.has(path) && index.has(path)) stage.add(path);
    // A file that is only missing from disk is not deleted until the author stages that.
    if (renamed.has(path) || (everything && !index.has(path))) add(storage.forget(path));
  }
  if (support.bytes ? present.length > 0 : everything) add(support);
  for (const path of [CONFIG_FILE, ...tree.rulesFiles]) stage.add(path);
  const warnings = tree.copies.map(
    (folder) => `${folder} looks like exported files, and was left out. If it holds sources, git add them.`,
  );
  warnings.push(...ruleWarnings.list());
  return { writes, stage: [...stage], result: { documents: present.length, units, updated, warnings } };
}
