import { join } from "node:path";
import { indexEntries, isRegularFile, recentMessages, untrackedFiles } from "../git/index.js";
import {
  CONFIG_FILE,
  type ConfigPlan,
  cwdOf,
  DEFAULTS,
  documentMatcher,
  type Examined,
  examine,
  formatConfig,
  type GivenSettings,
  globsFromRoot,
  isCandidate,
  openRuleBook,
  parseConfig,
  planConfig,
  readConfigIfAny,
  readIfExists,
  readInitData,
  refuseLocalisationCheckout,
  repositoryPath,
  withRepository,
  writeWhole,
} from "../project/index.js";
import { type InstallOptions, type InstallResult, install } from "./install.js";

export interface InitOptions extends InstallOptions, GivenSettings {
  /** Start again from the defaults, instead of from an existing configuration. */
  readonly force?: boolean | undefined;
}

export interface InitResult extends InstallResult, ConfigPlan {}

/** Enough history to show how the team merges today. */
const RECENT_COMMITS = 500;

/** Writes the configuration and installs the hook. It guesses what is not given, and rewrites no document. */
export function init(options: InitOptions = {}): Promise<InitResult> {
  return withRepository(options, async (repository) => {
    const { root } = repository;
    await refuseLocalisationCheckout(repository);
    const existing = options.force ? undefined : readConfigIfAny(root);
    const tracked = [...(await indexEntries(repository))].flatMap(([path, { mode }]) =>
      isRegularFile(mode) ? path : [],
    );
    const paths = [...tracked, ...(await untrackedFiles(repository))].sort();
    const folder = repositoryPath(root, cwdOf(options), ".").replace(/.$/s, "$&/");
    const include = options.include && globsFromRoot(options.include, folder, paths);
    const exclude = options.exclude && globsFromRoot(options.exclude, folder, paths);

    const data = readInitData();
    const isNamed = [include, existing?.include].map((globs) => documentMatcher({ ...DEFAULTS, include: globs ?? [] }));
    const candidates = paths.filter((path) => isCandidate(path, data) || isNamed.some((test) => test(path)));
    const book = openRuleBook(DEFAULTS, async (path) => readIfExists(join(root, path)));
    const files: Examined[] = [];
    for (const path of candidates) {
      files.push(await examine(root, path, book, data));
      options.onProgress?.(files.length, candidates.length);
    }
    const commits = await recentMessages(repository, RECENT_COMMITS);
    const plan = planConfig({ ...options, include, exclude }, { existing, folder, paths, files, commits, data });

    const text = formatConfig(plan.config, options.force ? undefined : readIfExists(join(root, CONFIG_FILE)));
    const config = parseConfig(Buffer.from(text));
    writeWhole(join(root, CONFIG_FILE), text);
    const installed = await install(options);
    return { ...installed, ...plan, config, warnings: [...installed.warnings, ...plan.warnings] };
  });
}
