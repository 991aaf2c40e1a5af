import { isBlank } from "../xml/index.js";
import { type Tag, textIn } from "./stream.js";
import type { XliffCode } from "./xliff-content.js";

/** Reads the inline markup of XLIFF 1.2 and 2.x, whose element names do not collide. */

export interface Inline {
  readonly pieces: (string | XliffCode)[];
  /** For each `mrk` segment, whether it has any content. */
  readonly segments: ReadonlyMap<string, boolean>;
}

const NO_SEGMENTS: Inline["segments"] = new Map();
const OPENING = new Set(["bx", "bpt", "sc"]);
const CLOSING = new Set(["ex", "ept", "ec"]);

export const hasContent = (pieces: readonly (string | XliffCode)[]): boolean =>
  pieces.some((piece) => typeof piece !== "string" || !isBlank(piece));

const STYLES: Readonly<Record<string, string>> = { "xlf:b": "bold", "xlf:i": "italic", "xlf:u": "underlined" };

/** The element or the style that a code stands for, if it says. */
function nameOf(code: Tag): string {
  const { ctype, subType = "", dispStart, disp } = code.attributes;
  const native = code.local === "bpt" ? /^<([\w:.-]+)/.exec(textIn(code))?.[1] : undefined;
  const name = ctype?.replace(/^x-/, "") ?? STYLES[subType] ?? dispStart ?? disp ?? native ?? "";
  return /[\w:.-]+/.exec(name)?.[0] ?? "";
}

/** Trados names a tracked deletion in the mark's type, and memoQ in an attribute of its own. */
const isDeletion = ({ attributes }: Tag): boolean =>
  /delet|[:-]del$/i.test(attributes.mtype ?? attributes.type ?? "") ||
  Object.keys(attributes).some((name) => /(^|:)tctype$/.test(name) && attributes[name] === "del");

/** `gap` goes between two segments that a tool has left with nothing between them. */
export function readInline(tags: readonly Tag[], gap: string): Inline {
  const only = tags.length === 1 ? tags[0]?.children : undefined;
  if (only?.length === 1 && typeof only[0] === "string") return { pieces: [only[0]], segments: NO_SEGMENTS };
  const pieces: (string | XliffCode)[] = [];
  // Few units need these.
  let segments: Map<string, boolean> | undefined;
  let opened: Map<string, string> | undefined;
  let deletions: Map<string, number> | undefined;
  let segmentEnd = -1;
  const startSegment = (): void => {
    const since = pieces.slice(Math.max(0, segmentEnd - 1));
    const spaced = since.some((piece, index) => typeof piece === "string" && (index > 0 || /\s$/.test(piece)));
    if (segmentEnd > 0 && gap && !spaced) pieces.splice(segmentEnd, 0, gap);
  };

  const visit = (parent: Tag): void => {
    for (const child of parent.children) {
      if (typeof child === "string") {
        pieces.push(child);
        continue;
      }
      const { local, attributes } = child;
      const id = attributes.copyOf ?? attributes.id ?? "";
      const name = nameOf(child);
      const shown = attributes["equiv-text"] ?? attributes.equiv ?? "";
      const text = name === "escape" || shown.startsWith(`[${name} `) ? "" : shown;
      if (local === "g" || local === "pc") {
        pieces.push({ side: "open", id, name, text: "" });
        visit(child);
        pieces.push({ side: "close", id, name, text: "" });
      } else if (OPENING.has(local) || (local === "it" && attributes.pos === "open")) {
        opened ??= new Map();
        opened.set(attributes.rid ?? attributes.id ?? "", id);
        pieces.push({ side: "open", id, name, text: "" });
      } else if (CLOSING.has(local) || local === "it") {
        const ref = attributes.rid ?? attributes.startRef;
        pieces.push({ side: "close", id: opened?.get(ref ?? id) ?? attributes.id ?? ref ?? "", ref, name, text: "" });
      } else if (local === "x" || local === "ph") pieces.push({ side: "whole", id, name, text });
      else if (local === "cp") {
        const point = Number.parseInt(attributes.hex ?? "", 16);
        pieces.push(point <= 0x10ffff ? String.fromCodePoint(point) : "\uffff");
      } else if (attributes.mtype === "seg") {
        if (child.children.length > 0) startSegment();
        const start = pieces.length;
        visit(child);
        segments ??= new Map();
        segments.set(attributes.mid ?? "", hasContent(pieces.slice(start)));
        if (pieces.length > start) segmentEnd = pieces.length;
      } else if (local === "sm" && isDeletion(child)) deletions = (deletions ?? new Map()).set(id, pieces.length);
      else if (local === "em") pieces.length = deletions?.get(attributes.startRef ?? "") ?? pieces.length;
      else if (!isDeletion(child)) visit(child);
    }
  };
  for (const tag of tags) {
    if (tag.parent?.local === "segment" && tag.children.length > 0) startSegment();
    visit(tag);
    if (tag.parent?.local === "segment") segmentEnd = pieces.length;
  }
  return { pieces: pieces.slice(), segments: segments ?? NO_SEGMENTS };
}
