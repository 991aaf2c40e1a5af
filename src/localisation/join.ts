import { joinTranslations } from "../match/index.js";
import { plainText } from "../memory/index.js";
import { defined } from "../xml/index.js";
import type { BranchFiles } from "./branch-files.js";
import { describeFile, formerFile, retiredFile, targetFile } from "./file-names.js";
import { LanguageFolder } from "./language-folder.js";
import { formatRecord } from "./records.js";

/** Two states of the branch as one, the same in either order. */

/** A document that both sides changed. Its translations are all retired, until its target is built again. */
export interface JoinedDocument {
  readonly language: string;
  readonly document: string;
  readonly paths: readonly string[];
}

/** For each language and document, the files that hold its translations. */
function documentsIn(side: BranchFiles): Map<string, string[]> {
  const documents = new Map<string, string[]>();
  for (const file of [...side.files.keys()].sort()) {
    const { kind, language = "", path = "", document } = describeFile(file) ?? {};
    if (kind !== "source" && kind !== "retired") continue;
    const name = `${language} ${document}`;
    documents.set(name, [
      ...(documents.get(name) ?? []),
      file,
      ...(kind === "source" ? [targetFile(language, path)] : []),
    ]);
  }
  return documents;
}

/** Writes the join to `into`, which starts as `ours`. `base` is what they last had in common, and may be empty. */
export async function joinBranches(
  into: BranchFiles,
  ours: BranchFiles,
  theirs: BranchFiles,
  base: BranchFiles,
): Promise<JoinedDocument[]> {
  const sides = [ours, theirs, base].map((files) => ({
    files,
    documents: documentsIn(files),
    folders: new Map<string, LanguageFolder>(),
  }));
  const [left, right] = [defined(sides[0]), defined(sides[1])];
  const stateOf = ({ files, documents }: typeof left, name: string): string =>
    (documents.get(name) ?? []).map((file) => `${file} ${files.oidOf(file)}`).join("\n");

  const names = [...new Set([...left.documents.keys(), ...right.documents.keys()])].sort();
  const chosen = new Map<string, typeof left>();
  const claimants = new Map<string, string[]>();
  for (const name of names) {
    const [a, b, was] = sides.map((side) => stateOf(side, name));
    const side = a === b || b === was ? left : a === was ? right : undefined;
    if (side) chosen.set(name, side);
    for (const file of side?.documents.get(name) ?? []) claimants.set(file, [...(claimants.get(file) ?? []), name]);
  }
  // Two documents cannot share one path.
  for (const rivals of claimants.values()) if (rivals.length > 1) for (const name of rivals) chosen.delete(name);

  const owned = new Set(sides.flatMap(({ documents }) => [...documents.values()].flat()));
  for (const file of owned) into.write(file, undefined);
  for (const file of new Set([...ours.files.keys(), ...theirs.files.keys()]))
    if (!owned.has(file)) await joinFile(into, file, ours, theirs, base);
  for (const [name, { files, documents }] of chosen)
    for (const file of documents.get(name) ?? []) into.write(file, undefined, files.oidOf(file));

  const joined: JoinedDocument[] = [];
  for (const name of names.filter((each) => !chosen.has(each))) {
    const [language = "", document = ""] = name.split(" ");
    const [a = [], b = [], was = []] = await Promise.all(
      sides.map(({ files, folders }) => {
        const folder = folders.get(language) ?? new LanguageFolder(files, language);
        folders.set(language, folder);
        return folder.allOf(document);
      }),
    );
    const { translations, conflicts } = joinTranslations(a, b, was);
    const paths = [
      ...new Set(
        [left, right].flatMap(
          ({ documents }) => documents.get(name)?.flatMap((file) => describeFile(file)?.path || []) ?? [],
        ),
      ),
    ].sort();
    if (translations.length > 0)
      into.write(retiredFile(language, document), Buffer.from(translations.map(formatRecord).join("")));
    for (const path of paths) into.write(formerFile(language, path, document), Buffer.alloc(0));
    for (const { winner, overruled } of conflicts) {
      const [stays, goes] = [winner, overruled].map(({ target }) => `"${plainText(target)}"`);
      into.notes.add(
        `${into.nameOf(targetFile(language, paths[0] ?? document))}: two clones confirmed different wordings for ${winner.id}. ${stays} stands, and ${goes} is kept as a suggestion.`,
      );
    }
    joined.push({ language, document, paths });
  }
  for (const note of [...ours.notes, ...theirs.notes].sort()) into.notes.add(note);
  return joined;
}

async function joinFile(
  into: BranchFiles,
  file: string,
  ours: BranchFiles,
  theirs: BranchFiles,
  base: BranchFiles,
): Promise<void> {
  const [a, b, was] = [ours, theirs, base].map((side) => side.oidOf(file));
  if (a === b || b === was) return;
  if (a === was || !a || !b) return into.write(file, undefined, a === was ? b : (a ?? b));
  if (file.endsWith(".jsonl")) {
    const [left, right, common] = await Promise.all(
      [ours, theirs, base].map(async (side) => new Set((await side.read(file))?.toString().split("\n"))),
    );
    const isKept = (line: string): boolean =>
      line !== "" && (!common?.has(line) || (left?.has(line) === true && right?.has(line) === true));
    const lines = [...new Set([...(left ?? []), ...(right ?? [])])].filter(isKept).sort();
    return into.write(file, Buffer.from(lines.map((line) => `${line}\n`).join("")));
  }
  const [lost = "", kept] = [a, b].sort();
  into.write(file, undefined, kept);
  into.notes.add(
    `${into.nameOf(file)}: two clones changed this file, which is not ours. One version stays; git show ${lost.slice(0, 12)} prints the other.`,
  );
}
