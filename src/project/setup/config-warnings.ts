import { canonicalLanguage, primaryLanguage } from "../../rules/index.js";
import { aFew } from "../a-few.js";
import { type Config, documentMatcher, globMatcher } from "../config.js";
import { touchesSources } from "../storage.js";
import type { Examined } from "./examine.js";
import type { LeftOut } from "./guess-documents.js";

/** All that a user should hear about a configuration that `init` is about to write. */
export function warningsAbout(
  config: Config,
  documents: readonly Examined[],
  leftOut: readonly LeftOut[],
  translated: readonly string[],
  { existing, files, paths }: { existing: Config | undefined; files: readonly Examined[]; paths: readonly string[] },
): string[] {
  const targets = config.targetLanguages.map(canonicalLanguage);
  const named = new Set([...documents, ...leftOut].map(({ path }) => path));
  const faults = files.flatMap(({ path, fault }) => (fault && named.has(path) ? fault : []));
  const validated = documents.filter(({ declaresSchema }) => declaresSchema).length;
  const isDocument = documentMatcher(config);
  const dropped = existing ? paths.filter(documentMatcher(existing)).filter((path) => !isDocument(path)) : [];
  const goneLanguages = existing?.targetLanguages.filter((each) => !config.targetLanguages.includes(each)) ?? [];
  const foreign = documents.filter(
    ({ language }) => language && primaryLanguage(language) !== primaryLanguage(config.sourceLanguage),
  );
  const isOwnTarget = targets.includes(canonicalLanguage(config.sourceLanguage));
  const idle = (globs: readonly string[]): string[] =>
    globs.filter((glob) => glob[0] !== "!" && !paths.some(globMatcher([glob, `${glob.replace(/\/$/, "")}/**`])));
  const unmatched = [
    ...idle(config.include),
    ...idle(config.exclude.filter((glob) => !existing?.exclude.includes(glob))),
  ];
  const nearMisses = translated.filter(
    (each) =>
      !targets.includes(each) &&
      targets.some((target) => !translated.includes(target) && primaryLanguage(target) === primaryLanguage(each)),
  );
  return [
    ...faults.slice(0, 10).map((fault) => `${fault}.`),
    validated > 0 &&
      touchesSources(config) &&
      `Documents that declare a DTD or schema (${validated} here) will not validate with embedded xml:tm markup. ` +
        "To leave them untouched, run xmltm-git init --storage sidecar.",
    unmatched.length > 0 && `No file matches ${unmatched.join(", ")} yet.`,
    documents.length === 0 && unmatched.length === 0 && '"exclude" and "paths" leave no document.',
    dropped.length > 0 && `These are no longer documents: ${aFew(dropped)}.`,
    goneLanguages.length > 0 && `These are no longer target languages: ${goneLanguages.join(", ")}.`,
    foreign.length > 0 &&
      `These are not in ${config.sourceLanguage}, and will be translated from their own language: ${aFew(foreign.map(({ path, language }) => `${path} (${language})`))}.`,
    nearMisses.length > 0 &&
      `The existing translations are for ${nearMisses.join(", ")}. To use them, name the target language just so.`,
    isOwnTarget &&
      foreign.length === 0 &&
      `${config.sourceLanguage} is the source language too, so there is nothing to translate into it.`,
    config.targetLanguages.length === 0 &&
      "No target language is set yet: run xmltm-git init --target-languages de,ja.",
  ].filter((each) => each !== false);
}

/** A wrong source language makes untranslated pages pass for finished, so a guess on mixed evidence is said aloud. */
export function doubtAboutSource(language: string, documents: readonly Examined[]): string[] {
  const silent = documents.filter((each) => !each.language);
  const stated = new Set(documents.flatMap((each) => (each.language ? primaryLanguage(each.language) : [])));
  const isEnglish = primaryLanguage(language) === "en";
  const reasons = [
    [...stated].some((each) => each !== primaryLanguage(language)) && "some documents state another",
    !isEnglish && stated.size > 0 && silent.length > 0 && "some documents state none",
    isEnglish &&
      silent.filter(({ hasForeignLetters }) => hasForeignLetters).length * 2 > documents.length &&
      "most documents have letters that English lacks",
  ];
  const reason = reasons.find(Boolean);
  return reason
    ? [
        `The source language ${language} is a guess, and ${reason}. If it is wrong, run xmltm-git init --source-language with the right one.`,
      ]
    : [];
}
