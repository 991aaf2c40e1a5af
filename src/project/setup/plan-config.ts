import { posix } from "node:path";
import type { CommitMessage } from "../../git/index.js";
import { canonicalLanguage, doubtAboutLanguage, isLanguageTag, primaryLanguage } from "../../rules/index.js";
import { InputError, throwAll } from "../../xml/index.js";
import { aFew } from "../a-few.js";
import { CONFIG_FILE, type Config, DEFAULTS, documentMatcher, globMatcher, normaliseGlob } from "../config.js";
import { type PathPattern, translationMatcher } from "../paths.js";
import { chooseStorage } from "./choose-storage.js";
import { doubtAboutSource, warningsAbout } from "./config-warnings.js";
import type { Examined, InitData } from "./examine.js";
import { exclusionsFor, findNonDocuments, globsFor, type LeftOut } from "./guess-documents.js";
import { guessPaths, guessSourceLanguage } from "./guess-paths.js";

/** From what the user gave and what the repository holds to the configuration that `init` writes. Pure. */

export interface GivenSettings {
  readonly sourceLanguage?: string | undefined;
  readonly targetLanguages?: readonly string[] | undefined;
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  readonly storage?: Config["storage"] | undefined;
  readonly branch?: string | undefined;
}

export interface Surroundings {
  readonly existing: Config | undefined;
  /** Where the command runs, from the root: "" or "docs/". */
  readonly folder: string;
  /** Every file that is tracked or not ignored. */
  readonly paths: readonly string[];
  /** Those that `isCandidate` takes, or that a glob names. */
  readonly files: readonly Examined[];
  readonly commits: readonly CommitMessage[];
  readonly data: InitData;
}

export interface ConfigPlan {
  readonly config: Config;
  readonly documents: number;
  /** XML that was taken for no document. */
  readonly leftOut: readonly LeftOut[];
  /** The translated files that "paths" finds. */
  readonly translations: readonly { readonly language: string; readonly files: number }[];
  /** Why the storage was chosen, where it was neither given nor set before. */
  readonly storageReason: string | null;
  readonly warnings: readonly string[];
}

const looksLikeXml = (path: string, { extensions }: InitData): boolean =>
  extensions.includes(posix.extname(path).toLowerCase()) && !/(^|\/)(\.xmltm|node_modules)\//.test(path);

const isHidden = (path: string): boolean => /(^|\/)\./.test(path);

export const isCandidate = (path: string, data: InitData): boolean => looksLikeXml(path, data) && !isHidden(path);

/** Globs start at the root, but one that matches only from the current folder is meant so. */
export function globsFromRoot(globs: readonly string[], folder: string, paths: readonly string[]): string[] {
  const matches = (glob: string): boolean => paths.some(globMatcher([glob, `${glob}/**`]));
  return globs
    .map(normaliseGlob)
    .map((glob) => (folder && !matches(glob) && matches(folder + glob) ? folder + glob : glob));
}

const unique = <T>(...lists: readonly (readonly T[])[]): T[] => [...new Set(lists.flat())];

/** Each language once, spelt as the configuration already has it, since it names a folder on the branch. */
function checkedLanguages(tags: readonly string[], known: readonly string[], warnings: string[]): string[] {
  const chosen = new Map<string, string>();
  const errors: InputError[] = [];
  for (const tag of tags) {
    const key = canonicalLanguage(tag);
    const before = known.find((each) => canonicalLanguage(each) === key);
    const doubt = before ? undefined : doubtAboutLanguage(tag);
    const hint = doubt?.meant ? `Did you mean ${doubt.meant}?` : "Tags look like de, pt-BR or zh-Hant.";
    if (doubt?.isWrong || !isLanguageTag(tag)) errors.push(new InputError(`${tag} is not a language tag`, hint));
    else if (doubt) warnings.push(`Translation tools may not know the language ${tag}. ${hint}`);
    if (!chosen.has(key)) chosen.set(key, before ?? (/^[A-Z]/.test(tag) ? key : tag));
  }
  throwAll(errors);
  return [...chosen.values()];
}

/** The files that this run is about, and whether they join the configured documents or stand in for them. */
function scopeOf(
  given: GivenSettings,
  { existing, folder, files, data }: Surroundings,
): { files: Examined[]; mode: "guess" | "given" | "keep"; adds: boolean; within: string } {
  const wasDocument = existing ? documentMatcher(existing) : () => false;
  const old = files.filter(({ path }) => wasDocument(path));
  if (given.include?.length) {
    const isNamed = documentMatcher({ ...DEFAULTS, include: given.include });
    const named = files.filter(({ path }) => isNamed(path));
    const isApart = named.length > 0 && !named.some(({ path }) => wasDocument(path));
    return { files: named, mode: "given", adds: old.length > 0 && (isApart || folder !== ""), within: "" };
  }
  const candidates = files.filter(({ path }) => isCandidate(path, data));
  const here = candidates.filter(({ path }) => path.startsWith(folder));
  if (!existing)
    return {
      files: here.length > 0 ? here : candidates,
      mode: "guess",
      adds: false,
      within: here.length > 0 ? folder : "",
    };
  const isIncluded = globMatcher(existing.include.filter((glob) => glob[0] !== "!"));
  const isTranslation = translationMatcher(existing.paths, existing.targetLanguages);
  const fresh = here.filter(({ path }) => !isIncluded(path) && !isTranslation(path));
  const isSecond = folder !== "" && fresh.length > 0 && !old.some(({ path }) => path.startsWith(folder));
  return isSecond
    ? { files: fresh, mode: "guess", adds: true, within: folder }
    : { files: old, mode: "keep", adds: false, within: "" };
}

export function planConfig(given: GivenSettings, surroundings: Surroundings): ConfigPlan {
  const { existing, files, data } = surroundings;
  const base = existing ?? DEFAULTS;
  const warnings: string[] = [];
  const known = existing ? [existing.sourceLanguage, ...existing.targetLanguages] : [];
  const [givenSource] = checkedLanguages(given.sourceLanguage ? [given.sourceLanguage] : [], known, warnings);
  const givenTargets = given.targetLanguages && checkedLanguages(given.targetLanguages, known, warnings);
  const scope = scopeOf(given, surroundings);
  const { adds } = scope;

  const hidden = surroundings.paths
    .filter((path) => path.startsWith(scope.within) && isHidden(path) && looksLikeXml(path, data))
    .map((path) => ({ path, reason: "hidden file or folder" }));
  const nonDocuments = scope.mode === "guess" ? [...findNonDocuments(scope.files, data.conventions), ...hidden] : [];
  const excluded = adds ? unique(base.exclude, given.exclude ?? []) : (given.exclude ?? base.exclude);
  const isWanted = documentMatcher({ ...DEFAULTS, include: ["**"], exclude: excluded });
  const unwanted = new Set(nonDocuments.map(({ path }) => path));
  const wanted = scope.files.filter(({ path }) => !unwanted.has(path) && isWanted(path));
  const chosenTargets = adds
    ? unique(base.targetLanguages, givenTargets ?? [])
    : (givenTargets ?? base.targetLanguages);
  const guessed = existing && !adds ? undefined : guessSourceLanguage(wanted, chosenTargets, base.sourceLanguage);
  const language = givenSource ?? guessed ?? base.sourceLanguage;

  const paths = [...base.paths, ...newPatterns(wanted, language, chosenTargets, surroundings, warnings)];
  const translationOf = translationMatcher(paths, chosenTargets);
  const sources = wanted.filter(({ path }) => !translationOf(path));
  if (adds) requireStatedLanguage(sources, language, base.sourceLanguage);
  const globs = scope.mode === "guess" ? globsFor(sources, data.conventions, scope.within) : (given.include ?? []);
  const include = adds || scope.mode === "keep" ? unique(base.include, globs) : globs;
  if (include.length === 0) {
    const seen = nonDocuments.map(({ path, reason }) => `${path} (${reason})`);
    const remedy = 'Name them: xmltm-git init --include "docs/**/*.xml".';
    throw new InputError(`no XML documents were found here${seen.length > 0 ? `, only ${aFew(seen)}` : ""}`, remedy);
  }

  const draft = { ...base, include, exclude: excluded, paths, targetLanguages: chosenTargets };
  const caught = surroundings.paths.filter(documentMatcher(draft));
  const isGuessed = globMatcher(scope.mode === "guess" ? globs : []);
  const isStray = (path: string): boolean => isGuessed(path) && (unwanted.has(path) || !isCandidate(path, data));
  const exclude = unique(
    excluded,
    exclusionsFor(
      caught.filter(isStray),
      caught.filter((path) => !isStray(path)),
    ),
  );
  const isDocument = documentMatcher({ ...draft, exclude });
  const documents = files.filter(({ path }) => isDocument(path));

  const translations = countTranslations(files, translationOf, isDocument, warnings);
  const choice = given.storage || existing ? undefined : chooseStorage(surroundings.commits, documents);
  const config: Config = {
    ...draft,
    exclude,
    sourceLanguage: adds ? base.sourceLanguage : language,
    targetLanguages: chosenTargets.length > 0 ? chosenTargets : translations.map((each) => each.language),
    storage: given.storage ?? choice?.storage ?? base.storage,
    branch: given.branch ?? base.branch,
  };
  const leftOut = nonDocuments.filter(({ path }) => !translationOf(path) && !isDocument(path));
  if (!givenSource && !existing) warnings.push(...doubtAboutSource(language, documents));
  warnings.push(
    ...warningsAbout(
      config,
      documents,
      leftOut,
      translations.map((each) => each.language),
      surroundings,
    ),
  );
  return {
    config,
    documents: documents.length,
    leftOut,
    translations,
    storageReason: choice?.reason ?? null,
    warnings,
  };
}

/** A pattern that would take documents away from a working set-up is only suggested. */
function newPatterns(
  wanted: readonly Examined[],
  sourceLanguage: string,
  targetLanguages: readonly string[],
  { existing, files, data }: Surroundings,
  warnings: string[],
): PathPattern[] {
  const isKnown = translationMatcher(existing?.paths ?? [], targetLanguages);
  const sources = new Set(wanted.map(({ path }) => path));
  const readable = files.filter(({ path, fault, tool }) => !fault && !tool && !isKnown(path));
  const isSource = (path: string): boolean => sources.has(path);
  const old = existing ? files.map(({ path }) => path).filter(documentMatcher(existing)) : [];
  return guessPaths({
    files: readable,
    isSource,
    sourceLanguage,
    targetLanguages,
    conventions: data.conventions,
  }).filter((pattern) => {
    if (existing?.paths.some(({ source }) => source === pattern.source)) return false;
    const lost = old.filter(translationMatcher([pattern], targetLanguages));
    if (lost.length > 0)
      warnings.push(
        `These sources look like translations: ${aFew(lost)}. If they are, add ${JSON.stringify(pattern)} to "paths".`,
      );
    return lost.length === 0;
  });
}

/** The configuration has one source language, so documents in another must say so themselves. */
function requireStatedLanguage(documents: readonly Examined[], language: string, configured: string): void {
  const silent = documents.filter((each) => !each.language).map(({ path }) => path);
  if (primaryLanguage(language) === primaryLanguage(configured) || silent.length === 0) return;
  throw new InputError(
    `the source language in ${CONFIG_FILE} is ${configured}, and nothing marks ${aFew(silent)} as ${language}`,
    `Put xml:lang="${language}" on the root of each, or give --source-language ${configured}. Then run init again.`,
  );
}

function countTranslations(
  files: readonly Examined[],
  translationOf: ReturnType<typeof translationMatcher>,
  isDocument: (path: string) => boolean,
  warnings: string[],
): ConfigPlan["translations"] {
  const present = new Set(files.map(({ path }) => path));
  const counts = new Map<string, number>();
  const orphans: string[] = [];
  for (const { path } of files) {
    const found = translationOf(path);
    if (!found || !isDocument(found.source)) continue;
    if (present.has(found.source)) counts.set(found.language, (counts.get(found.language) ?? 0) + 1);
    else orphans.push(path);
  }
  if (orphans.length > 0)
    warnings.push(`By "paths" these are translations, yet they have no source: ${aFew(orphans)}.`);
  return [...counts].sort(([a], [b]) => (a < b ? -1 : 1)).map(([language, files]) => ({ language, files }));
}
