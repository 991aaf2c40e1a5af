import { defined } from "../xml/index.js";
import { type Code, type Content, codesOf, isCode, isHalf, proofOf, sameCodes, sideOf, tidy } from "./content.js";

/**
 * Ties the codes of a target to those of its source. A tied code has the source's ID. While a target is on its way out
 * or back, its other codes are numbered in the ranges below, until `acceptCodes` numbers them past the source's.
 */

/** A stored target's own codes go out numbered from here. */
export const OWN_CODES = 100_000;
/** Codes that a tool or a reviewer has added. */
export const UNKNOWN_CODES = 200_000;
/** Escapes that a translator has typed as text. */
export const TYPED_CODES = 400_000;

/** Each side of a pair has its own entry. */
export function bySide(content: Content): Map<number, Code> {
  const codes = new Map<number, Code>();
  for (const piece of content) if (isCode(piece)) codes.set(sideOf(piece), piece);
  return codes;
}

/**
 * Gives a target's codes the source's IDs, by their markup. It is for targets that are XML, where codes have no
 * IDs. A code that the source lacks is numbered past the source's, and keeps its own markup.
 */
export function bindByMarkup(target: Content, source: Content): Content {
  const sources = codesOf(source).filter((code) => code.role !== "close");
  const free = new Set(sources);
  const ids = new Map<number, number>();
  const signatures: ((code: Code) => string)[] = [(code) => code.role + code.markup, (code) => code.role + code.name];
  // Codes from another tool's memory may have nothing but their role.
  if (codesOf(target).every((code) => !code.markup)) signatures.push((code) => code.role);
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

/** Whether the halves of spanning elements stand outside all pairs, in the source's order. Formatting may be gone. */
export function halvesFit(target: Content, source: Content): boolean {
  const halves = halvesFor(target, source);
  let [depth, next] = [0, 0];
  for (const code of codesOf(target)) {
    if (isHalf(code) && (depth > 0 || code.id !== halves[next++]?.id)) return false;
    depth += code.role === "open" ? 1 : code.role === "close" ? -1 : 0;
  }
  return next === halves.length;
}

const halvesFor = (target: Content, source: Content): Code[] =>
  codesOf(source).filter(
    (code) => isHalf(code) && (!code.formatting || codesOf(target).some(({ id }) => id === code.id)),
  );

/** Where the halves do not fit, they go to the ends of the sentence. */
export function withHalvesInPlace(target: Content, source: Content): Content {
  if (halvesFit(target, source)) return target;
  const halves = (role: string): Code[] => halvesFor(target, source).filter((code) => code.role === role);
  return [...halves("end"), ...target.filter((piece) => !isCode(piece) || !isHalf(piece)), ...halves("start")];
}

/**
 * Moves a target from the source that it translated to a unit of the same shape, whose markup it takes on.
 * Markup that a reviewer localised stays while the source's does not change. The result always renders well-formed.
 */
export function transfer(target: Content, from: Content, to: Content): Content {
  if (!to.some(isCode) && !target.some(isCode)) return target;
  if (sameCodes(target, to)) {
    const codes = codesOf(to).reverse();
    return target.map((piece) => (isCode(piece) ? defined(codes.pop()) : piece));
  }
  const [before, now] = [bySide(from), bySide(to)];
  const localised = new Set<number>();
  const moved = target.flatMap((piece): Content => {
    if (!isCode(piece)) return [piece];
    const [old, current] = [before.get(sideOf(piece)), now.get(sideOf(piece))];
    if (!current) return isHalf(piece) || !piece.markup ? [] : [{ ...piece, origin: undefined }];
    const isOwn = piece.markup !== "" && piece.markup !== current.markup && old?.markup === current.markup;
    if (piece.role !== "close" && isOwn && !current.anchor && !isHalf(current)) localised.add(piece.id);
    return [localised.has(piece.id) ? { ...piece, origin: undefined } : current];
  });
  const present = bySide(moved);
  const isLost = (code: Code): boolean =>
    code.anchor === true && !code.formatting && !isHalf(code) && !present.has(sideOf(code));
  return withHalvesInPlace([...moved, ...codesOf(to).filter(isLost)], to);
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
  if (unspaced(before) !== unspaced(now)) return undefined;
  const codes = codesOf(now);
  const successors = new Map(codesOf(before).map((code, index) => [sideOf(code), codes[index]]));
  const moved = (piece: Code): Code => {
    const [old, current] = [
      codesOf(before).find((code) => sideOf(code) === sideOf(piece)),
      successors.get(sideOf(piece)),
    ];
    if (!current) return { ...piece, id: piece.id + codesOf(to).length };
    return piece.markup && piece.markup !== old?.markup && old?.markup === current.markup
      ? { ...piece, id: current.id }
      : current;
  };
  return withAsidesOf(
    to,
    withoutAsides(target).map((piece) => (isCode(piece) ? moved(piece) : piece)),
  );
}
