import { type Code, type Content, codesOf, isCode, ownText } from "../memory/index.js";
import { isBlank } from "../xml/index.js";
import type { Reply } from "./engine.js";

/** Mends the faults in a reply's codes that have only one sensible mending. */

/** Words that may stand between two parts of one phrase, as "de la" does. */
const MOST_WORDS_BETWEEN = 3;

const positionsOf = (content: Content, id: number): number[] =>
  content.flatMap((piece, index) => (isCode(piece) && piece.id === id ? index : []));

/** For each pair, the pair around it, or 0. */
function parentsOf(content: Content): [id: number, parent: number][] {
  const open: number[] = [];
  return codesOf(content).flatMap(({ role, id }): [number, number][] => {
    if (role === "close") open.pop();
    if (role !== "open") return [];
    open.push(id);
    return [[id, open.at(-2) ?? 0]];
  });
}

/** The pairs that have words of their own, and not only other codes. */
function pairsWithWords(content: Content): Set<number | undefined> {
  const [open, found] = [[] as number[], new Set<number | undefined>()];
  for (const piece of content) {
    if (!isCode(piece)) found.add(isBlank(piece) ? undefined : open.at(-1));
    else if (piece.role === "open") open.push(piece.id);
    else if (piece.role === "close") open.pop();
  }
  return found;
}

/** An engine that reorders a phrase may tag each part of it. Parts that are close together become one again. */
function joinParts(target: Content, id: number): Content {
  const inner = positionsOf(target, id).slice(1, -1);
  for (let at = 0; at < inner.length; at += 2) {
    const between = target.slice((inner[at] ?? 0) + 1, inner[at + 1]);
    const words = ownText(between).match(/\S+/g) ?? [];
    if (words.length > MOST_WORDS_BETWEEN || between.some((piece) => isCode(piece) && piece.role !== "whole"))
      return target;
  }
  return target.filter((_, index) => !inner.includes(index));
}

/** A lost code that stood at an end of the sentence, and is not one of its words, has only one place to go. */
function restoreEdges(target: Content, source: Content): Content {
  const present = new Set(codesOf(target).map(({ id }) => id));
  const edge = (pieces: Content): Code[] => {
    const end = pieces.findIndex((piece) => (isCode(piece) ? present.has(piece.id) || piece.text : !isBlank(piece)));
    return codesOf(pieces.slice(0, Math.max(0, end)));
  };
  const [first, last] = [edge(source), edge(source.toReversed()).reverse()];
  const isComplete = (code: Code): boolean =>
    [...first, ...last].filter(({ id }) => id === code.id).length === positionsOf(source, code.id).length;
  return [...first.filter(isComplete), ...target, ...last.filter(isComplete)];
}

/** Gives a problem where the codes would pass for whole but mark the wrong thing. Whether they are whole is not judged here. */
export function repairCodes(reply: Content, source: Content): Reply {
  const parents = new Map(parentsOf(source));
  let target = restoreEdges(reply, source);
  for (const id of parents.keys()) target = joinParts(target, id);
  const isEmpty = (content: Content, id: number): boolean => {
    const [start, end] = positionsOf(content, id);
    return start !== undefined && isBlank(ownText(content.slice(start + 1, end), "x"));
  };
  const [worded, wasWorded] = [pairsWithWords(target), pairsWithWords(source)];
  for (const [id, parent] of parentsOf(target)) {
    if (worded.has(id) && !wasWorded.has(id)) return { problem: "the reply has words in a code that holds only codes" };
    if (parent !== parents.get(id)) return { problem: "the reply moved a code into or out of another" };
    if (isEmpty(target, id) && !isEmpty(source, id))
      return { problem: "the reply has a code with its words outside it" };
  }
  return { target };
}
