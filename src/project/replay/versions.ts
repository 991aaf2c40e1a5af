import type { GitReader } from "../../git/index.js";
import type { Config } from "../config.js";
import { isReplayed, lastReplayedCommit, MissingHistory } from "./line.js";
import { Replay, type Start, tipAt } from "./replay.js";

export interface MemoryVersion {
  readonly commit: string;
  readonly path: string;
  readonly bytes: Buffer;
}

/** The versions that a document was given while storage was `branch`, oldest first, as far as this clone can tell. */
export async function replayedVersions(
  reader: GitReader,
  tip: string,
  documentId: string,
  config: Config,
): Promise<MemoryVersion[]> {
  const stretches: MemoryVersion[][] = [];
  let [commit, from]: [string | undefined, Start] = [await lastReplayedCommit(reader, tip), "checkpoint"];
  while (commit !== undefined) {
    const replay: Replay | undefined = await tipAt(reader, commit, config)
      .then((each) => Replay.open(each, from))
      .catch((error) => (error instanceof MissingHistory ? undefined : Promise.reject(error)));
    const life = replay?.lifeOf(documentId);
    if (!replay || !life) break;
    const { memory, since, path } = life.start;
    // What a checkpoint pinned may not be what today's rules would make.
    const stretch = memory && since ? [{ commit: since, path, bytes: await replay.object(memory) }] : [];
    await replay.catchUp(life, {
      onVersion: ({ commit, path, memory }) => stretch.push({ commit, path, bytes: memory() }),
    });
    stretches.unshift(stretch);
    const first = replay.line.step(0);
    if (!memory) break;
    if (isReplayed(first.config)) [commit, from] = [since ?? first.oid, "earlier"];
    else [commit, from] = [await lastReplayedCommit(reader, first.oid), "checkpoint"];
  }
  return stretches.flat();
}
