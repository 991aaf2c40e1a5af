import {
  bindById,
  checksumIgnoringSpace,
  contentFrom,
  type ReturnedFile,
  type ReturnedUnit,
  sameIgnoringSpace,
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
  type Sentences,
  stateOfReturn,
  UNKNOWN_CODES,
} from "../match/index.js";
import {
  type Content,
  checksum,
  joinContents,
  needsPreserving,
  type Origin,
  onlyIn,
  portable,
  proofOf,
  sourceOf,
  type Translation,
  transfer,
  type Unit,
  withEscapesAsCodes,
  withTypedEscapes,
  wordingOf,
} from "../memory/index.js";
import { platformNamed } from "../rules/index.js";
import { defined, findIllegalCharacter, groupBy, InputError } from "../xml/index.js";

/** Works out what each returned unit says, before anything is stored. */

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
  readonly units: readonly ReturnedUnit[];
  /** The document's unit, where this or the packaged version has it. */
  readonly unit: Unit | undefined;
  /** With an empty target where there is no translation. */
  readonly translation: Translation;
  readonly offer: Offer | undefined;
  /** Where there is an offer: if that is taken. */
  readonly outcome: Outcome;
  readonly findings: readonly LevelledFinding[];
}

export interface ReturnOptions {
  /** The XLIFF file's name, for errors. */
  readonly name: string;
  /** The versions of the document that are at hand, the current one first. None if it is gone. */
  readonly versions: readonly Sentences[];
  readonly existing: readonly Translation[];
  /** The units as the package's commit had them, where today's rules cut it in another way. */
  readonly formerUnits?: readonly { readonly content: Content }[] | undefined;
  /** Take targets that came back unchanged and unconfirmed as the translator's word. */
  readonly acceptUnchanged?: boolean | undefined;
  readonly force?: boolean | undefined;
  readonly glossary?: Glossary | undefined;
}

/** The unit of this version that a returned one was made from, if it has it. */
export function unitFor({ id, source, receipt }: ReturnedUnit, sentences: Sentences): Unit | undefined {
  const unit = sentences.find(id);
  const isProved =
    unit && sameIgnoringSpace(unit.content, source) && (!receipt || receipt.proof === sentences.proofChecksum(unit));
  return isProved ? unit : undefined;
}

export function checkUnits(file: ReturnedFile, options: ReturnOptions): CheckedUnit[] {
  const runs: ReturnedUnit[][] = [];
  const merged = new Map<object, ReturnedUnit[]>();
  for (const unit of file.units) {
    const run = unit.mergedGroup && merged.get(unit.mergedGroup);
    // A subflow between merged sentences is translated on its own.
    if (run && run[0]?.id[0] === unit.id[0]) run.push(unit);
    else runs.push([unit]);
    if (unit.mergedGroup && !run) merged.set(unit.mergedGroup, defined(runs.at(-1)));
  }
  const recover = sourceFinder(file, options);
  const held = groupBy(options.existing, (each) => each.id);
  return runs.map((units) => {
    const sources = units.map(recover);
    return read(units, sources, heldFor(defined(units[0]), sources, held), file, options);
  });
}

/** A sentence whose markup has changed went out with what an earlier ID has, the language's own links included. */
function heldFor(
  { id, receipt }: ReturnedUnit,
  sources: readonly Recovered[],
  held: ReadonlyMap<string, readonly Translation[]>,
): readonly Translation[] {
  const { unit, sentences } = defined(sources[0]);
  const found = held.get(id) ?? [];
  if (!unit || !sentences || !receipt?.sent) return found;
  const earlier = found.length > 0 ? [] : sentences.earlierIds(unit).flatMap((each) => held.get(each) ?? []);
  const proof = proofOf(sourceOf(sources));
  return [...found, ...earlier].map((each) =>
    proofOf(each.source) === proof ? keepingAddresses(each, sources) : each,
  );
}

interface Recovered {
  readonly content: Content;
  readonly unit?: Unit | undefined;
  readonly sentences?: Sentences | undefined;
}

/** The source as it went out, with its markup if the document still has that text. Refuses an altered one. */
function sourceFinder(
  file: ReturnedFile,
  { name, versions, existing, formerUnits = [] }: ReturnOptions,
): (unit: ReturnedUnit) => Recovered {
  let byProof: Map<string, Content> | undefined;
  return (returned) => {
    const { id, source, receipt, preserve, line } = returned;
    for (const sentences of versions) {
      const unit = unitFor(returned, sentences);
      if (unit) return { content: unit.content, unit, sentences };
    }
    const intact = receipt ? receipt.source === checksumIgnoringSpace(source) : !versions[0]?.find(id);
    if (!intact) {
      const remedy = "Ask for a file in which only the targets were edited. Nothing was merged.";
      throw new InputError(`the source of ${id} in ${file.path} was altered`, remedy, { file: name, line });
    }
    const known = (): Content[] => [
      ...formerUnits.map((unit) => portable(unit.content)),
      ...existing.map((each) => each.source),
      ...versions.flatMap(({ units }) => units.map((unit) => unit.content)),
    ];
    byProof ??= new Map(known().map((content) => [checksum(proofOf(content)), content]));
    const found = receipt && byProof.get(receipt.proof);
    return { content: found && sameIgnoringSpace(found, source) ? found : contentFrom(source, preserve) };
  };
}

function blankFor(units: readonly ReturnedUnit[], sources: readonly Recovered[], packagedAt: number): Translation {
  const head = defined(units[0]);
  const { unit, sentences } = defined(sources[0]);
  const { receipt } = head;
  // A receipt of format 1 has no key. In a resource the unit's present one may be another.
  const isKeyKnown = unit && sentences && !(receipt && sentences.isKeyed);
  return {
    id: head.id,
    keyChecksum: receipt?.key ?? (isKeyKnown ? sentences.keyChecksum(unit) : ""),
    source: joinContents(sources.map(({ content }) => content)),
    target: [],
    parts:
      units.length > 1
        ? units.map(({ id }, index) => ({ id, proof: proofOf(defined(sources[index]).content) }))
        : undefined,
    noequiv: units.length === 1 && head.noequiv,
    preserve: unit?.preserve ?? head.preserve,
    origin: "translator",
    state: "confirmed",
    contexts: onlyIn(receipt?.context ?? (unit && sentences?.contextOf(unit)) ?? "", packagedAt),
    replaced: [],
  };
}

function read(
  units: readonly ReturnedUnit[],
  sources: readonly Recovered[],
  held: readonly Translation[],
  file: ReturnedFile,
  { versions, acceptUnchanged = false, force, glossary }: ReturnOptions,
): CheckedUnit {
  const head = defined(units[0]);
  const { unit } = defined(sources[0]);
  const { receipt } = head;
  const withdrawn = file.isReview ? (receipt?.withdrawn ?? []) : undefined;
  const blank = blankFor(units, sources, file.packagedAt + (withdrawn?.length ?? 0));
  const locked = units.every((each) => each.locked);
  const nothing = (outcome: Outcome, ...findings: LevelledFinding[]): CheckedUnit => ({
    units,
    unit,
    translation: blank,
    offer: undefined,
    outcome,
    findings,
  });
  const untouched = (): CheckedUnit => nothing(locked ? "locked" : file.isReview ? "commented" : "untranslated");

  const filled = units.filter((each) => each.target?.length);
  const statuses = (filled.length > 0 ? filled : [head]).map((each) => each.status);
  const status = statuses.find(({ state }) => state === "draft") ?? statuses.find(({ state }) => !state) ?? head.status;
  const sent = receipt?.sent ?? "";
  if (filled.length === 0) {
    // An empty repetition asks to be filled, and a locked unit's target may have been dropped by the tool.
    const isMeant = head.target && !locked && !receipt?.match.endsWith("repetition");
    if (!isMeant || !(status.state === "confirmed" || sent === fingerprint([]))) return untouched();
  }
  if (units.some((each) => each.lacksSegment))
    return nothing("rejected", {
      level: "error",
      check: "segments",
      message: "the translation lacks one of its segments",
    });
  const wire = joinWires(filled.map((each) => each.target ?? []));
  const sourceWire = units.length === 1 ? head.source : units.flatMap((each) => each.source);
  const isUnvouched = status.state === "draft" || (head.startedAsSource && !status.state && !acceptUnchanged);
  if (!sent && (locked || isUnvouched) && sameIgnoringSpace(wire, sourceWire)) return untouched();
  if (locked && unit && !unit.translate) {
    const message = "the author marked this text as not to be translated, so its target is not used";
    return nothing("locked", ...(sent ? [] : [{ level: "warning", check: "untranslatable", message } as const]));
  }
  if (findIllegalCharacter(textWithoutCodes(wire)) >= 0)
    return nothing("rejected", {
      level: "error",
      check: "characters",
      message: "the translation has a character that XML cannot hold",
    });

  const { source, preserve = false } = blank;
  const own = held.filter((each) => proofOf(each.source) === proofOf(source));
  const targets = sent || !receipt ? own.map((each) => transfer(each.target, each.source, source)) : [];
  const exact = targets.find((each) => fingerprint(each) === sent);
  const layout = (sources[0]?.sentences ?? versions[0])?.document.layout;
  const formatting = layout?.rules.vocabulary.formatting;
  const escapes = platformNamed(layout?.rules.vocabulary.platform)?.escapes;
  const wired = bindById(wire, sourceWire, source, preserve);
  const bound = escapes && unit ? withTypedEscapes(wired, source, escapes, 2 * UNKNOWN_CODES) : wired;
  const accepted = acceptCodes(bound, source, exact ?? targets[0], { formatting, unit, preserve });
  if ("check" in accepted) return nothing("rejected", { ...accepted, level: "error" });

  const isIndented = wire.some((piece) => typeof piece === "string" && piece.includes("\n")) && !preserve;
  // A draft that `translate` wrote must never pass for a person's edit, whatever is tidied or stored here.
  const isDrafted = receipt?.match.startsWith("drafted") ?? false;
  const isDraftAsWritten = isDrafted && fingerprint(wired) === sent;
  const isAsSent =
    isDraftAsWritten ||
    (sent !== "" &&
      fingerprint(accepted.target) === sent &&
      (!exact ||
        isIndented ||
        (!preserve && needsPreserving(exact)) ||
        wordingOf(exact) === wordingOf(accepted.target)));
  const isChanged = receipt ? !isAsSent : !targets.some((each) => fingerprint(each) === fingerprint(accepted.target));
  const target = isAsSent && exact ? exact : accepted.target;
  // Nothing shows that a person has seen a machine's text that comes back as it went, whatever the user assumes.
  const state =
    locked && !isChanged
      ? "confirmed"
      : stateOfReturn(status.state, isChanged, acceptUnchanged && receipt?.origin !== "machine");
  let origin: Origin = file.isReview ? "reviewer" : "translator";
  if (state === "draft" && !isChanged) origin = receipt?.origin ?? "repetition";
  if (state === "draft" && status.isMachine) origin = "machine";
  const returned = { ...blank, target, state, origin };
  // An older package may have sent as text what is a code today.
  const translation = escapes && !unit ? withEscapesAsCodes(returned, escapes) : returned;

  if (locked && !isChanged) {
    // It says nothing new, unless this clone lacks the translation altogether.
    const offer =
      own.length > 0 ? undefined : { translation: { ...translation, origin: receipt?.origin ?? "repetition" } };
    return { units, unit, translation, offer, outcome: "locked", findings: [] };
  }
  const loose = isChanged && checkSequences(target, source, versions[0]?.document.layout.rules.vocabulary.sequences);
  if (loose) return nothing("rejected", { level: "error", check: "codes", message: loose });
  const sizes = unit ? checkSize(target, unit) : [];
  const tooLong = sizes.find(({ rejects }) => rejects);
  if (tooLong) return nothing("rejected", { level: "error", check: "size", message: tooLong.message });
  const covered = sources.map((each) => each.sentences === sources[0]?.sentences && each.unit).filter((each) => !!each);
  const { fault, missing } = !layout
    ? {}
    : covered.length === units.length
      ? checkFormat(layout, covered, target)
      : checkFormatOf(layout, translation);
  if (fault) return nothing("rejected", { level: "error", check: "placeholders", message: fault });
  const findings = isChanged
    ? [...accepted.findings, ...(target.length > 0 ? checkText(target, source, missing) : [])].map(
        (each): LevelledFinding => ({ ...each, level: "warning" }),
      )
    : [];
  // An earlier translation that nobody touched is not this file's doing.
  if (isChanged || isDraftAsWritten || state === "confirmed")
    for (const finding of glossary?.check(target, source) ?? []) findings.push({ ...finding, level: "warning" });
  for (const { message } of sizes) findings.push({ level: "warning", check: "size", message });
  if (target.length === 0 && isChanged)
    findings.push({ level: "note", check: "empty", message: "the translation was confirmed empty" });
  const outcome = state === "draft" ? "unconfirmed" : locked ? "corrected" : isChanged ? "translated" : "confirmed";
  return {
    units,
    unit,
    translation,
    offer: { translation, shown: sent || undefined, locked, forced: force, withdrawn },
    outcome,
    findings,
  };
}

/** Chinese and Japanese take no space between sentences. */
const joinWires = (wires: readonly XliffContent[]): XliffContent =>
  (wires.length === 1 && wires[0]) ||
  wires.flatMap((wire, index) =>
    index === wires.length - 1 || /[\u3000-\u9fff\uff00-\uffef]$/.test(textWithoutCodes(wire)) ? wire : [...wire, " "],
  );
