import {
  attribute,
  childElement,
  childElements,
  type Element,
  InputError,
  normaliseSpace,
  placeAt,
  type Tree,
  textOf,
  XMLNS_NAMESPACE,
} from "../xml/index.js";
import { compileSelector, type Pattern } from "./selector.js";
import type { Expression } from "./xpath.js";

const ITS_NAMESPACE = "http://www.w3.org/2005/11/its";

export interface Note {
  readonly type: string;
  readonly text: string;
  /** Whether `text` is the address of a note. */
  readonly isReference: boolean;
}

export interface LocaleFilter {
  readonly list: string;
  readonly type: string;
}

/** The six data categories, as far as they are set. */
export interface ItsValues {
  translate?: boolean | undefined;
  /** The author asked for a translation in so many words, so even a number or an address gets one. */
  requested?: boolean | undefined;
  withinText?: "yes" | "no" | "nested" | undefined;
  preserveSpace?: boolean | undefined;
  note?: Note | undefined;
  language?: string | undefined;
  locales?: LocaleFilter | undefined;
}

export interface ItsRule {
  readonly selector: Expression;
  /** Undefined when the selector needs full XPath. */
  readonly patterns: readonly Pattern[] | undefined;
  /** A relative expression whose value is passed to `values`. */
  readonly pointer: Expression | undefined;
  readonly values: (pointed: string) => ItsValues;
  readonly blame: (reason: string, remedy: string) => InputError;
}

export const isRulesElement = (element: Element): boolean =>
  element.local === "rules" && element.namespace === ITS_NAMESPACE;

export const linkOf = (rules: Element): string | undefined => attribute(rules, "href", "http://www.w3.org/1999/xlink");

/** The rules that one `its:rules` element holds itself. Other data categories are passed over. */
export function readRules(tree: Tree, rules: Element): ItsRule[] {
  const blameAt =
    (element: Element): ItsRule["blame"] =>
    (reason, remedy) =>
      new InputError(reason, remedy, placeAt(tree.text, element.start, tree.file));
  const queryLanguage = attribute(rules, "queryLanguage") ?? "xpath";
  if (queryLanguage !== "xpath")
    throw blameAt(rules)(`the query language ${queryLanguage} is not supported`, "Use XPath 1.0.");

  const children = childElements(rules).filter((child) => child.namespace === ITS_NAMESPACE);
  const parameters = new Map(
    children.filter((child) => child.local === "param").map((child) => [attribute(child, "name") ?? "", textOf(child)]),
  );
  return children.flatMap((rule) => {
    const blame = blameAt(rule);
    const effect = effectOf(rule, blame);
    if (!effect) return [];
    const source = attribute(rule, "selector");
    if (!source) throw blame(`<${rule.name}> has no selector`, "Add a selector attribute.");
    const expression = (text: string): Expression => ({ source: text, scope: rule.scope, parameters });
    return {
      selector: expression(source),
      patterns: compileSelector(source, rule.scope, parameters),
      pointer: effect.pointer === undefined ? undefined : expression(effect.pointer),
      values: effect.values,
      blame,
    };
  });
}

function effectOf(
  rule: Element,
  blame: ItsRule["blame"],
): { values: ItsRule["values"]; pointer?: string | undefined } | undefined {
  const choice = <T extends string>(name: string, ...allowed: T[]): T => {
    const found = allowed.find((each) => each === attribute(rule, name));
    if (!found) throw blame(`<${rule.name}> has no valid ${name} attribute`, `Set it to ${allowed.join(" or ")}.`);
    return found;
  };
  const constant = (values: ItsValues): { values: ItsRule["values"] } => ({ values: () => values });
  switch (rule.local) {
    case "translateRule": {
      const translate = choice("translate", "yes", "no") === "yes";
      return constant({ translate, requested: translate });
    }
    case "withinTextRule":
      return constant({ withinText: choice("withinText", "yes", "no", "nested") });
    case "preserveSpaceRule":
      return constant({ preserveSpace: choice("space", "default", "preserve") === "preserve" });
    case "localeFilterRule":
      return constant({
        locales: {
          list: attribute(rule, "localeFilterList") ?? "",
          type: attribute(rule, "localeFilterType") ?? "include",
        },
      });
    case "langRule":
      return { pointer: attribute(rule, "langPointer"), values: (language) => (language ? { language } : {}) };
    case "locNoteRule": {
      const inline = childElement(rule, "locNote");
      const reference = attribute(rule, "locNoteRef");
      const referencePointer = attribute(rule, "locNoteRefPointer");
      const type = attribute(rule, "locNoteType") ?? "description";
      const isReference = (reference ?? referencePointer) !== undefined;
      return {
        pointer: attribute(rule, "locNotePointer") ?? referencePointer,
        values: (pointed) => {
          const text = normaliseSpace(inline ? textOf(inline) : (reference ?? pointed));
          return text ? { note: { type, text, isReference } } : {};
        },
      };
    }
    default:
      return undefined;
  }
}

/** The values that an element's own attributes set. */
export function localValues(element: Element): ItsValues | undefined {
  const isItsSpan = element.namespace === ITS_NAMESPACE && element.local === "span";
  if (!isItsSpan && !element.attributes.some((each) => each.name !== each.local && each.namespace !== XMLNS_NAMESPACE))
    return undefined;
  // A fragment often relies on a declaration in the document that includes it.
  const its = (name: string): string | undefined =>
    isItsSpan
      ? attribute(element, name)
      : (attribute(element, name, ITS_NAMESPACE) ??
        (element.scope.has("its") ? undefined : attribute(element, `its:${name}`)));
  const values: ItsValues = {};
  const [translate, withinText, list] = [its("translate"), its("withinText"), its("localeFilterList")];
  const [space, language] = [attribute(element, "xml:space"), attribute(element, "xml:lang")];
  const note = its("locNote") ?? its("locNoteRef");
  if (translate === "yes" || translate === "no") values.translate = values.requested = translate === "yes";
  if (withinText === "yes" || withinText === "no" || withinText === "nested") values.withinText = withinText;
  if (space !== undefined) values.preserveSpace = space === "preserve";
  if (language !== undefined) values.language = language;
  if (list !== undefined) values.locales = { list, type: its("localeFilterType") ?? "include" };
  if (note !== undefined) {
    const isReference = its("locNote") === undefined;
    values.note = { type: its("locNoteType") ?? "description", text: normaliseSpace(note), isReference };
  }
  return values;
}

/** For each child that follows a comment, that comment as its note. */
export function notesInComments({ children }: Element): Map<Element, ItsValues> {
  const notes = new Map<Element, ItsValues>();
  let text = "";
  for (const child of children) {
    if (child.type === "comment") text = normaliseSpace(child.raw.slice(4, -3));
    if (child.type !== "element") continue;
    if (text) notes.set(child, { note: { type: "description", text, isReference: false } });
    text = "";
  }
  return notes;
}
