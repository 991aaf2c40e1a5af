import fs from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { checkFileSize, InputError } from "../xml/index.js";

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

export function readIfExists(file: string): Buffer | undefined {
  try {
    // Throwing for a missing file takes ten times as long as asking.
    return fs.statSync(file, { throwIfNoEntry: false }) && fs.readFileSync(file);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}

/** A link is never followed: it may lead out of the repository. */
function statsOf(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

export const isRegular = (file: string): boolean => statsOf(file)?.isFile() ?? false;

export const sizeOf = (file: string): number => statsOf(file)?.size ?? 0;

/** The names of a folder's files, without links. None for what is no folder, or cannot be listed. */
export function regularFilesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []));
  } catch {
    return [];
  }
}

export const readRegularFile = (file: string): Buffer | undefined =>
  isRegular(file) ? fs.readFileSync(file) : undefined;

export function readInput(file: string, name: string): Buffer {
  checkFileSize(fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0, name);
  const bytes = readIfExists(file);
  if (!bytes) throw new InputError("there is no such file", "Check the path.", { file: name });
  return bytes;
}

/** In milliseconds: about two seconds in all. */
const RENAME_PAUSES = [5, 10, 20, 40, 80, 160, 320, 640, 800];

/** Windows refuses a rename while a virus scanner, an indexer or an editor has either file open. */
export function renameFile(from: string, to: string): void {
  for (let tries = 0; ; tries++) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      const pause = RENAME_PAUSES[tries];
      if (pause === undefined || !["EPERM", "EACCES", "EBUSY"].includes(codeOf(error) ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/**
 * Replaces a file in one step, keeping its permissions, so that a kill or a full disk leaves it whole.
 * With `scratch`, a killed run leaves its temporary file there, not beside the author's.
 */
export function writeWhole(file: string, data: string | Uint8Array, scratch?: string, mode?: number): void {
  const temporary = scratch ? join(scratch, `xmltm-${process.pid}.tmp`) : `${file}.${process.pid}.tmp`;
  const before = fs.statSync(file, { throwIfNoEntry: false });
  if (!before && !fs.existsSync(dirname(file))) fs.mkdirSync(dirname(file), { recursive: true });
  try {
    fs.writeFileSync(temporary, data);
    const wanted = mode ?? before?.mode;
    if (wanted !== undefined) fs.chmodSync(temporary, wanted);
    renameFile(temporary, file);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    if (!scratch || codeOf(error) !== "EXDEV") throw Object.assign(error as Error, { path: file });
    writeWhole(file, data, undefined, mode);
  }
}

/** Removes a file, and the folders below `root` that this empties. */
export function removeFile(root: string, path: string): void {
  fs.rmSync(join(root, path), { force: true });
  for (let folder = dirname(path); folder !== "."; folder = dirname(folder)) {
    try {
      fs.rmdirSync(join(root, folder));
    } catch {
      return;
    }
  }
}

const escapes = (path: string): boolean => path === ".." || path.startsWith(`..${sep}`) || isAbsolute(path);

/** Joins a path that came from outside, and refuses one that would leave `folder`, which is absolute. */
export function within(folder: string, path: string): string {
  const file = resolve(folder, path);
  if (!file.startsWith(folder.endsWith(sep) ? folder : folder + sep))
    throw new InputError(`the path ${path} leads out of ${folder}`, "Rename the file.");
  return file;
}

/** Where a path leads, whether or not its last parts exist. `folders` remembers them from one call to the next. */
export function realPath(file: string, folders: Map<string, string> = new Map()): string {
  if (fs.existsSync(file)) return fs.realpathSync.native(file);
  const folder = dirname(file);
  if (folder === file) return file;
  const real = folders.get(folder) ?? realPath(folder, folders);
  folders.set(folder, real);
  return join(real, basename(file));
}

/** A user's path as git names it, or undefined outside the repository. The root itself is "". */
export function toRepositoryPath(root: string, cwd: string, path: string): string | undefined {
  return pathInside(realPath(root), realPath(resolve(cwd, path)));
}

/** The same for two paths that have no links left in them. */
export function pathInside(root: string, file: string): string | undefined {
  const inside = relative(root, file);
  return escapes(inside) ? undefined : inside.split(sep).join("/");
}

export function repositoryPath(root: string, cwd: string, path: string): string {
  const inside = toRepositoryPath(root, cwd, path);
  if (inside === undefined) throw new InputError("this path is outside the repository", "Check it.", { file: path });
  return inside;
}

/** The documents that are, or are inside, one of the named paths. No names means all. */
export function selectPaths(
  root: string,
  cwd: string,
  documents: readonly string[],
  names: readonly string[] = [],
): string[] {
  if (names.length === 0) return [...documents];
  const chosen = names.flatMap((name) => {
    const path = repositoryPath(root, cwd, name);
    const found = documents.filter((each) => path === "" || each === path || each.startsWith(`${path}/`));
    if (found.length === 0)
      throw new InputError("no document is here", 'Check the path, and "include" in .xmltmrc.', { file: name });
    return found;
  });
  return [...new Set(chosen)];
}
