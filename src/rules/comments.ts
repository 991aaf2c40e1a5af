import { type Element, isBlank, isEntityFile, type Node, normaliseSpace, type Tree } from "../xml/index.js";
import type { ItsValues } from "./its-rules.js";

const ADDRESS = String.raw`(?:(?:notes?|comments?|hints?) (?:to|for) |to |for )?(?:the )?(?:translators?|locali[sz]ers?)\b`;
const LABEL = String.raw`(?:translation|locali[sz]ation|loc)[ _-]?(?:note|comment|hint)s?\b|(?:l10n|i18n|translation)\s*:`;
const TO_TRANSLATORS = new RegExp(String.raw`<!--[\s*!]*(?:${ADDRESS}|${LABEL})`, "i");

const isSpacing = (node: Node | undefined): boolean => node?.type === "text" && isBlank(node.raw);

/** Whether a blank line follows, as it does a heading or a licence. */
const standsApart = (next: Node | undefined): boolean => next?.type === "text" && /\n\s*\n/.test(next.raw);

/**
 * Comments that are notes: those addressed to translators and, with `all`, any before a child of the root. ITS could
 * say so only with slow XPath.
 */
export function notesInComments(tree: Tree, all = false): Map<Element, ItsValues> {
  const notes = new Map<Element, ItsValues>();
  const add = (element: Element, comment: string, replaces: boolean): void => {
    const own = normaliseSpace(comment.slice(4, -3));
    const text = [replaces ? "" : notes.get(element)?.note?.text, own].filter(Boolean).join(" ");
    if (text) notes.set(element, { note: { type: "description", text, isReference: false } });
  };
  const parents = TO_TRANSLATORS.test(tree.text) ? [tree, ...tree.elements] : all ? [tree.root] : [];
  for (const parent of parents) {
    const addressed = new Set<Element>();
    parent.children.forEach((node, at) => {
      if (node.type !== "comment") return;
      if (TO_TRANSLATORS.test(node.raw)) {
        const subject = endedBy(parent.children, at) ?? following(parent.children, at) ?? ("name" in parent && parent);
        if (!subject) return;
        add(subject, node.raw, false);
        addressed.add(subject);
      } else if (all && parent === tree.root && !(isEntityFile(tree) && standsApart(parent.children[at + 1]))) {
        const subject = following(parent.children, at);
        if (subject && !addressed.has(subject)) add(subject, node.raw, true);
      }
    });
  }
  return notes;
}

function following(nodes: readonly Node[], at: number): Element | undefined {
  let next = at + 1;
  while (isSpacing(nodes[next]) || nodes[next]?.type === "comment" || nodes[next]?.type === "instruction") next++;
  const node = nodes[next];
  return node?.type === "element" ? node : undefined;
}

/** The element whose line a comment ends. */
function endedBy(nodes: readonly Node[], at: number): Element | undefined {
  const breaks = (node: Node | undefined): boolean => node?.type === "text" && /^[ \t]*[\r\n]/.test(node.raw);
  const before = nodes[isSpacing(nodes[at - 1]) && !breaks(nodes[at - 1]) ? at - 2 : at - 1];
  return before?.type === "element" && breaks(nodes[at + 1]) ? before : undefined;
}
