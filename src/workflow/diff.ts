import type { GitReader, Repository } from "../git/index.js";
import { type Annotated, pairUnits } from "../memory/index.js";
import {
  type Context,
  isBlob,
  mayDifferBetween,
  openWorkingTree,
  parseRange,
  Revision,
  withReader,
  withRepository,
} from "../project/index.js";
import { defined } from "../xml/index.js";
import { annotateWorkingFile } from "./units.js";

export interface SentenceChange {
  readonly change: "added" | "changed" | "moved" | "removed";
  readonly id: string;
  readonly text: string;
  /** For a changed sentence. Equal texts mean that only its markup changed. */
  readonly previous?: { readonly id: string; readonly text: string };
}

export interface DocumentDiff {
  readonly path: string;
  readonly renamedFrom?: string | undefined;
  readonly changes: readonly SentenceChange[];
}

interface Snapshot {
  readonly path: string;
  readonly documentId: string;
  readonly units: readonly {
    id: string;
    crc: string;
    canonical: string;
    kind: string;
    text: string;
    block: unknown;
    /** Each as `id:crc`, since another line of history may have given the ID to another text. */
    earlier: readonly string[];
  }[];
}

interface NewSide {
  readonly news: readonly Snapshot[];
  readonly unchanged: ReadonlySet<string>;
}

const named = ({ id, crc }: { id: string; crc: string }): string => `${id}:${crc}`;

const snapshot = (path: string, { header, layout, identities }: Annotated): Snapshot => ({
  path,
  documentId: header.id,
  units: layout.units.flatMap(({ index, crc, canonical, kind, text, flow }) => {
    const { id, history } = defined(identities[index]);
    return text === "" ? [] : { id, crc, canonical, kind, text, block: flow?.start ?? id, earlier: history.map(named) };
  }),
});

/** Sentence by sentence: `A..B`, `A` for `A..HEAD`, or without a range the working files against HEAD. */
export function diff(options: Context & { readonly range?: string | undefined } = {}): Promise<DocumentDiff[]> {
  const { range } = options;
  if (range === undefined) {
    return withRepository(options, async (repository) => {
      const before = await Revision.open(repository);
      return compareDocuments(before, await workingSide(repository, before));
    });
  }
  return withReader(options, async (reader) => {
    const { from, to } = await parseRange(reader, range);
    const before = await Revision.open(reader, from);
    return compareDocuments(before, await committedSide(reader, before, to));
  });
}

async function compareDocuments(before: Revision, { news, unchanged }: NewSide): Promise<DocumentDiff[]> {
  const olds = new Map<string, Snapshot>();
  for await (const { path, annotated } of before.sources(before.paths.filter((each) => !unchanged.has(each))))
    olds.set(path, snapshot(path, annotated));

  const byId = new Map([...olds.values()].map((old) => [old.documentId, old]));
  const documents = news.map((now): DocumentDiff => {
    const old = [byId.get(now.documentId), olds.get(now.path)].find((each) => each && olds.delete(each.path));
    return {
      path: now.path,
      renamedFrom: old?.path === now.path ? undefined : old?.path,
      changes: compare(old?.units ?? [], now.units),
    };
  });
  for (const old of olds.values()) documents.push({ path: old.path, changes: compare(old.units, []) });
  return documents
    .filter((each) => each.changes.length > 0 || each.renamedFrom)
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}

async function committedSide(reader: GitReader, before: Revision, commit: string): Promise<NewSide> {
  const after = await Revision.open(reader, commit);
  const mayDiffer = await mayDifferBetween(before, after);
  const unchanged = new Set(after.paths.filter((path) => !mayDiffer(path)));
  const news: Snapshot[] = [];
  for await (const { path, annotated } of after.sources(after.paths.filter((each) => !unchanged.has(each))))
    news.push(snapshot(path, annotated));
  return { news, unchanged };
}

async function workingSide(repository: Repository, before: Revision): Promise<NewSide> {
  const tree = await openWorkingTree(repository);
  const [news, unchanged] = [[] as Snapshot[], new Set<string>()];
  for (const path of tree.documents) {
    const bytes = tree.read(path);
    if (bytes ? isBlob(bytes, before.files.get(path)?.oid) : tree.index.get(path)?.skipped) unchanged.add(path);
    else if (bytes) news.push(snapshot(path, await annotateWorkingFile(repository, path, bytes)));
  }
  return { news, unchanged };
}

function compare(before: Snapshot["units"], after: Snapshot["units"]): SentenceChange[] {
  // IDs say most. Pairing by text covers attributes, which have no history, and commits from before annotation.
  const positions = new Map(before.map((unit, index) => [named(unit), index]));
  const pinned = after.flatMap((unit, index): [number, number][] => {
    const same = positions.get(named(unit));
    const from =
      before[same ?? -1]?.canonical === unit.canonical
        ? same
        : unit.earlier.map((id) => positions.get(id)).find((each) => each !== undefined);
    return from === undefined ? [] : [[index, from]];
  });
  const { same, edited } = pairUnits(before, after, { pinned, threshold: 0.3 });
  const inOrder = longestRise([...same].filter((from) => from >= 0));
  const survivors = new Set([...same, ...edited]);
  const changes: SentenceChange[] = [];
  let listed = 0;
  const listRemoved = (until: number): void => {
    for (; listed < until; listed++) {
      const { id, text } = defined(before[listed]);
      if (!survivors.has(listed)) changes.push({ change: "removed", id, text });
    }
  };
  for (const [index, { id, text }] of after.entries()) {
    const [from, old] = [defined(same[index]), before[defined(edited[index])]];
    if (inOrder.has(from)) listRemoved(from);
    else if (from >= 0) changes.push({ change: "moved", id, text });
    else
      changes.push(
        old ? { change: "changed", id, text, previous: { id: old.id, text: old.text } } : { change: "added", id, text },
      );
  }
  listRemoved(before.length);
  return changes;
}

/** The largest set of sentences that kept their order. The rest have moved. */
function longestRise(numbers: readonly number[]): Set<number> {
  const tails: number[] = [];
  const previous = new Map<number, number | undefined>();
  for (const number of numbers) {
    let [low, high] = [0, tails.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (defined(tails[middle]) < number) low = middle + 1;
      else high = middle;
    }
    previous.set(number, tails[low - 1]);
    tails[low] = number;
  }
  const rise = new Set<number>();
  for (let at = tails.at(-1); at !== undefined; at = previous.get(at)) rise.add(at);
  return rise;
}
