import {
  type Attribute,
  attribute,
  defined,
  detached,
  type Element,
  InputError,
  type Tree,
  XMLNS_NAMESPACE,
} from "../xml/index.js";
import { type Guard, unguarded } from "./guard.js";
import { type ItsRule, type ItsValues, localValues } from "./its-rules.js";
import { Selected } from "./selected.js";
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
  readonly rule: ItsRule;
  /** Undefined where the rule is known to select the node. */
  readonly pattern?: Pattern;
}

const inOrder = (a: readonly Candidate[] = [], b: readonly Candidate[] = []): Candidate[] =>
  [...a, ...b].sort((x, y) => x.order - y.order);

/** Rules in rising precedence, filed by the name that they select. One index serves many documents. */
export class RuleIndex {
  private readonly filed = new Map<string, Candidate[]>();
  private readonly merged = {
    element: new Map<string, readonly Candidate[]>(),
    withoutAttributes: new Map<string, readonly Candidate[]>(),
    attribute: new Map<string, readonly Candidate[]>(),
  };
  /** Patterns such as `a/*`, filed by the parent's name. */
  private readonly byParent = new Map<string, Candidate[]>();
  private readonly overlays = new WeakMap<ItsValues, WeakMap<ItsValues, ItsValues>>();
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
        list.push({ order, rule, pattern });
      }
    });
  }

  candidates(node: Subject): readonly Candidate[] {
    const isBare = node.type === "element" && node.attributes.length === 0;
    const merged = isBare ? this.merged.withoutAttributes : this.merged[node.type];
    let list = merged.get(node.local);
    if (!list) {
      const sigil = node.type === "attribute" ? "@" : "";
      list = inOrder(this.filed.get(sigil + node.local), this.filed.get(`${sigil}*`));
      if (isBare) list = list.filter(({ pattern }) => !pattern?.needsAttributes);
      merged.set(detached(node.local), list);
    }
    const placed = node.type === "element" && node.parent && this.byParent.get(node.parent.local);
    return placed ? inOrder(list, placed) : list;
  }

  /** The values of two rules as one. The same two give the same object. */
  overlay(earlier: ItsValues, later: ItsValues): ItsValues {
    const known = this.overlays.get(earlier) ?? new WeakMap<ItsValues, ItsValues>();
    let both = known.get(later);
    if (!both) {
      both = { ...earlier, ...later };
      this.overlays.set(earlier, known.set(later, both));
    }
    return both;
  }
}

const warningAt = (rule: ItsRule, reason: string): string => `${rule.blame(reason, "").message.trimEnd()}.`;

/** Most nodes inherit the same and are selected by the same rules, so they share one of these. */
class Info implements ItsInfo {
  readonly translate: boolean;
  readonly requested: boolean | undefined;
  readonly withinText: ItsInfo["withinText"];
  readonly preserveSpace: boolean;
  readonly note: ItsInfo["note"];
  readonly language: string | undefined;
  readonly locales: ItsInfo["locales"];
  readonly idValue: string | undefined;
  readonly storageSize: ItsInfo["storageSize"];
  #below: Map<ItsValues | undefined, Info> | undefined;

  constructor(parent: ItsInfo, own: ItsValues | undefined) {
    this.translate = own?.translate ?? parent.translate;
    this.requested = own?.requested ?? parent.requested;
    this.withinText = own?.withinText;
    this.preserveSpace = own?.preserveSpace ?? parent.preserveSpace;
    this.note = own?.note ?? parent.note;
    this.language = own?.language ?? parent.language;
    this.locales = own?.locales ?? parent.locales;
    this.idValue = own?.idValue ?? parent.idValue;
    this.storageSize = own?.storageSize ?? parent.storageSize;
  }

  /** For a child with these values of its own. */
  below(own: ItsValues | undefined): Info {
    if (!own && !this.withinText) return this;
    this.#below ??= new Map();
    let info = this.#below.get(own);
    if (!info) {
      info = new Info(this, own);
      this.#below.set(own, info);
    }
    return info;
  }
}

const DEFAULTS: ItsInfo = { translate: true, requested: false, preserveSpace: false };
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
  const top = new Info(DEFAULTS, undefined);
  const infos: Info[] = [];
  for (const element of tree.elements) {
    const local = element.attributes.length > 0 ? localValues(element) : undefined;
    let own = local ? { ...set.get(element), ...local } : set.get(element);
    if (own?.idValue) own = { ...own, idValue: attribute(element, "xml:id") ?? own.idValue };
    // On a root, translate="yes" is a template's habit and asks for nothing.
    if (own?.requested && element.children.length > 1 && !element.parent) own = { ...own, requested: false };
    infos.push(((element.parent && infos[element.parent.index]) ?? top).below(own));
  }
  const translatable = new Map<Element, Attribute[]>();
  for (const [node, values] of set.attributes)
    if (values.translate) translatable.set(node.parent, [...(translatable.get(node.parent) ?? NONE), node]);
  const of = (node: Subject): ItsInfo =>
    node.type === "element"
      ? (infos[node.index] ?? DEFAULTS)
      : new Info(
          { ...of(node.parent), translate: false, requested: false, note: undefined, storageSize: undefined },
          set.get(node),
        );
  return {
    of,
    translatableAttributes: (element) => (element.attributes.length > 0 && translatable.get(element)) || NONE,
    targets,
    warnings: [...warnings],
  };
}

interface Selection {
  readonly set: Selected;
  readonly pointed: Map<Subject, Pointed>;
}

function selectNodes(tree: Tree, index: RuleIndex, guard: Guard, warnings: Set<string>): Selection {
  const { rules } = index;
  const selection: Selection = { set: new Selected(tree), pointed: new Map() };
  let running: ItsRule | undefined;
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

  const apply = (node: Subject, rule: ItsRule): void => {
    const { pointers, target } = rule;
    if (target) {
      const warn = (reason: string): void => void warnings.add(warningAt(rule, `in ${tree.file} this rule ${reason}`));
      selection.pointed.set(node, {
        source: node,
        found: withXPath(rule, (xpath) => xpath.nodesAt(target, node)),
        warn,
      });
    }
    const more =
      pointers.length === 0
        ? rule.values()
        : rule.values(...withXPath(rule, (xpath) => pointers.map((each) => xpath.stringAt(each, node))));
    const earlier = selection.set.get(node);
    selection.set.set(node, earlier ? index.overlay(earlier, more) : more);
  };

  const work = (): Selection => {
    const byXPath = new Map<Subject, Candidate[]>();
    for (const order of index.needXPath) {
      const rule = defined(rules[order]);
      const onOthers = (): void =>
        void warnings.add(warningAt(rule, "this rule is ignored where it selects neither an element nor an attribute"));
      for (const node of withXPath(rule, (xpath) => xpath.select(rule.selector, onOthers)))
        byXPath.set(node, [...(byXPath.get(node) ?? []), { order, rule }]);
    }
    const visit = (node: Subject): void => {
      const selected = byXPath.size > 0 ? byXPath.get(node) : undefined;
      const compiled = index.candidates(node);
      for (const { rule, pattern } of selected ? inOrder(compiled, selected) : compiled) {
        running = rule;
        if (!pattern || pattern.test(node, tree)) apply(node, rule);
      }
    };
    for (const element of tree.elements) {
      visit(element);
      for (const each of element.attributes) if (each.namespace !== XMLNS_NAMESPACE) visit(each);
    }
    return selection;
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
