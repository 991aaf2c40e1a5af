import {
  acrossAsides,
  type Placed,
  packagedAt,
  proofOf,
  type Translation,
  type Unit,
  wordingOf,
} from "../memory/index.js";
import { isForLocale } from "../rules/index.js";
import { defined, groupBy } from "../xml/index.js";
import { checkFormat } from "./format.js";
import { sameWording } from "./policy.js";
import { comparable, type Fit, type Sentences } from "./sentences.js";

/** Finds the sentences that a document's own translations belong to. An ID finds a candidate; the text proves it. */

export interface Attached extends Placed {
  /** As it is stored. `translation` differs from it only where the sentence has gained or lost an aside. */
  readonly stored: Translation;
  /** The text is the same but its ID is not: its markup changed, or it was restored or renumbered. */
  readonly carried: boolean;
  /** The translation's context that holds here, if one does. */
  readonly context: string | undefined;
}

export interface Attachment {
  /** By `Unit.index`. Merged sentences share one entry. */
  readonly byUnit: readonly (Attached | undefined)[];
  /** Translations that this version does not use: of other text, or for other contexts. */
  readonly left: readonly Translation[];
  /** Units whose translation is not used, as the program would throw or not compile, and why. */
  readonly faults?: readonly (readonly [Unit, string])[];
}

export const placedIn = (byUnit: readonly (Attached | undefined)[]): Attached[] => [
  ...new Set(byUnit.filter((each) => each !== undefined)),
];

/** The author's word wins: what may not be translated takes no translation, whatever is stored. */
export const takesTranslation = (unit: Unit, language: string): boolean =>
  unit.translate && (isForLocale(unit.locales, language) || unit.form?.isSpare === true);

interface Candidate {
  readonly translation: Translation;
  readonly units: readonly Unit[];
  readonly fit: Fit | undefined;
}

const firstProof = ({ parts, source }: Translation): string => parts?.[0]?.proof ?? proofOf(source);

export function attach(sentences: Sentences, translations: readonly Translation[], language: string): Attachment {
  return translations.length === 0 ? { byUnit: [], left: [] } : new Attacher(sentences, translations, language).run();
}

class Attacher {
  private readonly byUnit: (Attached | undefined)[] = [];
  private readonly faults = new Map<Unit, string>();
  private readonly used = new Set<Translation>();
  private readonly byId: ReadonlyMap<string, readonly Translation[]>;
  private byProof: ReadonlyMap<string, readonly Translation[]> | undefined;
  private unitsByProof: ReadonlyMap<string, readonly Unit[]> | undefined;

  constructor(
    private readonly sentences: Sentences,
    private readonly translations: readonly Translation[],
    private readonly language: string,
  ) {
    this.byId = groupBy(translations, (each) => each.id);
  }

  // Surest evidence first.
  run(): Attachment {
    const { sentences } = this;
    const renumbered = new Set<Translation>();
    const own = (unit: Unit): Translation[] =>
      (this.byId.get(sentences.idOf(unit)) ?? []).filter((each) => !renumbered.has(each) && this.mayServe(each, unit));
    const twins = sentences.units.filter((unit) => sentences.hasTwin(unit));
    for (const group of groupBy(twins, (unit) => sentences.proof(unit)).values()) this.placeRenumberedTwins(group);
    for (const each of this.used) renumbered.add(each);
    for (const unit of this.open()) this.place(unit, own(unit), false, true);
    for (const unit of this.open()) this.place(unit, own(unit), false, false);
    if (this.used.size < this.translations.length) {
      for (const unit of this.open()) {
        const key = sentences.keyChecksum(unit);
        const isSole = this.twinsOf(unit).every((twin) => twin === unit || twin.key !== unit.key);
        const decides =
          key && isSole && (sentences.isKeyed || this.twinsOf(unit).length > 1 || this.byId.has(sentences.idOf(unit)));
        if (decides)
          this.place(
            unit,
            this.loose(unit).filter((each) => each.keyChecksum === key),
            true,
            false,
          );
      }
      for (const unit of this.open()) this.inherit(unit);
      for (const unit of this.open()) {
        const key = sentences.keyChecksum(unit);
        this.place(
          unit,
          this.loose(unit).filter((each) => each.keyChecksum === key),
          true,
          true,
        );
      }
      for (const unit of this.open()) this.placeRenumbered(unit);
    }
    const faults = [...this.faults].filter(([unit]) => !this.byUnit[unit.index]);
    return { byUnit: this.byUnit, left: this.translations.filter((each) => !this.used.has(each)), faults };
  }

  private *open(): Generator<Unit> {
    for (const unit of this.sentences.units) if (this.isOpen(unit)) yield unit;
  }

  private isOpen(unit: Unit): boolean {
    return !this.byUnit[unit.index] && takesTranslation(unit, this.language);
  }

  private sameText(unit: Unit): readonly Translation[] {
    this.byProof ??= groupBy(this.translations, firstProof);
    return this.byProof.get(this.sentences.proof(unit)) ?? [];
  }

  /** The units with this text, the unit itself included. */
  private twinsOf(unit: Unit): readonly Unit[] {
    this.unitsByProof ??= groupBy(this.sentences.units, (each) => this.sentences.proof(each));
    return this.unitsByProof.get(this.sentences.proof(unit)) ?? [];
  }

  /** Translations of this text that no twin is using. */
  private loose(unit: Unit): Translation[] {
    const all = this.sameText(unit);
    if (all.length === 0) return [];
    const taken = new Set(
      this.twinsOf(unit)
        .map((twin) => this.byUnit[twin.index]?.stored)
        .map((each) => each && each.id + each.keyChecksum),
    );
    return all.filter((each) => !taken.has(each.id + each.keyChecksum));
  }

  /** A resource's translation holds for its key only. In a document a key may change, unless it then names a twin. */
  private mayServe({ keyChecksum }: Translation, unit: Unit): boolean {
    const { sentences } = this;
    const key = sentences.keyChecksum(unit);
    if (!keyChecksum || keyChecksum === key) return true;
    if (sentences.isKeyed) return false;
    const hasOwn = (twin: Unit): boolean =>
      this.sameText(twin).some((each) => each.id === sentences.idOf(twin) && each.keyChecksum === keyChecksum);
    return (
      !this.twinsOf(unit).some((twin) => sentences.keyChecksum(twin) === keyChecksum && !hasOwn(twin)) &&
      !(key && this.sameText(unit).some((each) => each.keyChecksum === key && !sentences.find(each.id)))
    );
  }

  /**
   * A squash or rebase may number twins in another order. If every translation that their IDs find was made for the
   * very place of one of them, no twin has come or gone, and the places count for more than the IDs.
   */
  private placeRenumberedTwins(twins: readonly Unit[]): void {
    const { sentences } = this;
    const placeOf = (context: string, key: string): string => `${comparable(context)} ${key}`;
    const byPlace = new Map(
      twins.map((twin) => [placeOf(sentences.contextOf(twin), sentences.keyChecksum(twin)), twin]),
    );
    const homesOf = ({ contexts, keyChecksum }: Translation): Unit[] =>
      Object.keys(contexts).flatMap((context) => byPlace.get(placeOf(context, keyChecksum)) ?? []);
    const ids = new Set(twins.map((twin) => sentences.idOf(twin)));
    const byId = groupBy(this.sameText(defined(twins[0])), (each) => each.id);
    const moves: [Unit, Translation][] = [];
    const settled = new Set<Unit>();
    for (const [id, translations] of byId) {
      const homes = translations.flatMap((each) => homesOf(each).map((home): [Unit, Translation] => [home, each]));
      const owner = sentences.find(id);
      if (owner && homes.some(([home]) => home === owner)) settled.add(owner);
      else if (ids.has(id) && homes.length === 0) return;
      else if (owner || sentences.isAhead(id)) moves.push(...homes);
    }
    for (const [home, translation] of moves)
      if (!settled.has(home) && this.isOpen(home)) this.place(home, [translation], true, true);
  }

  /** A sentence that is alone with its text takes what another line of history had for it, whatever stood before it. */
  private placeRenumbered(unit: Unit): void {
    const { sentences } = this;
    if (sentences.isKeyed || this.twinsOf(unit).length > 1) return;
    const key = sentences.keyChecksum(unit);
    const all = this.sameText(unit);
    const isIts = (each: Translation): boolean =>
      each.id === all[0]?.id &&
      each.keyChecksum === key &&
      (sentences.find(each.id) !== undefined || sentences.isAhead(each.id));
    if (all.every(isIts)) this.place(unit, all, true, false);
  }

  /** A sentence whose markup or asides changed has a new ID, and remembers its earlier ones. */
  private inherit(unit: Unit): void {
    const { sentences } = this;
    for (const id of sentences.earlierIds(unit)) {
      const earlier = (this.byId.get(id) ?? []).filter((each) => this.mayServe(each, unit));
      if (sentences.find(id)) continue;
      const { asides } = sentences.document.layout.rules.vocabulary;
      const adapted = new Map<Translation, Translation>();
      for (const each of earlier) {
        const isSame = each.parts !== undefined || proofOf(each.source) === sentences.proof(unit);
        const target = isSame
          ? each.target
          : acrossAsides(each.target, each.source, unit.content, unit.preserve, asides);
        if (target) adapted.set(isSame ? each : { ...each, source: unit.content, target }, each);
      }
      if (this.place(unit, [...adapted.keys()], true, false, adapted)) return;
    }
  }

  private covered(head: Unit, translation: Translation): Unit[] | undefined {
    const { sentences } = this;
    if (!translation.parts) return proofOf(translation.source) === sentences.proof(head) ? [head] : undefined;
    const units: Unit[] = [];
    for (const { proof } of translation.parts) {
      const last = units.at(-1);
      const unit = last ? sentences.next(last) : head;
      if (!unit || !this.isOpen(unit) || sentences.proof(unit) !== proof) return undefined;
      units.push(unit);
    }
    return units;
  }

  private place(
    unit: Unit,
    translations: readonly Translation[],
    carried: boolean,
    onlyInContext: boolean,
    originals?: ReadonlyMap<Translation, Translation>,
  ): boolean {
    let best: Candidate | undefined;
    for (const translation of translations) {
      // One that has no context left was displaced, and only serves as a suggestion.
      const units = Object.keys(translation.contexts).length > 0 ? this.covered(unit, translation) : undefined;
      const fault = units && checkFormat(this.sentences.document.layout, units, translation.target).fault;
      if (fault) this.faults.set(unit, fault);
      const candidate = units && !fault && { translation, units, fit: this.sentences.fit(unit, translation) };
      if (candidate && (!best || isBetter(candidate, best))) best = candidate;
    }
    if (!best || (onlyInContext && !best.fit)) return false;
    const { translation, units, fit } = best;
    const stored = originals?.get(translation) ?? translation;
    const context = fit && (fit.isSure || !this.isInDoubt(unit, stored)) ? fit.context : undefined;
    const attached = { translation, stored, units, carried, context };
    for (const each of units) this.byUnit[each.index] = attached;
    this.used.add(stored);
    return true;
  }

  /** Twins have come or gone, and were translated differently, so an ID given by position proves nothing. */
  private isInDoubt(unit: Unit, translation: Translation): boolean {
    const { sentences } = this;
    const twins = this.twinsOf(unit);
    const ids = new Set(twins.map((twin) => sentences.idOf(twin)));
    const earlier = new Set(twins.flatMap((twin) => sentences.earlierIds(twin)));
    const others = this.sameText(unit).filter(({ id, parts }) => id !== translation.id && !parts && !earlier.has(id));
    const haveChanged = others.some(({ id }) => !ids.has(id)) || [...ids].some((id) => !this.byId.has(id));
    return haveChanged && others.some((each) => each.state === "confirmed" && !sameWording(each, translation));
  }
}

function isBetter(a: Candidate, b: Candidate): boolean {
  const rank = ({ translation, fit, units }: Candidate): number[] =>
    [
      translation.origin !== "machine",
      fit !== undefined,
      fit?.isExact ?? false,
      fit?.isSure ?? false,
      translation.state === "confirmed",
      fit ? units.length : 0,
      fit ? (translation.contexts[fit.context] ?? 0) : packagedAt(translation),
      translation.replaced.length,
    ].map(Number);
  const theirs = rank(b);
  const lead = rank(a)
    .map((value, index) => value - (theirs[index] ?? 0))
    .find((difference) => difference !== 0);
  return lead === undefined ? wordingOf(a.translation.target) > wordingOf(b.translation.target) : lead > 0;
}
