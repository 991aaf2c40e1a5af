import {
  type Content,
  likeliest,
  packagedAt,
  plainText,
  proofOf,
  shapeOf,
  similarity,
  type Translation,
  wordingOf,
} from "../memory/index.js";
import { detached } from "../xml/index.js";
import { encodePart, FIELD, hashOf, Parts, wordHashes } from "./concordance-part.js";
import { fingerprint } from "./policy.js";
import { Postings } from "./postings.js";
import { comparable } from "./sentences.js";

export interface Suggestion {
  readonly source: Content;
  readonly target: Content;
  /** From 0 to 99: it is never taken unseen. */
  readonly score: number;
}

export function suggest(
  { source, target }: Pick<Translation, "source" | "target">,
  text: string,
  floor = 0,
): Suggestion {
  return { source, target, score: Math.min(99, Math.floor(100 * similarity(plainText(source), text, floor))) };
}

/** Of one document's translations, those that may serve elsewhere: confirmed, and not since corrected in another context. */
export function reusable(translations: readonly Translation[]): Translation[] {
  const replaced = new Map<string, number>();
  for (const each of translations) {
    for (const wording of each.state === "confirmed" ? each.replaced : []) {
      const name = each.id + wording;
      replaced.set(name, Math.max(replaced.get(name) ?? 0, packagedAt(each)));
    }
  }
  const isOutdated = (each: Translation): boolean =>
    replaced.size > 0 && (replaced.get(each.id + fingerprint(each.target)) ?? -1) > packagedAt(each);
  return translations.filter(
    (each) => each.state === "confirmed" && !each.noequiv && each.target.length > 0 && !isOutdated(each),
  );
}

interface Entry {
  readonly translation: Translation;
  readonly path: string;
}

/** Where a sentence stands that a translation is looked for. */
export interface Whereabouts {
  readonly path: string;
  readonly context: string;
  readonly keyChecksum: string;
}

/** More translations of one text than this add nothing to the choice. */
const MOST_VARIANTS = 40;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

/** What one file's translations add to a concordance, fit to be cached. */
export const concordancePart = (translations: readonly Translation[]): Buffer => encodePart(reusable(translations));

/** Every confirmed translation of one language, by text. Add all parts before the first search. */
export class Concordance {
  private readonly parts = new Parts();
  private byShape: Postings | undefined;
  private byWord: Postings | undefined;
  /** The numbers of the variants of each text that has been asked for and has many. */
  private readonly variants = new Map<string, number[]>();
  private readonly asked = new Map<string, Suggestion | undefined>();

  /** `path` is the document that it comes from, or "" for imported pairs. */
  add(part: Buffer, path: string): void {
    this.parts.add(part, path);
  }

  private indexShapes(): Postings {
    const { parts } = this;
    const [hashes, ends] = [new Int32Array(parts.count), new Int32Array(parts.count)];
    for (let number = 0; number < parts.count; number++) {
      hashes[number] = parts.field(number, FIELD.shape);
      ends[number] = number + 1;
    }
    return new Postings(hashes, ends);
  }

  /** Only the first translation of each text is found by its words. */
  private indexWords(): Postings {
    const { parts } = this;
    let total = 0;
    for (let number = 0; number < parts.count; number++) total += parts.field(number, FIELD.wordCount);
    const [hashes, ends, seen] = [new Int32Array(total), new Int32Array(parts.count), new Set<number>()];
    let end = 0;
    for (let number = 0; number < parts.count; number++) {
      const shape = parts.field(number, FIELD.shape);
      const name = shape * 2 ** 21 + (parts.field(number, FIELD.shapeAgain) >>> 11);
      if (shape === 0 || seen.size < seen.add(name).size) end = parts.copyWords(number, hashes, end);
      ends[number] = end;
    }
    return new Postings(hashes.subarray(0, end), ends);
  }

  private entriesOf(shape: string): Entry[] {
    const { parts } = this;
    if (parts.count === 0) return [];
    let numbers = this.variants.get(shape);
    if (!numbers) {
      numbers = [];
      this.byShape ??= this.indexShapes();
      const wordings = new Set<string>();
      for (const number of this.byShape.itemsWith(hashOf(shape))) {
        if (numbers.length === 2 * MOST_VARIANTS) break;
        const { source, target } = parts.translation(number);
        if (shapeOf(source) !== shape || (numbers.length >= MOST_VARIANTS && wordings.has(wordingOf(target)))) continue;
        numbers.push(number);
        wordings.add(wordingOf(target));
      }
      if (numbers.length > 1) this.variants.set(detached(shape), numbers);
    }
    return numbers.map((number) => ({ translation: parts.translation(number), path: parts.pathOf(number) }));
  }

  /** The translations of the same text: the one made in the nearest context first, then the newest. */
  same(source: Content, { path, context, keyChecksum }: Whereabouts): Translation[] {
    const entries = this.entriesOf(shapeOf(source));
    if (entries.length < 2) return entries.map(({ translation }) => translation);
    const proof = proofOf(source);
    const leadOf = (each: string): string => comparable(each).slice(0, 8);
    const nearness = ({ translation, path: from }: Entry): number =>
      (proofOf(translation.source) === proof ? 64 : 0) +
      (keyChecksum && translation.keyChecksum === keyChecksum ? 32 : 0) +
      (leadOf(context) && Object.keys(translation.contexts).some((each) => leadOf(each) === leadOf(context)) ? 16 : 0) +
      (from === path ? 8 : 0) +
      (from && folderOf(from) === folderOf(path) ? 4 : 0) +
      (from ? 2 : 0) +
      (translation.origin === "reviewer" ? 1 : 0);
    return entries
      .map((entry) => ({ ...entry, rank: nearness(entry) }))
      .sort((a, b) => b.rank - a.rank || packagedAt(b.translation) - packagedAt(a.translation))
      .map(({ translation }) => translation);
  }

  /** The most similar translated sentence that scores at least `least`. */
  closest(text: string, least: number): Suggestion | undefined {
    if (this.parts.count === 0) return undefined;
    if (this.asked.has(text)) return this.asked.get(text);
    const byWord = this.byWord ?? this.indexWords();
    this.byWord = byWord;
    let best: Suggestion | undefined;
    for (const number of likeliest([...wordHashes(text)].map((word) => byWord.itemsWith(word)))) {
      const found = suggest(this.parts.translation(number), text, (best?.score ?? least) / 100);
      if (found.score >= least && found.score > (best?.score ?? 0)) best = found;
    }
    const [nearest] = best ? this.same(best.source, { path: "", context: "", keyChecksum: "" }) : [];
    if (best && nearest) best = { ...best, source: nearest.source, target: nearest.target };
    this.asked.set(text, best);
    return best;
  }
}
