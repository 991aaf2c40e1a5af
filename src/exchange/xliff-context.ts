import type { Term } from "../match/index.js";
import { type Tag, tagIn, tagsIn, textIn } from "./stream.js";
import type { XliffContent } from "./xliff-content.js";
import { readInline } from "./xliff-inline.js";
import { core, hasTarget, segmentsOf, textAndTagsIn } from "./xliff-structure.js";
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

export function readContext(unit: Tag): UnitContext {
  const within = (parent: string, local: string): Tag[] => tagsIn(unit, parent).flatMap((each) => tagsIn(each, local));
  const notes = [...tagsIn(unit, "note"), ...within("notes", "note")];
  const isTerm = (note: Tag): boolean => note.attributes.from === "glossary";
  const facts = [...within("context-group", "context"), ...notes].flatMap((each): [string, string][] => {
    const name = each.attributes["context-type"]?.replace(/^x-/, "") ?? each.attributes.category;
    return name === undefined ? [] : [[name, textIn(each)]];
  });
  const definitions = within("glossary", "glossEntry").flatMap((entry) => tagsIn(entry, "definition"));
  const [match] = [...tagsIn(unit, "alt-trans"), ...within("matches", "match")];
  const [source, target] = ["source", "target"].map((local) => {
    const tag = tagIn(match, local);
    return tag && readInline([tag], "").pieces;
  });
  const segments = segmentsOf(unit);
  const isCut = segments.length !== 1 || core(unit, "seg-source") || tagIn(unit, "ignorable");
  const written = segments.flatMap((segment) => core(segment, "source") ?? []).flatMap(textAndTagsIn);
  return {
    name: unit.attributes.resname ?? unit.attributes.name,
    notes: notes.filter((note) => !isTerm(note) && note.attributes.category === undefined).map(textIn),
    facts: new Map(facts),
    suggestion: source && target && { source, target },
    terms: [...notes.filter(isTerm), ...definitions].flatMap((each) => parseTerm(textIn(each)) ?? []),
    hasTarget: segments.some(hasTarget),
    tags: isCut ? undefined : written.filter((piece) => typeof piece !== "string").length,
  };
}
