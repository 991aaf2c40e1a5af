import type { Term } from "../match/index.js";
import { attribute, childElement, childElements, type Element, leafText, textOf } from "../xml/index.js";
import type { Tag } from "./stream.js";
import type { XliffContent } from "./xliff-content.js";
import { hasTarget, holdersOf, piecesOf, visitUnits } from "./xliff-fill.js";
import { readInline } from "./xliff-inline.js";
import { parseTerm } from "./xliff-terms.js";

/** What a unit tells its translator besides its source. A merge has no use for it, so `readXliff` leaves it out. */
export interface UnitContext {
  /** Its element, or a resource's key. */
  readonly name: string | undefined;
  readonly notes: readonly string[];
  /** What `factsOf` wrote. */
  readonly facts: ReadonlyMap<string, string>;
  readonly suggestion: { readonly source: XliffContent; readonly target: XliffContent } | undefined;
  readonly terms: readonly Term[];
  readonly hasTarget: boolean;
  /** The number of tags in its source. Undefined if a tool has cut it into segments. */
  readonly tags: number | undefined;
}

function toTag(element: Element): Tag {
  const { name, local, attributes, children } = element;
  return {
    name,
    local,
    attributes: Object.fromEntries(attributes.map((each) => [each.name, attribute(element, each.name) ?? ""])),
    children: children.map((node) => (node.type === "element" ? toTag(node) : leafText(node))),
    parent: undefined,
    line: 0,
  };
}

function contextOf(unit: Element, text: string): UnitContext {
  const within = (parent: string, local: string): Element[] =>
    childElements(unit, parent).flatMap((each) => childElements(each, local));
  const notes = [...childElements(unit, "note"), ...within("notes", "note")];
  const isTerm = (note: Element): boolean => attribute(note, "from") === "glossary";
  const facts = [...within("context-group", "context"), ...notes].flatMap((each): [string, string][] => {
    const name = attribute(each, "context-type")?.replace(/^x-/, "") ?? attribute(each, "category");
    return name === undefined ? [] : [[name, textOf(each)]];
  });
  const definitions = within("glossary", "glossEntry").flatMap((entry) => childElements(entry, "definition"));
  const [match] = [...childElements(unit, "alt-trans"), ...within("matches", "match")];
  const [source, target] = ["source", "target"].map((local) => {
    const element = childElement(match, local);
    return element && readInline([toTag(element)], "").pieces;
  });
  const holders = holdersOf(unit);
  const isCut = holders.length !== 1 || childElement(unit, "seg-source") || childElement(unit, "ignorable");
  const pieces = piecesOf(childElement(holders[0], "source")?.children ?? [], text);
  return {
    name: attribute(unit, "resname") ?? attribute(unit, "name"),
    notes: notes.filter((note) => !isTerm(note) && attribute(note, "category") === undefined).map(textOf),
    facts: new Map(facts),
    suggestion: source && target && { source, target },
    terms: [...notes.filter(isTerm), ...definitions].flatMap((each) => parseTerm(textOf(each)) ?? []),
    hasTarget: holders.some(hasTarget),
    tags: isCut ? undefined : pieces.filter((piece) => typeof piece !== "string").length,
  };
}

/** One for each unit of the file, in order. */
export function readContexts(text: string, name: string): UnitContext[] {
  const contexts: UnitContext[] = [];
  visitUnits(text, name, (unit) => contexts.push(contextOf(unit, text)));
  return contexts;
}
