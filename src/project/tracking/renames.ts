import { posix } from "node:path";
import { SimilarIndex, tokensOf, wordOverlap } from "../../memory/index.js";
import { defined } from "../../xml/index.js";

/** A document at one path, before or after a change. */
export interface Sighting {
  readonly path: string;
  /** From its memory, or from the markup that the new file carries. */
  readonly documentId: string | undefined;
  /** The file's text, with or without xml:tm markup. */
  readonly text: string;
}

const LEAST_LIKENESS = 0.45;

const proseOf = (text: string): string => text.replace(/<!--[\s\S]*?-->|<!ENTITY\s+\S+|<[^<>]*>/g, " ");

// Any two texts in one language share many words, but few pairs of words.
function likeness(a: readonly string[], b: readonly string[]): number {
  const pairs = (words: readonly string[]): string[] => words.slice(1).map((word, index) => `${words[index]} ${word}`);
  return (wordOverlap(a, b) + wordOverlap(pairs(a), pairs(b))) / 2;
}

/** For each new path that holds a document from another, the path that it came from. */
export function findRenames(before: readonly Sighting[], after: readonly Sighting[]): Map<string, string> {
  const tokens = new Map<Sighting, string[]>();
  const wordsOf = (each: Sighting): string[] =>
    tokens.get(each) ?? defined(tokens.set(each, tokensOf(proseOf(each.text))).get(each));
  const departed = new Map(before.map((each) => [each.path, each]));
  const arrived = after.filter((each) => {
    const old = departed.get(each.path);
    if (!old) return true;
    const stays = each.documentId
      ? each.documentId === old.documentId
      : likeness(wordsOf(old), wordsOf(each)) >= LEAST_LIKENESS;
    return !(stays && departed.delete(each.path));
  });

  const origins = new Map<string, string>();
  const open = (): Sighting[] => (departed.size === 0 ? [] : arrived.filter((each) => !origins.has(each.path)));
  const claim = (to: Sighting, from: Sighting | undefined): void => {
    if (from && !origins.has(to.path) && departed.delete(from.path)) origins.set(to.path, from.path);
  };
  const signatures: ((each: Sighting) => string | undefined)[] = [
    (each) => each.documentId && `${each.documentId}/${posix.basename(each.path)}`,
    (each) => each.documentId,
    (each) => `${wordsOf(each).join(" ")}/${posix.basename(each.path)}`,
    (each) => wordsOf(each).join(" ") || undefined,
  ];
  for (const signatureOf of signatures) {
    const waiting = open();
    const byKey = new Map(waiting.length > 0 ? [...departed.values()].map((each) => [signatureOf(each), each]) : []);
    byKey.delete(undefined);
    for (const each of waiting) claim(each, byKey.get(signatureOf(each)));
  }

  const waiting = open();
  const olds = waiting.length > 0 ? [...departed.values()] : [];
  const index = new SimilarIndex();
  for (const [number, each] of olds.entries()) index.add(number, proseOf(each.text));
  const scored = waiting.flatMap((to) =>
    index.candidates(proseOf(to.text)).map((number) => {
      const from = defined(olds[number]);
      const sameName = posix.basename(from.path) === posix.basename(to.path);
      return { to, from, score: likeness(wordsOf(from), wordsOf(to)) + (sameName ? 0.15 : 0) };
    }),
  );
  for (const { to, from, score } of scored.sort((a, b) => b.score - a.score))
    if (score >= LEAST_LIKENESS) claim(to, from);

  // A file that was rewritten is still the same document, unless another took its place or its markup says otherwise.
  const present = new Map(after.map((each) => [each.path, each]));
  const documentIds = new Map(before.map((each) => [each.path, each.documentId]));
  for (let size = -1; size !== origins.size; ) {
    size = origins.size;
    for (const [to, from] of origins) {
      if (present.has(from) && !origins.has(from) && present.get(to)?.documentId !== documentIds.get(from))
        origins.delete(to);
    }
  }
  return origins;
}
