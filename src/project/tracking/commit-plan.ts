import { join } from "node:path";
import {
  type Files,
  type IndexWrite,
  isReencoded,
  otherParents,
  type Repository,
  resolvedConflicts,
} from "../../git/index.js";
import { Document } from "../../memory/index.js";
import { asInputError, attempt, InputError } from "../../xml/index.js";
import { CONFIG_FILE, type Config } from "../config.js";
import { readRegularFile } from "../files.js";
import { readAhead } from "../read-ahead.js";
import { baselineAt } from "../replay/replay.js";
import * as storage from "../storage.js";
import { isBlob } from "../working-tree.js";
import { outputsOf } from "./outputs.js";
import type { Staged } from "./staged.js";
import { Tracker } from "./tracker.js";
import { UpdatedDocuments } from "./updated.js";

/** What a file of the commit must hold, and what is staged for it now. */
export interface Planned extends IndexWrite {
  readonly bytes: Buffer | undefined;
  readonly staged: Buffer | undefined;
}

export interface CommitPlan {
  readonly files: readonly Planned[];
  readonly errors: readonly InputError[];
  /** The length of this repository's object IDs. */
  readonly hashLength: number;
}

/** Works out the memory of the staged documents among `paths`. It writes nothing. */
export async function planCommit(
  repository: Repository,
  staged: Staged,
  config: Config,
  paths: readonly string[],
): Promise<CommitPlan> {
  const head = await repository.resolve("HEAD");
  const wanted = [...paths.flatMap(storage.placesOf), CONFIG_FILE, storage.SUPPORT_FILE];
  let committed: Files = head ? await repository.files(head.oid, wanted) : new Map();
  const present = paths.filter((path) => staged.entry(path, committed));
  const removed = paths.filter((path) => !staged.entry(path, committed));

  // A rename made without the hook left its memory at the old path.
  let orphans: string[] = [];
  if (head && present.some((path) => storage.lacksItsMemory(path, committed, config))) {
    committed = await repository.files(head.oid);
    orphans = storage.orphansIn(committed.keys(), (path) => committed.has(path) || staged.changes.has(path));
  }

  const tips = await otherParents(repository);
  const book = staged.rules(config);
  const tracker = new Tracker({
    config,
    book,
    head: baselineAt(repository, head?.oid, committed, config),
    others: await Promise.all(
      tips.map(async ({ oid }) => baselineAt(repository, oid, await repository.files(oid, wanted), config)),
    ),
    mergedTip: tips.find((tip) => tip.merged)?.oid,
  });
  const readStaged = async (path: string): Promise<Buffer | undefined> => {
    const entry = staged.entry(path, committed);
    return entry && repository.read(entry.oid);
  };
  const readNews = (path: string): Promise<storage.DocumentFiles> =>
    storage.readDocumentFiles(path, (stored) =>
      stored === path || staged.changes.has(stored) ? readStaged(stored) : undefined,
    );
  await tracker.followRenames(present, [...removed, ...orphans], readNews);
  const blobOf = (path: string): string | undefined => staged.entry(path, committed)?.oid;
  const isPlainCommit = tips.length === 0 && tracker.renames.size === 0;
  const scope = { reader: repository, config, book, head: head?.oid };
  const updated = isPlainCommit ? await UpdatedDocuments.open(scope, present, blobOf) : undefined;
  /** Whether the hook would leave a generated file as it is, on disk too. */
  const isSettled = (path: string): boolean => {
    const [oid, bytes] = [blobOf(path), readRegularFile(join(repository.root, path))];
    return oid ? bytes !== undefined && isBlob(bytes, oid) && blobOf(storage.SUPPORT_FILE) !== undefined : !bytes;
  };
  const readUnlessDone = async (path: string): Promise<storage.DocumentFiles | string> => {
    const id = await updated?.find(path);
    return id && storage.placesOf(path).filter(storage.isGenerated).every(isSettled) ? id : readNews(path);
  };
  async function* undone(): AsyncGenerator<[string, storage.DocumentFiles]> {
    for await (const [path, found] of readAhead(present, readUnlessDone)) {
      if (typeof found !== "string") yield [path, found];
      else if (!tracker.claim(path, found)) yield [path, await readNews(path)];
    }
  }
  const { writes, errors } = await annotateAll(repository, tracker, config, undone());

  const claimed = new Set(tracker.renames.values());
  for (const path of [...removed, ...orphans.filter((each) => claimed.has(each))]) writes.push(storage.forget(path));
  const support = storage.supportFile(config, writes);
  if (support.bytes && present.length > 0 && !staged.entry(support.path, committed)) writes.push(support);

  const files: Planned[] = [];
  for await (const [write, before] of readAhead(writes, ({ path }) => readStaged(path))) {
    files.push({ ...write, staged: before, mode: staged.entry(write.path, committed)?.mode });
  }
  const [first] = staged.changes.values();
  return { files, errors, hashLength: (head ?? first?.after)?.oid.length ?? 40 };
}

async function annotateAll(
  repository: Repository,
  tracker: Tracker,
  config: Config,
  documents: AsyncIterable<[path: string, stored: storage.DocumentFiles]>,
): Promise<{ writes: storage.FileWrite[]; errors: InputError[] }> {
  const writes: storage.FileWrite[] = [];
  const errors: InputError[] = [];
  let resolved: Map<string, string> | undefined;
  for await (const [path, { source: bytes, separate }] of documents) {
    if (!bytes) continue;
    try {
      const source = await openStaged(repository, bytes, path);
      // A conflict is shown as plain text. The index remembers what the other side was.
      if (!source.isAnnotated && storage.touchesSources(config)) resolved ??= await resolvedConflicts(repository);
      const theirs = resolved?.get(path);
      const annotated = await tracker.annotate(
        path,
        source,
        separate,
        theirs ? await repository.lookUp(theirs) : undefined,
      );
      writes.push(...outputsOf(path, source, annotated, config));
    } catch (error) {
      errors.push(asInputError(error));
    }
  }
  return { writes, errors };
}

export async function openStaged(repository: Repository, bytes: Buffer, path: string): Promise<Document> {
  const strict = attempt(() => new Document(bytes, path, false));
  if (!(strict instanceof InputError)) return strict;
  if (strict.reason.includes("declares the encoding") && (await isReencoded(repository, path)))
    return new Document(bytes, path);
  throw strict;
}
