import type { Attribute, Element, Tree } from "../xml/index.js";
import { XMLNS_NAMESPACE } from "../xml/index.js";

/** How xml:tm markup is recognised. */

export const TM_NAMESPACE = "urn:X-etsi-xml-tm-tags";
export const OWN_NAMESPACE = "urn:xmltm-git:1";
export const TOOL_NAME = "xmltm-git";

export const TM_NAMESPACES = [TM_NAMESPACE, "urn:xmlintl-tm-tags"];
export const TM_ELEMENTS: ReadonlySet<string> = new Set([
  "tm",
  "vh",
  "te",
  "tu",
  "ta",
  "ti",
  "span",
  "attr",
  "mh",
  "th",
]);

/** A paragraph pasted into a new file arrives without its namespace declaration, so a bare `tm:` counts. */
export const isTm = ({ name, local, namespace }: Element): boolean =>
  namespace === "" ? name.startsWith("tm:") && TM_ELEMENTS.has(local) : TM_NAMESPACES.includes(namespace);

export const inTmNamespace = ({ namespace }: Attribute): boolean => TM_NAMESPACES.includes(namespace);

export function isTmAttribute({ namespace, raw }: Attribute): boolean {
  const uri = namespace === XMLNS_NAMESPACE ? raw : namespace;
  return uri !== "" && (uri === OWN_NAMESPACE || TM_NAMESPACES.includes(uri));
}

/** A quick test that can only err towards yes. */
export const mayHaveMarkup = (text: string): boolean =>
  text.includes("-tm-tags") || text.includes("<tm:") || text.includes("xmltm-version=");

export const hasMarkup = (tree: Tree): boolean =>
  mayHaveMarkup(tree.text) && tree.elements.some((element) => isTm(element) || element.attributes.some(isTmAttribute));

export const rawAttribute = (element: Element, name: string): string | undefined =>
  element.attributes.find((each) => each.name === name)?.raw;

/** One of our own attributes, as written: literal line breaks in it are the author's. */
export const ownAttribute = (element: Element, local: string): string | undefined =>
  element.attributes.find(
    (each) =>
      each.local === local && (each.namespace === OWN_NAMESPACE || (!each.namespace && each.name === `tmg:${local}`)),
  )?.raw;

/** A `tm:ta`, or a `tm:ti` that is no subflow. */
export const isAttributeUnit = (element: Element): boolean =>
  isTm(element) &&
  (element.local === "ta" || (element.local === "ti" && rawAttribute(element, "subflow") !== "yes")) &&
  rawAttribute(element, "name") !== undefined;

/** The attribute's value as it was written. Comments only serve to break up a `]]>`. */
export const attributeUnitRaw = (unit: Element, text: string): string =>
  text
    .slice(unit.contentStart, unit.contentEnd)
    .replace(/<!--.*?-->|<!\[CDATA\[(.*?)\]\]>/gs, (_, data?: string) => data?.replace(/&/g, "&amp;") ?? "")
    .replace(/</g, "&lt;");
