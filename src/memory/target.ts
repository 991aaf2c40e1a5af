import { decode, defined, InputError, type Tree } from "../xml/index.js";
import { bindByMarkup, renumber, transfer } from "./bind.js";
import { type Content, codesOf, joinContents, proofOf, tidy } from "./content.js";
import { Document } from "./document.js";
import { wholeCode } from "./inline.js";
import type { Unit } from "./layout.js";
import { isTm, isTmAttribute } from "./markup.js";
import type { Annotated, RecordedUnit, UnitText } from "./model.js";
import { escapesOf, holdsSubflow, type Keeping, readContent } from "./read.js";
import { scanUnits } from "./scan.js";
import { contextsOf, portable, type Translation } from "./translation.js";
import { type TargetUnit, writeMemory } from "./write.js";

/** A translation and the units of the current source that it covers. */
export interface Placed {
  readonly translation: Translation;
  readonly units: readonly Unit[];
}

export const sourceOf = (units: readonly { content: Content }[]): Content =>
  (units.length === 1 && units[0]?.content) || joinContents(units.map((unit) => unit.content));

/** The target xml:tm document. Units without a translation keep the source text. */
export function writeTarget(document: Annotated, placed: Iterable<Placed>, language: string): string {
  const contexts = contextsOf(document.layout.units);
  const targets = document.layout.units.map((unit): TargetUnit | undefined =>
    unit.type === "text" ? { flag: "normal", own: { state: "new" } } : undefined,
  );
  for (const { translation, units } of placed) {
    const [head, ...followers] = units;
    if (!head) continue;
    const moved = transfer(translation.target, translation.source, sourceOf(units));
    // A code that was dropped may have left two spaces together.
    const content = moved === translation.target ? moved : tidy(moved, head.preserve);
    const ids = codesOf(content)
      .filter((code) => code.role !== "close")
      .map((code) => code.id);
    targets[head.index] = {
      content,
      flag: translation.noequiv || followers.length > 0 ? "noequiv" : "normal",
      own: {
        stamp: translation.stamp.toString(36),
        state: (["review", "corrected", "filled"] as const).find((state) => translation[state]),
        after: translation.after !== contexts[head.index] && (translation.after || "start"),
        order: ids.some((id, index) => id !== index + 1) && ids.join(" "),
      },
    };
    for (const follower of followers) targets[follower.index] = { content: [], flag: "merged" };
  }
  return writeMemory(document, { language, units: targets });
}

/** A file, and its name for errors. */
export interface NamedBytes {
  readonly bytes: Uint8Array;
  readonly name: string | undefined;
}

type SourceUnit = Pick<UnitText, "id" | "kind" | "content" | "text" | "type">;

const scan = ({ bytes, name }: NamedBytes): UnitText[] | undefined => scanUnits(decode(bytes, name, true).text);

/** The translations in a target document, given the source memory that it is aligned with. */
export function readTarget(target: NamedBytes, aligned: NamedBytes | Annotated): Translation[] {
  const sources: readonly SourceUnit[] =
    "layout" in aligned
      ? aligned.layout.units.map(({ index, kind, content, text, type }) => ({
          id: defined(aligned.identities[index]).id,
          kind,
          content,
          text,
          type,
        }))
      : (scan(aligned) ?? new Document(aligned.bytes, aligned.name).memory?.units ?? []);
  const scanned = scan(target);
  if (scanned) return translationsIn(scanned, sources, () => []);
  const { memory, tree } = new Document(target.bytes, target.name);
  if (!memory?.header) {
    const remedy = "Restore it with git revert, and make corrections inside its tm:tu elements.";
    throw new InputError("this target document has lost its xml:tm markup", remedy, { file: target.name });
  }
  return translationsIn(memory.units, sources, (run, source) => rebind(run, source, tree));
}

function translationsIn<T extends UnitText>(
  units: readonly T[],
  sources: readonly SourceUnit[],
  readEdited: (run: readonly T[], source: Content) => Content,
): Translation[] {
  // A recorded CRC may be stale, so it is not passed on.
  const contexts = contextsOf(sources.map(({ kind, type, text }) => ({ kind, type, text })));
  const indexes = new Map(sources.map((unit, index) => [unit.id, index]));
  const runs: T[][] = [];
  const lastRun = new Map<unknown, T[]>();
  for (const unit of units) {
    if (!indexes.has(unit.id)) continue;
    const run = unit.flag === "merged" ? lastRun.get(unit.paragraph) : undefined;
    if (run) run.push(unit);
    else lastRun.set(unit.paragraph, defined(runs[runs.push([unit]) - 1]));
  }
  const translations: Translation[] = [];
  for (const run of runs) {
    const head = defined(run[0]);
    const [stamp, state, after] = [head.own("stamp"), head.own("state"), head.own("after")];
    const edited = run.some((unit) => !unit.intact);
    if (stamp === undefined && !edited) continue;
    const parts = run.map(({ id }) => defined(sources[defined(indexes.get(id))]));
    const content = sourceOf(parts);
    translations.push({
      id: head.id,
      source: portable(content),
      target: portable(edited ? readEdited(run, content) : inRecordedOrder(head)),
      parts: run.length > 1 ? parts.map((part) => ({ id: part.id, proof: proofOf(part.content) })) : undefined,
      noequiv: run.length === 1 && head.flag === "noequiv",
      review: !edited && state === "review",
      corrected: edited || state === "corrected",
      filled: !edited && state === "filled",
      preserve: head.preserve,
      after:
        after === undefined || edited ? defined(contexts[defined(indexes.get(head.id))]) : after.replace("start", ""),
      stamp: Number.parseInt(stamp ?? "0", 36) || 0,
    });
  }
  return translations;
}

function inRecordedOrder({ content, own }: UnitText): Content {
  const order = own("order")?.split(" ").map(Number);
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
