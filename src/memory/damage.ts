import {
  type Attribute,
  applyEdits,
  type Edit,
  type Element,
  InputError,
  isName,
  type Node,
  positionAt,
  type Range,
  type Tree,
} from "../xml/index.js";
import { isTm, OWN_NAMESPACE, rawAttribute, TM_ELEMENTS, TM_NAMESPACE, TM_NAMESPACES, TOOL_NAME } from "./markup.js";

/** What a search-and-replace or a formatter does to embedded markup. */

const prefixOf = (name: string): string => name.slice(0, Math.max(0, name.indexOf(":")));

const isSignOfUs = ({ local, raw }: Attribute): boolean =>
  local === "xmltm-version" ||
  (local === "tool-name" && raw === TOOL_NAME) ||
  (local === "ta" && /^\d+$/.test(raw)) ||
  (local === "id" && /^[0-9a-f]{24}$/.test(raw));

/** The prefixes under which the root has our header, whatever namespace they now name. One sign may be chance. */
function headerPrefixes({ root }: Tree): string[] {
  // A fragment's header is on our own wrapper, without a prefix.
  const signs = root.attributes.filter(isSignOfUs).map(({ name }) => prefixOf(name) || prefixOf(root.name));
  return signs.filter((prefix, at) => prefix !== "" && signs.indexOf(prefix) < at);
}

/** The text with our namespaces put right, or undefined if they are. The markup would otherwise pass for the author's. */
export function mendNamespaces(tree: Tree): string | undefined {
  const { root } = tree;
  const prefixes = headerPrefixes(tree);
  const [prefix] = prefixes;
  if (prefix === undefined) return undefined;
  const edits: Edit[] = [];
  const set = ({ valueStart, end }: Attribute, text: string): number =>
    edits.push({ start: valueStart, end: end - 1, text });
  if (!prefixes.some((each) => TM_NAMESPACES.includes(root.scope.get(each) ?? ""))) {
    const declaration = root.attributes.find(({ name }) => name === `xmlns:${prefix}`);
    const at = root.attributesEnd;
    if (declaration) set(declaration, TM_NAMESPACE);
    else edits.push({ start: at, end: at, text: ` xmlns:${prefix}="${TM_NAMESPACE}"` });
  }
  const own = root.attributes.findLast(({ name, raw }) => /^xmlns:tmg\d*$/.test(name) && /xmltm|-git:1$/i.test(raw));
  if (own && own.raw !== OWN_NAMESPACE) set(own, OWN_NAMESPACE);
  return edits.length > 0 ? applyEdits(tree.text, edits) : undefined;
}

/** Whether the element holds one of the author's tags or attributes, and can no longer give it back. */
function isBeyondRepair(element: Element): boolean {
  const { local } = element;
  if (local === "tu" || local === "te") return false;
  const value = (name: string): string | undefined => rawAttribute(element, name);
  const named = isName(value("name") ?? "");
  if (local === "ta") return !named;
  if (local === "attr") return !named || value("value") === undefined;
  if (local === "span") return !named || !["start", "end"].includes(value("type") ?? "");
  if (local === "ti") return value("subflow") !== "yes" && (value("subflow") !== "no" || !named);
  return named && !TM_ELEMENTS.has(local);
}

export function refuseDamage(tree: Tree): void {
  const damaged = headerPrefixes(tree).length > 0 && tree.elements.find((each) => isTm(each) && isBeyondRepair(each));
  if (!damaged) return;
  throw new InputError(
    `this ${damaged.name} tag was changed, so the attribute or element that it stands for would be lost`,
    "Undo the change inside the tm: tags. A search-and-replace must leave them alone.",
    positionAt(tree.text, damaged.start, tree.file),
  );
}

const isIndentation = (node: Node | undefined): boolean =>
  node?.type === "text" && /^[ \t]*[\r\n][ \t\r\n]*$/.test(node.raw);
const isOurs = (node: Node): boolean => node.type === "element" && isTm(node);
const isIndented = ({ children }: Element): boolean =>
  children.length > 2 && isIndentation(children[0]) && isIndentation(children.at(-1));

/**
 * The white space that a formatter added because of our tags: text that is wrapped in them looks like element content,
 * which may be indented. We never write white space at either end of a `tm:te`, nor beside one that preserves it.
 */
export function formattersSpace(tree: Tree): Set<Range> {
  const found = new Set<Range>();
  if (headerPrefixes(tree).length === 0) return found;
  const add = (nodes: readonly (Node | undefined)[]): void => {
    for (const node of nodes) if (node && isIndentation(node)) found.add(node);
  };
  for (const element of tree.elements) {
    const { local, children, parent } = element;
    if (!parent || !isTm(element)) continue;
    if (local === "mh") add(children);
    // These come straight after a start tag, or after each other.
    if ((local === "vh" || local === "ta") && isIndented(parent)) {
      const at = parent.children.indexOf(element);
      if (isIndentation(parent.children[at + 1])) add([parent.children[at - 1]]);
    }
    if (local !== "te") continue;
    const indented = isIndented(element);
    const preserved = rawAttribute(element, "xml:space") === "preserve";
    if (indented) add([children[0], children.at(-1)]);
    if (!(indented || preserved) || !isIndented(parent)) continue;
    const siblings = parent.children;
    const at = siblings.indexOf(element);
    const beside = [siblings[at - 1], siblings[at + 1]];
    if (siblings.every((node) => isOurs(node) || isIndentation(node))) add(siblings);
    else if (preserved && beside.every(isIndentation)) add(beside);
  }
  return found;
}
