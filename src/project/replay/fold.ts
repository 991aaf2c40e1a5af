import type { GitReader } from "../../git/index.js";
import {
  type Annotated,
  asRecorded,
  currentVersion,
  Document,
  emptyLedger,
  encodeMemory,
  layOutBy,
  type Memory,
  reconcile,
} from "../../memory/index.js";
import { defined, type Encoding } from "../../xml/index.js";
import { memoryOf } from "../tracking/history.js";
import { settingsOf } from "../tracking/tracker.js";
import type { Line } from "./line.js";
import type { Life } from "./lineage.js";
import type { RuleHistory } from "./rule-history.js";

/** A document's memory as one commit left it. */
export interface Folded {
  readonly commit: string;
  readonly path: string;
  readonly annotated: Annotated;
  readonly encoding: Encoding;
  /** It is written on first use. */
  memory(): Buffer;
  /** Whether the commit made a version, and did not only re-wrap or move the document. */
  readonly isNewVersion: boolean;
}

/** A version that the caller has read already. */
export interface ParsedBlob {
  readonly oid: string;
  readonly source: Document;
}

export interface Folder {
  readonly reader: Pick<GitReader, "read">;
  readonly line: Line;
  readonly rules: RuleHistory;
}

/** The hook's work at one step: (the parent's memory, the commit's text) → memory. */
export async function foldStep(
  { line, rules }: Folder,
  { start }: Life,
  at: number,
  source: Document,
  before: Memory | undefined,
): Promise<Folded> {
  const { oid, date, config } = line.step(at);
  const parent = before ?? (source.memory?.header?.id === start.id ? source.memory : undefined);
  const layout = await layOutBy(rules.bookAt(at), source.plain, config.sourceLanguage, parent?.header?.adopted);
  // Along first parents no counter goes back, so the parent knows all that was given out.
  const ledger = { ...emptyLedger(), version: start.topVersion ?? 0 };
  const annotated = reconcile(
    layout,
    { parent, ledger },
    settingsOf(config, date, () => start.id),
  );
  let memory: Buffer | undefined;
  return {
    commit: oid,
    path: defined(source.file),
    annotated,
    encoding: source.encoding,
    memory() {
      memory ??= encodeMemory(annotated, source.encoding);
      return memory;
    },
    isNewVersion: !before?.header || currentVersion(before.header).version !== currentVersion(annotated.header).version,
  };
}

/**
 * A document's memory after each step that edits it or changes the rules. A step at which it cannot be read gives
 * undefined and leaves the memory as it was, as if the hook had stopped that commit.
 */
export async function* fold(
  folder: Folder,
  life: Life,
  first: Buffer | undefined,
  parsed?: ParsedBlob,
): AsyncGenerator<Folded | undefined> {
  const { reader, line, rules } = folder;
  let last: Folded | undefined;
  const parent = (path: string): Memory | undefined =>
    last ? (asRecorded(last.annotated) ?? memoryOf(last.memory(), path)) : memoryOf(first, path);
  let path = life.start.deleted ? undefined : life.start.path;
  for (let [at, next] = [0, 0]; ; ) {
    const edit = life.edits[next];
    at = Math.min(edit?.at ?? Number.POSITIVE_INFINITY, path === undefined ? line.last + 1 : rules.nextChange(at));
    if (at > line.last) return;
    if (edit?.at === at) [path, next] = [edit.path, next + 1];
    if (path === undefined) continue;
    const oid = defined(line.blobAt(path, at));
    const found = parsed?.oid === oid && parsed.source.file === path ? parsed.source : await reader.read(oid);
    let folded: Folded | undefined;
    try {
      folded = await foldStep(
        folder,
        life,
        at,
        found instanceof Document ? found : new Document(found, path),
        parent(path),
      );
      last = folded;
    } catch (error) {
      rules.faultOf(error);
    }
    yield folded;
  }
}
