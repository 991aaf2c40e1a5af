import { defined, InputError, type Tree } from "../xml/index.js";
import { bindByMarkup, renumber, transfer } from "./bind.js";
import { type Content, codesOf, joinContents, proofOf } from "./content.js";
import type { Document } from "./document.js";
import { wholeCode } from "./inline.js";
import type { Unit } from "./layout.js";
import { isTm, isTmAttribute, ownAttribute, rawAttribute } from "./markup.js";
import type { Annotated, RecordedUnit } from "./model.js";
import { escapesOf, holdsSubflow, isPreserved, type Keeping, readContent } from "./read.js";
import { contextsOf, portable, type Translation } from "./translation.js";
import { type TargetUnit, writeMemory } from "./write.js";

/** A translation and the units of the current source that it covers. */
export interface Placed {
  readonly translation: Translation;
  readonly units: readonly Unit[];
}

export const sourceOf = (units: readonly { content: Content }[]): Content =>
  joinContents(units.map((unit) => unit.content));

/** The target xml:tm document. Units without a translation keep the source text. */
export function writeTarget(document: Annotated, placed: Iterable<Placed>, language: string): string {
  const contexts = contextsOf(document.layout.units);
  const targets = document.layout.units.map((unit): TargetUnit | undefined =>
    unit.type === "text" ? { flag: "normal", own: { state: "new" } } : undefined,
  );
  for (const { translation, units } of placed) {
    const [head, ...followers] = units;
    if (!head) continue;
    const content = transfer(translation.target, translation.source, sourceOf(units));
    const ids = codesOf(content).flatMap((code) => (code.role === "close" ? [] : code.id));
    targets[head.index] = {
      content,
      flag: translation.noequiv || followers.length > 0 ? "noequiv" : "normal",
      own: {
        stamp: translation.stamp.toString(36),
        state: translation.review ? "review" : translation.corrected && "corrected",
        after: translation.after !== contexts[head.index] && (translation.after || "start"),
        order: ids.some((id, index) => id !== index + 1) && ids.join(" "),
      },
    };
    for (const follower of followers) targets[follower.index] = { content: [], flag: "merged" };
  }
  return writeMemory(document, { language, units: targets });
}

/** The translations in a target document, given the source memory that it is aligned with. */
export function readTarget(target: Document, source: Document): Translation[] {
  const sources = source.memory?.units ?? [];
  const contexts = contextsOf(sources);
  const indexes = new Map(sources.map((unit, index) => [unit.id, index]));
  if (!target.memory?.header) {
    const remedy = "Restore it with git revert, and make corrections inside its tm:tu elements.";
    throw new InputError("this target document has lost its xml:tm markup", remedy, { file: target.file });
  }

  const runs: RecordedUnit[][] = [];
  const lastRun = new Map<unknown, RecordedUnit[]>();
  for (const unit of target.memory.units) {
    if (!indexes.has(unit.id)) continue;
    const run = rawAttribute(unit.element, "flag") === "merged" ? lastRun.get(unit.element.parent) : undefined;
    if (run) run.push(unit);
    else lastRun.set(unit.element.parent, defined(runs[runs.push([unit]) - 1]));
  }
  return runs.flatMap((run): Translation[] => {
    const head = defined(run[0]);
    const own = (name: string): string | undefined => ownAttribute(head.element, name);
    const edited = run.some((unit) => !unit.sound);
    if (own("stamp") === undefined && !edited) return [];
    const parts = run.map(({ id }) => defined(sources[defined(indexes.get(id))]));
    const content = sourceOf(parts);
    const after = own("after");
    return [
      {
        id: head.id,
        source: portable(content),
        target: portable(edited ? rebind(run, content, target.tree) : inRecordedOrder(head)),
        parts: run.length > 1 ? parts.map((part) => ({ id: part.id, proof: proofOf(part.content) })) : undefined,
        noequiv: run.length === 1 && rawAttribute(head.element, "flag") === "noequiv",
        review: !edited && own("state") === "review",
        corrected: edited || own("state") === "corrected",
        preserve: isPreserved(head.element),
        after:
          after === undefined || edited ? defined(contexts[defined(indexes.get(head.id))]) : after.replace("start", ""),
        stamp: Number.parseInt(own("stamp") ?? "0", 36) || 0,
      },
    ];
  });
}

function inRecordedOrder({ content, element }: RecordedUnit): Content {
  const order = ownAttribute(element, "order")?.split(" ").map(Number);
  return order ? renumber(content, (id) => order[id - 1] ?? 0) : content;
}

/** A reviewer may have moved, added or removed elements, so recorded positions mean nothing. */
function rebind(run: readonly RecordedUnit[], source: Content, tree: Tree): Content {
  const codes = codesOf(source);
  const keeping: Keeping = (element) => {
    if (holdsSubflow(element)) return "nested";
    const { markup } = wholeCode(element, "protected", { attribute: isTmAttribute, element: isTm }, false);
    const named = codes.filter((code) => code.name === element.name);
    return (named.find((code) => code.markup === markup) ?? named.find((code) => code.role === "open") ?? named[0])
      ?.kept;
  };
  const parts = run.map(({ element }) => readContent(element, tree.text, escapesOf(tree), keeping));
  return bindByMarkup(joinContents(parts), source);
}
