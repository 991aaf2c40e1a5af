import {
  bindById,
  type ReturnedFile,
  type ReturnedUnit,
  sameIgnoringSpace,
  type ToolStatus,
  textWithoutCodes,
  type XliffContent,
} from "../exchange/index.js";
import {
  acceptCodes,
  checkFormat,
  checkFormatOf,
  checkSequences,
  checkSize,
  checkText,
  type Finding,
  fingerprint,
  type Glossary,
  keepingAddresses,
  type Offer,
  stateOfReturn,
} from "../match/index.js";
import {
  type Content,
  type Layout,
  needsPreserving,
  type Origin,
  onlyIn,
  proofOf,
  type State,
  sourceOf,
  type Translation,
  TYPED_CODES,
  transfer,
  type Unit,
  withEscapesAsCodes,
  withTypedEscapes,
  wordingOf,
} from "../memory/index.js";
import { type FormatReport, platformNamed } from "../rules/index.js";
import { defined, findIllegalCharacter, groupBy } from "../xml/index.js";
import { type KnownSources, type SentSource, sentSources } from "./sent-source.js";

/** Checks each returned unit and makes an offer of it, before anything is stored. */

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
  "commented",
  "untranslated",
  "rejected",
] as const;

export type Outcome = (typeof OUTCOMES)[number];

export interface LevelledFinding extends Finding {
  readonly level: "error" | "warning" | "note";
}

/** One returned unit, or several that were translated as one. */
export interface CheckedUnit {
  readonly id: string;
  readonly line: number;
  /** How many returned units it stands for. */
  readonly count: number;
  /** The first of them. */
  readonly returned: ReturnedUnit;
  /** The document's unit, where this or the packaged version has it. */
  readonly unit: Unit | undefined;
  /** Where there is an offer: if that is taken. */
  readonly outcome: Outcome;
  readonly offer: Offer | undefined;
  /** The offer's. An untranslated unit has one with an empty target, for a repetition to fill. */
  readonly translation: Translation | undefined;
  readonly findings: readonly LevelledFinding[];
}

export interface ReturnOptions extends KnownSources {
  /** Take targets that came back unchanged and unconfirmed as the translator's word. */
  readonly acceptUnchanged?: boolean | undefined;
  readonly force?: boolean | undefined;
  readonly glossary?: Glossary | undefined;
}

export function checkUnits(file: ReturnedFile, options: ReturnOptions): CheckedUnit[] {
  const stored = groupBy(options.existing, (each) => each.id);
  return runsOf(sentSources(file, options)).map((run) => new UnitChecker(run, file, stored, options).check());
}

/** Each unit alone, or with those that were translated as one with it. */
function runsOf(sources: readonly SentSource[]): SentSource[][] {
  const runs: SentSource[][] = [];
  const merged = new Map<object, SentSource[]>();
  for (const source of sources) {
    const { id, mergedGroup } = source.returned;
    const run = mergedGroup && merged.get(mergedGroup);
    // A subflow between merged sentences is translated on its own.
    if (run && run[0]?.returned.id[0] === id[0]) run.push(source);
    else runs.push([source]);
    if (mergedGroup && !run) merged.set(mergedGroup, defined(runs.at(-1)));
  }
  return runs;
}

const NO_FINDINGS: readonly LevelledFinding[] = [];
const isFilled = ({ returned }: SentSource): boolean => Boolean(returned.target?.length);
const isLocked = ({ returned }: SentSource): boolean => returned.locked;
const asWarning = ({ check, message }: Finding): LevelledFinding => ({ check, message, level: "warning" });

/** A target whose codes are accepted, and how it stands to the one that went out. */
interface AcceptedTarget {
  readonly target: Content;
  readonly isChanged: boolean;
  /** It is a draft of `translate`, untouched. */
  readonly isDraftAsWritten: boolean;
  /** Some translation of its sentence is stored. */
  readonly isStored: boolean;
  readonly findings: readonly Finding[];
}

/** Its steps are in order, and the first that has an answer gives it. */
class UnitChecker {
  private readonly head: SentSource;
  private readonly source: Content;
  private readonly locked: boolean;
  private readonly status: ToolStatus;
  /** The fingerprint of the target that went out. Empty if none did. */
  private readonly sent: string;

  constructor(
    private readonly run: readonly SentSource[],
    private readonly file: ReturnedFile,
    private readonly stored: ReadonlyMap<string, readonly Translation[]>,
    private readonly options: ReturnOptions,
  ) {
    this.head = defined(run[0]);
    this.source = sourceOf(run);
    this.locked = run.every(isLocked);
    this.status = statusOf(run);
    this.sent = this.head.returned.receipt?.sent ?? "";
  }

  check(): CheckedUnit {
    const { run, locked, status, sent } = this;
    const { returned, unit } = this.head;
    if (!run.some(isFilled) && !this.isMeantEmpty()) return this.untouched();
    if (run.some((each) => each.returned.lacksSegment))
      return this.rejected("segments", "the translation lacks one of its segments");
    const typed = targetIn(run);
    const source = run.length === 1 ? returned.source : run.flatMap((each) => each.returned.source);
    const isUnvouched =
      status.state === "draft" || (returned.startedAsSource && !status.state && !this.options.acceptUnchanged);
    if (!sent && (locked || isUnvouched) && sameIgnoringSpace(typed, source)) return this.untouched();
    if (locked && unit && !unit.translate) {
      const message = "the author marked this text as not to be translated, so its target is not used";
      return this.result("locked", sent ? NO_FINDINGS : [asWarning({ check: "untranslatable", message })]);
    }
    if (findIllegalCharacter(textWithoutCodes(typed)) >= 0)
      return this.rejected("characters", "the translation has a character that XML cannot hold");
    const accepted = this.accept(typed, source);
    if ("check" in accepted) return this.rejected(accepted.check, accepted.message);
    return locked && !accepted.isChanged ? this.stillLocked(accepted) : this.checkQuality(accepted);
  }

  /** An empty repetition asks to be filled, and a locked unit's target may have been dropped by the tool. */
  private isMeantEmpty(): boolean {
    const { target, receipt } = this.head.returned;
    if (!target || this.locked || receipt?.match.endsWith("repetition")) return false;
    return this.status.state === "confirmed" || this.sent === fingerprint([]);
  }

  /** Ties the target's codes to the source's, and compares it with what went out. */
  private accept(typed: XliffContent, sourceInFile: XliffContent): AcceptedTarget | Finding {
    const { source, sent, preserve } = this;
    const { unit, returned } = this.head;
    const { receipt } = returned;
    const own = this.storedTranslations();
    const targets = sent || !receipt ? own.map((each) => transfer(each.target, each.source, source)) : [];
    const shown = targets.find((each) => fingerprint(each) === sent);
    const vocabulary = this.layout?.rules.vocabulary;
    const escapes = platformNamed(vocabulary?.platform)?.escapes;
    const bound = bindById(typed, sourceInFile, source, preserve);
    const escaped = escapes && unit ? withTypedEscapes(bound, source, escapes, TYPED_CODES) : bound;
    const host = { formatting: vocabulary?.formatting, unit, preserve };
    const accepted = acceptCodes(escaped, source, shown ?? targets[0], host);
    if ("check" in accepted) return accepted;

    const { target, findings } = accepted;
    // A draft that `translate` wrote must never pass for a person's edit, whatever is tidied or stored here.
    const isDraftAsWritten = receipt?.match.startsWith("drafted") === true && fingerprint(bound) === sent;
    const isAsSent =
      isDraftAsWritten ||
      (sent !== "" && fingerprint(target) === sent && !(shown && isRespaced(target, shown, typed, preserve)));
    const isChanged = receipt ? !isAsSent : !targets.some((each) => fingerprint(each) === fingerprint(target));
    const isStored = own.length > 0;
    return { target: isAsSent && shown ? shown : target, isChanged, isDraftAsWritten, isStored, findings };
  }

  /** A sentence whose markup has changed went out with what an earlier ID has, the language's own links included. */
  private storedTranslations(): Translation[] {
    const { stored, run } = this;
    if (stored.size === 0) return [];
    const { returned, unit, sentences } = this.head;
    const proof = proofOf(this.source);
    const isIts = (each: Translation): boolean => proofOf(each.source) === proof;
    const found = stored.get(returned.id) ?? [];
    if (!unit || !sentences || !this.sent) return found.filter(isIts);
    const all = found.length > 0 ? found : sentences.earlierIds(unit).flatMap((id) => stored.get(id) ?? []);
    return all.filter(isIts).map((each) => keepingAddresses(each, run));
  }

  /** It says nothing new, unless this clone lacks the translation altogether. */
  private stillLocked({ target, isStored }: AcceptedTarget): CheckedUnit {
    if (isStored) return this.result("locked");
    const origin = this.head.returned.receipt?.origin ?? "repetition";
    return this.result("locked", NO_FINDINGS, { translation: this.offered(target, "confirmed", origin) });
  }

  private checkQuality({ target, isChanged, isDraftAsWritten, findings: ofCodes }: AcceptedTarget): CheckedUnit {
    const { source, status, locked } = this;
    const { unit, returned } = this.head;
    const { versions, acceptUnchanged = false, force, glossary } = this.options;
    const loose = isChanged && checkSequences(target, source, versions[0]?.document.layout.rules.vocabulary.sequences);
    if (loose) return this.rejected("codes", loose);
    const sizes = unit ? checkSize(target, unit) : [];
    const tooLong = sizes.find(({ rejects }) => rejects);
    if (tooLong) return this.rejected("size", tooLong.message);
    // Nothing shows that a person has seen a machine's text that comes back as it went, whatever the user assumes.
    const state = stateOfReturn(status.state, isChanged, acceptUnchanged && returned.receipt?.origin !== "machine");
    const translation = this.offered(target, state, this.originOf(state, isChanged));
    const { fault, missing } = this.checkFormat(target, translation);
    if (fault) return this.rejected("placeholders", fault);

    const doubts = isChanged ? ofCodes.concat(target.length > 0 ? checkText(target, source, missing) : []) : [];
    // An earlier translation that nobody touched is not this file's doing.
    if (glossary && (isChanged || isDraftAsWritten || state === "confirmed"))
      doubts.push(...glossary.check(target, source));
    for (const { message } of sizes) doubts.push({ check: "size", message });
    const findings = doubts.map(asWarning);
    if (target.length === 0 && isChanged)
      findings.push({ level: "note", check: "empty", message: "the translation was confirmed empty" });
    const outcome = state === "draft" ? "unconfirmed" : locked ? "corrected" : isChanged ? "translated" : "confirmed";
    const { withdrawn } = this;
    return this.result(outcome, findings, {
      translation,
      shown: this.sent || undefined,
      locked,
      forced: force,
      withdrawn,
    });
  }

  private checkFormat(target: Content, translation: Translation): FormatReport {
    const { layout, run, head } = this;
    if (!layout?.rules.vocabulary.platform) return {};
    const units = run.flatMap(({ unit, sentences }) => (sentences === head.sentences && unit) || []);
    return units.length === run.length ? checkFormat(layout, units, target) : checkFormatOf(layout, translation);
  }

  private originOf(state: State, isChanged: boolean): Origin {
    if (state === "draft" && this.status.isMachine) return "machine";
    if (state === "draft" && !isChanged) return this.head.returned.receipt?.origin ?? "repetition";
    return this.file.isReview ? "reviewer" : "translator";
  }

  /** An older package may have sent as text what is a code today. */
  private offered(target: Content, state: State, origin: Origin): Translation {
    const translation = this.translation(target, state, origin);
    const escapes = this.head.unit ? undefined : platformNamed(this.layout?.rules.vocabulary.platform)?.escapes;
    return escapes ? withEscapesAsCodes(translation, escapes) : translation;
  }

  private translation(target: Content, state: State, origin: Origin): Translation {
    const { run } = this;
    const { returned, unit, sentences } = this.head;
    const { receipt } = returned;
    // A receipt of format 1 has no key. In a resource the unit's present one may be another.
    const isKeyKnown = unit && sentences && !(receipt && sentences.isKeyed);
    const context = receipt?.context ?? (unit && sentences?.contextOf(unit)) ?? "";
    return {
      id: returned.id,
      keyChecksum: receipt?.key ?? (isKeyKnown ? sentences.keyChecksum(unit) : ""),
      source: this.source,
      target,
      parts: run.length > 1 ? run.map((each) => ({ id: each.returned.id, proof: proofOf(each.content) })) : undefined,
      noequiv: run.length === 1 && returned.noequiv,
      preserve: this.preserve,
      origin,
      state,
      contexts: onlyIn(context, this.file.packagedAt + (this.withdrawn?.length ?? 0)),
      replaced: [],
    };
  }

  private get layout(): Layout | undefined {
    return (this.head.sentences ?? this.options.versions[0])?.document.layout;
  }

  private get preserve(): boolean {
    return this.head.unit?.preserve ?? this.head.returned.preserve;
  }

  private get withdrawn(): Offer["withdrawn"] {
    return this.file.isReview ? (this.head.returned.receipt?.withdrawn ?? []) : undefined;
  }

  private untouched(): CheckedUnit {
    return this.result(this.locked ? "locked" : this.file.isReview ? "commented" : "untranslated");
  }

  private rejected(check: Finding["check"], message: string): CheckedUnit {
    return this.result("rejected", [{ level: "error", check, message }]);
  }

  private result(outcome: Outcome, findings = NO_FINDINGS, offer?: Offer): CheckedUnit {
    const { returned, unit } = this.head;
    const { id, line } = returned;
    const translation =
      outcome === "untranslated" ? this.translation([], "confirmed", "translator") : offer?.translation;
    return { id, line, count: this.run.length, returned, unit, outcome, offer, translation, findings };
  }
}

/** Of sentences that were translated as one, the least finished counts. */
function statusOf(run: readonly SentSource[]): ToolStatus {
  const { status } = defined(run[0]).returned;
  if (run.length === 1) return status;
  const all = run.filter(isFilled).map(({ returned }) => returned.status);
  return all.find(({ state }) => state === "draft") ?? all.find(({ state }) => !state) ?? status;
}

/** Chinese and Japanese take no space between sentences. */
function targetIn(run: readonly SentSource[]): XliffContent {
  if (run.length === 1) return run[0]?.returned.target ?? [];
  const targets = run.filter(isFilled).map(({ returned }) => returned.target ?? []);
  return targets.flatMap((target, index) =>
    index === targets.length - 1 || /[\u3000-\u9fff\uff00-\uffef]$/.test(textWithoutCodes(target))
      ? target
      : [...target, " "],
  );
}

/** A fingerprint leaves out the white space beside codes. A change to that counts, unless a tool may have made it. */
function isRespaced(target: Content, shown: Content, typed: XliffContent, preserve: boolean): boolean {
  const mayBeTools = !preserve && (textWithoutCodes(typed).includes("\n") || needsPreserving(shown));
  return !mayBeTools && wordingOf(shown) !== wordingOf(target);
}
