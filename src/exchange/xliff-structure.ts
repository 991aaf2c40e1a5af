import { isBlank } from "../xml/index.js";
import { inherited, prefixOf, type Records, type Tag, tagsIn, textIn } from "./stream.js";

/** Where XLIFF 1.x and 2.x keep their units, sources and targets. All that reads or fills a file goes by this. */

/** The `<file>` elements of XLIFF. A unit is visited as it ends and then dropped, as its tags take much room. */
export function xliffRecords(name: string, visit: (unit: Tag, file: Tag) => void): Records {
  const consume = (tag: Tag): boolean => {
    const isUnit = tag.local === "trans-unit" || tag.local === "unit";
    if (!isUnit && tag.local !== "group") return false;
    let file = tag.parent;
    while (file?.local === "body" || file?.local === "group") file = file.parent;
    if (file?.local !== "file") return false;
    if (isUnit) visit(tag, file);
    return true;
  };
  return { file: name, root: "xliff", record: "file", consume };
}

/** A child in the parent's own namespace: vendors have a `source` and a `target` too. */
export function core(parent: Tag, local: string): Tag | undefined {
  for (const child of parent.children)
    if (typeof child !== "string" && child.local === local && prefixOf(child) === prefixOf(parent) && !isForeign(child))
      return child;
  return undefined;
}

const isForeign = ({ attributes: { xmlns } }: Tag): boolean => xmlns !== undefined && !xmlns.includes("xliff:document");

/** What holds a unit's source and target: its segments in 2.x, and the unit itself in 1.2. */
export const segmentsOf = (unit: Tag): Tag[] => (unit.local === "unit" ? tagsIn(unit, "segment") : [unit]);

export function hasTarget(segment: Tag): boolean {
  const target = core(segment, "target");
  return target !== undefined && (tagsIn(target).length > 0 || !isBlank(textIn(target)));
}

export const isMarkedLocked = (tag: Tag): boolean => inherited(tag, "translate") === "no";

const NATIVE = new Set(["ph", "bpt", "ept", "it"]);

/** One inline tag as it is written. What a native code holds is part of it. */
export interface InlineTag {
  readonly element: Tag;
  readonly side: "open" | "close" | "whole";
}

/** A source as text and tags, with the marks that a tool has added, so that a target can copy them. */
export function textAndTagsIn(parent: Tag): (string | InlineTag)[] {
  return parent.children.flatMap((element): (string | InlineTag)[] => {
    if (typeof element === "string") return [element];
    if (NATIVE.has(element.local) || element.contentStart === element.end) return [{ element, side: "whole" }];
    return [{ element, side: "open" }, ...textAndTagsIn(element), { element, side: "close" }];
  });
}
