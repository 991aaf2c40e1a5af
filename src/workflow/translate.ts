import { resolve } from "node:path";
import {
  createEngine,
  Drafts,
  type Engine,
  type EngineName,
  identityOf,
  Journal,
  type OpenUnit,
  openUnits,
  type PackageFile,
  readPackage,
  runEngine,
  type UnitProblem,
} from "../engines/index.js";
import { draftXliff } from "../exchange/index.js";
import { Glossary } from "../match/index.js";
import { ownText } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  type Glossaries,
  openGlossaries,
  readConfigIfAny,
  readInput,
  sealed,
  withReader,
  writeWhole,
  xliffOutputFile,
} from "../project/index.js";
import { asInputError, decode, defined, encodeDeclared, groupBy, InputError } from "../xml/index.js";

export interface TranslateOptions extends Context {
  /** An XLIFF file that `package` wrote. */
  readonly file: string;
  /** Without it, nothing is sent or written. */
  readonly out?: string | undefined;
  readonly engine: EngineName;
  /** These three default to the engine's environment variables. */
  readonly url?: string | undefined;
  readonly model?: string | undefined;
  readonly key?: string | undefined;
  /** A text file with the team's instructions, for the openai engine. */
  readonly instructions?: string | undefined;
  readonly maxCharacters?: number | undefined;
  readonly concurrency?: number | undefined;
  /** For one request, in seconds. */
  readonly timeout?: number | undefined;
  /** Count, but send and write nothing. */
  readonly dryRun?: boolean | undefined;
  readonly onWait?: ((reason: string, seconds: number) => void) | undefined;
}

export interface TranslateResult {
  /** Units that had no translation. */
  readonly open: number;
  /** Units that now have a draft. In a dry run, those that need no request for it. */
  readonly drafted: number;
  /** The different texts that the engine had to be asked for. */
  readonly texts: number;
  /** Texts whose draft an earlier run had got. */
  readonly resumed: number;
  /** What was sent, or in a dry run would be, without tags and context. */
  readonly characters: number;
  /** The units that stay open for want of a usable reply. */
  readonly problems: readonly UnitProblem[];
  /** Why the run ended early, and what to do. What it had got is written. */
  readonly stopped: string | null;
  readonly warnings: readonly string[];
}

/** The work in one pair of languages. A package nearly always has one. */
interface Job {
  readonly engine: Engine;
  readonly journal: Journal;
  /** The units of each text. The first stands for them all. */
  readonly texts: readonly (readonly OpenUnit[])[];
}

/** Fills the open units of a package with machine drafts. */
export async function translate(options: TranslateOptions): Promise<TranslateResult> {
  const { file: name, out } = options;
  const cwd = cwdOf(options);
  const bytes = readInput(resolve(cwd, name), name);
  const { text, encoding } = decode(bytes, name);
  const dryRun = options.dryRun || out === undefined;
  // The guard comes first, so that nothing is paid for that cannot be written.
  if (!dryRun) xliffOutputFile(cwd, out, "translate");
  const warnings: string[] = [];
  const drafts = new Drafts(name);
  const jobs = await plan(await readPackage(bytes, name), drafts, warnings, options);

  let [texts, resumed, characters, stopped] = [0, 0, 0, undefined as InputError | undefined];
  for (const { engine, journal, texts: all } of jobs) {
    const pending = new Map<OpenUnit, readonly OpenUnit[]>();
    for (const units of all) {
      const first = defined(units[0]);
      const earlier = journal.find(first);
      if (earlier && drafts.add(units, earlier)) resumed++;
      else if (/\p{L}/u.test(ownText(first.source)) || !drafts.add(units, first.source)) pending.set(first, units);
    }
    texts += pending.size;
    if (dryRun) for (const first of pending.keys()) characters += engine.count(first);
    if (dryRun || stopped) continue;
    const run = await journal.during(() =>
      runEngine(engine, [...pending.keys()], {
        ...options,
        spent: characters,
        check: (first, target) => drafts.problemWith(first, target),
        keep(kept) {
          journal.add(kept);
          for (const [first, target] of kept) drafts.add(defined(pending.get(first)), target);
        },
      }),
    );
    for (const [first, message] of run.problems) drafts.refuse(defined(pending.get(first)), message);
    [characters, stopped] = [run.characters, run.stopped];
  }

  if (!dryRun && (drafts.made.size > 0 || !stopped)) {
    const filled = sealed(draftXliff(text, name, drafts.made), "translate");
    writeWhole(xliffOutputFile(cwd, out, "translate"), encodeDeclared(filled, encoding));
    if (!stopped) for (const { journal } of jobs) journal.finish();
  }
  const problems = drafts.problems.toSorted((a, b) => a.line - b.line);
  return {
    open: drafts.open,
    drafted: drafts.made.size,
    texts,
    resumed,
    characters,
    problems,
    stopped: stopped?.message ?? null,
    warnings,
  };
}

/** Inside a repository that has a glossary, that is newer than the package's terms. */
async function repositoryGlossaries(context: Context): Promise<Glossaries | undefined> {
  const root = await withReader(context, async (reader) => reader.root).catch(asInputError);
  const config = typeof root === "string" ? readConfigIfAny(root) : undefined;
  return typeof root === "string" && config?.glossary ? openGlossaries(root, config) : undefined;
}

function readInstructions({ instructions: name, engine, ...context }: TranslateOptions): string | undefined {
  if (name === undefined) return undefined;
  if (engine !== "openai")
    throw new InputError(`the ${engine} engine takes no instructions`, "Leave out --instructions.");
  return decode(readInput(resolve(cwdOf(context), name), name), name).text.trim();
}

async function plan(
  files: readonly PackageFile[],
  drafts: Drafts,
  warnings: string[],
  options: TranslateOptions,
): Promise<Job[]> {
  const [glossaries, instructions] = [await repositoryGlossaries(options), readInstructions(options)];
  const journalFile = options.out === undefined ? undefined : resolve(cwdOf(options), `${options.out}.drafts`);
  const pairs = groupBy(files, ({ file }) => `${file.sourceLanguage} ${file.targetLanguage}`);
  const jobs = [...pairs.values()].map((pair): Job => {
    const { sourceLanguage = "", targetLanguage = "" } = defined(pair[0]).file;
    const packaged = (): Glossary =>
      new Glossary(
        pair.flatMap(({ contexts }) => contexts.flatMap(({ terms }) => terms)),
        sourceLanguage,
        targetLanguage,
      );
    const units = openUnits(pair, options.file, glossaries?.of(targetLanguage, sourceLanguage) ?? packaged());
    drafts.open += units.length;
    drafts.refuse(
      units.filter(({ isWritable }) => !isWritable),
      "a translation tool has cut or marked its source",
    );
    const terms = [...new Set(units.flatMap((unit) => unit.terms))];
    const warn = (message: string): void => void warnings.push(message);
    const engine = createEngine(options.engine, {
      ...options,
      sourceLanguage,
      targetLanguage,
      instructions,
      terms,
      warn,
    });
    const journal = new Journal(journalFile, engine, `${sourceLanguage} ${targetLanguage}`);
    const texts = groupBy(
      units.filter(({ isWritable }) => isWritable),
      (unit) => identityOf(unit, engine),
    );
    return { engine, journal, texts: [...texts.values()] };
  });
  warnings.push(...(glossaries?.warnings ?? []));
  return jobs;
}
