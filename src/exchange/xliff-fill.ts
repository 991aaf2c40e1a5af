import {
  applyEdits,
  attribute,
  childElement,
  childElements,
  type Edit,
  type Element,
  escapeText,
  formatAttributes,
  InputError,
  isBlank,
  leafText,
  type Node,
  parse,
  textOf,
} from "../xml/index.js";
import { formatReceipt, type Receipt } from "./xliff-model.js";
import { QUALIFIERS } from "./xliff-state.js";

/** Fills the targets of an XLIFF file in place, for `pseudo` and `translate`. Other bytes stay. */

/** Text, or a tag as it stands in the file. */
export type Piece = string | { readonly markup: string };

export interface Filled {
  readonly text: string;
  readonly translated: number;
  readonly confirmed: number;
}

const NATIVE = new Set(["ph", "bpt", "ept", "it"]);
const STATES = ["state", "subState", "state-qualifier"];

export function piecesOf(nodes: readonly Node[], text: string): Piece[] {
  return nodes.flatMap((node): Piece[] => {
    if (node.type !== "element") return [leafText(node)];
    if (NATIVE.has(node.local) || node.contentStart === node.end) return [{ markup: text.slice(node.start, node.end) }];
    const [open, close] = [text.slice(node.start, node.contentStart), text.slice(node.contentEnd, node.end)];
    return [{ markup: open }, ...piecesOf(node.children, text), { markup: close }];
  });
}

/** What holds a unit's source and target: the unit itself in XLIFF 1.2, and its segments in 2.x. */
export const holdersOf = (unit: Element): Element[] =>
  unit.local === "unit" ? childElements(unit, "segment") : [unit];

export function hasTarget(holder: Element): boolean {
  const target = childElement(holder, "target");
  return target !== undefined && (childElements(target).length > 0 || !isBlank(textOf(target)));
}

/** Visits the units in order. No more than one `<file>` is held at a time. */
export function visitUnits(text: string, name: string, visit: (unit: Element) => void): void {
  const { root } = parse(text, name, {
    consume: (element) => {
      if (/^(trans-)?unit$/.test(element.local) && /^(body|group|file)$/.test(element.parent?.local ?? ""))
        visit(element);
      return element.local === "file";
    },
  });
  if (root.local !== "xliff")
    throw new InputError("this is not an XLIFF file", "Give a file that package wrote.", { file: name });
}

function setState(element: Element, state: string): Edit[] {
  const old = element.attributes.filter(({ name }) => STATES.includes(name));
  const added = { start: element.attributesEnd, end: element.attributesEnd, text: state };
  return [...old.map(({ start, end }) => ({ start, end, text: "" })), added];
}

/** `state` is attributes, for the target in XLIFF 1.2 and for the segment in 2.x. */
function setTarget(holder: Element, source: Element, pieces: readonly Piece[], state: string): Edit[] {
  const isSegment = holder.local === "segment";
  const [target, tag] = [childElement(holder, "target"), source.name.replace(/source$/, "target")];
  const inside = pieces.map((piece) => (typeof piece === "string" ? escapeText(piece) : piece.markup));
  const written = `<${tag}${isSegment ? "" : state}>${inside.join("")}</${tag}>`;
  const { end } = childElement(holder, "seg-source") ?? source;
  const edit = target
    ? { start: target.start, end: target.end, text: written }
    : { start: end, end, text: `\n${written}` };
  return isSegment ? [edit, ...setState(holder, state)] : [edit];
}

const isLocked = (element: Element | undefined): boolean =>
  element !== undefined && (attribute(element, "translate") ?? (isLocked(element.parent) ? "no" : "yes")) === "no";

/** Does to an XLIFF file what a translator would: fills open targets and confirms the rest. */
export function fillXliff(
  text: string,
  name: string,
  translate: (source: readonly Piece[]) => readonly Piece[],
): Filled {
  const edits: Edit[] = [];
  let [translated, confirmed] = [0, 0];
  const fill = (holder: Element): void => {
    const source = childElement(holder, "source");
    const stateful = holder.local === "segment" ? holder : childElement(holder, "target");
    const state = attribute(stateful, "state") ?? "";
    const forReview =
      /^needs-(?!translation)/.test(state) || (state === "initial" && attribute(holder, "subState") !== undefined);
    if (stateful && forReview) {
      edits.push(...setState(stateful, ' state="translated"'));
      confirmed++;
    } else if (source && (!hasTarget(holder) || /^(new|initial|needs-translation)$/.test(state))) {
      edits.push(...setTarget(holder, source, translate(piecesOf(source.children, text)), ' state="translated"'));
      translated++;
    }
  };
  visitUnits(text, name, (unit) => {
    for (const holder of holdersOf(unit)) if (!isLocked(holder)) fill(holder);
  });
  return { text: applyEdits(text, edits), translated, confirmed };
}

export interface Draft {
  /** Text, and the source's codes by their place among its codes. */
  readonly target: readonly (string | number)[];
  /** Replaces the unit's own. */
  readonly receipt: Receipt | undefined;
}

/** Writes machine drafts, which are given by their unit's place among all the units. */
export function draftXliff(text: string, name: string, drafts: ReadonlyMap<number, Draft>): string {
  const edits: Edit[] = [];
  let index = 0;
  visitUnits(text, name, (unit) => {
    const [draft, [holder]] = [drafts.get(index++), holdersOf(unit)];
    const source = childElement(holder, "source");
    if (!draft || !holder || !source) return;
    const tags = piecesOf(source.children, text).filter((piece) => typeof piece !== "string");
    const pieces = draft.target.map((piece) => (typeof piece === "string" ? piece : (tags[piece] ?? "")));
    const state =
      holder === unit
        ? { state: "needs-review-translation", "state-qualifier": QUALIFIERS.machine }
        : { state: "initial", subState: `tmg:${QUALIFIERS.machine}` };
    edits.push(...setTarget(holder, source, pieces, formatAttributes(state)));
    const held = unit.attributes.find(({ local }) => local === (holder === unit ? "extradata" : "receipt"));
    if (held && draft.receipt)
      edits.push({ start: held.valueStart, end: held.end - 1, text: formatReceipt(draft.receipt) });
  });
  return applyEdits(text, edits);
}
