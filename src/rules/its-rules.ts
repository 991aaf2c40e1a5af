import {
  type Attribute,
  attribute,
  childElement,
  childElements,
  type Element,
  InputError,
  normaliseSpace,
  positionAt,
  type Tree,
  textOf,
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

/** How many bytes a text may take where it is stored. */
export interface StorageSize {
  readonly bytes: number;
  readonly encoding: string;
  readonly lineBreak: string;
}

/** The data categories, as far as they are set. */
export interface ItsValues {
  translate?: boolean | undefined;
  /** The author asked for a translation in so many words, so even a number or an address gets one. */
  requested?: boolean | undefined;
  withinText?: "yes" | "no" | "nested" | undefined;
  preserveSpace?: boolean | undefined;
  note?: Note | undefined;
  language?: string | undefined;
  locales?: LocaleFilter | undefined;
  idValue?: string | undefined;
  storageSize?: StorageSize | undefined;
}

export interface ItsRule {
  readonly selector: Expression;
  /** Undefined when the selector needs full XPath. */
  readonly patterns: readonly Pattern[] | undefined;
  /** Relative expressions, whose values are passed to `values`. */
  readonly pointers: readonly Expression[];
  readonly values: (...pointed: string[]) => ItsValues;
  /** Leads to the node that takes the translation. */
  readonly target?: Expression | undefined;
  /** Why the rule does nothing. */
  readonly ignored?: string;
  readonly blame: (reason: string, remedy: string) => InputError;
}

export const isRulesElement = (element: Element): boolean =>
  element.local === "rules" && element.namespace === ITS_NAMESPACE;

export const linkOf = (rules: Element): string | undefined => attribute(rules, "href", "http://www.w3.org/1999/xlink");

/** The rules that one `its:rules` element holds itself. */
export function readRules(tree: Tree, rules: Element): ItsRule[] {
  const blameAt =
    (element: Element): ItsRule["blame"] =>
    (reason, remedy) =>
      new InputError(reason, remedy, positionAt(tree.text, element.start, tree.file));
  const queryLanguage = attribute(rules, "queryLanguage") ?? "xpath";
  if (queryLanguage !== "xpath")
    throw blameAt(rules)(`the query language ${queryLanguage} is not supported`, "Use XPath 1.0.");

  const children = childElements(rules).filter((child) => child.namespace === ITS_NAMESPACE);
  const parameters = new Map(
    children.filter((child) => child.local === "param").map((child) => [attribute(child, "name") ?? "", textOf(child)]),
  );
  return childElements(rules).flatMap((rule): ItsRule | [] => {
    const blame = blameAt(rule);
    const isIts = rule.namespace === ITS_NAMESPACE;
    const effect = isIts ? effectOf(rule, blame) : undefined;
    const source = attribute(rule, "selector");
    const expression = (text: string): Expression => ({ source: text, scope: rule.scope, parameters });
    if (!effect) {
      if (isIts ? rule.local === "param" : source === undefined) return [];
      const ignored = `<${rule.name}> is not supported, and is ignored`;
      return { selector: expression(source ?? ""), patterns: [], pointers: [], values: () => ({}), ignored, blame };
    }
    if (!source) throw blame(`<${rule.name}> has no selector`, "Add a selector attribute.");
    return {
      selector: expression(source),
      patterns: compileSelector(source, rule.scope, parameters),
      pointers: effect.pointers?.filter((each) => each !== undefined).map(expression) ?? [],
      target: effect.target === undefined ? undefined : expression(effect.target),
      values: effect.values,
      blame,
    };
  });
}

interface Effect {
  readonly values: ItsRule["values"];
  readonly pointers?: readonly (string | undefined)[];
  readonly target?: string;
}

function effectOf(rule: Element, blame: ItsRule["blame"]): Effect | undefined {
  const required = (name: string): string => {
    const value = attribute(rule, name);
    if (!value) throw blame(`<${rule.name}> has no ${name} attribute`, "Add one.");
    return value;
  };
  const choice = <T extends string>(name: string, ...allowed: T[]): T => {
    const found = allowed.find((each) => each === attribute(rule, name));
    if (!found) throw blame(`<${rule.name}> has no valid ${name} attribute`, `Set it to ${allowed.join(" or ")}.`);
    return found;
  };
  const constant = (values: ItsValues): Effect => ({ values: () => values });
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
      return { pointers: [attribute(rule, "langPointer")], values: (language) => (language ? { language } : {}) };
    case "idValueRule":
      return { pointers: [required("idValue")], values: (id = "") => ({ idValue: normaliseSpace(id) || undefined }) };
    case "targetPointerRule":
      return { target: required("targetPointer"), values: () => ({}) };
    case "storageSizeRule": {
      const [size, encoding] = [attribute(rule, "storageSizePointer"), attribute(rule, "storageEncodingPointer")];
      const own = (name: string): string | undefined => attribute(rule, name);
      if (size === undefined && !readSize(own("storageSize")))
        throw blame(`<${rule.name}> has no valid storageSize attribute`, "Set it to a number of bytes.");
      return {
        pointers: [size, encoding],
        values: (...pointed) => ({
          storageSize: readSize(
            size === undefined ? own("storageSize") : pointed[0],
            encoding === undefined ? own("storageEncoding") : pointed.at(-1),
            own("lineBreakType"),
          ),
        }),
      };
    }
    case "locNoteRule": {
      const inline = childElement(rule, "locNote");
      const reference = attribute(rule, "locNoteRef");
      const referencePointer = attribute(rule, "locNoteRefPointer");
      const type = attribute(rule, "locNoteType") ?? "description";
      const isReference = (reference ?? referencePointer) !== undefined;
      return {
        pointers: [attribute(rule, "locNotePointer") ?? referencePointer],
        values: (pointed = "") => {
          const text = normaliseSpace(inline ? textOf(inline) : (reference ?? pointed));
          return text ? { note: { type, text, isReference } } : {};
        },
      };
    }
    default:
      return undefined;
  }
}

function readSize(size = "", encoding = "", lineBreak = "lf"): StorageSize | undefined {
  if (!/^\s*\d+\s*$/.test(size)) return undefined;
  const breaks: Readonly<Record<string, string>> = { cr: "\r", crlf: "\r\n" };
  return { bytes: Number(size), encoding: encoding.trim() || "UTF-8", lineBreak: breaks[lineBreak] ?? "\n" };
}

const maySetValues = ({ name, namespace }: Attribute): boolean =>
  namespace === ITS_NAMESPACE || name === "xml:space" || name === "xml:lang" || name.startsWith("its:");

/** The values that an element's own attributes set. */
export function localValues(element: Element): ItsValues | undefined {
  const isItsSpan = element.namespace === ITS_NAMESPACE && element.local === "span";
  if (!isItsSpan && !element.attributes.some(maySetValues)) return undefined;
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
  const storageSize = readSize(its("storageSize"), its("storageEncoding"), its("lineBreakType"));
  if (storageSize) values.storageSize = storageSize;
  if (note !== undefined) {
    const isReference = its("locNote") === undefined;
    values.note = { type: its("locNoteType") ?? "description", text: normaliseSpace(note), isReference };
  }
  return values;
}
