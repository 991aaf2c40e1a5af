import {
  type DocumentRules,
  type ItsInfo,
  isForNoLocale,
  type Note,
  platformNamed,
  type RuleBook,
} from "../rules/index.js";
import { childElements, defined, type Element, isBlank, type Tree } from "../xml/index.js";
import { type FactFinder, factFinder } from "./adopted.js";
import { type Code, type Content, codesOf, isCode, plainText } from "./content.js";
import {
  attributeContent,
  contentOf,
  declaresNamespace,
  type Item,
  keepsLineBreaks,
  lexLeaf,
  type Omissions,
  pairCodes,
  wholeCode,
} from "./inline.js";
import { assignRoles, type Roles } from "./roles.js";
import { segment, trimItems } from "./segment.js";
import { isChangeMark } from "./tracked-changes.js";
import { Flow, type Found, type Limit, type Skipped, Unit } from "./unit.js";

/** Where the units of a plain document are. */
export interface Layout {
  readonly tree: Tree;
  readonly rules: DocumentRules;
  /** In document order, each `ti` after its sentence. */
  readonly units: readonly Unit[];
  readonly flows: readonly Flow[];
  /** Inline elements that cross a sentence break. */
  readonly spans: ReadonlySet<Element>;
}

export function layOut(rules: DocumentRules, adopted: readonly string[] = []): Layout {
  const { tree } = rules;
  return rules.segmenter.watch(
    () => new UnitFinder(tree, rules, assignRoles(rules, adopted), factFinder(adopted)).run(),
    tree.file,
  );
}

/** With the rules that `book` has for this document and language. */
export async function layOutBy(
  book: RuleBook,
  tree: Tree,
  language: string,
  adopted?: readonly string[],
): Promise<Layout> {
  return layOut(await book.rulesFor(tree, language), adopted);
}

const STYLE_ATTRIBUTES = ["class", "outputclass", "role", "style"];
const NONE: readonly never[] = [];

const textOfItems = (items: readonly Item[]): string => plainText(items.map(({ piece }) => piece));

class UnitFinder {
  private readonly units: Unit[] = [];
  private readonly flows: Flow[] = [];
  private readonly spans = new Set<Element>();
  private readonly omit: Omissions;

  constructor(
    private readonly tree: Tree,
    private readonly rules: DocumentRules,
    private readonly roles: Roles,
    private readonly findAdopted: FactFinder | undefined,
  ) {
    this.omit = {
      attribute: (each) => roles.attributes(each.parent).includes(each),
      element: () => false,
      leaf: isChangeMark,
    };
  }

  run(): Layout {
    const { tree, rules, units, flows, spans } = this;
    for (const element of childElements(tree)) this.block(element, undefined);
    return { tree, rules, units, flows, spans };
  }

  private block(element: Element, owner: Unit | undefined): void {
    this.attributes(element, owner);
    const { children } = element;
    let from = 0;
    for (let at = 0; at <= children.length; at++) {
      const child = at < children.length ? children[at] : undefined;
      if (child && (child.type !== "element" || this.roles.of(child) !== "block")) continue;
      const only = at === from + 1 ? children[from] : undefined;
      if (at > from && !(only?.type === "text" && isBlank(only.raw))) this.flow(element, from, at, owner);
      if (child) this.block(child, owner);
      from = at + 1;
    }
  }

  private attributes(element: Element, owner: Unit | undefined): void {
    for (const attribute of this.roles.attributes(element)) {
      const info = this.rules.its.of(attribute);
      const [adopted] = this.findAdopted?.([plainText(attributeContent(attribute.raw, false))]) ?? [];
      const preserve = keepsLineBreaks(attribute.raw) || adopted?.preserve === true;
      const content = attributeContent(attribute.raw, preserve);
      const notes = info.note ? [info.note] : [];
      this.add(
        { ...info, translate: true },
        {
          start: attribute.start,
          end: attribute.end,
          content,
          preserve,
          notes,
          limits: info.storageSize ? [info.storageSize] : NONE,
          skipped: NONE,
          adopted,
          element,
          attribute,
          owner,
          flow: undefined,
        },
      );
    }
  }

  private collect(parent: Element, from: number, to: number, items: Item[], skipped: Skipped[]): void {
    for (let at = from; at < to; at++) {
      const node = defined(parent.children[at]);
      if (node.type !== "element") {
        const isSpacing = node.type === "text" && this.isSequence(parent) && isBlank(node.raw);
        if (isSpacing || isChangeMark(node)) skipped.push({ leaf: node, parent });
        else lexLeaf(node, platformNamed(this.rules.vocabulary.platform)?.escapes, items);
        continue;
      }
      const role = this.roles.of(node);
      const { start, end } = node;
      if (role === "inline" && node.children.length > 0) {
        const [open, close] = pairCodes(
          node,
          this.omit,
          this.roles.attributes(node).length > 0,
          this.isFormatting(node),
        );
        items.push({ piece: open, start, end: node.contentStart, node });
        this.collect(node, 0, node.children.length, items, skipped);
        items.push({ piece: close, start: node.contentEnd, end, node });
      } else {
        const kept = node.children.length === 0 ? undefined : role === "nested" ? role : "protected";
        const anchor = kept === "nested" || this.withAttributes(node).length > 0;
        const silent = this.roles.isSubflow(node);
        const code = wholeCode(node, kept, this.omit, anchor);
        const formatting = kept !== "protected" && this.isFormatting(node);
        const aside = this.rules.vocabulary.asides?.includes(node.local);
        items.push({ piece: formatting || aside ? { formatting, aside, ...code } : code, start, end, node, silent });
      }
    }
  }

  private isSequence(element: Element): boolean {
    const { vocabulary, its } = this.rules;
    return (
      (vocabulary.sequences?.includes(element.local) ?? false) &&
      this.roles.of(element) === "inline" &&
      !its.of(element).preserveSpace &&
      element.children.every((child) => child.type !== "text" || isBlank(child.raw))
    );
  }

  /** Any attribute but a style may be an ID, a link, a key or a condition. */
  private isFormatting(element: Element): boolean {
    return (
      (this.rules.vocabulary.formatting?.elements.includes(element.local) ?? false) &&
      element.attributes.every(({ name }) => STYLE_ATTRIBUTES.includes(name))
    );
  }

  private withAttributes(element: Element, found: Element[] = []): Element[] {
    if (this.roles.attributes(element).length > 0) found.push(element);
    for (const child of element.children) if (child.type === "element") this.withAttributes(child, found);
    return found;
  }

  private flow(element: Element, from: number, to: number, owner: Unit | undefined): void {
    const { its, segmenter } = this.rules;
    const info = its.of(element);
    const run: Item[] = [];
    const skipped: Skipped[] = [];
    if (!isForNoLocale(info.locales)) this.collect(element, from, to, run, skipped);
    const hasText = run.some(({ piece }) => typeof piece === "string" && !isBlank(piece));
    // A run of markup alone is a unit only where a translator might have looked for text.
    const counts = hasText || (!owner && info.translate && trimItems(run).some(({ piece }) => isCode(piece)));
    if (!counts) {
      for (const child of element.children.slice(from, to)) if (child.type === "element") this.block(child, owner);
      return;
    }

    let segments: Item[][];
    if (info.preserveSpace) segments = [run];
    else if (!info.translate || !hasText || info.storageSize || (owner && !segmenter.segmentSubflows))
      segments = [trimItems(run)];
    else segments = segment(run, segmenter, (inline) => this.isUnbreakable(inline));

    const flow = new Flow(defined(segments[0]?.[0]).start, defined(segments.at(-1)?.at(-1)).end);
    this.flows.push(flow);
    const adopted = this.findAdopted?.(segments.map(textOfItems));
    flow.units = segments.map((items, at) =>
      this.sentence(items, { element, flow, owner, skipped, adopted: adopted?.[at] }),
    );
  }

  private isUnbreakable(inline: Element): boolean {
    const { preserveSpace, storageSize } = this.rules.its.of(inline);
    return preserveSpace || storageSize !== undefined || declaresNamespace(inline) || this.isSequence(inline);
  }

  private sentence(
    items: readonly Item[],
    place: Pick<Found, "element" | "flow" | "owner" | "skipped" | "adopted">,
  ): Unit {
    const { element, flow, owner, skipped, adopted } = place;
    const { its } = this.rules;
    const info = its.of(element);
    let { requested } = info;
    let preserve = info.preserveSpace || adopted?.preserve === true;
    let notes: readonly Note[] = info.note ? [info.note] : NONE;
    const opened: [Element, Code][] = [];
    for (const { node, piece } of items) {
      if (node?.type !== "element" || !isCode(piece) || piece.role === "close") continue;
      opened.push([node, piece]);
      const { note, preserveSpace, requested: isRequested } = its.of(node);
      requested ||= isRequested && piece.role === "open";
      preserve ||= preserveSpace && this.roles.of(node) === "inline";
      if (note && !notes.includes(note)) notes = [...notes, note];
    }
    const content = contentOf(items, preserve);
    const range = { start: defined(items[0]).start, end: defined(items[items.length - 1]).end };
    const unit = this.add(requested === info.requested ? info : { ...info, requested }, {
      start: range.start,
      end: range.end,
      content,
      preserve,
      notes,
      limits: this.limitsOf(element, content, opened),
      skipped:
        skipped.length === 0 ? NONE : skipped.filter(({ leaf }) => leaf.start >= range.start && leaf.end <= range.end),
      adopted,
      element,
      attribute: undefined,
      owner,
      flow,
    });

    for (const [node, code] of opened) {
      if (node.end > range.end) this.spans.add(node);
      if (!code.anchor) continue;
      if (code.kept === "nested") this.block(node, owner ?? unit);
      else for (const each of code.kept ? this.withAttributes(node) : [node]) this.attributes(each, owner ?? unit);
    }
    return unit;
  }

  private limitsOf(element: Element, content: Content, opened: readonly [Element, Code][]): readonly Limit[] {
    const { its } = this.rules;
    const { storageSize } = its.of(element);
    let limits: readonly Limit[] = storageSize ? [storageSize] : NONE;
    for (const [node, { role }] of opened) {
      const own = its.of(node).storageSize;
      if (!own || role !== "open" || own === its.of(defined(node.parent)).storageSize) continue;
      const code = defined(codesOf(content).find(({ origin }) => origin?.start === node.start)).id;
      limits = [...limits, { ...own, code }];
    }
    return limits;
  }

  private add(info: ItsInfo, found: Found): Unit {
    const unit = new Unit(this.units.length, found, info, this.rules);
    this.units.push(unit);
    return unit;
  }
}
