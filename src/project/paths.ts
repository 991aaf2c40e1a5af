import { bcp47, COMMON_LANGUAGES, canonicalLanguage, partsOfLanguage, WITHDRAWN_CODES } from "../rules/index.js";

/** The patterns of "paths", which say where a project keeps its translated files. Pure. */

export interface PathPattern {
  readonly source: string;
  readonly target: string;
}

interface Spelling {
  write(language: string): string;
  /** Back to a language tag. */
  read(spelt: string): string;
  /** A regular expression for any common language in this spelling. */
  readonly any: string;
}

const CODE = `(?:${COMMON_LANGUAGES.join("|")})`;
const SCRIPT = "(?:[A-Z][a-z]{3}|han[st]|latn|cyrl)";
const REGION = "(?:[A-Z]{2}|[a-z]{2}|\\d{3})";
const MODIFIERS: Readonly<Record<string, string>> = { Latn: "latin", Cyrl: "cyrillic", Deva: "devanagari" };

function writeAndroid(tag: string): string {
  const { language, script, region, rest } = partsOfLanguage(tag);
  // The short form has no room for a script or a numeric region, and `car` would mean a car's screen.
  if (script || rest.length > 0 || region?.length === 3 || language === "car")
    return `b+${canonicalLanguage(tag).replaceAll("-", "+")}`;
  return (WITHDRAWN_CODES.get(language) ?? language) + (region ? `-r${region}` : "");
}

function writePosix(tag: string): string {
  const { language, script, region, rest } = partsOfLanguage(tag);
  const chinese = script === "Hans" ? "CN" : script === "Hant" ? "TW" : undefined;
  const territory = region ?? chinese;
  const modifier = script && !chinese ? (MODIFIERS[script] ?? script.toLowerCase()) : rest[0];
  return language + (territory ? `_${territory}` : "") + (modifier ? `@${modifier}` : "");
}

function readPosix(spelt: string): string {
  const [locale = "", modifier] = spelt.split("@");
  const [language, ...rest] = locale.split("_");
  const script = Object.keys(MODIFIERS).find((each) => MODIFIERS[each] === modifier);
  return [language, script, ...rest, script ? undefined : modifier].filter(Boolean).join("-");
}

const SPELLINGS = {
  lang: { write: bcp47, read: bcp47, any: `${CODE}(?:-${SCRIPT})?(?:-${REGION})?(?:-valencia)?` },
  lang_android: {
    write: writeAndroid,
    read: (spelt) => (spelt.startsWith("b+") ? spelt.slice(2).replaceAll("+", "-") : spelt.replace("-r", "-")),
    any: `b\\+[a-z]{2,3}(?:\\+[A-Za-z0-9]{2,8})*|${CODE}(?:-r[A-Z]{2})?`,
  },
  lang_posix: { write: writePosix, read: readPosix, any: `${CODE}(?:_${SCRIPT})?(?:_${REGION})?(?:@[a-z]{3,10})?` },
} satisfies Record<string, Spelling>;

export type LanguageVariable = keyof typeof SPELLINGS;

const isLanguageVariable = (name: string): name is LanguageVariable => Object.hasOwn(SPELLINGS, name);
const variablesOf = (pattern: string): string[] => [...pattern.matchAll(/\{([^{}]*)\}/g)].map(([, name = ""]) => name);
const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** The common language that a part of a file's name spells, if it spells one. */
export function languageSpelt(text: string, variable: LanguageVariable): string | undefined {
  const { any, read } = SPELLINGS[variable];
  return new RegExp(`^(?:${any})$`).test(text) ? canonicalLanguage(read(text)) : undefined;
}

/** What is wrong with a pattern, if anything is. */
export function faultOfPattern({ source, target }: PathPattern): string | undefined {
  const [from, to] = [variablesOf(source), variablesOf(target)];
  const unknown = [...from, ...to].find((name) => name !== "path" && name !== "name" && !isLanguageVariable(name));
  if (unknown !== undefined) return `{${unknown}} is unknown`;
  if ([source, target].some((each) => /(^|\/)(\.{0,2}|\.git|\.xmltm)(\/|$)|^[a-z]:/i.test(each)))
    return "a pattern must be a path from the repository's root, and stay among its files";
  if (/\*/.test(source + target)) return "a pattern is no glob, so it takes no *";
  if (from.some(isLanguageVariable)) return "the source names a language";
  if (!to.some(isLanguageVariable)) return "the target names no language";
  const lone = ["path", "name"].find((name) => from.includes(name) !== to.includes(name));
  return lone && `{${lone}} is on one side only`;
}

type Values = Readonly<Record<string, string | undefined>>;

function compile(pattern: string, languages: readonly string[]): (path: string) => Values | undefined {
  const seen = new Set<string>();
  const group = (name: string): string => {
    if (seen.has(name)) return `\\k<${name}>`;
    seen.add(name);
    if (!isLanguageVariable(name)) return name === "path" ? "(?<path>.+?)" : "(?<name>[^/]+?)";
    const { write, any } = SPELLINGS[name];
    return `(?<${name}>${[...languages.map((each) => literal(write(each))), any].join("|")})`;
  };
  // As with `**/` in a glob, a {path} that stands for whole folders may stand for none.
  const body = pattern.replace(/(?<=^|\/)\{path\}\/|\{\w+\}|[^{]+|\{/g, (part) => {
    if (part === "{path}/") return `(?:${group("path")}/)?`;
    return /^\{\w+\}$/.test(part) ? group(part.slice(1, -1)) : literal(part);
  });
  const expression = new RegExp(`^${body}$`, "s");
  return (path) => {
    const match = expression.exec(path);
    return match ? (match.groups ?? {}) : undefined;
  };
}

const fill = (pattern: string, valueFor: (name: string) => string | undefined): string =>
  pattern.replace(/\{(\w+)\}/g, (_, name: string) => valueFor(name) ?? "").replace(/^\/|\/(?=\/)/g, "");

export interface TranslatedPath {
  /** The file that it translates, which need not exist. */
  readonly source: string;
  /** In its canonical spelling. It need not be a target language. */
  readonly language: string;
}

/** Thousands of paths spell the same few languages. */
const LANGUAGES_READ = new Map<string, string>();

function readTarget(pattern: PathPattern, values: Values): TranslatedPath {
  const variable = Object.keys(values).find(isLanguageVariable) ?? "lang";
  const name = `${variable} ${values[variable]}`;
  const language = LANGUAGES_READ.get(name) ?? canonicalLanguage(SPELLINGS[variable].read(values[variable] ?? ""));
  LANGUAGES_READ.set(name, language);
  return { source: fill(pattern.source, (name) => values[name]), language };
}

/** Tells which paths are translations, into one of `languages` or any common one, and of what. */
export function translationMatcher(
  patterns: readonly PathPattern[],
  languages: readonly string[],
): (path: string) => TranslatedPath | undefined {
  const compiled = patterns.map((pattern) => ({ pattern, match: compile(pattern.target, languages) }));
  return (path) => {
    for (const { pattern, match } of compiled) {
      const values = match(path);
      const found = values && readTarget(pattern, values);
      // docs/en/a.xml fits docs/{lang}/{path} too, and is the source.
      if (found && found.source !== path) return found;
    }
    return undefined;
  };
}

/**
 * Gives the place of a source file's translation, by the first pattern that fits it. Where the `existing` files
 * spell the language otherwise, as `values-he` for `values-iw`, their spelling is kept.
 */
export function targetPaths(
  patterns: readonly PathPattern[],
  language: string,
  existing: readonly string[] = [],
): (source: string) => string | undefined {
  const compiled = patterns.map((pattern) => {
    const matchTarget = compile(pattern.target, [language]);
    const inUse = existing
      .map(matchTarget)
      .filter((values) => values && readTarget(pattern, values).language === canonicalLanguage(language));
    const spell = (name: LanguageVariable): string => {
      const usual = SPELLINGS[name].write(language);
      return inUse.some((values) => values?.[name] === usual) ? usual : (inUse[0]?.[name] ?? usual);
    };
    const spelt = new Map(
      variablesOf(pattern.target).flatMap((name) => (isLanguageVariable(name) ? [[name as string, spell(name)]] : [])),
    );
    return { pattern, spelt, match: compile(pattern.source, []) };
  });
  return (source) => {
    for (const { pattern, spelt, match } of compiled) {
      const values = match(source);
      if (values) return fill(pattern.target, (name) => spelt.get(name) ?? values[name]);
    }
    return undefined;
  };
}
