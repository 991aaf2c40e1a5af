import { numberCodes } from "../../src/memory/index.js";

/** Content in short: `[a]` is a pair, `<ls>` protected text, and `<>` an empty element. */
export const content = (text) =>
  numberCodes(
    text.split(/(\[|\]|<[^<> ]*>)/).flatMap((part, index) => {
      if (index % 2 === 0) return part || [];
      const role = part === "[" ? "open" : part === "]" ? "close" : "whole";
      return { role, id: 0, name: "link", markup: "", text: part.slice(1, -1) };
    }),
  );

/** With each pair's ID, as `[1a]`. */
export const brackets = (pieces) =>
  pieces
    .map((piece) =>
      typeof piece === "string" ? piece : ({ open: `[${piece.id}`, close: "]" }[piece.role] ?? `<${piece.text}>`),
    )
    .join("");
