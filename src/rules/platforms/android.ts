import {
  attribute,
  childElements,
  collapse,
  type Element,
  escapeText,
  referenceValue,
  textOf,
} from "../../xml/index.js";
import type { ItsValues } from "../its-rules.js";
import { HTML_NAME, isTag, readTag, tagAsEscaped, tagAsTyped } from "./html.js";
import { checkJavaFormat, isFormatString } from "./java-format.js";
import type { Escape, FormatCase, FormatReport, Platform } from "./platform.js";

/** Android's string resources. */

const ESCAPE = String.raw`\\u[0-9a-fA-F]{4}|\\[^&]|\\?&(?:quot|apos);|"`;
const TAG = tagAsTyped("[A-Za-z]");
const TYPED = new RegExp(String.raw`${TAG}|\\[nt]`, "g");
const TYPED_TAG = new RegExp(TAG, "g");
const HTML = new RegExp(`^(<|&lt;)(/|${HTML_NAME}\\b)`);

function read(token: string, all: string): Escape | undefined {
  // A string such as <unknown> is words.
  if (isTag(token))
    return token === all.trim() && !HTML.test(token) && !token.includes("=") ? undefined : readTag(token);
  // A bare quotation mark is a delimiter, not text.
  if (token === '"' || token === "&quot;") return { markup: '"', isSpacing: false };
  if (token[0] !== "\\") return undefined;
  if (token.length === 6 && token[1] === "u") {
    const character = String.fromCharCode(Number.parseInt(token.slice(2), 16));
    return /[\p{C}\p{Z}]/u.test(character) ? { markup: token, isSpacing: /\s/.test(character) } : character;
  }
  const value = token[1] === "&" ? referenceValue(token.slice(2, -1)) : token.slice(1);
  return value && `'"\\@?`.includes(value) ? value : { markup: escapeText(token), isSpacing: /^\\[nt]$/.test(token) };
}

const REFERENCE = /^\s*(@(null|empty|[+*]?([\w.]+:)?[\w-]+\/\S+)|\?\*?([\w.]+:)?(attr\/)?[\w.]+)\s*$/;
/** In a plain array the compiler reads these as colours, numbers, dimensions and booleans. */
const TYPED_VALUE = /^\s*(#[0-9a-f]{3,8}|0x[0-9a-f]+|[-+]?[\d.]+(d?i?p|sp|p[xt]|in|mm|%p?)?|true|false)\s*$/i;

/** Quotation marks keep the white space between them. */
function quotesSpace(text: string): boolean {
  if (!text.includes('"')) return false;
  const quoted = text.replace(/\\./gs, "-").split('"');
  return text[0] === '"' || quoted.some((part, index) => index % 2 === 1 && part !== collapse(part));
}

function valuesOf(element: Element): ItsValues | undefined {
  if (element.name !== "string" && element.name !== "item") return undefined;
  const text = textOf(element);
  const isTyped = element.parent?.name === "array" && TYPED_VALUE.test(text);
  if (isTyped || REFERENCE.test(text)) return { translate: false };
  return quotesSpace(text) ? { preserveSpace: true } : undefined;
}

/** The resource compiler takes nearly any percent sign for a placeholder, and wants positions if there are two. */
function lacksPositions(text: string): boolean {
  const signs = [...text.matchAll(/%(?:[%n]|(?=.)(\d+\$|<\$?)?[-#+ ,(\d]*(.?))/gs)].filter(
    ([all]) => !/^%[%n]$/.test(all),
  );
  const isTimeFormat = signs.some(([, , letter]) => letter && "DFKMWZkmwyz".includes(letter));
  return !isTimeFormat && signs.length > 1 && signs.some(([, position]) => !position || position[0] === "<");
}

function checkFormat(strings: FormatCase): FormatReport {
  const { source, target, element } = strings;
  if (/\\u(?![0-9a-fA-F]{4})/.test(target) && !source.includes("\\u")) return { fault: "\\u needs four hex digits" };
  const report = checkJavaFormat(strings);
  if (new Map(element?.attributes).get("formatted") === "false") return isFormatString(source) ? report : {};
  if (report.fault || (element && element.name !== "string") || !lacksPositions(target) || lacksPositions(source))
    return report;
  const remedy = report.missing ? "Give each a position, as in %1$s" : 'The source needs formatted="false" for that';
  return { fault: `Android does not compile a string with several % that have no position. ${remedy}` };
}

export const android: Platform = {
  escapes: {
    inText: new RegExp(`${tagAsEscaped("[A-Za-z]")}|${ESCAPE}|&[^;]+;`, "g"),
    inCdata: new RegExp(`${TAG}|${ESCAPE}`, "g"),
    read,
    // Where the source shows a backslash, as in a path, so may its translation.
    typed: (source) => (source.includes("\\") ? TYPED_TAG : TYPED),
    write(text, isFirst) {
      const escaped = text.replace(/['"\\]/g, "\\$&");
      return isFirst ? escaped.replace(/^(\s*)([@?])/, "$1\\$2") : escaped;
    },
  },
  *valuesIn({ elements }) {
    for (const element of elements) {
      const values = valuesOf(element);
      if (values) yield [element, values];
    }
  },
  checkFormat,
  isReference: (value) => REFERENCE.test(value),
  resolve: (reference, { root }) =>
    childElements(root, "string").find((each) => `@string/${attribute(each, "name")}` === reference.trim()),
  plurals: { element: "plurals", category: "quantity" },
  isRequired: () => false,
};
