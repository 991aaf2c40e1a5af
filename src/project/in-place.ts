import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import type { Files } from "../git/index.js";
import { Document } from "../memory/index.js";
import { keyOf, type Vocabulary } from "../rules/index.js";
import {
  attempt,
  childElements,
  type Element,
  InputError,
  isBlank,
  isEntityFile,
  leafText,
  textOf,
  throwAll,
} from "../xml/index.js";
import { aFew } from "./a-few.js";
import type { AssetPlan } from "./assets.js";
import { CONFIG_FILE, documentMatcher } from "./config.js";
import { readIfExists, regularFilesIn, toRepositoryPath, within } from "./files.js";
import type { OutputWrite } from "./output-folder.js";
import { targetPaths, translationMatcher } from "./paths.js";
import type { Revision } from "./revision.js";
import { holdsBlob, WrittenFiles } from "./written-files.js";

/** Plans `export --in-place`: where each file goes in the working tree, and whether what is there may be replaced. */

export interface InPlaceJob {
  readonly revision: Revision;
  readonly language: string;
  /** The files of HEAD. */
  readonly tracked: Files;
  /** The translated documents, by their sources' paths. */
  readonly documents: ReadonlyMap<string, Buffer>;
  readonly assets: AssetPlan;
  /** Replace committed files whatever they hold. */
  readonly force: boolean;
  /** Every wording that a document has had: its earlier sources, and its targets on the localisation branch. */
  versionsOf(source: string): AsyncIterable<Buffer>;
}

/** Line breaks and the escapes of app resources say nothing of the wording. */
const bare = (text: string): string => text.replace(/\\[nt]|[\s\\"']/g, "");

interface Sentence {
  readonly text: string;
  /** Its resource. The same words in another string say nothing for it. */
  readonly key: string;
  /** Inline markup ends it, so that it may be part of a longer text in another version. */
  readonly isCut: boolean;
}

const hasOwnText = (element: Element | undefined): boolean =>
  element?.children.some((node) => node.type !== "element" && !isBlank(leafText(node))) ?? false;

function sentencesIn(bytes: Buffer, path: string, vocabulary: Vocabulary | undefined): Sentence[] | undefined {
  const tree = attempt(() => new Document(bytes, path).plain);
  if (tree instanceof InputError) return undefined;
  const split = (text: string): string[] => text.split(/(?<=[.!?])\s+|(?<=[。！？])/);
  const stringsIn = (element: Element): string[] =>
    hasOwnText(element) ? [textOf(element)] : childElements(element).flatMap(stringsIn);
  if (vocabulary?.platform && !isEntityFile(tree))
    return childElements(tree.root).flatMap((resource) => {
      const key = keyOf(resource, vocabulary) ?? "";
      return stringsIn(resource).flatMap((each) => split(each).map((text) => ({ text, key, isCut: false })));
    });
  return tree.elements.flatMap(({ children, parent }) => {
    const isInline = hasOwnText(parent);
    return children.flatMap((node, at) =>
      split(node.type === "element" ? "" : leafText(node)).map((text, index, { length }) => {
        const isCut = isInline || (index === 0 && at > 0) || (index === length - 1 && at < children.length - 1);
        return { text, key: "", isCut };
      }),
    );
  });
}

/** Sentences that lack a full stop run together. */
function isMadeOf(text: string, known: ReadonlySet<string>): boolean {
  if (known.has(text)) return true;
  const ends = [0];
  for (let end = 1; end <= text.length; end++)
    if (ends.some((start) => known.has(text.slice(start, end)))) ends.push(end);
  return ends.at(-1) === text.length;
}

/** The sentences of a file that neither its replacement nor any known version of the document has. */
async function unknownSentences(job: InPlaceJob, source: string, before: Buffer, after: Buffer): Promise<string[]> {
  // A link to a document is exported as a document too.
  const { revision } = job;
  const vocabulary = revision.has(source)
    ? (await revision.source(source)).annotated.layout.rules.vocabulary
    : undefined;
  const sentences = sentencesIn(before, source, vocabulary);
  if (!sentences) return ["text that is not well-formed XML"];
  let unknown = sentences.filter(({ text }) => /\p{L}/u.test(text));
  const strike = (bytes: Buffer): void => {
    const known = new Map<string, Set<string>>();
    for (const { key, text } of sentencesIn(bytes, source, vocabulary) ?? [])
      known.set(key, (known.get(key) ?? new Set<string>()).add(bare(text)));
    const all = [...(known.get("") ?? [])].filter((text) => /\p{L}/u.test(text)).join("");
    unknown = unknown.filter(
      ({ text, key, isCut }) =>
        !isMadeOf(bare(text), known.get(key) ?? new Set()) && !(isCut && all.includes(bare(text))),
    );
  };
  strike(after);
  if (unknown.length === 0) return [];
  for await (const version of job.versionsOf(source)) {
    strike(version);
    if (unknown.length === 0) break;
  }
  return unknown.map(({ text }) => text);
}

const quoted = (text: string): string => `"${text.trim().replace(/\s+/g, " ").slice(0, 60)}"`;

/** Each source's place, for those that have one of their own. */
function placesOf({ revision, language, tracked, documents }: InPlaceJob): (source: string) => string | undefined {
  const { config } = revision;
  const existing = [...tracked.keys()];
  const targetPathOf = targetPaths(config.paths, language, existing);
  const sample = [...documents.keys()].find(targetPathOf);
  if (sample === undefined) {
    const remedy = `Add "paths" to ${CONFIG_FILE}, or use --out DIR.`;
    throw new InputError('no pattern in "paths" says where the translated files go', remedy);
  }
  const others = config.targetLanguages.filter((each) => each !== language);
  const twin = others.find((each) => targetPaths(config.paths, each, existing)(sample) === targetPathOf(sample));
  if (twin)
    throw new InputError(
      `${language} and ${twin} would both be written to ${targetPathOf(sample)}`,
      'Use {lang} in "paths".',
    );
  return targetPathOf;
}

export async function planInPlace(
  job: InPlaceJob,
): Promise<{ documents: OutputWrite[]; assets: OutputWrite[]; warnings: string[] }> {
  const { revision, language, tracked, force } = job;
  const { reader, config } = revision;
  const [exported, aligned] = [new WrittenFiles(reader), new WrittenFiles(reader, "aligned")];
  const [targetPathOf, isDocument] = [placesOf(job), documentMatcher(config)];
  const errors: InputError[] = [];
  const warnings: string[] = [];
  const taken = new Map<string, string>();
  const refuse = (file: string, reason: string, remedy: string): void => {
    errors.push(new InputError(reason, `Nothing was written. ${remedy}`, { file }));
  };
  const leadsElsewhere = (path: string): boolean =>
    toRepositoryPath(reader.root, reader.root, path)?.toLowerCase() !== path.toLowerCase();
  // Resolving each file's whole path would be much of the work, so each folder is listed once.
  const plainFiles = new Map<string, ReadonlySet<string>>();
  const isLinked = (path: string): boolean => {
    const folder = posix.dirname(path);
    const names =
      plainFiles.get(folder) ??
      new Set(folder !== "." && leadsElsewhere(folder) ? [] : regularFilesIn(join(reader.root, folder)));
    plainFiles.set(folder, names);
    return !names.has(posix.basename(path)) && leadsElsewhere(path);
  };
  const placeOf = (source: string): { path: string; file: string; before: Buffer | undefined } | undefined => {
    const path = targetPathOf(source);
    // A document that is written in this language may already be in its place.
    if (path === undefined || path === source) return undefined;
    const file = within(reader.root, path);
    const other = taken.get(path);
    taken.set(path, source);
    if (other) refuse(path, `both ${other} and ${source} would be written here`, 'Correct "paths".');
    else if (revision.has(path) || isDocument(path)) refuse(path, "this is a source document", 'Correct "paths".');
    else if (isLinked(path) || tracked.get(path)?.mode === "120000")
      warnings.push(`${path} was left alone, as it is a link or lies behind one.`);
    else return { path, file, before: readIfExists(file) };
    return undefined;
  };

  const documents: OutputWrite[] = [];
  const unplaced: string[] = [];
  for (const [source, content] of job.documents) {
    const place = placeOf(source);
    if (!place) {
      unplaced.push(source);
      continue;
    }
    const { path, file, before } = place;
    const isThere = before?.equals(content);
    documents.push({ path, file, content, isThere });
    if (!before || isThere || exported.has(path, before)) continue;
    if (!holdsBlob(before, tracked.get(path)?.oid)) {
      refuse(path, "this file has uncommitted work, which the export would replace", "Commit it, or discard it.");
      continue;
    }
    const unknown = await unknownSentences(job, source, before, content);
    if (unknown.length === 0) continue;
    const what = `text that ${config.branch} does not hold: ${aFew(unknown.map(quoted))}`;
    if (force || aligned.has(path, before)) warnings.push(`${path} had ${what}. It is now only in git's history.`);
    else
      refuse(
        path,
        `this file has ${what}`,
        `Run xmltm-git align --lang ${language} and settle what it names, or use --force to replace the file.`,
      );
  }
  throwAll(errors);

  const assets: OutputWrite[] = [];
  for (const [source, { from, entry }] of job.assets.assets) {
    const place = from === targetPathOf(source) ? undefined : placeOf(source);
    if (!place) continue;
    const { path, file, before } = place;
    const isCopy = (bytes: Buffer): boolean =>
      exported.has(path, bytes) || (job.assets.copies.has(path) && holdsBlob(bytes, revision.files.get(path)?.oid));
    // Any other file there is the language's own, and wins.
    if (!before || isCopy(before)) assets.push({ path, file, content: entry });
  }
  throwAll(errors);

  const homeless = unplaced.filter((source) => targetPathOf(source) === undefined);
  if (homeless.length > 0) warnings.push(`No pattern in "paths" fits ${aFew(homeless)}, so nothing was written there.`);
  const translationOf = translationMatcher(config.paths, [language]);
  const orphans = [...tracked.keys()].filter((path) => {
    const source = translationOf(path)?.source;
    const isGone = source !== undefined && isDocument(source) && !revision.files.has(source);
    return isGone && targetPathOf(source) === path && existsSync(join(reader.root, path));
  });
  if (orphans.length > 0) warnings.push(`No source is left for ${aFew(orphans)}. Delete what you no longer need.`);
  return { documents, assets, warnings };
}
