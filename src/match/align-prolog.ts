import { isEntityFile, normaliseNewlines, normaliseSpace, type Range, type Tree } from "../xml/index.js";
import { doctypeFor, doctypeText } from "./doctype.js";
import { type Piece, shortened } from "./pieces.js";

interface Collector {
  keep(piece: Piece, offset: number): void;
  leave(range: Range, reason: string, words: string): void;
}

/** A translated file's own DOCTYPE, and its own comments and instructions before the root. `tree` is the source. */
export function findInProlog(tree: Tree, translated: Tree, found: Collector): void {
  const [mine, theirs] = [normaliseSpace(doctypeText(tree) ?? ""), doctypeText(translated)];
  if (theirs !== undefined && translated.doctype) {
    const xml = normaliseNewlines(theirs);
    const words = normaliseSpace(xml);
    const squeezed = (text: string): string => text.replace(/\s+/g, "").replaceAll("'", '"');
    if (!tree.fragment && squeezed(doctypeFor(tree, xml)) !== squeezed(mine))
      found.keep({ kind: "doctype", place: 0, words: shortened(words), xml, was: mine }, translated.doctype.start);
    else if (squeezed(words) !== squeezed(mine))
      found.leave(translated.doctype, "the source's markup needs its own", words);
  }
  const headOf = (each: Tree): { raw: string; start: number }[] => {
    const nodes = isEntityFile(each) ? each.root.children : each.children;
    const end = nodes.findIndex((node) => node.type === "element");
    return nodes.slice(0, end).flatMap((node) => (node.type === "comment" || node.type === "instruction" ? node : []));
  };
  // A second instruction for the same program would contradict the first.
  const nameOf = ({ raw }: { raw: string }): string => /^<\?[^\s?]+/.exec(raw)?.[0] ?? normaliseSpace(raw);
  const present = new Set(["<?xml", ...headOf(tree).map(nameOf)]);
  const own = headOf(translated).filter((node) => !present.has(nameOf(node)));
  const xml = normaliseNewlines(own.map(({ raw }) => raw).join("\n"));
  if (own[0]) found.keep({ kind: "comments", place: 0, words: shortened(normaliseSpace(xml)), xml }, own[0].start);
}
