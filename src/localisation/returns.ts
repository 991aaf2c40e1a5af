import { basename } from "node:path";
import { type ReturnedFile, readXliff } from "../exchange/index.js";
import { type Fate, type Finding, type Incoming, receive, repetitionKey } from "../match/index.js";
import { fromWording, hasSameCodes, portable, type Translation, wordingOf } from "../memory/index.js";
import type { Input, Source } from "../project/index.js";
import { targetLanguage } from "../project/index.js";
import { detached, InputError } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { type Reading, readReturned, type Verdict } from "./returned.js";

/** Where each returned unit ended up. The counts add up to the units in the file. */
export const OUTCOMES = [
  "translated",
  "confirmed",
  "corrected",
  "repetition",
  "unconfirmed",
  "kept",
  "unchanged",
  "superseded",
  "locked",
  "untranslated",
  "rejected",
] as const;

export type Outcome = (typeof OUTCOMES)[number];

export interface FileSummary {
  readonly file: string;
  readonly language: string;
  units: number;
  readonly outcomes: Record<Outcome, number>;
}

export interface MergeFinding {
  readonly level: "error" | "warning" | "note";
  readonly check: Finding["check"] | "correction";
  readonly file: string;
  readonly line: number;
  readonly path: string;
  readonly unit: string;
  readonly message: string;
}

interface Place {
  readonly language: string;
  readonly documentId: string;
  readonly path: string;
}

/** Empty repetitions whose text no file has translated so far. */
interface Gaps extends Place {
  readonly summary: FileSummary;
  readonly blanks: readonly { translation: Translation; key: string; isRepetition: boolean }[];
}

function outcomeOf(verdict: Verdict | "repetition", fate: Fate | undefined): Outcome {
  if (verdict === "locked") return verdict;
  if (verdict === "repetition" && fate === "superseded") return "untranslated";
  return fate === undefined || fate === "taken" ? verdict : fate;
}

function repeat(blank: Translation, wording: string | undefined): Incoming | undefined {
  if (wording === undefined) return undefined;
  return {
    translation: { ...blank, target: fromWording(wording, blank.source), filled: true },
    replaces: undefined,
    yields: true,
  };
}

/** Takes returned files into a store, one document at a time. */
export class Intake {
  readonly summaries: FileSummary[] = [];
  readonly findings: MergeFinding[] = [];
  /** Language and source → wording, for each translation of this merge. */
  private readonly wordings = new Map<string, string>();
  private readonly gaps: Gaps[] = [];

  constructor(
    private readonly store: LocalisationBranch,
    private readonly acceptUnchanged: boolean,
  ) {}

  async take(input: Input, onDocument: () => void): Promise<void> {
    const { revision } = this.store;
    const { config, reader } = revision;
    let [isOurs, hasUnits] = [false, false];
    const commits = new Set<string>();
    let refusal: InputError | undefined;
    for await (const file of this.filesOf(input)) {
      if (file.units.length === 0) continue;
      hasUnits = true;
      const language = targetLanguage(
        config,
        file.targetLanguage ?? basename(input.name).split(".")[0] ?? "",
        input.name,
      );
      // Where a tool has dropped the document's ID, the path must do. Each source is still proved.
      const documentId = file.documentId ?? (revision.has(file.path) ? (await revision.source(file.path)).id : "");
      const place = { language, documentId: detached(documentId), path: detached(file.path) };
      const source = await this.locate(place);
      isOurs ||= source?.id === place.documentId || this.store.hadDocument(place.documentId);
      if (/^[0-9a-f]{40,64}$/.test(file.commit ?? "")) commits.add(file.commit ?? "");
      try {
        await this.takeDocument(input, file, place, source);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refusal ??= error;
      }
      onDocument();
    }
    for (const commit of commits) isOurs ||= (await reader.resolve(commit)) !== undefined;
    if (!hasUnits) throw notOurs(input, "has no units");
    if (!isOurs) throw notOurs(input, "comes from another repository: none of its documents or commits is known here");
    if (refusal) throw refusal;
  }

  /** Stays a few documents ahead, so that git reads their sources while we work. */
  private async *filesOf(input: Input): AsyncGenerator<ReturnedFile> {
    const queue: ReturnedFile[] = [];
    for await (const file of readXliff(input.open(), input.name)) {
      this.store.revision.expect(file.path);
      if (queue.push(file) === 32) yield* queue.splice(0, 16);
    }
    yield* queue;
  }

  /** A document packaged before it had any memory is known by its path alone. */
  private async locate({ documentId, path, language }: Place): Promise<Source | undefined> {
    const { revision } = this.store;
    const found = await revision.find(documentId, path);
    return (
      found ??
      (revision.has(path) && !this.store.language(language).knows(documentId) ? revision.source(path) : undefined)
    );
  }

  private summaryOf(file: string, language: string): FileSummary {
    const known = this.summaries.findLast((each) => each.file === file && each.language === language);
    const summary = known ?? {
      file,
      language,
      units: 0,
      outcomes: Object.fromEntries(OUTCOMES.map((each) => [each, 0])) as FileSummary["outcomes"],
    };
    if (!known) this.summaries.push(summary);
    return summary;
  }

  private async takeDocument(
    input: Input,
    file: ReturnedFile,
    place: Place,
    source: Source | undefined,
  ): Promise<void> {
    const { language, path } = place;
    const existing = await this.existing(place, source);
    const readings = readReturned(file, {
      name: input.name,
      sentences: source?.sentences,
      existing,
      acceptUnchanged: this.acceptUnchanged,
    });
    const summary = this.summaryOf(input.name, language);
    const report = (
      { units: [unit] }: Reading,
      level: MergeFinding["level"],
      { check, message }: Pick<MergeFinding, "check" | "message">,
    ): void => {
      this.findings.push({
        level,
        check,
        file: input.name,
        line: unit?.line ?? 0,
        path,
        unit: detached(unit?.id ?? ""),
        message: detached(message),
      });
    };
    const keyOf = ({ translation }: Reading): string =>
      `${language} ${repetitionKey(translation.source, source?.sentences.find(translation.id))}`;
    for (const reading of readings) {
      for (const finding of reading.findings)
        report(reading, reading.verdict === "rejected" ? "error" : "warning", finding);
      if (this.isInconsistent(keyOf(reading), reading))
        report(reading, "warning", {
          check: "inconsistent",
          message: "the same text is translated differently elsewhere",
        });
    }

    const isGap = ({ verdict, units }: Reading): boolean =>
      verdict === "untranslated" && units.length === 1 && !units[0]?.partial;
    const incoming = readings.map(
      (reading) =>
        reading.incoming ??
        (isGap(reading) ? repeat(reading.translation, this.wordings.get(keyOf(reading))) : undefined),
    );
    const fates = await this.deliver(place, source, existing, incoming);
    const blanks: Gaps["blanks"][number][] = [];
    for (const [index, reading] of readings.entries()) {
      const outcome = outcomeOf(incoming[index] && !reading.incoming ? "repetition" : reading.verdict, fates[index]);
      summary.units += reading.units.length;
      summary.outcomes[outcome] += reading.units.length;
      if (outcome === "corrected")
        report(reading, "note", { check: "correction", message: "the translator corrected this locked unit" });
      if (!incoming[index] && isGap(reading)) {
        const { translation, units } = reading;
        const copy = { ...translation, id: detached(translation.id), source: portable(translation.source) };
        blanks.push({
          translation: copy,
          key: detached(keyOf(reading)),
          isRepetition: units[0]?.receipt?.match === "repetition",
        });
      }
    }
    if (blanks.length > 0) this.gaps.push({ ...place, summary, blanks });
  }

  private isInconsistent(key: string, { verdict, translation }: Reading): boolean {
    if (
      verdict !== "translated" ||
      translation.parts ||
      translation.noequiv ||
      !hasSameCodes(translation.target, translation.source)
    )
      return false;
    const wording = wordingOf(translation.target);
    const earlier = this.wordings.get(key);
    if (earlier === undefined) this.wordings.set(detached(key), detached(wording));
    return earlier !== undefined && earlier !== wording;
  }

  /** Fills the repetitions whose text was translated later in this merge, or by an earlier one. */
  async finish(): Promise<void> {
    for (const { summary, blanks, ...place } of this.gaps) {
      const { language, path } = place;
      const incoming: (Incoming | undefined)[] = [];
      for (const { translation, key, isRepetition } of blanks) {
        const here = repeat(translation, this.wordings.get(key));
        const stored =
          here || !isRepetition
            ? undefined
            : (await this.store.language(language).everywhere()).same(translation.source, path, translation.after);
        incoming.push(here ?? (stored && repeat(translation, wordingOf(stored.target))));
      }
      if (incoming.every((each) => each === undefined)) continue;
      const source = await this.locate(place);
      for (const fate of await this.deliver(place, source, await this.existing(place, source), incoming)) {
        if (fate === undefined) continue;
        summary.outcomes.untranslated--;
        summary.outcomes[outcomeOf("repetition", fate)]++;
      }
    }
  }

  private existing({ language, documentId, path }: Place, source: Source | undefined): Promise<Translation[]> {
    return this.store.language(language).translationsOf(source?.id ?? documentId, source?.path ?? path, source);
  }

  private async deliver(
    place: Place,
    source: Source | undefined,
    existing: readonly Translation[],
    offers: readonly (Incoming | undefined)[],
  ): Promise<(Fate | undefined)[]> {
    const { placed, retired, fates } = receive(
      source?.sentences,
      existing,
      offers.filter((each) => each !== undefined),
    );
    if (fates.some((fate) => fate === "taken" || fate === "kept")) {
      const shelf = this.store.language(place.language);
      if (source) await shelf.put(source, placed, retired);
      else shelf.putRetired(place.documentId, retired);
    }
    let next = 0;
    return offers.map((offer) => offer && fates[next++]);
  }
}

const notOurs = ({ name }: Input, reason: string): InputError =>
  new InputError(`this file ${reason}`, "Check that it is the right file for this repository. Nothing was merged.", {
    file: name,
  });
