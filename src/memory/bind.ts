import { type Code, type Content, codesOf, isCode, isHalf, isOptional, proofOf, sideOf, tidy } from "./content.js";

/** Ties the codes of a target to those of its source. */

/**
 * Gives a target's codes the source's IDs, by their markup. It is for targets that are XML, where codes have no
 * IDs. A code that the source lacks is numbered past the source's, and keeps its own markup.
 */
export function bindByMarkup(target: Content, source: Content): Content {
  const sources = codesOf(source).filter((code) => code.role !== "close");
  const free = new Set(sources);
  const ids = new Map<number, number>();
  const signatures: ((code: Code) => string)[] = [(code) => code.role + code.markup, (code) => code.role + code.name];
  for (const signature of signatures) {
    const queues = new Map<string, Code[]>();
    for (const code of [...free].reverse()) {
      const queue = queues.get(signature(code)) ?? [];
      queues.set(signature(code), queue);
      queue.push(code);
    }
    for (const code of codesOf(target)) {
      const match = code.role === "close" || ids.has(code.id) ? undefined : queues.get(signature(code))?.pop();
      if (!match) continue;
      ids.set(code.id, match.id);
      free.delete(match);
    }
  }
  return renumber(target, (id) => ids.get(id) ?? sources.length + id);
}

export const renumber = (content: Content, to: (id: number) => number): Content =>
  content.map((piece) => (isCode(piece) ? { ...piece, id: to(piece.id) } : piece));

/** Whether a target has each code that the source requires once, and no other. */
export function hasSameCodes(target: Content, source: Content): boolean {
  const found = codesOf(target);
  const wanted = codesOf(source).filter((code) => !isOptional(code) || found.some(({ id }) => id === code.id));
  if (found.length !== wanted.length) return false;
  if (found.every((code, index) => code.id === wanted[index]?.id && code.role === wanted[index].role)) return true;
  const list = (codes: readonly Code[]): string =>
    codes
      .map((code) => code.role + code.id)
      .sort()
      .join();
  return list(found) === list(wanted);
}

/** Whether the halves of spanning elements stand outside all pairs, in the source's order. */
export function halvesFit(target: Content, source: Content): boolean {
  const halves = codesOf(source).filter(isHalf);
  let [depth, next] = [0, 0];
  for (const code of codesOf(target)) {
    if (isHalf(code) && (depth > 0 || code.id !== halves[next++]?.id)) return false;
    depth += code.role === "open" ? 1 : code.role === "close" ? -1 : 0;
  }
  return next === halves.length;
}

/**
 * Moves a target from the source that it translated to a unit of the same shape, whose markup it takes on.
 * Markup that a reviewer localised stays while the source's does not change. The result always renders well-formed.
 */
export function transfer(target: Content, from: Content, to: Content): Content {
  // A target that has just been tied to this very unit has its codes already.
  const isTied =
    from === to &&
    to.length < 50 &&
    target.every((piece) => !isCode(piece) || to.includes(piece)) &&
    hasSameCodes(target, to) &&
    halvesFit(target, to);
  if (isTied || (!to.some(isCode) && !target.some(isCode))) return target;
  const bySide = (content: Content): Map<number, Code> => new Map(codesOf(content).map((code) => [sideOf(code), code]));
  const [before, now] = [bySide(from), bySide(to)];
  const localised = new Set<number>();
  let moved = target.flatMap((piece): Content => {
    if (!isCode(piece)) return [piece];
    const [old, current] = [before.get(sideOf(piece)), now.get(sideOf(piece))];
    if (!current) return isHalf(piece) || !piece.markup ? [] : [{ ...piece, origin: undefined }];
    const isOwn = piece.markup !== "" && piece.markup !== current.markup && old?.markup === current.markup;
    if (piece.role !== "close" && isOwn && !current.anchor && !isHalf(current)) localised.add(piece.id);
    return [localised.has(piece.id) ? { ...piece, origin: undefined } : current];
  });
  const present = bySide(moved);
  moved = [...moved, ...codesOf(to).filter((code) => code.anchor && !isHalf(code) && !present.has(sideOf(code)))];
  if (halvesFit(moved, to)) return moved;
  const halves = (role: string): Code[] => codesOf(to).filter((code) => code.role === role);
  return [...halves("end"), ...moved.filter((piece) => !isCode(piece) || !isHalf(piece)), ...halves("start")];
}

/** A code that no reader of the sentence sees, so that its place in a translation does not matter. */
export const isAside = (piece: string | Code): boolean =>
  isCode(piece) && piece.role === "whole" && (piece.aside === true || /^<[!?]/.test(piece.markup));

/** Adds at the end the asides of `source` that a target lacks. */
export function withAsidesOf(source: Content, target: Content): Content {
  const present = new Set(codesOf(target).map((code) => code.id));
  return [...target, ...codesOf(source).filter((code) => isAside(code) && !present.has(code.id))];
}

function trimBeside(text: string, before: string | Code | undefined, after: string | Code | undefined): string {
  const isSubflow = (piece: string | Code | undefined): boolean => typeof piece === "object" && piece.kept === "nested";
  const trimmed = isSubflow(before) ? text.trimStart() : text;
  return isSubflow(after) ? trimmed.trimEnd() : trimmed;
}

/** The target for `to`, if that differs from `from` only in its asides, or in the spaces around a subflow. */
export function acrossAsides(
  target: Content,
  from: Content,
  to: Content,
  preserve: boolean,
  asides: readonly string[] = [],
): Content | undefined {
  // Stored codes were read without rules, so they are known by name.
  const isSeen = (piece: string | Code): boolean =>
    !isAside(piece) && !(isCode(piece) && piece.role === "whole" && asides.includes(piece.name.replace(/^.*:/, "")));
  const withoutAsides = (content: Content): Content => tidy(content.filter(isSeen), preserve);
  const [before, now] = [withoutAsides(from), withoutAsides(to)];
  const unspaced = (content: Content): string =>
    proofOf(
      preserve
        ? content
        : content.map((piece, i) => (isCode(piece) ? piece : trimBeside(piece, content[i - 1], content[i + 1]))),
    );
  if (unspaced(before) !== unspaced(now) || !hasSameCodes(target, from)) return undefined;
  const codes = codesOf(now);
  const bySide = new Map(codesOf(before).map((code, index) => [sideOf(code), codes[index]]));
  return withAsidesOf(
    to,
    withoutAsides(target).map((piece) => (isCode(piece) ? (bySide.get(sideOf(piece)) ?? piece) : piece)),
  );
}
