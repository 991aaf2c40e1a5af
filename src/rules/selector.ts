import { type Attribute, attribute, attributeValue, type Element, type Node, type Tree, textOf } from "../xml/index.js";

/**
 * Compiles the XPath patterns that rule files mostly use into tests on one node, filed under the node's name.
 * That is many times faster than evaluating each rule over a DOM. Anything else is left to full XPath.
 */

export type Subject = Element | Attribute;
type Test = (node: Subject, tree: Tree) => boolean;
type Nodes = (node: Subject, tree: Tree) => readonly (Node | Attribute)[];

export interface Pattern {
  readonly type: Subject["type"];
  /** The local name that a node must have, or `*`. */
  readonly local: string;
  /** The local name that its parent must have, where the pattern says. */
  readonly parent?: string | undefined;
  /** It holds only for an element that has attributes, which most have not. */
  readonly needsAttributes?: boolean | undefined;
  readonly test: Test;
}

class Unsupported extends Error {}

const TOKEN = /\s*(\/\/|::|!=|\.\.|"[^"]*"|'[^']*'|\$?[A-Za-z_][\w.-]*(?::(?!:)(?:[A-Za-z_][\w.-]*|\*))?|\S)/g;
const NAME = /^(\*|[A-Za-z_][\w.:*-]*)$/;

const stringValue = (node: Node | Attribute | undefined): string =>
  node === undefined ? "" : node.type === "attribute" ? attributeValue(node) : textOf(node);

function siblings(node: Subject, tree: Tree, direction: -1 | 1): readonly Node[] {
  if (node.type === "attribute") return [];
  return (node.parent ?? tree).children.filter((each) => (each.start - node.start) * direction > 0);
}

function ancestors(node: Subject): Element[] {
  const found: Element[] = [];
  for (let at = node.parent; at; at = at.parent) found.push(at);
  return found;
}

const AXES: Readonly<Record<string, Nodes>> = {
  self: (node) => [node],
  parent: (node) => (node.parent ? [node.parent] : []),
  ancestor: ancestors,
  child: (node) => (node.type === "element" ? node.children : []),
  attribute: (node) => (node.type === "element" ? node.attributes : []),
  "preceding-sibling": (node, tree) => siblings(node, tree, -1),
  "following-sibling": (node, tree) => siblings(node, tree, 1),
};

export function compileSelector(
  selector: string,
  scope: ReadonlyMap<string, string>,
  parameters: ReadonlyMap<string, string>,
): Pattern[] | undefined {
  try {
    return new Compiler(selector, scope, parameters).union();
  } catch (error) {
    if (error instanceof Unsupported) return undefined;
    throw error;
  }
}

class Compiler {
  private readonly tokens: string[];
  private at = 0;

  constructor(
    selector: string,
    private readonly scope: ReadonlyMap<string, string>,
    private readonly parameters: ReadonlyMap<string, string>,
  ) {
    this.tokens = Array.from(selector.matchAll(TOKEN), (match) => match[1] ?? "");
  }

  private eat(token: string): boolean {
    if (this.tokens[this.at] !== token) return false;
    this.at++;
    return true;
  }

  private expect(token: string): void {
    if (!this.eat(token)) throw new Unsupported();
  }

  private call(name: string): boolean {
    return this.tokens[this.at + 1] === "(" && this.eat(name) && this.eat("(");
  }

  union(): Pattern[] {
    const patterns = [this.path()];
    while (this.eat("|")) patterns.push(this.path());
    if (this.at < this.tokens.length) throw new Unsupported();
    return patterns;
  }

  private path(): Pattern {
    let pattern: Pattern | undefined;
    for (;;) {
      const anyDepth = this.eat("//");
      if (!anyDepth && !this.eat("/")) break;
      if (pattern?.type === "attribute") throw new Unsupported();
      const step = this.step(this.eat("@") ? "attribute" : "element");
      const above = pattern?.test;
      let placed: Test | undefined;
      if (!above) placed = anyDepth ? undefined : (node) => !node.parent;
      else if (anyDepth) placed = (node, tree) => ancestors(node).some((each) => above(each, tree));
      else placed = (node, tree) => node.parent !== undefined && above(node.parent, tree);
      const parent: string | undefined = anyDepth || pattern?.local === "*" ? undefined : pattern?.local;
      pattern = placed ? { ...step, parent, test: (node, tree) => step.test(node, tree) && placed(node, tree) } : step;
    }
    if (!pattern) throw new Unsupported();
    return pattern;
  }

  private step(type: Subject["type"]): Pattern {
    const named = this.nameTest(type);
    let { test } = named;
    let needsAttributes = false;
    while (this.eat("[")) {
      const from = this.at;
      const [before, predicate] = [test, this.or()];
      const tokens = this.tokens.slice(from, this.at);
      needsAttributes ||= tokens[0] === "@" && !tokens.includes("or");
      test = (node, tree) => before(node, tree) && predicate(node, tree);
      this.expect("]");
    }
    return { ...named, needsAttributes, test };
  }

  private nameTest(type: Subject["type"]): Pattern {
    const token = this.tokens[this.at++] ?? "";
    if (!NAME.test(token) || this.tokens[this.at] === "(" || this.tokens[this.at] === "::") throw new Unsupported();
    const colon = token.indexOf(":");
    const local = token.slice(colon + 1);
    const namespace = colon < 0 ? "" : this.scope.get(token.slice(0, colon));
    if (namespace === undefined) throw new Unsupported();
    const test: Test = (node) =>
      node.type === type &&
      (token === "*" ||
        (node.namespace === namespace && (local === "*" || (colon < 0 ? node.name : node.local) === local)));
    return { type, local, test };
  }

  private or(): Test {
    const left = this.and();
    if (!this.eat("or")) return left;
    const right = this.or();
    return (node, tree) => left(node, tree) || right(node, tree);
  }

  private and(): Test {
    const left = this.condition();
    if (!this.eat("and")) return left;
    const right = this.and();
    return (node, tree) => left(node, tree) && right(node, tree);
  }

  private condition(): Test {
    const negated = this.call("not");
    if (negated || this.eat("(")) {
      const inner = this.or();
      this.expect(")");
      return negated ? (node, tree) => !inner(node, tree) : inner;
    }
    const contains = this.call("contains");
    if (contains || this.call("starts-with")) {
      const nodes = this.nodes(true);
      this.expect(",");
      const part = this.literal();
      this.expect(")");
      return (node, tree) => stringValue(nodes(node, tree)[0])[contains ? "includes" : "startsWith"](part);
    }
    const own = this.ownAttribute();
    if (own) return own;
    const nodes = this.nodes(false);
    const equal = this.eat("=");
    if (!equal && !this.eat("!=")) return (node, tree) => nodes(node, tree).length > 0;
    const value = this.literal();
    return (node, tree) => nodes(node, tree).some((each) => (stringValue(each) === value) === equal);
  }

  /** `@name` and `@name='value'` are tried on every element, so they get tests of their own. */
  private ownAttribute(): Test | undefined {
    const [sigil, name = "", sign] = this.tokens.slice(this.at, this.at + 3);
    if (sigil !== "@" || !/^[\w.-]+$/.test(name)) return undefined;
    if (["]", ")", "or", "and"].includes(sign ?? "")) {
      this.at += 2;
      return (node) => node.type === "element" && node.attributes.some((each) => each.name === name);
    }
    if (sign !== "=") return undefined;
    this.at += 3;
    const value = this.literal();
    return (node) => node.type === "element" && attribute(node, name) === value;
  }

  private nodes(inDocumentOrder: boolean): Nodes {
    if (this.eat(".")) return (node) => [node];
    let name = this.eat("@") ? "attribute" : "child";
    if (this.tokens[this.at + 1] === "::") {
      name = this.tokens[this.at] ?? "";
      this.at += 2;
    }
    const axis = Object.hasOwn(AXES, name) ? AXES[name] : undefined;
    if (!axis || (inDocumentOrder && name === "ancestor")) throw new Unsupported();
    if (name.endsWith("sibling") && this.call("node")) {
      this.expect(")");
      return axis;
    }
    const { test } = this.step(name === "attribute" ? "attribute" : "element");
    return (node, tree) =>
      axis(node, tree).filter((each) => (each.type === "element" || each.type === "attribute") && test(each, tree));
  }

  private literal(): string {
    const token = this.tokens[this.at++] ?? "";
    const value = token[0] === "$" ? this.parameters.get(token.slice(1)) : /^(["'])(.*)\1$/s.exec(token)?.[2];
    if (value === undefined) throw new Unsupported();
    return value;
  }
}
