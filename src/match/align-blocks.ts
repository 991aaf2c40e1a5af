import { checksum, repeatedIn, tokensOf, wordOverlap } from "../memory/index.js";
import type { Vocabulary } from "../rules/index.js";
import { defined, isBlank, isInView, textOf } from "../xml/index.js";
import { addressesOf, contradictedGroups } from "./align-attributes.js";
import { isCell, widthOf } from "./align-cells.js";
import { distanceBetween, lengthSurprise, type Measure, measure, together } from "./align-sentences.js";
import { isText, type Part, partsIn, spellTraits, uniquely } from "./outline.js";
import { type ChosenStep, cheapestPath, isPair, PAIR_OR_SKIP } from "./sequence.js";

/** Pairs the blocks of a document and its translation by walking both trees together. */

export interface BlockPair {
  readonly source: Part;
  readonly target: Part;
  /** False where only a guess speaks for the pair. */
  readonly sure: boolean;
  /** The two are found by one key, as a program finds a string, with no choice among siblings on the way. */
  readonly byKey: boolean;
}

/** What alignment knows of a part and all below it. */
interface Profile extends Measure {
  /** Equal for equal trees, whatever their words. */
  readonly shape: string;
  readonly traits: string;
  /** How many of its flows and attributes a translator works on. */
  readonly texts: number;
  readonly hasUnits: boolean;
  /** The words of what is not translated, such as a listing or a credit. */
  readonly words: readonly string[];
}

const SKIP = 1.5;
/** Enough of a large section to tell it from its neighbours. */
const MOST_LANDMARKS = 40;
/** What a shifted pairing must save before position is doubted. */
const CLEAR_GAIN = 1;

/** A bare tag is in any number of paragraphs. A number, a link or protected text is not. */
const isTelling = (landmark: string): boolean => !/^<([^\s>]*|[^\s>]+ (class|role|style)="[^"]*"\/?)>$/.test(landmark);

/** `ratio` is how much longer the language is than the source. */
export function alignBlocks(source: Part, target: Part, ratio: number, vocabulary: Vocabulary): BlockPair[] {
  return new BlockAligner(source, target, ratio, vocabulary).pairs;
}

class BlockAligner {
  readonly pairs: BlockPair[] = [];
  private readonly profiles = new Map<Part, Profile>();
  /** Parts of either side that an ID pairs, wherever they stand and whatever their elements. */
  private readonly claimed = new Set<Part>();
  private readonly sharesIds: boolean;
  /** It forbids pairing unlike keys. */
  private readonly keyed: boolean;
  private readonly sourceAddresses: ReadonlySet<string>;

  constructor(
    source: Part,
    target: Part,
    private readonly ratio: number,
    private readonly vocabulary: Vocabulary,
  ) {
    this.keyed = vocabulary.keyed === true;
    this.sourceAddresses = new Set(partsIn(source).flatMap(addressesOf));
    const theirs = uniquely(partsIn(target), (part) => part.id);
    const named = [...uniquely(partsIn(source), (part) => part.id)].flatMap(([id, part]) => {
      const other = theirs.get(id);
      return other ? [[part, other] as const] : [];
    });
    for (const part of named.flat()) this.claimed.add(part);
    this.sharesIds = named.some(([part]) => part.element.parent);
    const [a, b] = [source.children[0], target.children[0]];
    if (a && b && source.children.length + target.children.length === 2) {
      this.pairs.push({ source, target, sure: true, byKey: false });
      // The root's ID may have been translated or changed.
      const sure = a.family === b.family || this.isSameTree(a.children, b.children);
      if (!this.claimed.has(a) && !this.claimed.has(b)) this.pair(a, b, sure, false);
    } else this.pair(source, target, true, false);
    for (const [from, to] of named) this.pair(from, to, true, false);
  }

  private profile(part: Part): Profile {
    const known = this.profiles.get(part);
    if (known) return known;
    const below = part.children.map((child) => this.profile(child));
    const own = part.units.map((unit) => {
      const { weight, landmarks } = measure(unit.content);
      return { weight: unit.type === "text" ? weight : 0, landmarks };
    });
    const { weight, landmarks } = together(part.kind === "flow" ? own : [...own, ...below]);
    const hasUnits = part.units.length > 0 || below.some((each) => each.hasUnits);
    const texts = below.reduce((sum, each) => sum + each.texts, Number(isText(part)));
    const traits = spellTraits(part.traits);
    const text = hasUnits ? part.units.map((unit) => unit.text).join(" ") : textOf(part.element);
    const words = texts > 0 ? [] : [...tokensOf(text), ...(hasUnits ? below.flatMap((each) => each.words) : [])];
    // An author's credit is not a translator's, and one listing is not the paragraph in its place.
    const inside = part.kind === "flow" ? "" : hasUnits || isBlank(text) ? below.map((each) => each.shape) : traits;
    const profile = {
      weight,
      landmarks: landmarks.slice(0, MOST_LANDMARKS),
      shape: checksum(`${part.family}(${inside})`),
      traits,
      texts,
      hasUnits,
      words: words.slice(0, 10 * MOST_LANDMARKS),
    };
    this.profiles.set(part, profile);
    return profile;
  }

  /** Equal for parts that could be taken for each other. */
  private kindOf(part: Part): string {
    const { hasUnits, words, traits } = this.profile(part);
    return hasUnits || words.length === 0 ? part.family : `${part.family} ${traits}`;
  }

  private isSameTree(from: readonly Part[], to: readonly Part[]): boolean {
    return (
      from.length === to.length &&
      from.every((part, index) => this.profile(part).shape === this.profile(defined(to[index])).shape)
    );
  }

  /** Unlike keys are two things, unless all IDs were translated or a whole section is otherwise the same. */
  private mayPair(a: Part, b: Part): boolean {
    if (a.key === b.key) return true;
    if (this.keyed || isInView(a.element)) return false;
    if (a.key === undefined || b.key === undefined) return true;
    const [from, to] = [this.profile(a), this.profile(b)];
    return from.shape === to.shape && (from.texts >= 3 || (a.id !== undefined && !this.sharesIds));
  }

  private cost(a: Part, b: Part): number {
    if (a.family !== b.family || !this.mayPair(a, b)) return Infinity;
    if (a.hash === b.hash) return 0;
    const [from, to] = [this.profile(a), this.profile(b)];
    const unlike = (from.traits === to.traits ? 0 : 0.7) + (from.shape === to.shape ? 0 : 0.6);
    if (from.texts + to.texts > 0) return Math.min(2.9, unlike + distanceBetween(from, to, this.ratio));
    if (!from.hasUnits && from.words.length + to.words.length > 0 && from.traits !== to.traits) return Infinity;
    return Math.min(2.9, unlike + 1.6 - 1.3 * wordOverlap(from.words, to.words));
  }

  /** The link of another block of the source is not the language's own link for this one. */
  private borrowsAddress(source: Part, target: Part): boolean {
    return addressesOf(target).some((each) => this.sourceAddresses.has(each) && !addressesOf(source).includes(each));
  }

  private pair(source: Part, target: Part, seemsSure: boolean, byKey: boolean): void {
    const sure = seemsSure && !this.borrowsAddress(source, target);
    this.pairs.push({ source, target, sure, byKey });
    const isUneven = widthOf(source, this.vocabulary) !== widthOf(target, this.vocabulary);
    let [from, to] = [source.children, target.children].map((parts) =>
      parts.filter((part) => !this.claimed.has(part) && !(isUneven && isCell(part, this.vocabulary))),
    ) as [Part[], Part[]];
    const hasNoChoice = [from, to].every((parts) => parts.filter((part) => this.profile(part).hasUnits).length === 1);

    const nameOf = (part: Part): string | undefined => {
      if (part.kind === "attribute") return part.label;
      if (part.key !== undefined) return `${part.label}#${part.key}`;
      return this.profile(part).hasUnits ? undefined : part.hash;
    };
    const [theirs, named] = [uniquely(to, nameOf), new Set<Part>()];
    for (const [name, a] of uniquely(from, nameOf)) {
      const b = theirs.get(name);
      if (!b) continue;
      named.add(a).add(b);
      const hasKey = a.key !== undefined;
      this.pair(a, b, sure || (hasKey && this.keyed), hasKey);
    }
    [from, to] = [from.filter((part) => !named.has(part)), to.filter((part) => !named.has(part))];
    if (from.length === 0 || to.length === 0) return;

    const inOrder = this.inOrder(from, to);
    const found = this.byAttributes(from, to, inOrder) ?? inOrder;
    const [mine, other] = [this.proofs(from), this.proofs(to)];
    for (const { a, b, inStep } of found) {
      const isProven = mine.has(a) && mine.get(a) === other.get(b);
      const isRenamed = a.key !== b.key && a.key !== undefined && b.key !== undefined && this.sharesIds;
      // Evidence for one paragraph is none for the paragraph beside it, so a container is proved by its shape too.
      const fits = this.profile(a).shape === this.profile(b).shape;
      const keeps = byKey && (hasNoChoice || (this.keyed && inStep));
      this.pair(a, b, !isRenamed && ((sure && inStep) || (isProven && fits)), keeps);
    }
  }

  private inOrder(from: readonly Part[], to: readonly Part[]): Found[] {
    if (from.length === 0 || to.length === 0) return [];
    const found = this.byPosition(from, to) ?? this.byLikeness(from, to);
    if (from.length !== to.length || ![...from, ...to].every((part) => isCell(part, this.vocabulary))) return found;
    const trusted = new Map(found.filter(({ inStep }) => inStep).map(({ a, b }) => [a, b]));
    return from
      .map((a, index) => ({ a, b: defined(to[index]), inStep: trusted.get(a) === to[index] }))
      .filter(({ a, b }) => this.mayPair(a, b));
  }

  /** Where attributes contradict the order, they decide. Then order proves nothing, and only an address is proof. */
  private byAttributes(from: readonly Part[], to: readonly Part[], inOrder: readonly Found[]): Found[] | undefined {
    const groups = contradictedGroups(from, to, inOrder, (part) => this.profile(part).shape);
    if (!groups) return undefined;
    const several = new Set([from, to].flatMap((parts) => [...repeatedIn(parts.map((part) => part.family))]));
    return groups.flatMap((group) =>
      this.inOrder(group.from, group.to).map(({ a, b, inStep }) => ({
        a,
        b,
        inStep: inStep && (group.isNamed || !several.has(a.family)),
      })),
    );
  }

  /** For each part, the telling landmarks that it has, unless a sibling has the same. */
  private proofs(parts: readonly Part[]): Map<Part, string> {
    const proofOf = (part: Part): string | undefined => {
      const { landmarks, texts, words } = this.profile(part);
      const marks = texts > 0 ? landmarks.filter(isTelling).sort() : words;
      return marks.length > 0 ? `${part.family} ${marks.join("\0")}` : undefined;
    };
    return new Map([...uniquely(parts, proofOf)].map(([proof, part]) => [part, proof]));
  }

  /** Equal trees pair by position. Where the text says that they were shifted or sorted, the pairs are in doubt. */
  private byPosition(from: readonly Part[], to: readonly Part[]): Found[] | undefined {
    const pairs = from.map((a, index) => ({ a, b: to[index] ?? a }));
    if (!this.isSameTree(from, to) || !pairs.every(({ a, b }) => this.mayPair(a, b))) return undefined;
    const costs = pairs.map(({ a, b }) => Math.min(2.9, this.cost(a, b)));
    const doubted = new Set<number>();
    if (from.length > 1 && costs.some((cost) => cost > 1)) {
      const path = this.path(from, to);
      const total = path.reduce((sum, step) => sum + step.cost, 0);
      if (costs.reduce((sum, cost) => sum + cost) - total > CLEAR_GAIN)
        for (const step of path) if (step.fromCount && (step.from !== step.to || !step.toCount)) doubted.add(step.from);
    }
    const theirs = new Map([...this.proofs(to)].map(([part, proof]) => [proof, part]));
    const mine = this.proofs(from);
    const moved = pairs.filter(({ a, b }) => (theirs.get(mine.get(a) ?? "") ?? b) !== b).map(({ a }) => a.family);
    const odd = pairs
      .filter(({ a, b }) => lengthSurprise(this.profile(a), this.profile(b), this.ratio) > 3)
      .map(({ a }) => a.family);
    const mixed = new Set([...moved, ...repeatedIn(odd)]);
    return pairs.map(({ a, b }, index) => ({ a, b, inStep: !doubted.has(index) && !mixed.has(a.family) }));
  }

  private path(from: readonly Part[], to: readonly Part[]): (ChosenStep & { cost: number })[] {
    const costOf = (step: { from: number; to: number }): number =>
      this.cost(defined(from[step.from]), defined(to[step.to]));
    return cheapestPath(from.length, to.length, PAIR_OR_SKIP, (step) => (isPair(step) ? costOf(step) : SKIP)).map(
      (step) => ({ ...step, cost: isPair(step) ? costOf(step) : SKIP }),
    );
  }

  /** Position still counts between two proven pairs, if nothing of the same kind was added or removed there. */
  private byLikeness(from: readonly Part[], to: readonly Part[]): Found[] {
    const [mine, theirs] = [this.proofs(from), this.proofs(to)];
    const found: Found[] = [];
    let stretch: { a: Part; b: Part }[] = [];
    let [lost, added]: [Part[], Part[]] = [[], []];
    const unsettled = new Set<string>();
    const closeGap = (): void => {
      for (const guess of this.acrossMarkup(lost, added)) found.push(guess);
      for (const part of [...lost, ...added]) unsettled.add(this.kindOf(part));
      [lost, added] = [[], []];
    };
    const closeStretch = (): void => {
      const odd = repeatedIn(stretch.flatMap(({ a, b }) => (this.cost(a, b) >= 2 ? a.family : [])));
      for (const { a, b } of stretch)
        found.push({ a, b, inStep: !unsettled.has(this.kindOf(a)) && !odd.has(a.family) });
      stretch = [];
      unsettled.clear();
    };
    for (const step of this.path(from, to)) {
      const [a, b] = [from[step.from], to[step.to]];
      if (a && b && isPair(step)) {
        closeGap();
        if (mine.has(a) && mine.get(a) === theirs.get(b)) {
          closeStretch();
          found.push({ a, b, inStep: true });
        } else stretch.push({ a, b });
      } else if (step.fromCount) lost.push(defined(a));
      else added.push(defined(b));
    }
    closeGap();
    closeStretch();
    return found;
  }

  /** Text at one place in both documents, in other elements. */
  private acrossMarkup(lost: readonly Part[], added: readonly Part[]): Found[] {
    const [mine, theirs] = [lost, added].map((parts) =>
      parts.flatMap((part) => partsIn(part).flatMap((each) => widthOf(each, this.vocabulary) || [])).join(),
    );
    const flowsIn = (part: Part): Part[] => {
      if (mine && theirs && mine !== theirs && isCell(part, this.vocabulary)) return [];
      if (this.claimed.has(part) || (part.key !== undefined && (this.keyed || this.sharesIds || !part.id))) return [];
      return part.kind === "flow" ? [part].filter(isText) : part.children.flatMap(flowsIn);
    };
    const [from, to] = [lost.flatMap(flowsIn), added.flatMap(flowsIn)];
    if (from.length === 0 || to.length === 0) return [];
    return this.path(from, to)
      .filter((step) => isPair(step) && step.cost < 1.5 && step.certainty > 0.7)
      .map((step) => ({ a: defined(from[step.from]), b: defined(to[step.to]), inStep: false }));
  }
}

interface Found {
  readonly a: Part;
  readonly b: Part;
  /** Position speaks for it. */
  readonly inStep: boolean;
}
