import type { Node as DomNode } from "@xmldom/xmldom";
import { attributeValue, lazy, leafText, type Node, type Tree, XMLNS_NAMESPACE } from "../xml/index.js";
import type { Subject } from "./selector.js";

// The package's own declarations leave out `parse`, the only entry that takes variables.
interface XPathLibrary {
  parse(expression: string): { evaluate(options: object): XPathResult };
}

interface XPathResult {
  stringValue(): string;
  toUnsortedArray?(): DomNode[];
}

export interface Expression {
  readonly source: string;
  readonly scope: ReadonlyMap<string, string>;
  readonly parameters: ReadonlyMap<string, string>;
}

export interface XPathView {
  /** `onOthers` is called if text, comments or the like are selected too. */
  select(expression: Expression, onOthers?: () => void): Subject[];
  nodesAt(expression: Expression, context: Subject): Subject[];
  stringAt(expression: Expression, context: Subject): string;
}

/** Full XPath 1.0, over a DOM that mirrors the tree. */
export function xpathView(tree: Tree): XPathView {
  const library = lazy("xpath") as XPathLibrary;
  const document = new (lazy("@xmldom/xmldom").DOMImplementation)().createDocument(null, "", null);
  const subjects = new Map<DomNode, Subject>();
  const mirrors = new Map<Subject, DomNode>();
  // The DOM's own comparison scans siblings, which makes sorting a node-set quadratic.
  const positions = new Map<DomNode, number>();
  function compareDocumentPosition(this: DomNode, other: DomNode): number {
    const difference = (positions.get(other) ?? -1) - (positions.get(this) ?? -1);
    return difference === 0 ? 0 : difference > 0 ? this.DOCUMENT_POSITION_FOLLOWING : this.DOCUMENT_POSITION_PRECEDING;
  }
  const numbered = <T extends DomNode>(mirror: T): T => {
    positions.set(mirror, positions.size);
    return Object.assign(mirror, { compareDocumentPosition });
  };
  numbered(document);
  const link = <T extends DomNode>(subject: Subject, mirror: T): T => {
    subjects.set(mirror, subject);
    mirrors.set(subject, mirror);
    return numbered(mirror);
  };
  const copy = (node: Node): DomNode => {
    if (node.type === "comment") return numbered(document.createComment(node.raw.slice(4, -3)));
    if (node.type === "instruction") {
      const [, target = "", data = ""] = /^<\?([^\s?]+)\s*(.*)\?>$/s.exec(node.raw) ?? [];
      return numbered(document.createProcessingInstruction(target.replace(/:/g, "_"), data));
    }
    if (node.type !== "element") return numbered(document.createTextNode(leafText(node)));
    const element = link(node, document.createElementNS(node.namespace || null, domName(node)));
    for (const each of node.attributes) {
      if (each.namespace === XMLNS_NAMESPACE) continue;
      const mirror = link(each, document.createAttributeNS(each.namespace || null, domName(each)));
      mirror.value = mirror.nodeValue = attributeValue(each);
      element.setAttributeNodeNS(mirror);
    }
    for (const child of node.children) element.appendChild(copy(child));
    return element;
  };
  // A DOM holds one root, so each top-level element of a fragment is the root of a tree of its own.
  const roots = tree.children.filter((node) => node.type === "element").map(copy);
  const mount = (root: DomNode): void => {
    if (document.firstChild === root) return;
    if (document.firstChild) document.removeChild(document.firstChild);
    document.appendChild(root);
  };

  const compiled = new Map<string, ReturnType<XPathLibrary["parse"]>>();
  const evaluate = ({ source, scope, parameters }: Expression, node: DomNode | undefined): XPathResult => {
    const parsed = compiled.get(source) ?? library.parse(source);
    compiled.set(source, parsed);
    const namespaces = (prefix: string): string => {
      const namespace = scope.get(prefix);
      if (namespace === undefined) throw new Error(`the prefix "${prefix}" is not declared`);
      return namespace;
    };
    return parsed.evaluate({ node, namespaces, variables: (name: string) => parameters.get(name) });
  };
  const subjectsOf = (result: XPathResult, onOthers?: () => void): Subject[] => {
    const nodes = result.toUnsortedArray?.();
    if (!nodes) throw new Error("it does not select nodes");
    const found = nodes.flatMap((node) => subjects.get(node) ?? []);
    if (found.length < nodes.length) onOthers?.();
    return found;
  };
  const evaluateAt = (expression: Expression, context: Subject): XPathResult => {
    let top: Subject = context;
    while (top.parent) top = top.parent;
    mount(mirrors.get(top) ?? document);
    return evaluate(expression, mirrors.get(context));
  };
  return {
    select: (expression, onOthers) =>
      roots.flatMap((root) => {
        mount(root);
        return subjectsOf(evaluate(expression, document), onOthers);
      }),
    nodesAt: (expression, context) => subjectsOf(evaluateAt(expression, context)),
    stringAt: (expression, context) => evaluateAt(expression, context).stringValue(),
  };
}

// The DOM refuses a prefix that has no namespace.
const domName = ({ name, namespace }: Subject): string =>
  namespace && name.split(":").length <= 2 ? name : name.replace(/:/g, "_");
