import type { Layout, Target } from "../memory/index.js";
import { normaliseSpace, type Tree } from "../xml/index.js";
import { doctypeText } from "./doctype.js";
import { isReference, ownValueFault } from "./format.js";
import { danglingIn, idsIn, type LinkScope, linksIn } from "./links.js";
import { isText, type Part } from "./outline.js";
import { editPiece, labelOf, markupOf, parsePiece, type WithMarkup, withoutDanglingLinks } from "./piece-markup.js";
import { blocksIn, PieceWriter, type Slot } from "./piece-writer.js";
import { type HungPiece, mayBeCalled, type Piece, shortened } from "./pieces.js";
import { linkingUnits, withoutFaultyLinks } from "./sentence-links.js";
import { indexIn, isLeading, isSecond, isSection, mayHold, renamingSections } from "./structure.js";

/** Puts a language's own content into a target, as far as the result stays as valid as the source. */

/** Something about a language's own content that a person should look at. */
export interface Notice {
  /** `changed` is exported still. `gone` and `invalid` are not. */
  readonly state: "changed" | "gone" | "invalid";
  readonly words: string;
  readonly reason: string;
  /** It is markup in the translation of a sentence, and no piece. */
  readonly inSentence: boolean;
  /** In the source. */
  readonly offset: number | undefined;
}

/** Whether `withPieces` will ask about other documents. */
export const needsLinkTargets = (layout: Layout, target: Target | undefined, pieces: readonly HungPiece[]): boolean =>
  pieces.some(
    ({ piece }) => linksIn(markupOf(piece), layout.rules.vocabulary).length + idsIn(markupOf(piece)).length,
  ) ||
  (target !== undefined && linkingUnits(layout, target).length > 0);

/** `sourceIds` are those that a piece may not repeat. */
export function withPieces(
  layout: Layout,
  target: Target,
  pieces: readonly HungPiece[],
  scope: LinkScope,
  sourceIds: ReadonlySet<string>,
): { target: Target; notices: Notice[] } {
  const linked = withoutFaultyLinks(layout, target, scope, sourceIds);
  const ofLinks = linked.faults.map(
    ({ unit, code, reason }): Notice => ({
      state: "invalid",
      words: shortened(code.markup),
      reason,
      inSentence: true,
      offset: unit.start,
    }),
  );
  const writer = new PieceWriter(layout.tree, linked.target, scope.vocabulary);
  const placer = new PiecePlacer(layout, target, scope, sourceIds, writer);
  for (const hung of pieces) placer.add(hung);
  return { target: writer.finish(), notices: [...ofLinks, ...placer.notices] };
}

const NO_PLACE = "its place in the source is gone";

const isAdded = ({ kind }: Piece): boolean => kind === "after" || kind === "before" || kind === "inside";
/** Decides whether and where each piece goes. */
class PiecePlacer {
  readonly notices: Notice[] = [];
  private readonly tree: Tree;
  private readonly givenIds = new Set<string>();

  constructor(
    private readonly layout: Layout,
    private readonly target: Target,
    private readonly scope: LinkScope,
    private readonly sourceIds: ReadonlySet<string>,
    private readonly writer: PieceWriter,
  ) {
    this.tree = layout.tree;
  }

  private isTaken(id: string): boolean {
    return this.sourceIds.has(id) || this.givenIds.has(id);
  }

  add(hung: HungPiece): void {
    const { piece, part } = hung;
    const notice = (state: Notice["state"], reason: string, words = piece.words): void => {
      this.notices.push({ state, words, reason, inSentence: false, offset: part?.start });
    };
    // It has no words, so there is nothing to report when it no longer applies.
    if (piece.kind === "name") this.rename(hung, piece.name);
    else if (!part || (piece.kind === "instead" && isText(part) && !isReference(this.layout, piece.xml)))
      notice("gone", NO_PLACE);
    else {
      const xml = markupOf(piece);
      const link = danglingIn(xml, this.scope);
      const dangling = `it links to ${link}, which the source does not have`;
      const valid = link === undefined ? xml : withoutDanglingLinks(xml, this.scope);
      const slot = isAdded(piece) ? this.slotFor(hung, part, valid ?? xml) : undefined;
      const conflict = this.conflictOf(hung, part) ?? (typeof slot === "string" ? slot : undefined);
      if (conflict !== undefined || valid === undefined) notice("invalid", conflict ?? dangling);
      else {
        if (link !== undefined) notice("invalid", dangling, `a link in ${piece.words}`);
        for (const id of idsIn(xml)) this.givenIds.add(id);
        if (typeof slot === "object") this.writer.add(piece as WithMarkup, slot);
        else this.writer.put(piece, part, valid);
        const isApart = typeof slot === "object" && slot.parent !== part && slot.parent !== hung.ancestors[0];
        if (isApart || this.hasChanged(hung, part)) notice("changed", "the source there has changed");
      }
    }
  }

  /** Beside its block, or else beside the nearest one around that where it is valid. Otherwise, why there is none. */
  private slotFor({ piece, sibling, ancestors, former }: HungPiece, part: Part, xml: string): Slot | string {
    const { vocabulary } = this.scope;
    const addition = { ...former, label: labelOf(xml) };
    const { label } = addition;
    const around = ancestors.filter((each, index) => index === 0 || each.kind === "element");
    // A title belongs to its parent, wherever the block beside it has gone.
    const candidates = piece.kind === "inside" || isLeading(label, vocabulary) ? [former.part] : around;
    const parent = candidates.find((each) => each && mayHold(each, addition, vocabulary));
    if (!parent) return `the source now has no place there for <${label}>`;
    if (isSecond(parent, addition, vocabulary)) return `the source now has its own <${label}> there`;

    const blocks = blocksIn(parent);
    const path = piece.kind === "inside" ? [sibling] : [part, ...ancestors];
    const beside = blocks.findIndex((each) => path.includes(each));
    const wanted = piece.kind === "before" ? Math.max(0, beside) : beside + 1;
    const slot = { parent, index: indexIn(parent, blocks, wanted, addition, vocabulary), label, xml };
    const [section] = isSection(label, vocabulary) ? parsePiece(xml) : [];
    if (!section) return slot;
    const siblings = [...blocks, ...this.writer.addedTo(parent)].map((each) => each.label);
    const renamed = renamingSections(section, parent.label, siblings, vocabulary);
    if (!renamed) return `the source has another kind of section there than <${label}>`;
    return { ...slot, label: renamed.label, xml: editPiece(xml, renamed.edits) };
  }

  private conflictOf({ piece, ancestors: [parent], former }: HungPiece, part: Part): string | undefined {
    if (piece.kind === "instead") {
      const isTranslated = isText(part) && part.units.some(({ index }) => this.target.units[index]?.content);
      const fault = isTranslated ? "the string has a translation" : ownValueFault(this.layout, part.element, piece.xml);
      if (fault) return fault;
    }
    const replaced = piece.kind === "instead" ? idsIn(this.tree.text.slice(part.start, part.end)) : [];
    const ids = idsIn(markupOf(piece));
    const repeated = ids.find((id) => this.isTaken(id) && !replaced.includes(id));
    if (repeated !== undefined) return `the source has the ID ${repeated} elsewhere`;
    const lost = replaced.find((id) => !ids.includes(id));
    if (lost !== undefined) return `it lacks the source's ID ${lost}`;
    if (piece.kind !== "sentence" || !parent || parent.family === former.parent) return undefined;
    return this.scope.vocabulary.structure?.paragraphs?.includes(parent.label)
      ? undefined
      : `its text is now in <${parent.label}>, which may not hold it`;
  }

  private hasChanged({ piece, changed }: HungPiece, { element }: Part): boolean {
    if (piece.kind === "doctype") return normaliseSpace(doctypeText(this.tree) ?? "") !== (piece.was ?? "");
    if (piece.kind !== "attributes") return changed && piece.kind !== "inside" && piece.kind !== "comments";
    return Object.entries(piece.values).some(
      ([name, { was }]) => element.attributes.find((each) => each.name === name)?.raw !== was,
    );
  }

  private rename({ part, ancestors: [parent], former }: HungPiece, name: string): void {
    if (!parent || !mayHold(parent, { ...former, label: name }, this.scope.vocabulary)) return;
    if (part && mayBeCalled(part, name, this.scope.vocabulary)) this.writer.rename(part, name);
  }
}
