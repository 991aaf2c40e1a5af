import { type CommitSummary, describeCommits, type Repository } from "../git/index.js";
import { LocalisationBranch } from "../localisation/index.js";
import { type Memory, plainText, type RecordedUnit, scanDocumentId } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  decodedText,
  lastIntactMemory,
  memoryOf,
  placesThroughRenames,
  Revision,
  readAhead,
  repositoryPath,
  withRepository,
} from "../project/index.js";
import { InputError } from "../xml/index.js";

export interface Incarnation extends Partial<CommitSummary> {
  readonly id: string;
  readonly version: string;
  readonly text: string;
  /** Whether HEAD has it. */
  readonly current: boolean;
  /** By language. */
  readonly translations: Readonly<Record<string, string>>;
}

type Version = { commit: string; bytes: Buffer; number: number };

/** The versions of a document's memory, oldest first, through renames. */
async function versionsOf(repository: Repository, tip: string, path: string): Promise<Version[]> {
  const documentId = (await lastIntactMemory(repository, tip, path))?.header?.id;
  if (documentId === undefined) return [];
  const versions: Version[] = [];
  for (const stored of [...(await placesThroughRenames(repository, tip, [path], documentId))].reverse()) {
    for await (const [{ commit }, bytes] of readAhead(await repository.history(tip, stored), ({ oid }) =>
      repository.read(oid),
    )) {
      const text = decodedText(bytes);
      if (scanDocumentId(text) === documentId)
        versions.push({ commit, bytes, number: Number(/:version="(\d+)/.exec(text)?.[1] ?? 0) });
    }
  }
  return versions.sort((a, b) => a.number - b.number);
}

/** One sentence's life, newest first. Any of its IDs finds all of them. */
export function log(options: Context & { readonly file: string; readonly id: string }): Promise<Incarnation[]> {
  return withRepository(options, async (repository) => {
    const path = repositoryPath(repository.root, cwdOf(options), options.file);
    const revision = await Revision.open(repository);
    const born = new Map<string, { unit: Pick<RecordedUnit, "id" | "version" | "text" | "history">; commit: string }>();
    let latest: Memory | undefined;
    for (const { commit, bytes } of await versionsOf(repository, revision.commit.oid, path)) {
      latest = memoryOf(bytes, path) ?? latest;
      for (const { id, crc, intact, version, text, history } of latest?.units ?? []) {
        if (intact && !born.has(`${id}:${crc}`))
          born.set(`${id}:${crc}`, { unit: { id, version, text, history }, commit });
      }
    }
    const current = new Set(
      revision.has(path)
        ? memoryOf(await revision.baseline.memory(path), path)?.units.map(({ id, crc }) => `${id}:${crc}`)
        : [],
    );
    // After a merge an ID may have named a sentence on each side.
    const named = [...born].filter(([, { unit }]) => unit.id === options.id).map(([key]) => key);
    const asked = named.find((key) => current.has(key)) ?? named.at(-1);
    if (!asked)
      throw new InputError(
        `no committed version has a unit ${options.id}`,
        `List the IDs with xmltm-git units ${options.file}.`,
        { file: path },
      );
    const earlier = (key: string): string[] => born.get(key)?.unit.history.map(({ id, crc }) => `${id}:${crc}`) ?? [];
    const family = new Set([
      asked,
      ...earlier(asked),
      ...[...born.keys()].filter((key) => earlier(key).includes(asked)),
    ]);
    const life = [...born]
      .filter(([key]) => family.has(key))
      .sort(([, a], [, b]) => a.unit.history.length - b.unit.history.length)
      .reverse();

    const commits = await describeCommits(
      repository,
      life.map(([, { commit }]) => commit),
    );
    const store = await LocalisationBranch.open(revision);
    const stored = await Promise.all(
      revision.config.targetLanguages.map(async (language) => ({
        language,
        all: await store.language(language).translationsOf(latest?.header?.id ?? "", path),
      })),
    );
    return life.map(([key, { unit, commit }]) => {
      const { id, version, text } = unit;
      const translations = stored.flatMap(({ language, all }) => {
        const found = all.find((each) =>
          each.parts
            ? each.parts.some((part) => part.id === id)
            : each.id === id && plainText(each.source, each.preserve) === text,
        );
        return found ? [[language, plainText(found.target)]] : [];
      });
      return {
        id,
        version,
        text,
        current: current.has(key),
        ...commits.get(commit),
        translations: Object.fromEntries(translations),
      };
    });
  });
}
