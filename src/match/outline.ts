import { checksum, codesOf, type Flow, type Layout, type Unit } from "../memory/index.js";
import { keyOf, type Vocabulary } from "../rules/index.js";
import {
  type Attribute,
  attribute,
  attributeValue,
  childElements,
  defined,
  type Element,
  leafText,
  type Node,
  normaliseSpace,
  type Range,
  XMLNS_NAMESPACE,
} from "../xml/index.js";

/** A document as a tree of blocks: what alignment pairs, and what a language's own content hangs on. */

export interface Part extends Range {
  /** A `flow` is a run of text. Its children are the elements in it that have units of their own. */
  readonly kind: "document" | "element" | "flow" | "attribute";
  readonly label: string;
  /** Equal for elements that do one job: `sect2` is `sect1` a level down, as `h3` is `h2`. */
  readonly family: string;
  /** The element itself, or the one that holds the flow or attribute. */
  readonly element: Element;
  readonly id: string | undefined;
  /** What names it among its siblings, its ID included. */
  readonly key: string | undefined;
  /** Attributes that are not text, such as link targets. */
  readonly traits: readonly Attribute[];
  /** Of a flow or an attribute. */
  readonly units: readonly Unit[];
  readonly children: readonly Part[];
  /** Equal for equal XML, however it is indented and whatever the rules make of it. */
  readonly hash: string;
}

/** A web address or a file's name, which a language may well have its own of. */
export const isAddress = (value: string): boolean =>
  /^[a-z][a-z0-9+.-]*:\/\/|^mailto:|^[^#?]*[^\s.]\.[a-z][a-z0-9]{1,6}([#?].*)?$/i.test(value);

export const idOf = (element: Element): string | undefined => attribute(element, "xml:id") ?? attribute(element, "id");

export const familyOf = (label: string, { plainer = {} }: Vocabulary): string =>
  Object.entries(plainer).find(([name]) => name === label)?.[1] ?? label.replace(/\d+$/, "");

/** The part and all below it, in document order. */
export function partsIn(part: Part, found: Part[] = []): Part[] {
  found.push(part);
  for (const child of part.children) partsIn(child, found);
  return found;
}

export const isText = (part: Part): boolean => part.units.some((unit) => unit.type === "text");

export const unitsIn = (part: Part): Unit[] => partsIn(part).flatMap((each) => each.units);

export const spellTraits = (traits: readonly Attribute[]): string =>
  traits
    .map((each) => `${each.local}=${attributeValue(each)}`)
    .sort()
    .join(" ");

export const nodesOf = ({ element, start, end }: Pick<Part, "element" | "start" | "end">): Node[] =>
  element.children.filter((node) => node.end > start && node.start < end);

export function outlineOf(layout: Layout): Part {
  const { tree, rules } = layout;
  const { vocabulary } = rules;
  const flows = new Map<Element, Flow[]>();
  const pulled = new Map<Attribute, Unit>();
  const nested = new Set<number | undefined>();
  for (const unit of layout.units) {
    if (unit.attribute) pulled.set(unit.attribute, unit);
    else if (unit.flow?.units[0] === unit) flows.set(unit.element, [...(flows.get(unit.element) ?? []), unit.flow]);
    for (const code of codesOf(unit.content)) if (code.kept === "nested") nested.add(code.origin?.start);
  }

  // An export sets the language and the direction itself.
  const unspoken = new Set(["xml:lang", "lang", ...(vocabulary.language ?? []), vocabulary.direction]);
  const counts = (each: Attribute): boolean => each.namespace !== XMLNS_NAMESPACE && !unspoken.has(each.name);
  const hashes: string[] = [];
  const spell = (nodes: readonly Node[]): string => {
    let out = "";
    for (const node of nodes) {
      if (node.type === "element") out += ` <${hashOf(node)}> `;
      else if (node.type === "text" || node.type === "cdata") out += leafText(node);
    }
    return normaliseSpace(out);
  };
  const hashOf = (element: Element): string => {
    hashes[element.index] ??= checksum(
      `${element.local} ${spellTraits(element.attributes.filter(counts))}>${spell(element.children)}`,
    );
    return defined(hashes[element.index]);
  };

  const unnamed = { id: undefined, key: undefined, traits: [], units: [], children: [] };
  const attributesOf = (element: Element): Part[] =>
    element.attributes
      .flatMap((each): Part[] => {
        const unit = pulled.get(each);
        if (!unit) return [];
        const { start, end, crc: hash } = unit;
        return [
          {
            ...unnamed,
            kind: "attribute",
            label: `@${each.name}`,
            family: `@${each.name}`,
            element,
            start,
            end,
            units: [unit],
            hash,
          },
        ];
      })
      .sort((a, b) => (a.label < b.label ? -1 : 1));

  const ownKey = (element: Element): string | undefined => {
    const key = element.attributes.length > 0 ? keyOf(element, vocabulary) : undefined;
    if (key === undefined || (element.parent && key === keyOf(element.parent, vocabulary))) return undefined;
    const isFile =
      !vocabulary.keyed && element.attributes.some((each) => each.raw === key && /^(src|href)$/.test(each.local));
    return isFile ? undefined : key;
  };

  const partOf = (element: Element, children: readonly Part[]): Part => {
    const { local: label, start, end } = element;
    const id = vocabulary.keyed ? undefined : idOf(element);
    const traits = element.attributes.filter((each) => counts(each) && !pulled.has(each));
    const family = familyOf(label, vocabulary);
    const key = id ?? ownKey(element);
    return {
      kind: "element",
      label,
      family,
      element,
      start,
      end,
      id,
      key,
      traits,
      units: [],
      children,
      hash: hashOf(element),
    };
  };

  const inSentences = (nodes: readonly Node[]): Part[] =>
    childElements({ children: nodes }).flatMap((element) => {
      if (nested.has(element.start)) return [block(element)];
      const attributes = attributesOf(element);
      return [...(attributes.length > 0 ? [partOf(element, attributes)] : []), ...inSentences(element.children)];
    });

  const block = (element: Element): Part => {
    const inFlows = new Set<Node>();
    const runs = (flows.get(element) ?? []).map(({ start, end, units }): Part => {
      const nodes = nodesOf({ element, start, end });
      for (const node of nodes) inFlows.add(node);
      const [children, hash] = [inSentences(nodes), checksum(spell(nodes))];
      return { ...unnamed, kind: "flow", label: "#text", family: "#text", element, start, end, units, children, hash };
    });
    const blocks = childElements(element).flatMap((child) => (inFlows.has(child) ? [] : block(child)));
    return partOf(element, [...attributesOf(element), ...[...runs, ...blocks].sort((a, b) => a.start - b.start)]);
  };

  const children = childElements(tree).map(block);
  const hash = checksum(children.map((each) => each.hash).join());
  return {
    ...unnamed,
    kind: "document",
    label: "",
    family: "",
    element: tree.root,
    start: 0,
    end: tree.text.length,
    children,
    hash,
  };
}

/** The items by name, without those that have none or share one. */
export function uniquely<T>(items: readonly T[], nameOf: (item: T) => string | undefined): Map<string, T> {
  const found = new Map<string, T>();
  const repeated: string[] = [];
  for (const item of items) {
    const name = nameOf(item);
    if (name === undefined) continue;
    if (found.has(name)) repeated.push(name);
    found.set(name, item);
  }
  for (const name of repeated) found.delete(name);
  return found;
}
