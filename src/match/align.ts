import {
  bindByMarkup,
  type Content,
  codesOf,
  isAside,
  joinContents,
  type Layout,
  ownText,
  portable,
  sourceOf,
  type Translation,
  tokensOf,
  type Unit,
  withAsidesOf,
  wordOverlap,
} from "../memory/index.js";
import { writesWithoutSpaces } from "../rules/index.js";
import { alignBlocks, type BlockPair } from "./align-blocks.js";
import { alignSentences, landmarksOf, lengthSurprise, weightOf } from "./align-sentences.js";
import { numbersIn } from "./qa.js";
import type { Sentences } from "./sentences.js";

/** Recovers translations from a document that was translated without xml:tm. */

export interface AlignedPair {
  readonly units: readonly Unit[];
  readonly target: Content;
  readonly doubtful: boolean;
}

export interface AlignOptions {
  readonly language: string;
  /**
   * The words of the source documents. They betray old source text in a translation that lags behind.
   * Without them, all of the target is taken to be a translation.
   */
  readonly sourceWords?: ReadonlySet<string>;
}

/** How much longer than its source a translation usually is, by `weightOf`. */
const USUAL_RATIO = 1.15;

const wordsOf = (content: Content): string[] => tokensOf(ownText(content)).filter((word) => !/^\d+$/.test(word));

function isSourceLanguage(source: Content, target: Content, sourceWords: ReadonlySet<string> | undefined): boolean {
  if (!sourceWords) return false;
  const [from, to] = [wordsOf(source), wordsOf(target)];
  if (to.length === 0) return from.length > 0 || ownText(source) === ownText(target);
  const own = new Set(from);
  const known = to.filter((word) => own.has(word) || sourceWords.has(word)).length / to.length;
  if (to.length >= 4) return known >= 0.85;
  // A short translation can well consist of words that both languages share.
  return from.join() === to.join() || (known === 1 && to.length > 1);
}

/** Whether markup, numbers or length speak against the pair. */
function isSuspect(source: Content, target: Content, ratio: number): boolean {
  const names = (content: Content): string =>
    codesOf(content)
      .filter((code) => !isAside(code))
      .map((code) => code.name)
      .sort()
      .join();
  const found = new Set(numbersIn(ownText(target)));
  const lostNumber = numbersIn(ownText(source)).some((number) => !found.has(number));
  return names(source) !== names(target) || lostNumber || lengthSurprise(source, target, ratio) > 3;
}

export function alignLayouts(source: Layout, target: Layout, { language, sourceWords }: AlignOptions): AlignedPair[] {
  const joined = (units: readonly Unit[]): Content =>
    joinContents(
      units.map((unit) => unit.content),
      writesWithoutSpaces(language) ? "" : " ",
    );
  const blocks = alignBlocks(source, target, USUAL_RATIO).filter(
    (pair) =>
      pair.source.some((unit) => unit.type === "text") &&
      !isSourceLanguage(sourceOf(pair.source), joined(pair.target), sourceWords),
  );
  const ratio = measuredRatio(blocks);
  return blocks.flatMap((block) => {
    const [from, to] = [sourceOf(block.source), joined(block.target)];
    const marks = landmarksOf(from);
    const proven = block.inStep || (marks.length > 0 && wordOverlap(marks, landmarksOf(to)) === 1);
    const doubtful = !proven || lengthSurprise(from, to, ratio) > 3;
    return alignSentences(block.source, block.target, ratio).flatMap((bead): AlignedPair[] => {
      const [content, translated] = [sourceOf(bead.source), joined(bead.target)];
      const leftAsItWas =
        bead.source.length < block.source.length && isSourceLanguage(content, translated, sourceWords);
      if (leftAsItWas && (wordsOf(content).length >= 4 || bead.source.every((unit) => unit.type !== "text"))) return [];
      const suspect =
        isSuspect(content, translated, ratio) ||
        (bead.source.length > 1 && lengthSurprise(content, translated, ratio) > 1.5);
      return [
        {
          units: bead.source,
          target: portable(withAsidesOf(content, bindByMarkup(translated, content))),
          doubtful: doubtful || suspect,
        },
      ];
    });
  });
}

// A few hundred characters of the usual ratio steady a short document.
function measuredRatio(blocks: readonly BlockPair[]): number {
  const total = (side: "source" | "target"): number =>
    blocks.reduce((sum, block) => sum + weightOf(sourceOf(block[side])), 0);
  return (total("target") + 400 * USUAL_RATIO) / (total("source") + 400);
}

/** Without `sentences` it belongs to no document. */
export function asTranslation({ units, target, doubtful }: AlignedPair, sentences?: Sentences): Translation {
  const [head] = units;
  const parts = units.map((unit) => ({ id: sentences?.idOf(unit) ?? "", proof: sentences?.proof(unit) ?? "" }));
  return {
    id: parts[0]?.id ?? "",
    keyChecksum: (head && sentences?.keyChecksum(head)) ?? "",
    source: portable(sourceOf(units)),
    target,
    parts: parts.length > 1 ? parts : undefined,
    preserve: units.some((unit) => unit.preserve),
    origin: "alignment",
    state: doubtful ? "draft" : "confirmed",
    contexts: { [(head && sentences?.contextOf(head)) ?? ""]: 0 },
    replaced: [],
  };
}
