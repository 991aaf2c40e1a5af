import type { ItsValues } from "./its-rules.js";
import type { Selected } from "./selected.js";
import type { Subject } from "./selector.js";

const NOT_TEXT: ItsValues = { locales: { list: "", type: "include" }, withinText: "no" };

/** What one Target Pointer found from one source node. */
export interface Pointed {
  readonly source: Subject;
  readonly found: readonly Subject[];
  readonly warn: (reason: string) => void;
}

/**
 * Pairs each source with the node that takes its translation, and keeps that node's own text from being a unit.
 * A source with nowhere to go is left out, as its translation would overwrite it.
 */
export function pairTargets(pointed: Iterable<Pointed>, set: Selected): Map<Subject, Subject> {
  const targets = new Map<Subject, Subject>();
  const taken = new Set<Subject>();
  const add = (node: Subject, values: ItsValues): void => void set.set(node, { ...set.get(node), ...values });
  for (const { source, found, warn } of pointed) {
    const [target] = found;
    if (target === source) continue;
    const fault = target && found.length === 1 ? faultOf(source, target, taken) : "finds no single target";
    if (fault || !target) {
      warn(`${fault} for some text, which is not translated`);
      add(source, NOT_TEXT);
      continue;
    }
    targets.set(source, target);
    taken.add(target);
    add(source, { withinText: "no" });
    add(target, NOT_TEXT);
  }
  return targets;
}

function faultOf(source: Subject, target: Subject, taken: ReadonlySet<Subject>): string | undefined {
  if (source.type !== target.type) return `leads from an ${source.type} to an ${target.type}`;
  if (taken.has(target)) return "finds a target that is already taken";
  return source.start < target.end && target.start < source.end ? "finds a target that overlaps its source" : undefined;
}
