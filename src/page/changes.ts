import { type Content, isCode, plainText } from "../memory/index.js";
import { lazy } from "../xml/index.js";
import type { Change } from "./model.js";

/** Empty elements and subflows show as a mark, so that sentences read whole. */
export const readable = (content: Content): string =>
  plainText(
    content.map((piece) =>
      isCode(piece) && piece.role === "whole" && !piece.text && piece.markup[1] !== "!" ? "◌" : piece,
    ),
  );

/** Word by word. Empty where the two have too little in common. */
export function changesBetween(before: Content, now: Content): Change[] {
  const parts = lazy("diff").diffWordsWithSpace(readable(before), readable(now), { maxEditLength: 400 }) ?? [];
  return parts.map(({ added, removed, value }) => [Number(added) - Number(removed), value]);
}
