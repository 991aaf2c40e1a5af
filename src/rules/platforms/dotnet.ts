import { attribute, childElement, childElements, isBlank, normaliseSpace, textOf } from "../../xml/index.js";
import { checkDotnetFormat } from "./dotnet-format.js";
import { HTML_NAME, isTag, readTag, tagAsEscaped, tagAsTyped } from "./html.js";
import type { Platform } from "./platform.js";

/** .NET's .resx and .resw files. */

// A name is followed by the tag's end or by an attribute, so "<a few>" is words.
const START = String.raw`${HTML_NAME}(?=\s*/?(?:>|&gt;)|\s+[\w:-]+\s*=)`;
const TAG = new RegExp(tagAsTyped(START), "g");

const LOCK = /\{Locked\}|@Invariant\b/i;
/** The form designer's properties that name a picture. */
const REFERENCE = /\.(\w*ImageKey|ImageLocation)$/;

export const dotnet: Platform = {
  escapes: {
    inText: new RegExp(`${tagAsEscaped(START)}|&[^;]+;`, "g"),
    inCdata: TAG,
    read: (token) => (isTag(token) ? readTag(token) : undefined),
    typed: () => TAG,
    write: (text) => text,
  },
  *valuesIn({ root }) {
    for (const data of childElements(root, "data")) {
      const [value = data, comment] = [childElement(data, "value"), childElement(data, "comment")];
      const isLocked = (comment && LOCK.test(textOf(comment))) || REFERENCE.test(attribute(data, "name") ?? "");
      // A program gets a value's white space whatever xml:space says.
      const text = attribute(data, "xml:space") || attribute(data, "mimetype") ? "" : textOf(value);
      const hasSpace = !isBlank(text) && text !== normaliseSpace(text);
      if (isLocked || hasSpace)
        yield [value, { ...(isLocked && { translate: false }), ...(hasSpace && { preserveSpace: true }) }];
    }
  },
  checkFormat: checkDotnetFormat,
  isRequired({ local }, others) {
    if (local === "assembly") return others.some((each) => attribute(each, "type") !== undefined);
    return local !== "data" && local !== "metadata";
  },
};
