import { type Escapes, platformNamed } from "../rules/index.js";
import {
  attribute,
  attributeValue,
  childElement,
  childElements,
  type Element,
  isBlank,
  type Node,
  type Tree,
} from "../xml/index.js";
import { adoptFacts } from "./adopted.js";
import { type Code, type Content, canonicalOf, checksum, plainText } from "./content.js";
import {
  attributeContent,
  canonicalTag,
  contentOf,
  type Item,
  lexLeaf,
  type Omissions,
  pairCodes,
  wholeCode,
} from "./inline.js";
import {
  attributeUnitRaw,
  inTmNamespace,
  isAttributeUnit,
  isTm,
  isTmAttribute,
  ownAttribute,
  rawAttribute,
  TOOL_NAME,
} from "./markup.js";
import type { FlowIdentity, Header, Memory, RecordedUnit, Version } from "./model.js";
import { spanAttributes } from "./strip.js";
import { isChangeMark } from "./tracked-changes.js";
import type { UnitKind } from "./unit.js";

const OMIT: Omissions = { attribute: isTmAttribute, element: isTm };
const NO_HISTORY: RecordedUnit["history"] = [];

const count = (value: string | undefined): number => (/^\d{1,12}$/.test(value ?? "") ? Number(value) : 0);
const versionOf = (value: string | undefined): string =>
  /^\d{1,9}(\.\d+)*$/.test(value ?? "") ? (value ?? "") : "1.0";
const dateOf = (value: string | undefined): string => (value ?? "").replace(/[^0-9TZ]/g, "");

/** The element that carries the document's attributes: the root, or the deprecated `tm:tm`. */
function headerElement(tree: Tree): Element | undefined {
  if (tree.root.attributes.some((each) => each.local === "id" && inTmNamespace(each))) return tree.root;
  return tree.elements.find((element) => element.local === "tm" && isTm(element));
}

export function readMemory(tree: Tree, escapes: Escapes | undefined = escapesOf(tree)): Memory {
  const carrier = headerElement(tree);
  const field = (name: string): string | undefined => {
    const found = carrier?.attributes.find((each) => each.local === name && (inTmNamespace(each) || isTm(carrier)));
    return found && attributeValue(found);
  };
  const foreign = carrier !== undefined && field("tool-name") !== TOOL_NAME;
  const flows = new Map<Element | undefined, FlowIdentity>();
  const versions = new Map<string, Version>();
  const adopted = new Set(carrier && ownAttribute(carrier, "adopted")?.split(" "));
  const units: RecordedUnit[] = [];

  for (const element of tree.elements) {
    if (!isTm(element)) continue;
    const { local, parent } = element;
    const id = rawAttribute(element, "id") ?? "";
    const version = versionOf(rawAttribute(element, "version"));
    if (local === "vh") versions.set(version, { version, date: dateOf(rawAttribute(element, "date")) });
    if (local === "te") flows.set(element, { id, version, tu: count(rawAttribute(element, "tu")) });
    if (local !== "tu" && local !== "ta" && local !== "ti") continue;
    let above = parent;
    while (above && !flows.has(above)) above = above.parent;
    units.push(readUnit(element, local, { id, version, te: flows.get(above) }, tree, escapes, foreign));
    if (foreign && local !== "tu" && parent) {
      const name = isTm(parent) ? rawAttribute(parent, "name") : parent.name;
      if (isAttributeUnit(element)) adopted.add(`${name}/@${rawAttribute(element, "name")}`);
      else if (name) adopted.add(name);
    }
  }

  const id = field("id");
  if (!id) return { header: undefined, units };
  const version = versionOf(field("version"));
  if (!versions.has(version)) versions.set(version, { version, date: dateOf(field("date")) });
  const header: Header = {
    id,
    te: count(field("te")),
    ta: count(field("ta")),
    versions: sortVersions([...versions.values()]),
    sourceLanguage: field("source-language") ?? "",
    toolName: field("tool-name") ?? "",
    toolVersion: field("tool-version") ?? "",
    adopted: [...adopted, ...(foreign ? adoptFacts(units) : [])],
  };
  return { header, units };
}

export const sortVersions = (versions: readonly Version[]): Version[] =>
  versions.toSorted((a, b) => Number.parseFloat(a.version) - Number.parseFloat(b.version));

export const escapesOf = (tree: Tree): Escapes | undefined =>
  platformNamed(ownAttribute(tree.root, "escapes"))?.escapes;

function readUnit(
  element: Element,
  kind: UnitKind,
  { id, version, te }: Pick<RecordedUnit, "id" | "version" | "te">,
  tree: Tree,
  escapes: Escapes | undefined,
  foreign: boolean,
): RecordedUnit {
  const content = readContent(element, tree.text, escapes, recordedKeeping(element));
  const canonical = canonicalOf(content);
  const actual = checksum(canonical);
  // Other tools' CRCs follow no known recipe.
  const crc = foreign ? actual : (rawAttribute(element, "crc") ?? "");
  const mh = childElement(element, "mh");
  const history =
    mh && isTm(mh)
      ? childElements(mh, "th").map((th) => ({
          id: attribute(th, "id") ?? "",
          crc: attribute(th, "crc") ?? "",
          version: versionOf(attribute(th, "version")),
        }))
      : NO_HISTORY;
  const preserve = isPreserved(element);
  return {
    id,
    version,
    history,
    ti: count(rawAttribute(element, "ti")),
    kind,
    content,
    canonical,
    text: plainText(content, preserve),
    crc,
    intact: crc === actual,
    type: rawAttribute(element, "type") ?? "text",
    flag: rawAttribute(element, "flag") ?? "normal",
    preserve,
    paragraph: element.parent,
    own: (name) => ownAttribute(element, name),
    te,
    element,
  };
}

function isPreserved(unit: Element): boolean {
  const inherited =
    unit.parent && isTm(unit.parent) && unit.local === "tu" ? rawAttribute(unit.parent, "xml:space") : undefined;
  return (rawAttribute(unit, "xml:space") ?? inherited) === "preserve";
}

/** Whether an inline element is kept whole, or is a pair though empty. `position` skips closing codes. */
export type Keeping = (element: Element, position: number) => Code["kept"] | "paired";

export const holdsSubflow = (element: Element): boolean =>
  element.children.some(
    (child) => child.type === "element" && child.local === "ti" && isTm(child) && !isAttributeUnit(child),
  );

function recordedKeeping(unit: Element): Keeping {
  let lists: Set<number>[] | undefined;
  const kinds = ["nested", "protected", "paired"] as const;
  return (element, position) => {
    lists ??= kinds.map((kind) => new Set(ownAttribute(unit, kind)?.split(" ").map(Number)));
    return holdsSubflow(element) ? "nested" : kinds[lists.findIndex((list) => list.has(position))];
  };
}

const isBlankText = (node: Node): boolean => node.type === "text" && isBlank(node.raw);
const isSpacing = (node: Node, siblings: readonly Node[]): boolean =>
  isBlankText(node) && siblings.every((each) => each.type !== "text" || isBlankText(each));

export function readContent(unit: Element, text: string, escapes: Escapes | undefined, keeping: Keeping): Content {
  if (isAttributeUnit(unit)) return attributeContent(attributeUnitRaw(unit, text), isPreserved(unit));
  const items: Item[] = [];
  const sequences = ownAttribute(unit, "sequences")?.split(" ");
  const omit: Omissions = ownAttribute(unit, "marks") ? { ...OMIT, leaf: isChangeMark } : OMIT;
  let position = 0;
  const push = (piece: Code): void => {
    if (piece.role !== "close") position++;
    items.push({ piece, start: 0, end: 0 });
  };
  const visit = ({ name, children: nodes }: Element): void => {
    for (const node of nodes) {
      if (node.type !== "element") {
        if (omit.leaf?.(node) || (sequences?.includes(name) && isSpacing(node, nodes))) continue;
        const before = items.length;
        lexLeaf(node, escapes, items);
        for (let at = before; at < items.length; at++) if (typeof items[at]?.piece !== "string") position++;
      } else if (isTm(node)) {
        if (node.local === "span") push(spanCode(node, text));
        else if (node.local !== "mh" && !isAttributeUnit(node)) visit(node);
      } else {
        const kept = keeping(node, position + 1);
        const isEmpty = node.children.every((child) => child.type === "element" && isAttributeUnit(child));
        if (kept !== "paired" && (kept || isEmpty)) push(wholeCode(node, isEmpty ? undefined : kept, omit, false));
        else {
          const [open, close] = pairCodes(node, OMIT, false);
          push(open);
          visit(node);
          push(close);
        }
      }
    }
  };
  visit(unit);
  return contentOf(items, isPreserved(unit));
}

function spanCode(span: Element, text: string): Code {
  const name = rawAttribute(span, "name") ?? "";
  const origin = { start: span.start, end: span.end };
  if (rawAttribute(span, "type") === "end")
    return { role: "close", id: 0, name, markup: `</${name}>`, text: "", origin };
  const attributes = spanAttributes(span, text).map(([each, written]) => ({
    name: each,
    raw: written.slice(written.search(/["']/) + 1, -1),
  }));
  return { role: "open", id: 0, name, markup: `${canonicalTag(name, attributes)}>`, text: "", origin };
}
