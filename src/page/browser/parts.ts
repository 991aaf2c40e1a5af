import type { Change, Language } from "../model.js";

/** What both pages are made of. Users' text only ever reaches a page as text nodes. */

export type Child = Node | string | false | undefined;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export const dataOf = <T>(id: string): T => JSON.parse(byId(id).textContent ?? "") as T;

export const present = (children: readonly Child[]): (Node | string)[] => children.flatMap((child) => child || []);

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]>,
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...present(children));
  return node;
}

export const count = (number: number): string => number.toLocaleString("en");
export const counted = (number: number, noun: string): string => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export const inLanguage = ({ tag, rtl }: Language): { lang: string; dir: string } => ({
  lang: tag,
  dir: rtl ? "rtl" : "ltr",
});

export function languageName(tag: string): string {
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(tag) ?? tag;
  } catch {
    return tag;
  }
}

export function bar(ariaLabel: string, done: number, review: number, open: number): HTMLElement {
  const part = (className: string, amount: number): HTMLElement => {
    const span = element("span", { className });
    span.style.width = `${(100 * amount) / (done + review + open || 1)}%`;
    return span;
  };
  return element("span", { className: "bar", role: "img", ariaLabel }, part("done", done), part("review", review));
}

export const markedChanges = (changes: readonly Change[]): Child[] =>
  changes.map(([kind, text]) => (kind ? element(kind > 0 ? "ins" : "del", {}, text) : text));

export const warning = (text: string): HTMLElement => element("div", { className: "warning" }, `⚠ ${text}`);

export function focusOnSlash(search: HTMLElement): void {
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || (event.target as Element).closest("input, textarea, [contenteditable]")) return;
    event.preventDefault();
    search.focus();
  });
}
