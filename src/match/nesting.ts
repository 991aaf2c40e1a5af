import { type Code, type Content, codesOf, ESCAPE, isCode, sameCodes } from "../memory/index.js";
import type { Formatting } from "../rules/index.js";

/** Which codes may stand inside which. Without the DTD we know the source's own nesting, and the vocabulary's parents. */

export const localName = ({ name }: Code): string => name.slice(name.indexOf(":") + 1);

/** Each element with the pairs around it, outermost first. */
function nestingOf(content: Content): [code: Code, around: readonly Code[]][] {
  const open: Code[] = [];
  return codesOf(content).flatMap((code): [Code, Code[]][] => {
    if (code.role === "close") open.pop();
    if (code.role === "close" || code.role === "end" || code.name === ESCAPE || /^(&|<[!?])/.test(code.markup))
      return [];
    const around = [...open];
    if (code.role === "open") open.push(code);
    return [[code, around]];
  });
}

/** A code that was moved into a pair which may not hold it. `models` show what is known to be allowed. */
export function misplaced(
  target: Content,
  models: readonly Content[],
  formatting: Formatting | undefined,
): [inner: Code, outer: Code] | undefined {
  if (!formatting || !codesOf(target).some(({ role }) => role === "open")) return undefined;
  if (models.some((model) => sameCodes(target, model))) return undefined;
  const known = new Set(
    models.flatMap(nestingOf).flatMap(([code, around]) => around.map((outer) => `${outer.name} ${code.name}`)),
  );
  const isFormatting = (code: Code): boolean => formatting.elements.includes(localName(code));
  for (const [code, around] of nestingOf(target)) {
    const mayHold = (outer: Code): boolean =>
      known.has(`${outer.name} ${code.name}`) ||
      isFormatting(outer) ||
      (formatting.parents.includes(localName(outer)) && outer.name !== code.name);
    const outer = around.findLast((each) => !mayHold(each));
    if (outer) return [code, outer];
  }
  return undefined;
}

/** Formatting that stands alone, such as a ruby text, goes when it has left the formatting that it belongs to. */
export function withoutStrays(target: Content, source: Content): Content {
  if (!codesOf(source).some((code) => code.role === "whole" && code.formatting)) return target;
  const now = new Map(nestingOf(target).map(([code, around]) => [code.id, around.at(-1)?.id]));
  const strays = nestingOf(source)
    .filter(
      ([code, around]) =>
        code.role === "whole" && code.formatting && around.at(-1)?.formatting && now.get(code.id) !== around.at(-1)?.id,
    )
    .map(([code]) => code.id);
  return target.filter((piece) => !isCode(piece) || !strays.includes(piece.id));
}
