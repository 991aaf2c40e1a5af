import { join } from "node:path";
import { closest } from "fastest-levenshtein";
import picomatch from "picomatch";
import type { Rates } from "../match/index.js";
import { fittingLanguages, isLanguageTag } from "../rules/index.js";
import { InputError, positionAt, sniffEncoding } from "../xml/index.js";
import { readIfExists } from "./files.js";
import { faultOfPattern, type PathPattern, translationMatcher } from "./paths.js";
import { isRates, RATES_EXPECTED } from "./rates.js";

export const CONFIG_FILE = ".xmltmrc";

/** An ITS file for every document, or for those that the globs name. */
export type ItsSetting = string | { readonly path: string; readonly include: readonly string[] };

export const pathOfIts = (setting: ItsSetting): string => (typeof setting === "string" ? setting : setting.path);

export interface Config {
  readonly sourceLanguage: string;
  readonly targetLanguages: readonly string[];
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** Where the project keeps its translated files. */
  readonly paths: readonly PathPattern[];
  readonly storage: "embedded" | "sidecar" | "branch";
  readonly branch: string;
  readonly its: readonly ItsSetting[];
  readonly srx: string | null;
  readonly segmentation: "sentence" | "paragraph";
  /** Whether the entities that a document declares in its DOCTYPE are translated. */
  readonly internalEntities: boolean;
  /** The share of a sentence that may change before it loses its history. */
  readonly historyThreshold: number;
  /** How far back the context of an exact match reaches. */
  readonly context: "sentence" | "paragraph";
  /** The least similarity of a fuzzy match, in percent. */
  readonly fuzzyThreshold: number;
  /** Seconds that users' rules may take on one document. */
  readonly ruleTimeout: number;
  /** A TBX or CSV file. */
  readonly glossary: string | null;
  readonly rates: Rates | null;
}

export const DEFAULTS: Config = {
  sourceLanguage: "en",
  targetLanguages: [],
  include: [],
  exclude: [],
  paths: [],
  storage: "embedded",
  branch: "l10n",
  its: [],
  srx: null,
  segmentation: "sentence",
  internalEntities: false,
  historyThreshold: 0.3,
  context: "sentence",
  fuzzyThreshold: 70,
  ruleTimeout: 10,
  glossary: null,
  rates: null,
};

type Check = readonly [expected: string, test: (value: unknown) => boolean];

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
const isLanguage = (value: unknown): boolean => isText(value) && isLanguageTag(value);
const isPattern = (value: unknown): boolean =>
  Object.keys(value ?? {})
    .sort()
    .join() === "source,target" && Object.values(value as object).every(isText);
const listOf =
  (test: (value: unknown) => boolean) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.every(test);
const isIts = (value: unknown): boolean => {
  if (typeof value !== "object" || value === null) return isText(value);
  const { path, include, ...rest } = value as Record<string, unknown>;
  return isText(path) && listOf(isText)(include) && Object.keys(rest).length === 0;
};
const oneOf = (...allowed: string[]): Check => [
  allowed.map((each) => `"${each}"`).join(" or "),
  (value) => allowed.includes(value as string),
];
const between = (low: number, high: number): Check => [
  `a number from ${low} to ${high}`,
  (value) => typeof value === "number" && value >= low && value <= high,
];

const CHECKS: Readonly<Record<keyof Config, Check>> = {
  sourceLanguage: ['a language tag, such as "en"', isLanguage],
  targetLanguages: ['a list of language tags, such as ["de", "pt-BR"]', listOf(isLanguage)],
  include: ['a list of globs, such as ["docs/**/*.dita"]', listOf(isText)],
  exclude: ["a list of globs", listOf(isText)],
  paths: ['a list such as [{ "source": "en/{path}", "target": "{lang}/{path}" }]', listOf(isPattern)],
  storage: oneOf("embedded", "sidecar", "branch"),
  branch: [
    "a branch name",
    (value) => isText(value) && !/^[-./]|\.\.|\/[./]|@\{|[\0- ~^:?*[\\\x7f]|([./]|\.lock|^HEAD)$/.test(value),
  ],
  its: ['a list such as ["all.its", { "path": "some.its", "include": ["**/*.ui"] }]', listOf(isIts)],
  srx: ["a path or null", (value) => value === null || isText(value)],
  segmentation: oneOf("sentence", "paragraph"),
  internalEntities: ["true or false", (value) => typeof value === "boolean"],
  historyThreshold: between(0, 1),
  context: oneOf("sentence", "paragraph"),
  fuzzyThreshold: between(50, 100),
  ruleTimeout: between(0.1, 3600),
  glossary: ["a path or null", (value) => value === null || isText(value)],
  rates: [RATES_EXPECTED, (value) => value === null || isRates(value)],
};

export function parseConfig(bytes: Uint8Array): Config {
  const text = new TextDecoder(sniffEncoding(bytes)?.name).decode(bytes);
  let values: unknown;
  try {
    values = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const place = positionAt(text, Number(/position (\d+)/.exec(message)?.[1] ?? 0), CONFIG_FILE);
    throw new InputError(`this is not valid JSON: ${message.split("\n")[0]}`, "Check its commas and quotes.", place);
  }
  if (typeof values !== "object" || values === null || Array.isArray(values)) {
    throw new InputError("the configuration must be a JSON object", "Run xmltm-git init --force.", {
      file: CONFIG_FILE,
    });
  }
  const { $schema: _, ...settings } = values as Record<string, unknown>;
  for (const [key, value] of Object.entries(settings)) {
    const place = positionAt(text, Math.max(0, text.indexOf(`"${key}"`)), CONFIG_FILE);
    if (!Object.hasOwn(CHECKS, key))
      throw new InputError(
        `the key "${key}" is unknown`,
        `Did you mean "${closest(key, Object.keys(CHECKS))}"?`,
        place,
      );
    const [expected, test] = CHECKS[key as keyof Config];
    if (!test(value)) throw new InputError(`"${key}" is ${JSON.stringify(value)}`, `Set it to ${expected}.`, place);
  }
  const config: Config = { ...DEFAULTS, ...settings };
  if (config.include.length === 0)
    throw new InputError('"include" names no files', `Set it to ${CHECKS.include[0]}.`, { file: CONFIG_FILE });
  const paths = config.paths.map(({ source, target }) => ({ source: slashed(source), target: slashed(target) }));
  for (const pattern of paths) {
    const fault = faultOfPattern(pattern);
    if (!fault) continue;
    throw new InputError(
      `"paths" cannot map ${pattern.source} to ${pattern.target}: ${fault}`,
      "Use {path} or {name} on both sides, and {lang}, {lang_android} or {lang_posix} in the target.",
      positionAt(text, text.indexOf('"paths"'), CONFIG_FILE),
    );
  }
  return {
    ...config,
    targetLanguages: [...new Set(config.targetLanguages)],
    include: config.include.map(normaliseGlob),
    exclude: config.exclude.map(normaliseGlob),
    paths,
    its: config.its.map((each) => (typeof each === "string" ? slashed(each) : { ...each, path: slashed(each.path) })),
    srx: config.srx && slashed(config.srx),
  };
}

const slashed = (path: string): string => path.replaceAll("\\", "/").replace(/^\.\//, "");

/** A backslash parts folders, as on Windows, unless it plainly escapes a character, as in `a \(old\)/*.xml`. */
export function normaliseGlob(glob: string): string {
  const mayEscape = /\/|\\[\])}]/.test(glob);
  const separator = mayEscape ? /\\(?:(?![*?[\]{}()!@+|.^$])|(?=\*[*.]))/g : /\\/g;
  return glob.replace(separator, "/").replace(/^(!?)\.?\/+/, "$1") || "**";
}

const ALWAYS_WRITTEN = ["sourceLanguage", "targetLanguages", "include", "exclude", "storage", "branch", "its", "srx"];

/** The main settings, those that are not at their default, and all else that the `earlier` file stated. */
export function formatConfig(config: Config, earlier: Uint8Array | undefined): string {
  const stated = earlier ? JSON.parse(new TextDecoder(sniffEncoding(earlier)?.name).decode(earlier)) : {};
  const isWritten = ([key, value]: [string, unknown]): boolean =>
    ALWAYS_WRITTEN.includes(key) ||
    key in stated ||
    JSON.stringify(value) !== JSON.stringify(DEFAULTS[key as keyof Config]);
  const inLine = (value: unknown): string =>
    JSON.stringify(value, null, 1)
      .replace(/(?<=\[)\n *|\n *(?=\])/g, "")
      .replace(/\n */g, " ");
  const lines = Object.entries({ ...stated, ...config })
    .filter(isWritten)
    .map(([key, value]) => {
      const isLong = Array.isArray(value) && inLine(value).length > 90;
      return `  "${key}": ${isLong ? `[\n${value.map((each) => `    ${inLine(each)}`).join(",\n")}\n  ]` : inLine(value)}`;
    });
  return `{\n${lines.join(",\n")}\n}\n`;
}

export function readConfigIfAny(root: string): Config | undefined {
  const bytes = readIfExists(join(root, CONFIG_FILE));
  return bytes && parseConfig(bytes);
}

export const notConfigured = (): InputError =>
  new InputError(`this repository has no ${CONFIG_FILE}`, "Run xmltm-git init.");

export function readConfig(root: string): Config {
  const config = readConfigIfAny(root);
  if (!config) throw notConfigured();
  return config;
}

export const globMatcher = (globs: readonly string[]): ((path: string) => boolean) =>
  globs.length === 0 ? () => false : picomatch(globs.map(normaliseGlob), { dot: true, windows: false });

/** A glob that starts with `!` takes paths away. */
export function selectionMatcher(globs: readonly string[]): (path: string) => boolean {
  const isIn = globMatcher(globs.filter((glob) => glob[0] !== "!"));
  const isOut = globMatcher(globs.flatMap((glob) => (glob[0] === "!" ? glob.slice(1) : [])));
  return (path) => isIn(path) && !isOut(path);
}

/** Whether a path from the repository's root is one of the documents. */
export function documentMatcher({ include, exclude, paths, targetLanguages }: Config): (path: string) => boolean {
  const isIncluded = globMatcher(include.filter((glob) => glob[0] !== "!"));
  const excluded = [...exclude, ...include.flatMap((glob) => (glob[0] === "!" ? glob.slice(1) : []))];
  const isExcluded = globMatcher(excluded.flatMap((glob) => [glob, `${glob.replace(/\/$/, "")}/**`]));
  const isTranslation = translationMatcher(paths, targetLanguages);
  return (path) =>
    path !== CONFIG_FILE &&
    !path.startsWith(".xmltm/") &&
    isIncluded(path) &&
    !isExcluded(path) &&
    !isTranslation(path);
}

/** The configured language that `name` means: `de-DE` is `de` when nothing else fits. */
export function targetLanguage({ targetLanguages }: Config, name: string, file?: string): string {
  const [only, other] = fittingLanguages(name, targetLanguages);
  if (only && !other) return only;
  if (other) throw new InputError(`the language ${name} could be ${only} or ${other}`, "Name it in full.", { file });
  const known = targetLanguages.join(", ") || "none";
  throw new InputError(
    `${name} is not a target language (configured: ${known})`,
    `Add it to "targetLanguages" in ${CONFIG_FILE}.`,
    { file },
  );
}

/** The named languages, or all. */
export function chooseLanguages(config: Config, names: readonly string[] | undefined): string[] {
  const languages = names?.length ? names.map((name) => targetLanguage(config, name)) : config.targetLanguages;
  if (languages.length === 0)
    throw new InputError("no target language is configured", `Add one to "targetLanguages" in ${CONFIG_FILE}.`);
  return [...new Set(languages)];
}
