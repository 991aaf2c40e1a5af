import { expandEntities, type Fail, readDoctype } from "./doctype.js";
import { defined, InputError, positionAt } from "./errors.js";
import { LIMITS } from "./limits.js";
import { NAME_SOURCE, nameAt } from "./names.js";
import { AttributeNode, ElementNode, LeafNode } from "./nodes.js";
import { isBlank, isSpace, resolveReferences } from "./text.js";
import { type Doctype, type Element, type Leaf, type Node, type Tree, XML_NAMESPACE, XMLNS_NAMESPACE } from "./tree.js";

export interface ParseOptions {
  /** Return true to take a finished element out of the tree, so that a large file is never held whole. */
  readonly consume?: (element: Element) => boolean;
  /** Levels allowed beyond the limit, for markup that wraps the author's own. */
  readonly extraDepth?: number;
}

const REFERENCE = new RegExp(`&(?:#x([0-9a-fA-F]+)|#([0-9]+)|${NAME_SOURCE});`, "y");
const DECLARATION =
  /^<\?xml(?:\s+version\s*=\s*(["'])1\.\d+\1)?(?:\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)?(?:\s+standalone\s*=\s*(["'])(?:yes|no)\3)?\s*\?>$/;
const ILLEGAL = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const SUSPECT = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd]/;
const ROOT_SCOPE: ReadonlyMap<string, string> = new Map([["xml", XML_NAMESPACE]]);

/** The offset of the first character that XML cannot hold, or -1. */
export const findIllegalCharacter = (text: string): number => (SUSPECT.test(text) ? text.search(ILLEGAL) : -1);

/** Reports a fault at an offset, unless a merge conflict before it is the likelier cause. */
export const failIn =
  (text: string, file: string | undefined): Fail =>
  (offset, reason, remedy) => {
    const marker = /^<{7} /m.exec(text);
    if (marker && marker.index <= offset) {
      const place = positionAt(text, marker.index, file);
      throw new InputError("the file has an unresolved merge conflict", "Resolve it and remove the markers.", place);
    }
    throw new InputError(reason, remedy, positionAt(text, offset, file));
  };

/** Checks well-formedness and gives every node, attribute and tag its offsets. */
export function parse(text: string, file?: string, options: ParseOptions = {}): Tree {
  return new Parser(text, file, options).run();
}

class Parser {
  private at = 0;
  private open: ElementNode | undefined;
  private doctype: Doctype | undefined;
  /** The top-level nodes, then the children so far of each open element. */
  private readonly nodes: Node[] = [];
  /** For each open element, where its children start in `nodes`. */
  private readonly firstChildren: number[] = [];
  /** The next `&` and `]]>`. Looking in each text would take longer. */
  private reference = -1;
  private sectionEnd = -1;
  private readonly elements: Element[] = [];

  constructor(
    private readonly text: string,
    private readonly file: string | undefined,
    private readonly options: ParseOptions,
  ) {}

  private fail(offset: number, reason: string, remedy: string): never {
    return failIn(this.text, this.file)(offset, reason, remedy);
  }

  run(): Tree {
    const { text } = this;
    const illegal = findIllegalCharacter(text);
    if (illegal >= 0) {
      const code = text.charCodeAt(illegal).toString(16).toUpperCase().padStart(4, "0");
      this.fail(illegal, `XML does not allow the character U+${code}`, "Remove it, or check the file's encoding.");
    }
    while (this.at < text.length) {
      if (text.charCodeAt(this.at) !== 60) this.readText();
      else if (text.charCodeAt(this.at + 1) === 47) this.readEndTag();
      else if (text.charCodeAt(this.at + 1) === 33) this.readDeclaration();
      else if (text.charCodeAt(this.at + 1) === 63) this.readInstruction();
      else this.readStartTag();
    }
    if (this.open) this.fail(this.open.start, `<${this.open.name}> is never closed`, `Add </${this.open.name}>.`);
    return this.finish();
  }

  private finish(): Tree {
    const { text, file, doctype, nodes: top, elements } = this;
    const content = top.filter((node) => node.type === "element" || (node.type === "text" && !isBlank(node.raw)));
    const root = content.find((node) => node.type === "element");
    if (!root) return this.fail(0, "the file has no root element", 'Add one, or list the file under "exclude".');
    if (doctype && content[1]) {
      this.fail(content[1].start, "a document with a DOCTYPE has one root element", "Move this inside the root.");
    }
    return { file, text, doctype, children: top, root, fragment: content.length > 1, elements };
  }

  private addLeaf(type: Leaf["type"], end: number): Leaf {
    const leaf = new LeafNode(type, this.at, this.text.slice(this.at, end));
    this.nodes.push(leaf);
    this.at = end;
    return leaf;
  }

  private next(wanted: string, from: number): number {
    const at = this.text.indexOf(wanted, from);
    return at < 0 ? this.text.length : at;
  }

  private readText(): void {
    const { raw, start } = this.addLeaf("text", this.next("<", this.at));
    if (this.reference < start) this.reference = this.next("&", start);
    if (this.reference < this.at) this.checkReferences(raw, start);
    if (this.sectionEnd < start) this.sectionEnd = this.next("]]>", start);
    if (this.sectionEnd < this.at) this.fail(this.sectionEnd, "text may not contain ]]>", "Write ]]&gt;.");
    if (!this.open) {
      const stray = raw.replace(/&[^;#]+;/g, (reference) => " ".repeat(reference.length)).search(/[^ \t\r\n]/);
      if (stray >= 0) this.fail(start + stray, "text stands outside the root element", "Move it inside an element.");
    }
  }

  private checkReferences(raw: string, start: number): void {
    for (let at = raw.indexOf("&"); at >= 0; at = raw.indexOf("&", at + 1)) {
      REFERENCE.lastIndex = at;
      const match = REFERENCE.exec(raw) ?? this.fail(start + at, "this & starts no reference", "Write it as &amp;.");
      if (match[1] === undefined && match[2] === undefined) continue;
      const code = match[1] === undefined ? Number(match[2]) : Number.parseInt(match[1], 16);
      if (code > 0x10ffff || ILLEGAL.test(String.fromCodePoint(code))) {
        this.fail(start + at, `XML does not allow the character ${match[0]}`, "Remove the reference.");
      }
    }
  }

  private find(closer: string, from: number, what: string): number {
    const at = this.text.indexOf(closer, from);
    return at < 0 ? this.fail(this.at, `this ${what} is never closed`, `Add ${closer}.`) : at + closer.length;
  }

  private readDeclaration(): void {
    const { text, at } = this;
    if (text.startsWith("<!--", at)) {
      const end = this.find("-->", at + 4, "comment");
      const dashes = text.indexOf("--", at + 4);
      if (dashes < end - 3) this.fail(dashes, "a comment may not contain --", "Put a space between the hyphens.");
      this.addLeaf("comment", end);
    } else if (text.startsWith("<![CDATA[", at) && this.open) {
      this.addLeaf("cdata", this.find("]]>", at + 9, "CDATA section"));
    } else if (text.startsWith("<!DOCTYPE", at) && !this.doctype && this.elements.length === 0) {
      ({ doctype: this.doctype, end: this.at } = readDoctype(text, at, failIn(text, this.file)));
    } else {
      this.fail(at, "this declaration is not allowed here", "Remove it, or write the < as &lt;.");
    }
  }

  private readInstruction(): void {
    const start = this.at;
    const target = this.readName(start + 2) ?? this.fail(start, "<? needs a name after it", "Write the < as &lt;.");
    const { raw } = this.addLeaf("instruction", this.find("?>", start + 2, "processing instruction"));
    if (target.toLowerCase() === "xml") {
      if (start > 0) this.fail(start, "the XML declaration must come first", "Remove all that is before it.");
      if (!DECLARATION.test(raw)) this.fail(0, "the XML declaration is malformed", 'Write <?xml version="1.0"?>.');
    } else if (raw.length > target.length + 4 && !isSpace(raw.charCodeAt(target.length + 2))) {
      this.fail(start, "this processing instruction is malformed", "Put a space after its name.");
    }
  }

  private readName(at: number): string | undefined {
    return nameAt(this.text, at)?.whole;
  }

  private skipSpace(from: number): number {
    let at = from;
    while (isSpace(this.text.charCodeAt(at))) at++;
    return at;
  }

  private readStartTag(): void {
    const { text, at: start, open: parent } = this;
    const name = nameAt(text, start + 1) ?? this.fail(start, "this < starts no tag", "Write it as &lt;.");
    if (this.firstChildren.length >= LIMITS.depth + (this.options.extraDepth ?? 0)) {
      this.fail(start, `elements nest deeper than the limit of ${LIMITS.depth}`, "Flatten the document.");
    }
    const scope = parent?.scope ?? ROOT_SCOPE;
    const element = new ElementNode(this.elements.length, name.whole, name.local, parent, scope, start);
    const at = this.readAttributes(element);
    element.namespace = element.scope.get(name.prefix) ?? "";
    this.nodes.push(element);
    if (!this.options.consume || !parent) this.elements.push(element);
    if (text.charCodeAt(at) === 62) {
      this.at = element.contentStart = at + 1;
      this.open = element;
      this.firstChildren.push(this.nodes.length);
    } else {
      this.at = element.contentStart = element.contentEnd = element.end = at + 2;
      if (this.options.consume?.(element) && parent) this.nodes.pop();
    }
  }

  /** Gives the offset of the `>` or `/>`. */
  private readAttributes(element: ElementNode): number {
    const { text } = this;
    let attributes: AttributeNode[] | undefined;
    let seen: Set<string> | undefined;
    let prefixed = false;
    for (;;) {
      const start = element.attributesEnd;
      const nameStart = this.skipSpace(start);
      const next = text.charCodeAt(nameStart);
      if (next === 62 || (next === 47 && text.charCodeAt(nameStart + 1) === 62)) {
        // An array that was pushed to has room for 17. A copy has none to spare.
        if (attributes) element.attributes = attributes.slice();
        if (attributes && prefixed) this.bindNamespaces(element, attributes);
        return nameStart;
      }
      const name =
        (nameStart > start ? this.readName(nameStart) : undefined) ??
        this.fail(nameStart, `the tag <${element.name}> is malformed`, "Check its quotes, spaces and closing >.");
      const equals = this.skipSpace(nameStart + name.length);
      const valueStart = this.skipSpace(equals + 1) + 1;
      const quote = text[valueStart - 1];
      const close = text[equals] === "=" && (quote === '"' || quote === "'") ? text.indexOf(quote, valueStart) : -1;
      if (close < 0) this.fail(nameStart, `the attribute ${name} has no quoted value`, `Write ${name}="value".`);
      const raw = text.slice(valueStart, close);
      if (raw.includes("<")) {
        this.fail(valueStart + raw.indexOf("<"), `the value of ${name} contains <`, "Close the quote, or write &lt;.");
      }
      if (raw.includes("&")) this.checkReferences(raw, valueStart);
      attributes ??= [];
      if (attributes.length === 32) seen = new Set(attributes.map((each) => each.name));
      let repeated = seen?.has(name) ?? false;
      if (seen) seen.add(name);
      else for (const each of attributes) repeated ||= each.name === name;
      if (repeated) this.fail(nameStart, `the attribute ${name} is repeated`, "Remove one of the two.");
      prefixed ||= name.includes(":") || name === "xmlns";
      attributes.push(new AttributeNode(element, name, start, nameStart, valueStart, raw));
      element.attributesEnd = close + 1;
    }
  }

  private bindNamespaces(element: ElementNode, attributes: readonly AttributeNode[]): void {
    let scope: Map<string, string> | undefined;
    for (const each of attributes) {
      if (each.name !== "xmlns" && !each.name.startsWith("xmlns:")) continue;
      scope ??= new Map(element.scope);
      scope.set(each.name.slice(6), resolveReferences(expandEntities(each.raw, this.doctype)));
      each.namespace = XMLNS_NAMESPACE;
    }
    if (scope) element.scope = scope;
    for (const each of attributes) {
      const colon = each.name.indexOf(":");
      if (colon < 0) continue;
      each.local = each.name.slice(colon + 1);
      each.namespace ||= element.scope.get(each.name.slice(0, colon)) ?? "";
    }
  }

  private readEndTag(): void {
    const { text, at, open } = this;
    const close = open && text.startsWith(open.name, at + 2) ? this.skipSpace(at + 2 + open.name.length) : -1;
    if (!open || text.charCodeAt(close) !== 62) {
      const found = `</${this.readName(at + 2) ?? ""}>`;
      if (!open) this.fail(at, `${found} closes nothing`, "Remove it, or add its start tag.");
      const { line } = positionAt(text, open.start, undefined);
      const reason = found === `</${open.name}>` ? "this end tag lacks its >" : `found ${found}`;
      this.fail(at, `expected </${open.name}> for the tag on line ${line}, but ${reason}`, "Make the tags match.");
    }
    open.contentEnd = at;
    open.children = this.nodes.splice(defined(this.firstChildren.pop()));
    this.at = open.end = close + 1;
    this.open = open.parent;
    if (this.options.consume?.(open) && this.open) this.nodes.pop();
  }
}
