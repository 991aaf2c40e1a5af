import { basename, join, resolve } from "node:path";
import { type GitReader, openReader } from "../git/index.js";
import { type Annotated, Document, encodeMemory, type UnitKind, type UnitType } from "../memory/index.js";
import {
  annotateBytes,
  baselineAt,
  CONFIG_FILE,
  type Context,
  commitsMemory,
  cwdOf,
  DEFAULTS,
  documentIdAt,
  memoryIn,
  now,
  openRuleBook,
  placesOf,
  Revision,
  readConfigIfAny,
  readCurrent,
  readDocumentFiles,
  readIfExists,
  readInput,
  repositoryPath,
  Tracker,
  toRepositoryPath,
  withReader,
} from "../project/index.js";
import { asInputError, decode, defined, type Encoding, InputError } from "../xml/index.js";

export interface UnitInfo {
  readonly id: string;
  readonly kind: UnitKind;
  /** Normalised, without tags. */
  readonly text: string;
  /** What names its place, such as the nearest `id` or a resource's name. */
  readonly key: string | null;
  readonly crc: string;
  readonly type: UnitType;
  readonly translate: boolean;
  readonly version: string;
  /** Earlier incarnations, newest first. */
  readonly history: readonly string[];
}

export function describeUnits({ layout, identities }: Annotated): UnitInfo[] {
  return layout.units.map(({ index, kind, text, key, crc, type, translate }) => {
    const { id, version, history } = defined(identities[index]);
    return { id, kind, text, key: key ?? null, crc, type, translate, version, history: history.map((each) => each.id) };
  });
}

/** A working file with the IDs that it has, or that the next commit would give it. */
export async function annotateWorkingFile(reader: GitReader, path: string, bytes: Buffer): Promise<Annotated> {
  const { root } = reader;
  const config = readConfigIfAny(root) ?? DEFAULTS;
  const book = openRuleBook(config, async (file) => readIfExists(join(root, file)));
  const source = new Document(bytes, path, false);
  const stored = await readDocumentFiles(path, (file) => (file === path ? bytes : readIfExists(join(root, file))));
  const held = commitsMemory(config) ? memoryIn(stored, config) : undefined;
  const { annotated: current } = await readCurrent(path, bytes, held, book, config);
  if (current) return current;
  const head = await reader.resolve("HEAD");
  const files = head ? await reader.files(head.oid, [...placesOf(path), CONFIG_FILE]) : new Map();
  const baseline = baselineAt(reader, head?.oid, files, config);
  const replayed = await baseline.replayed();
  const taken = { has: (id: string): boolean => replayed?.pathOf(id) !== undefined };
  const tracker = new Tracker({
    config,
    book,
    head: baseline,
    provisionalDate: head?.date ?? now(),
    newDocumentId: commitsMemory(config) ? undefined : () => documentIdAt(path, taken),
  });
  return tracker.annotate(path, source, stored.separate);
}

export interface UnitsOptions extends Context {
  readonly file: string;
  /** Read the document in this commit, and not the working file. */
  readonly revision?: string | undefined;
}

async function openDocument(options: UnitsOptions): Promise<{ annotated: Annotated; encoding: Encoding }> {
  const cwd = cwdOf(options);
  if (options.revision !== undefined) {
    return withReader(options, async (reader) => {
      const revision = await Revision.open(reader, options.revision);
      const path = repositoryPath(reader.root, cwd, options.file);
      if (revision.has(path)) return revision.source(path);
      throw new InputError(`${options.revision} has no such document`, 'Check the path, and "include" in .xmltmrc.', {
        file: options.file,
      });
    });
  }
  const file = resolve(cwd, options.file);
  const bytes = readInput(file, options.file);
  const reader = await openReader(cwd).catch(asInputError);
  const path = reader instanceof InputError ? undefined : toRepositoryPath(reader.root, cwd, file);
  if (reader instanceof InputError || path === undefined) {
    const readRules = (name: string): Buffer | undefined => readIfExists(resolve(file, "..", name));
    return annotateBytes(bytes, bytes, { path: basename(file), readRules });
  }
  try {
    return { annotated: await annotateWorkingFile(reader, path, bytes), encoding: decode(bytes, path).encoding };
  } finally {
    reader.close();
  }
}

/** A file's units in document order. It need not be in a repository. */
export const listUnits = async (options: UnitsOptions): Promise<UnitInfo[]> =>
  describeUnits((await openDocument(options)).annotated);

/** A file as a complete xml:tm document, wherever its memory is stored. */
export async function documentMemory(options: UnitsOptions): Promise<Buffer> {
  const { annotated, encoding } = await openDocument(options);
  return encodeMemory(annotated, encoding);
}
