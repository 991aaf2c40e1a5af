import type { GitReader } from "../git/index.js";
import { type Context, cwdOf } from "./context.js";
import { repositoryPath } from "./files.js";
import { type Publication, publicationOf } from "./publication.js";
import { changedSince, parseRange } from "./range.js";
import { Revision } from "./revision.js";

export interface SelectionOptions extends Context {
  /** `A..B`: the documents whose units changed, as of B. Without it, all that is outstanding. */
  readonly range?: string | undefined;
  /** The commit to take when there is no range. The default is HEAD. */
  readonly revision?: string | undefined;
  /** DITA maps and DITAVAL files: only what they publish is taken. */
  readonly map?: string | readonly string[] | undefined;
}

/** The documents that a package or a review page is made from. */
export async function selectDocuments(
  reader: GitReader,
  options: SelectionOptions,
): Promise<{ revision: Revision; paths: readonly string[]; publication?: Publication }> {
  const range = options.range === undefined ? undefined : await parseRange(reader, options.range);
  const revision = await Revision.open(reader, range?.to ?? options.revision);
  const paths = range ? await changedSince(revision, range.from) : revision.paths;
  const maps = [options.map ?? []].flat().map((each) => repositoryPath(reader.root, cwdOf(options), each));
  if (maps.length === 0) return { revision, paths };
  const publication = await publicationOf(revision, maps);
  return { revision, paths: paths.filter((path) => publication.members.has(path)), publication };
}
