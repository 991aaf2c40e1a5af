import type { Files } from "../git/index.js";
import {
  type Completeness,
  type ContentNotice,
  completenessOf,
  LocalisationBranch,
  OwnContent,
  sumCompleteness,
  type TranslatedDocument,
  visitDocuments,
} from "../localisation/index.js";
import { attachedIn } from "../match/index.js";
import { targetOf, withoutFallbacks, writePlain } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  type Made,
  type OutputContent,
  outputFolder,
  planAssets,
  planFolder,
  planInPlace,
  Revision,
  targetLanguage,
  withReader,
  writeOutputs,
} from "../project/index.js";
import { bcp47 } from "../rules/index.js";
import { defined, encodeDeclared, InputError } from "../xml/index.js";

export interface ExportOptions extends Context {
  readonly language: string;
  /** A folder, in which the sources' paths are mirrored. */
  readonly out?: string | undefined;
  /** Instead of `out`: write into the working tree, where "paths" says. */
  readonly inPlace?: boolean | undefined;
  /** With `inPlace`, also replace committed files with text that the localisation branch does not hold. */
  readonly force?: boolean | undefined;
  readonly revision?: string | undefined;
  /** Keep the source text where the translation is a draft. */
  readonly confirmedOnly?: boolean | undefined;
  /** Write nothing if less than this percentage is translated. */
  readonly minComplete?: number | undefined;
  /** Globs of other committed files to copy. An empty list means all in the documents' folders. */
  readonly assets?: readonly string[] | undefined;
}

export interface ExportResult extends Completeness {
  readonly language: string;
  readonly documents: number;
  readonly assets: number;
  readonly ownContent: readonly ContentNotice[];
  readonly warnings: readonly string[];
}

/** Writes publishable files: today's sources, with each sentence that has a translation in its place. */
export function exportLanguage(options: ExportOptions): Promise<ExportResult> {
  return withReader(options, async (reader) => {
    if ((options.out === undefined) !== Boolean(options.inPlace))
      throw new InputError("an export goes either to a folder or in place", "Give one of out and inPlace.");
    const folder = options.out === undefined ? undefined : outputFolder(reader.root, cwdOf(options), options.out);
    const revision = await Revision.open(reader, options.revision);
    const language = targetLanguage(revision.config, options.language);
    const branch = await LocalisationBranch.open(revision);
    const content = new OwnContent(branch, language);
    const form = { confirmedOnly: options.confirmedOnly ?? false, inPlace: options.inPlace ?? false };
    const work = async (document: TranslatedDocument): Promise<Made<[Completeness, ContentNotice[]]>> => {
      const bytes = await publishable(document, language, content, form);
      return { value: [completenessOf(document, language), content.notices.splice(0)], bytes };
    };
    const visit = { name: ["export", form], languages: [language], paths: revision.paths, work };
    const results = defined((await visitDocuments(branch, visit, options)).get(language));
    const documents = new Map(results.map(({ path, bytes }) => [path, bytes]));
    const parts = results.map(({ value: [completeness] }) => completeness);
    await content.checkDeleted();
    const total = sumCompleteness(parts);
    if (options.minComplete !== undefined) requireComplete(language, total, parts.length, options.minComplete);

    const assets = await planAssets(revision, language, options.assets);
    for (const [link, path] of assets.linkedDocuments) documents.set(link, defined(documents.get(path)));
    const tracked = await filesAtHead(revision);
    const result = {
      language,
      ...total,
      ownContent: [...results.flatMap(({ value: [, notices] }) => notices), ...content.notices],
      warnings: [...branch.warnings(), ...assets.warnings],
    };
    if (folder !== undefined) {
      const files = new Map<string, OutputContent>(documents);
      for (const [path, { entry }] of assets.assets) files.set(path, entry);
      await writeOutputs(reader, planFolder(folder, files, { reader, config: revision.config, tracked }));
      return { ...result, documents: documents.size, assets: assets.assets.size };
    }
    const versionsOf = (path: string): AsyncIterable<Buffer> => earlierVersions(branch, language, path);
    const force = options.force ?? false;
    const plan = await planInPlace({ revision, language, tracked, documents, assets, force, versionsOf });
    await writeOutputs(reader, [...plan.documents, ...plan.assets]);
    const warnings = [...result.warnings, ...plan.warnings];
    return { ...result, documents: plan.documents.length, assets: plan.assets.length, warnings };
  });
}

/** The one place that decides what a language's file holds. */
async function publishable(
  { source, attachment }: TranslatedDocument,
  language: string,
  content: OwnContent,
  options: { readonly confirmedOnly: boolean; readonly inPlace: boolean },
): Promise<Buffer> {
  const shown = attachedIn(attachment.byUnit).filter(
    ({ translation }) => !options.confirmedOnly || translation.state === "confirmed",
  );
  const translated = targetOf(source.annotated, shown, bcp47(language));
  const plainText = writePlain(source.annotated, await content.applyTo({ source, attachment }, translated));
  const covered = new Set(shown.flatMap(({ units }) => units));
  const text = withoutFallbacks(plainText, source.annotated.layout, covered, options.inPlace);
  return encodeDeclared(text, source.encoding);
}

function requireComplete(language: string, { percent }: Completeness, documents: number, least: number): void {
  if (documents === 0)
    throw new InputError("there are no documents, so --min-complete cannot pass", 'Correct "include" in .xmltmrc.');
  if (percent >= least) return;
  const reason = `${language} is ${percent}% complete, which is under the ${least}% asked for`;
  throw new InputError(reason, `Nothing was written. See xmltm-git status --lang ${language}.`);
}

async function filesAtHead({ reader, commit, files }: Revision): Promise<Files> {
  const head = await reader.resolve("HEAD");
  return !head || head.oid === commit.oid ? files : reader.files(head.oid);
}

/** A document's sources and targets, newest first. */
async function* earlierVersions(
  { revision, tips }: LocalisationBranch,
  language: string,
  path: string,
): AsyncGenerator<Buffer> {
  const { reader, commit } = revision;
  const sources = await reader.history(commit.oid, path);
  const targets = (
    await Promise.all(tips.map((tip) => reader.history(tip, `${language}/${path}`, "translations")))
  ).flat();
  for (const { oid } of [...sources, ...targets].reverse()) yield reader.read(oid);
}
