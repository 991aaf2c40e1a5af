import { keyOf } from "../rules/index.js";
import { defined, resolveReferences } from "../xml/index.js";
import type { Layout } from "./layout.js";
import { counterOf, emptyLedger, FLOW_ID, type Ledger, raise, reserve, reserveMemory, UNIT_ID } from "./ledger.js";
import { isTm, TOOL_NAME } from "./markup.js";
import type {
  Annotated,
  FlowIdentity,
  Header,
  Incarnation,
  Memory,
  RecordedUnit,
  UnitIdentity,
  Version,
} from "./model.js";
import { type Pairable, type Pairing, pairUnits, repeatedIn } from "./pair.js";
import { sortVersions } from "./read.js";
import type { Flow, Unit } from "./unit.js";

/** Where a document's IDs can come from. */
export interface Ancestry {
  /** The memory in the first parent. Its IDs hold. */
  readonly parent?: Memory | undefined;
  /** All that the first parent's history gave out. */
  readonly ledger?: Ledger | undefined;
  /** The other side of a merge. Its IDs hold unless the first parent's history gave them to other text. */
  readonly others?: readonly Memory[] | undefined;
  readonly otherLedger?: Ledger | undefined;
  /** Markup found in the new text. It is trusted no further than `others`. */
  readonly hint?: Memory | undefined;
}

export interface Settings {
  /** Called only for a new document. */
  readonly newDocumentId: () => string;
  readonly date: string;
  readonly sourceLanguage: string;
  readonly toolVersion: string;
  /** The share of a sentence that may change before it loses its history. */
  readonly threshold: number;
}

/** Gives every unit its ID: (earlier memory, plain text) → new memory. Feeding the result back changes nothing. */
export function reconcile(layout: Layout, ancestry: Ancestry, settings: Settings): Annotated {
  return new Reconciler(layout, ancestry, settings).run();
}

const recordedKey = (unit: RecordedUnit, { rules }: Layout): string | undefined =>
  resolveReferences(unit.own("idValue") ?? "") || keyOf(unit.element, rules.vocabulary, isTm);

const recordedPairables = ({ units }: Memory, layout: Layout): Pairable[] =>
  units.map((unit) => ({
    kind: unit.kind,
    canonical: unit.canonical,
    text: unit.text,
    block: unit.te ?? unit,
    key: recordedKey(unit, layout),
  }));
const unitPairable = (unit: Unit): Pairable => ({
  kind: unit.kind,
  canonical: unit.canonical,
  text: unit.text,
  block: (unit.owner ?? unit).flow ?? unit,
  key: unit.key,
});

const NO_HISTORY: readonly Incarnation[] = [];

const numberOf = (version: Version | undefined): number => Math.floor(Number.parseFloat(version?.version ?? "0"));
const topVersion = (memory: Memory | undefined): number => numberOf(memory?.header?.versions.at(-1));

class Reconciler {
  private readonly units: readonly Unit[];
  private readonly pairables: readonly Pairable[];
  private readonly parent: Memory;
  private readonly ledger: Ledger;
  /** Memories of this same document besides the parent, the hint first. */
  private readonly donors: readonly Memory[];
  /** What the parent's line had given out, and the same plus all that is given out here. */
  private readonly given: Record<string, number>;
  private readonly counters: Record<string, number>;
  private readonly inParent = new Map<string, number>();
  private readonly used = new Set<string>();
  /** By unit: the recorded unit whose ID it keeps, and else the history that it starts with. */
  private readonly kept: (RecordedUnit | undefined)[] = [];
  private readonly histories: (readonly Incarnation[] | undefined)[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly ancestry: Ancestry,
    private readonly settings: Settings,
  ) {
    this.units = layout.units;
    this.pairables = layout.units.map(unitPairable);
    this.parent = ancestry.parent ?? { header: undefined, units: [] };
    this.ledger = ancestry.ledger ?? emptyLedger();
    const id = this.parent.header?.id;
    this.donors = [ancestry.hint, ...(ancestry.others ?? [])].filter(
      (memory): memory is Memory => memory !== this.parent && id !== undefined && memory?.header?.id === id,
    );
    this.given = { ...this.ledger.counters };
    reserveMemory(this.given, this.parent);
    // Without a prototype it is a hash table from the start, which is far faster for thousands of names.
    this.counters = Object.assign(Object.create(null), this.given);
    this.parent.units.forEach((unit, index) => {
      if (!this.inParent.has(unit.id)) this.inParent.set(unit.id, index);
    });
  }

  run(): Annotated {
    const offers = this.donors.map((donor) => pairUnits(recordedPairables(donor, this.layout), this.pairables).same);
    const pairing = this.inherit(offers[0]);
    for (const [index, donor] of this.donors.entries()) this.adopt(donor, defined(offers[index]));
    const flows = this.keepFlows(pairing, offers);

    const changed =
      !this.parent.header ||
      this.parent.units.length !== this.units.length ||
      this.units.some((unit, i) => {
        const recorded = this.parent.units[i];
        return (
          this.kept[i]?.id !== recorded?.id ||
          (unit.kind === "tu" && flows.get(defined(unit.flow))?.id !== recorded?.te?.id)
        );
      });
    const trusted = this.donors.filter(
      (donor) => this.mayBringNewIds(donor) && (changed || donor !== this.ancestry.hint),
    );
    for (const donor of trusted) reserveMemory(this.counters, donor);
    for (const [counter, number] of Object.entries(this.ancestry.otherLedger?.counters ?? {}))
      raise(this.counters, counter, number);
    return this.allocate(flows, this.versions(changed), changed);
  }

  private holds(unit: RecordedUnit): boolean {
    return (
      unit.intact && UNIT_ID.test(unit.id) && !this.used.has(unit.id) && !this.ledger.reused[`${unit.id}:${unit.crc}`]
    );
  }

  private keep(index: number, unit: RecordedUnit): void {
    this.kept[index] = unit;
    this.used.add(unit.id);
  }

  private inherit(offer: Int32Array | undefined): Pairing {
    const { units, header } = this.parent;
    // Another tool's idea of a unit's markup may differ from ours, so its units are known by their text.
    const byText = (each: Pairable): Pairable =>
      !header || header.toolName === TOOL_NAME ? each : { ...each, canonical: each.text.trim() };
    const pairing = pairUnits(recordedPairables(this.parent, this.layout).map(byText), this.pairables.map(byText), {
      pinned: this.pins(offer),
      threshold: this.settings.threshold,
    });
    for (const unit of this.units) {
      const same = units[pairing.same[unit.index] ?? -1];
      const earlier = same ?? units[pairing.edited[unit.index] ?? -1];
      if (same && this.holds(same)) this.keep(unit.index, same);
      else if (earlier && unit.kind === "tu") {
        const { id, crc, version, history } = earlier;
        // A duplicated or reused ID was never this sentence's own.
        const wasItsOwn = !(same?.intact ?? false) && UNIT_ID.test(id) && !this.ledger.reused[`${id}:${crc}`];
        this.histories[unit.index] = wasItsOwn ? [{ id, crc, version }, ...history] : history;
      }
    }
    return pairing;
  }

  /** Intact markup says which of several equal sentences is which. */
  private pins(offer: Int32Array | undefined): [number, number][] {
    const hinted = this.donors[0]?.units;
    if (!offer || !hinted || this.donors[0] !== this.ancestry.hint) return [];
    const counts = new Map<string, number>();
    for (const { id } of hinted) counts.set(id, (counts.get(id) ?? 0) + 1);
    return this.units.flatMap((unit): [number, number][] => {
      const id = hinted[offer[unit.index] ?? -1]?.id ?? "";
      const at = counts.get(id) === 1 ? this.inParent.get(id) : undefined;
      return at !== undefined && this.parent.units[at]?.canonical === unit.canonical ? [[unit.index, at]] : [];
    });
  }

  /** Whether the parent's line may have given this ID out. A dead element's counter is lost in a shallow clone. */
  private wasGiven(id: string): boolean {
    const [counter, number] = counterOf(id);
    const highest = this.given[counter];
    if (highest !== undefined || counter.length === 1) return number <= (highest ?? 0);
    return this.wasGiven(counter) && !this.inParent.has(counter) && !this.ledger.named[counter];
  }

  /** New IDs in a hint are ours only if a run since the parent made a version. Otherwise they were pasted in. */
  private mayBringNewIds(donor: Memory): boolean {
    return donor !== this.ancestry.hint || topVersion(donor) > Math.max(this.ledger.version, topVersion(this.parent));
  }

  private adopt(donor: Memory, offer: Int32Array): void {
    const mayBringNew = this.mayBringNewIds(donor);
    for (const { index } of this.units) {
      const unit = donor.units[offer[index] ?? -1];
      if (this.kept[index] || !unit?.intact || !UNIT_ID.test(unit.id)) continue;
      const named = this.ledger.named[unit.id];
      const inRange =
        unit.kind === "ta"
          ? counterOf(unit.id)[1] <= (donor.header?.ta ?? 0)
          : Number.parseInt(unit.id.slice(1), 10) <= (donor.header?.te ?? 0);
      const free = named ? named.every(([crc]) => crc === unit.crc) : mayBringNew && inRange && !this.wasGiven(unit.id);
      if (free && this.holds(unit) && !this.inParent.has(unit.id)) this.keep(index, unit);
      // Renumbered: its own history counts, not that of a similar sentence on our side.
      else if (donor !== this.ancestry.hint) this.histories[index] = unit.history;
    }
  }

  /** A paragraph keeps the `tm:te` that its sentences came from. */
  private keepFlows(pairing: Pairing, offers: readonly Int32Array[]): Map<Flow, FlowIdentity> {
    const flows = new Map<Flow, FlowIdentity>();
    const claim = (sourceOf: (index: number) => FlowIdentity | undefined): void => {
      for (const { index, kind, flow } of this.units) {
        const te = kind === "tu" && flow && !flows.has(flow) ? sourceOf(index) : undefined;
        if (!flow || !te || !FLOW_ID.test(te.id) || this.used.has(te.id)) continue;
        flows.set(flow, te);
        this.used.add(te.id);
      }
    };
    const claimFrom = (at: number): void =>
      claim((index) => {
        const unit = this.donors[at]?.units[offers[at]?.[index] ?? -1];
        if (!unit?.te || unit.id !== this.kept[index]?.id) return undefined;
        return this.given[unit.te.id] !== undefined || !this.wasGiven(unit.te.id) ? unit.te : undefined;
      });
    // The hint goes first, so that a second run repeats the first one's choices.
    const hinted = this.donors[0] !== undefined && this.donors[0] === this.ancestry.hint;
    if (hinted) claimFrom(0);
    claim((index) => this.parent.units[pairing.same[index] ?? -1]?.te);
    claim((index) => this.parent.units[pairing.edited[index] ?? -1]?.te);
    for (let at = Number(hinted); at < this.donors.length; at++) claimFrom(at);
    return flows;
  }

  private versions(changed: boolean): readonly Version[] {
    const own = this.parent.header?.versions ?? [];
    if (!changed) return own;
    const all = [...this.donors.toReversed().flatMap((donor) => donor.header?.versions ?? []), ...own];
    const versions = sortVersions([...new Map(all.map((each) => [each.version, each])).values()]);
    const { otherLedger, others = [] } = this.ancestry;
    const committed = Math.max(
      this.ledger.version,
      otherLedger?.version ?? 0,
      ...[this.parent, ...others].map(topVersion),
    );
    // A higher version in the hint is this same uncommitted change, seen before.
    if (numberOf(versions.at(-1)) > committed) return versions;
    return [...versions, { version: `${committed + 1}.0`, date: this.settings.date }];
  }

  private allocate(
    keptFlows: ReadonlyMap<Flow, FlowIdentity>,
    versions: readonly Version[],
    changed: boolean,
  ): Annotated {
    const { counters, settings } = this;
    const version = defined(versions.at(-1)).version;
    const next = (counter: string): number => {
      counters[counter] = (counters[counter] ?? 0) + 1;
      return counters[counter];
    };
    for (const id of this.used) reserve(counters, id);
    const flowIds = new Map<Flow, Pick<FlowIdentity, "id" | "version">>(keptFlows);
    const ids: string[] = [];
    for (const { index, kind, flow, owner } of this.units) {
      if (kind === "tu" && flow && !flowIds.has(flow)) flowIds.set(flow, { id: `e${next("e")}`, version });
      const counter = kind === "ta" ? "a" : defined(owner ? ids[owner.index] : flowIds.get(defined(flow))?.id);
      const prefix = kind === "ta" ? "a" : `${kind[1]}${counter.slice(1)}.`;
      ids.push(this.kept[index]?.id ?? `${prefix}${next(counter)}`);
    }

    const identities = ids.map((id, index): UnitIdentity => {
      const kept = this.kept[index];
      const history = kept?.history ?? this.histories[index] ?? NO_HISTORY;
      return { id, version: kept?.version ?? version, history, ti: counters[id] ?? 0 };
    });
    const flows = new Map<Flow, FlowIdentity>();
    // The schema wants a count of at least 1, even where every sentence came from another paragraph.
    for (const [flow, each] of flowIds)
      flows.set(flow, { id: each.id, version: each.version, tu: counters[each.id] || 1 });
    const before = this.parent.header;
    const header: Header = {
      id: before?.id ?? settings.newDocumentId(),
      te: counters.e ?? 0,
      ta: counters.a ?? 0,
      versions,
      sourceLanguage: this.layout.rules.hasOwnLanguage ? this.layout.rules.language : settings.sourceLanguage,
      toolName: TOOL_NAME,
      toolVersion: !changed && before?.toolName === TOOL_NAME ? before.toolVersion : settings.toolVersion,
      adopted: before?.adopted ?? [],
    };
    return { layout: this.layout, header, identities, flows };
  }
}

/** The memory's own IDs, when it describes exactly this text. That is the usual case, and needs no pairing. */
export function matchExactly(layout: Layout, { header, units }: Memory): Annotated | undefined {
  if (!header || units.length !== layout.units.length) return undefined;
  const flows = new Map<Flow, FlowIdentity>();
  const seen = new Set<string>();
  for (const unit of layout.units) {
    const recorded = defined(units[unit.index]);
    const same = recorded.intact && recorded.canonical === unit.canonical && recorded.kind === unit.kind;
    if (!same || !UNIT_ID.test(recorded.id) || seen.has(recorded.id)) return undefined;
    seen.add(recorded.id);
    if (unit.kind !== "tu" || !unit.flow) continue;
    const te = flows.get(unit.flow);
    if (!recorded.te || !FLOW_ID.test(recorded.te.id) || (te ? te !== recorded.te : seen.has(recorded.te.id)))
      return undefined;
    flows.set(unit.flow, recorded.te);
    seen.add(recorded.te.id);
  }
  return twinsWereSwapped(layout, units) ? undefined : { layout, header, identities: units, flows };
}

function twinsWereSwapped(layout: Layout, recorded: readonly RecordedUnit[]): boolean {
  const twins = repeatedIn(layout.units.map((unit) => unit.canonical));
  const rekeyed = layout.units.flatMap(({ index, canonical, key }) => {
    const before = twins.has(canonical) ? recordedKey(defined(recorded[index]), layout) : key;
    return before === key ? [] : { from: `${canonical}\0${before}`, to: `${canonical}\0${key}` };
  });
  const given = new Set(rekeyed.map(({ from }) => from));
  return rekeyed.some(({ to }) => given.has(to));
}
