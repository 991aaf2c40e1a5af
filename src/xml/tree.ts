/** Offsets are into the decoded text. Nodes hold positions, not copies, so edits splice the author's own text. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface Attribute extends Range {
  readonly type: "attribute";
  readonly name: string;
  readonly local: string;
  readonly namespace: string;
  /** `start` includes the white space before the name. */
  readonly nameStart: number;
  /** Just inside the opening quote. */
  readonly valueStart: number;
  readonly raw: string;
  readonly parent: Element;
}

export interface Element extends Range {
  readonly type: "element";
  /** Its place in `Tree.elements`. */
  readonly index: number;
  readonly name: string;
  readonly local: string;
  /** Empty when the prefix is undeclared, which is usual in fragments. */
  readonly namespace: string;
  readonly scope: ReadonlyMap<string, string>;
  readonly attributes: readonly Attribute[];
  readonly children: readonly Node[];
  readonly parent: Element | undefined;
  /** After the last attribute, or after the name. */
  readonly attributesEnd: number;
  /** After the start tag. Equal to `end` in a self-closing tag. */
  readonly contentStart: number;
  readonly contentEnd: number;
}

export interface Leaf extends Range {
  readonly type: "text" | "cdata" | "comment" | "instruction";
  /** As written, with delimiters and references. */
  readonly raw: string;
}

export type Node = Element | Leaf;

export interface Doctype extends Range {
  readonly name: string;
  readonly publicId: string | undefined;
  readonly systemId: string | undefined;
  readonly entities: ReadonlyMap<string, string>;
  /** What stands between the brackets. */
  readonly subset: Range | undefined;
}

export interface Tree {
  readonly file: string | undefined;
  readonly text: string;
  readonly doctype: Doctype | undefined;
  readonly children: readonly Node[];
  /** The first top-level element. */
  readonly root: Element;
  /** Whether anything but `root` is content at the top level. */
  readonly fragment: boolean;
  /** Every element, in document order. */
  readonly elements: readonly Element[];
}

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

export const isSelfClosing = (element: Element): boolean => element.contentStart === element.end;

export function childElements(parent: { readonly children: readonly Node[] }, local?: string): Element[] {
  return parent.children.filter(
    (node): node is Element => node.type === "element" && (local === undefined || node.local === local),
  );
}

export function childElement(parent: Element | undefined, local: string): Element | undefined {
  return parent?.children.find((node): node is Element => node.type === "element" && node.local === local);
}
