import { resolve } from "node:path";
import { formatCsv, type XliffFormat, xliffWriter } from "../exchange/index.js";
import {
  isOutstanding,
  LocalisationBranch,
  ReviewPage,
  sharedGroups,
  type TranslatedDocument,
  visitDocuments,
} from "../localisation/index.js";

import {
  type Analysis,
  BANDS,
  type Band,
  type Count,
  emptyAnalysis,
  type Match,
  markRepetitions,
  type Quote,
  quoteFor,
  type Rates,
  tally,
  totalOf,
} from "../match/index.js";
import {
  chooseLanguages,
  cwdOf,
  type Glossaries,
  glossariesOf,
  MANIFEST,
  type Made,
  memoryBytes,
  now,
  PackageFolder,
  type Publication,
  type SelectionOptions,
  selectDocuments,
  VERSION,
  withReader,
} from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { asInputError, detached } from "../xml/index.js";

export interface PackageOptions extends SelectionOptions {
  readonly languages?: readonly string[] | undefined;
  /** Without it, only the analysis is made. */
  readonly out?: string | undefined;
  readonly format?: XliffFormat | undefined;
  readonly split?: boolean | undefined;
  readonly zip?: boolean | undefined;
  /** Also write each language's documents as a page to read. */
  readonly preview?: boolean | undefined;
  readonly copySource?: boolean | undefined;
  /** False leaves out exact and non-translatable units. */
  readonly locked?: boolean | undefined;
}

/** It has the fields of a quote where `rates` are configured. */
export interface LanguagePackage extends Partial<Quote> {
  readonly language: string;
  /** Relative to the output folder. */
  readonly files: readonly string[];
  readonly documents: readonly { readonly path: string; readonly documentId: string }[];
  readonly analysis: Analysis;
  /** New and fuzzy, each text once. */
  readonly toTranslate: Count;
  readonly toReview: Count;
  /** The quote, band by band. */
  readonly bands?: Readonly<Record<Band, Quote>>;
}

export interface PackageResult {
  readonly commit: string;
  readonly languages: readonly LanguagePackage[];
  readonly warnings: readonly string[];
}

interface Job {
  readonly branch: LocalisationBranch;
  readonly paths: readonly string[];
  readonly publication: Publication | undefined;
  readonly folder: PackageFolder | undefined;
  readonly glossaries: Glossaries;
  readonly date: Date;
  readonly warnings: Set<string>;
  readonly options: PackageOptions;
}

/** Writes XLIFF for translators, with all that was translated before filled in. */
export function createPackage(options: PackageOptions = {}): Promise<PackageResult> {
  return withReader(options, async (reader) => {
    const { revision, paths, publication } = await selectDocuments(reader, options);
    const names = chooseLanguages(revision.config, options.languages);
    const glossaries = await glossariesOf(revision);
    const folder = options.out === undefined ? undefined : new PackageFolder(resolve(cwdOf(options), options.out));
    const job = {
      branch: await LocalisationBranch.open(revision),
      paths,
      publication,
      folder,
      glossaries,
      date: now(),
      warnings: new Set<string>(),
      options,
    };
    try {
      const languages = await packLanguages(job, names);
      const kept = folder ? finish(job, folder, languages) : [];
      const keptWarnings = kept.map((name) => `A file of the earlier package had been edited, and is kept as ${name}.`);
      return {
        commit: revision.commit.oid,
        languages,
        warnings: [
          ...(publication?.warnings ?? []),
          ...glossaries.warnings,
          ...job.branch.warnings(),
          ...job.warnings,
          ...keptWarnings,
        ],
      };
    } finally {
      folder?.discard();
    }
  });
}

const skeletonPath = (path: string): string => `skeletons/${path}.skl`;

/** The cache knows the documents that have nothing outstanding, so the work is as large as the package. */
async function packLanguages(job: Job, names: readonly string[]): Promise<LanguagePackage[]> {
  const { branch, paths, options } = job;
  const groupsOf = sharedGroups(options.locked ?? true);
  const packers = new Map(names.map((language) => [language, languagePacker(job, language, groupsOf)]));
  const isWhole = options.range === undefined;
  const work = async (document: TranslatedDocument, language: string): Promise<Made<null>> => {
    const matches = await document.matches();
    if (!isWhole || matches.some(isOutstanding)) {
      branch.revision.tracer.spoil();
      await packers.get(language)?.add(document, matches);
    }
    return { value: null };
  };
  // The next edit will need the index, if nothing does now. Made first, it does not take its room beside a document's.
  for (const language of isWhole ? names : []) await branch.language(language).everywhere().catch(asInputError);
  await visitDocuments(branch, { name: ["package", isWhole], languages: names, paths, work }, options);
  const languages: LanguagePackage[] = [];
  for (const [language, packer] of packers) {
    branch.release(language);
    languages.push(await packer.finish());
  }
  return languages;
}

interface LanguagePacker {
  add(document: TranslatedDocument, matches: readonly Match[]): Promise<void>;
  finish(): Promise<LanguagePackage>;
}

function languagePacker(
  { branch, publication, folder, glossaries, date, warnings, options }: Job,
  language: string,
  groupsOf: ReturnType<typeof sharedGroups>,
): LanguagePacker {
  const { commit, config } = branch.revision;
  const writerFrom = (sourceLanguage: string): ReturnType<typeof xliffWriter> =>
    xliffWriter(options.format ?? "xliff-1.2", {
      sourceLanguage,
      targetLanguage: bcp47(language),
      commit: commit.oid,
      date,
      toolVersion: VERSION,
      copySource: options.copySource,
    });
  const analysis = emptyAnalysis();
  const seen = new Map<string, Set<string>>();
  const tails = new Map<string, string>();
  const documents: { path: string; documentId: string }[] = [];
  const preview = folder && options.preview ? new ReviewPage(branch.revision, language, publication) : undefined;
  const add: LanguagePacker["add"] = async ({ source }, all) => {
    const { path, id: documentId, sentences } = source;
    const { language: from, hasOwnLanguage } = source.annotated.layout.rules;
    const texts = seen.get(from) ?? new Set<string>();
    seen.set(from, texts);
    const published = all.filter(({ unit }) => !publication?.isExcluded(unit.element));
    const matches = markRepetitions(sentences, published, texts);
    if (matches.length === 0 || (options.range === undefined && !matches.some(isOutstanding))) return;
    tally(analysis, matches, sentences);
    const groups = folder ? groupsOf(sentences, matches, glossaries.of(language, from)) : undefined;
    if (groups?.length === 0) return;
    documents.push({ path, documentId: detached(documentId) });
    if (!folder || !groups) return;

    await preview?.add(source, published, glossaries.of(language, from));
    if (!folder.has(skeletonPath(path))) folder.write(skeletonPath(path), memoryBytes(source.original ?? source));
    // Translation tools, and XLIFF 2, take one source language a file.
    const name = options.split ? `${language}/${path}.xlf` : `${language}${hasOwnLanguage ? `.from-${from}` : ""}.xlf`;
    const skeleton =
      "../".repeat(name.split("/").length - 1) + skeletonPath(path).split("/").map(encodeURIComponent).join("/");
    const writer = writerFrom(from);
    if (!tails.has(name)) folder.append(name, writer.head);
    tails.set(name, writer.tail);
    for (const part of writer.file({ path, documentId, skeleton, groups }, documents.length)) folder.append(name, part);
  };
  const finish: LanguagePacker["finish"] = async () => {
    for (const [name, tail] of tails) folder?.append(name, tail);
    const files = [...tails.keys()];
    if (preview && files.length > 0) {
      folder?.write(`${language}.html`, preview.html(date, true));
      files.push(`${language}.html`);
      for (const warning of preview.images.warnings()) warnings.add(warning);
    }
    if (folder && options.zip && files.length > 0) {
      const { zipSync } = await import("fflate");
      const members = [...files, ...documents.map(({ path }) => skeletonPath(path))];
      folder.write(`${language}.zip`, zipSync(Object.fromEntries(members.map((name) => [name, folder.read(name)]))));
      files.push(`${language}.zip`);
    }
    return {
      language,
      files,
      documents,
      analysis,
      toTranslate: totalOf(analysis, "new", "fuzzy"),
      toReview: totalOf(analysis, "leveraged"),
      ...(config.rates && quoteOf(analysis, language, config.rates)),
    };
  };
  return { add, finish };
}

function quoteOf(analysis: Analysis, language: string, rates: Rates): Quote & { bands: Record<Band, Quote> } {
  const bands = Object.fromEntries(BANDS.map((band) => [band, quoteFor(analysis, language, rates, [band])]));
  return { ...quoteFor(analysis, language, rates), bands: bands as Record<Band, Quote> };
}

export function analysisCsv(languages: readonly LanguagePackage[]): string {
  const priced = (quote: Quote | undefined): (string | number)[] =>
    quote
      ? [quote.weightedWords, quote.cost ?? "", quote.saved.words, quote.saved.cost ?? "", quote.currency ?? ""]
      : [];
  const rows = languages.flatMap(({ language, analysis, bands }) =>
    BANDS.map((band) => {
      const { units, words, characters } = analysis[band];
      return [language, band, units, words, characters, ...priced(bands?.[band])];
    }),
  );
  const more = languages.some(({ bands }) => bands)
    ? ["weighted words", "cost", "saved words", "saved cost", "currency"]
    : [];
  return formatCsv([["language", "band", "units", "words", "characters", ...more], ...rows]);
}

function finish(
  { branch, date, options }: Job,
  folder: PackageFolder,
  languages: readonly LanguagePackage[],
): string[] {
  const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
  const manifest = {
    tool: `xmltm-git ${VERSION}`,
    date: date.toISOString(),
    commit: branch.revision.commit.oid,
    range: options.range ?? null,
    format: options.format ?? "xliff-1.2",
    sourceLanguage: branch.revision.config.sourceLanguage,
    files: languages.flatMap(({ language, files }) =>
      files.map((name) => ({ name, language, sha256: folder.checksum(name) })),
    ),
    documents: Object.fromEntries(languages.map(({ language, documents }) => [language, documents])),
  };
  folder.write(MANIFEST, json(manifest));
  folder.write(
    "analysis.json",
    json(Object.fromEntries(languages.map(({ language, analysis }) => [language, analysis]))),
  );
  folder.write("analysis.csv", analysisCsv(languages));
  return folder.finish(languages.map(({ language }) => language));
}
