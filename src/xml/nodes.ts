import type { Attribute, Element, Leaf, Node } from "./tree.js";

/**
 * The parser's nodes. They are classes, since V8 counts how many objects from each literal survive. After one large
 * document it would put all later nodes among the old objects, where they keep whole trees alive long after their use.
 */

const NONE: readonly never[] = [];

export class LeafNode implements Leaf {
  constructor(
    readonly type: Leaf["type"],
    readonly start: number,
    readonly raw: string,
  ) {}

  get end(): number {
    return this.start + this.raw.length;
  }
}

export class AttributeNode implements Attribute {
  local: string;
  namespace = "";

  constructor(
    readonly parent: Element,
    readonly name: string,
    readonly start: number,
    readonly nameStart: number,
    readonly valueStart: number,
    readonly raw: string,
  ) {
    this.local = name;
  }

  get type(): "attribute" {
    return "attribute";
  }

  get end(): number {
    return this.valueStart + this.raw.length + 1;
  }
}

export class ElementNode implements Element {
  readonly type = "element";
  namespace = "";
  attributes: readonly Attribute[] = NONE;
  children: readonly Node[] = NONE;
  attributesEnd: number;
  contentStart = 0;
  contentEnd = 0;
  end = 0;

  constructor(
    readonly index: number,
    readonly name: string,
    readonly local: string,
    readonly parent: ElementNode | undefined,
    public scope: ReadonlyMap<string, string>,
    readonly start: number,
  ) {
    this.attributesEnd = start + 1 + name.length;
  }
}
