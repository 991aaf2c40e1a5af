import {
  Document,
  type Layout,
  type Ledger,
  layOutBy,
  type Memory,
  matchExactly,
  recognise,
  TOOL_NAME,
} from "../memory/index.js";
import {
  type Context,
  cwdOf,
  type HistoryReader,
  layOutFor,
  ledgerOf,
  openWorkingTree,
  ResultCache,
  selectPaths,
  storage,
  Tracer,
  tracedHistory,
  WorkingDigests,
  type WorkingTree,
  withRepository,
} from "../project/index.js";
import { asInputError, defined, type FilePosition, InputError, positionAt } from "../xml/index.js";

export interface Problem extends FilePosition {
  readonly kind:
    | "unreadable"
    | "missing"
    | "stale"
    | "crc"
    | "duplicate-id"
    | "reused-id"
    | "duplicate-document"
    | "misplaced"
    | "orphan";
  readonly file: string;
  readonly id?: string;
  readonly message: string;
}

export interface CheckResult {
  readonly documents: number;
  readonly problems: readonly Problem[];
}

const MISPLACED = { kind: "misplaced", message: 'its memory is not where "storage" says' } as const;

/** Verifies the working files' memory against their text and against history. It changes nothing. */
export function check(
  options: Context & { readonly paths?: readonly string[] | undefined } = {},
): Promise<CheckResult> {
  return withRepository(options, async (repository) => {
    const tree = await openWorkingTree(repository);
    const { config, book, index } = tree;
    const tracked = tree.documents.filter((path) => index.has(path));
    const paths = selectPaths(
      repository.root,
      cwdOf(options),
      options.paths?.length ? tree.documents : tracked,
      options.paths,
    );
    // A repository that has no document at all is no sign of a wrong setting.
    if (tree.documents.length === 0 && [...index.keys()].some((path) => !/(^|\/)\./.test(path)))
      throw new InputError('no file matches "include", so there is nothing to check', "Correct it in .xmltmrc.");
    const head = await repository.resolve("HEAD");
    const [tracer, digests] = [new Tracer(), new WorkingDigests(repository, "documents")];
    const traced = head && tracedHistory(repository, head.oid, tracer);
    /** Outside a sparse checkout, memory is read from the index. */
    const standIn = (path: string): string | undefined => {
      const entry = index.get(path);
      return entry?.skipped && storage.isGenerated(path) ? entry.oid : undefined;
    };
    const read: storage.Read = (path) => {
      const [{ bytes, digest }, oid] = [digests.read(path), standIn(path)];
      tracer.read("working", path, digest || oid);
      return bytes ?? (oid === undefined ? undefined : repository.read(oid));
    };
    const facts = { ...traced?.facts, working: (path: string): string => digests.at(path) || (standIn(path) ?? "") };
    const scope = { reader: repository, config, book, tracer };
    const cache = await ResultCache.open<Checked>(scope, ["check", head !== undefined], facts);
    const past = head && traced && { history: traced.history, tip: head.oid };

    const problems: Problem[] = [];
    const holders = new Map<string, string>();
    for (const [done, file] of paths.entries()) {
      const work = async (): Promise<{ value: Checked }> => ({ value: await checkDocument(file, read, tree, past) });
      try {
        const { id, found } = ((await cache.find(file)) ?? (await cache.make(file, work))).value;
        const twin = id === undefined ? undefined : holders.get(id);
        if (twin)
          problems.push({ kind: "duplicate-document", file, message: `it has the same document ID as ${twin}` });
        if (id !== undefined) holders.set(id, file);
        problems.push(...found);
      } catch (error) {
        const { place, reason, remedy } = asInputError(error);
        problems.push({ kind: "unreadable", ...place, file: place.file ?? file, message: `${reason}. ${remedy}` });
      }
      options.onProgress?.(done + 1, paths.length);
    }
    cache.save((path) => index.has(path));
    if (!options.paths?.length) digests.save();
    for (const file of options.paths?.length ? [] : storage.orphansIn(index.keys(), (path) => index.has(path))) {
      problems.push({ kind: "orphan", file, message: "the document is gone but its memory is still there" });
    }
    return { documents: paths.length, problems };
  });
}

/** What one document shows by itself. */
interface Checked {
  readonly id?: string;
  readonly found: readonly Problem[];
}

async function checkDocument(
  file: string,
  read: storage.Read,
  { config, book }: Pick<WorkingTree, "config" | "book">,
  past: { readonly history: HistoryReader; readonly tip: string } | undefined,
): Promise<Checked> {
  const stored = await storage.readDocumentFiles(file, read);
  if (!stored.source) return { found: [] };
  const source = new Document(stored.source, file, false);
  const misplaced = (settings: typeof config): Problem[] =>
    storage.isInPlace(stored, source.isAnnotated, settings) ? [] : [{ ...MISPLACED, file }];
  if (!storage.commitsMemory(config)) {
    await layOutBy(book, source.plain, config.sourceLanguage);
    return { found: misplaced(config) };
  }
  const held = storage.memoryIn(stored, config);
  const usual = await layOutBy(book, source.plain, config.sourceLanguage);
  const found = misplaced(storage.settingsFor(usual.tree, config));
  const ledgerFor = async (id: string): Promise<Ledger | undefined> =>
    past && ledgerOf(past.history, past.tip, [file], id);
  // Memory that is just as we would write it needs no parsing, and can be at fault only against its history.
  const current = held && recognise(usual, storage.decodedText(held));
  if (current) {
    const ledger = await ledgerFor(current.header.id);
    if (!usual.units.some(({ index, crc }) => isReused(ledger, defined(current.identities[index]).id, crc)))
      return { id: current.header.id, found };
  }

  const recorded = held === stored.source ? source : held && new Document(held, file);
  const memory = recorded?.memory;
  const layout = await layOutFor(memory, book, source.plain, config.sourceLanguage);
  if (!recorded || !memory?.header)
    return { found: [{ kind: "missing", file, message: "the document has no memory" }] };
  const { id } = memory.header;
  return { id, found: [...found, ...unitProblems(file, recorded, memory, layout, await ledgerFor(id))] };
}

const isReused = (ledger: Ledger | undefined, id: string, crc: string): boolean =>
  Boolean(ledger?.reused[`${id}:${crc}`] || ledger?.named[id]?.every(([known]) => known !== crc));

/** One broken file should not bury the others. */
const MOST_PER_DOCUMENT = 50;

function unitProblems(
  file: string,
  recorded: Document,
  memory: Memory,
  layout: Layout,
  ledger: Ledger | undefined,
): Problem[] {
  const problems: Problem[] = [];
  const seen = new Set<string>();
  for (const { id, crc, intact, element } of memory.units) {
    const add = (kind: Problem["kind"], message: string): void => {
      if (problems.length < MOST_PER_DOCUMENT)
        problems.push({ kind, ...positionAt(recorded.tree.text, element.start, file), file, id, message });
    };
    if (seen.has(id)) add("duplicate-id", `the ID ${id} is used twice`);
    else if (!intact) add("crc", `the CRC of ${id} is wrong: its text was edited and the memory is stale`);
    else if (isReused(ledger, id, crc)) add("reused-id", `the ID ${id} named another text in an earlier commit`);
    seen.add(id);
  }
  if (recorded.isMended) problems.push({ kind: "stale", file, message: "the namespace of its markup was changed" });
  if (problems.length === 0 && (!matchExactly(layout, memory) || memory.header?.toolName !== TOOL_NAME)) {
    const recordedTexts = new Set(memory.units.map((unit) => unit.canonical));
    const unknown = layout.units.find((unit) => !recordedTexts.has(unit.canonical));
    const place = unknown && positionAt(layout.tree.text, unknown.start, file);
    problems.push({
      kind: "stale",
      file,
      line: place?.line,
      message: "the memory is stale: it does not match the text",
    });
  }
  const isText = (unit: { type: string } | undefined): boolean => unit?.type === "text";
  const ruled = problems.length === 0 && layout.units.find((unit) => isText(unit) !== isText(memory.units[unit.index]));
  if (ruled) {
    const message = "the memory is stale: the rules have changed whether this text is translated";
    problems.push({ kind: "stale", file, line: positionAt(layout.tree.text, ruled.start, file).line, message });
  }
  return problems;
}
