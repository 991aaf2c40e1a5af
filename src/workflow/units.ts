import { basename, join, resolve } from "node:path";
import { Repository } from "../git/index.js";
import { type Annotated, Document, type UnitKind, type UnitType } from "../memory/index.js";
import {
  annotateBytes,
  Baseline,
  CONFIG_FILE,
  type Context,
  cwdOf,
  DEFAULTS,
  memoryIn,
  openRuleBook,
  placesOf,
  readConfigIfAny,
  readCurrent,
  readDocumentFiles,
  readIfExists,
  readInput,
  Tracker,
  toRepositoryPath,
} from "../project/index.js";
import { asInputError, defined, InputError } from "../xml/index.js";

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
export async function annotateWorkingFile(repository: Repository, path: string, bytes: Buffer): Promise<Annotated> {
  const { root } = repository;
  const config = readConfigIfAny(root) ?? DEFAULTS;
  const book = openRuleBook(config, async (file) => readIfExists(join(root, file)));
  const source = new Document(bytes, path, false);
  const stored = await readDocumentFiles(path, (file) => (file === path ? bytes : readIfExists(join(root, file))));
  const { annotated: current } = await readCurrent(path, bytes, memoryIn(stored, config), book, config);
  if (current) return current;
  const head = await repository.resolve("HEAD");
  const files = head ? await repository.files(head.oid, [...placesOf(path), CONFIG_FILE]) : new Map();
  const tracker = new Tracker({
    config,
    book,
    head: new Baseline(repository, head?.oid, files, config),
    provisionalDate: new Date(0),
  });
  return tracker.annotate(path, source, stored.separate);
}

/** A file's units in document order. It need not be in a repository. */
export async function listUnits(options: Context & { readonly file: string }): Promise<UnitInfo[]> {
  const cwd = cwdOf(options);
  const file = resolve(cwd, options.file);
  const bytes = readInput(file, options.file);
  const repository = await Repository.open(cwd).catch(asInputError);
  const path = repository instanceof InputError ? undefined : toRepositoryPath(repository.root, cwd, file);
  if (repository instanceof InputError || path === undefined) {
    const readRules = (name: string): Buffer | undefined => readIfExists(resolve(file, "..", name));
    return describeUnits((await annotateBytes(bytes, bytes, { path: basename(file), readRules })).annotated);
  }
  try {
    return describeUnits(await annotateWorkingFile(repository, path, bytes));
  } finally {
    repository.close();
  }
}
