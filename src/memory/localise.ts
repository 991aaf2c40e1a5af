import { isRightToLeft, primaryLanguage, writesWithoutSpaces } from "../rules/index.js";
import { type Attribute, attribute, childElements, type Element, isBlank } from "../xml/index.js";
import { type Code, type Content, ownText } from "./content.js";
import { ESCAPE } from "./inline.js";
import type { Annotated } from "./model.js";

/** What changes in a target besides its sentences. */

/** The language and direction attributes to set, where the vocabulary allows them or the author used them. */
export function languageAttributes({ layout }: Annotated, language: string): Map<Element, Record<string, string>> {
  const { vocabulary, its } = layout.rules;
  const names = [...new Set(["xml:lang", ...(vocabulary.language ?? [])])];
  const changes = new Map<Element, Record<string, string>>();
  const isSource = (value: string | undefined): boolean =>
    value !== undefined && primaryLanguage(value) === primaryLanguage(layout.rules.language);

  const { direction } = vocabulary;
  const wanted = isRightToLeft(language) ? "rtl" : "ltr";
  const usual = isRightToLeft(layout.rules.language) ? "rtl" : "ltr";
  const allows = (element: Element, name: string): boolean =>
    !vocabulary.refuses?.some(
      (each) =>
        each.attribute === name &&
        (each.element ?? element.name) === element.name &&
        new RegExp(each.doctype ?? "").test(layout.tree.doctype?.publicId ?? ""),
    );

  const matters = ({ name }: Attribute): boolean => name === direction || names.includes(name);
  let next = 0;
  for (const element of layout.tree.elements) {
    if (!element.attributes.some(matters) || !its.of(element).translate) continue;
    const stated = names.filter((name) => isSource(attribute(element, name)));
    const turns = direction && wanted !== usual && attribute(element, direction) === usual;
    if (stated.length === 0 && !turns) continue;
    const values = Object.fromEntries(stated.map((name) => [name, language]));
    if (turns && isSource(its.of(element).language ?? layout.rules.language)) values[direction] = wanted;
    if (Object.keys(values).length === 0) continue;
    // Inside a sentence it marks a quotation, and its tag is a code.
    while ((layout.flows[next]?.end ?? Number.POSITIVE_INFINITY) <= element.start) next++;
    if ((layout.flows[next]?.start ?? Number.POSITIVE_INFINITY) > element.start) changes.set(element, values);
  }
  for (const root of childElements(layout.tree)) {
    const present = names.filter((name) => attribute(root, name) !== undefined);
    const allowed = (vocabulary.language ?? []).filter((name) => allows(root, name));
    changes.set(root, Object.fromEntries((present.length > 0 ? present : allowed).map((name) => [name, language])));
    if (!direction) continue;
    // A container that takes no direction leaves it to what it holds.
    for (const each of allows(root, direction) ? [root] : childElements(root)) {
      if (allows(each, direction) && (wanted === "rtl" || attribute(each, direction) !== undefined))
        changes.set(each, { ...changes.get(each), [direction]: wanted });
    }
  }
  return changes;
}

const WIDE = /[\u3000-\u30ff\u3400-\u9fff\uf900-\ufaff\uff00-\uffef]/;

const isSpacingCode = (piece: string | Code | undefined): boolean =>
  typeof piece === "object" && piece.name === ESCAPE && piece.formatting === true;

interface Side {
  readonly source: Content;
  readonly target: Content | undefined;
}

/** The white space between two sentences, which Chinese and Japanese do without. */
export function gapBetween(before: Side, gap: string, after: Side, language: string): string {
  if (!before.target && !after.target) return gap;
  // Beside a line break a space would show, and where the break was dropped one is needed.
  const breaks = (end: Content, start: Content): boolean => [end.at(-1), start[0]].some(isSpacingCode);
  const [broke, isBroken] = [
    breaks(before.source, after.source),
    breaks(before.target ?? before.source, after.target ?? after.source),
  ];
  const isAtLineStart = isSpacingCode((before.target ?? before.source).at(-1));
  if (isBroken && isBlank(gap) && (!broke || isAtLineStart !== isSpacingCode(before.source.at(-1)))) return "";
  if (broke && !isBroken && gap === "")
    return gapBetween({ ...before, source: [] }, " ", { ...after, source: [] }, language);
  const left = ownText(before.target ?? before.source, "");
  const right = ownText(after.target ?? after.source, "");
  const [last, first] = [left.at(-1) ?? "", right[0] ?? ""];
  if (writesWithoutSpaces(language) && (WIDE.test(last) || (before.target && (last > "\x7f" || WIDE.test(first)))))
    return isBlank(gap) ? "" : gap;
  if (gap !== "" || /\s/.test(last + first)) return gap;
  const sourceEnd = ownText(before.source, "").at(-1) ?? "";
  return sourceEnd === " " || WIDE.test(sourceEnd + (ownText(after.source, "")[0] ?? "")) ? " " : "";
}
