import {
  type Attribute,
  attribute,
  detached,
  type Element,
  InputError,
  type Tree,
  XMLNS_NAMESPACE,
} from "../xml/index.js";
import { type Guard, unguarded } from "./guard.js";
import { type ItsRule, type ItsValues, localValues } from "./its-rules.js";
import type { Pattern, Subject } from "./selector.js";
import { type Pointed, pairTargets } from "./target-pointers.js";
import { type XPathView, xpathView } from "./xpath.js";

/** What ITS says of a node, after precedence, inheritance and defaults. */
export interface ItsInfo extends Readonly<ItsValues> {
  readonly translate: boolean;
  readonly preserveSpace: boolean;
}

export interface Its {
  of(node: Subject): ItsInfo;
  translatableAttributes(element: Element): readonly Attribute[];
  /** The nodes whose translations go to another node. */
  readonly targets: ReadonlyMap<Subject, Subject>;
  /** Rules that could not be followed, each with its place. */
  readonly warnings: readonly string[];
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
  /** Patterns such as `a/*`, filed by the parent's name. */
  private readonly byParent = new Map<string, Candidate[]>();
  readonly needXPath: number[] = [];
  readonly warnings: string[] = [];

  constructor(readonly rules: readonly ItsRule[]) {
    rules.forEach((rule, order) => {
      if (!rule.patterns) this.needXPath.push(order);
      if (rule.ignored) this.warnings.push(warningAt(rule, rule.ignored));
      for (const pattern of rule.patterns ?? []) {
        const parent = pattern.type === "element" && pattern.local === "*" ? pattern.parent : undefined;
        const key = parent ?? (pattern.type === "attribute" ? `@${pattern.local}` : pattern.local);
        const files = parent ? this.byParent : this.filed;
        const list = files.get(key) ?? [];
        files.set(key, list);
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
    const placed = node.type === "element" && node.parent && this.byParent.get(node.parent.local);
    return placed ? [...list, ...placed].sort((a, b) => a.order - b.order) : list;
  }
}

const warningAt = (rule: ItsRule, reason: string): string => `${rule.blame(reason, "").message.trimEnd()}.`;

const DEFAULTS: ItsInfo = {
  translate: true,
  requested: false,
  withinText: undefined,
  preserveSpace: false,
  note: undefined,
  language: undefined,
  locales: undefined,
  idValue: undefined,
  storageSize: undefined,
};
const NONE: readonly Attribute[] = [];

/** `given` are values that any rule overrides. */
export function applyIts(
  tree: Tree,
  index: RuleIndex,
  guard: Guard = unguarded,
  given?: ReadonlyMap<Element, ItsValues>,
): Its {
  const warnings = new Set(index.warnings);
  const { set, pointed } = selectNodes(tree, index, guard, warnings);
  const targets = pairTargets(pointed.values(), set);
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
    idValue: own?.idValue ?? parent.idValue,
    storageSize: own?.storageSize ?? parent.storageSize,
  });
  for (const element of tree.elements) {
    const local = element.attributes.length > 0 ? localValues(element) : undefined;
    const own = local ? { ...set.get(element), ...local } : set.get(element);
    if (own?.idValue) own.idValue = attribute(element, "xml:id") ?? own.idValue;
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
      : resolve(
          { ...of(node.parent), translate: false, requested: false, note: undefined, storageSize: undefined },
          set.get(node),
        );
  return {
    of,
    translatableAttributes: (element) => translatable.get(element) ?? NONE,
    targets,
    warnings: [...warnings],
  };
}

interface Selection {
  readonly set: Map<Subject, ItsValues>;
  readonly pointed: Map<Subject, Pointed>;
}

function selectNodes(tree: Tree, index: RuleIndex, guard: Guard, warnings: Set<string>): Selection {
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

  const work = (): Selection => {
    for (const element of tree.elements) {
      test(element);
      for (const each of element.attributes) if (each.namespace !== XMLNS_NAMESPACE) test(each);
    }
    for (const order of index.needXPath) {
      const rule = rules[order];
      if (!rule) continue;
      const onOthers = (): void =>
        void warnings.add(warningAt(rule, "this rule is ignored where it selects neither an element nor an attribute"));
      for (const node of withXPath(rule, (xpath) => xpath.select(rule.selector, onOthers))) hit(node, order);
    }
    const set = new Map<Subject, ItsValues>();
    const pointed = new Map<Subject, Pointed>();
    for (const [node, orders] of hits) {
      let values: ItsValues | undefined;
      for (const order of index.needXPath.length > 0 ? orders.sort((a, b) => a - b) : orders) {
        const rule = rules[order];
        if (!rule) continue;
        const { pointers, target } = rule;
        if (target) {
          const warn = (reason: string): void =>
            void warnings.add(warningAt(rule, `in ${tree.file} this rule ${reason}`));
          pointed.set(node, { source: node, found: withXPath(rule, (xpath) => xpath.nodesAt(target, node)), warn });
        }
        const more =
          pointers.length === 0
            ? rule.values()
            : rule.values(...withXPath(rule, (xpath) => pointers.map((each) => xpath.stringAt(each, node))));
        values = values ? { ...values, ...more } : more;
      }
      if (values) set.set(node, values);
    }
    return { set, pointed };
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
