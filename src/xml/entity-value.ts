import { NAME_SOURCE } from "./names.js";
import { referenceValue } from "./text.js";

/**
 * An entity's value is read twice: its character references are resolved where it is declared, and the result is
 * parsed where it is used. So `&#60;b>` is a tag, and `&#38;#60;` is the character `<`.
 */

/** A reference to a parameter entity is shown as one to a general entity, which is a code and is never expanded. */
const PARAMETER = "xmltm-parameter.";

const CHARACTER = "#x[0-9a-fA-F]+|#[0-9]+";
const IN_LITERAL = new RegExp(`&(${CHARACTER});|%(${NAME_SOURCE});`, "g");
const STRAY = new RegExp(`&(?!(?:${CHARACTER}|${NAME_SOURCE});)|%(?!${NAME_SOURCE};)`);
const IN_CONTENT = new RegExp(`&(${CHARACTER}|${NAME_SOURCE});|[&%"']`, "g");
const CDATA = /(<!--[\s\S]*?-->|<!\[CDATA\[[\s\S]*?\]\]>)/;
const isCdata = (part: string): boolean => part.startsWith("<![CDATA[");

const codeOf = (name: string): number => Number(`0${name.slice(1)}`);

/** The offset of an `&` or `%` that starts no reference, or -1. */
export const findStrayDelimiter = (literal: string): number => literal.search(STRAY);

export const parametersIn = (literal: string): string[] =>
  [...literal.matchAll(IN_LITERAL)].flatMap(([, , name]) => name ?? []);

/** What a parser reads where the entity is used. */
export function contentOfLiteral(literal: string): string {
  // Only ASCII can be markup. Other references stay, marked by \0, as the file's encoding may lack their characters.
  const resolved = literal.replace(IN_LITERAL, (whole, character?: string, parameter?: string) => {
    if (character === undefined) return `&${PARAMETER}${parameter};`;
    const code = codeOf(character);
    return code >= 0x20 && code < 0x7f ? (referenceValue(character) ?? whole) : `\0${character};`;
  });
  if (!resolved.includes("\0")) return resolved;
  return resolved
    .split(CDATA)
    .map((part) => part.replace(/\0([^;]+;)/g, isCdata(part) ? "]]>&$1<![CDATA[" : "&$1"))
    .join("");
}

/** A value, to stand between two of `quote`, that a parser reads as `content`. */
export function literalOfContent(content: string, quote: string): string {
  const escapePart = (part: string): string =>
    part.replace(IN_CONTENT, (token, name?: string) => {
      if (name === undefined) return token === quote || "&%".includes(token) ? `&#${token.charCodeAt(0)};` : token;
      if (name.startsWith(PARAMETER)) return `%${name.slice(PARAMETER.length)};`;
      return name[0] === "#" && (codeOf(name) < 0x7f || isCdata(part)) ? `&#38;${name};` : token;
    });
  return content.split(CDATA).map(escapePart).join("");
}
