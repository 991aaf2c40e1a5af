import { attribute, type Element, isInView } from "../xml/index.js";
import type { Vocabulary } from "./vocabulary.js";

const USUAL_KEYS = ["id", "xml:id", "name", "key"];
const VIEW_KEYS = ["name"];

function ownKeys(element: Element, { keys = USUAL_KEYS }: Vocabulary): string[] {
  const found: string[] = [];
  for (const path of isInView(element) ? VIEW_KEYS : keys) {
    const at = path.indexOf("/@");
    const value =
      at < 0 ? attribute(element, path) : path.slice(0, at) === element.local && attribute(element, path.slice(at + 2));
    if (value) found.push(value);
  }
  return found;
}

/**
 * What names an element's place in its document: the nearest key, or in a keyed resource all of them, as in
 * `songs/other`. The root's names the document, not a place in it. `isMarkup` tells elements to pass over.
 */
export function keyOf(
  element: Element,
  vocabulary: Vocabulary,
  isMarkup?: (element: Element) => boolean,
): string | undefined {
  const found: string[] = [];
  for (let at = element; at.parent; at = at.parent) {
    if (at.attributes.length === 0 || isMarkup?.(at)) continue;
    // The top elements of a fragment are roots, whether or not markup wraps them.
    if (!at.parent.parent && isMarkup?.(at.parent)) break;
    const own = ownKeys(at, vocabulary);
    if (own.length === 0) continue;
    if (!vocabulary.keyed) return own[0];
    found.unshift(...own);
  }
  return found.join("/") || undefined;
}
