import type { GitReader } from "../../git/index.js";

/**
 * Checkpoints on the localisation branch. A file's name ends in its own blob ID, so two clones never write different
 * bytes to one path, and it is read by that ID, so no edit of the branch can change a checkpoint.
 *
 *     .xmltm/checkpoints/commits/<commit>-<generation>-<key>    the manifest of the state at a source commit
 *     .xmltm/checkpoints/objects/<ke>/<y>                       a page or a memory
 */

const COMMITS = ".xmltm/checkpoints/commits";
const NAME = new RegExp(`^${COMMITS}/([0-9a-f]{40,64})-(\\d+)-([0-9a-f]{40,64})$`);

export interface Checkpoint {
  readonly commit: string;
  readonly generation: number;
  readonly key: string;
}

export const checkpointPath = ({ commit, generation, key }: Checkpoint): string =>
  `${COMMITS}/${commit}-${generation}-${key}`;

export const checkpointObjectPath = (key: string): string =>
  `.xmltm/checkpoints/objects/${key.slice(0, 2)}/${key.slice(2)}`;

/** By source commit, from the local branch and its remote. Of two at one commit, every clone picks the same. */
export async function listCheckpoints(reader: GitReader, branch: string): Promise<Map<string, Checkpoint>> {
  const [local, [remote]] = await Promise.all([reader.resolve(`refs/heads/${branch}`), reader.remoteTips(branch)]);
  const tips = [...new Set([local?.oid, remote])].filter((tip) => tip !== undefined);
  const listed = await Promise.all(tips.map((tip) => reader.files(tip, [COMMITS])));
  const found = listed
    .flatMap((files) => [...files.keys()])
    .flatMap((path) => {
      const [, commit, generation, key] = NAME.exec(path) ?? [];
      return commit && key ? { commit, generation: Number(generation), key } : [];
    })
    .sort((a, b) => a.generation - b.generation || (a.key < b.key ? -1 : 1));
  return new Map(found.map((each) => [each.commit, each]));
}
