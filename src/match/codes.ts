import {
  bindByMarkup,
  bySide,
  type Code,
  type Content,
  codesOf,
  ESCAPE,
  halvesFit,
  isClosing,
  isCode,
  isOptional,
  ownText,
  proofOf,
  sameCodes,
  sideOf,
  type Translation,
  tidy,
  transfer,
  UNKNOWN_CODES,
  type Unit,
  withHalvesInPlace,
} from "../memory/index.js";
import type { Formatting } from "../rules/index.js";
import { isBlank, resolveReferences } from "../xml/index.js";
import { localName, misplaced, withoutStrays } from "./nesting.js";
import type { Finding } from "./qa.js";

/** What a translation may do with its source's codes: drop, repeat or add formatting, and keep all others once. */

/** What decides where formatting can be added. */
export interface Host {
  readonly formatting: Formatting | undefined;
  /** The unit, where it is known. */
  readonly unit: { readonly element: Pick<Unit["element"], "name" | "local">; readonly attribute: unknown } | undefined;
}

const problem = (message: string): Finding => ({ check: "codes", message });

export const describeCode = (code: Code): string =>
  code.name === ESCAPE && code.markup
    ? resolveReferences(code.markup)
    : code.name === "entity" && code.text
      ? code.text
      : `<${isClosing(code) ? "/" : ""}${code.name || code.id}>`;

function emptyPairs(content: Content): Set<number> {
  const found = new Set<number>();
  const open: number[] = [];
  for (const piece of content) {
    if (isCode(piece) && piece.role === "open") open.push(piece.id);
    else if (isCode(piece) && piece.role === "close" && open.at(-1) === piece.id) found.add(open.pop() ?? 0);
    else if (isCode(piece) || !isBlank(piece)) open.length = 0;
  }
  return found;
}

/** Why a target's codes would not give a whole document, if they would not. What `shown` did is allowed too. */
export function checkCodes(target: Content, source: Content, shown: Content = source): Finding | undefined {
  if (!target.some(isCode) && !source.some(isCode)) return undefined;
  const [present, before] = [new Set<number>(), bySide(shown)];
  const open: Code[] = [];
  let crossed: Code | undefined;
  for (const code of codesOf(target)) {
    if (present.has(sideOf(code))) return problem(`the code ${describeCode(code)} is repeated`);
    present.add(sideOf(code));
    if (code.role === "open") open.push(code);
    if (code.role === "close" && open.pop()?.id !== code.id) crossed ??= code;
  }
  const isRequired = (code: Code): boolean => !isOptional(code) && before.has(sideOf(code));
  const lost = codesOf(source).filter(
    (code) => !present.has(sideOf(code)) && (code.role === "close" ? present.has(code.id) : isRequired(code)),
  );
  if (lost.length > 0) return problem(`the translation lost ${lost.map(describeCode).join(", ")}`);
  crossed ??= open[0];
  if (crossed) return problem(`${describeCode(crossed)} is out of order or crosses another code`);
  const [emptied, wasEmpty] = [emptyPairs(target), new Set([...emptyPairs(source), ...emptyPairs(shown)])];
  const hollow = codesOf(target).find((code) => emptied.has(code.id) && !wasEmpty.has(code.id));
  if (hollow) return problem(`the translation leaves ${describeCode(hollow)} with no text`);
  return halvesFit(target, source)
    ? undefined
    : problem("a code that continues in another sentence was moved across other codes");
}

export function checkNesting(
  target: Content,
  source: Content,
  shown: Content | undefined,
  formatting: Formatting | undefined,
): Finding | undefined {
  const [inner, outer] = misplaced(target, [source, shown ?? []], formatting) ?? [];
  return (
    inner && outer && problem(`${describeCode(inner)} was moved inside ${describeCode(outer)}, which may not hold it`)
  );
}

/** Formatting with nothing in it would be an empty element. */
export function withoutEmptyFormatting(target: Content, source: Content, preserve: boolean): Content {
  const emptied = emptyPairs(target);
  if (emptied.size === 0) return target;
  const known = bySide(source);
  const isGone = (code: Code): boolean =>
    emptied.has(code.id) && (known.get(code.id)?.formatting ?? !known.has(code.id));
  return tidy(
    target.filter((piece) => !isCode(piece) || !isGone(piece)),
    preserve,
  );
}

/** The pair that a translator means by an element's name or a style's. The source's own markup comes first. */
function formattingNamed(
  name: string,
  source: Content,
  { formatting, unit }: Host,
): [open: Code, close: Code] | undefined {
  const same = codesOf(source).find((code) => code.formatting && code.role === "open" && code.name === name);
  const local = name.slice(name.indexOf(":") + 1);
  const tag = formatting?.styles[name] ?? (formatting?.elements.includes(local) ? local : undefined);
  if (!same && tag === undefined) return undefined;
  const prefix = unit ? unit.element.name.slice(0, -unit.element.local.length) : "";
  const element = same?.name ?? prefix + tag?.split(" ")[0];
  const code = { id: 0, name: element, text: "", formatting: true };
  return [
    { ...code, role: "open", markup: same?.markup ?? `<${prefix}${tag}>` },
    { ...code, role: "close", markup: `</${element}>` },
  ];
}

/** The name under which a code that the source lacks goes out, so that it can be made again on its return. */
export function nameForReturn(code: Code, source: Content, host: Host): string | undefined {
  return [code.name, ...Object.keys(host.formatting?.styles ?? {})].find(
    (name) => formattingNamed(name, source, host)?.[0].markup === code.markup,
  );
}

function mayHoldFormatting(parent: Code | undefined, source: Content, { formatting, unit }: Host): boolean {
  const name = parent ? localName(parent) : unit?.element.local;
  if (!formatting || unit?.attribute) return false;
  if (name !== undefined && (formatting.parents.includes(name) || formatting.elements.includes(name))) return true;
  return !parent && codesOf(source)[0]?.formatting === true;
}

const isLineBreak = ({ name, id }: Code, source: ReadonlyMap<number, Code>): boolean =>
  name === ESCAPE && (source.get(id)?.formatting ?? true);

/**
 * Makes a returned target fit to be stored, or says why it cannot be. Its codes are the source's, or else have only
 * a name, and in `text` the tool's ID. `shown` is the target that went out: what that did with codes may stay so.
 */
export function acceptCodes(
  target: Content,
  source: Content,
  shown: Content | undefined,
  host: Host & { readonly preserve: boolean },
): { target: Content; findings: Finding[] } | Finding {
  if (!target.some(isCode)) return checkCodes(target, source, shown) ?? { target, findings: [] };
  if (!shown && sameCodes(target, source) && emptyPairs(target).size === 0)
    return { target: tidy(transfer(target, source, source), host.preserve), findings: [] };
  const [known, sent] = [bySide(source), bySide(shown ?? [])];
  const ids = [...known.keys(), ...sent.keys(), ...codesOf(target).map(({ id }) => (id < UNKNOWN_CODES ? id : 0))];
  let nextId = Math.max(0, ...ids);
  const [pieces, findings, seen] = [[] as (string | Code)[], [] as Finding[], new Set<number>()];
  const open: { id: number; code: Code | undefined; close?: Code }[] = [];
  for (const piece of target) {
    if (!isCode(piece)) {
      pieces.push(piece);
      continue;
    }
    const at = piece.role === "close" ? open.findLastIndex(({ id }) => id === piece.id) : -1;
    const [opener] = at < 0 ? [] : open.splice(at, 1);
    if (opener && (!opener.code || opener.close)) {
      if (opener.close) pieces.push(opener.close);
      continue;
    }
    const earlier = sent.get(sideOf(piece));
    const own = earlier?.role === piece.role ? earlier : known.get(sideOf(piece));
    const isRepeated = seen.has(sideOf(piece)) && piece.role === "open" && (known.get(piece.id)?.formatting ?? false);
    const isAddedEscape = own
      ? seen.has(piece.id) && isLineBreak(own, known)
      : piece.name === ESCAPE && piece.markup !== "";
    seen.add(sideOf(piece));
    if (isAddedEscape) {
      pieces.push({ ...(own ?? piece), id: ++nextId, origin: undefined });
      continue;
    }
    if (own && !isRepeated) {
      pieces.push(own);
      if (piece.role === "open") open.push({ id: piece.id, code: own });
      continue;
    }
    const made = piece.role === "open" ? formattingNamed(piece.name, isRepeated ? [piece] : source, host) : undefined;
    if (!made && !(piece.role === "open" && piece.name === "" && host.formatting))
      return problem(`the translation has a code that the source lacks (id ${piece.text})`);
    const parent = open.findLast(({ code }) => code)?.code;
    if (!made || !(isRepeated || mayHoldFormatting(parent, source, host))) {
      findings.push(
        problem(
          made
            ? `${describeCode(made[0])} is not allowed here, and was left out`
            : `an added code (id ${piece.text}) does not say what formatting it is, and was left out`,
        ),
      );
      open.push({ id: piece.id, code: undefined });
      continue;
    }
    const id = isRepeated || piece.id >= UNKNOWN_CODES ? ++nextId : piece.id;
    pieces.push({ ...made[0], id });
    open.push({ id: piece.id, code: made[0], close: { ...made[1], id } });
  }
  const accepted = withoutEmptyFormatting(tidy(withoutStrays(pieces, source), host.preserve), source, host.preserve);
  return (
    checkCodes(accepted, source, shown) ??
    checkNesting(accepted, source, shown, host.formatting) ?? { target: accepted, findings }
  );
}

/** A translation of the same text elsewhere, with this source's markup, if its codes allow that. */
export function reuse(
  { source: from, target }: Pick<Translation, "source" | "target">,
  to: Content,
  host: Host,
): Content | undefined {
  if (!target.some(isCode) && !to.some(isCode)) return target;
  const [known, before] = [bySide(to), bySide(from)];
  const fits = codesOf(target).every((code) => {
    if (!known.has(sideOf(code)))
      return (
        code.role === "close" ||
        (code.name === ESCAPE && !!host.formatting) ||
        (nameForReturn(code, to, host) !== undefined && mayHoldFormatting(undefined, to, host))
      );
    // Where a reviewer translated protected text, the translation holds for that text only.
    return code.text === before.get(sideOf(code))?.text || proofOf(from) === proofOf(to);
  });
  const moved = fits && !checkCodes(target, to) ? transfer(target, from, to) : undefined;
  // The same shape may have other elements here.
  return moved &&
    (codesOf(from).every((code) => known.get(sideOf(code))?.name === code.name) ||
      !checkNesting(moved, to, undefined, host.formatting))
    ? moved
    : undefined;
}

/** A translation of similar text with this source's codes and no others, so that it can be taken as it is. */
export function withCodesOf(source: Content, target: Content, preserve: boolean): Content {
  if (!target.some(isCode) && !source.some(isCode)) return target;
  const known = bySide(source);
  const bound = bindByMarkup(target, source).flatMap((piece) =>
    isCode(piece) ? (known.get(sideOf(piece)) ?? []) : piece,
  );
  const hollow = emptyPairs(bound);
  let pieces: Content = tidy(
    bound.filter((piece) => !isCode(piece) || !hollow.has(piece.id)),
    preserve,
  );
  for (const [start, code] of source.entries()) {
    if (!isCode(code) || isOptional(code) || pieces.includes(code) || (code.role !== "open" && code.role !== "whole"))
      continue;
    const close = known.get(-code.id);
    const words = close ? ownText(source.slice(start, source.indexOf(close))).trim() : "";
    const inside = close ? [code, words || "…", close] : [code];
    // A name often stands in the translation as it is.
    const at = words ? pieces.findIndex((piece) => !isCode(piece) && piece.includes(words)) : -1;
    const text = pieces[at];
    pieces =
      typeof text === "string"
        ? pieces.toSpliced(
            at,
            1,
            text.slice(0, text.indexOf(words)),
            ...inside,
            text.slice(text.indexOf(words) + words.length),
          )
        : [...pieces, code.text || close ? " " : "", ...inside];
  }
  return tidy(withHalvesInPlace(withoutStrays(pieces, source), source), preserve);
}
