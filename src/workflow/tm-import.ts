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
  type Config,
  type Context,
  cwdOf,
  fileInput,
  Revision,
  readInput,
  targetLanguage,
  withRepository,
} from "../project/index.js";
import { type RuleBook, servingLanguages } from "../rules/index.js";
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

const imported = (pair: Pick<Translation, "source" | "target" | "parts" | "preserve">, date: number): Translation => ({
  ...pair,
  id: "",
  keyChecksum: "",
  origin: "import",
  state: "confirmed",
  contexts: { "": date },
  replaced: [],
});

async function* fromPo(file: string, { config }: Revision, book: RuleBook, options: ImportOptions): Pairs {
  const {
    language: declared,
    date,
    messages,
    skipped,
  } = await readPo(readInput(resolve(cwdOf(options), file), file), file);
  const named = declared ?? basename(file).split(".")[0] ?? "";
  const serving = servingLanguages(named, config.targetLanguages);
  const language = targetLanguage(
    config,
    options.language ?? (serving.length === 1 ? serving[0] : undefined) ?? named,
    file,
  );
  if (!options.language && serving.length === 0) {
    const remedy = `If it does hold ${language}, give --lang ${language}.`;
    throw new InputError(`this file is in ${named}, which is not written in the script of ${language}`, remedy, {
      file,
    });
  }
  for (let left = skipped; left > 0; left--) yield undefined;
  for (const { source, target } of messages) {
    const pairs = await sentencePairs(book, source, target, [config.sourceLanguage, language]);
    if (pairs.length === 0) yield undefined;
    for (const pair of pairs) yield [language, imported(pair, date)];
  }
}

interface Direction {
  /** As the file spells them. */
  readonly from: string;
  readonly to: string;
  readonly language: string;
}

function directionsIn(found: readonly string[], wanted: readonly string[], config: Config): Direction[] {
  const [from] = servingLanguages(config.sourceLanguage, found);
  return wanted.flatMap((language) => {
    // de-DE serves for de, unless de-DE is configured too.
    const to = servingLanguages(language, found).find(
      (each) => each !== from && servingLanguages(each, config.targetLanguages).includes(language),
    );
    return from !== undefined && to !== undefined ? { from, to, language } : [];
  });
}

async function* fromTmx(file: string, { config }: Revision, book: RuleBook, options: ImportOptions): Pairs {
  const wanted = options.language ? [targetLanguage(config, options.language)] : config.targetLanguages;
  const segmenter = await book.segmenter(config.sourceLanguage);
  const known = new Map<string, Direction[]>();
  for await (const unit of readTmx(fileInput(cwdOf(options), file).open(), file)) {
    const directions = known.get(unit.languages.join()) ?? directionsIn(unit.languages, wanted, config);
    known.set(unit.languages.join(), directions);
    let used = false;
    for (const { from, to, language } of directions) {
      const found = unit.pair(from, to);
      if (!found) continue;
      used = true;
      const { date, ...pair } = found;
      yield [language, imported(pair, date)];
      const isParagraph = !pair.preserve && segmenter.breaks(ownText(pair.source, "Word")).length > 0;
      const [source, target] = isParagraph ? [asMessage(pair.source), asMessage(pair.target)] : [];
      if (!source || !target) continue;
      const bare = (content: Content): Content =>
        content.map((piece) => (isCode(piece) ? { ...piece, name: "", markup: "" } : piece));
      for (const each of await sentencePairs(book, source, target, [config.sourceLanguage, language])) {
        yield [language, imported({ ...each, source: bare(each.source), target: bare(each.target) }, date)];
      }
    }
    if (!used) yield undefined;
  }
}
