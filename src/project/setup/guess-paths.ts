import { canonicalLanguage, isAlreadyIn, primaryLanguage } from "../../rules/index.js";
import { groupBy } from "../../xml/index.js";
import { type LanguageVariable, languageSpelt, type PathPattern, translationMatcher } from "../paths.js";
import type { Convention, Examined } from "./examine.js";
import { conventionOf } from "./guess-documents.js";

/** Recognises translations among a project's files, and gives the patterns for "paths". Pure. */

/** The folder of the untranslated text in GNOME and other POSIX projects. */
const UNTRANSLATED = "C";

/** A place in a path that may name a language: a folder, the end of a folder's name, or the end of the file's. */
interface Slot {
  readonly file: Examined;
  readonly before: string;
  readonly word: string;
  readonly after: string;
  readonly language: string | undefined;
}

const languageIn = (word: string): string | undefined =>
  languageSpelt(word, "lang") ?? languageSpelt(word, "lang_posix");

function slotsOf(file: Examined): Slot[] {
  const { path } = file;
  return [...path.matchAll(/[^/]+(?=\/|\.[^./]+$)/g)].flatMap(({ 0: part, index }) => {
    const end = index + part.length;
    const starts = [0, ...[...part.matchAll(/[._-]/g)].map((each) => each.index + 1)];
    const start = starts.find((at) => (at === 0 && part === UNTRANSLATED) || languageIn(part.slice(at)));
    if (start === undefined) return [];
    const word = part.slice(start);
    return [{ file, before: path.slice(0, index + start), word, after: path.slice(end), language: languageIn(word) }];
  });
}

function commonest<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

const groupsOf = <T>(values: readonly T[], groupOf: (value: T) => string): T[][] => [
  ...groupBy(values, groupOf).values(),
];

const isFolder = ({ after }: Slot): boolean => after.startsWith("/");

/** People seldom ask for a translation into the language that they write in. */
const WEIGHT_OF_TARGET = 0.25;

/** The language that most roots state, unless more files state none. Those count for `assumed`, and win a tie. */
function statedByMost(files: readonly Examined[], targets: readonly string[], assumed: string): string | undefined {
  const weightOf = (language: string): number =>
    targets.some((target) => isAlreadyIn(language, target)) ? WEIGHT_OF_TARGET : 1;
  const votes = files.map(({ language }) => ({ language, weight: weightOf(language ?? assumed) }));
  const heaviest = (groups: (typeof votes)[]): typeof votes => {
    const sum = (group: typeof votes): number => group.reduce((total, { weight }) => total + weight, 0);
    const hasSilent = (group: typeof votes): number => Number(group.some(({ language }) => !language));
    return groups.sort((a, b) => sum(b) - sum(a) || hasSilent(b) - hasSilent(a))[0] ?? [];
  };
  const family = heaviest(groupsOf(votes, ({ language }) => primaryLanguage(language ?? assumed)));
  return heaviest(groupsOf(family, ({ language }) => canonicalLanguage(language ?? assumed))).find(
    (each) => each.language,
  )?.language;
}

/** The language of the files that are no translations, as far as their roots and their paths show it. */
export function guessSourceLanguage(
  files: readonly Examined[],
  targets: readonly string[],
  assumed: string,
): string | undefined {
  const slots = files.flatMap(slotsOf).filter(({ language }) => language);
  // A word is a language if the root agrees, or if the same file is there under another.
  const twins = groupsOf(slots, ({ before, after }) => `${before}\0${after}`).filter((group) => group.length > 1);
  const agreed = slots.filter(
    ({ file, language = "" }) => primaryLanguage(file.language ?? "") === primaryLanguage(language),
  );
  const named = [...new Set([...twins.flat(), ...agreed])];
  const inLanguageFolders = new Set(named.map(({ file }) => file));
  const others = files.filter((file) => !inLanguageFolders.has(file));
  const stated = statedByMost(others, targets, assumed);
  if (stated && !targets.some((target) => isAlreadyIn(stated, target))) return stated;
  // Files that name no language are the sources, unless they are a stray few.
  const languages = named.map(({ file, language }) => file.language ?? language ?? "");
  const open = languages.filter((each) => !targets.map(canonicalLanguage).includes(canonicalLanguage(each)));
  const english = commonest(open.filter((each) => primaryLanguage(each) === "en"));
  const best = english ?? commonest(open);
  return english || others.length * 2 < open.filter((each) => each === best).length ? best : stated;
}

export interface LayoutClues {
  /** Every file that may be a document or a translation. */
  readonly files: readonly Examined[];
  /** Whether a file may be taken for a source. */
  readonly isSource: (path: string) => boolean;
  readonly sourceLanguage: string;
  readonly targetLanguages: readonly string[];
  readonly conventions: readonly Convention[];
}

/** A language's files in one place, with what stands in the sources' paths for all before `after`. */
interface Finding {
  readonly slot: Slot;
  readonly sourceBefore: string;
}

export function guessPaths(clues: LayoutClues): PathPattern[] {
  const { files, isSource, sourceLanguage, targetLanguages, conventions } = clues;
  const conventional = new Set(
    files.filter(({ path }) => isSource(path)).flatMap((file) => conventionOf(file, conventions) ?? []),
  );
  const byPath = new Map(files.map((file) => [file.path, file]));
  const isConventional = translationMatcher([...conventional], targetLanguages);
  const slots = files.filter(({ path }) => !isConventional(path)).flatMap(slotsOf);
  const places = groupsOf(slots, (slot) => (isFolder(slot) ? `${slot.before}/` : `${slot.before.at(-1)}${slot.after}`));
  const byName = groupBy(files, ({ path }) => path.slice(path.lastIndexOf("/") + 1));
  const isOwnLanguage = ({ language }: Slot): boolean =>
    !language || primaryLanguage(language) === primaryLanguage(sourceLanguage);
  const wanted = targetLanguages.map(canonicalLanguage);
  const inForeignPlace = new Set(
    slots.filter((slot) => !isOwnLanguage(slot) && isFolder(slot)).map(({ before, word }) => `${before}${word}/`),
  );

  const findings: Finding[] = [];
  const gnome: PathPattern[] = [];
  for (const place of places) {
    const own = place.filter(
      (slot) => isOwnLanguage(slot) && isSource(slot.file.path) && !wanted.includes(slot.language ?? ""),
    );
    const exact = own.filter(({ language }) => !language || language === canonicalLanguage(sourceLanguage));
    const mark = commonest((exact.length > 0 ? exact : own).map(({ word }) => word));
    const first = own.find(({ word }) => word === mark);
    // GNOME's layout is plain to see before there is any translation.
    if (first && mark === UNTRANSLATED && isFolder(first) && /(^|\/)[^/]*(help|docs?)\/$/.test(first.before))
      gnome.push({ source: `${first.before}${mark}/{path}`, target: `${first.before}{lang_posix}/{path}` });

    for (const group of groupsOf(
      place.filter(({ word, language }) => language && word !== mark),
      ({ word }) => word,
    )) {
      const [slot] = group;
      if (!slot) continue;
      const sourceOf = (each: Slot, stem: string): Examined | undefined => {
        const path = isFolder(each)
          ? (stem + each.after).replace(/^\//, "")
          : each.before.slice(0, -1) + stem + each.after;
        const source = isSource(path) ? byPath.get(path) : undefined;
        return source !== each.file && source?.root === each.file.root ? source : undefined;
      };
      const marked =
        mark === undefined ? undefined : isFolder(slot) ? slot.before + mark : `${slot.before.at(-1)}${mark}`;
      // A folder of translations may mirror any other folder.
      const mirrored = (each: Slot): string[] =>
        (byName.get(each.after.slice(each.after.lastIndexOf("/") + 1)) ?? []).flatMap(({ path }) => {
          const stem = `/${path}`.endsWith(each.after) ? `/${path}`.slice(1, -each.after.length) : undefined;
          return stem === undefined || inForeignPlace.has(`${stem}/`) ? [] : [stem];
        });
      const stems = [
        marked,
        ...(isFolder(slot) ? [slot.before.slice(0, -1), commonest(group.flatMap(mirrored))] : [""]),
      ];
      const stem = stems.find((each) => {
        if (each === undefined) return false;
        const pairs = group.flatMap((one) => {
          const source = sourceOf(one, each);
          return source ? [[source, one.file] as const] : [];
        });
        if (each === marked && pairs.length > 0) return true;
        return pairs.length * 2 >= group.length && areTranslations(pairs, slot.language ?? "", wanted);
      });
      if (stem !== undefined) findings.push({ slot, sourceBefore: stem });
    }
  }
  const found = groupsOf(findings, (each) => JSON.stringify(patternOf(each, "lang"))).map(patternFor);
  const patterns = [...[...conventional].map(({ source, target }) => ({ source, target })), ...found, ...gnome];
  // The first pattern that fits a source is used, so the narrower go first.
  const fixed = ({ source }: PathPattern): number => source.replace(/\{\w+\}/g, "").length;
  return groupsOf(patterns, ({ source, target }) => source + target.replace(/\{lang\w*\}/, ""))
    .flatMap((same) => same.slice(0, 1))
    .sort((a, b) => fixed(b) - fixed(a));
}

/** `docs/it/index.xml` may be about computers, and `log-in.xml` is not Indonesian, so the content must bear it out. */
function areTranslations(
  pairs: readonly (readonly [Examined, Examined])[],
  language: string,
  wanted: readonly string[],
): boolean {
  const stated = commonest(pairs.flatMap(([, target]) => (target.language ? primaryLanguage(target.language) : [])));
  if (stated === primaryLanguage(language)) return true;
  const alike = pairs.filter(([source, target]) => source.outline === target.outline).length;
  const foreign = pairs.filter(([source, target]) => target.hasForeignLetters && !source.hasForeignLetters).length;
  if (wanted.includes(language)) return !stated || foreign > 0;
  return foreign * 2 >= pairs.length || (!stated && alike >= 3 && alike * 2 > pairs.length);
}

function patternOf({ slot, sourceBefore }: Finding, variable: LanguageVariable): PathPattern {
  if (!isFolder(slot))
    return {
      source: `{path}${sourceBefore}${slot.after}`,
      target: `{path}${slot.before.at(-1)}{${variable}}${slot.after}`,
    };
  return { source: sourceBefore ? `${sourceBefore}/{path}` : "{path}", target: `${slot.before}{${variable}}/{path}` };
}

function patternFor(same: readonly Finding[]): PathPattern {
  const [first] = same as [Finding];
  const spells = (variable: LanguageVariable): boolean => same.every(({ slot }) => languageSpelt(slot.word, variable));
  const isPosix = first.sourceBefore.split("/").at(-1) === UNTRANSLATED ? spells("lang_posix") : !spells("lang");
  return patternOf(first, isPosix ? "lang_posix" : "lang");
}
