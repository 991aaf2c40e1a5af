import type { CommitSummary, GitReader } from "../git/index.js";
import { LocalisationBranch, translationsInUse } from "../localisation/index.js";
import { type Memory, type Origin, plainText, type RecordedUnit, type State } from "../memory/index.js";
import {
  type Context,
  cwdOf,
  decodedText,
  documentIdIn,
  documentOf,
  lastIntactVersion,
  type MemoryVersion,
  memoryOf,
  placesThroughRenames,
  Revision,
  readAhead,
  replayedVersions,
  repositoryPath,
  withReader,
} from "../project/index.js";
import { defined, InputError } from "../xml/index.js";

export interface Incarnation extends Partial<CommitSummary> {
  readonly id: string;
  readonly version: string;
  readonly text: string;
  /** Whether HEAD has it. */
  readonly current: boolean;
  /** By language. */
  readonly translations: Readonly<Record<string, string>>;
  /** Of each translation, by language. `suggestions` are rival wordings that nobody has ruled on. */
  readonly states: Readonly<Record<string, { origin: Origin; state: State; suggestions: readonly string[] }>>;
}

/** The memories that commits hold for a document, through renames. */
async function committedVersions(
  reader: GitReader,
  tip: string,
  path: string,
  documentId: string,
): Promise<MemoryVersion[]> {
  const versions: MemoryVersion[] = [];
  for (const stored of [...(await placesThroughRenames(reader, tip, [path], documentId))].reverse()) {
    for await (const [{ commit }, bytes] of readAhead(await reader.history(tip, stored), ({ oid }) =>
      reader.read(oid),
    )) {
      if (documentIdIn(bytes) === documentId) versions.push({ commit, path: documentOf(stored), bytes });
    }
  }
  return versions;
}

/** The versions of a document's memory, oldest first, under every storage that it has had. */
async function versionsOf(revision: Revision, path: string): Promise<MemoryVersion[]> {
  const { reader, commit, config, replay } = revision;
  const documentId = replay
    ? replay.lifeAt(path)?.start.id
    : ((await lastIntactVersion(reader, commit.oid, path))?.memory.header?.id ??
      documentIdIn(await revision.baseline.memory(path)));
  if (documentId === undefined) return [];
  const versions = await replayedVersions(reader, commit.oid, documentId, config);
  const paths = new Set([path, ...(replay ? versions.map((each) => each.path) : [])]);
  for (const each of paths) versions.push(...(await committedVersions(reader, commit.oid, each, documentId)));
  const numberOf = ({ bytes }: MemoryVersion): number => Number(/:version="(\d+)/.exec(decodedText(bytes))?.[1] ?? 0);
  const numbers = new Map(versions.map((each) => [each, numberOf(each)]));
  return versions.sort((a, b) => defined(numbers.get(a)) - defined(numbers.get(b)));
}

/** One sentence's life, newest first. Any of its IDs finds all of them. */
export function log(options: Context & { readonly file: string; readonly id: string }): Promise<Incarnation[]> {
  return withReader(options, async (reader) => {
    const path = repositoryPath(reader.root, cwdOf(options), options.file);
    const revision = await Revision.open(reader);
    const born = new Map<string, { unit: Pick<RecordedUnit, "id" | "version" | "text" | "history">; commit: string }>();
    let latest: Memory | undefined;
    for (const { commit, bytes } of await versionsOf(revision, path)) {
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

    const commits = await reader.describe(life.map(([, { commit }]) => commit));
    const store = await LocalisationBranch.open(revision);
    const stored = await Promise.all(
      revision.config.targetLanguages.map(async (language) => ({
        language,
        all: await translationsInUse(store, language, latest?.header?.id ?? "", path),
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
        return found ? [[language, found] as const] : [];
      });
      return {
        id,
        version,
        text,
        current: current.has(key),
        ...commits.get(commit),
        translations: Object.fromEntries(translations.map(([language, { target }]) => [language, plainText(target)])),
        states: Object.fromEntries(
          translations.map(([language, { origin, state, suggestions = [] }]) => [
            language,
            { origin, state, suggestions: suggestions.map((each) => plainText(each)) },
          ]),
        ),
      };
    });
  });
}
