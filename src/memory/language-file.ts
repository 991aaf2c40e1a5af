import { keyOf, platformNamed } from "../rules/index.js";
import { applyEdits, childElements, type Edit, type Element, isBlank, parse, type Tree } from "../xml/index.js";
import type { Layout } from "./layout.js";
import { categoryOf, pluralsIn, unitsByForm } from "./plural-forms.js";
import type { Unit } from "./unit.js";

/** A program falls back on the source's resources, so a language's file need not repeat them, and some it must not. */

/** An element with the source's comments that stand straight before it, and its indentation. */
function removal(element: Element, { root }: Tree, position: number, source: string): Edit {
  const { children } = element.parent ?? root;
  let { start } = element;
  for (let at = position - 1, node = children[at]; node; node = children[--at]) {
    const isSpacing = node.type === "text" && isBlank(node.raw);
    // The comment at the top of the file is about the file.
    if (!isSpacing && (node.type !== "comment" || at <= 1 || !source.includes(node.raw))) break;
    start = node.start;
  }
  return { start, end: element.end, text: "" };
}

/**
 * Takes out of `text`, which is the exported document, the plural forms that nobody wrote and the source does not
 * call for. With `onlyOwn` it also takes out every resource that is as in the source and has no unit in `covered`.
 */
export function withoutFallbacks(text: string, layout: Layout, covered: Iterable<Unit>, onlyOwn: boolean): string {
  const { vocabulary } = layout.rules;
  const platform = platformNamed(vocabulary.platform);
  if (!platform || (!onlyOwn && pluralsIn(layout).length === 0)) return text;
  const tree = parse(text, layout.tree.file);
  const nameOf = (element: Element): string => `${element.name} ${keyOf(element, vocabulary) ?? ""}`;
  const spell = (element: Element, { text }: Tree): string => text.slice(element.start, element.end);
  const translated = new Set<Element>();
  for (const unit of covered) for (let at: Element | undefined = unit.element; at; at = at.parent) translated.add(at);

  const needless: Element[] = [];
  for (const [form, [unit]] of unitsByForm(layout)) {
    const lastResort = childElements(form.parent ?? form).find((each) => categoryOf(each, layout) === "other");
    const hasFallback = lastResort !== undefined && translated.has(lastResort);
    const isOptional = unit?.form?.isAdded || unit?.form?.isSpare || (onlyOwn && hasFallback && unit?.type === "text");
    if (isOptional && form !== lastResort && !translated.has(form)) needless.push(form);
  }
  if (onlyOwn) needless.push(...childElements(layout.tree.root).filter((each) => !translated.has(each)));
  const asInSource = new Set(needless.map((each) => `${nameOf(each)}\0${spell(each, layout.tree)}`));
  const isNeedless = (each: Element): boolean => asInSource.has(`${nameOf(each)}\0${spell(each, tree)}`);

  const own = childElements(tree.root).filter((each) => !isNeedless(each));
  const removals = (parent: Element): Edit[] =>
    parent.children.flatMap((child, position) => {
      if (child.type !== "element") return [];
      if (isNeedless(child) && !(parent === tree.root && platform.isRequired(child, own)))
        return removal(child, tree, position, layout.tree.text);
      return child.name === platform.plurals?.element ? removals(child) : [];
    });
  return applyEdits(text, removals(tree.root));
}
