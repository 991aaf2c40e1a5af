import { isDeepStrictEqual } from "node:util";
import type { Importer, Repository } from "../git/index.js";
import { addCheckpoint, commitToBranch } from "../localisation/index.js";
import type { Document, Layout } from "../memory/index.js";
import {
  baselineAt,
  CONFIG_FILE,
  type Context,
  isBlob,
  parseConfig,
  type Replay,
  Revision,
  type WorkingTree,
} from "../project/index.js";
import { defined } from "../xml/index.js";

/** What `update` does with `branch` storage, besides checking the working files: it pins HEAD's memory. */
export class HeadCheckpoint {
  private readonly imported = new Set<string>();
  private readonly sameRules = new Map<string, boolean>();

  private constructor(
    private readonly repository: Repository,
    private readonly tree: WorkingTree,
    private readonly revision: Revision,
    private readonly replay: Replay,
    private readonly hasSameConfig: boolean,
  ) {}

  /** Undefined until a commit has that storage. */
  static async open(repository: Repository, tree: WorkingTree): Promise<HeadCheckpoint | undefined> {
    const head = await repository.resolve("HEAD");
    if (!head) return undefined;
    const baseline = baselineAt(repository, head.oid, await repository.files(head.oid, [CONFIG_FILE]), tree.config);
    if (!(await baseline.replayed())) return undefined;
    const revision = await Revision.open(repository, head.oid);
    const replay = defined(revision.replay);
    replay.forgoCache();
    const committed = parseConfig(defined(await revision.read(CONFIG_FILE)));
    return new HeadCheckpoint(repository, tree, revision, replay, isDeepStrictEqual(committed, tree.config));
  }

  /**
   * Makes HEAD's memory of one document, if that is still to do. Gives its layout where the working file, the
   * configuration and the rules are as committed, so that it need not be laid out twice.
   */
  async layoutOf(source: Document, importer: Importer): Promise<Layout | undefined> {
    const { replay, revision, tree } = this;
    const path = defined(source.file);
    const life = replay.documentId(path) === undefined ? undefined : replay.lifeAt(path);
    const oid = revision.files.get(path)?.oid;
    if (!life || !oid || !this.hasSameConfig || !isBlob(source.bytes, oid)) return undefined;
    const folded = await replay.catchUp(life, { parsed: { oid, source } });
    if (!folded) return undefined;
    importer.add(folded.memory());
    this.imported.add(defined(await replay.memoryKey(path)));
    for (const file of replay.rulesFiles) {
      if (!this.sameRules.has(file)) {
        const working = await tree.book.peek(file);
        this.sameRules.set(file, working !== undefined && isBlob(working, revision.files.get(file)?.oid));
      }
      if (!this.sameRules.get(file)) return undefined;
      await tree.book.dependOn(file);
    }
    return folded.annotated.layout;
  }

  /** Call it once the importer has finished. Gives null when HEAD has a checkpoint already. */
  async commit(context: Context): Promise<string | null> {
    await this.replay.state(context);
    const { commit } = await commitToBranch(this.repository, this.revision, false, async (branch) => {
      await addCheckpoint(branch, this.imported);
      return { result: {}, message: "Checkpoint the memory" };
    });
    return commit;
  }
}
