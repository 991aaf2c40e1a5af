import { existsSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import type { FileEntry, Files, GitReader } from "../git/index.js";
import { InputError, throwAll } from "../xml/index.js";
import { CONFIG_FILE, type Config, documentMatcher } from "./config.js";
import { pathInside, readIfExists, realPath, toRepositoryPath, within, writeWhole } from "./files.js";
import { readAhead } from "./read-ahead.js";
import { isGenerated } from "./storage.js";
import { isBlob } from "./working-tree.js";
import { holdsBlob, WrittenFiles } from "./written-files.js";

/** An `--out` that receives a copy of the tree, from `export` or `strip`. */

export function outputFolder(root: string, cwd: string, out: string): string {
  const folder = resolve(cwd, out);
  const inside = toRepositoryPath(root, cwd, out);
  const refuse = (reason: string): never => {
    throw new InputError(`the output folder is ${reason}`, "Choose another --out.");
  };
  if (inside === "") refuse("the repository itself, so the sources would be overwritten");
  if (/^\.(git|xmltm)(\/|$)/.test(inside ?? "")) refuse(`inside ${inside?.split("/")[0]}`);
  if (existsSync(join(folder, CONFIG_FILE)) && existsSync(join(folder, ".git")))
    refuse("another checkout, whose sources would be overwritten");
  return folder;
}

/** What is known of the working tree that the output must not harm. */
export interface Guarded {
  readonly reader: GitReader;
  readonly config: Config;
  /** HEAD, or the index. */
  readonly tracked: Files;
}

/** Bytes, or a blob that is read only when it is written. */
export type OutputContent = Buffer | FileEntry;

export interface OutputWrite {
  readonly file: string;
  /** From the repository's root, if it lies inside. */
  readonly path: string | undefined;
  readonly content: OutputContent;
  /** The plan found the file to be right already. */
  readonly isThere?: boolean | undefined;
}

/** A link or a nested folder can lead back into the working tree, so each file is judged by where it really lands. */
export function planFolder(
  folder: string,
  files: ReadonlyMap<string, OutputContent>,
  { reader, config, tracked }: Guarded,
): OutputWrite[] {
  const isDocument = documentMatcher(config);
  const sourceFolders = new Set([...tracked.keys()].filter(isDocument).map((path) => posix.dirname(path)));
  const written = new WrittenFiles(reader);
  const harmTo = (path: string, before: Buffer): string | undefined => {
    const entry = tracked.get(path);
    // An untracked document away from the sources is an earlier copy.
    if (isDocument(path) && (entry || sourceFolders.has(posix.dirname(path)))) return "a source document";
    if (isGenerated(path) || (entry && files.has(path) && !written.has(path, before)))
      return "one of the project's own files";
    if (entry && !holdsBlob(before, entry.oid) && !written.has(path, before)) return "a file with uncommitted changes";
    return undefined;
  };

  const errors: InputError[] = [];
  const root = realPath(reader.root);
  const folders = new Map<string, string>();
  const writes = [...files].map(([name, content]) => {
    const file = realPath(within(folder, name), folders);
    const path = pathInside(root, file);
    const before = path === undefined ? undefined : readIfExists(file);
    const isSame = before && ("oid" in content ? isBlob(before, content.oid) : before.equals(content));
    const harm = path !== undefined && before && !isSame && harmTo(path, before);
    if (harm) {
      const remedy = "Nothing was written. Choose another --out, which does not lead here.";
      errors.push(
        new InputError(`this is ${harm}, and the output for ${name} would replace it`, remedy, { file: path }),
      );
    }
    return { file, path, content };
  });
  throwAll(errors.slice(0, 10));
  return writes;
}

/** Leaves a file that is already right untouched, so that builds need not run again. */
export async function writeOutputs(reader: GitReader, writes: readonly OutputWrite[]): Promise<void> {
  const written = new WrittenFiles(reader);
  const load = async ({ content }: OutputWrite): Promise<Buffer> =>
    "oid" in content ? reader.read(content.oid) : content;
  try {
    for await (const [{ file, path, isThere }, bytes] of readAhead(writes, load)) {
      if (!isThere && !readIfExists(file)?.equals(bytes)) writeWhole(file, bytes);
      if (path !== undefined) written.add(path, bytes);
    }
  } finally {
    written.save();
  }
}
