import { defined } from "../../xml/index.js";
import { sentencesIn } from "../model.js";
import { DocumentView } from "./document-view.js";
import type { Filter } from "./filter.js";
import { Overview } from "./overview.js";
import { Panel } from "./panel.js";
import { byId, count, counted, languageName } from "./parts.js";
import { isOpenStatus, type Session } from "./session.js";
import type { SentenceAddress } from "./work.js";

export function say(message: string): void {
  byId("message").textContent = message;
}

/** Which document is shown and which sentence is open, and the ways from one to the next. */
export class Reader {
  readonly overview: Overview;
  panel: Panel | undefined;
  private view: DocumentView;
  private filter: Filter | undefined;
  /** The sentence that was last open or focused. */
  private at: number | undefined;
  private isBusy = false;

  constructor(
    private readonly session: Session,
    first: number,
  ) {
    this.overview = new Overview(session, (document) => this.turnTo(document));
    this.view = this.draw(first);
    this.overview.showProgress();
    session.onChange = (place, isOutside) => {
      const isShown = place.document === this.view.index;
      if (isShown && this.panel?.place.sentence === place.sentence && isOutside) this.close();
      if (isShown && this.panel?.place.sentence !== place.sentence) this.view.draw(place.sentence);
      if (!this.isBusy) this.recount(place.document);
    };
  }

  private recount(document: number): void {
    this.overview.recount(document);
    this.overview.showProgress();
    say(this.session.work.isKept ? "" : "This browser does not keep your work. Save before you close the page.");
  }

  private draw(index: number): DocumentView {
    const { path, language } = this.session.document(index);
    const view = new DocumentView(this.session, index);
    byId("document").replaceChildren(...view.groups);
    byId("path").textContent = path;
    byId("source-name").textContent = `Original: ${languageName(language.tag)}`;
    this.overview.choose(index);
    this.applyFilter(view);
    return view;
  }

  show(index: number): void {
    if (index === this.view.index) return;
    this.close();
    this.at = undefined;
    this.view = this.draw(index);
    this.session.work.remember(index);
    scrollTo(0, 0);
  }

  private turnTo(index: number): void {
    this.show(index);
    byId("document").querySelector<HTMLElement>(".row:not([hidden]) [role=button]")?.focus();
  }

  private neighbour({ index }: DocumentView, step: 1 | -1): number | undefined {
    for (let at = index + step; this.session.summary.documents[at]; at += step)
      if (this.overview.isListed(at)) return at;
    return undefined;
  }

  turn(step: 1 | -1): void {
    this.turnTo(this.neighbour(this.view, step) ?? this.view.index);
  }

  private applyFilter(view: DocumentView): void {
    const { filter } = this;
    view.showOnly(filter && ((sentence) => filter({ document: view.index, sentence })));
    byId("nothing").hidden = view.rows.some(({ row }) => !row.hidden);
    byId("previous-document").hidden = this.neighbour(view, -1) === undefined;
    byId("next-document").hidden = this.neighbour(view, 1) === undefined;
  }

  setFilter(filter: Filter | undefined): void {
    this.close();
    [this.filter, this.at] = [filter, undefined];
    const found = this.session.summary.documents.map((_, document) =>
      filter
        ? this.session.document(document).sentences.filter((_, sentence) => filter({ document, sentence })).length
        : 1,
    );
    const documents = found.flatMap((matches, index) => (matches > 0 ? index : []));
    if (!found[this.view.index]) this.show(documents[0] ?? this.view.index);
    this.overview.list((document) => Boolean(found[document]));
    this.applyFilter(this.view);
    byId("next").textContent = filter ? "Next match" : "Next open";
    const sentences = found.reduce((sum, each) => sum + each);
    say(filter ? `${counted(sentences, "sentence")} in ${counted(documents.length, "document")}` : "");
  }

  notice(sentence: number): void {
    this.at = sentence;
  }

  /** Opens a sentence of this document, and keeps its paragraph where it is on the screen. */
  open(sentence: number, offset?: number): void {
    const slot = defined(this.view.slots.get(sentence));
    slot.row.hidden = false;
    const { top } = slot.row.getBoundingClientRect();
    this.close();
    this.at = sentence;
    this.panel = new Panel(this.session, { document: this.view.index, sentence }, slot, () => this.next(1));
    scrollBy(0, slot.row.getBoundingClientRect().top - top);
    this.panel.focus(offset);
    this.panel.element.scrollIntoView({ block: "nearest" });
    (slot.row.querySelector(".editor") ?? slot.target).scrollIntoView({ block: "nearest" });
  }

  goTo({ document, sentence }: SentenceAddress): void {
    this.show(document);
    const slot = this.view.slots.get(sentence);
    if (!slot) return;
    this.close();
    const { top, bottom } = slot.row.getBoundingClientRect();
    if (top < innerHeight / 5 || bottom > innerHeight / 1.6) slot.row.scrollIntoView({ block: "center" });
    this.open(sentence);
  }

  close(keepFocus = false): void {
    const { panel } = this;
    if (!panel) return;
    this.panel = undefined;
    panel.close();
    this.view.draw(panel.place.sentence);
    if (keepFocus) this.view.slots.get(panel.place.sentence)?.target.focus();
  }

  /** To the next match of the filter, or else the next open sentence. After the last document comes the first. */
  next(step: 1 | -1): void {
    const { session, filter } = this;
    const { length } = session.summary.documents;
    const isWanted = filter ?? ((place: SentenceAddress) => isOpenStatus(session.status(place)));
    for (let turn = 0; turn <= length; turn++) {
      const document = (this.view.index + step * turn + length) % length;
      if (!filter && session.openIn(document) === 0) continue;
      const order = session.document(document).blocks.flatMap(sentencesIn);
      if (step < 0) order.reverse();
      const rest = turn === 0 ? order.slice(order.indexOf(this.at ?? -1) + 1) : order;
      const sentence = rest.find((each) => isWanted({ document, sentence: each }));
      if (sentence === undefined) continue;
      this.goTo({ document, sentence });
      return;
    }
    this.close(true);
    say(
      filter
        ? "No sentence matches."
        : `Nothing is open.${this.overview.unsaved > 0 ? " Press Save, and send the file back." : ""}`,
    );
  }

  confirmDocument(): void {
    const { session } = this;
    const { index: document, slots } = this.view;
    const places = [...slots.keys()].map((sentence) => ({ document, sentence }));
    const ready = places.filter((place) => ["review", "draft"].includes(session.status(place)));
    const warned = ready.filter((place) => session.isWarned(place)).length;
    const question = `Confirm ${counted(ready.length, "sentence")} in this document?${warned > 0 ? ` There are warnings on ${count(warned)}.` : ""}`;
    if (ready.length > 0 && !confirm(question)) return;
    this.close(true);
    this.isBusy = true;
    const done = ready.filter((place) => session.confirm(place, defined(session.target(place))));
    this.isBusy = false;
    this.recount(document);
    const left = session.openIn(document);
    const rest = left > 0 ? `Still to translate or mend: ${counted(left, "sentence")}.` : "This document is done.";
    if (session.work.isKept) say(`${done.length > 0 ? `Confirmed ${counted(done.length, "sentence")}. ` : ""}${rest}`);
  }
}
