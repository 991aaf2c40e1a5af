import {
  type Content,
  halvesFit,
  hasSameCodes,
  plainText,
  proofOf,
  SimilarIndex,
  shapeOf,
  similarity,
  type Translation,
  wordingOf,
} from "../memory/index.js";
import { defined } from "../xml/index.js";

export interface Suggestion {
  readonly source: Content;
  readonly target: Content;
  /** From 0 to 99: equal text is no fuzzy match. */
  readonly score: number;
}

export function suggest({ source, target }: Translation, text: string, floor = 0): Suggestion {
  return { source, target, score: Math.min(99, Math.floor(100 * similarity(plainText(source), text, floor))) };
}

interface Entry {
  readonly translation: Translation;
  readonly path: string;
}

/** More translations of one text than this add nothing to the choice. */
const MOST_VARIANTS = 40;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

/** Every confirmed translation of one language, by text. */
export class Concordance {
  private readonly byShape = new Map<string, Entry[]>();
  private readonly distinct: Translation[] = [];
  private similar: SimilarIndex | undefined;
  private readonly asked = new Map<string, Suggestion | undefined>();

  /** `path` is the document that it comes from, or "" for an imported pair. */
  add(translation: Translation, path: string): void {
    if (translation.review || translation.noequiv) return;
    const { source, target } = translation;
    if (translation.parts || !hasSameCodes(target, source) || !halvesFit(target, source)) {
      this.distinct.push(translation);
      return;
    }
    const shape = shapeOf(source);
    const entries = this.byShape.get(shape);
    if (!entries) {
      this.byShape.set(shape, [{ translation, path }]);
      this.distinct.push(translation);
    } else if (entries.length < MOST_VARIANTS) entries.push({ translation, path });
    else {
      const wording = wordingOf(target);
      const isNew =
        entries.length < 2 * MOST_VARIANTS && entries.every((each) => wordingOf(each.translation.target) !== wording);
      if (isNew) entries.push({ translation, path });
    }
  }

  /** A translation of the same text. Among several, the one made in the nearest context wins, then the newest. */
  same(source: Content, path: string, context: string): Translation | undefined {
    const entries = this.byShape.get(shapeOf(source));
    if (!entries || entries.length === 1) return entries?.[0]?.translation;
    const proof = proofOf(source);
    const nearness = ({ translation, path: from }: Entry): number =>
      (proofOf(translation.source) === proof ? 32 : 0) +
      (context && translation.after === context ? 16 : 0) +
      (from === path ? 8 : 0) +
      (from && folderOf(from) === folderOf(path) ? 4 : 0) +
      (from ? 2 : 0) +
      (translation.corrected ? 1 : 0);
    const ranked = entries.map((entry) => ({ entry, rank: nearness(entry) }));
    ranked.sort((a, b) => b.rank - a.rank || b.entry.translation.stamp - a.entry.translation.stamp);
    return ranked[0]?.entry.translation;
  }

  /** The most similar translated sentence that scores at least `least`. Add all translations first. */
  closest(text: string, least: number): Suggestion | undefined {
    if (this.distinct.length === 0) return undefined;
    if (this.asked.has(text)) return this.asked.get(text);
    if (!this.similar) {
      this.similar = new SimilarIndex();
      for (const [number, each] of this.distinct.entries()) this.similar.add(number, plainText(each.source));
    }
    let best: Suggestion | undefined;
    for (const number of this.similar.candidates(text)) {
      const found = suggest(defined(this.distinct[number]), text, (best?.score ?? least) / 100);
      if (found.score >= least && found.score > (best?.score ?? 0)) best = found;
    }
    this.asked.set(text, best);
    return best;
  }
}
