import { checkpointObjectPath, checkpointPath, encodeState, type Revision } from "../project/index.js";

interface Branch {
  readonly revision: Revision;
  has(path: string): boolean;
  write(path: string, bytes: Buffer, blob?: string): void;
}

/**
 * Adds the files that pin the revision's memory, where no source commit holds it. Most are there already.
 * `imported` are the keys of memories that git has been given.
 */
export async function addCheckpoint(branch: Branch, imported?: ReadonlySet<string>): Promise<void> {
  const { replay, commit } = branch.revision;
  if (!replay?.isConfigured || replay.checkpoint) return;
  const state = await replay.state();
  const { key, objects } = encodeState(state, commit.oid);
  for (const { memory } of state.documents)
    if (memory && !branch.has(checkpointObjectPath(memory)))
      branch.write(
        checkpointObjectPath(memory),
        await replay.object(memory),
        imported?.has(memory) ? memory : undefined,
      );
  const manifest = checkpointPath({ commit: commit.oid, generation: state.generation, key });
  for (const [name, bytes] of objects) branch.write(name === key ? manifest : checkpointObjectPath(name), bytes);
}
