import { canonicalLanguage, fittingLanguages, partsOfLanguage } from "../rules/index.js";
import { attempt, InputError } from "../xml/index.js";
import { CONFIG_FILE, type Config, parseConfig, targetLanguage } from "./config.js";
import { languagesHeld } from "./localisation-tree.js";
import type { Revision } from "./revision.js";

/** What a change of "targetLanguages" leaves behind: packages that are still out, and folders on the branch. */

async function languagesIn({ reader }: Revision, blob: string | undefined): Promise<readonly string[]> {
  const bytes = blob === undefined ? undefined : await reader.read(blob);
  const config = bytes && attempt(() => parseConfig(bytes));
  return !config || config instanceof InputError ? [] : config.targetLanguages;
}

/** The target languages at the commit that was packaged, or else all that the project is known to have had. */
async function formerLanguages(
  revision: Revision,
  { name, commit, branchFiles }: ReturnedLanguage,
): Promise<readonly string[]> {
  const { reader } = revision;
  const packaged = /^[0-9a-f]{40,64}$/.test(commit ?? "") ? await reader.resolve(commit ?? "") : undefined;
  const then = packaged && (await reader.files(packaged.oid, [CONFIG_FILE])).get(CONFIG_FILE);
  const languages = await languagesIn(revision, then?.oid);
  if (fittingLanguages(name, languages).length > 0) return languages;
  const versions = await reader.history(revision.commit.oid, CONFIG_FILE);
  const lists = await Promise.all(versions.map(({ oid }) => languagesIn(revision, oid)));
  return [...new Set([...lists.flat(), ...languagesHeld(branchFiles.keys())])];
}

export interface ReturnedLanguage {
  /** As the file states it. */
  readonly name: string;
  readonly file: string;
  /** The source commit that the file was packaged from, if it says. */
  readonly commit: string | undefined;
  readonly branchFiles: ReadonlyMap<string, unknown>;
}

const answers = new WeakMap<Revision, Map<string, Promise<readonly string[]>>>();

/** The target language of a return. A tool may write `de-DE` for `de`, but a dropped `pt-BR` is not `pt`. */
export async function languageOfReturn(revision: Revision, returned: ReturnedLanguage): Promise<string> {
  const { name, file, commit } = returned;
  const language = targetLanguage(revision.config, name, file);
  const isIt = (each: string): boolean => canonicalLanguage(each) === canonicalLanguage(language);
  if (isIt(name)) return language;
  const known = answers.get(revision) ?? new Map<string, Promise<readonly string[]>>();
  const former = known.get(`${name} ${commit}`) ?? formerLanguages(revision, returned);
  answers.set(revision, known.set(`${name} ${commit}`, former));
  const meant = fittingLanguages(name, await former);
  const [dropped] = meant;
  if (dropped === undefined || meant.some(isIt)) return language;
  throw new InputError(
    `this file was made for ${dropped}, which is no longer a target language, so it was not merged into ${language}`,
    `Add ${dropped} to "targetLanguages" again. If ${language} is its new name, set the file's target language to ${language}.`,
    { file },
  );
}

export interface StrandedLanguage {
  readonly language: string;
  /** The target language that seems to be its new name, and has nothing on the branch yet. */
  readonly renamedTo: string | undefined;
  readonly message: string;
  readonly fix: string;
}

/** The languages on the branch that are not configured, with the way to get their translations back. */
export function strandedLanguages(
  { targetLanguages, branch }: Config,
  branchFiles: ReadonlyMap<string, unknown>,
): StrandedLanguage[] {
  const held = languagesHeld(branchFiles.keys());
  const empty = targetLanguages.filter((each) => !held.includes(each));
  return held
    .filter((language) => !targetLanguages.includes(language))
    .map((language) => {
      const renamedTo = empty.find((each) => partsOfLanguage(each).language === partsOfLanguage(language).language);
      const message = `${branch} holds translations for ${language}, which is not a target language`;
      const restore = `add ${language} to "targetLanguages" again`;
      if (!renamedTo) return { language, renamedTo, message, fix: `If they are still wanted, ${restore}.` };
      const moves = foldersOf(language, branchFiles).map((each) => `git mv ${each}${language} ${each}${renamedTo}`);
      const steps = [
        `git switch ${quoted(branch)}`,
        ...moves,
        `git commit -m "Rename ${language} to ${renamedTo}"`,
        "git switch -",
      ];
      return {
        language,
        renamedTo,
        message: `${message}, and none for ${renamedTo}`,
        fix: `To keep using them, ${restore}. To carry them over to ${renamedTo}, commit ${CONFIG_FILE} and run: ${steps.join(" && ")}`,
      };
    });
}

const quoted = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** The folders of the branch, its root included, that have a folder for the language. */
function foldersOf(language: string, branchFiles: ReadonlyMap<string, unknown>): string[] {
  const parents = [...branchFiles.keys()].flatMap((path) => {
    const [, parent = "", name] = /^(\.xmltm\/[\w-]+\/)?([^/]+)\//.exec(path) ?? [];
    return name === language ? [parent] : [];
  });
  return [...new Set(parents)].sort();
}

/** For commands that would otherwise ask for a renamed language to be translated all over again. */
export const renameWarnings = (config: Config, branchFiles: ReadonlyMap<string, unknown>): string[] =>
  strandedLanguages(config, branchFiles).flatMap(({ renamedTo, message, fix }) =>
    renamedTo ? `The branch ${message}. ${fix}` : [],
  );
