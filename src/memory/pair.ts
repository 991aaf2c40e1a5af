import { defined } from "../xml/index.js";
import { SimilarIndex, similarity } from "./similarity.js";

/** Pairs the units of two versions of a document, in time close to linear. */

export interface Pairable {
  readonly kind: string;
  readonly canonical: string;
  readonly text: string;
  /** Equal for the units of one paragraph. */
  readonly block: unknown;
  /** Among equal texts it decides, before position. */
  readonly key?: string | undefined;
}

/** For each new unit, the index of an old one, or -1. */
export interface Pairing {
  readonly same: Int32Array;
  readonly edited: Int32Array;
}

export interface PairOptions {
  /** Pairs that are known already, as [new, old]. */
  readonly pinned?: readonly (readonly [number, number])[];
  /** The share of a sentence that may change. Without it, edited sentences are not looked for. */
  readonly threshold?: number;
}

/** Up to this many comparisons, trying all pairs is cheaper than an index and misses nothing. */
const ALL_PAIRS = 400;

export function pairUnits(before: readonly Pairable[], after: readonly Pairable[], options: PairOptions = {}): Pairing {
  const none = new Int32Array(after.length).fill(-1);
  if (before.length === 0) return { same: none, edited: none };
  return new Pairer(before, after, options).run();
}

function groupBy<K>(indexes: Iterable<number>, groupOf: (index: number) => K): Map<K, number[]> {
  const groups = new Map<K, number[]>();
  for (const index of indexes) {
    const group = groups.get(groupOf(index));
    if (group) group.push(index);
    else groups.set(groupOf(index), [index]);
  }
  return groups;
}

const isOneToOne = (olds: readonly number[], news: readonly number[]): boolean =>
  olds.length === 1 && news.length === 1;

/** The values that occur more than once. */
export function repeatedIn<T>(values: readonly T[]): Set<T> {
  const [seen, repeated] = [new Set<T>(), new Set<T>()];
  for (const value of values) (seen.has(value) ? repeated : seen).add(value);
  return repeated;
}

class Pairer {
  private readonly oldTexts: number[];
  private readonly newTexts: number[];
  /** Both kinds of pair, since either gives context to its neighbours. */
  private readonly toOld: Int32Array;
  private readonly taken: Uint8Array;
  /** By text and key: how many old and new units are still free. Only for texts that repeat. */
  private readonly waiting = new Map<string, { olds: number; news: number }>();

  constructor(
    private readonly before: readonly Pairable[],
    private readonly after: readonly Pairable[],
    private readonly options: PairOptions,
  ) {
    const numbers = new Map<string, number>();
    const numberOf = ({ kind, canonical }: Pairable): number => {
      const name = kind === "tu" ? canonical : `\0${kind}${canonical}`;
      if (!numbers.has(name)) numbers.set(name, numbers.size);
      return defined(numbers.get(name));
    };
    this.oldTexts = before.map(numberOf);
    this.newTexts = after.map(numberOf);
    this.toOld = new Int32Array(after.length).fill(-1);
    this.taken = new Uint8Array(before.length);
  }

  // Surest evidence first. Repeated sentences are settled by the neighbours that earlier steps paired.
  run(): Pairing {
    const { oldTexts, newTexts, toOld } = this;
    if (
      oldTexts.length === newTexts.length &&
      !this.options.pinned?.length &&
      oldTexts.every((text, i) => text === newTexts[i] && this.before[i]?.key === this.after[i]?.key)
    ) {
      return { same: toOld.map((_, i) => i), edited: toOld };
    }
    this.countTwins();
    this.pairEqual(isOneToOne, true);
    for (const [to, from] of this.options.pinned ?? []) this.link(to, from);
    this.pairUniqueBlocks();
    this.pairEqual(isOneToOne);
    this.spread(true);
    const [inOld, inNew] = [new Set(oldTexts), new Set(newTexts)];
    this.pairEdited(
      (i) => !inNew.has(defined(oldTexts[i])),
      (i) => !inOld.has(defined(newTexts[i])),
    );
    this.spread(true);
    this.spread(false);
    this.pairEqual(() => true, true);
    this.pairEqual(() => true);
    this.pairEdited(
      () => true,
      () => true,
    );
    const isSame = (to: number, from: number): boolean => newTexts[to] === oldTexts[from];
    return {
      same: toOld.map((from, to) => (isSame(to, from) ? from : -1)),
      edited: toOld.map((from, to) => (isSame(to, from) ? -1 : from)),
    };
  }

  private oldPlace(index: number): string {
    return `${this.oldTexts[index]} ${this.before[index]?.key ?? ""}`;
  }

  private newPlace(index: number): string {
    return `${this.newTexts[index]} ${this.after[index]?.key ?? ""}`;
  }

  private countTwins(): void {
    const twins = new Set([...repeatedIn(this.oldTexts), ...repeatedIn(this.newTexts)]);
    const count = (place: string, side: "olds" | "news"): void => {
      const counts = this.waiting.get(place) ?? { olds: 0, news: 0 };
      this.waiting.set(place, counts);
      counts[side]++;
    };
    for (const [i, text] of this.oldTexts.entries()) if (twins.has(text)) count(this.oldPlace(i), "olds");
    for (const [i, text] of this.newTexts.entries()) if (twins.has(text)) count(this.newPlace(i), "news");
  }

  private link(to: number, from: number): void {
    if (this.toOld[to] !== -1 || this.taken[from] !== 0) return;
    if (this.waiting.size > 0) {
      const [old, now] = [this.waiting.get(this.oldPlace(from)), this.waiting.get(this.newPlace(to))];
      // An equal text changes its key only when no twin under either key is left.
      if (old !== now && this.oldTexts[from] === this.newTexts[to] && (old?.news || now?.olds)) return;
      if (old) old.olds--;
      if (now) now.news--;
    }
    this.toOld[to] = from;
    this.taken[from] = 1;
  }

  private free(): [olds: number[], news: number[]] {
    return [
      [...this.before.keys()].filter((i) => !this.taken[i]),
      [...this.after.keys()].filter((i) => this.toOld[i] === -1),
    ];
  }

  private pairUniqueBlocks(): void {
    const bySignature = (units: readonly Pairable[], texts: readonly number[]): Map<string, number[][]> => {
      const found = new Map<string, number[][]>();
      for (const block of groupBy(units.keys(), (i) => units[i]?.block).values()) {
        const signature = block.map((i) => texts[i]).join();
        found.set(signature, [block, ...(found.get(signature) ?? []).slice(0, 1)]);
      }
      return found;
    };
    const olds = bySignature(this.before, this.oldTexts);
    for (const [signature, [block, rival]] of bySignature(this.after, this.newTexts)) {
      const [match, oldRival] = olds.get(signature) ?? [];
      if (!block || !match || rival || oldRival) continue;
      for (const [position, to] of block.entries()) this.link(to, defined(match[position]));
    }
  }

  private pairEqual(accept: (olds: readonly number[], news: readonly number[]) => boolean, byKey = false): void {
    if (byKey && this.waiting.size === 0) return;
    const [freeOld, freeNew] = this.free();
    const oldGroups = groupBy<unknown>(freeOld, (i) => (byKey ? this.oldPlace(i) : this.oldTexts[i]));
    for (const [group, news] of groupBy<unknown>(freeNew, (i) => (byKey ? this.newPlace(i) : this.newTexts[i]))) {
      const olds = oldGroups.get(group);
      if (!olds || !accept(olds, news)) continue;
      for (const [position, to] of news.slice(0, olds.length).entries()) this.link(to, defined(olds[position]));
    }
  }

  /** Pairs equal units next to paired ones. Across paragraphs, the ends of the document count as paired. */
  private spread(withinBlocks: boolean): void {
    const { before, after, toOld } = this;
    for (const step of [1, -1]) {
      for (let to = step > 0 ? 0 : after.length - 1; to >= 0 && to < after.length; to += step) {
        const neighbour = toOld[to - step] ?? (withinBlocks ? -1 : undefined);
        if (toOld[to] !== -1 || neighbour === -1) continue;
        const from = neighbour === undefined ? (step > 0 ? 0 : before.length - 1) : neighbour + step;
        const together =
          after[to]?.block === after[to - step]?.block && before[from]?.block === before[from - step]?.block;
        if (this.oldTexts[from] === this.newTexts[to] && (together || !withinBlocks)) this.link(to, from);
      }
    }
  }

  private pairEdited(keepOld: (index: number) => boolean, keepNew: (index: number) => boolean): void {
    const { before, after, toOld } = this;
    if (this.options.threshold === undefined) return;
    const floor = 1 - this.options.threshold;
    const [freeOld, freeNew] = this.free();
    const [olds, news] = [freeOld.filter(keepOld), freeNew.filter(keepNew)];
    if (olds.length === 0 || news.length === 0) return;

    const index = olds.length * news.length > ALL_PAIRS ? new SimilarIndex() : undefined;
    if (index) for (const from of olds) index.add(from, defined(before[from]).text);
    const available = new Set(olds);
    const found: { to: number; from: number; score: number }[] = [];
    let [lastTo, lastFrom, scanned] = [-1, -1, 0];
    for (const to of news) {
      for (; scanned < to; scanned++)
        if (toOld[scanned] !== -1) [lastTo, lastFrom] = [scanned, defined(toOld[scanned])];
      const inPlace = lastFrom + to - lastTo;
      const unit = defined(after[to]);
      for (const from of index ? new Set([inPlace, ...index.candidates(unit.text)]) : olds) {
        const old = before[from];
        if (!old || !available.has(from) || old.kind !== unit.kind) continue;
        const score = similarity(old.text, unit.text, floor);
        // Between near equals, the sentence that stood in this place is the one that was edited.
        if (score > floor + 1e-9) found.push({ to, from, score: score + 0.05 / (1 + Math.abs(from - inPlace)) });
      }
    }
    for (const { to, from } of found.sort((a, b) => b.score - a.score)) this.link(to, from);
  }
}
