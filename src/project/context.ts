import { type GitReader, openReader, Repository } from "../git/index.js";

/** What every workflow takes. */
export interface Context {
  /** Any folder inside the repository. Relative paths start here. The default is the current one. */
  readonly cwd?: string | undefined;
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

export const cwdOf = (context: Context): string => context.cwd ?? process.cwd();

async function using<R extends GitReader, T>(reader: R, work: (reader: R) => Promise<T>): Promise<T> {
  try {
    return await work(reader);
  } finally {
    reader.close();
  }
}

export const withRepository = async <T>(context: Context, work: (repository: Repository) => Promise<T>): Promise<T> =>
  using(await Repository.open(cwdOf(context)), work);

/** For commands that also run without the git program. */
export const withReader = async <T>(context: Context, work: (reader: GitReader) => Promise<T>): Promise<T> =>
  using(await openReader(cwdOf(context)), work);
