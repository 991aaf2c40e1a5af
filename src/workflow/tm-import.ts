import { createHash } from "node:crypto";
import { basename, resolve } from "node:path";
import { readPo, readTmx } from "../exchange/index.js";
import {
  asMessage,
  type Committed,
  commitToBranch,
  formatRecord,
  messageRules,
  sentencePairs,
} from "../localisation/index.js";
import { type Content, isCode, ownText, type Translation } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  fileInput,
  Revision,
  readInput,
  targetLanguage,
  withRepository,
} from "../project/index.js";
import { fittingLanguages, type RuleBook } from "../rules/index.js";
import { InputError } from "../xml/index.js";

export interface ImportOptions extends Context {
  /** TMX or PO files. */
  readonly files: readonly string[];
  /** For a PO file that does not name its language. For TMX, the only language to take. */
  readonly language?: string | undefined;
}

export interface ImportedFile {
  readonly file: string;
  /** Sentence pairs, by language. */
  readonly pairs: Record<string, number>;
  /** Fuzzy or empty entries, and those in no configured language. */
  skipped: number;
}

export interface ImportResult extends Committed {
  readonly files: readonly ImportedFile[];
}

/** Keeps each stored file small enough to read whole. */
const RECORDS_PER_FILE = 20_000;

type Pairs = AsyncGenerator<[language: string, translation: Translation] | undefined>;

/** Puts TMX and PO translations on the localisation branch, for leveraged and fuzzy matching. */
export function importMemory(options: ImportOptions): Promise<ImportResult> {
  return withRepository(options, async (repository) => {
    const revision = await Revision.open(repository);
    const isPo = (file: string): boolean => /\.pot?$/i.test(file);
    const book = await messageRules(revision, options.files.some(isPo));
    const batches: { language: string; bytes: Buffer }[] = [];
    const files: ImportedFile[] = [];
    for (const [done, file] of options.files.entries()) {
      const summary: ImportedFile = { file, pairs: {}, skipped: 0 };
      const open = new Map<string, Set<string>>();
      const flush = (language: string): void => {
        batches.push({ language, bytes: Buffer.from([...(open.get(language) ?? [])].join("")) });
        open.delete(language);
      };
      for await (const pair of (isPo(file) ? fromPo : fromTmx)(file, revision, book, options)) {
        if (!pair) summary.skipped++;
        else {
          const [language, translation] = pair;
          const records = open.get(language) ?? new Set();
          open.set(language, records.add(formatRecord(translation)));
          summary.pairs[language] = (summary.pairs[language] ?? 0) + 1;
          if (records.size >= RECORDS_PER_FILE) flush(language);
        }
      }
      for (const language of [...open.keys()]) flush(language);
      if (Object.keys(summary.pairs).length === 0) {
        const { sourceLanguage, targetLanguages } = revision.config;
        const reason = `this file has no confirmed translation from ${sourceLanguage} into ${targetLanguages.join(" or ")}`;
        throw new InputError(reason, "Check its languages against .xmltmrc. Nothing was imported.", { file });
      }
      files.push(summary);
      options.onProgress?.(done + 1, options.files.length);
    }
    return commitToBranch(repository, revision, false, async (store) => {
      for (const { language, bytes } of batches)
        store.language(language).addImported(bytes, createHash("sha256").update(bytes).digest("hex").slice(0, 16));
      return {
        result: { files },
        message: `Import translation memory: ${options.files.map((file) => basename(file)).join(", ")}`,
      };
    });
  });
}

async function* fromPo(file: string, { config }: Revision, book: RuleBook, options: ImportOptions): Pairs {
  const { language: declared, messages, skipped } = await readPo(readInput(resolve(cwdOf(options), file), file), file);
  const language = targetLanguage(config, options.language ?? declared ?? basename(file).split(".")[0] ?? "", file);
  for (let left = skipped; left > 0; left--) yield undefined;
  for (const { source, target } of messages) {
    for (const pair of await sentencePairs(book, source, target, [config.sourceLanguage, language]))
      yield [language, pair];
  }
}

async function* fromTmx(file: string, { config }: Revision, book: RuleBook, options: ImportOptions): Pairs {
  const wanted = options.language ? [targetLanguage(config, options.language)] : config.targetLanguages;
  const segmenter = await book.segmenter(config.sourceLanguage);
  for await (const unit of readTmx(fileInput(cwdOf(options), file).open(), file)) {
    const [from] = fittingLanguages(config.sourceLanguage, unit.languages);
    let used = false;
    for (const language of wanted) {
      // de-DE serves for de, unless de-DE is configured too.
      const [to] = fittingLanguages(language, unit.languages).filter(
        (each) => each !== from && fittingLanguages(each, config.targetLanguages).includes(language),
      );
      const pair = from !== undefined && to !== undefined ? unit.pair(from, to) : undefined;
      if (!pair) continue;
      used = true;
      yield [language, { id: "", after: "", stamp: 0, ...pair }];
      const isParagraph = !pair.preserve && segmenter.breaks(ownText(pair.source, "Word")).length > 0;
      const [source, target] = isParagraph ? [asMessage(pair.source), asMessage(pair.target)] : [];
      if (!source || !target) continue;
      const bare = (content: Content): Content =>
        content.map((piece) => (isCode(piece) ? { ...piece, name: "", markup: "" } : piece));
      for (const each of await sentencePairs(book, source, target, [config.sourceLanguage, language])) {
        yield [language, { ...each, source: bare(each.source), target: bare(each.target) }];
      }
    }
    if (!used) yield undefined;
  }
}
