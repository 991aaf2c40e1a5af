import { type DocumentRules, type Guess, guessWithinText, type ItsInfo, isForNoLocale } from "../rules/index.js";
import { type Attribute, childElements, type Element, isBlank, type Node, textOf } from "../xml/index.js";

/** How an element takes part in the text around it. */
export type Role = "block" | "inline" | "protected" | "nested";

export interface Roles {
  of(element: Element): Role;
  /** Whether it is a subflow, and so no word of the sentence around it. */
  isSubflow(element: Element): boolean;
  /** The attributes that are units of their own. */
  attributes(element: Element): readonly Attribute[];
}

const isText = (node: Node): boolean => node.type === "cdata" || (node.type === "text" && !isBlank(node.raw));
// Entity references alone often stand for whole blocks, so they do not make content mixed.
const isProse = (node: Node): boolean =>
  isText(node) && (node.type !== "text" || !node.raw.includes("&") || !isBlank(node.raw.replace(/&[^#;]+;/g, "")));

/** Laid out like a list: elements only, with white space around them. */
function isContainer({ children }: Element): boolean {
  return (
    children.length > 2 && children[0]?.type === "text" && children.at(-1)?.type === "text" && !children.some(isText)
  );
}

const NO_GUESSES = new Map<Element, Guess>();

const sameLocales = (a: ItsInfo, b: ItsInfo): boolean =>
  a.locales?.list === b.locales?.list && a.locales?.type === b.locales?.type;

/** `adopted` names what another xml:tm tool extracted: `element/@attribute`, or `element` for a subflow. */
export function assignRoles({ its, tree, vocabulary }: DocumentRules, adopted: readonly string[]): Roles {
  const roles: Role[] = new Array(tree.elements.length);
  const guesses: Map<Element, Guess>[] = new Array(tree.elements.length);
  const mixed: boolean[] = new Array(tree.elements.length);

  const holdsText = (element: Element): boolean => {
    let found = mixed[element.index];
    if (found === undefined) {
      found = element.children.some(isProse) || (element.parent !== undefined && withinText(element) === "yes");
      mixed[element.index] = found;
    }
    return found;
  };
  const withinText = (element: Element): string => {
    if (adopted.includes(element.name)) return "nested";
    const { parent } = element;
    const ruled = its.of(element).withinText;
    if (ruled || !parent) return ruled ?? "no";
    guesses[parent.index] ??= guessAmong(parent);
    return guesses[parent.index]?.get(element) ?? (holdsText(parent) && !isContainer(element) ? "yes" : "no");
  };
  /** An element between two that hold words of a sentence is part of it, and so is an empty one beside them. */
  const guessAmong = (parent: Element): Map<Element, Guess> => {
    const guessed = vocabulary.unknown ? guessWithinText(parent) : undefined;
    const isWords = (node: Node | undefined): boolean =>
      node?.type === "element" &&
      (its.of(node).withinText ?? guessed?.get(node)) === "yes" &&
      its.of(node).translate &&
      node.children.some(isProse);
    if (!parent.children.some(isWords)) return guessed ?? NO_GUESSES;
    const found = new Map(guessed);
    childElements(parent).forEach((child, at, all) => {
      const sides = Number(isWords(all[at - 1])) + Number(isWords(all[at + 1]));
      if (sides > 0 && !found.has(child) && !isContainer(child) && (sides === 2 || isBlank(textOf(child))))
        found.set(child, "yes");
    });
    return found;
  };
  const holdsTranslatable = (element: Element): boolean =>
    element.children.some((child) => child.type === "element" && (its.of(child).translate || holdsTranslatable(child)));

  const decide = (element: Element): Role => {
    const within = withinText(element);
    if (within === "no" || !element.parent) return "block";
    const info = its.of(element);
    const context = its.of(element.parent);
    if (within === "nested" || !sameLocales(info, context)) return "nested";
    if (info.translate !== context.translate)
      return info.translate || holdsTranslatable(element) ? "nested" : "protected";
    return element.children.some((child) => child.type === "element" && of(child) === "block") ? "block" : "inline";
  };
  const of = (element: Element): Role => {
    const role = roles[element.index] ?? decide(element);
    roles[element.index] = role;
    return role;
  };

  const attributes = (element: Element): readonly Attribute[] => {
    const ruled = its.translatableAttributes(element);
    if (ruled.length === 0 && adopted.length === 0) return ruled;
    return element.attributes.filter(
      (each) =>
        !isBlank(each.raw) &&
        !/^xml(ns)?(:|$)/.test(each.name) &&
        (ruled.includes(each) || adopted.includes(`${element.name}/@${each.name}`)) &&
        !isForNoLocale(its.of(each).locales),
    );
  };
  return { of, isSubflow: (element) => withinText(element) === "nested", attributes };
}
