import { type Committed, commitToBranch, sourceFor } from "../localisation/index.js";
import { attach, carry, receive, successionOf } from "../match/index.js";
import {
  type Context,
  chooseLanguages,
  mayDifferBetween,
  parseRange,
  Revision,
  withRepository,
} from "../project/index.js";

export interface KeepOptions extends Context {
  /** `A..B`, or `A` for `A..HEAD`. */
  readonly range: string;
  readonly languages?: readonly string[] | undefined;
  readonly dryRun?: boolean | undefined;
}

export interface KeptEdit {
  readonly path: string;
  readonly id: string;
  readonly text: string;
  readonly previous: { readonly id: string; readonly text: string };
  /** Why its translations were not carried over. Null if nothing stood against it. */
  readonly refused: string | null;
  /** The languages whose translation was carried over. Others had none, or have one for the new text already. */
  readonly languages: readonly string[];
}

export interface KeepResult extends Committed {
  readonly edits: readonly KeptEdit[];
}

/** Declares that a range's edits need no new translation, and carries each translation to its sentence's successor. */
export function keep(options: KeepOptions): Promise<KeepResult> {
  return withRepository(options, async (repository) => {
    const { from, to } = await parseRange(repository, options.range);
    const [before, after] = [await Revision.open(repository, from), await Revision.open(repository, to)];
    const languages = chooseLanguages(after.config, options.languages);
    const paths = after.paths.filter(await mayDifferBetween(before, after));
    return commitToBranch(repository, after, options.dryRun, async (branch) => {
      const edits: KeptEdit[] = [];
      for await (const source of after.sources(paths, options)) {
        const { path, id, sentences } = source;
        const old = await before.find(id, path);
        const succession = old && successionOf(old.sentences, sentences);
        if (!old || !succession?.edits.length) continue;
        const carried = new Map<string, Set<string>>();
        for (const language of languages) {
          const folder = branch.language(language);
          const { source: now, translations: existing } = await folder.open(source);
          const was = await sourceFor(
            before,
            old,
            language,
            existing.map((each) => each.keyChecksum),
          );
          const offers = carry(
            now === source && was === old ? succession : successionOf(was.sentences, now.sentences),
            attach(was.sentences, existing, language),
            attach(now.sentences, existing, language),
          );
          const { attachment, decisions } = receive(now.sentences, existing, offers, language);
          if (attachment) await folder.put(now, attachment);
          const taken = offers
            .filter((_, index) => decisions[index]?.kind === "taken")
            .map(({ translation }) => translation);
          carried.set(language, new Set(taken.flatMap((each) => (each.parts ?? [each]).map((part) => part.id))));
        }
        for (const { before: was, after: unit, refusal } of succession.edits) {
          edits.push({
            path,
            id: sentences.idOf(unit),
            text: unit.text,
            previous: { id: old.sentences.idOf(was), text: was.text },
            refused: refusal ?? null,
            languages: languages.filter((language) => carried.get(language)?.has(sentences.idOf(unit))),
          });
        }
      }
      return { result: { edits }, message: `Keep translations across edits: ${languages.join(", ")}` };
    });
  });
}
