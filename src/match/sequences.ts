import { type Code, type Content, isCode } from "../memory/index.js";
import { isBlank } from "../xml/index.js";

/** The sequences, such as menu cascades, that hold text outside their parts. */
function withLooseText(content: Content, sequences: readonly string[]): Code[] {
  const [open, found] = [[] as Code[], [] as Code[]];
  for (const piece of content) {
    const inner = open.at(-1);
    if (!isCode(piece)) {
      if (inner && !isBlank(piece) && sequences.includes(inner.name.replace(/^.*:/, ""))) found.push(inner);
    } else if (piece.role === "open") open.push(piece);
    else if (piece.role === "close") open.pop();
  }
  return found;
}

/** Why a target would be invalid, if it puts text where the vocabulary allows elements only. */
export function checkSequences(
  target: Content,
  source: Content,
  sequences: readonly string[] = [],
): string | undefined {
  if (sequences.length === 0 || !target.some(isCode)) return undefined;
  const code = withLooseText(target, sequences).find(
    ({ id }) => !withLooseText(source, sequences).some((each) => each.id === id),
  );
  return code && `the code ${code.id} (<${code.name}>) may hold only other codes, but has text between them`;
}
