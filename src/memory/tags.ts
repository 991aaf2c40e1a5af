import { primaryLanguage } from "../rules/index.js";
import { type Attribute, defined, type Element, escapeAttribute, formatAttributes, type Tree } from "../xml/index.js";
import { type Content, isClosing, isCode, needsPreserving } from "./content.js";
import { OWN_NAMESPACE, TM_NAMESPACE, TOOL_NAME } from "./markup.js";
import { type Annotated, currentVersion, type FlowIdentity } from "./model.js";
import { holdsChangeMarks } from "./tracked-changes.js";
import type { Unit } from "./unit.js";

export type OwnAttributes = Readonly<Record<string, string | undefined | false>>;

/** What a unit's tag says of its content, which in a target is not the source's. */
export interface UnitFacts {
  readonly content: Content;
  readonly crc: string;
  readonly flag: string;
  readonly own?: OwnAttributes | undefined;
}

/** The prefixes that the document uses or declares. */
function prefixesIn({ elements }: Tree): Set<string> {
  const found = new Set<string>();
  const add = ({ name, local }: Element | Attribute): void => {
    if (name !== local) found.add(name.startsWith("xmlns:") ? local : name.slice(0, name.indexOf(":")));
  };
  for (const element of elements) {
    add(element);
    for (const each of element.attributes) add(each);
  }
  return found;
}

function freePrefix(taken: ReadonlySet<string>, wanted: string): string {
  let prefix = wanted;
  for (let n = 2; taken.has(prefix); n++) prefix = `${wanted}${n}`;
  return prefix;
}

/** Writes the xml:tm elements of one document. */
export class TagWriter {
  readonly tm: string;
  private readonly tmg: string;
  private usedOwn = false;
  private readonly text: string;
  private readonly hasMarks: boolean;

  constructor(private readonly document: Annotated) {
    this.text = document.layout.tree.text;
    this.hasMarks = holdsChangeMarks(this.text);
    const taken = prefixesIn(document.layout.tree);
    this.tm = freePrefix(taken, "tm");
    this.tmg = freePrefix(taken, "tmg");
  }

  /** Values are written as they stand, so that line breaks stay line breaks when git converts them. */
  private own(values: OwnAttributes): string {
    let out = "";
    for (const name in values) if (values[name]) out += ` ${this.tmg}:${name}="${values[name]}"`;
    this.usedOwn ||= out !== "";
    return out;
  }

  private language({ language, attribute, element }: Unit): string {
    if (!language) return "";
    const { header, layout } = this.document;
    const isAdopted = header.adopted.length > 0 && language !== layout.rules.its.of(attribute ?? element).language;
    return isAdopted || primaryLanguage(language) !== primaryLanguage(header.sourceLanguage)
      ? ` xml:lang="${escapeAttribute(language)}"`
      : "";
  }

  /** Call last: it declares our namespace only if something used it. */
  rootAttributes(wrapped: boolean, target: { language: string; own?: OwnAttributes | undefined } | undefined): string {
    const { header, layout } = this.document;
    const { version, date } = currentVersion(header);
    const fields = {
      id: header.id,
      te: header.te,
      ta: header.ta,
      version,
      date,
      "source-language": header.sourceLanguage,
      "target-language": target?.language,
      "xmltm-version": "2.0",
      "tool-name": TOOL_NAME,
      "tool-version": header.toolVersion,
      "doctype-public": layout.tree.doctype?.publicId?.replace(/\s+/g, " "),
      "doctype-system": layout.tree.doctype?.systemId,
    };
    const own = this.own({
      escapes: layout.rules.vocabulary.platform,
      adopted: escapeAttribute(header.adopted.join(" ")),
      ...target?.own,
    });
    const declaration = this.usedOwn ? ` xmlns:${this.tmg}="${OWN_NAMESPACE}"` : "";
    return ` xmlns:${this.tm}="${TM_NAMESPACE}"${declaration}${formatAttributes(fields, wrapped ? "" : `${this.tm}:`)}${own}`;
  }

  versions(parentWasEmpty: boolean): string {
    return this.document.header.versions
      .map(({ version, date }, index) => {
        const own = this.own({ empty: parentWasEmpty && index === 0 && "yes" });
        return `<${this.tm}:vh version="${version}" date="${date}"${own}/>`;
      })
      .join("");
  }

  textElement({ id, tu, version }: FlowIdentity, first: Unit, inside: string): string {
    const space =
      first.preserve &&
      first.flow?.units.length === 1 &&
      this.document.layout.rules.its.of(first.element).preserveSpace;
    const attributes = `${this.language(first)}${space ? ' xml:space="preserve"' : ""}`;
    return `<${this.tm}:te id="${id}" tu="${tu}" version="${version}"${attributes}>${inside}</${this.tm}:te>`;
  }

  unit(unit: Unit, facts: UnitFacts, inside: string, parentWasEmpty = false): string {
    const { id, version, history, ti } = defined(this.document.identities[unit.index]);
    const { kind, attribute } = unit;
    // The standard allows "merged" on a tm:tu only.
    const isMergedSubflow = facts.flag === "merged" && kind !== "tu";
    let tag = `<${this.tm}:${kind} id="${id}" crc="${facts.crc}" version="${version}" flag="${isMergedSubflow ? "noequiv" : facts.flag}" type="${unit.type}"`;
    if (ti > 0) tag += ` ti="${ti}"`;
    if (kind !== "tu") tag += ` name="${attribute?.name ?? unit.element.name}"`;
    if (kind === "ti") tag += ` subflow="${attribute ? "no" : "yes"}"`;
    if (!unit.translate) tag += ' translate="no"';
    if (unit.preserve || (facts.content !== unit.content && !attribute && needsPreserving(facts.content)))
      tag += ' xml:space="preserve"';
    tag += this.language(unit);
    if (attribute) tag += this.own({ ...this.placeOf(attribute), empty: parentWasEmpty && "yes" });
    else if (facts.content.length > 1 || typeof facts.content[0] !== "string")
      tag += this.own(this.keptCodes(facts.content));
    tag += this.fromRules(unit, facts.crc === unit.crc);
    if (isMergedSubflow) tag += this.own({ merged: "yes" });
    if (facts.own) tag += this.own(facts.own);
    if (history.length === 0) return `${tag}>${inside}</${this.tm}:${kind}>`;
    const earlier = history.map((each) => `<${this.tm}:th${formatAttributes({ ...each })}/>`).join("");
    return `${tag}>${inside}<${this.tm}:mh>${earlier}</${this.tm}:mh></${this.tm}:${kind}>`;
  }

  /** What a reader with no rules needs, to find the same content and key. */
  private fromRules({ skipped, start, end, attribute, element }: Unit, asSource: boolean): string {
    const key = this.document.layout.rules.its.of(attribute ?? element).idValue;
    if (key === undefined && skipped.length === 0 && !this.hasMarks) return "";
    const sequences = skipped.flatMap(({ leaf, parent }) => (asSource && leaf.type === "text" ? parent.name : []));
    return this.own({
      idValue: key && escapeAttribute(key),
      sequences: [...new Set(sequences)].join(" "),
      marks: this.hasMarks && holdsChangeMarks(this.text.slice(start, end)) && "yes",
    });
  }

  private keptCodes(content: Content): OwnAttributes {
    const positions = { protected: "", nested: "", paired: "" };
    let position = 0;
    content.forEach((piece, index) => {
      if (!isCode(piece) || isClosing(piece)) return;
      position++;
      // A pair with nothing in it would be read back as an empty element.
      const next = content[index + 1];
      const kind = piece.role === "open" && typeof next === "object" && next.role === "close" ? "paired" : piece.kept;
      if (kind) positions[kind] += positions[kind] ? ` ${position}` : position;
    });
    return positions;
  }

  private spacingOf(attribute: Attribute): OwnAttributes {
    const before = this.text.slice(attribute.start, attribute.nameStart);
    const equals = this.text.slice(attribute.nameStart + attribute.name.length, attribute.valueStart - 1);
    return { before: before !== " " && before, equals: equals !== "=" && equals };
  }

  private placeOf(attribute: Attribute): OwnAttributes {
    const { attributes } = attribute.parent;
    const at = attributes.indexOf(attribute);
    const quote = this.text[attribute.end - 1] === "'" && "'";
    // A target's root may gain a language attribute after it.
    const isLast = at === attributes.length - 1 && attribute.parent.parent !== undefined;
    return { at: !isLast && String(at), quote, ...this.spacingOf(attribute) };
  }

  spanStart(element: Element, attributes: readonly Attribute[], units: string): string {
    const inside = attributes.map((each) => {
      const value = this.text.slice(each.valueStart - 1, each.end);
      return `<${this.tm}:attr name="${each.name}" value=${value}${this.own(this.spacingOf(each))}/>`;
    });
    const tail = this.text.slice(element.attributesEnd, element.contentStart - 1);
    const tag = `<${this.tm}:span name="${element.name}" type="start"${this.own({ tail })}`;
    return inside.length > 0 || units ? `${tag}>${inside.join("")}${units}</${this.tm}:span>` : `${tag}/>`;
  }

  spanEnd(element: Element): string {
    const tail = this.text.slice(element.contentEnd + 2 + element.name.length, element.end - 1);
    return `<${this.tm}:span name="${element.name}" type="end"${this.own({ tail })}/>`;
  }
}
