import { basename } from "node:path";
import { type ReturnedFile, readXliff } from "../exchange/index.js";
import {
  type Attachment,
  type Decision,
  type Finding,
  fingerprint,
  type Offer,
  progressOf,
  receive,
  type Sentences,
} from "../match/index.js";
import { plainText, type Translation } from "../memory/index.js";
import {
  documentIdAt,
  type Glossaries,
  type Input,
  languageOfReturn,
  Revision,
  type Source,
} from "../project/index.js";
import { asInputError, defined, detached, InputError } from "../xml/index.js";
import type { LocalisationBranch } from "./branch.js";
import { commentsIn, type MergeComment } from "./comments.js";
import { sourceFor } from "./language-view.js";
import { type FormerCut, formerCutOf, offersInTodaysCut } from "./new-cut.js";
import { fillFrom, type Gap, gapOf, Repetitions } from "./repetitions.js";
import {
  type CheckedUnit,
  checkUnits,
  type LevelledFinding,
  OUTCOMES,
  type Outcome,
  type ReturnOptions,
  unitFor,
} from "./returned.js";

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

/** One `<file>` of a returned XLIFF file. */
interface ReturnedDocument {
  readonly file: string;
  readonly language: string;
  readonly documentId: string;
  readonly path: string;
  /** What it was packaged from. */
  readonly commit: string | undefined;
}

/** What a unit's findings and counts need, once its document is no longer at hand. */
interface Entry {
  readonly id: string;
  readonly line: number;
  readonly count: number;
  readonly offer: Offer | undefined;
  readonly outcome: Outcome;
}

function outcomeOf({ outcome }: Entry, decision: Decision | undefined, isShown: () => boolean): Outcome {
  if (!decision || outcome === "locked") return outcome;
  if (decision.kind === "taken") return isShown() ? outcome : "kept";
  if (decision.kind === "superseded") return outcome === "repetition" ? "untranslated" : "superseded";
  return outcome === "unconfirmed" && !decision.held ? outcome : "unchanged";
}

function noticeOf({ offer, outcome }: Entry, { kind, notice, held }: Decision): LevelledFinding | undefined {
  const quote = (translation: Translation | undefined): string => `"${plainText(translation?.target ?? [])}"`;
  const [before, now] = [quote(held), quote(offer?.translation)];
  const force = "To take it, merge that file alone with --force";
  const warning = (message: string): LevelledFinding => ({ level: "warning", check: "conflict", message });
  if (notice === "disputed" && kind === "taken")
    return warning(
      `another file of this package has ${before}, which is now replaced by ${now}. To take it back, merge that file alone with --force`,
    );
  if (notice === "disputed")
    return warning(`another file of this package has ${before}, which stays. This one has ${now}. ${force}`);
  if (notice === "outdated") return warning(`${now} was replaced by ${before}, which stays. ${force}`);
  if (notice === "unconfirmed")
    return warning(`${now} is not confirmed, so ${before} stays and it is kept as a suggestion`);
  if (outcome === "corrected" && kind === "taken")
    return {
      level: "note",
      check: "correction",
      message: `this locked unit was corrected${held ? `: ${before} is replaced by ${now}` : ""}`,
    };
  return notice && { level: "note", check: "replaced", message: `${before} is replaced by ${now}` };
}

/** A reviewer corrected an earlier version of a sentence, and the same wording has been confirmed for this one since. */
function missedCorrection({ id, offer }: Entry, sentences: Sentences, { byUnit }: Attachment): LevelledFinding | false {
  if (offer?.translation.origin !== "reviewer" || offer.shown === fingerprint(offer.translation.target)) return false;
  const unit = sentences.find(id) ?? sentences.units.find((each) => sentences.earlierIds(each).includes(id));
  const held = unit && byUnit[unit.index];
  if (!held || progressOf(held) !== "translated" || fingerprint(held.translation.target) !== offer.shown) return false;
  const [before, now] = [plainText(held.translation.target), plainText(offer.translation.target)];
  return {
    level: "warning",
    check: "conflict",
    message: `"${now}" corrects an earlier version of the source. This version keeps "${before}", which was confirmed for it since. Correct it again on a new review page`,
  };
}

/** Takes returned files onto the branch, one document at a time. */
export class Returns {
  readonly findings: MergeFinding[] = [];
  /** Each once, though every file that is saved from one page repeats it. */
  readonly comments = new Map<string, MergeComment>();
  private readonly counts = new Map<string, Omit<FileSummary, "units">>();
  private readonly repetitions = new Repetitions();
  /** Gaps wait until every file has been read. */
  private readonly waiting: { document: ReturnedDocument; gaps: readonly (readonly [Gap, Entry])[] }[] = [];
  private readonly packaged = new Map<string, Promise<Revision | InputError>>();

  constructor(
    private readonly branch: LocalisationBranch,
    private readonly options: Pick<ReturnOptions, "acceptUnchanged" | "force">,
    private readonly glossaries: Glossaries,
  ) {}

  async take(input: Input, onDocument: () => void): Promise<void> {
    const { revision } = this.branch;
    const { reader } = revision;
    let [isOurs, hasUnits] = [false, false];
    const commits = new Set<string>();
    let refusal: InputError | undefined;
    for await (const file of this.filesOf(input)) {
      if (file.units.length === 0) continue;
      hasUnits = true;
      const language = await languageOfReturn(revision, {
        name: file.targetLanguage ?? basename(input.name).split(".")[0] ?? "",
        file: input.name,
        commit: file.commit,
        branchFiles: this.branch.files,
      });
      // Where a tool has dropped the document's ID, the path must do. Each source is still proved.
      const documentId = file.documentId ?? (revision.has(file.path) ? (await revision.source(file.path)).id : "");
      const document = {
        file: input.name,
        language,
        documentId: detached(documentId),
        path: detached(file.path),
        commit: file.commit && detached(file.commit),
      };
      const source = await this.locate(document);
      isOurs ||= this.isOurs(file, document, source);
      if (file.commit) commits.add(file.commit);
      try {
        await this.takeDocument(file, document, source);
      } catch (error) {
        refusal ??= asInputError(error);
      }
      onDocument();
    }
    for (const commit of commits) isOurs ||= (await reader.resolve(commit)) !== undefined;
    if (!hasUnits) throw notOurs(input, "has no units");
    if (!isOurs) throw notOurs(input, "comes from another repository: none of its documents or commits is known here");
    if (refusal) throw refusal;
  }

  /** With `branch` storage a document is named after its path, which another repository may have too. */
  private isOurs(file: ReturnedFile, { documentId, path }: ReturnedDocument, source: Source | undefined): boolean {
    const isCommonName = documentId === documentIdAt(path, new Set());
    if (!isCommonName && (source?.id === documentId || this.branch.hadDocument(documentId))) return true;
    if (!source || !(isCommonName || this.branch.revision.replay)) return false;
    const { sentences } = source;
    const proofs = new Set(sentences.units.map((unit) => sentences.proofChecksum(unit)));
    return file.units.some((unit) => (unit.receipt ? proofs.has(unit.receipt.proof) : unitFor(unit, sentences)));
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

  private async locate(document: ReturnedDocument): Promise<Source | undefined> {
    const found = await this.find(document);
    return found?.sentences.isKeyed ? (await this.branch.language(document.language).open(found)).source : found;
  }

  /** A document packaged before it had any memory is known by its path alone. One of another release is not. */
  private async find({ documentId, path, language, commit }: ReturnedDocument): Promise<Source | undefined> {
    const { revision } = this.branch;
    const found = await revision.find(documentId, path);
    // A squash forgets that the document was first added under another name.
    if (revision.has(path) && revision.replay && !revision.replay.lifeOf(documentId)) return revision.source(path);
    if (found || !revision.has(path) || this.branch.language(language).knows(documentId)) return found;
    const packaged = await this.asPackaged(commit, path);
    return packaged?.id === documentId && !packaged.stale ? undefined : revision.source(path);
  }

  private async asPackaged(commit: string | undefined, path: string): Promise<Source | undefined> {
    const { revision } = this.branch;
    if (!commit || commit === revision.commit.oid) return undefined;
    const opening = this.packaged.get(commit) ?? Revision.open(revision.reader, commit).catch(asInputError);
    this.packaged.set(commit, opening);
    const opened = await opening;
    const source =
      opened instanceof InputError || !opened.has(path) ? undefined : await opened.source(path).catch(asInputError);
    return source instanceof InputError ? undefined : source;
  }

  private async takeDocument(
    file: ReturnedFile,
    document: ReturnedDocument,
    source: Source | undefined,
  ): Promise<void> {
    const { language } = document;
    const existing = await this.existing(document, source);
    const versions: Sentences[] = source ? [source.sentences] : [];
    // The source may have changed since, or the package may be for another release.
    let recut: FormerCut | undefined;
    if (!source || file.units.some((unit) => !unitFor(unit, source.sentences))) {
      const packaged = await this.asPackaged(file.commit, file.path);
      recut = formerCutOf(packaged ?? source?.original ?? source);
      if (packaged) versions.push((await sourceFor(this.branch.revision, packaged, language, [])).sentences);
    }
    const formerUnits = recut?.earlier.memory?.units;
    const glossary = this.glossaries.of(language, file.sourceLanguage);
    const all = checkUnits(file, { ...this.options, glossary, name: document.file, versions, existing, formerUnits });
    for (const comment of commentsIn(file, language, source)) this.comments.set(JSON.stringify(comment), comment);
    for (const returned of all) {
      for (const finding of returned.findings) this.report(document, entryOf(returned), finding);
      if (!this.repetitions.add(language, returned, versions[0]))
        this.report(document, entryOf(returned), {
          level: "warning",
          check: "inconsistent",
          message: "the same text is translated differently elsewhere",
        });
    }

    const [entries, gaps] = [[] as Entry[], [] as [Gap, Entry][]];
    const formatting = versions[0]?.document.layout.rules.vocabulary.formatting;
    for (const returned of all) {
      const gap = gapOf(language, returned, versions[0]);
      const offer = gap && this.repetitions.fill(gap, { formatting, unit: returned.unit }, this.options.force);
      if (offer) entries.push({ ...entryOf(returned), offer, outcome: "repetition" });
      else if (gap) gaps.push([gap, { ...entryOf(returned), id: gap.blank.id }]);
      else entries.push(entryOf(returned));
    }
    for (const offer of recut ? offersInTodaysCut(recut, offersOf(entries), existing, language) : [])
      entries.push({ id: offer.translation.id, line: 0, count: 0, offer, outcome: "unconfirmed" });
    await this.deliver(document, source, existing, entries);
    if (gaps.length > 0) this.waiting.push({ document, gaps });
  }

  /** Fills the repetitions whose text was translated later in this merge, or by an earlier one. Gives the counts. */
  async finish(): Promise<FileSummary[]> {
    for (const { document, gaps } of this.waiting) {
      const entries: Entry[] = [];
      const mayFill = gaps.some(([gap, { offer }]) => offer || gap.isPromised || this.repetitions.has(gap));
      const source = mayFill ? await this.locate(document) : undefined;
      for (const [gap, entry] of gaps) {
        const offer = mayFill ? await this.fill(document, gap, source) : undefined;
        entries.push(offer ? { ...entry, offer, outcome: "repetition" } : entry);
      }
      await this.deliver(document, source, mayFill ? await this.existing(document, source) : [], entries);
    }
    return [...this.counts.values()].map(({ file, language, outcomes, machineDrafts }) => {
      return {
        file,
        language,
        units: Object.values(outcomes).reduce((sum, count) => sum + count),
        outcomes,
        machineDrafts,
      };
    });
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

  private async deliver(
    document: ReturnedDocument,
    source: Source | undefined,
    existing: readonly Translation[],
    entries: readonly Entry[],
  ): Promise<void> {
    const { file, language, documentId } = document;
    const { attachment, decisions, shows } = receive(source?.sentences, existing, offersOf(entries), language);
    const folder = this.branch.language(language);
    if (attachment && source) await folder.put(source, attachment);
    else if (attachment) folder.putRetired(documentId, attachment.left);

    const name = `${language} ${file}`;
    const counts = this.counts.get(name) ?? {
      file,
      language,
      outcomes: Object.fromEntries(OUTCOMES.map((each) => [each, 0])) as FileSummary["outcomes"],
      machineDrafts: 0,
    };
    this.counts.set(name, counts);
    let next = 0;
    for (const entry of entries) {
      const decision = entry.offer && defined(decisions[next++]);
      const outcome = outcomeOf(entry, decision, () => shows(defined(entry.offer)));
      counts.outcomes[outcome] += entry.count;
      if (outcome === "unconfirmed" && entry.offer?.translation.origin === "machine")
        counts.machineDrafts += entry.count;
      const notice =
        decision && (decision.notice || entry.outcome === "corrected") ? noticeOf(entry, decision) : undefined;
      const missed =
        outcome === "kept" && source && attachment && missedCorrection(entry, source.sentences, attachment);
      const finding = missed || notice;
      if (finding) this.report(document, entry, finding);
    }
  }

  private report(
    { file, path }: ReturnedDocument,
    { id, line }: Entry,
    { level, check, message }: LevelledFinding,
  ): void {
    this.findings.push({ level, check, file, line, path, unit: detached(id), message: detached(message) });
  }
}

const offersOf = (entries: readonly Entry[]): Offer[] =>
  entries.map(({ offer }) => offer).filter((offer) => offer !== undefined);

const entryOf = ({ units, translation, offer, outcome }: CheckedUnit): Entry => ({
  id: translation.id,
  line: units[0]?.line ?? 0,
  count: units.length,
  offer,
  outcome,
});

const notOurs = ({ name }: Input, reason: string): InputError =>
  new InputError(`this file ${reason}`, "Check that it is the right file for this repository. Nothing was merged.", {
    file: name,
  });
