import { bindById, type Draft, type ReturnedUnit } from "../exchange/index.js";
import { checkFormatAlone, fingerprint } from "../match/index.js";
import { type Content, codesOf, isCode, ownText, sideOf } from "../memory/index.js";
import { platformOfFile } from "../rules/index.js";
import { defined } from "../xml/index.js";
import { asMergeReads, type OpenUnit } from "./open-units.js";

/** From a reply to a draft, if merge would take it. */

export interface UnitProblem {
  readonly path: string;
  readonly unit: string;
  readonly line: number;
  readonly message: string;
}

/** Warnings that a person may be right to draw, but a machine is not. */
const FAULTS: readonly string[] = ["numbers", "placeholders"];

/** `target` has the IDs of the unit's codes, but may come from another unit of the same text. */
function draftFor(
  { file, unit, source, isResource }: OpenUnit,
  target: Content,
  name: string,
): Draft | { problem: string } {
  const sides = codesOf(source).map(sideOf);
  const places = target.map((piece) => (isCode(piece) ? sides.indexOf(sideOf(piece)) : piece));
  const codes = unit.source.filter((piece) => typeof piece !== "string");
  const drafted = places.map((piece) => (typeof piece === "string" ? piece : defined(codes[piece])));
  const returned: ReturnedUnit = {
    ...unit,
    target: drafted,
    status: { state: "confirmed", isMachine: false },
    receipt: unit.receipt && { ...unit.receipt, sent: "" },
  };
  const { findings } = defined(asMergeReads({ ...file, units: [returned] }, name)[0]);
  const fault = findings.find(({ level, check }) => level === "error" || FAULTS.includes(check));
  if (fault) return { problem: fault.message };
  // Only the document says whether the rest of a string has placeholders, so none of their signs may be added.
  const times = (content: Content, sign: string): number => ownText(content).split(sign).length;
  const added = isResource && ["%", "{", "}"].find((sign) => times(target, sign) > times(source, sign));
  if (added) return { problem: `the translation adds a ${added}, which a program may take for a placeholder` };
  const problem = isResource && checkFormatAlone(platformOfFile(file.path), target, source).fault;
  if (problem) return { problem };
  const match = unit.receipt?.match === "repetition" ? "drafted-repetition" : "drafted";
  const sent = fingerprint(bindById(drafted, unit.source, source, unit.preserve));
  return {
    target: places,
    receipt: unit.receipt && { ...unit.receipt, match, sent, origin: "machine", isCopy: false },
  };
}

/** What has become of the open units so far. */
export class Drafts {
  open = 0;
  readonly made = new Map<number, Draft>();
  readonly problems: UnitProblem[] = [];

  constructor(private readonly name: string) {}

  problemWith(unit: OpenUnit, target: Content): string | undefined {
    const draft = draftFor(unit, target, this.name);
    return "problem" in draft ? draft.problem : undefined;
  }

  /** Gives false, and adds nothing, if the target fails the checks for the first unit. */
  add(units: readonly OpenUnit[], target: Content): boolean {
    for (const unit of units) {
      const draft = draftFor(unit, target, this.name);
      if (!("problem" in draft)) this.made.set(unit.index, draft);
      else if (unit === units[0]) return false;
      else this.refuse([unit], draft.problem);
    }
    return true;
  }

  refuse(units: readonly OpenUnit[], message: string): void {
    for (const { document, unit } of units)
      this.problems.push({ path: document, unit: unit.id, line: unit.line, message });
  }
}
