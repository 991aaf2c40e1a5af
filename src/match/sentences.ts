import {
  type Annotated,
  checksum,
  contextsOf,
  OPENING,
  type Places,
  proofOf,
  repeatedIn,
  type Translation,
  type Unit,
} from "../memory/index.js";
import { defined } from "../xml/index.js";
import { asProgramReads } from "./format.js";
import { countVolume, type Volume } from "./words.js";

/** How far back a context reaches: to the sentence before, or no further than the start of the paragraph. */
export type ContextRule = "sentence" | "paragraph";

/** One of a translation's contexts that holds for a unit. */
export interface Fit {
  readonly context: string;
  /** It is the unit's very context, and not one that the rule counts as the same. */
  readonly isExact: boolean;
  /** Its key, and its place among any twins, are as they were. */
  readonly isSure: boolean;
}

/** The context of a sentence that opens a resource: the key alone places it. */
const KEY_ONLY = "=";
const TWIN = "~";
const NO_VOLUME: Volume = { words: 0, characters: 0 };

/** Whether a sentence opens its paragraph is no part of the standard's context. */
export const comparable = (context: string): string => (context[0] === OPENING ? context.slice(1) : context);

/** Whether a translation holds after `before`, a context of the standard's, wherever any twins stood. */
export const holdsAfter = ({ contexts }: Translation, before: string): boolean =>
  Object.keys(contexts).some((context) => {
    const [lead = ""] = context.split(TWIN);
    return lead === KEY_ONLY || comparable(lead) === comparable(before);
  });

/** A document's sentences, ready to be looked up. One of these serves every language. */
export class Sentences implements Places {
  readonly units: readonly Unit[];
  readonly isKeyed: boolean;
  private readonly before: readonly string[];
  private readonly byId = new Map<string, Unit>();
  private readonly proofs: string[];
  private readonly keyChecksums = new Map<string, string>();
  private readonly twinPlaces: string[];
  private followers: Map<Unit, Unit> | undefined;
  private twins: readonly boolean[] | undefined;
  private counters: Map<string, number> | undefined;
  private volumes: (Volume | undefined)[] | undefined;
  private anchors: number[] | undefined;

  constructor(
    readonly document: Annotated,
    private readonly rule: ContextRule = "sentence",
  ) {
    this.units = document.layout.units;
    this.proofs = new Array(this.units.length);
    this.twinPlaces = new Array(this.units.length);
    this.isKeyed = document.layout.rules.vocabulary.keyed ?? false;
    const contexts = (units: readonly Unit[]): string[] =>
      contextsOf(units, (unit) => (this.isKeyed && unit.key) || unit.flow);
    const before = contexts(this.units);
    // One language's plural forms change nothing for the source's own sentences.
    const own = this.isKeyed ? this.units.filter((unit) => !unit.form?.isAdded) : [];
    for (const [at, context] of contexts(own).entries()) before[defined(own[at]).index] = context;
    this.before = before;
    for (const unit of this.units) this.byId.set(this.idOf(unit), unit);
  }

  idOf(unit: Unit): string {
    return defined(this.document.identities[unit.index]).id;
  }

  find(id: string): Unit | undefined {
    return this.byId.get(id);
  }

  /** Whether the document has yet to give this ID out, so that it comes from a later version or another branch. */
  isAhead(id: string): boolean {
    const { header, flows } = this.document;
    const [, kind, first = "", second = ""] = /^([uia])(\d+)(?:\.(\d+))?/.exec(id) ?? [];
    if (kind === "a") return Number(first) > header.ta;
    this.counters ??= new Map([...flows.values()].map((flow) => [flow.id, flow.tu]));
    return Number(first) > header.te || Number(second) > (this.counters.get(`e${first}`) ?? Number.POSITIVE_INFINITY);
  }

  earlierIds(unit: Unit): string[] {
    return defined(this.document.identities[unit.index]).history.map((each) => each.id);
  }

  proof(unit: Unit): string {
    this.proofs[unit.index] ??= proofOf(unit.content);
    return defined(this.proofs[unit.index]);
  }

  proofChecksum(unit: Unit): string {
    return this.proof(unit) === unit.canonical ? unit.crc : checksum(this.proof(unit));
  }

  volumeOf({ index, type, content, language }: Unit): Volume {
    if (type !== "text") return NO_VOLUME;
    this.volumes ??= this.units.map(() => undefined);
    this.volumes[index] ??= countVolume(content, language ?? this.document.layout.rules.language);
    return this.volumes[index];
  }

  keyChecksum({ key }: Unit): string {
    if (key === undefined) return "";
    const found = this.keyChecksums.get(key) ?? checksum(key);
    this.keyChecksums.set(key, found);
    return found;
  }

  /** The next sentence of the same paragraph. */
  next(unit: Unit): Unit | undefined {
    this.followers ??= new Map(
      this.document.layout.flows.flatMap(({ units }) =>
        units.slice(1).map((each, index) => [defined(units[index]), each]),
      ),
    );
    return this.followers.get(unit);
  }

  /** What comes before a unit, and for a twin also where it stands among its twins. */
  contextOf(unit: Unit): string {
    return this.hasTwin(unit) ? this.leadOf(unit) + TWIN + this.twinPlace(unit) : this.leadOf(unit);
  }

  private leadOf(unit: Unit): string {
    const before = defined(this.before[unit.index]);
    return this.isKeyed && unit.key !== undefined && before[0] === OPENING ? KEY_ONLY : before;
  }

  /** Twins have the same text and the same key, or none. */
  hasTwin({ index }: Unit): boolean {
    if (!this.twins) {
      const names = this.units.map((unit) =>
        unit.key === undefined ? this.proof(unit) : `${this.proof(unit)}\0${unit.key}`,
      );
      const repeated = repeatedIn(names);
      this.twins = names.map((name) => repeated.has(name));
    }
    return this.twins[index] ?? false;
  }

  /** Deleting either of two neighbouring twins leaves the same text before the other. How far the next sure sentence is tells more. */
  private twinPlace({ index }: Unit): string {
    if (!this.anchors) {
      this.anchors = new Array<number>(this.units.length);
      let next = this.units.length;
      for (const unit of this.units.toReversed()) {
        this.anchors[unit.index] = next;
        if (!this.hasTwin(unit)) next = unit.index;
      }
    }
    const anchor = defined(this.anchors[index]);
    this.twinPlaces[index] ??= checksum(`${anchor - index} ${this.units[anchor]?.text ?? ""}`);
    return this.twinPlaces[index];
  }

  /** The translation's best context for this unit, if any holds. */
  fit(unit: Unit, { contexts, keyChecksum }: Translation): Fit | undefined {
    const [own, lead] = [comparable(this.contextOf(unit)), this.leadOf(unit)];
    const sameKey = keyChecksum === this.keyChecksum(unit);
    let best: Fit | undefined;
    for (const context in contexts) {
      if (comparable(context) === own) return { context, isExact: true, isSure: sameKey };
      const [before = "", place] = context.split(TWIN);
      const holds =
        comparable(before) === comparable(lead) ||
        (this.rule === "paragraph" && lead[0] === OPENING && before[0] === OPENING) ||
        // Format 1 knew no keys, and went by the string before.
        (lead === KEY_ONLY && !keyChecksum && this.followedInFormat1(unit, comparable(before)));
      if (!holds || best?.isSure) continue;
      const isSure = sameKey && (place === undefined ? !this.hasTwin(unit) : place === this.twinPlace(unit));
      best = { context, isExact: false, isSure };
    }
    return best;
  }

  /** It had the HTML in a .resx string as text. */
  private followedInFormat1({ index }: Unit, before: string): boolean {
    const previous = this.units[index - 1]?.content ?? [];
    return (
      before === comparable(defined(this.before[index])) ||
      (previous.length > 1 && before === checksum(asProgramReads(previous)))
    );
  }
}
