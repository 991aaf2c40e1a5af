import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../xml/index.js";
import { PACKAGE_ROOT, readShipped, VERSION } from "../installation.js";
import { blobId } from "../working-tree.js";

/**
 * The memory of all documents at one commit, as a checkpoint or the cache holds it: a manifest that lists pages, pages
 * that list documents, and each document's memory. All are known by their git blob ID, their key, so two states share
 * all that they have in common, and nothing is ever rewritten.
 */

export interface DocumentState {
  readonly id: string;
  /** For a deleted document the path that would bring it back, or "" once another has taken that. */
  readonly path: string;
  readonly deleted?: true | undefined;
  /** The key of its memory. There is none while the document has never been well-formed. */
  readonly memory?: string | undefined;
  /** The commit that made its current version. */
  readonly since?: string | undefined;
  /** The key of the memory that a checkpoint had, if this release cut it anew and nobody has edited it since. */
  readonly formerCut?: string | undefined;
  /** The highest version that it has had, where a revert under another storage put a lower one back. */
  readonly topVersion?: number | undefined;
}

export interface State {
  /** The release and built-in rules that cut the text. */
  readonly tool: string;
  /** How often another `tool` has cut it anew. */
  readonly generation: number;
  /** Every rules file that a document has asked for. */
  readonly rulesFiles: readonly string[];
  readonly documents: readonly DocumentState[];
}

export interface EncodedState {
  /** The manifest's key. */
  readonly key: string;
  /** The manifest and the pages, by key. */
  readonly objects: ReadonlyMap<string, Buffer>;
}

interface Manifest extends Omit<State, "documents"> {
  readonly format: number;
  readonly pages: readonly string[];
}

const FORMAT = 1;
const PAGE_SIZE = 128;

let tool: string | undefined;

export function thisTool(): string {
  if (tool) return tool;
  const hash = createHash("sha256");
  for (const folder of ["templates/its", "templates/srx"])
    for (const name of readdirSync(join(PACKAGE_ROOT, folder)).sort())
      if (name[0] !== ".") hash.update(readShipped(`${folder}/${name}`).replaceAll("\r", ""));
  tool = `${VERSION} ${hash.digest("hex").slice(0, 8)}`;
  return tool;
}

/** `like` is any object ID of the repository. */
export function encodeState({ documents, tool, generation, rulesFiles }: State, like: string): EncodedState {
  const objects = new Map<string, Buffer>();
  const add = (text: string): string => {
    const bytes = Buffer.from(text);
    const key = blobId(bytes, like);
    objects.set(key, bytes);
    return key;
  };
  // A document stays on its page until their number doubles.
  const count = 2 ** Math.max(0, Math.ceil(Math.log2(documents.length / PAGE_SIZE)));
  const rows = Array.from({ length: count }, (): string[] => []);
  for (const { id, path, deleted, memory, since, formerCut, topVersion } of documents)
    rows[(Number.parseInt(id.slice(-6), 16) || 0) & (count - 1)]?.push(
      JSON.stringify({ id, path, deleted, memory, since, formerCut, topVersion }),
    );
  const pages = rows.map((page) => add(`[\n${page.sort().join(",\n")}\n]\n`));
  const manifest: Manifest = { format: FORMAT, tool, generation, rulesFiles: rulesFiles.toSorted(), pages };
  return { key: add(`${JSON.stringify(manifest, null, 1)}\n`), objects };
}

export async function decodeState(key: string, read: (key: string) => Promise<Buffer>): Promise<State> {
  const { format, pages, ...rest } = JSON.parse((await read(key)).toString()) as Manifest;
  if (format !== FORMAT)
    throw new InputError(
      `a checkpoint has format ${format}, and this release reads format ${FORMAT}`,
      "Upgrade xmltm-git.",
    );
  const lists = await Promise.all(pages.map(async (page) => JSON.parse((await read(page)).toString())));
  return { ...rest, documents: (lists as DocumentState[][]).flat() };
}
