import { Document, type Layout, type Ledger, layOutBy, type Memory, matchExactly, TOOL_NAME } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  layOutFor,
  ledgerOf,
  openWorkingTree,
  selectPaths,
  storage,
  withRepository,
} from "../project/index.js";
import { asInputError, detached, InputError, type Place, placeAt } from "../xml/index.js";

export interface Problem extends Place {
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
    if (tree.documents.length === 0)
      throw new InputError('no file matches "include", so there is nothing to check', "Correct it in .xmltmrc.");
    const head = await repository.resolve("HEAD");
    const read: storage.Read = (path) => {
      const entry = index.get(path);
      return tree.read(path) ?? (entry?.skipped && storage.isGenerated(path) ? repository.read(entry.oid) : undefined);
    };
    const problems: Problem[] = [];
    const holders = new Map<string, string>();

    const checkDocument = async (file: string): Promise<void> => {
      const stored = await storage.readDocumentFiles(file, read);
      if (!stored.source) return;
      const source = new Document(stored.source, file, false);
      if (!storage.commitsMemory(config)) {
        await layOutBy(book, source.plain, config.sourceLanguage);
        if (!storage.isInPlace(stored, source.isAnnotated, config)) problems.push({ ...MISPLACED, file });
        return;
      }
      const held = storage.memoryIn(stored, config);
      const recorded = held === stored.source ? source : held && new Document(held, file);
      const memory = recorded?.memory;
      const layout = await layOutFor(memory, book, source.plain, config.sourceLanguage);
      if (!recorded || !memory?.header) {
        problems.push({ kind: "missing", file, message: "the document has no memory" });
        return;
      }
      const { id } = memory.header;
      const twin = holders.get(id);
      if (twin) problems.push({ kind: "duplicate-document", file, message: `it has the same document ID as ${twin}` });
      holders.set(detached(id), file);
      if (!storage.isInPlace(stored, source.isAnnotated, storage.settingsFor(layout.tree, config)))
        problems.push({ ...MISPLACED, file });
      const ledger = head && (await ledgerOf(repository, head.oid, [file], id));
      problems.push(...unitProblems(file, recorded, memory, layout, ledger));
    };
    for (const [done, file] of paths.entries()) {
      await checkDocument(file).catch((error) => {
        const { place, reason, remedy } = asInputError(error);
        problems.push({ kind: "unreadable", ...place, file: place.file ?? file, message: `${reason}. ${remedy}` });
      });
      options.onProgress?.(done + 1, paths.length);
    }
    for (const file of options.paths?.length ? [] : storage.orphansIn(index.keys(), (path) => index.has(path))) {
      problems.push({ kind: "orphan", file, message: "the document is gone but its memory is still there" });
    }
    return { documents: paths.length, problems };
  });
}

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
        problems.push({ kind, ...placeAt(recorded.tree.text, element.start, file), file, id, message });
    };
    if (seen.has(id)) add("duplicate-id", `the ID ${id} is used twice`);
    else if (!intact) add("crc", `the CRC of ${id} is wrong: its text was edited and the memory is stale`);
    else if (ledger?.reused[`${id}:${crc}`] || ledger?.named[id]?.every(([known]) => known !== crc))
      add("reused-id", `the ID ${id} named another text in an earlier commit`);
    seen.add(id);
  }
  if (recorded.isMended) problems.push({ kind: "stale", file, message: "the namespace of its markup was changed" });
  if (problems.length === 0 && (!matchExactly(layout, memory) || memory.header?.toolName !== TOOL_NAME)) {
    const recordedTexts = new Set(memory.units.map((unit) => unit.canonical));
    const unknown = layout.units.find((unit) => !recordedTexts.has(unit.canonical));
    const place = unknown && placeAt(layout.tree.text, unknown.start, file);
    problems.push({
      kind: "stale",
      file,
      line: place?.line,
      message: "the memory is stale: it does not match the text",
    });
  }
  return problems;
}
