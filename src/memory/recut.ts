import type { Segmenter } from "../rules/index.js";
import { childElements, defined, isBlank } from "../xml/index.js";
import { withAsidesOf } from "./bind.js";
import { type Code, type Content, codesOf, isClosing, isCode, joinContents, proofOf, tidy } from "./content.js";
import type { EarlierCut, Token } from "./earlier-cut.js";
import type { Layout } from "./layout.js";
import type { Memory } from "./model.js";
import { matchExactly } from "./reconcile.js";
import { segment } from "./segment.js";
import type { Translation } from "./translation.js";
import type { Flow, Unit } from "./unit.js";

/** Cuts the translations of a text where today's rules cut that same text. Elements and offsets prove each step. */

export interface Recut {
  /** Several where the translation could not be split. */
  readonly units: readonly Unit[];
  readonly target: Content;
  /** The translations that it is made from. */
  readonly from: readonly Translation[];
  /** It is one of them, whole, and holds nothing else. */
  readonly isWhole: boolean;
}

/** An element that becomes protected leaves its unit's ID as it was, so equal IDs are not enough. */
export const cutsAlike = (layout: Layout, memory: Memory): boolean =>
  matchExactly(layout, memory) !== undefined &&
  layout.units.every(({ content, index }) => proofOf(content) === proofOf(defined(memory.units[index]).content));

export function recut({ flows, units, rules }: Layout, earlier: EarlierCut): Recut[] {
  const [source, target] = [new Stream(earlier.source), new Stream(earlier.target)];
  const found = flows.flatMap((flow) => {
    const [before, after] = [source.of(flow), target.of(flow)];
    return before && after ? recutFlow(flow, before, after, rules.segmenter) : [];
  });
  for (const unit of units) {
    const own = unit.attribute && earlier.attributes.get(`${unit.element.start} ${unit.attribute.name}`);
    if (own) found.push({ units: [unit], target: own.target, from: [own], isWhole: true });
  }
  return found;
}

const isComment = (code: Code): boolean => /^<[!?]/.test(code.markup);

/** What a code is known by in both cuts: an element by its place, anything else by its markup. */
function nameOf(code: Code): string {
  if (!code.origin || isComment(code)) return code.role + code.markup;
  return isClosing(code) ? `/${code.origin.end}` : `${code.origin.start}`;
}

/** A flow's tokens, and the translations that go on outside it. */
interface Stretch {
  readonly tokens: readonly Token[];
  readonly overrun: readonly (Translation | undefined)[];
}

class Stream {
  private readonly tags = new Map<string, number>();

  constructor(private readonly tokens: readonly Token[]) {
    tokens.forEach(({ piece }, at) => {
      if (isCode(piece) && piece.origin) this.tags.set(nameOf(piece), at);
    });
  }

  /** Between the blocks around the flow, with one token for each element that is now a single code. */
  of({ units, start, end }: Flow): Stretch | undefined {
    const { element } = defined(units[0]);
    const children = childElements(element);
    const [before, after] = [
      children.findLast((each) => each.end <= start),
      children.find((each) => each.start >= end),
    ];
    const from = this.tags.get(before ? `/${before.end}` : `${element.start}`);
    const to = this.tags.get(after ? `${after.start}` : `/${element.end}`);
    if (from === undefined || to === undefined || to < from) return undefined;
    const codes = units.flatMap((unit) => codesOf(unit.content));
    const wholes = new Map(codes.flatMap((code) => (code.role === "whole" ? [[nameOf(code), code.origin?.end]] : [])));
    const tokens: Token[] = [];
    for (let at = from + 1; at < to; at++) {
      const token = defined(this.tokens[at]);
      tokens.push(token);
      const last = isCode(token.piece) && token.piece.origin && wholes.get(nameOf(token.piece));
      if (last) at = Math.max(at, this.tags.get(`/${last}`) ?? at);
    }
    // A subflow's own tags belong to the sentence that it hangs on.
    return { tokens, overrun: [this.tokens[from]?.of, this.tokens[to]?.of] };
  }
}

/** White space, comments and change marks may be inside a unit in one cut and outside it in the other. */
const lengthOf = (piece: string | Code): number =>
  isCode(piece) ? Number(!isComment(piece)) : piece.replace(/[ \t\r\n]+/g, "").length;

function recutFlow({ units }: Flow, source: Stretch, target: Stretch, segmenter: Segmenter): Recut[] {
  const spans = new Map<object, { from: number; to: number }>();
  let length = 0;
  for (const token of source.tokens) {
    const from = spans.get(token.of ?? token)?.from ?? length;
    length += lengthOf(token.piece);
    spans.set(token.of ?? token, { from, to: length });
  }
  // A group ends where a unit of each cut does.
  const groups: { units: Unit[]; to: number; tokens: Token[]; from: Set<Translation> }[] = [];
  let [waiting, at] = [[] as Unit[], 0];
  for (const unit of units) {
    waiting.push(unit);
    for (const piece of unit.content) at += lengthOf(piece);
    if ([...spans.values()].some(({ from, to }) => from < at && at < to)) continue;
    groups.push({ units: waiting, to: at, tokens: [], from: new Set() });
    waiting = [];
  }
  if (at !== length) return [];
  const groupOf = (token: Token): (typeof groups)[number] | undefined => {
    const span = spans.get(token.of ?? token);
    return span && groups.find(({ to }) => span.to <= to && (span.from < to || to === length));
  };
  for (const token of source.tokens) if (token.of) groupOf(token)?.from.add(token.of);
  for (const token of target.tokens) groupOf(token)?.tokens.push(token);

  return groups.flatMap(({ units: own, tokens, from: made }): Recut[] => {
    const [head, from] = [defined(own[0]), [...made]];
    const whole = joinContents(own.map((unit) => unit.content));
    const content =
      from.length > 0 &&
      bind(
        tokens.map(({ piece }) => piece),
        whole,
        head.preserve,
      );
    if (!content) return [];
    const parts = own.length > 1 && from[0]?.parts?.length !== own.length ? split(content, own, segmenter) : undefined;
    if (parts)
      return parts.map((part, index) => ({ units: [defined(own[index])], target: part, from, isWhole: false }));
    const isWhole =
      from.length === 1 &&
      (from[0]?.parts?.length ?? 1) === own.length &&
      !source.overrun.includes(from[0]) &&
      tokens.every(({ piece, of }) => of || isCode(piece) || isBlank(piece));
    return [{ units: own, target: withAsidesOf(whole, content), from, isWhole }];
  });
}

/** Gives the pieces the codes of `source`. Undefined if they hold an element that it lacks. */
function bind(pieces: Content, source: Content, preserve: boolean): Content | undefined {
  const free = new Map<string, Code[]>();
  for (const code of codesOf(source)) free.set(nameOf(code), [...(free.get(nameOf(code)) ?? []), code]);
  const added = new Map<number, number>();
  const bound: (string | Code)[] = [];
  for (const piece of pieces) {
    if (!isCode(piece)) {
      bound.push(piece);
      continue;
    }
    const queue = free.get(nameOf(piece));
    // Formatting may be repeated, but each reference or comment is a code of its own.
    const own = piece.origin && !isComment(piece) ? queue?.[0] : queue?.shift();
    if (own)
      bound.push(
        piece.markup && piece.markup !== own.markup ? { ...own, markup: piece.markup, text: piece.text } : own,
      );
    else if (isComment(piece)) continue;
    else if (piece.origin) return undefined;
    else {
      if (!added.has(piece.id))
        added.set(piece.id, codesOf(source).filter((code) => code.role !== "close").length + added.size + 1);
      bound.push({ ...piece, id: defined(added.get(piece.id)) });
    }
  }
  return tidy(bound, preserve);
}

/** A sentence for each unit, if the target has as many and each has the codes of its unit. */
function split(target: Content, units: readonly Unit[], segmenter: Segmenter): Content[] | undefined {
  let start = 0;
  const items = target.map((piece) => {
    const from = start;
    start += isCode(piece) ? 1 : piece.length;
    return {
      piece,
      start: from,
      end: start,
      splittable: !isCode(piece),
      silent: isCode(piece) && piece.kept === "nested",
    };
  });
  const sentences = segment(items, segmenter, () => false);
  if (sentences.length !== units.length) return undefined;
  const parts: Content[] = [];
  for (const [index, { content, preserve }] of units.entries()) {
    const part = bind(
      defined(sentences[index]).map(({ piece }) => piece),
      content,
      preserve,
    );
    const whole = part && withAsidesOf(content, part);
    const tags = (each: Content): string => codesOf(each).map(nameOf).sort().join();
    if (!whole || tags(whole) !== tags(content)) return undefined;
    parts.push(whole);
  }
  return parts;
}
