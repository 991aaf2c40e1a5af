import type { Repository } from "../../git/index.js";
import { layOutBy } from "../../memory/index.js";
import { asInputError, type InputError, throwAll } from "../../xml/index.js";
import { CONFIG_FILE, type Config } from "../config.js";
import { readAhead } from "../read-ahead.js";
import { configIn, isReplayed } from "../replay/line.js";
import { Replay } from "../replay/replay.js";
import { openStaged } from "./commit-plan.js";
import type { Staged } from "./staged.js";
import { UpdatedDocuments } from "./updated.js";

/** An author's commit waits for no more commits or documents than this to be replayed. */
const MOST_TO_CACHE = 100;

/** The hook's work where commits hold no memory: it refuses a document that cannot be read, and changes nothing. */
export async function checkStaged(
  repository: Repository,
  staged: Staged,
  config: Config,
  paths: readonly string[],
): Promise<void> {
  const book = staged.rules(config);
  const errors: InputError[] = [];
  const present = paths.filter((path) => staged.entry(path, new Map()));
  const blobOf = (path: string): string | undefined => staged.entry(path, new Map())?.oid;
  // Whether a document can be read does not depend on the commit before it.
  const scope = { reader: repository, config, book, head: undefined };
  const updated = await UpdatedDocuments.open(scope, present, blobOf);
  const readUnlessDone = async (path: string): Promise<Buffer | undefined> =>
    (await updated?.find(path)) === undefined ? staged.read(path) : undefined;
  for await (const [path, bytes] of readAhead(present, readUnlessDone)) {
    try {
      if (bytes) await layOutBy(book, (await openStaged(repository, bytes, path)).plain, config.sourceLanguage);
    } catch (error) {
      errors.push(asInputError(error));
    }
  }
  throwAll(errors);
  // Whatever keeps the cache from being filled is no reason to stop a commit.
  await fillCache(repository, config).catch(() => {});
}

async function fillCache(repository: Repository, config: Config): Promise<void> {
  const head = await repository.resolve("HEAD");
  const files = head && (await repository.files(head.oid));
  if (!head || !files || !isReplayed(await configIn(repository, files.get(CONFIG_FILE)?.oid))) return;
  const replay = await Replay.open({ reader: repository, commit: head, files, config, limit: MOST_TO_CACHE }, "cache");
  if (replay.backlog <= MOST_TO_CACHE) await replay.state();
}
