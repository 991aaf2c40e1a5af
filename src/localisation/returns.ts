import { basename } from "node:path";
import { type ReturnedFile, readXliff } from "../exchange/index.js";
import type { Finding, Offer, Sentences } from "../match/index.js";
import type { Translation } from "../memory/index.js";
import { type Glossaries, type Input, languageOfReturn, type Source } from "../project/index.js";
import { asInputError, detached, InputError } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { commentsIn, type MergeComment } from "./comments.js";
import { sourceFor } from "./language-view.js";
import { noOutcomes, offersOf, planMerge, type UnitSummary } from "./merge-plan.js";
import { type FormerCut, formerCutOf, offersInTodaysCut } from "./new-cut.js";
import { fillFrom, type Gap, gapOf, Repetitions } from "./repetitions.js";
import {
  type CheckedUnit,
  checkUnits,
  type LevelledFinding,
  OUTCOMES,
  type Outcome,
  type ReturnOptions,
} from "./returned.js";
import { DocumentFinder, type ReturnedDocument } from "./returned-document.js";
import { unitFor } from "./sent-source.js";

export interface FileSummary {
  readonly file: string;
  readonly language: string;
  readonly units: number;
  readonly outcomes: Record<Outcome, number>;
  /** How many of the unconfirmed units a machine wrote. */
  machineDrafts: number;
}

export interface MergeFinding {
  readonly level: LevelledFinding["level"];
  readonly check: Finding["check"];
  readonly file: string;
  readonly line: number;
  readonly path: string;
  readonly unit: string;
  readonly message: string;
}

const INCONSISTENT: LevelledFinding = {
  level: "warning",
  check: "inconsistent",
  message: "the same text is translated differently elsewhere",
};

/** Takes returned files onto the branch. Each document is found, checked, planned and stored before the next. */
export class Returns {
  readonly findings: MergeFinding[] = [];
  /** Each once, though every file that is saved from one page repeats it. */
  readonly comments = new Map<string, MergeComment>();
  private readonly summaries = new Map<string, Omit<FileSummary, "units">>();
  private readonly repetitions = new Repetitions();
  /** Gaps wait until every file has been read. */
  private readonly waiting: { document: ReturnedDocument; gaps: readonly (readonly [Gap, UnitSummary])[] }[] = [];
  /** By a file's name for it and its commit, which nearly all the documents of a return share. */
  private readonly languages = new Map<string, string>();
  private readonly finder: DocumentFinder;

  constructor(
    private readonly branch: LocalisationBranch,
    private readonly options: Pick<ReturnOptions, "acceptUnchanged" | "force">,
    private readonly glossaries: Glossaries,
  ) {
    this.finder = new DocumentFinder(branch);
  }

  async take(input: Input, onDocument: () => void): Promise<void> {
    let [isOurs, hasUnits] = [false, false];
    const commits = new Set<string>();
    let refusal: InputError | undefined;
    for await (const file of this.filesOf(input)) {
      if (file.units.length === 0) continue;
      hasUnits = true;
      const document = await this.identify(file, input);
      const source = await this.finder.locate(document);
      isOurs ||= this.finder.isOurs(file, document, source);
      if (document.commit) commits.add(document.commit);
      try {
        await this.takeDocument(file, document, source);
      } catch (error) {
        refusal ??= asInputError(error);
      }
      onDocument();
    }
    for (const commit of commits) isOurs ||= (await this.branch.revision.reader.resolve(commit)) !== undefined;
    if (!hasUnits) throw notOurs(input, "has no units");
    if (!isOurs) throw notOurs(input, "comes from another repository: none of its documents or commits is known here");
    if (refusal) throw refusal;
  }

  /** Fills the repetitions whose text was translated later in this merge, or by an earlier one. Gives the counts. */
  async finish(): Promise<FileSummary[]> {
    for (const { document, gaps } of this.waiting) {
      const units: UnitSummary[] = [];
      const mayFill = gaps.some(([gap, { offer }]) => offer || gap.isPromised || this.repetitions.has(gap));
      const source = mayFill ? await this.finder.locate(document) : undefined;
      for (const [gap, unit] of gaps) {
        const offer = mayFill ? await this.fill(document, gap, source) : undefined;
        units.push(offer ? { ...unit, offer, outcome: "repetition" } : unit);
      }
      await this.store(document, source, mayFill ? await this.existing(document, source) : [], units);
    }
    return [...this.summaries.values()].map(({ file, language, outcomes, machineDrafts }) => {
      const units = Object.values(outcomes).reduce((sum, count) => sum + count);
      return { file, language, units, outcomes, machineDrafts };
    });
  }

  /** Stays a few documents ahead, so that git reads their sources while we work. */
  private async *filesOf(input: Input): AsyncGenerator<ReturnedFile> {
    let ready: ReturnedFile[] = [];
    let coming: ReturnedFile[] = [];
    for await (const file of readXliff(input.open(), input.name)) {
      if (coming.push(file) < 16) continue;
      // Asked for together, they cost one write to git.
      for (const { path } of coming) this.branch.revision.expect(path);
      yield* ready;
      [ready, coming] = [coming, []];
    }
    for (const { path } of coming) this.branch.revision.expect(path);
    yield* [...ready, ...coming];
  }

  private async identify(file: ReturnedFile, input: Input): Promise<ReturnedDocument> {
    const { revision, files: branchFiles } = this.branch;
    const [path, commit] = [detached(file.path), file.commit && detached(file.commit)];
    const name = file.targetLanguage ?? basename(input.name).split(".")[0] ?? "";
    const language =
      this.languages.get(`${name} ${commit}`) ??
      (await languageOfReturn(revision, { name, file: input.name, commit, branchFiles }));
    this.languages.set(`${name} ${commit}`, language);
    // Where a tool has dropped the document's ID, the path must do. Each source is still proved.
    const documentId = file.documentId ?? (revision.has(path) ? (await revision.source(path)).id : "");
    return { file: input.name, language, documentId: detached(documentId), path, commit };
  }

  private async takeDocument(
    file: ReturnedFile,
    document: ReturnedDocument,
    source: Source | undefined,
  ): Promise<void> {
    const { language } = document;
    const existing = await this.existing(document, source);
    const versions: Sentences[] = source ? [source.sentences] : [];
    const current = source && file.units.map((unit) => unitFor(unit, source.sentences));
    // The source may have changed since, or the package may be for another release.
    let recut: FormerCut | undefined;
    if (!current || current.includes(undefined)) {
      const packaged = await this.finder.asPackaged(file.commit, file.path);
      recut = formerCutOf(packaged ?? source?.original ?? source);
      if (packaged) versions.push((await sourceFor(this.branch.revision, packaged, language, [])).sentences);
    }
    const checked = checkUnits(file, {
      name: document.file,
      versions,
      current,
      existing,
      formerUnits: recut?.earlier.memory?.units,
      acceptUnchanged: this.options.acceptUnchanged,
      force: this.options.force,
      glossary: this.glossaries.of(language, file.sourceLanguage),
    });
    for (const comment of commentsIn(file, language, source)) this.comments.set(JSON.stringify(comment), comment);
    for (const unit of checked) {
      for (const finding of unit.findings) this.report(document, unit, finding);
      if (!this.repetitions.add(language, unit, versions[0])) this.report(document, unit, INCONSISTENT);
    }
    const { units, gaps } = this.withRepetitions(checked, language, versions[0]);
    for (const offer of recut ? offersInTodaysCut(recut, offersOf(units), existing, language) : [])
      units.push({ id: offer.translation.id, line: 0, count: 0, offer, outcome: "unconfirmed" });
    await this.store(document, source, existing, units);
    if (gaps.length > 0) this.waiting.push({ document, gaps });
  }

  /** Fills the repetitions of what has been translated so far. The other gaps are left out of `units`. */
  private withRepetitions(
    checked: readonly CheckedUnit[],
    language: string,
    sentences: Sentences | undefined,
  ): { units: UnitSummary[]; gaps: [Gap, UnitSummary][] } {
    const [units, gaps] = [[] as UnitSummary[], [] as [Gap, UnitSummary][]];
    const formatting = sentences?.document.layout.rules.vocabulary.formatting;
    for (const each of checked) {
      const { id, line, count, unit, outcome } = each;
      const gap = gapOf(language, each, sentences);
      const offer = gap && this.repetitions.fill(gap, { formatting, unit }, this.options.force);
      if (offer) units.push({ id, line, count, outcome: "repetition", offer });
      else if (gap) gaps.push([gap, { id: gap.blank.id, line, count, outcome, offer: each.offer }]);
      else units.push(each);
    }
    return { units, gaps };
  }

  private async fill(
    { language, path }: ReturnedDocument,
    gap: Gap,
    source: Source | undefined,
  ): Promise<Offer | undefined> {
    const { source: text, keyChecksum, contexts, id } = gap.blank;
    const host = { formatting: source?.annotated.layout.rules.vocabulary.formatting, unit: source?.sentences.find(id) };
    const here = this.repetitions.fill(gap, host, this.options.force);
    // A target that went out for review is not confirmed by being on the branch already.
    if (here || !gap.isPromised || gap.shown) return here;
    const concordance = await this.branch.language(language).everywhere();
    const same = concordance.same(text, { path, context: Object.keys(contexts)[0] ?? "", keyChecksum });
    const model = same.find(
      (each) => !gap.isResource || (each.keyChecksum === keyChecksum && (keyChecksum !== "" || !source)),
    );
    return model && fillFrom(model, gap, host);
  }

  private existing(
    { language, documentId, path }: ReturnedDocument,
    source: Source | undefined,
  ): Promise<Translation[]> {
    const folder = this.branch.language(language);
    return source ? folder.translationsFor(source) : folder.translationsOf(documentId, path);
  }

  /** The one step that changes the branch and the counts. */
  private async store(
    document: ReturnedDocument,
    source: Source | undefined,
    existing: readonly Translation[],
    units: readonly UnitSummary[],
  ): Promise<void> {
    const { file, language, documentId } = document;
    const { attachment, outcomes, machineDrafts, findings } = planMerge(source?.sentences, existing, units, language);
    const folder = this.branch.language(language);
    if (attachment && source) await folder.put(source, attachment);
    else if (attachment) folder.putRetired(documentId, attachment.left);

    const name = `${language} ${file}`;
    const summary = this.summaries.get(name) ?? { file, language, outcomes: noOutcomes(), machineDrafts: 0 };
    this.summaries.set(name, summary);
    for (const outcome of OUTCOMES) summary.outcomes[outcome] += outcomes[outcome];
    summary.machineDrafts += machineDrafts;
    for (const [unit, finding] of findings) this.report(document, unit, finding);
  }

  private report(
    { file, path }: ReturnedDocument,
    { id, line }: UnitSummary,
    { level, check, message }: LevelledFinding,
  ): void {
    this.findings.push({ level, check, file, line, path, unit: detached(id), message: detached(message) });
  }
}

const notOurs = ({ name }: Input, reason: string): InputError =>
  new InputError(`this file ${reason}`, "Check that it is the right file for this repository. Nothing was merged.", {
    file: name,
  });
