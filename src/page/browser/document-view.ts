import { codesOf } from "../../memory/index.js";
import { writesWithoutSpaces } from "../../rules/index.js";
import { defined } from "../../xml/index.js";
import { sourceIn } from "../check.js";
import { type Block, type Box, isBox, type Language, type PageDocument, sentencesIn } from "../model.js";
import { image, lookOf, rendered, type Side } from "./codes.js";
import { element, inLanguage } from "./parts.js";
import type { Session, Status } from "./session.js";

/**
 * One document, as rows that each have a paragraph and its translation, so that the two sides never drift apart.
 * A list or a note is drawn anew in each of its rows, and the style sheet joins the parts up.
 */

export const STATUS_NAMES: Readonly<Record<Status, string>> = {
  translated: "Confirmed",
  review: "To review",
  untranslated: "Not translated",
  fixed: "Needs no translation",
  locked: "Not to be translated",
  confirmed: "Confirmed by you",
  corrected: "Corrected by you",
  draft: "Your draft",
  broken: "Must be mended",
};

const GROUP = 50;

/** These stay in one row. */
const WHOLE = ["row", "listing", "line", "title", "aside"];

interface Wrapper {
  readonly box: Box;
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

export interface Slot {
  readonly source: HTMLElement;
  readonly target: HTMLElement;
  readonly row: HTMLElement;
  readonly around: readonly string[];
}

export class DocumentView {
  /** By sentence, in reading order. */
  readonly slots = new Map<number, Slot>();
  readonly rows: { readonly row: HTMLElement; readonly sentences: readonly number[] }[] = [];
  /** The rows in groups, so that a long document is laid out a little at a time. */
  readonly groups: HTMLElement[] = [];
  private readonly document: PageDocument;

  constructor(
    private readonly session: Session,
    readonly index: number,
  ) {
    this.document = session.document(index);
    for (const block of this.document.blocks) this.addRows(block, []);
    for (const sentence of this.slots.keys()) this.draw(sentence);
  }

  private languageOf(side: Side): Language {
    return side === "source" ? this.document.language : this.session.summary.language;
  }

  private addRows(block: Block, wrappers: readonly Wrapper[]): void {
    if (isBox(block) && block.blocks.length > 0 && !WHOLE.includes(block.look ?? "")) {
      block.blocks.forEach((child, at) => {
        const [isFirst, isLast] = [at === 0, at === block.blocks.length - 1];
        const outer = wrappers.map((each) => ({
          ...each,
          isFirst: each.isFirst && isFirst,
          isLast: each.isLast && isLast,
        }));
        this.addRows(child, [...outer, { box: block, isFirst, isLast }]);
      });
      return;
    }
    const row = element("div", { className: "row" });
    for (const side of ["source", "target"] as const) {
      const inner = wrappers.reduceRight(
        (child, each) => this.frame(each, side, [child]),
        this.block(block, side, row),
      );
      row.append(element("div", { className: side, ...inLanguage(this.languageOf(side)) }, inner));
    }
    if (this.rows.length % GROUP === 0) this.groups.push(element("div", { className: "rows" }));
    this.groups.at(-1)?.append(row);
    this.rows.push({ row, sentences: sentencesIn(block) });
  }

  private frame({ box, isFirst, isLast }: Wrapper, side: Side, children: readonly HTMLElement[]): HTMLElement {
    const { look = "plain", label, level, picture } = box;
    const className = `box ${look}-box${isFirst ? " first" : ""}${isLast ? " last" : ""}`;
    const caption = isFirst && label && element("div", { className: "label", lang: "en" }, element("bdi", {}, label));
    const frame = element("div", { className }, caption, picture && image(picture, side), ...children);
    if (level) frame.dataset.level = String(Math.min(level, look === "title" ? 4 : level));
    if (look === "title" && side === "target")
      Object.assign(frame, { role: "heading", ariaLevel: String((level ?? 1) + 1) });
    return frame;
  }

  private block(block: Block, side: Side, row: HTMLElement): HTMLElement {
    if (!isBox(block)) return this.paragraph(block, side, row);
    const children = block.blocks.map((child) => this.block(child, side, row));
    return this.frame({ box: block, isFirst: true, isLast: true }, side, children);
  }

  private paragraph(run: readonly number[], side: Side, row: HTMLElement): HTMLElement {
    const paragraph = element("div", { className: "text" });
    const spans: string[] = [];
    for (const index of run) {
      const sentence = defined(this.document.sentences[index]);
      const source = sourceIn(sentence);
      const lookFor = (role: string): string[] =>
        codesOf(source).flatMap((code) => (code.role === role ? (lookOf(sentence, code).look ?? "") : []));
      spans.length = Math.max(0, spans.length - lookFor("end").length);
      const slot = this.slots.get(index) ?? this.addSlot(index, row, [...spans]);
      spans.push(...lookFor("start"));
      if (index !== run[0] && !writesWithoutSpaces(this.languageOf(side).tag)) paragraph.append(" ");
      if (sentence.preserve) paragraph.classList.add("preserved");
      // A preview has an anchor for each unit.
      if (side === "target")
        paragraph.append(...sentence.units.map(({ id }) => element("span", { id: `${this.document.path}:${id}` })));
      paragraph.append(slot[side]);
    }
    return paragraph;
  }

  private addSlot(index: number, row: HTMLElement, around: readonly string[]): Slot {
    const sentence = defined(this.document.sentences[index]);
    const source = element("span", { className: "sentence" }, rendered(sentence, sourceIn(sentence), "source", around));
    const slot = { source, target: element("span", {}), row, around };
    if (sentence.progress !== "locked") for (const span of [source, slot.target]) span.dataset.sentence = String(index);
    this.slots.set(index, slot);
    return slot;
  }

  /** Hides the rows that have no such sentence, and marks the sentences. */
  showOnly(passes: ((sentence: number) => boolean) | undefined): void {
    for (const { row, sentences } of this.rows) row.hidden = passes !== undefined && !sentences.some(passes);
    for (const [sentence, { source }] of this.slots) source.classList.toggle("found", passes?.(sentence) ?? false);
    for (const group of this.groups)
      group.style.setProperty("--rows", String(group.querySelectorAll(":scope > :not([hidden])").length));
  }

  /** Shows a sentence's translation as it is now. */
  draw(index: number): void {
    const { target: span, around } = defined(this.slots.get(index));
    const place = { document: this.index, sentence: index };
    const [sentence, target, status] = [
      this.session.sentence(place),
      this.session.target(place),
      this.session.status(place),
    ];
    const [isWarned, { comment }] = [this.session.isWarned(place), this.session.work.get(place)];
    const text =
      target?.length === 0
        ? element("span", { className: "atom placeholder", lang: "en" }, "left out")
        : rendered(sentence, target ?? sourceIn(sentence), "target", around);
    // Until it is translated, the original stands in.
    span.replaceChildren(target ? text : element("bdi", { lang: this.document.language.tag }, text));
    span.className = `sentence ${status}${isWarned ? " warned" : ""}${comment ? " commented" : ""}`;
    if (status === "locked") return;
    const title = [STATUS_NAMES[status], isWarned && "has a warning", comment && "has your comment"]
      .filter(Boolean)
      .join(", ");
    Object.assign(span, { role: "button", tabIndex: 0, title });
  }
}
