import type { SentenceChange } from "../workflow/index.js";
import type { Terminal } from "./terminal.js";

/** Writes a change to a sentence on one line, word by word. */
export async function changeWriter({ colour }: Terminal): Promise<(change: SentenceChange) => string> {
  const { diffWordsWithSpace } = await import("diff");
  // Without colour, the brackets of git diff --word-diff.
  const removed = (text: string): string => (colour.level ? colour.red.strikethrough(text) : `[-${text}-]`);
  const added = (text: string): string => (colour.level ? colour.green(text) : `{+${text}+}`);
  const paint = { added: colour.green, removed: colour.red, moved: colour.cyan, changed: colour.yellow };
  return ({ change, id, text, previous }) => {
    const label = `  ${paint[change](change.padEnd(7))}  ${colour.dim(previous ? `${previous.id} → ${id}` : id)}  `;
    if (!previous) return label + (change === "moved" ? text : paint[change](text));
    if (previous.text === text) return `${label}${text} ${colour.dim("(its markup changed)")}`;
    const parts = diffWordsWithSpace(previous.text, text, { maxEditLength: 1000 });
    return (
      label +
      (parts?.map((part) => (part.added ? added : part.removed ? removed : String)(part.value)).join("") ??
        removed(previous.text) + added(text))
    );
  };
}
