import { type Annotated, Document, layOutBy, reconcile } from "../memory/index.js";
import type { RuleBook } from "../rules/index.js";
import type { Encoding } from "../xml/index.js";
import { now } from "./clock.js";
import { type Config, DEFAULTS } from "./config.js";
import { openRuleBook } from "./rule-book.js";
import { randomDocumentId, settingsOf } from "./tracking/tracker.js";

export interface DocumentOptions
  extends Partial<
    Pick<Config, "sourceLanguage" | "its" | "srx" | "segmentation" | "internalEntities" | "historyThreshold">
  > {
  /** Names the document in errors, helps to choose its vocabulary, and is what linked rules are relative to. */
  readonly path?: string;
  /** Gives the rules files that `its`, `srx` and the document name. */
  readonly readRules?: (path: string) => Uint8Array | undefined | Promise<Uint8Array | undefined>;
}

/** Annotates one document with no repository: `previous` is all the history that there is. */
export async function annotateBytes(
  bytes: Uint8Array,
  previous: Uint8Array | undefined,
  { path, readRules, ...settings }: DocumentOptions,
): Promise<{ annotated: Annotated; encoding: Encoding; book: RuleBook }> {
  const config = { ...DEFAULTS, ...settings };
  const source = new Document(bytes, path, false);
  const memory = previous === bytes ? source.memory : previous && new Document(previous, path).memory;
  const parent = memory?.header && memory;
  const book = openRuleBook(config, async (name) => readRules?.(name));
  const layout = await layOutBy(book, source.plain, config.sourceLanguage, parent?.header?.adopted);
  const annotated = reconcile(
    layout,
    { parent, hint: source.memory },
    settingsOf(config, now(), () => randomDocumentId(source.plainText)),
  );
  return { annotated, encoding: source.encoding, book };
}
