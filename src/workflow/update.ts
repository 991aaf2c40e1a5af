import { assertIndexFree, type Repository, stageFiles } from "../git/index.js";
import { Document } from "../memory/index.js";
import { asInputError, type InputError, throwAll } from "../xml/index.js";
import { CONFIG_FILE } from "./project/config.js";
import { type Context, cwdOf, withRepository } from "./project/context.js";
import { selectPaths } from "./project/files.js";
import * as storage from "./project/storage.js";
import { isBlob, openWorkingTree, type WorkingTree } from "./project/working-tree.js";
import { refreshAttributes } from "./setup/attributes.js";
import { Baseline } from "./tracking/baseline.js";
import { outputsOf, sameBytes, writeWorkingFile } from "./tracking/outputs.js";
import { Tracker } from "./tracking/tracker.js";

export interface UpdateOptions extends Context {
  /** Files or folders. The default is every document. */
  readonly paths?: readonly string[] | undefined;
}

export interface UpdateResult {
  readonly documents: number;
  readonly units: number;
  /** The documents whose memory was written. */
  readonly updated: readonly string[];
}

/** Brings memory up to date with the working files, and stages both. */
export function update(options: UpdateOptions = {}): Promise<UpdateResult> {
  return withRepository(options, async (repository) => {
    const tree = await openWorkingTree(repository);
    const paths = selectPaths(repository.root, cwdOf(options), tree.documents, options.paths);
    const { writes, stage, result } = await planUpdate(repository, tree, paths, options);
    assertIndexFree(repository);
    // Memory is written before the source that it is taken out of, and removed after the one that it goes into.
    const rank = ({ path, bytes }: storage.FileWrite): number => (!bytes ? 2 : storage.isGenerated(path) ? 0 : 1);
    for (const write of writes.sort((a, b) => rank(a) - rank(b))) writeWorkingFile(repository, write);
    await stageFiles(repository, stage);
    refreshAttributes(repository, tree.config);
    return result;
  });
}

async function planUpdate(repository: Repository, tree: WorkingTree, paths: readonly string[], context: Context) {
  const { config, book, index } = tree;
  const head = await repository.resolve("HEAD");
  const committed = head ? await repository.files(head.oid) : new Map<string, { oid: string; mode: string }>();
  const isSparse = (path: string): boolean => index.get(path)?.skipped ?? false;
  const known = new Set([...tree.documents.filter((path) => isSparse(path) || tree.exists(path))]);
  const gone = new Set(
    [...committed.keys(), ...index.keys()]
      .map(storage.documentOf)
      .filter((path) => !known.has(path) && tree.isDocument(path)),
  );

  const readNews = (path: string): Promise<storage.Stored> =>
    storage.readStored(path, (stored) => {
      const bytes = tree.read(stored);
      return stored === path || !bytes || !isBlob(bytes, committed.get(stored)?.oid) ? bytes : undefined;
    });
  const present = paths.filter((path) => known.has(path) && !isSparse(path));
  const mayHaveMoved = (path: string): boolean => {
    const isBare =
      gone.size > 0 && !storage.placesOf(path).every((each) => committed.has(each)) && storage.leavesOrphans(config);
    return isBare || !isBlob(tree.read(path) ?? Buffer.alloc(0), committed.get(path)?.oid);
  };
  const tracker = new Tracker({
    config,
    book,
    head: new Baseline(repository, head?.oid, committed, config),
    findCopies: true,
  });
  await tracker.followRenames(
    present.filter(mayHaveMoved),
    [...gone].filter((path) => storage.placesOf(path).some((each) => committed.has(each))),
    readNews,
  );

  const writes: storage.FileWrite[] = [];
  const stage = new Set<string>();
  const add = (write: storage.FileWrite, before = tree.read(write.path)): boolean => {
    if (write.bytes || index.has(write.path)) stage.add(write.path);
    return !sameBytes(before, write.bytes) && writes.push(write) > 0;
  };
  const [updated, errors]: [string[], InputError[]] = [[], []];
  let units = 0;
  for (const [done, path] of present.entries()) {
    try {
      const { source: bytes, separate } = await readNews(path);
      if (!bytes) continue;
      const source = new Document(bytes, path, false);
      const annotated = await tracker.annotate(path, source, separate);
      const outputs = outputsOf(path, source, annotated, config, storage.touchesSources(config));
      if (outputs.map((write) => (write.path === path ? add(write, bytes) : add(write))).includes(true))
        updated.push(path);
      units += annotated.identities.length;
    } catch (error) {
      errors.push(asInputError(error));
    }
    context.onProgress?.(done + 1, present.length);
  }
  throwAll(errors);

  const everything = paths.length === tree.documents.length;
  const renamed = new Set(tracker.renames.values());
  for (const path of gone) {
    if (renamed.has(path) && index.has(path)) stage.add(path);
    // A file that is only missing from disk is not deleted until the author stages that.
    if (renamed.has(path) || (everything && !index.has(path))) add(storage.forget(path));
  }
  const support = storage.supportFile(config);
  if (support.bytes ? present.length > 0 : everything) add(support);
  for (const path of [CONFIG_FILE, ...tree.rulesFiles]) stage.add(path);
  return { writes, stage: [...stage], result: { documents: present.length, units, updated } };
}
