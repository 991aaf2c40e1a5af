import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { canonicalLanguage } from "../rules/index.js";
import { InputError } from "../xml/index.js";
import { type Config, documentMatcher } from "./config.js";
import { selectPaths, toRepositoryPath } from "./files.js";
import { targetPaths, translationMatcher } from "./paths.js";
import type { Revision } from "./revision.js";

export interface FileChoice {
  readonly cwd: string;
  readonly language: string;
  readonly folder: string | undefined;
  readonly files: readonly string[];
}

export interface TranslatedFile {
  /** The source's. */
  readonly path: string;
  readonly file: string;
  /** As the user would name it. */
  readonly name: string;
}

export interface TranslatedFiles {
  readonly found: readonly TranslatedFile[];
  /** Documents that have no translated file. */
  readonly missing: readonly string[];
  /** Translated files beside those that translate no document. */
  readonly withoutSource: readonly string[];
}

const isFile = (file: string): boolean => existsSync(file) && statSync(file).isFile();
const withSlashes = (path: string): string => path.split(sep).join("/");

/** Finds the translations of a revision's documents, in a folder that mirrors them or where `today` says they live. */
export function findTranslatedFiles(
  revision: Revision,
  today: Revision,
  config: Config,
  choice: FileChoice,
): TranslatedFiles {
  const { root } = revision.reader;
  const { cwd, language, folder, files } = choice;
  if (folder === undefined && config.paths.length === 0) {
    const remedy = 'Name a folder that mirrors the source paths, or set "paths" in .xmltmrc.';
    throw new InputError("nothing says where the translated files are", remedy);
  }
  const base = folder === undefined ? root : resolve(cwd, folder);
  const placeOf =
    folder === undefined ? targetPaths(config.paths, language, [...today.files.keys()]) : (path: string) => path;
  const translated = new Map(
    revision.paths.flatMap((path) => {
      const place = placeOf(path);
      return place === undefined ? [] : [[path, join(base, place)] as const];
    }),
  );
  const nameOf = (file: string): string =>
    withSlashes(folder === undefined ? relative(cwd, file) : join(folder, relative(base, file)));

  const sources = new Map([...translated].map(([path, file]) => [file, path]));
  const named = files.flatMap((name) => {
    const file = resolve(cwd, name);
    const inside = [...sources].flatMap(([each, path]) => (each === file || each.startsWith(file + sep) ? path : []));
    const isSource = revision.has(toRepositoryPath(root, cwd, name) ?? "");
    return inside.length > 0 && !isSource ? inside : selectPaths(root, cwd, revision.paths, [name]);
  });
  const chosen = files.length > 0 ? [...new Set(named)] : revision.paths;
  const found = chosen.flatMap((path) => {
    const file = translated.get(path);
    return file !== undefined && isFile(file) ? { path, file, name: nameOf(file) } : [];
  });
  if (found.length === 0) {
    const example = translated.get(chosen[0] ?? "") ?? join(base, "docs/page.xml");
    if (folder === undefined)
      throw new InputError(
        `no document has a translation into ${language}`,
        `By "paths" in .xmltmrc, one would be ${nameOf(example)}.`,
      );
    const remedy = `It must mirror the source paths, as in ${nameOf(example)}.`;
    throw new InputError("this folder has no translation of any document", remedy, { file: folder });
  }

  const [isDocument, translationOf] = [documentMatcher(config), translationMatcher(config.paths, [language])];
  const looksTranslated = (file: string): boolean => {
    const path = withSlashes(relative(base, file));
    const match = folder === undefined ? translationOf(path) : { source: path, language: canonicalLanguage(language) };
    return match?.language === canonicalLanguage(language) && isDocument(match.source);
  };
  const folders = files.length > 0 ? [] : [...new Set(found.map(({ file }) => dirname(file)))];
  const withoutSource = folders
    .flatMap((each) => readdirSync(each).map((name) => join(each, name)))
    .filter((file) => !sources.has(file) && looksTranslated(file) && isFile(file));
  const present = new Set(found.map(({ path }) => path));
  return {
    found,
    missing: chosen.filter((path) => !present.has(path)),
    withoutSource: withoutSource.map(nameOf).sort(),
  };
}
