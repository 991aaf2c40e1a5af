import {
  bindWire,
  contentFrom,
  outlineChecksum,
  type ReturnedFile,
  type ReturnedUnit,
  sameOutline,
  type Wire,
  wireText,
} from "../exchange/index.js";
import { checkCodes, checkText, type Finding, fingerprint, type Incoming, type Sentences } from "../match/index.js";
import { type Content, checksum, joinContents, proofOf, type Translation } from "../memory/index.js";
import { defined, findIllegalCharacter, InputError } from "../xml/index.js";

/** Works out what each returned unit says, before anything is stored. */

/** What a unit turned out to be. The first five are translations. */
export type Verdict = "translated" | "confirmed" | "corrected" | "unconfirmed" | "locked" | "untranslated" | "rejected";

/** One unit, or several that were translated as one. */
export interface Reading {
  readonly units: readonly ReturnedUnit[];
  readonly verdict: Verdict;
  /** With an empty target where there is no translation. */
  readonly translation: Translation;
  readonly incoming: Incoming | undefined;
  readonly findings: readonly Finding[];
}

export interface ReadingOptions {
  /** The XLIFF file's name, for errors. */
  readonly name: string;
  /** Undefined when the document is gone. */
  readonly sentences: Sentences | undefined;
  readonly existing: readonly Translation[];
  /** Take targets that came back unchanged and unconfirmed as the translator's word. */
  readonly acceptUnchanged: boolean;
}

export function readReturned(file: ReturnedFile, options: ReadingOptions): Reading[] {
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
  return runs.map((units) => read(units, units.map(recover), file.stamp, options));
}

/** The source as it went out, with its markup if the document still has that text. Refuses an altered one. */
function sourceFinder(
  file: ReturnedFile,
  { name, sentences, existing }: ReadingOptions,
): (unit: ReturnedUnit) => Content {
  let byProof: Map<string, Content> | undefined;
  return ({ id, source, receipt, preserve, line }) => {
    const current = sentences?.find(id);
    if (
      current &&
      sameOutline(current.content, source) &&
      (!receipt || receipt.proof === sentences?.proofChecksum(current))
    )
      return current.content;

    const intact = receipt ? receipt.source === outlineChecksum(source) : !current;
    if (!intact) {
      const remedy = "Ask for a file in which only the targets were edited. Nothing was merged.";
      throw new InputError(`the source of ${id} in ${file.path} was altered`, remedy, { file: name, line });
    }
    const known = (): Content[] => [
      ...existing.map((each) => each.source),
      ...(sentences?.units ?? []).map((unit) => unit.content),
    ];
    byProof ??= new Map(known().map((content) => [checksum(proofOf(content)), content]));
    const found = receipt && byProof.get(receipt.proof);
    return found && sameOutline(found, source) ? found : contentFrom(source, preserve);
  };
}

function read(
  units: readonly ReturnedUnit[],
  sources: readonly Content[],
  stamp: number,
  options: ReadingOptions,
): Reading {
  const head = defined(units[0]);
  const source = joinContents(sources);
  const current = options.sentences?.find(head.id);
  const blank: Translation = {
    id: head.id,
    source,
    target: [],
    review: false,
    parts:
      units.length > 1 ? units.map(({ id }, index) => ({ id, proof: proofOf(defined(sources[index])) })) : undefined,
    noequiv: units.length === 1 && head.noequiv,
    preserve: current?.preserve ?? head.preserve,
    after: head.receipt?.after ?? (current && options.sentences?.contexts[current.index]) ?? "",
    stamp,
  };
  const locked = units.every((unit) => unit.locked);
  const nothing = (verdict: Verdict, ...findings: Finding[]): Reading => ({
    units,
    verdict,
    translation: blank,
    incoming: undefined,
    findings,
  });

  const targets = units.map((unit) => unit.target).filter((target) => target !== undefined);
  const isDeliberatelyEmpty = head.noequiv && head.state === "confirmed";
  if (targets.length === 0 && !isDeliberatelyEmpty) return nothing(locked ? "locked" : "untranslated");
  if (units.some((unit) => unit.partial)) return nothing("untranslated");
  const wire = targets.length === 1 ? defined(targets[0]) : joinWires(targets);
  const sourceWire = units.length === 1 ? head.source : units.flatMap((unit) => unit.source);
  const sent = head.receipt?.sent ?? "";
  if (!sent && (locked || (head.state === "new" && !options.acceptUnchanged)) && sameOutline(wire, sourceWire)) {
    return nothing(locked ? "locked" : "untranslated");
  }

  let target = bindTarget(wire, sourceWire, source, blank.preserve ?? false);
  if ("check" in target) {
    // What a reviewer wrote on the branch need not have the source's codes, and may come back as it went.
    const held = options.existing.find((each) => each.id === head.id && sameOutline(each.target, wire) && sent !== "");
    if (!held) return nothing("rejected", target);
    target = held.target;
  }
  const wasSent = head.receipt
    ? sent !== "" && fingerprint(target) === sent
    : locked && options.existing.some((each) => fingerprint(each.target) === fingerprint(target));
  const verdict = verdictOf(units, locked, wasSent, sent !== "", options.acceptUnchanged);
  const translation = { ...blank, target, review: verdict === "unconfirmed" };
  const incoming = { translation, replaces: sent || undefined, yields: verdict === "locked" };
  return { units, verdict, translation, incoming, findings: wasSent ? [] : checkText(target, source) };
}

/** Chinese and Japanese take no space between sentences. */
const joinWires = (wires: readonly Wire[]): Wire =>
  wires.flatMap((wire, index) =>
    index === wires.length - 1 || /[\u3000-\u9fff\uff00-\uffef]$/.test(wireText(wire)) ? wire : [...wire, " "],
  );

function bindTarget(wire: Wire, sourceWire: Wire, source: Content, preserve: boolean): Content | Finding {
  if (findIllegalCharacter(wireText(wire)) >= 0)
    return { check: "characters", message: "the translation has a character that XML cannot hold" };
  const bound = bindWire(wire, sourceWire, source, preserve);
  if ("invented" in bound)
    return { check: "codes", message: `the translation has a code that the source lacks (id ${bound.invented})` };
  return checkCodes(bound, source) ?? bound;
}

// Many tools never touch `state`, so a target that differs from what went out counts whatever its state says.
function verdictOf(
  units: readonly ReturnedUnit[],
  locked: boolean,
  unchanged: boolean,
  prefilled: boolean,
  accept: boolean,
): Verdict {
  if (locked) return unchanged ? "locked" : "corrected";
  const states = units.filter((unit) => unit.target).map((unit) => unit.state);
  const isOpen = states.includes("review") || states.includes("new");
  if (states.includes("draft")) return "unconfirmed";
  if (unchanged) return isOpen && !accept ? "unconfirmed" : "confirmed";
  return !prefilled && states.includes("review") && !accept ? "unconfirmed" : "translated";
}
