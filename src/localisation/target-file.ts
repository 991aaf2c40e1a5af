import { attach, checkEdits, checkUnchecked, Sentences, settle } from "../match/index.js";
import {
  type Annotated,
  Document,
  type Layout,
  matchExactly,
  type NamedBytes,
  readTarget,
  type TargetContents,
  type Translation,
} from "../memory/index.js";
import { layOutFor, type Source } from "../project/index.js";
import { attempt, InputError } from "../xml/index.js";
import type { BranchFiles } from "./branch-files.js";
import { alignedFile, targetFile } from "./file-names.js";

/** Reads one target, with what reviewers did to it checked, and in today's format. */

export interface TargetName {
  readonly language: string;
  readonly path: string;
  readonly document: string;
}

export const describeProblem = (file: string, id: string, problem: string): string =>
  `${file}: a reviewer's edit of ${id} is not used: ${problem}. The unit is outstanding.`;

/** `retired` are the document's other translations. The result includes them. */
export async function readTargetFile(
  files: BranchFiles,
  name: TargetName,
  retired: readonly Translation[],
  source?: Source,
): Promise<Translation[]> {
  const { language, path, document } = name;
  const [file, alignedName] = [targetFile(language, path), alignedFile(language, path, document)];
  const held = source?.committed;
  const [bytes, alignedBytes] = await Promise.all([
    files.read(file),
    held && held.oid === files.oidOf(alignedName) ? held.bytes : files.read(alignedName),
  ]);
  // A reviewer who deletes a target asks for it to be translated anew.
  if (!bytes || !alignedBytes) return [...retired];
  const aligned = { bytes: alignedBytes, name: files.nameOf(alignedName) };
  const current = source?.committed?.bytes.equals(alignedBytes) ? source.annotated : undefined;
  let laidOut = current;
  const read = (version: Buffer): TargetContents =>
    readTarget({ bytes: version, name: files.nameOf(file) }, aligned, laidOut);
  let contents = read(bytes);
  for (const { text, line, unit } of contents.outside) {
    const what = line === undefined ? `the removal of ${text}` : `"${text}" in line ${line}`;
    if (!unit) files.notes.add(`${files.nameOf(file)}: ${what} is outside the units, and is not used.`);
  }
  if (contents.edits.length === 0 && !contents.isFormat1) return [...contents.translations, ...retired];

  const { layout, annotated } = current
    ? { layout: current.layout, annotated: current }
    : await layOutAligned(files, aligned, path);
  if (!laidOut && annotated && layout.rules.vocabulary.platform) {
    // Today's rules may see codes where the file has text.
    laidOut = annotated;
    contents = read(bytes);
  }
  const report = (id: string, problem: string): unknown =>
    files.notes.add(describeProblem(files.nameOf(file), id, problem));
  let translations = [...contents.translations, ...retired];
  if (contents.edits.length > 0) {
    const versions = await editedVersions(files, file, read);
    let earlier: readonly Translation[] = [];
    for (const { contents: each, date } of versions.length > 0 ? versions : [{ contents, date: 0 }]) {
      const checked = checkEdits(each.edits, [...each.translations, ...retired], earlier, layout, date);
      earlier = checked.translations;
      if (each === versions.at(-1)?.contents || versions.length === 0) {
        for (const { id, problem } of checked.problems) report(id, problem);
        for (const { id, message } of checked.warnings)
          files.notes.add(`${files.nameOf(file)}: in a reviewer's edit of ${id}, ${message}.`);
      }
    }
    translations = [...earlier];
  }
  return contents.isFormat1 && annotated
    ? withPlaces(translations, new Sentences(annotated), language, report)
    : translations;
}

/** `annotated` is undefined where today's rules cut the text in another way. */
async function layOutAligned(
  { revision }: BranchFiles,
  { bytes }: NamedBytes,
  path: string,
): Promise<{ layout: Layout; annotated: Annotated | undefined }> {
  const { plain, memory } = new Document(bytes, path);
  const layout = await layOutFor(memory, revision.book, plain, revision.config.sourceLanguage);
  return { layout, annotated: memory && matchExactly(layout, memory) };
}

/** The file's versions from the last that nobody had edited, oldest first. They have what an edit overwrote. */
async function editedVersions(
  files: BranchFiles,
  file: string,
  read: (bytes: Buffer) => TargetContents,
): Promise<{ contents: TargetContents; date: number }[]> {
  const { reader } = files.revision;
  const history = (await Promise.all(files.tips.map((tip) => reader.history(tip, file, "translations")))).flat();
  const madeBy = new Map(history.toReversed().map(({ oid, commit }) => [oid, commit]));
  const versions: { contents: TargetContents; date: number }[] = [];
  for (let oid = files.oidOf(file); oid && !versions[0]?.contents.isUntouched; ) {
    const commit = madeBy.get(oid);
    if (!commit) break;
    const [bytes, made, parent] = await Promise.all([
      reader.read(oid),
      reader.resolve(commit),
      reader.resolve(`${commit}^`),
    ]);
    const contents = attempt(() => read(bytes));
    if (!(contents instanceof InputError)) versions.unshift({ contents, date: made?.date.getTime() ?? 0 });
    madeBy.delete(oid);
    oid = parent && (await reader.files(parent.oid, [file])).get(file)?.oid;
  }
  return versions;
}

/** Format 1 recorded no keys, and nothing that tells twins apart. The aligned source still shows both. */
function withPlaces(
  translations: readonly Translation[],
  sentences: Sentences,
  language: string,
  report: (id: string, problem: string) => void,
): Translation[] {
  const attachment = attach(sentences, translations, language);
  const own = attachment.byUnit.map((each) => (each?.carried ? undefined : each));
  const used = new Set(own.map((each) => each?.stored));
  const { shown } = settle(sentences, { byUnit: own, left: [] });
  const checked = shown.flatMap(({ translation }) => {
    const { problem, draft } = checkUnchecked(translation, sentences.document.layout) ?? { draft: translation };
    if (problem) report(translation.id, problem);
    return draft ?? [];
  });
  return [...checked, ...translations.filter((each) => !used.has(each))];
}
