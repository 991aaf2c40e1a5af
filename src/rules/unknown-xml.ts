import { childElements, type Element, isBlank, type Node, textOf } from "../xml/index.js";

/** Tells from names, spacing and letter case which elements of an unknown vocabulary are part of a sentence. */

export type Guess = "yes" | "nested";

const SPANS = /^(span|tspan|em|emph|emphasis|strong|bold|italic|underline|hi|sup|superscript|subscript)$/i;
const PARAGRAPHS = /^(p|para|paragraph|h[1-6])$/i;
const NOTES = /^(note|fn|footnote|endnote|sidenote|marginnote|annotation)$/i;

const isProse = (node: Node): boolean =>
  node.type === "cdata" || (node.type === "text" && !isBlank(node.raw.replace(/&[^#;]+;/g, "")));
const isParagraph = (node: Node): boolean => node.type === "element" && PARAGRAPHS.test(node.local);
const rawOf = (node: Node | undefined): string => (node?.type === "text" ? node.raw : "");
const GOES_ON = /^\s*[\p{Ll},.;:!?)]/u;

/** The children of `parent` that there is evidence for. */
export function guessWithinText(parent: Element): Map<Element, Guess> {
  const guesses = new Map<Element, Guess>();
  const { children } = parent;
  const isMixed = children.some(isProse);
  const isLine = !isMixed && (isOneLineParagraph(parent) || readsAsOneSentence(parent));
  const holdsText = isMixed || isLine || childElements(parent).some(isSpan);
  if (!holdsText) return guesses;
  children.forEach((node, at) => {
    if (node.type !== "element" || isParagraph(node)) return;
    const [before, after] = [rawOf(children[at - 1]), rawOf(children[at + 1])];
    const interrupts = /[^\s.:!?]\s*$/.test(before.slice(-200)) && GOES_ON.test(after);
    if (isNote(node, before, interrupts)) guesses.set(node, "nested");
    else if (isLine || interrupts || isSpan(node) || (isMixed && isBlank(textOf(node)))) guesses.set(node, "yes");
  });
  return guesses;
}

const isSpan = (element: Element): boolean => SPANS.test(element.local);

const isOneLineParagraph = (element: Element): boolean =>
  isParagraph(element) && !element.children.some((child) => /[\r\n]/.test(rawOf(child)));

/** An element of paragraphs, or of sentences set against a word, is a note even under another name. */
function isNote(element: Element, before: string, interrupts: boolean): boolean {
  if (NOTES.test(element.local)) return true;
  if (!interrupts) return false;
  return element.children.some(isParagraph) || (/\p{L}$/u.test(before) && /^\p{Lu}.* .*[.!?]$/su.test(textOf(element)));
}

/** Children on one line, where a space comes before a word in lower case. Fields of a record do not read so. */
function readsAsOneSentence({ children }: Element): boolean {
  if (children.length < 2 || children.some((child) => /[\r\n]/.test(rawOf(child)))) return false;
  if (children.some((child) => child.type === "element" && child.children.length > 3)) return false;
  let [text, name, gap] = ["", "", ""];
  for (const child of children) {
    if (child.type !== "element") {
      gap += rawOf(child);
      continue;
    }
    const own = textOf(child);
    const spacedInside = /\S $/.test(text) || /^ \S/.test(own);
    const spacedBetween = gap === " " && child.name !== name && /^\s*\p{Lu}/u.test(text);
    if (/[\p{L},]\s?$/u.test(text) && /^ ?\p{Ll}/u.test(own) && (spacedInside || spacedBetween)) return true;
    if (own !== "") [text, name] = [text.slice(0, 1) + own, child.name];
    gap = "";
  }
  return false;
}
