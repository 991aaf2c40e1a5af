import { type Attribute, detached, type Element, InputError, type Tree, XMLNS_NAMESPACE } from "../xml/index.js";
import { type Guard, unguarded } from "./guard.js";
import { type ItsRule, type ItsValues, localValues } from "./its-rules.js";
import type { Pattern, Subject } from "./selector.js";
import { type XPathView, xpathView } from "./xpath.js";

/** What ITS says of a node, after precedence, inheritance and defaults. */
export interface ItsInfo extends Readonly<ItsValues> {
  readonly translate: boolean;
  readonly preserveSpace: boolean;
}

export interface Its {
  of(node: Subject): ItsInfo;
  translatableAttributes(element: Element): readonly Attribute[];
}

interface Candidate {
  readonly order: number;
  readonly pattern: Pattern;
}

/** Rules in rising precedence, filed by the name that they select. One index serves many documents. */
export class RuleIndex {
  private readonly filed = new Map<string, Candidate[]>();
  private readonly merged = {
    element: new Map<string, readonly Candidate[]>(),
    attribute: new Map<string, readonly Candidate[]>(),
  };
  readonly needXPath: number[] = [];

  constructor(readonly rules: readonly ItsRule[]) {
    rules.forEach((rule, order) => {
      if (!rule.patterns) this.needXPath.push(order);
      for (const pattern of rule.patterns ?? []) {
        const key = pattern.type === "attribute" ? `@${pattern.local}` : pattern.local;
        const list = this.filed.get(key) ?? [];
        this.filed.set(key, list);
        list.push({ order, pattern });
      }
    });
  }

  candidates(node: Subject): readonly Candidate[] {
    let list = this.merged[node.type].get(node.local);
    if (!list) {
      const sigil = node.type === "attribute" ? "@" : "";
      list = [...(this.filed.get(sigil + node.local) ?? []), ...(this.filed.get(`${sigil}*`) ?? [])].sort(
        (a, b) => a.order - b.order,
      );
      this.merged[node.type].set(detached(node.local), list);
    }
    return list;
  }
}

const DEFAULTS: ItsInfo = {
  translate: true,
  requested: false,
  withinText: undefined,
  preserveSpace: false,
  note: undefined,
  language: undefined,
  locales: undefined,
};
const NONE: readonly Attribute[] = [];

/** `given` are values that any rule overrides. */
export function applyIts(
  tree: Tree,
  index: RuleIndex,
  guard: Guard = unguarded,
  given?: ReadonlyMap<Element, ItsValues>,
): Its {
  const set = selectNodes(tree, index, guard);
  for (const [element, values] of given ?? []) set.set(element, { ...values, ...set.get(element) });
  const infos: ItsInfo[] = [];
  const translatable = new Map<Element, Attribute[]>();
  const resolve = (parent: ItsInfo, own: ItsValues | undefined): ItsInfo => ({
    translate: own?.translate ?? parent.translate,
    requested: own?.requested ?? parent.requested,
    withinText: own?.withinText,
    preserveSpace: own?.preserveSpace ?? parent.preserveSpace,
    note: own?.note ?? parent.note,
    language: own?.language ?? parent.language,
    locales: own?.locales ?? parent.locales,
  });
  for (const element of tree.elements) {
    const local = element.attributes.length > 0 ? localValues(element) : undefined;
    const own = local ? { ...set.get(element), ...local } : set.get(element);
    const inherited = (element.parent && infos[element.parent.index]) ?? DEFAULTS;
    const info = own || inherited.withinText ? resolve(inherited, own) : inherited;
    // On a root, translate="yes" is a template's habit and asks for nothing.
    infos.push(info.requested && element.children.length > 1 && !element.parent ? { ...info, requested: false } : info);
  }
  for (const [node, values] of set) {
    if (node.type === "attribute" && values.translate)
      translatable.set(node.parent, [...(translatable.get(node.parent) ?? NONE), node]);
  }
  const of = (node: Subject): ItsInfo =>
    node.type === "element"
      ? (infos[node.index] ?? DEFAULTS)
      : resolve({ ...of(node.parent), translate: false, requested: false, note: undefined }, set.get(node));
  return { of, translatableAttributes: (element) => translatable.get(element) ?? NONE };
}

function selectNodes(tree: Tree, index: RuleIndex, guard: Guard): Map<Subject, ItsValues> {
  const { rules } = index;
  const hits = new Map<Subject, number[]>();
  const hit = (node: Subject, order: number): void => {
    const orders = hits.get(node);
    if (orders) orders.push(order);
    else hits.set(node, [order]);
  };
  let running: ItsRule | undefined;
  const test = (node: Subject): void => {
    for (const { order, pattern } of index.candidates(node)) {
      running = rules[order];
      if (pattern.test(node, tree)) hit(node, order);
    }
  };
  let view: XPathView | undefined;
  const withXPath = <T>(rule: ItsRule, use: (view: XPathView) => T): T => {
    running = rule;
    view ??= xpathView(tree);
    try {
      return use(view);
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      throw rule.blame(`the XPath of this rule (${rule.selector.source}) fails: ${error.message}`, "Correct it.");
    }
  };

  const work = (): Map<Subject, ItsValues> => {
    for (const element of tree.elements) {
      test(element);
      for (const each of element.attributes) if (each.namespace !== XMLNS_NAMESPACE) test(each);
    }
    for (const order of index.needXPath) {
      const rule = rules[order];
      if (rule) for (const node of withXPath(rule, (xpath) => xpath.select(rule.selector))) hit(node, order);
    }
    const set = new Map<Subject, ItsValues>();
    for (const [node, orders] of hits) {
      let values: ItsValues | undefined;
      for (const order of index.needXPath.length > 0 ? orders.sort((a, b) => a - b) : orders) {
        const rule = rules[order];
        if (!rule) continue;
        const { pointer } = rule;
        const more = rule.values(pointer ? withXPath(rule, (xpath) => xpath.stringAt(pointer, node)) : "");
        values = values ? { ...values, ...more } : more;
      }
      if (values) set.set(node, values);
    }
    return set;
  };
  return guard(
    work,
    () =>
      running?.blame(
        `the ITS rule ${running.selector.source} ran past the time limit on ${tree.file}`,
        'Simplify its XPath, or raise "ruleTimeout".',
      ) ?? new InputError("the ITS rules ran past the time limit", 'Raise "ruleTimeout".', { file: tree.file }),
  );
}
