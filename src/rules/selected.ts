import type { Attribute, Tree } from "../xml/index.js";
import type { ItsValues } from "./its-rules.js";
import type { Subject } from "./selector.js";

/** What the rules say of the nodes that they select. */
export class Selected {
  readonly attributes = new Map<Attribute, ItsValues>();
  private readonly elements: (ItsValues | undefined)[];

  constructor(tree: Tree) {
    this.elements = tree.elements.map(() => undefined);
  }

  get(node: Subject): ItsValues | undefined {
    return node.type === "element" ? this.elements[node.index] : this.attributes.get(node);
  }

  set(node: Subject, values: ItsValues): void {
    if (node.type === "element") this.elements[node.index] = values;
    else this.attributes.set(node, values);
  }
}
