import {
  type Attribute,
  applyEdits,
  childElements,
  type Edit,
  type Element,
  isName,
  type Node,
  type Tree,
} from "../xml/index.js";
import { formattersSpace } from "./damage.js";
import { attributeUnitRaw, isAttributeUnit, isTm, isTmAttribute, ownAttribute, rawAttribute } from "./markup.js";

/** The document without xml:tm. The result is well-formed whatever an author did to the markup. */
export function stripTree(tree: Tree): string {
  const edits: Edit[] = [];
  stripContent(tree.children, undefined, tree.text, edits);
  for (const { start, end } of formattersSpace(tree)) edits.push(remove(start, end));
  return applyEdits(tree.text, edits);
}

const remove = (start: number, end: number): Edit => ({ start, end, text: "" });
const isSpan = (element: Element, type: string): boolean =>
  element.local === "span" && rawAttribute(element, "type") === type && isName(rawAttribute(element, "name") ?? "");

/** Strips what one of the author's elements holds, and gives the attribute units that belong to it. */
function stripContent(nodes: readonly Node[], parent: Element | undefined, text: string, edits: Edit[]): Element[] {
  const pulled: Element[] = [];
  const spans: Element[] = [];
  const visit = (children: readonly Node[], direct: boolean): void => {
    for (const node of children) {
      if (node.type !== "element") continue;
      if (!isTm(node)) stripElement(node, text, edits);
      else if (isSpan(node, "start") || isSpan(node, "end")) spans.push(node);
      else if (direct && isAttributeUnit(node)) {
        pulled.push(node);
        edits.push(remove(node.start, node.end));
      } else {
        edits.push(remove(node.start, node.contentStart));
        visit(node.children, direct && node.local === "tm");
        if (node.contentEnd < node.end) edits.push(remove(node.contentEnd, node.end));
      }
    }
  };
  visit(nodes, parent !== undefined);
  if (spans.length > 0) restoreSpans(spans, text, edits);
  return pulled;
}

function stripElement(element: Element, text: string, edits: Edit[]): void {
  const { children, attributes } = element;
  const first = children[0];
  const wasEmpty =
    first?.type === "element" &&
    isTm(first) &&
    ownAttribute(first, "empty") === "yes" &&
    children.every(
      (child) => child.type === "element" && isTm(child) && (child.local === "vh" || isAttributeUnit(child)),
    );
  const pulled = stripContent(children, element, text, edits);
  if (pulled.length > 0 || attributes.some(isTmAttribute)) {
    const kept = attributes.filter((each) => !isTmAttribute(each)).map((each) => asWritten(each, text));
    const start = element.start + 1 + element.name.length;
    edits.push({ start, end: element.attributesEnd, text: withPulled(kept, pulled, text) });
  }
  if (wasEmpty) {
    edits.push({ start: element.contentStart - 1, end: element.contentStart, text: "/>" });
    edits.push(remove(element.contentEnd, element.end));
  }
}

type Written = readonly [name: string, text: string];

const asWritten = (attribute: Attribute, text: string): Written => [
  attribute.name,
  text.slice(attribute.start, attribute.end),
];

function writeAttribute(carrier: Element, value: string, quote: string): Written {
  const name = rawAttribute(carrier, "name") ?? "";
  const before = /^[ \t\r\n]+$/.exec(ownAttribute(carrier, "before") ?? "")?.[0] ?? " ";
  const equals = /^[ \t\r\n]*=[ \t\r\n]*$/.exec(ownAttribute(carrier, "equals") ?? "")?.[0] ?? "=";
  const safe = value.replaceAll(quote, quote === '"' ? "&quot;" : "&apos;");
  return [name, `${before}${name}${equals}${quote}${safe}${quote}`];
}

const canAdd = (list: readonly Written[], [name]: Written): boolean =>
  isName(name) && !list.some(([other]) => other === name);

// An attribute that the author has typed into the tag again wins over its unit.
function withPulled(kept: readonly Written[], pulled: readonly Element[], text: string): string {
  const all = [...kept];
  for (const unit of pulled) {
    const written = writeAttribute(unit, attributeUnitRaw(unit, text), ownAttribute(unit, "quote") === "'" ? "'" : '"');
    if (canAdd(all, written)) all.splice(Number(ownAttribute(unit, "at") ?? all.length), 0, written);
  }
  return all.map(([, each]) => each).join("");
}

/** The attributes of the element that a starting `tm:span` stands for, less those that are units. */
export function spanAttributes(span: Element, text: string): Written[] {
  const own = span.attributes.filter((each) => !["name", "type"].includes(each.name) && !isTmAttribute(each));
  const all = own.filter((each) => !each.name.startsWith("tmg:")).map((each) => asWritten(each, text));
  for (const child of childElements(span, "attr")) {
    const value = child.attributes.find((each) => each.name === "value");
    const written = writeAttribute(child, value?.raw ?? "", value ? text.charAt(value.end - 1) : '"');
    if (canAdd(all, written)) all.push(written);
  }
  return all;
}

function restoreSpans(spans: readonly Element[], text: string, edits: Edit[]): void {
  const nameOf = (span: Element): string => rawAttribute(span, "name") ?? "";
  const tail = (span: Element): string => /^[ \t\r\n]+$/.exec(ownAttribute(span, "tail") ?? "")?.[0] ?? "";
  const open: Element[] = [];
  const orphans: Element[] = [];
  const pairs: [start: Element, end: Element][] = [];
  for (const span of spans) {
    let tag = "";
    if (isSpan(span, "start")) {
      open.push(span);
      const attributes = withPulled(spanAttributes(span, text), childElements(span).filter(isAttributeUnit), text);
      tag = `<${nameOf(span)}${attributes}${tail(span)}>`;
    } else {
      const at = open.findLastIndex((each) => nameOf(each) === nameOf(span));
      const [start, ...unclosed] = at < 0 ? [] : open.splice(at);
      orphans.push(...unclosed);
      if (start) pairs.push([start, span]);
      if (start) tag = `</${nameOf(span)}${tail(span)}>`;
    }
    edits.push({ start: span.start, end: span.end, text: tag });
  }
  // The author deleted the end: close the element with its sentence, without crossing an intact pair.
  for (const orphan of [...orphans, ...open].sort((a, b) => b.start - a.start)) {
    let at = orphan.parent?.contentEnd ?? orphan.end;
    for (const [start, end] of pairs.toSorted(([a], [b]) => a.start - b.start)) {
      if (start.start > orphan.start && start.start < at) at = Math.max(at, end.end);
    }
    for (const [start, end] of pairs)
      if (start.start < orphan.start && end.start > orphan.start) at = Math.min(at, end.start);
    edits.push({ start: at, end: at, text: `</${nameOf(orphan)}>` });
  }
}
