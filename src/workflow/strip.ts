import { Document } from "../memory/index.js";
import {
  CONFIG_FILE,
  type Context,
  cwdOf,
  type FileWrite,
  forget,
  isGenerated,
  noteStripped,
  openWorkingTree,
  outputFolder,
  planFolder,
  readInput,
  selectPaths,
  toRepositoryPath,
  type WorkingTree,
  withRepository,
  writeOutputs,
  writeWorkingFile,
} from "../project/index.js";
import { attempt, encode, InputError, throwAll } from "../xml/index.js";

/** The author's file, byte for byte. */
export function stripBytes(bytes: Uint8Array, name?: string): Buffer {
  const document = new Document(bytes, name);
  return document.isAnnotated ? encode(document.plainText, document.encoding) : Buffer.from(bytes);
}

export const stripFile = (file: string): Buffer => stripBytes(readInput(file, file), file);

export interface StripOptions extends Context {
  /** Files or folders. The default is every document. */
  readonly paths?: readonly string[] | undefined;
}

function stripAll(tree: WorkingTree, paths: readonly string[]): { path: string; bytes: Buffer }[] {
  const errors: InputError[] = [];
  const files = paths.flatMap((path) => {
    const found = tree.read(path);
    const bytes = found && attempt(() => stripBytes(found, path));
    if (bytes instanceof InputError) errors.push(bytes);
    return bytes instanceof Buffer ? [{ path, bytes }] : [];
  });
  throwAll(errors);
  return files;
}

/** Copies the documents to `out`, without xml:tm, for a build. */
export function stripTo(options: StripOptions & { readonly out: string }): Promise<{ documents: number }> {
  return withRepository(options, async (repository) => {
    const folder = outputFolder(repository.root, cwdOf(options), options.out);
    const tree = await openWorkingTree(repository);
    // The copies of an earlier run may match "include" too.
    const inside = toRepositoryPath(repository.root, cwdOf(options), options.out);
    const documents = tree.documents.filter((path) => tree.index.has(path) || !path.startsWith(`${inside}/`));
    const files = stripAll(tree, selectPaths(repository.root, cwdOf(options), documents, options.paths));
    const copies = new Map(files.map(({ path, bytes }) => [path, bytes]));
    await writeOutputs(
      repository,
      planFolder(folder, copies, { reader: repository, config: tree.config, tracked: tree.index }),
    );
    return { documents: files.length };
  });
}

/** Removes memory from the working files for good. The configuration goes once the hook is gone too. */
export function stripInPlace(options: StripOptions = {}): Promise<{ documents: number; installed: boolean }> {
  return withRepository(options, async (repository) => {
    const tree = await openWorkingTree(repository);
    const files = stripAll(tree, selectPaths(repository.root, cwdOf(options), tree.documents, options.paths));
    const everything = !options.paths?.length;
    const leftovers = everything
      ? tree.paths.filter(isGenerated).map((path) => ({ path, bytes: undefined }))
      : files.map(({ path }) => forget(path));
    const writes: FileWrite[] = [...files, ...leftovers];
    for (const write of writes) writeWorkingFile(repository, write);
    const installed = !everything || (await noteStripped(repository));
    if (!installed) writeWorkingFile(repository, { path: CONFIG_FILE, bytes: undefined });
    return { documents: files.length, installed };
  });
}
