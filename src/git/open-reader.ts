import { GitMissing } from "./process.js";
import type { GitReader } from "./reader.js";
import { Repository } from "./repository.js";

/** Through the git program where there is one. isomorphic-git is loaded only where there is not. */
export async function openReader(cwd: string): Promise<GitReader> {
  try {
    return await Repository.open(cwd);
  } catch (error) {
    if (!(error instanceof GitMissing)) throw error;
    return (await import("./isomorphic.js")).IsomorphicReader.open(cwd);
  }
}
