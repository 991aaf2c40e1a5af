import { distance } from "fastest-levenshtein";

const WORDS = /[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]+|[0-9a-z\u00c0-\u0dff\u0e80-\u1fff\uac00-\ud7af]+/g;
const UNSPACED = /^[\u0e00-\u0e7f\u3040-\u9fff]/;
/** Edit distance is quadratic, so longer texts are compared by their words. */
const LONGEST_EXACT = 4000;

/** Lower-case words, or pairs of characters in scripts that have no spaces. */
export function tokensOf(text: string): string[] {
  const words = text.toLowerCase().match(WORDS) ?? [];
  if (!/[\u0e00-\u9fff]/.test(text)) return words;
  return words.flatMap((word) =>
    UNSPACED.test(word) && word.length > 2
      ? Array.from({ length: word.length - 1 }, (_, i) => word.slice(i, i + 2))
      : word,
  );
}

/** The share of words that two texts have in common, from 0 to 1, in any order. */
export function wordOverlap(a: readonly string[], b: readonly string[]): number {
  const counts = new Map<string, number>();
  for (const word of a) counts.set(word, (counts.get(word) ?? 0) + 1);
  let shared = 0;
  for (const word of b) {
    const left = counts.get(word) ?? 0;
    if (left > 0) shared++;
    counts.set(word, left - 1);
  }
  return shared && (2 * shared) / (a.length + b.length);
}

/** What both texts begin and end with adds nothing to the distance, and after an edit that is nearly all. */
function editDistance(a: string, b: string): number {
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return distance(a.slice(head, a.length - tail), b.slice(head, b.length - tail));
}

/** One minus the share of characters changed. Gives 0 at once where the lengths alone put it under `floor`. */
export function similarity(a: string, b: string, floor = 0): number {
  const longer = Math.max(a.length, b.length);
  if (longer === 0 || Math.min(a.length, b.length) < floor * longer) return 0;
  return longer > LONGEST_EXACT ? wordOverlap(tokensOf(a), tokensOf(b)) : 1 - editDistance(a, b) / longer;
}

const POSTINGS_READ = 400;
const CANDIDATES = 8;

/** Finds similar texts by their rarest words. A query reads a bounded part of the index, however large it is. */
export class SimilarIndex {
  private readonly postings = new Map<string, number[]>();

  /** Numbers must be added in rising order. */
  add(number: number, text: string): void {
    for (const token of tokensOf(text)) {
      const list = this.postings.get(token);
      if (!list) this.postings.set(token, [number]);
      else if (list[list.length - 1] !== number) list.push(number);
    }
  }

  candidates(text: string): number[] {
    return likeliest([...new Set(tokensOf(text))].map((token) => this.postings.get(token) ?? []));
  }
}

/** The likeliest few texts, best first, from the rising numbers of the texts that have each word. */
export function likeliest(lists: (readonly number[] | Int32Array)[]): number[] {
  const scores = new Map<number, number>();
  let budget = POSTINGS_READ;
  for (const list of lists.sort((a, b) => a.length - b.length)) {
    if (list.length > budget && scores.size > 0) break;
    const weight = 1 / Math.log2(list.length + 2);
    for (const number of list.length > budget ? list.slice(-budget) : list)
      scores.set(number, (scores.get(number) ?? 0) + weight);
    budget -= list.length;
  }
  const best: [number, number][] = [];
  let least = 0;
  scores.forEach((score, number) => {
    if (score <= least) return;
    const at = best.findIndex((each) => score > each[1]);
    best.splice(at < 0 ? best.length : at, 0, [number, score]);
    if (best.length > CANDIDATES) best.pop();
    least = best[CANDIDATES - 1]?.[1] ?? 0;
  });
  return best.map(([number]) => number);
}
