import type { Term } from "../../match/index.js";
import { type Content, codesOf, isOptional, type Origin, ownText, sideOf, tidy } from "../../memory/index.js";
import { platformNamed } from "../../rules/index.js";
import { sourceIn } from "../check.js";
import type { Sentence } from "../model.js";
import { chip, inPlainWords, nameOf, rendered } from "./codes.js";
import { type Slot, STATUS_NAMES } from "./document-view.js";
import { Editor, storable } from "./editor.js";
import { type Child, element, inLanguage, markedChanges, present, warning } from "./parts.js";
import type { Session } from "./session.js";
import type { SentenceAddress } from "./work.js";

/** The sentence that is open: its editor in the text, and all that is known of it below its paragraph. */

const ORIGIN_NAMES: Readonly<Record<Origin, string>> = {
  translator: "by a translator",
  reviewer: "by a reviewer",
  repetition: "copied from the same sentence elsewhere",
  alignment: "from an earlier translated document",
  import: "from a translation memory",
  machine: "by machine",
};

const button = (text: string, onclick: () => void, className = ""): HTMLButtonElement =>
  element("button", { type: "button", className, onclick }, text);

const fact = (name: string, ...children: Child[]): HTMLElement =>
  element("div", { className: "fact" }, element("div", { className: "label" }, name), ...children);

export class Panel {
  readonly element: HTMLElement;
  private readonly sentence: Sentence;
  private readonly editor: Editor | undefined;
  private readonly box = element("div", { className: "editor" });
  private readonly state = element("div", { className: "status" });
  private readonly findings = element("div", { id: "findings", role: "status" });
  private readonly chips = element(
    "div",
    { className: "chips", role: "group", ariaLabel: "Chips to place" },
    element("span", { className: "label" }, "SentenceAddress at the cursor:"),
  );
  private readonly comment = element("textarea", {
    rows: 1,
    dir: "auto",
    ariaLabel: "Comment",
    placeholder: "Add a comment",
  });
  private readonly leaveOut = button("Leave this sentence out", () => this.confirm(true));
  private readonly revert = button("Undo my changes", () => this.undoAll());

  constructor(
    private readonly session: Session,
    readonly place: SentenceAddress,
    private readonly slot: Slot,
    private readonly onConfirmed: () => void,
  ) {
    this.sentence = session.sentence(place);
    this.editor = session.summary.isReadOnly || this.sentence.progress === "locked" ? undefined : this.openEditor();
    this.element = element(
      "section",
      { id: "panel", className: "row", ariaLabel: "This sentence", tabIndex: -1 },
      element("div", {}, ...this.aboutSource()),
      element("div", {}, this.state, this.findings, ...this.tools()),
    );
    slot.row.after(this.element);
    this.mark(true);
    this.show();
  }

  private get content(): Content {
    return this.editor?.content ?? this.sentence.target ?? [];
  }

  private mark(isOpen: boolean): void {
    const { row, source, target } = this.slot;
    for (const each of [row, source, target]) each.classList.toggle("current", isOpen);
    row.parentElement?.classList.toggle("open", isOpen);
    target.hidden = isOpen && this.editor !== undefined;
    // Tab then leads from the editor to its buttons.
    for (const each of row.querySelectorAll<HTMLElement>("[role=button]")) each.tabIndex = isOpen ? -1 : 0;
  }

  private openEditor(): Editor {
    const { session, place, sentence } = this;
    const { vocabulary } = session.document(place.document);
    const isEscaped = "\\n".match(
      platformNamed(vocabulary.platform)?.escapes.typed(ownText(sourceIn(sentence))) ?? /^$/,
    );
    this.slot.target.after(this.box);
    return new Editor(this.box, {
      sentence,
      name: `${session.summary.id}-${place.document}-${place.sentence}`,
      content: session.target(place) ?? [],
      attributes: {
        ...inLanguage(session.summary.language),
        "aria-label": "Translation",
        "aria-describedby": "findings",
      },
      lineBreak: isEscaped ? "\\n" : sentence.preserve ? "\n" : undefined,
      styles: Object.keys(vocabulary.formatting?.styles ?? {}),
      onChange: (content) => {
        session.type(place, content);
        this.show();
      },
      onRefusal: (reason) => this.show(reason),
    });
  }

  private term({ source, targets, forbidden, translate, note }: Term): HTMLElement {
    const words = (list: readonly string[]): HTMLElement =>
      element("bdi", { lang: this.session.summary.language.tag }, list.join(", "));
    return element(
      "div",
      {},
      element("b", {}, element("bdi", {}, source)),
      !translate && " stays as it is",
      ...(targets.length > 0 ? [" → ", words(targets)] : []),
      ...(forbidden.length > 0 ? [" (never ", words(forbidden), ")"] : []),
      note && element("span", { className: "muted" }, ` ${note}`),
    );
  }

  private aboutSource(): Child[] {
    const { changes, notes, terms, units } = this.sentence;
    const { language } = this.session.document(this.place.document);
    return [
      changes &&
        fact(
          "How the original differs from the one translated before",
          element("div", inLanguage(language), ...markedChanges(changes)),
        ),
      units.length > 1 && fact("Note", `These ${units.length} sentences were translated as one.`),
      ...(notes ?? []).map(({ type, text }) =>
        fact(type === "alert" ? "Important" : "Note", element("div", { dir: "auto" }, text)),
      ),
      terms && fact("Terms", ...terms.map((term) => this.term(term))),
    ];
  }

  private tools(): Child[] {
    const { session, place, sentence, editor } = this;
    const { suggestion, target, changes } = sentence;
    const suggested =
      suggestion &&
      fact(
        changes ? "Translation of the earlier text" : "Suggestion",
        element("div", inLanguage(session.summary.language), rendered(sentence, suggestion, "target")),
      );
    if (!editor)
      return [
        suggested,
        element("div", { className: "muted" }, `Unit ${sentence.units.map(({ id }) => id).join(", ")}`),
      ];
    this.comment.value = session.work.get(place).comment ?? "";
    this.comment.oninput = () => session.comment(place, storable(this.comment.value));
    const codes = codesOf(sourceIn(sentence));
    for (const code of codes.filter(({ role }) => role !== "close")) {
      const close = codes.find((each) => sideOf(each) === -code.id);
      const each = button("", () => editor.place(code, close));
      each.append(chip(sentence, code), close ? chip(sentence, close) : "");
      each.title = `Put “${nameOf(sentence, code)}” ${close ? "around the selected words" : "at the cursor"}`;
      // The selection must outlast the click.
      each.onmousedown = (event) => event.preventDefault();
      Object.assign(each.dataset, { id: code.id, required: !isOptional(code) });
      this.chips.append(each);
    }
    const actions = element(
      "div",
      { className: "buttons" },
      button("Confirm", () => this.confirm(), "primary"),
      suggestion && button("Use suggestion", () => editor.replace(suggestion)),
      !target && button("Copy original", () => editor.replace(sourceIn(sentence))),
      this.leaveOut,
      this.revert,
    );
    return [suggested, actions, codes.length > 0 && this.chips, this.comment];
  }

  private show(refusal?: string): void {
    const { session, place, sentence, content } = this;
    const [status, isEmpty] = [session.status(place), tidy(content, false).length === 0];
    const { error, warnings } = session.check(place, content);
    const { origin, isReused } = sentence;
    const from = status === sentence.progress && origin && ORIGIN_NAMES[origin];
    this.state.replaceChildren(
      element("b", { className: status }, STATUS_NAMES[status]),
      status === "draft" ? " Confirm it when it is finished." : "",
      from ? ` Translated ${from}${isReused ? ", for another place" : ""}.`.replace("Translated copied", "Copied") : "",
    );
    const fault = isEmpty ? status === "broken" && "The translation is empty." : error && inPlainWords(sentence, error);
    const messages = present([
      refusal && element("div", { className: "error" }, refusal),
      fault && element("div", { className: "error" }, fault),
      ...(isEmpty ? [] : warnings.map((text) => warning(inPlainWords(sentence, text)))),
    ]);
    // A screen reader says each change aloud.
    const text = messages.map((each) => (each as Node).textContent).join("");
    if (text !== this.findings.textContent) this.findings.replaceChildren(...messages);
    this.box.classList.toggle("broken", status === "broken");
    this.leaveOut.hidden = !isEmpty || error !== undefined || session.status(place) === "corrected";
    this.revert.hidden = !session.work.get(place).target;
    const ids = new Set(codesOf(content).map(({ id }) => String(id)));
    for (const each of this.chips.querySelectorAll("button"))
      each.classList.toggle("missing", each.dataset.required === "true" && !ids.has(each.dataset.id ?? ""));
  }

  private undoAll(): void {
    this.editor?.replace(this.sentence.target ?? []);
    this.session.type(this.place, this.content, true);
    this.show();
  }

  /** An empty translation is confirmed only on purpose. */
  confirm(
    mayBeEmpty = this.session.status(this.place) !== "broken" && this.session.target(this.place)?.length === 0,
  ): void {
    if (!this.editor) return;
    const content = tidy(this.content, false).length === 0 ? [] : this.content;
    if (content.length === 0 && !mayBeEmpty) this.show("There is no translation to confirm yet.");
    else if (this.session.confirm(this.place, content)) this.onConfirmed();
    else this.show("This cannot be confirmed yet.");
  }

  focus(offset?: number): void {
    if (this.editor) this.editor.focus(offset);
    else this.element.focus({ preventScroll: true });
  }

  focusComment(): void {
    this.comment.focus();
  }

  close(): void {
    this.editor?.destroy();
    this.box.remove();
    this.element.remove();
    this.mark(false);
  }
}
