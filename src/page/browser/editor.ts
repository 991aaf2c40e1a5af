import { closeHistory, history, redo, undo } from "prosemirror-history";
import { keymap } from "prosemirror-keymap";
import { type Node as EditorNode, Schema } from "prosemirror-model";
import { type Command, EditorState, TextSelection, type Transaction } from "prosemirror-state";
import { Decoration, DecorationSet, EditorView } from "prosemirror-view";
import {
  type Code,
  type Content,
  codesOf,
  isClosing,
  isCode,
  isOptional,
  sideOf,
  UNKNOWN_CODES,
} from "../../memory/index.js";
import { findIllegalCharacter } from "../../xml/index.js";
import { sourceIn } from "../check.js";
import type { Sentence } from "../model.js";
import { chip, lookOf, nameOf } from "./codes.js";

/** One sentence being edited. It is text and chips, and nothing else can get into it. */

export interface EditorOptions {
  readonly sentence: Sentence;
  /** Tells its chips from another sentence's on the clipboard. */
  readonly name: string;
  readonly content: Content;
  readonly attributes: Readonly<Record<string, string>>;
  /** What Shift+Enter types, where a line break means something. */
  readonly lineBreak: string | undefined;
  /** The looks that may be added. */
  readonly styles: readonly string[];
  onChange(content: Content): void;
  onRefusal(reason: string): void;
}

/** Without the characters that XML cannot hold. */
export const storable = (text: string): string =>
  findIllegalCharacter(text) < 0 ? text : [...text].filter((each) => findIllegalCharacter(each) < 0).join("");

const codeIn = (node: EditorNode | null | undefined): Code | undefined => node?.attrs.code as Code | undefined;

function schemaFor({ sentence, name }: EditorOptions): Schema {
  return new Schema({
    nodes: {
      doc: { content: "inline*", whitespace: "pre" },
      text: { group: "inline" },
      code: {
        group: "inline",
        inline: true,
        atom: true,
        draggable: true,
        attrs: { code: {} },
        leafText: (node) => codeIn(node)?.text ?? "",
        toDOM(node) {
          const dom = chip(sentence, node.attrs.code as Code);
          Object.assign(dom.dataset, { sentence: name, code: JSON.stringify(node.attrs.code) });
          return dom;
        },
        parseDOM: [
          { tag: `[data-sentence="${name}"]`, getAttrs: (dom) => ({ code: JSON.parse(dom.dataset.code ?? "") }) },
          { tag: "[data-sentence]", ignore: true },
        ],
      },
    },
  });
}

function chipsIn(doc: EditorNode): { code: Code; at: number }[] {
  const found: { code: Code; at: number }[] = [];
  doc.forEach((node, at) => {
    const code = codeIn(node);
    if (code) found.push({ code, at });
  });
  return found;
}

export class Editor {
  private readonly view: EditorView;
  private readonly schema: Schema;

  constructor(
    place: HTMLElement,
    private readonly options: EditorOptions,
  ) {
    this.schema = schemaFor(options);
    const { lineBreak } = options;
    const keys: Record<string, Command> = {
      "Mod-z": undo,
      "Mod-y": redo,
      "Shift-Mod-z": redo,
      "Shift-Enter": ({ tr }) => !lineBreak || this.apply(tr.insertText(lineBreak)),
      Enter: () => true,
      Backspace: () => this.removeChip(-1),
      Delete: () => this.removeChip(1),
      "Mod-b": () => this.format("bold"),
      "Mod-i": () => this.format("italic"),
      "Mod-u": () => true,
      "Mod-,": () => this.insertMissing(),
      "Ctrl-,": () => this.insertMissing(),
    };
    const doc = this.schema.node("doc", null, this.nodesOf(options.content));
    this.view = new EditorView(place, {
      state: EditorState.create({ doc, plugins: [history(), keymap(keys)] }),
      attributes: { role: "textbox", spellcheck: "true", ...options.attributes },
      decorations: (state) => this.looks(state.doc),
      handlePaste: (_, event) => this.paste(event.clipboardData),
      dispatchTransaction: (transaction) => {
        this.view.updateState(this.view.state.apply(transaction));
        if (transaction.docChanged) options.onChange(this.content);
      },
    });
  }

  get content(): Content {
    return this.view.state.doc.children.map((node) => codeIn(node) ?? storable(node.text ?? ""));
  }

  /** `offset` counts characters of text. Without it, the cursor goes to the end. */
  focus(offset = Number.POSITIVE_INFINITY): void {
    const { doc, tr } = this.view.state;
    let [left, at] = [offset, 0];
    for (const node of doc.children) {
      at += node.isText ? Math.min(left, node.nodeSize) : 1;
      if (node.isText) left -= node.nodeSize;
      if (left < 0) break;
    }
    this.view.dispatch(tr.setSelection(TextSelection.create(doc, at)));
    this.view.focus();
  }

  replace(content: Content): void {
    const { doc, tr } = this.view.state;
    this.apply(closeHistory(tr).replaceWith(0, doc.content.size, this.nodesOf(content)));
    this.focus();
  }

  /** Moves a chip to the cursor, or a pair around the selection. */
  place(code: Code, close?: Code): boolean {
    const { doc, selection } = this.view.state;
    const tr = closeHistory(this.view.state.tr);
    for (const { code: each, at } of chipsIn(doc).reverse()) if (each.id === code.id) tr.delete(at, at + 1);
    const [from, to] = [tr.mapping.map(selection.from), tr.mapping.map(selection.to)];
    tr.insert(to, this.nodesOf([close ?? code]));
    if (close) tr.insert(from, this.nodesOf([code]));
    const cursor = close && from < to ? to + 2 : to + 1;
    return this.apply(tr.setSelection(TextSelection.create(tr.doc, cursor)));
  }

  destroy(): void {
    this.view.destroy();
  }

  private apply(transaction: Transaction): true {
    this.view.dispatch(transaction.scrollIntoView());
    this.view.focus();
    return true;
  }

  private nodesOf(content: Content): EditorNode[] {
    return content.flatMap((piece) =>
      isCode(piece) ? this.schema.node("code", { code: piece }) : piece ? this.schema.text(piece) : [],
    );
  }

  /** The words between a pair look as they will in the document. */
  private looks(doc: EditorNode): DecorationSet {
    const chips = chipsIn(doc);
    const decorations = chips.flatMap(({ code, at }) => {
      const { look } = lookOf(this.options.sentence, code);
      const close = code.role === "open" && chips.find((each) => each.at > at && sideOf(each.code) === -code.id);
      return close && look ? Decoration.inline(at + 1, close.at, { class: `in-${look}` }) : [];
    });
    return DecorationSet.create(doc, decorations);
  }

  /** Formatting goes as a pair. The cursor steps over a chip that must stay. */
  private removeChip(direction: 1 | -1): boolean {
    const { doc, selection, tr } = this.view.state;
    const at = selection.empty && direction < 0 ? selection.from - 1 : selection.from;
    const code = at >= 0 && selection.to - selection.from <= 1 ? codeIn(doc.nodeAt(at)) : undefined;
    if (!code) return false;
    const chips = chipsIn(doc);
    const isRepeated = chips.filter((each) => sideOf(each.code) === sideOf(code)).length > 1;
    const isRequired = codesOf(sourceIn(this.options.sentence)).some(
      (each) => each.id === code.id && !isOptional(each),
    );
    if (isRequired && !isRepeated) {
      this.options.onRefusal(`“${nameOf(this.options.sentence, code)}” can be moved, but it must stay.`);
      return this.apply(tr.setSelection(TextSelection.create(doc, direction < 0 ? at : at + 1)));
    }
    const isPartner = (each: { code: Code; at: number }): boolean =>
      !isRequired && sideOf(each.code) === -sideOf(code) && each.at < at === isClosing(code);
    const partner = isClosing(code) ? chips.findLast(isPartner) : chips.find(isPartner);
    for (const each of [at, partner?.at ?? []].flat().sort((a, b) => b - a)) tr.delete(each, each + 1);
    return this.apply(tr);
  }

  private format(name: string): boolean {
    const { doc, selection } = this.view.state;
    if (selection.empty || !this.options.styles.includes(name)) {
      this.options.onRefusal(
        selection.empty ? `Select the words to make ${name}.` : `This text cannot be made ${name}.`,
      );
      return true;
    }
    const id = Math.max(UNKNOWN_CODES, ...chipsIn(doc).map(({ code }) => code.id)) + 1;
    const code = { id, name, markup: "", text: "", formatting: true };
    return this.place({ ...code, role: "open" }, { ...code, role: "close" });
  }

  private insertMissing(): boolean {
    const present = new Set(codesOf(this.content).map(sideOf));
    const missing = codesOf(sourceIn(this.options.sentence)).filter((code) => !present.has(sideOf(code)));
    const code = missing.find((each) => !isOptional(each)) ?? missing[0];
    if (!code) return true;
    const close = missing.find((each) => sideOf(each) === -code.id && each !== code);
    return close
      ? this.place(code, close)
      : this.apply(this.view.state.tr.replaceSelectionWith(this.schema.node("code", { code })));
  }

  /** Only this sentence's own chips are pasted as chips. All else is plain text. */
  private paste(data: DataTransfer | null): boolean {
    if (!data || data.getData("text/html").includes(`data-sentence="${this.options.name}"`)) return false;
    const lines = storable(data.getData("text/plain")).split(/\r\n?|\n/);
    return this.apply(this.view.state.tr.insertText(lines.join(this.options.sentence.preserve ? "\n" : " ")));
  }
}
