import {
  type Content,
  packagedAt,
  plainText,
  proofOf,
  SimilarIndex,
  shapeOf,
  similarity,
  type Translation,
  wordingOf,
} from "../memory/index.js";
import { defined } from "../xml/index.js";
import { fingerprint } from "./policy.js";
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

/** Every confirmed translation of one language, by text. */
export class Concordance {
  private readonly byShape = new Map<string, Entry[]>();
  private readonly distinct: Translation[] = [];
  private similar: SimilarIndex | undefined;
  private readonly asked = new Map<string, Suggestion | undefined>();

  /** `path` is the document that they come from, or "" for imported pairs. */
  add(translations: readonly Translation[], path: string): void {
    for (const translation of reusable(translations)) {
      const shape = translation.parts ? undefined : shapeOf(translation.source);
      const entries = shape === undefined ? undefined : this.byShape.get(shape);
      if (!entries) {
        if (shape !== undefined) this.byShape.set(shape, [{ translation, path }]);
        this.distinct.push(translation);
      } else if (entries.length < MOST_VARIANTS) entries.push({ translation, path });
      else if (entries.length < 2 * MOST_VARIANTS) {
        const wording = wordingOf(translation.target);
        if (entries.every((each) => wordingOf(each.translation.target) !== wording))
          entries.push({ translation, path });
      }
    }
  }

  /** The translations of the same text: the one made in the nearest context first, then the newest. */
  same(source: Content, { path, context, keyChecksum }: Whereabouts): Translation[] {
    const entries = this.byShape.get(shapeOf(source)) ?? [];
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
    const [nearest] = best ? this.same(best.source, { path: "", context: "", keyChecksum: "" }) : [];
    if (best && nearest) best = { ...best, source: nearest.source, target: nearest.target };
    this.asked.set(text, best);
    return best;
  }
}
