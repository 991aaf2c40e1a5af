import { currentVersion, Document, encodeMemory, type Header } from "../../memory/index.js";
import { defined, detached } from "../../xml/index.js";
import { documentMatcher } from "../config.js";
import { readAhead } from "../read-ahead.js";
import * as storage from "../storage.js";
import type { Baseline } from "../tracking/baseline.js";
import { lastIntactVersion, ledgerOf, memoryOf } from "../tracking/history.js";
import { Tracker } from "../tracking/tracker.js";
import type { Step } from "./line.js";
import { documentIdAt } from "./lineage.js";
import type { RuleHistory } from "./rule-history.js";
import type { DocumentState } from "./state.js";

/**
 * The documents of the last commit that held its own memory, as `update` would have left them there.
 * `keep` stores a memory and gives its key.
 */
export async function takeOver(
  head: Baseline,
  { oid, date, config }: Step,
  rules: RuleHistory,
  keep: (memory: Buffer) => string,
): Promise<DocumentState[]> {
  const { reader, files } = head;
  const paths = [...files.keys()].filter(documentMatcher(config)).sort();
  const read = (path: string): Promise<storage.DocumentFiles> =>
    storage.readDocumentFiles(path, storage.readerOf(reader, files));
  const documents = new Map<string, DocumentState>();
  const newDocumentId = (path: string): string => documentIdAt(path, documents);
  const book = rules.bookAt(0);
  const tracker = new Tracker({ config, book, head, findCopies: true, provisionalDate: date, newDocumentId });
  await tracker.followOrphans(paths);

  const memoryAt = async (path: string, bytes: Buffer): Promise<[Header | undefined, Buffer | undefined]> => {
    try {
      const source = new Document(bytes, path);
      const annotated = await tracker.annotate(path, source);
      return [annotated.header, encodeMemory(annotated, source.encoding)];
    } catch (error) {
      rules.faultOf(error);
      // A document that cannot be read keeps its last memory, for the commit that mends it.
      const held = (await lastIntactVersion(reader, oid, path))?.bytes;
      return [memoryOf(held, path)?.header, held];
    }
  };
  for await (const [path, { source }] of readAhead(paths, read)) {
    const [header, memory] = await memoryAt(path, defined(source));
    if (!header || !memory || documents.has(header.id)) {
      const id = newDocumentId(path);
      documents.set(id, { id, path });
      continue;
    }
    const id = detached(header.id);
    const top = (await ledgerOf(reader, oid, [path], id))?.version ?? 0;
    const topVersion = top > Number.parseFloat(currentVersion(header).version) ? top : undefined;
    documents.set(id, { id, path, memory: keep(memory), topVersion });
  }
  return [...documents.values()];
}
