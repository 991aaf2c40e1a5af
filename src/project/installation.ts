import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { fromShipped } from "../xml/index.js";

/** The files that ship with the tool. */

function findRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}

export const PACKAGE_ROOT: string = findRoot();

export const readShipped = (path: string): string =>
  fromShipped(path, () => readFileSync(join(PACKAGE_ROOT, path), "utf8"));

export const VERSION: string = (JSON.parse(readShipped("package.json")) as { version: string }).version;
