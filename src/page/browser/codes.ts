import {
  type Code,
  type Content,
  codesOf,
  ESCAPE,
  isAside,
  isClosing,
  isCode,
  isOptional,
} from "../../memory/index.js";
import { resolveReferences } from "../../xml/index.js";
import { sourceIn } from "../check.js";
import type { CodeLook, Picture, Sentence } from "../model.js";
import { dataOf, element } from "./parts.js";

/** How codes are shown: as what they mean for a reader, and as chips for an editor. */

export type Side = "source" | "target";

/** What a person with no XML calls each look. */
const NAMES: Readonly<Record<string, string>> = { control: "label", path: "menu", keys: "shortcut" };

/** Formatting that the reviewer adds has the name of its look. */
export const lookOf = ({ looks }: Sentence, code: Code): CodeLook =>
  looks?.[code.id] ?? (code.markup === "" ? { look: code.name } : {});

export function nameOf(sentence: Sentence, code: Code): string {
  const { look, label, picture } = lookOf(sentence, code);
  if (code.role !== "whole") return (look && (NAMES[look] ?? look)) ?? code.name.replace(/^.*:/, "");
  if (code.name === ESCAPE) return isLineBreak(code) ? "↵" : resolveReferences(code.markup);
  if (code.name === "entity") return isOptional(code) ? characterOf(code).trim() || "space" : code.text.slice(1, -1);
  return code.text.trim() || picture?.name || label || code.name.replace(/^.*:/, "");
}

/** Only for the entities that stand for a letter or a mark, whose names are HTML's. */
const characterOf = ({ text }: Code): string =>
  new DOMParser().parseFromString(text, "text/html").body.textContent ?? "";

const isLineBreak = ({ name, markup }: Code): boolean => name === ESCAPE && /^(\\n|&lt;br ?\/?&gt;)$/i.test(markup);

export function chip(sentence: Sentence, code: Code): HTMLElement {
  const name = nameOf(sentence, code);
  if (code.role === "whole") return element("span", { className: "chip whole", dir: "auto" }, name);
  const [className, ariaLabel] = isClosing(code) ? ["chip close", `end of ${name}`] : ["chip open", `start of ${name}`];
  // Pairs of one kind are told apart by a number.
  const alike = codesOf(sourceIn(sentence)).filter((each) => each.role !== "close" && nameOf(sentence, each) === name);
  const number = alike.length > 1 ? `${alike.findIndex(({ id }) => id === code.id) + 1 || ""}` : "";
  const text = code.role === "close" ? number || "\u00a0" : `${name} ${number}`.trim();
  return element("span", { className, role: "img", ariaLabel, title: ariaLabel }, text);
}

/** The checks name codes by their tags. */
export function inPlainWords(sentence: Sentence, message: string): string {
  const codes = codesOf(sourceIn(sentence));
  const plain = message.replace(/<([^<>]+)>, <\/\1>/g, "<$1>").replace(/<(\/?)([^<>]+)>/g, (all, slash, name) => {
    const code = codes.find((each) => each.name === name);
    return code ? `${slash ? "the end of " : ""}“${nameOf(sentence, code)}”` : all;
  });
  return `${plain.charAt(0).toUpperCase()}${plain.slice(1)}.`;
}

/** As an img, an SVG can neither run a script nor load anything. */
export function image({ name, ...numbers }: Picture, side: Side): HTMLElement {
  const number = numbers[side];
  return number === undefined
    ? element("span", { className: "placeholder", dir: "auto" }, `Image: ${name}`)
    : element("img", { src: dataOf<string>(`image-${number}`), alt: `Image: ${name}` });
}

function standalone(sentence: Sentence, code: Code, side: Side): Node | string {
  const { look, picture } = lookOf(sentence, code);
  if (picture) return element("span", { className: "atom" }, image(picture, side));
  if (isLineBreak(code)) return element("br", {});
  if (code.name === "entity" && isOptional(code)) return element("span", { className: "atom" }, characterOf(code));
  if (isAside(code) || (code.name === ESCAPE && code.markup === '"')) return "";
  const isText = code.text !== "" && code.name !== "entity";
  const className = `atom ${look ? `as-${look}` : ""} ${isText ? "" : "placeholder"}`;
  return element("bdi", { className }, isText ? code.text : nameOf(sentence, code));
}

/** A sentence as its reader sees it. `around` are the looks of elements that begin before it and end after it. */
export function rendered(sentence: Sentence, content: Content, side: Side, around: readonly string[] = []): Node {
  const root = document.createDocumentFragment();
  const open: ParentNode[] = [];
  const begin = (look: string | undefined): void => {
    // Code keeps its own direction inside right-to-left text.
    const span = element(look === "code" ? "bdi" : "span", look ? { className: `as-${look}` } : {});
    (open.at(-1) ?? root).append(span);
    open.push(span);
  };
  for (const look of around) begin(look);
  for (const code of codesOf(content).reverse()) if (code.role === "end") begin(lookOf(sentence, code).look);
  for (const piece of content) {
    const into = open.at(-1) ?? root;
    if (!isCode(piece)) into.append(piece);
    else if (piece.role === "whole") into.append(standalone(sentence, piece, side));
    else if (isClosing(piece)) open.pop();
    else {
      const { look, picture } = lookOf(sentence, piece);
      if (picture) into.append(element("span", { className: "atom" }, image(picture, side)));
      begin(picture ? "description" : look);
    }
  }
  return root;
}
