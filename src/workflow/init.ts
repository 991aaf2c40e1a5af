import { join, posix } from "node:path";
import { indexEntries, untrackedFiles } from "../git/index.js";
import {
  CONFIG_FILE,
  type Config,
  DEFAULTS,
  decodedText,
  documentMatcher,
  parseConfig,
  readConfigIfAny,
  readRegularFile,
  refuseLocalisationCheckout,
  touchesSources,
  withRepository,
  writeWhole,
} from "../project/index.js";
import { isLanguageTag } from "../rules/index.js";
import { detached, InputError } from "../xml/index.js";
import { type InstallOptions, type InstallResult, install } from "./install.js";

export interface InitOptions extends InstallOptions {
  readonly sourceLanguage?: string | undefined;
  readonly targetLanguages?: readonly string[] | undefined;
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  readonly storage?: Config["storage"] | undefined;
  readonly branch?: string | undefined;
  /** Start again from the defaults, instead of from an existing configuration. */
  readonly force?: boolean | undefined;
}

export interface InitResult extends InstallResult {
  readonly config: Config;
  readonly documents: number;
}

const DOCUMENT_TYPES = /\.(dita|ditamap|bookmap|page|docbook|dbk|xhtml|resx|xml)$/;
/** XML that belongs to a build or an editor. */
const NOT_DOCUMENTS =
  /(^|\/)(\.|node_modules\/)|(^|\/)(pom|build|ivy|plugin|catalog|web|phpunit|checkstyle|log4j2?|logback|AndroidManifest)\.xml$/;

/** Layouts, colours and existing translations. */
const ANDROID_RESOURCES =
  /(^|\/)res\/(?!values\/strings\.xml$)(values|layout|drawable|mipmap|menu|anim|color|xml|navigation|font)[^/]*\/[^/]*\.xml$/;

/** One glob per extension, under the deepest folder that holds all files of that kind. */
function guessInclude(paths: readonly string[]): string[] {
  const folders = new Map<string, string>();
  const android = paths.some((path) => /(^|\/)res\/values\/strings\.xml$/.test(path))
    ? ["**/res/values/strings.xml"]
    : [];
  const isCandidate = (path: string): boolean =>
    DOCUMENT_TYPES.test(path) &&
    !NOT_DOCUMENTS.test(path) &&
    !ANDROID_RESOURCES.test(path) &&
    !path.endsWith("res/values/strings.xml");
  for (const path of paths.filter(isCandidate)) {
    let folder = folders.get(posix.extname(path)) ?? path.slice(0, path.lastIndexOf("/") + 1);
    while (!path.startsWith(folder)) folder = folder.slice(0, folder.lastIndexOf("/", folder.length - 2) + 1);
    folders.set(posix.extname(path), folder);
  }
  const globs = [...folders].map(
    ([extension, folder]) => `${folder.replace(/[*?[\]{}()!@+]/g, "\\$&")}**/*${extension}`,
  );
  return [...android, ...globs.sort()];
}

function guessLanguage(heads: readonly string[]): string | undefined {
  const counts = new Map<string, number>();
  for (const head of heads) {
    const language = /<[^?!][^>]*?\s(?:xml:)?lang=["']([^"']+)/.exec(/<[^?!][^>]*>/.exec(head)?.[0] ?? "")?.[1];
    if (language && isLanguageTag(language)) counts.set(language, (counts.get(language) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** Writes the configuration and installs the hook. It guesses what is not given, and rewrites no document. */
export function init(options: InitOptions = {}): Promise<InitResult> {
  return withRepository(options, async (repository) => {
    const { root } = repository;
    await refuseLocalisationCheckout(repository);
    const existing = options.force ? undefined : readConfigIfAny(root);
    const paths = [...(await indexEntries(repository)).keys(), ...(await untrackedFiles(repository))];
    const given = options.include?.length ? options.include : existing?.include;
    const include = given ?? guessInclude(paths);
    if (include.length === 0)
      throw new InputError("no XML documents were found here", 'Name them: xmltm-git init --include "docs/**/*.xml".');
    const isGuessed = documentMatcher({ ...DEFAULTS, include });
    const exclude =
      options.exclude ??
      existing?.exclude ??
      (given
        ? []
        : paths.filter((path) => isGuessed(path) && (NOT_DOCUMENTS.test(path) || ANDROID_RESOURCES.test(path))));
    const documents = paths.filter(documentMatcher({ ...DEFAULTS, include, exclude }));
    const heads = documents
      .map((path) => decodedText(readRegularFile(join(root, path)) ?? Buffer.alloc(0)).slice(0, 4096))
      .map(detached);

    const base = existing ?? DEFAULTS;
    const changed = Object.entries(base).filter(([key, value]) => value !== DEFAULTS[key as keyof Config]);
    const settings = {
      sourceLanguage: options.sourceLanguage ?? existing?.sourceLanguage ?? guessLanguage(heads) ?? base.sourceLanguage,
      targetLanguages: options.targetLanguages ?? base.targetLanguages,
      include,
      exclude,
      storage: options.storage ?? base.storage,
      branch: options.branch ?? base.branch,
      its: base.its,
      srx: base.srx,
    };
    const entries = Object.entries({ ...settings, ...Object.fromEntries(changed), ...settings });
    const text = `{\n${entries.map(([key, value]) => `  "${key}": ${JSON.stringify(value).replaceAll('","', '", "')}`).join(",\n")}\n}\n`;
    const config = parseConfig(Buffer.from(text));
    writeWhole(join(root, CONFIG_FILE), text);

    const installed = await install(options);
    const warnings = [...installed.warnings];
    const validated = heads.filter((head) =>
      /<!DOCTYPE[^>[]*(PUBLIC|SYSTEM)|<!ELEMENT|[sS]chemaLocation\s*=|<\?xml-model/.test(head),
    ).length;
    if (validated > 0 && touchesSources(config)) {
      warnings.push(
        `Documents that declare a DTD or schema (${validated} here) will not validate with embedded xml:tm markup. ` +
          "To leave them untouched, run xmltm-git init --storage sidecar.",
      );
    }
    if (documents.length === 0) warnings.push(`No file matches ${include.join(", ")} yet.`);
    if (config.targetLanguages.length === 0)
      warnings.push("No target language is set yet: run xmltm-git init --target-languages de,ja.");
    return { ...installed, config, documents: documents.length, warnings };
  });
}
