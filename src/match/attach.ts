import {
  type Attached,
  acrossAsides,
  type Layout,
  packagedAt,
  proofOf,
  type Translation,
  type Unit,
  wordingOf,
} from "../memory/index.js";
import { isAlreadyIn, isForLocale } from "../rules/index.js";
import { defined, groupBy } from "../xml/index.js";
import { checkFormat } from "./format.js";
import { keepingAddresses } from "./own-links.js";
import { firstProof, SameText, takenName } from "./same-text.js";
import { comparable, type Fit, type Sentences } from "./sentences.js";

/** Finds the sentences that a document's own translations belong to. An ID finds a candidate; the text proves it. */

export interface Attachment {
  /** By `Unit.index`. Merged sentences share one entry. */
  readonly byUnit: readonly (Attached | undefined)[];
  /** Translations that this version does not use: of other text, or for other contexts. */
  readonly left: readonly Translation[];
  /** Units whose translation is not used, as the program would throw or not compile, and why. */
  readonly faults?: readonly (readonly [Unit, string])[];
}

export const attachedIn = (byUnit: readonly (Attached | undefined)[]): Attached[] => [
  ...new Set(byUnit.filter((each) => each !== undefined)),
];

/** The author's word wins: what may not be translated takes no translation, whatever is stored. */
const takesTranslation = (unit: Unit, language: string): boolean =>
  unit.translate && (isForLocale(unit.locales, language) || unit.form?.isSpare === true);

/** Whether a document says that it is written in the language that it would be translated into. */
export const isNativeIn = ({ rules }: Layout, language: string): boolean =>
  rules.hasOwnLanguage && isAlreadyIn(rules.language, language);

interface Candidate {
  readonly translation: Translation;
  readonly units: readonly Unit[];
  readonly fit: Fit | undefined;
}

export function attach(sentences: Sentences, translations: readonly Translation[], language: string): Attachment {
  return translations.length === 0 ? { byUnit: [], left: [] } : new Attacher(sentences, translations, language).run();
}

class Attacher {
  private readonly byUnit: (Attached | undefined)[] = [];
  private readonly faults = new Map<Unit, string>();
  private readonly used = new Set<Translation>();
  private readonly byId: ReadonlyMap<string, readonly Translation[]>;
  private readonly groups = new Map<string, SameText>();
  private taken: Set<string> | undefined;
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
        const group = this.sameText(unit);
        const mayBeAnothers = sentences.isKeyed || group.units.length > 1 || this.byId.has(sentences.idOf(unit));
        if (unit.key !== undefined && mayBeAnothers && group.hasOwnKey(unit))
          this.place(unit, group.free(unit), true, false);
      }
      for (const unit of this.open()) this.inherit(unit);
      for (const unit of this.open()) this.place(unit, this.sameText(unit).free(unit), true, true);
      for (const unit of this.open()) this.placeRenumbered(unit);
    }
    if (isNativeIn(sentences.document.layout, this.language)) this.releaseNativeUnits();
    const faults = [...this.faults].filter(([unit]) => !this.byUnit[unit.index]);
    return { byUnit: this.byUnit, left: this.translations.filter((each) => !this.used.has(each)), faults };
  }

  /**
   * A native document shows translations only for its passages in other languages. What else is stored was made from
   * another language, however alike it is spelt: "Gift" is English and German. This comes last, so that such a
   * translation does not pass to a twin.
   */
  private releaseNativeUnits(): void {
    const isNative = ({ writtenIn }: Unit): boolean => isAlreadyIn(writtenIn, this.language);
    for (const unit of this.faults.keys()) if (isNative(unit)) this.faults.delete(unit);
    this.used.clear();
    for (const [index, attached] of this.byUnit.entries()) {
      if (attached?.units.some(isNative)) this.byUnit[index] = undefined;
      else if (attached) this.used.add(attached.stored);
    }
  }

  private *open(): Generator<Unit> {
    for (const unit of this.sentences.units) if (this.isOpen(unit)) yield unit;
  }

  private isOpen(unit: Unit): boolean {
    return !this.byUnit[unit.index] && takesTranslation(unit, this.language);
  }

  private sameText(unit: Unit): SameText {
    const { sentences } = this;
    const proof = sentences.proof(unit);
    this.byProof ??= groupBy(this.translations, firstProof);
    this.unitsByProof ??= groupBy(sentences.units, (each) => sentences.proof(each));
    this.taken ??= new Set([...this.used].map(takenName));
    const group =
      this.groups.get(proof) ??
      new SameText(sentences, this.unitsByProof.get(proof) ?? [], this.byProof.get(proof) ?? [], this.taken);
    this.groups.set(proof, group);
    return group;
  }

  /** A resource's translation holds for its key only. In a document a key may change, unless it then names a twin. */
  private mayServe({ keyChecksum }: Translation, unit: Unit): boolean {
    const { sentences } = this;
    const key = sentences.keyChecksum(unit);
    if (!keyChecksum || keyChecksum === key) return true;
    if (sentences.isKeyed) return false;
    const group = this.sameText(unit);
    return !group.factsOf(keyChecksum).isWanted && !(key && group.factsOf(key).hasOrphan);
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
    const byId = groupBy(this.sameText(defined(twins[0])).translations, (each) => each.id);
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
    const { units, translations: all } = this.sameText(unit);
    if (sentences.isKeyed || units.length > 1) return;
    const key = sentences.keyChecksum(unit);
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
    const context = fit && (fit.isSure || !this.sameText(unit).isInDoubt(stored)) ? fit.context : undefined;
    const isItsOwn = !carried || originals !== undefined;
    const attached = {
      translation: isItsOwn ? keepingAddresses(translation, units) : translation,
      stored,
      units,
      carried,
      context,
    };
    for (const each of units) this.byUnit[each.index] = attached;
    this.used.add(stored);
    this.taken?.add(takenName(stored));
    return true;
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
