/** Our lines in a file that is someone else's. */

const BEGIN = "# >>> xmltm-git >>>\n";
const END = "# <<< xmltm-git <<<\n";
// The marker says whether we had to end the owner's last line, so that removal can undo it.
const JOINED = "# >>> xmltm-git (after an unterminated line) >>>\n";
const BLOCK = /(?:\n# >>> xmltm-git \(.*\) >>>|# >>> xmltm-git >>>)\r?\n[\s\S]*?# <<< xmltm-git <<<\r?\n?/;

export const hasBlock = (text: string): boolean => BLOCK.test(text);

export const withoutBlock = (text: string): string => text.replace(BLOCK, "");

/** Adds or renews the block at the end, or after what `start` matches at the start of the text. */
export function withBlock(text: string, body: string, start?: RegExp): string {
  const own = withoutBlock(text);
  const at = start?.exec(own)?.[0].length ?? own.length;
  const begin = at === 0 || own[at - 1] === "\n" ? BEGIN : `\n${JOINED}`;
  return `${own.slice(0, at)}${begin}${body}${END}${own.slice(at)}`;
}
