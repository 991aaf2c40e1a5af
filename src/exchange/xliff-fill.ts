import {
  applyEdits,
  attribute,
  childElement,
  childElements,
  type Edit,
  type Element,
  escapeText,
  InputError,
  isBlank,
  leafText,
  type Node,
  parse,
  textOf,
} from "../xml/index.js";

/** Text, or a tag as it stands in the file. */
export type Piece = string | { readonly markup: string };

export interface Filled {
  readonly text: string;
  readonly translated: number;
  readonly confirmed: number;
}

const NATIVE = new Set(["ph", "bpt", "ept", "it"]);

/** Does to an XLIFF file what a translator would: fills open targets and confirms the rest. Other bytes stay. */
export function fillXliff(
  text: string,
  name: string,
  translate: (source: readonly Piece[]) => readonly Piece[],
): Filled {
  const edits: Edit[] = [];
  let [translated, confirmed] = [0, 0];
  const piecesOf = (nodes: readonly Node[]): Piece[] =>
    nodes.flatMap((node): Piece[] => {
      if (node.type !== "element") return [leafText(node)];
      if (NATIVE.has(node.local) || node.children.length === 0) return [{ markup: text.slice(node.start, node.end) }];
      const [open, close] = [text.slice(node.start, node.contentStart), text.slice(node.contentEnd, node.end)];
      return [{ markup: open }, ...piecesOf(node.children), { markup: close }];
    });
  const setTranslated = (element: Element): void => {
    for (const each of element.attributes) {
      if (each.name === "state" || each.name === "subState") edits.push({ start: each.start, end: each.end, text: "" });
    }
    edits.push({ start: element.attributesEnd, end: element.attributesEnd, text: ' state="translated"' });
  };

  const fill = (holder: Element): void => {
    const isSegment = holder.local === "segment";
    const [source, target] = [childElement(holder, "source"), childElement(holder, "target")];
    const stateful = isSegment ? holder : target;
    const state = attribute(stateful, "state") ?? "";
    const forReview =
      /^needs-(?!translation)/.test(state) || (state === "initial" && attribute(holder, "subState") !== undefined);
    const isEmpty = !target || (childElements(target).length === 0 && isBlank(textOf(target)));
    if (stateful && forReview) {
      setTranslated(stateful);
      confirmed++;
    } else if (source && (isEmpty || /^(new|initial|needs-translation)$/.test(state))) {
      const tag = source.name.replace(/source$/, "target");
      const inside = translate(piecesOf(source.children)).map((piece) =>
        typeof piece === "string" ? escapeText(piece) : piece.markup,
      );
      const written = `<${tag}${isSegment ? "" : ' state="translated"'}>${inside.join("")}</${tag}>`;
      const { end } = childElement(holder, "seg-source") ?? source;
      edits.push(
        target ? { start: target.start, end: target.end, text: written } : { start: end, end, text: `\n${written}` },
      );
      if (isSegment) setTranslated(holder);
      translated++;
    }
  };
  const isLocked = (element: Element | undefined): boolean =>
    element !== undefined && (attribute(element, "translate") ?? (isLocked(element.parent) ? "no" : "yes")) === "no";

  const { root } = parse(text, name, {
    consume: (element) => {
      if ((element.local === "trans-unit" || element.local === "segment") && !isLocked(element)) fill(element);
      return element.local === "file";
    },
  });
  if (root.local !== "xliff")
    throw new InputError("this is not an XLIFF file", "Give a file that package wrote.", { file: name });
  return { text: applyEdits(text, edits), translated, confirmed };
}
