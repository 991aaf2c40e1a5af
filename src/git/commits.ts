import { lines, tryGit } from "./process.js";

export async function mergeBase(root: string, a: string, b: string): Promise<string | undefined> {
  return lines((await tryGit(root, ["merge-base", a, b])).stdout)[0];
}
