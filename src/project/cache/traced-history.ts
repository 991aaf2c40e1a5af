import type { FileVersion, GitReader, Removal } from "../../git/index.js";
import type { HistoryReader } from "../tracking/history.js";
import { digestOf } from "./build.js";
import type { Facts, Tracer } from "./tracer.js";

const shortened = (text: string): string => (text.length > 100 ? digestOf(text) : text);

function versionOf(versions: readonly FileVersion[]): string {
  let text = "";
  for (const { commit, oid, added } of versions)
    text += `${commit.slice(0, 20)}${added ? "+" : " "}${oid.slice(0, 20)}`;
  return shortened(text);
}

/** The history that leads to `tip`, so that work depends on the paths that it asked about and not on the commit. */
export function tracedHistory(
  reader: GitReader,
  tip: string,
  tracer: Tracer,
): { history: HistoryReader; facts: Facts } {
  const removals = new Map<string, Promise<[Removal[], string]>>();
  const removedBy = (commit: string): Promise<[Removal[], string]> => {
    const found =
      removals.get(commit) ??
      reader.removedBy(tip, commit).then((list): [Removal[], string] => [list, shortened(JSON.stringify(list))]);
    removals.set(commit, found);
    return found;
  };
  const history: HistoryReader = {
    cacheDirectory: reader.cacheDirectory,
    // Objects never change.
    read: (oid) => reader.read(oid),
    isAncestor: (ancestor, descendant) => reader.isAncestor(ancestor, descendant),
    async history(other, path) {
      if (other !== tip) return tracer.untraced(reader).history(other, path);
      const versions = await reader.history(tip, path);
      tracer.read("history", path, versionOf(versions));
      return versions;
    },
    async removedBy(other, commit) {
      if (other !== tip) return tracer.untraced(reader).removedBy(other, commit);
      const [list, version] = await removedBy(commit);
      tracer.read("removed", commit, version);
      return list;
    },
  };
  const facts: Facts = {
    history: (path) => reader.history(tip, path).then(versionOf),
    removed: (commit) => removedBy(commit).then(([, version]) => version),
  };
  return { history, facts };
}
