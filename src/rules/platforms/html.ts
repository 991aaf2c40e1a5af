import { collapse, escapeText, resolveReferences } from "../../xml/index.js";
import type { Escape } from "./platform.js";

/** HTML that a string carries as text, for the program to parse. */

/** Only these names tell a tag from words in angle brackets, such as <none> or <Enter>. */
export const HTML_NAME =
  "(?:a|abbr|b|big|blockquote|body|br|center|cite|code|d[dlt]|del|div|em|font|h[1-6]|head|hr|html|i|img|ins|kbd|li|ol|p|pre|s|small|" +
  "span|strike|strong|su[bp]|t[dhrt]|table|tbody|thead|u|ul|A|B|BR|I|P|U)";

/** Patterns for a tag whose name, and what may follow that, is `start`. */
export const tagAsTyped = (start: string): string => `<\\/?${start}[^<>]*>`;
export const tagAsEscaped = (start: string): string => `&lt;\\/?${start}(?:[^&>]|&(?![lg]t;))*(?:>|&gt;)`;

export const isTag = (token: string): boolean => /^(<|&lt;)./s.test(token);

export function readTag(token: string): Escape {
  const tag = collapse(token[0] === "<" ? token : resolveReferences(token));
  return { markup: escapeText(tag), isSpacing: /^<br ?\/?>$/i.test(tag) };
}
