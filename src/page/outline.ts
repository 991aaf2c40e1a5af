import type { Layout, Unit } from "../memory/index.js";
import { childElements, type Element, groupBy } from "../xml/index.js";
import type { Display } from "./display.js";
import { type Block, isBox, type Picture, sentencesIn } from "./model.js";

/** Arranges a document's sentences as a reader sees them. */

export interface OutlineOptions {
  readonly display: Display;
  /** The sentence that a unit begins, where it is shown. */
  readonly numbers: ReadonlyMap<Unit, number>;
  needsTranslation(sentence: number): boolean;
  pictureOf(element: Element): Picture | undefined;
  isExcluded(element: Element): boolean;
}

/** The units of one flow, or an attribute alone. */
type Run = readonly [Unit, ...Unit[]];

const runsOf = (units: readonly Unit[]): Run[] =>
  [...groupBy(units, (unit) => unit.flow ?? unit).values()].flatMap(([head, ...rest]): Run[] =>
    head ? [[head, ...rest]] : [],
  );

/** Neighbouring asides of one kind, such as index entries, share one label. */
function withAsidesJoined(blocks: readonly Block[]): Block[] {
  const joined: Block[] = [];
  for (const block of blocks) {
    const last = joined.at(-1);
    const isAlike =
      last &&
      isBox(last) &&
      isBox(block) &&
      last.look === "aside" &&
      block.look === "aside" &&
      last.label === block.label;
    if (isAlike) joined[joined.length - 1] = { ...last, blocks: [...last.blocks, ...block.blocks] };
    else joined.push(block);
  }
  return joined;
}

class Outliner {
  private readonly runs: ReadonlyMap<Element, readonly Run[]>;
  private readonly hanging: ReadonlyMap<Unit | undefined, readonly Unit[]>;
  private readonly isPlain: boolean;

  constructor(
    private readonly layout: Layout,
    private readonly options: OutlineOptions,
  ) {
    this.hanging = groupBy(layout.units, (unit) => unit.owner);
    this.runs = groupBy(runsOf(this.hanging.get(undefined) ?? []), ([unit]) => unit.element);
    this.isPlain = options.display.isPlain || layout.rules.vocabulary.keyed === true;
  }

  run(): Block[] {
    const blocks = childElements(this.layout.tree).flatMap((element) => this.element(element, 0, 0));
    // A sentence that is not shown could not be confirmed, so one that found no place goes at the end.
    const placed = new Set(blocks.flatMap(sentencesIn));
    const rest = [...this.options.numbers].filter(([, at]) => !placed.has(at) && this.options.needsTranslation(at));
    return [...blocks, ...runsOf(rest.map(([unit]) => unit)).flatMap((run) => this.aside(run))];
  }

  private sentences(run: Run): number[] {
    return run.flatMap((unit) => this.options.numbers.get(unit) ?? []);
  }

  private isLive(block: Block): boolean {
    return sentencesIn(block).some(this.options.needsTranslation);
  }

  /** An attribute, or a subflow such as a footnote. */
  private aside(run: Run): Block[] {
    const [{ element, attribute, owner }] = run;
    const { display } = this.options;
    let label = attribute && display.attributeLabel(attribute.local);
    for (let at: Element | undefined = element; at && at !== owner?.element; at = at.parent)
      label ??= display.label(at);
    const box = { look: "aside", label: label ?? element.local, blocks: [this.sentences(run)] };
    return this.isLive(box) ? [box] : [];
  }

  private text(run: Run): Block[] {
    const [{ attribute, element, key }] = run;
    if (attribute) return this.aside(run);
    const sentences = this.sentences(run);
    const subflows = runsOf(run.flatMap((unit) => this.hanging.get(unit) ?? [])).flatMap((each) => this.aside(each));
    if (sentences.length === 0) return subflows;
    if (!this.isPlain) return [sentences, ...subflows];
    const { keyed } = this.layout.rules.vocabulary;
    if (keyed && !this.isLive(sentences)) return subflows;
    return [{ look: "entry", label: (keyed && key) || element.local, blocks: [sentences, ...subflows] }];
  }

  private content(element: Element, depth: number): Block[] {
    const runs = this.runs.get(element) ?? [];
    const blocks: Block[] = [];
    let [next, end, number] = [0, 0, 0];
    const takeRuns = (upTo: number): void => {
      for (let run = runs[next]; run && run[0].start <= upTo; run = runs[++next]) {
        blocks.push(...this.text(run));
        end = run[0].flow?.end ?? end;
      }
    };
    const isNumbered = this.options.display.blockLook(element) === "numbers";
    for (const child of childElements(element)) {
      takeRuns(child.start);
      if (child.start < end) continue;
      if (isNumbered && this.options.display.blockLook(child) === "item") number++;
      for (const block of this.element(child, depth, number)) blocks.push(block);
    }
    takeRuns(element.end);
    return withAsidesJoined(blocks);
  }

  private isHeading({ parent }: Element): boolean {
    const { display } = this.options;
    const holder = parent && display.isWrapper(parent) ? parent.parent : parent;
    return !holder?.parent || display.blockLook(holder) === "section";
  }

  private element(element: Element, depth: number, number: number): Block[] {
    const { display, isExcluded, pictureOf } = this.options;
    if (isExcluded(element)) return [];
    const look = this.isPlain ? undefined : display.blockLook(element);
    const blocks = this.content(element, depth + Number(look === "section" || !element.parent));
    const picture = pictureOf(element);
    // What an image element holds is its description.
    if (picture) return [{ look: "image", picture, blocks: [] }, ...this.asidesIn({ blocks })];
    const reference = element.children.length === 0 && look !== "aside" && display.reference(element);
    if (reference) blocks.push({ look: "reference", label: reference, blocks: [] });
    const label = look === "note" ? display.kind(element) : display.label(element);
    const box = { look, label, blocks };
    if (look === "aside") return this.asidesIn(box);
    if (blocks.length === 0) return look === "cell" ? [box] : [];
    if (look === "title" && this.isHeading(element)) return [{ ...box, level: Math.max(1, depth) }];
    if (look === "title") return [{ ...box, look: "term" }];
    if (look === "item") return [{ ...box, level: number || undefined }];
    return label || (look && look !== "section") ? [box] : blocks;
  }

  /** Of what a reader does not see, only the text to translate is shown, under its nearest label. */
  private asidesIn(block: Block, label?: string): Block[] {
    if (isBox(block)) return block.blocks.flatMap((each) => this.asidesIn(each, block.label ?? label));
    return this.isLive(block) ? [{ look: "aside", label, blocks: [block] }] : [];
  }
}

export const pageBlocks = (layout: Layout, options: OutlineOptions): Block[] => new Outliner(layout, options).run();
