import type { Files } from "../git/index.js";
import { mayHaveMarkup, scanDocumentId } from "../memory/index.js";
import { attempt, decode, InputError, isView, type Tree } from "../xml/index.js";
import type { Config } from "./config.js";

/**
 * The only module that knows where memory lives. Reading accepts both places whatever the setting says,
 * so a repository stays readable before, during and after a switch.
 */

const FOLDER = ".xmltm/memory/";
const ATTRIBUTES_FILE = ".xmltm/.gitattributes";
const ATTRIBUTES = "memory/** -text -diff linguist-generated gitlab-generated\n";

const sidecarOf = (path: string): string => `${FOLDER}${path}.tm`;

/** The document that a stored file belongs to. */
export const documentOf = (stored: string): string =>
  stored.startsWith(FOLDER) && stored.endsWith(".tm") ? stored.slice(FOLDER.length, -3) : stored;

/** Authors never edit such a file, so it may be overwritten and must never conflict. */
export const isGenerated = (stored: string): boolean => stored.startsWith(FOLDER) || stored === ATTRIBUTES_FILE;

/** All files that may hold a document or its memory. */
export const placesOf = (path: string): string[] => [path, sidecarOf(path)];

/** Whether a document or its memory differs between two commits. */
export const differs = (path: string, a: Files, b: Files): boolean =>
  placesOf(path).some((each) => a.get(each)?.oid !== b.get(each)?.oid);

/** A document's files in one revision or working tree. */
export interface DocumentFiles {
  readonly source: Buffer | undefined;
  readonly separate: Buffer | undefined;
}

export type Read = (stored: string) => Promise<Buffer | undefined> | Buffer | undefined;

export async function readDocumentFiles(path: string, read: Read): Promise<DocumentFiles> {
  const [source, separate] = await Promise.all(placesOf(path).map(read));
  return { source, separate };
}

export const readerOf =
  (git: { read(oid: string): Promise<Buffer> }, files: Files): Read =>
  (stored) => {
    const entry = files.get(stored);
    return entry && git.read(entry.oid);
  };

/** Lenient: "" for bytes that cannot be decoded. */
export function decodedText(bytes: Uint8Array): string {
  const decoded = attempt(() => decode(bytes, undefined, true));
  return decoded instanceof InputError ? "" : decoded.text;
}

export const documentIdIn = (bytes: Uint8Array | undefined): string | undefined =>
  bytes && scanDocumentId(decodedText(bytes));

/** The bytes that hold the document's memory, if any may. */
export function memoryIn({ source, separate }: DocumentFiles, { storage }: Config): Buffer | undefined {
  if (separate && storage === "sidecar") return separate;
  if (!source) return separate;
  return mayHaveMarkup(source.includes(0) ? decodedText(source) : source.toString("latin1")) ? source : separate;
}

/** The settings for one document. Markup in an entity's value would break the build, so such memory is never embedded. */
export const settingsFor = (tree: Tree, config: Config): Config =>
  config.storage === "embedded" && isView(tree) ? { ...config, storage: "sidecar" } : config;

/** Whether the memory is where the setting says, and nowhere else. */
export const isInPlace = (stored: DocumentFiles, sourceIsAnnotated: boolean, { storage }: Config): boolean =>
  (storage === "embedded" || !sourceIsAnnotated) && (storage === "sidecar" || stored.separate === undefined);

export interface FileWrite {
  readonly path: string;
  /** Undefined removes the file. */
  readonly bytes: Buffer | undefined;
}

/** What each of a document's files must hold. */
export function place(path: string, memory: Buffer, plain: () => Buffer, { storage }: Config): FileWrite[] {
  return [
    { path, bytes: storage === "embedded" ? memory : plain() },
    { path: sidecarOf(path), bytes: storage === "sidecar" ? memory : undefined },
  ];
}

/** The removal of what a deleted document leaves behind. */
export const forget = (path: string): FileWrite => ({ path: sidecarOf(path), bytes: undefined });

/** Documents whose memory is still there although they are gone. */
export function orphansIn(paths: Iterable<string>, exists: (path: string) => boolean): string[] {
  return [...paths].filter((stored) => stored !== documentOf(stored) && !exists(documentOf(stored))).map(documentOf);
}

/** Whether a committed document's memory should be beside it and is not, as after a rename without the hook. */
export const lacksItsMemory = (path: string, files: Files, { storage }: Config): boolean =>
  (storage === "sidecar" || (storage === "embedded" && /\.(ent|dtd)$/.test(path))) &&
  files.has(path) &&
  !files.has(sidecarOf(path));

/** The file that `memoryIn` took its bytes from. */
export const holderOf = (path: string, stored: DocumentFiles, memory: Buffer): string =>
  memory === stored.source ? path : sidecarOf(path);

export const SUPPORT_FILE: string = ATTRIBUTES_FILE;

/** The file that marks generated memory as such, for hosting services too. */
export const supportFile = ({ storage }: Config, outputs: readonly FileWrite[]): FileWrite => ({
  path: ATTRIBUTES_FILE,
  bytes:
    storage === "sidecar" || outputs.some(({ path, bytes }) => bytes && isGenerated(path))
      ? Buffer.from(ATTRIBUTES)
      : undefined,
});

/** Globs of the files that may hold memory. */
export const memoryGlobs = ({ storage, include }: Config): string[] => [
  ...(storage === "sidecar" ? [] : include),
  `${FOLDER}**`,
];

/** Whether source commits hold the memory. If not, it is worked out from history, and git needs no driver. */
export const commitsMemory = ({ storage }: Config): boolean => storage !== "branch";

/** Whether the hook rewrites the files that authors edit. */
export const touchesSources = ({ storage }: Config): boolean => storage === "embedded";
