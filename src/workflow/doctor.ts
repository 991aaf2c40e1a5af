import { accessSync, constants, existsSync } from "node:fs";
import { join } from "node:path";
import { findBranch, openSettings, type Repository } from "../git/index.js";
import {
  attributesAreCurrent,
  CONFIG_FILE,
  type Config,
  type Context,
  closedHookRemedy,
  commitsMemory,
  ENTRY_KEY,
  findHookFolder,
  HOOK_KEY,
  type HookPlan,
  hasNoFallback,
  MERGE_KEY,
  openWorkingTree,
  pathOfIts,
  planHooks,
  Revision,
  readConfig,
  refuseLocalisationCheckout,
  strandedLanguages,
  TEXTCONV_KEY,
  withRepository,
} from "../project/index.js";
import { asInputError, attempt, InputError } from "../xml/index.js";

export interface Diagnosis {
  readonly subject: string;
  readonly state: "ok" | "warning" | "problem";
  readonly message: string;
  readonly fix?: string | undefined;
}

const INSTALL = "Run xmltm-git install.";

const verdict = (subject: string, ok: boolean, good: string, bad: string, fix: string): Diagnosis =>
  ok ? { subject, state: "ok", message: good } : { subject, state: "problem", message: bad, fix };

function isRunnable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Looks over this clone's set-up. It changes nothing. */
export function doctor(context: Context = {}): Promise<Diagnosis[]> {
  return withRepository(context, async (repository) => {
    await refuseLocalisationCheckout(repository);
    const config = attempt(() => readConfig(repository.root));
    if (config instanceof InputError)
      return [{ subject: "configuration", state: "problem", message: config.reason, fix: config.remedy }];
    const { documents, index } = await openWorkingTree(repository);
    const { values } = await openSettings(repository);
    const folder = await findHookFolder(repository);
    const lostRules = [...config.its.map(pathOfIts), ...(config.srx ? [config.srx] : [])].filter(
      (path) => !existsSync(join(repository.root, path)),
    );
    const hooks = (await planHooks(folder)).map((plan) => diagnoseHook(plan, folder.path, values));
    return [
      verdict(
        "configuration",
        index.has(CONFIG_FILE),
        `${CONFIG_FILE} is valid`,
        `${CONFIG_FILE} is not in git`,
        "Run xmltm-git update, then git commit.",
      ),
      verdict(
        "documents",
        documents.length > 0,
        `${documents.length} match "include"`,
        'no file matches "include"',
        `Correct it in ${CONFIG_FILE}.`,
      ),
      verdict(
        "languages",
        config.targetLanguages.length > 0,
        config.targetLanguages.join(", "),
        "no target language is set",
        "Run xmltm-git init --target-languages de,ja.",
      ),
      verdict(
        "rules",
        lostRules.length === 0,
        "all configured files exist",
        `${lostRules.join(", ")} is missing`,
        `Add it, or correct ${CONFIG_FILE}.`,
      ),
      ...(commitsMemory(config)
        ? [...hooks, ...diagnoseDrivers(repository, config, values)]
        : [...hooks.map(asOptional), await diagnoseReplay(repository)]),
      await diagnoseBranch(repository, config),
      ...(await diagnoseFormerLanguages(repository, config)),
    ];
  });
}

type Settings = ReadonlyMap<string, string>;

function diagnoseHook({ hook, state, versioned, move }: HookPlan, folder: string, settings: Settings): Diagnosis {
  const subject = `${hook} hook`;
  const problem = (message: string, fix: string): Diagnosis => ({ subject, state: "problem", message, fix });
  const renew = versioned ? "Run xmltm-git install, then commit the hook." : INSTALL;
  if (state === "closed") return problem("the versioned hook does not run xmltm-git", closedHookRemedy(hook));
  if (state === "missing") return problem("missing", INSTALL);
  if (!isRunnable(join(folder, hook))) return problem("not executable", `Run chmod +x on ${join(folder, hook)}.`);
  if (settings.get(HOOK_KEY) === "off") return problem("turned off for this repository", INSTALL);
  if (state === "current") return { subject, state: "ok", message: "installed" };
  if (versioned && move) return problem("it displaced a versioned hook, which colleagues now lack", renew);
  return { subject, state: "warning", message: "from another release", fix: renew };
}

/** With `branch` storage the hook only checks documents, so a clone may do without it. */
const asOptional = (hook: Diagnosis): Diagnosis =>
  hook.message === "missing" ? { subject: hook.subject, state: "ok", message: "not installed, and not needed" } : hook;

async function diagnoseReplay(repository: Repository): Promise<Diagnosis> {
  const subject = "memory";
  const revision = await Revision.open(repository).catch(asInputError);
  if (revision instanceof InputError)
    return { subject, state: "problem", message: revision.reason, fix: revision.remedy };
  const message = revision.replay?.checkpoint ? "HEAD has a checkpoint" : "this clone has the history that it needs";
  return { subject, state: "ok", message };
}

const diagnoseDrivers = (repository: Repository, config: Config, settings: Settings): Diagnosis[] => [
  diagnoseDriver("merge driver", MERGE_KEY, settings),
  diagnoseDriver("diff driver", TEXTCONV_KEY, settings),
  verdict(
    "attributes",
    attributesAreCurrent(repository, config),
    "the drivers cover the documents",
    `missing, or behind ${CONFIG_FILE}`,
    INSTALL,
  ),
];

function diagnoseDriver(subject: string, key: string, settings: Settings): Diagnosis {
  const runs = settings.has(key) && existsSync(settings.get(ENTRY_KEY) ?? "");
  if (!runs || !hasNoFallback(settings.get(MERGE_KEY) ?? ""))
    return verdict(subject, runs, "installed", "missing, or the tool has moved", INSTALL);
  const message = "from an earlier release: git has nothing to fall back on if the tool goes";
  return { subject, state: "warning", message, fix: `${INSTALL} The next commit or merge also renews it.` };
}

async function diagnoseBranch(repository: Repository, { branch }: Config): Promise<Diagnosis> {
  const {
    tips: [commit, diverged],
    local,
  } = await findBranch(repository, branch);
  const subject = "branch";
  if (diverged)
    return {
      subject,
      state: "warning",
      message: `${branch} has diverged from its remote, and the two are read as one`,
      fix: `Run xmltm-git refresh to commit their join, then git push origin ${branch}.`,
    };
  if (commit)
    return {
      subject,
      state: "ok",
      message: local === commit ? `${branch} exists` : `${branch} is read from the remote`,
    };
  const fix = `The first xmltm-git merge makes it. If it exists elsewhere, run git fetch origin ${branch}:${branch}.`;
  return { subject, state: "warning", message: `${branch} does not exist here`, fix };
}

async function diagnoseFormerLanguages(repository: Repository, config: Config): Promise<Diagnosis[]> {
  const {
    tips: [commit],
  } = await findBranch(repository, config.branch);
  const stranded = commit ? strandedLanguages(config, await repository.files(commit)) : [];
  return stranded.map(({ message, fix }) => ({ subject: "languages", state: "warning", message, fix }));
}
