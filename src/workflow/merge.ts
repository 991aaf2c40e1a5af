import { readXliff } from "../exchange/index.js";
import type { Repository } from "../git/index.js";
import {
  type Committed,
  commitToBranch,
  type FileSummary,
  type MergeComment,
  type MergeFinding,
  Returns,
} from "../localisation/index.js";
import {
  type Context,
  cwdOf,
  findXliff,
  glossariesOf,
  type Input,
  Revision,
  withRepository,
} from "../project/index.js";
import { asInputError, type InputError, throwAll } from "../xml/index.js";

export interface MergeOptions extends Context {
  /** XLIFF files, folders or zips. */
  readonly paths: readonly string[];
  /** The commit to align the targets with. The default is HEAD, or the packaged commit if that is ahead of it. */
  readonly revision?: string | undefined;
  readonly dryRun?: boolean | undefined;
  /** Commit nothing if any unit is rejected or draws a warning. */
  readonly strict?: boolean | undefined;
  /** For tools that never set a state: take unchanged targets as confirmed. */
  readonly acceptUnchanged?: boolean | undefined;
  /** Take these files' confirmed wordings over whatever the branch has. */
  readonly force?: boolean | undefined;
}

export interface MergeResult extends Committed {
  readonly files: readonly FileSummary[];
  readonly findings: readonly MergeFinding[];
  /** What reviewers wrote on their page. It is not stored. */
  readonly comments: readonly MergeComment[];
  /** No errors and no warnings. */
  readonly clean: boolean;
}

/** Puts returned XLIFF on the localisation branch, as one commit. A refused file stops the whole merge. */
export function merge(options: MergeOptions): Promise<MergeResult> {
  return withRepository(options, async (repository) => {
    const inputs = await findXliff(cwdOf(options), options.paths);
    const revision = await Revision.open(repository, options.revision ?? (await baseFor(repository, inputs[0])));
    const glossaries = await glossariesOf(revision);
    return commitToBranch(repository, revision, options.dryRun, async (branch) => {
      const returns = new Returns(branch, options, glossaries);
      const errors: InputError[] = [];
      let done = 0;
      const step = (): void => options.onProgress?.(++done, Math.max(done + 1, revision.paths.length));
      for (const input of inputs) await returns.take(input, step).catch((error) => errors.push(asInputError(error)));
      throwAll(errors);
      const [files, { findings }] = [await returns.finish(), returns];
      const clean = findings.every(({ level }) => level === "note");
      const languages = [...new Set(files.map(({ language }) => language))].join(", ");
      const wanted = clean || !options.strict;
      return {
        result: { files, findings, comments: [...returns.comments.values()], clean, warnings: glossaries.warnings },
        message: wanted ? `Merge translations: ${languages}` : undefined,
      };
    });
  });
}

async function baseFor(repository: Repository, input: Input | undefined): Promise<string> {
  const head = await repository.resolve("HEAD");
  for await (const { commit } of input ? readXliff(input.open(), input.name) : []) {
    const packaged = commit && /^[0-9a-f]+$/.test(commit) ? await repository.resolve(commit) : undefined;
    return head && packaged && (await repository.isAncestor(head.oid, packaged.oid)) ? packaged.oid : "HEAD";
  }
  return "HEAD";
}
