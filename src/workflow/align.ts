import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Committed, commitToBranch, linksOf, OwnContent, ProjectLinks, sourceFor } from "../localisation/index.js";
import {
  type Alignment,
  alignLayouts,
  asTranslation,
  type Lengths,
  measureLengths,
  needsTranslation,
  type Piece,
  receiveAligned,
  resolveAddress,
} from "../match/index.js";
import { checksum, Document, type Layout, layOut, plainText, type Translation, tokensOf } from "../memory/index.js";
import {
  CONFIG_FILE,
  type Context,
  cwdOf,
  findTranslatedFiles,
  noteAligned,
  Revision,
  readConfigIfAny,
  readInput,
  type Source,
  type TranslatedFile,
  targetLanguage,
  withRepository,
} from "../project/index.js";
import { asInputError, defined, detached, type InputError, throwAll } from "../xml/index.js";

export interface AlignOptions extends Context {
  readonly language: string;
  /** `folder/<path>` mirrors the source paths. Without it, the files are where "paths" says. */
  readonly folder?: string | undefined;
  /** Documents, their translated files, or folders of either. None means all. */
  readonly files?: readonly string[] | undefined;
  /** The source commit that the files translate. */
  readonly revision?: string | undefined;
  /** Take the files' wording where it conflicts with a stored translation. */
  readonly force?: boolean | undefined;
  readonly dryRun?: boolean | undefined;
}

/** Something in a translated file. */
export interface Passage {
  readonly file: string;
  readonly line: number;
  readonly words: string;
}

export interface AlignResult extends Committed {
  readonly language: string;
  readonly documents: number;
  /** Documents that have no translated file. */
  readonly missing: readonly string[];
  /** Translated files that have no document. */
  readonly withoutSource: readonly string[];
  /** Files that could not be read. The others were aligned all the same. */
  readonly failed: readonly { readonly path: string; readonly message: string }[];
  /** In units: paired surely, paired but marked for review, already translated, and left open. */
  readonly aligned: number;
  readonly doubtful: number;
  readonly existing: number;
  readonly unaligned: number;
  /** The language's own content. */
  readonly kept: readonly (Passage & { readonly kind: Piece["kind"] })[];
  readonly leftOut: readonly (Passage & { readonly reason: string })[];
  /** Sentences that differ from their `stored` translation. They were `taken` only with `force`. */
  readonly conflicts: readonly (Passage & { readonly stored: string; readonly taken: boolean })[];
}

/** Enough text to know how long the language is. */
const SAMPLE = { files: 200, length: 100_000 };

/** Adopts existing translated files. Unless forced, it never replaces a confirmed translation. */
export function align(options: AlignOptions): Promise<AlignResult> {
  return withRepository(options, async (repository) => {
    const today = await Revision.open(repository);
    const revision = options.revision === undefined ? today : await Revision.open(repository, options.revision);
    const language = targetLanguage(today.config, options.language);
    const { found, missing, withoutSource } = findTranslatedFiles(
      revision,
      today,
      readConfigIfAny(repository.root) ?? today.config,
      { cwd: cwdOf(options), language, folder: options.folder, files: options.files ?? [] },
    );
    const alignFile = await aligner(revision, found, language);

    // An export must not replace a correction that was not taken.
    const unsettled = new Set<string>();
    const committed = await commitToBranch(repository, today, options.dryRun, async (branch) => {
      const folder = branch.language(language);
      const content = new OwnContent(branch, language);
      const counts = { aligned: 0, doubtful: 0, existing: 0, unaligned: 0 };
      const kept: AlignResult["kept"][number][] = [];
      const leftOut: AlignResult["leftOut"][number][] = [];
      const conflicts: AlignResult["conflicts"][number][] = [];
      const errors = new Map<string, InputError>();
      for (const [done, translated] of found.entries()) {
        options.onProgress?.(done, found.length);
        revision.expect(found[done + 1]?.path ?? "");
        try {
          const original = await revision.source(translated.path);
          const { read, pairs, outline, pieces, text, ...alignment } = await alignFile(original, translated);
          const keys = pairs.map(({ units }) => read.sentences.keyChecksum(defined(units[0])));
          const { source, translations: existing } = await folder.open(
            await successorOf(original, revision, today),
            keys,
          );
          const { id, sentences } = source;
          const offers = pairs.map((pair) => {
            const translation = asTranslation(pair, read.sentences);
            return read.id === id ? translation : withoutIds(translation);
          });
          const reception = receiveAligned(sentences, existing, offers, language, options.force ?? false);
          const { attachment, decisions } = reception;
          if (attachment) await folder.put(source, attachment);
          await content.put(
            id,
            revision.commit.oid,
            outline,
            pieces.map(({ piece }) => piece),
          );

          counts.unaligned += read.sentences.units.filter((unit) => needsTranslation(unit, language)).length;
          for (const [index, { units, doubtful }] of pairs.entries()) {
            const size = units.filter((unit) => needsTranslation(unit, language)).length;
            const isDraft = doubtful && !reception.conflicts.has(index);
            counts[decisions[index]?.kind !== "taken" ? "existing" : isDraft ? "doubtful" : "aligned"] += size;
            counts.unaligned -= size;
          }
          const passages = passagesIn(text, translated.name);
          kept.push(...passages(pieces.map(({ offset, piece }) => ({ offset, words: piece.words, kind: piece.kind }))));
          leftOut.push(...passages(alignment.leftOut));
          const differing = [...reception.conflicts].map(([index, stored]) => {
            const { offset, target } = defined(pairs[index]);
            const taken = decisions[index]?.kind === "taken";
            return { offset, words: plainText(target), stored: detached(plainText(stored)), taken };
          });
          if (differing.some(({ taken }) => !taken) || (existing.length > 0 && alignment.leftOut.length > 0))
            unsettled.add(translated.path);
          conflicts.push(...passages(differing.sort((a, b) => a.offset - b.offset)));
        } catch (error) {
          errors.set(translated.path, asInputError(error));
        }
      }
      if (errors.size === found.length) throwAll([...errors.values()]);
      const failed = [...errors].map(([path, { message }]) => ({ path, message }));
      const documents = found.length - failed.length;
      const result = { language, documents, missing, withoutSource, failed, ...counts, kept, leftOut, conflicts };
      return { result, message: `Align existing translations: ${language}` };
    });
    const failed = new Set(committed.failed.map(({ path }) => path));
    if (!options.dryRun)
      noteAligned(
        repository,
        found.flatMap(({ path, file }) => (failed.has(path) || unsettled.has(path) ? [] : file)),
      );
    return committed;
  });
}

type AlignFile = (source: Source, translated: TranslatedFile) => Promise<Alignment & { text: string; read: Source }>;

/** Learns what no single file tells: the source's words, its links, and how long the language is. */
async function aligner(revision: Revision, files: readonly TranslatedFile[], language: string): Promise<AlignFile> {
  const sourceWords = new Set<string>();
  const targets = new ProjectLinks(revision, language);
  for (const [index, path] of revision.paths.entries()) {
    revision.expect(revision.paths[index + 1] ?? "");
    await unlessFaulty(async () => {
      const source = await revision.source(path);
      targets.add(source.path, linksOf(source));
      for (const unit of source.sentences.units)
        for (const word of tokensOf(unit.text)) if (!sourceWords.has(word)) sourceWords.add(detached(word));
    });
  }

  const read = async ({ path, annotated }: Source, { file, name }: TranslatedFile): Promise<Layout> => {
    // Rules that it links are found as the source's are.
    const tree = { ...new Document(readInput(file, name), name).plain, file: path };
    return layOut(
      await revision.book.rulesFor(tree, language, annotated.layout.rules.vocabulary),
      annotated.header.adopted,
    );
  };
  let lengths: Lengths = { source: 0, target: 0 };
  const stride = Math.ceil(files.length / SAMPLE.files);
  for (const translated of files.filter((_, index) => index % stride === 0)) {
    if (lengths.source > SAMPLE.length) break;
    await unlessFaulty(async () => {
      const source = await revision.source(translated.path);
      const more = measureLengths(source.annotated.layout, await read(source, translated));
      lengths = { source: lengths.source + more.source, target: lengths.target + more.target };
    });
  }

  return async (original, translated) => {
    const target = await read(original, translated);
    const keys = target.units.flatMap(({ key }) => (key && original.sentences.isKeyed ? checksum(key) : []));
    const source = await sourceFor(revision, original, language, keys);
    const { path, annotated } = source;
    const isMissing = (address: string, instead: string | undefined): boolean => {
      const [own, usual] = [address, instead].map((each) =>
        !each || /^[\w+.-]+:/.test(each) ? "" : resolveAddress(path, each),
      );
      if (!own) return false;
      // Which document a map or a link names is the authors' business.
      if (targets.isMissing(own) || (revision.has(own) && revision.has(usual ?? ""))) return true;
      const beside = join(dirname(translated.file), address.replace(/[#?].*/s, ""));
      return revision.files.has(usual ?? "") && !revision.files.has(own) && !existsSync(beside);
    };
    const links = { path, vocabulary: annotated.layout.rules.vocabulary, targets };
    const measured = lengths.source > 0 ? lengths : undefined;
    const alignment = alignLayouts(annotated.layout, target, { sourceWords, lengths: measured, links, isMissing });
    return { ...alignment, text: target.tree.text, read: source };
  };
}

/** A faulty file is named when its turn comes. */
const unlessFaulty = (work: () => Promise<void>): Promise<unknown> => work().catch(asInputError);

/** Today's version of a document. In a commit from before it had an ID, its path names it. */
async function successorOf(source: Source, revision: Revision, today: Revision): Promise<Source> {
  if (revision === today) return source;
  const hadNoId = source.stale || !revision.files.has(CONFIG_FILE);
  const found = await today.find(source.id, source.path);
  return found ?? (hadNoId && today.has(source.path) ? today.source(source.path) : source);
}

/** IDs that were worked out for such a commit say nothing about today's sentences. */
const withoutIds = (translation: Translation): Translation => ({
  ...translation,
  id: "",
  parts: translation.parts?.map((part) => ({ ...part, id: "" })),
});

/** Turns offsets, which come in order, into lines. */
function passagesIn(text: string, file: string) {
  return <T extends { offset: number; words: string }>(items: readonly T[]): (Omit<T, "offset"> & Passage)[] => {
    let [line, at] = [1, 0];
    return items.map(({ offset, ...item }) => {
      line += text.slice(at, offset).match(/\r\n?|\n/g)?.length ?? 0;
      at = offset;
      return { file, line, ...item, words: detached(item.words) };
    });
  };
}
