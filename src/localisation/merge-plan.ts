import {
  type Attachment,
  type Decision,
  fingerprint,
  type Offer,
  progressOf,
  type Reception,
  receive,
  type Sentences,
} from "../match/index.js";
import { plainText, type Translation } from "../memory/index.js";
import { defined } from "../xml/index.js";
import { type CheckedUnit, type LevelledFinding, OUTCOMES, type Outcome } from "./returned.js";

/** What a merge does to one document in one language, and what it tells the user. Nothing is read or written here. */

/** All that the plan needs of a checked unit. It does not keep the document in memory. */
export type UnitSummary = Pick<CheckedUnit, "id" | "line" | "count" | "outcome" | "offer">;

export interface MergePlan {
  /** What to store. Undefined when nothing changes. */
  readonly attachment: Attachment | undefined;
  readonly outcomes: Readonly<Record<Outcome, number>>;
  /** How many of the unconfirmed units a machine wrote. */
  readonly machineDrafts: number;
  readonly findings: readonly (readonly [UnitSummary, LevelledFinding])[];
}

export function noOutcomes(): Record<Outcome, number> {
  const outcomes: Partial<Record<Outcome, number>> = {};
  for (const each of OUTCOMES) outcomes[each] = 0;
  return outcomes as Record<Outcome, number>;
}

export const offersOf = (units: readonly UnitSummary[]): Offer[] =>
  units.map(({ offer }) => offer).filter((offer) => offer !== undefined);

/** `sentences` is undefined when the document is gone. */
export function planMerge(
  sentences: Sentences | undefined,
  existing: readonly Translation[],
  units: readonly UnitSummary[],
  language: string,
): MergePlan {
  const reception = receive(sentences, existing, offersOf(units), language);
  const { attachment, decisions } = reception;
  const [outcomes, findings] = [noOutcomes(), [] as [UnitSummary, LevelledFinding][]];
  let [machineDrafts, next] = [0, 0];
  for (const unit of units) {
    const { offer, count } = unit;
    if (!offer) {
      outcomes[unit.outcome] += count;
      continue;
    }
    const decision = defined(decisions[next++]);
    const outcome = outcomeOf(unit.outcome, offer, decision, reception);
    outcomes[outcome] += count;
    if (outcome === "unconfirmed" && offer.translation.origin === "machine") machineDrafts += count;
    const missed = outcome === "kept" && sentences && attachment && missedCorrection(unit, sentences, attachment);
    const finding = missed || noticeOf(unit, decision);
    if (finding) findings.push([unit, finding]);
  }
  return { attachment, outcomes, machineDrafts, findings };
}

function outcomeOf(ifTaken: Outcome, offer: Offer, { kind, held }: Decision, reception: Reception): Outcome {
  if (ifTaken === "locked") return ifTaken;
  if (kind === "taken") return reception.shows(offer) ? ifTaken : "kept";
  if (kind === "superseded") return ifTaken === "repetition" ? "untranslated" : "superseded";
  return ifTaken === "unconfirmed" && !held ? ifTaken : "unchanged";
}

function noticeOf({ offer, outcome }: UnitSummary, { kind, notice, held }: Decision): LevelledFinding | undefined {
  if (!notice && outcome !== "corrected") return undefined;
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
function missedCorrection(
  { id, offer }: UnitSummary,
  sentences: Sentences,
  { byUnit }: Attachment,
): LevelledFinding | false {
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
