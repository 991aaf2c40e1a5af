import { attribute, childElements, decode, type Element, InputError, parse, positionAt, textOf } from "../xml/index.js";
import {
  cleanTerm,
  FORBIDDEN,
  type GlossaryEntry,
  type GlossaryTerm,
  NOT_TRANSLATED,
  type TermStatus,
} from "./glossary-entries.js";

/** TBX 2 (`martif`), TBX 3 in both its styles, and TBX-Min, which differ in little but their element names. */

const ENTRY = ["termEntry", "conceptEntry", "entry"];
const LANGUAGE = ["langSet", "langSec", "langGroup"];
const TERM = ["tig", "ntig", "termSec", "termGroup"];

function descendants(parent: Element, names: readonly string[]): Element[] {
  return childElements(parent).flatMap((child) => (names.includes(child.local) ? child : descendants(child, names)));
}

/** The data categories of one level, each as its name and value. A category is named by `type`, or by its element. */
function categories(parent: Element): [name: string, value: string][] {
  return childElements(parent).flatMap((child): [string, string][] => {
    if ([...LANGUAGE, ...TERM, "term"].includes(child.local)) return [];
    if (child.local.endsWith("Grp")) return categories(child);
    return [[attribute(child, "type") ?? child.local, cleanTerm(textOf(child))]];
  });
}

/** The standard has no category for this, so each tool has its own. */
const saysNotTranslated = ([name, value]: [string, string]): boolean =>
  /^(translatable|translate|translation.?(needed|note))$/i.test(name) && /^(no|false|0)$/i.test(value)
    ? true
    : NOT_TRANSLATED.test(name)
      ? /^(yes|true|1|)$/i.test(value)
      : value.length < 20 && NOT_TRANSLATED.test(value);

function statusOf(term: Element): TermStatus {
  const all = categories(term);
  const stated = all.filter(([name]) => /status|normativeAuthorization|^usage$/i.test(name)).map(([, value]) => value);
  const flagged = all.some(([name, value]) => FORBIDDEN.test(name) && /^(yes|true|1)$/i.test(value));
  if (flagged || stated.some((value) => FORBIDDEN.test(value))) return "forbidden";
  return stated.some((value) => /preferred/i.test(value)) ? "preferred" : "admitted";
}

export function readTbx(bytes: Uint8Array, file: string): GlossaryEntry[] {
  const { text } = decode(bytes, file, true);
  const { root } = parse(text, file);
  if (!/^(martif|tbx)$/i.test(root.local))
    throw new InputError(`expected <tbx> or <martif> but found <${root.name}>`, "Give a TBX or CSV file.", { file });
  return descendants(root, ENTRY).map((entry) => {
    const sections = descendants(entry, LANGUAGE);
    const terms = sections.flatMap((section) => {
      const language = attribute(section, "xml:lang") ?? attribute(section, "lang");
      if (!language)
        throw new InputError(
          `<${section.name}> names no language`,
          "Add xml:lang.",
          positionAt(text, section.start, file),
        );
      return descendants(section, TERM).flatMap((group): GlossaryTerm[] => {
        const term = cleanTerm(descendants(group, ["term"]).map(textOf)[0] ?? "");
        return term ? [{ language: language.trim(), text: term, status: statusOf(group) }] : [];
      });
    });
    const all = [entry, ...sections, ...descendants(entry, TERM)].flatMap(categories);
    const note =
      all.find(([name]) => name === "definition") ??
      all.find((each) => /^(descrip|(usage.?)?note)$/i.test(each[0]) && !saysNotTranslated(each));
    const keptIn = sections
      .filter((section) => [section, ...descendants(section, TERM)].flatMap(categories).some(saysNotTranslated))
      .map((section) => (attribute(section, "xml:lang") ?? attribute(section, "lang") ?? "").trim());
    return { terms, translate: !categories(entry).some(saysNotTranslated), keptIn, note: note?.[1] ?? "" };
  });
}
