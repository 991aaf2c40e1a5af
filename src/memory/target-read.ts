import { type Escapes, platformNamed } from "../rules/index.js";
import { decode, defined, InputError, type Tree } from "../xml/index.js";
import { bindByMarkup, renumber } from "./bind.js";
import { type Content, codesOf, joinContents, proofOf } from "./content.js";
import { Document } from "./document.js";
import { wholeCode } from "./inline.js";
import { isTm, isTmAttribute } from "./markup.js";
import type { Annotated, RecordedUnit, UnitText } from "./model.js";
import { escapesOf, holdsSubflow, type Keeping, readContent } from "./read.js";
import { scanUnits } from "./scan-units.js";
import { sealOf } from "./seal.js";
import { changesOutsideUnits, type SkeletonChange } from "./skeleton.js";
import { sourceOf } from "./target.js";
import { contextsOf, ORIGINS, type Origin, onlyIn, portable, type Translation } from "./translation.js";
import { withTypedEscapes } from "./typed-escapes.js";

/** A file, and its name for errors. */
export interface NamedBytes {
  readonly bytes: Uint8Array;
  readonly name: string | undefined;
}

/** A unit that someone changed in the file. Nothing has checked it yet. */
export interface TargetEdit {
  /** The unit as it now reads, as a reviewer's translation in the unit's own context. */
  readonly translation: Translation;
  /** Set where the unit itself is damaged, or its paragraph has text beside it. */
  readonly damage: "removed" | "copied" | "outside" | undefined;
  readonly wasUntranslated: boolean;
  /** The author does not let it be translated. */
  readonly isLocked: boolean;
}

export interface TargetContents {
  readonly translations: readonly Translation[];
  readonly edits: readonly TargetEdit[];
  readonly outside: readonly SkeletonChange[];
  /** It is as a command wrote it. */
  readonly isUntouched: boolean;
  /** Format 1 recorded no keys, and nothing that tells twins apart. */
  readonly isFormat1: boolean;
}

type SourceUnit = Pick<UnitText, "id" | "kind" | "content" | "text" | "type" | "paragraph" | "preserve">;

function sourceUnits(aligned: NamedBytes | Annotated): readonly SourceUnit[] {
  if (!("layout" in aligned))
    return (
      scanUnits(decode(aligned.bytes, aligned.name, true).text) ??
      new Document(aligned.bytes, aligned.name).memory?.units ??
      []
    );
  return aligned.layout.units.map(({ index, kind, content, text, type, flow, preserve }) => {
    return { id: defined(aligned.identities[index]).id, kind, content, text, type, paragraph: flow, preserve };
  });
}

/** What a target document holds, given the source memory that it is aligned with. `laidOut` spares reading that. */
export function readTarget(target: NamedBytes, aligned: NamedBytes, laidOut?: Annotated): TargetContents {
  const decoded = decode(target.bytes, target.name, true);
  const { text } = decoded;
  const seal = sealOf(decoded, target.bytes);
  // A file that names no escapes was written before they were codes.
  const platform = laidOut?.layout.rules.vocabulary.platform;
  const escapes = platform && !text.includes(`:escapes="${platform}"`) ? platformNamed(platform)?.escapes : undefined;
  const sources = new Sources(sourceUnits(laidOut ?? aligned), seal === "none", escapes);
  const scanned =
    seal === "intact" ? scanUnits(text, true, { units: sources.units, plain: laidOut?.layout.tree.text }) : undefined;
  if (scanned) {
    const translations = sources
      .runsOf(scanned)
      .map((run) => sources.recorded(run))
      .filter((each) => each !== undefined);
    return { translations, edits: [], outside: [], isUntouched: true, isFormat1: false };
  }

  const { memory, tree } = new Document(target.bytes, target.name);
  if (!memory?.header) {
    const remedy = "Restore it with git revert, and make corrections inside its tm:tu elements.";
    throw new InputError("this target document has lost its xml:tm markup", remedy, { file: target.name });
  }
  const outside = seal === "intact" ? [] : changesOutsideUnits(tree, new Document(aligned.bytes, aligned.name).tree);
  const counts = new Map<string, number>();
  const firsts = memory.units.filter(({ id }) => counts.set(id, (counts.get(id) ?? 0) + 1).get(id) === 1);
  const [translations, edits] = [[] as Translation[], [] as TargetEdit[]];
  for (const run of sources.runsOf(firsts)) {
    let damage: TargetEdit["damage"];
    if (run.some(({ id }) => outside.some(({ unit }) => unit === id))) damage = "outside";
    if (run.some(({ id }) => counts.get(id) !== 1)) damage = "copied";
    const translation = damage || run.some((unit) => !unit.intact) ? undefined : (sources.recorded(run) ?? null);
    if (translation) translations.push(translation);
    else if (translation === undefined) edits.push(sources.edit(run, damage, (source) => rebind(run, source, tree)));
  }
  for (const { id, preserve } of seal === "intact" ? [] : sources.units) {
    if (!counts.has(id))
      edits.push(sources.edit([{ id, preserve, flag: "normal", own: () => undefined }], "removed", () => []));
  }
  const isUntouched = seal === "intact" || (seal === "none" && edits.length === 0);
  return { translations, edits, outside, isUntouched, isFormat1: seal === "none" };
}

type Head = Pick<UnitText, "id" | "flag" | "preserve" | "own">;

/** Format 1 kept the origin in `state`, and gave an aligned pair no date. */
const ORIGIN_IN_STATE: Readonly<Record<string, Origin>> = { corrected: "reviewer", filled: "repetition" };

/** The units that a target is aligned with. */
class Sources {
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly contexts: readonly string[];

  constructor(
    readonly units: readonly SourceUnit[],
    private readonly isFormat1: boolean,
    private readonly escapesAsText: Escapes | undefined,
  ) {
    this.indexes = new Map(units.map((unit, index) => [unit.id, index]));
    // A recorded CRC may be stale, so it is not passed on.
    const texts = units.map(({ kind, type, text, paragraph }) => ({ kind, type, text, paragraph }));
    this.contexts = contextsOf(texts, (unit) => unit.paragraph);
  }

  private source({ id }: Head): SourceUnit {
    return defined(this.units[defined(this.indexes.get(id))]);
  }

  /** Each unit, with the sentences that are merged into it. */
  runsOf<T extends UnitText>(targets: readonly T[]): T[][] {
    const runs: T[][] = [];
    const lastRun = new Map<unknown, T[]>();
    for (const unit of targets) {
      if (!this.indexes.has(unit.id)) continue;
      const run = unit.flag === "merged" || unit.own("merged") ? lastRun.get(unit.paragraph) : undefined;
      if (run) run.push(unit);
      else lastRun.set(unit.paragraph, defined(runs[runs.push([unit]) - 1]));
    }
    return runs;
  }

  private translation(
    run: readonly Head[],
    target: Content,
    facts: Pick<Translation, "origin" | "state" | "contexts" | "replaced">,
  ): Translation {
    const head = defined(run[0]);
    const parts = run.map((each) => this.source(each));
    const [source, escapes] = [sourceOf(parts), this.escapesAsText];
    return {
      id: head.id,
      keyChecksum: head.own("key") ?? "",
      source: portable(source),
      target: portable(escapes ? withTypedEscapes(target, source, escapes, source.length + 1) : target),
      parts: run.length > 1 ? parts.map((part) => ({ id: part.id, proof: proofOf(part.content) })) : undefined,
      noequiv: run.length === 1 && head.flag === "noequiv",
      preserve: head.preserve,
      origin: facts.origin,
      state: facts.state,
      contexts: facts.contexts,
      replaced: facts.replaced,
    };
  }

  private contextOf(head: Head): string {
    return head.own("context") ?? defined(this.contexts[defined(this.indexes.get(head.id))]);
  }

  recorded(run: readonly UnitText[]): Translation | undefined {
    const head = defined(run[0]);
    const stamp = head.own("stamp");
    if (stamp === undefined) return undefined;
    const [state, order] = [head.own("state"), head.own("order")?.split(" ").map(Number)];
    const named = this.isFormat1
      ? (ORIGIN_IN_STATE[state ?? ""] ?? (stamp === "0" && "alignment"))
      : head.own("origin");
    const context = head.own("after")?.replace("start", "") ?? this.contextOf(head);
    return this.translation(run, order ? renumber(head.content, (id) => order[id - 1] ?? 0) : head.content, {
      origin: ORIGINS.find((origin) => origin === named) ?? "translator",
      state: state === "review" ? "draft" : "confirmed",
      contexts: onlyIn(context, Number.parseInt(stamp, 36) || 0),
      replaced: head.own("replaced")?.split(" ") ?? [],
    });
  }

  edit(run: readonly Head[], damage: TargetEdit["damage"], read: (source: Content) => Content): TargetEdit {
    const head = defined(run[0]);
    const facts = {
      origin: "reviewer",
      state: "confirmed",
      contexts: { [this.contextOf(head)]: 0 },
      replaced: [],
    } as const;
    return {
      translation: this.translation(run, read(sourceOf(run.map((each) => this.source(each)))), facts),
      damage,
      wasUntranslated: head.own("state") === "new",
      isLocked: this.source(head).type === "notrans",
    };
  }
}

/** A reviewer may have moved, added or removed elements, so recorded positions mean nothing. */
function rebind(run: readonly RecordedUnit[], source: Content, tree: Tree): Content {
  const codes = codesOf(source);
  const keeping: Keeping = (element) => {
    if (holdsSubflow(element)) return "nested";
    const { markup } = wholeCode(element, "protected", { attribute: isTmAttribute, element: isTm }, false);
    const named = codes.filter((code) => code.name === element.name);
    const found =
      named.find((code) => code.markup === markup) ?? named.find((code) => code.role === "open") ?? named[0];
    return found?.role === "open" ? "paired" : found?.kept;
  };
  const parts = run.map(({ element }) => readContent(element, tree.text, escapesOf(tree), keeping));
  return bindByMarkup(joinContents(parts), source);
}
