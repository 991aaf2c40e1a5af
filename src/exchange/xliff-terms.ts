import type { Term } from "../match/index.js";
import { escapeText } from "../xml/index.js";

/** Terms in an XLIFF file. Each is put in one sentence that a translator can read, and `translate` too. */

const GLOSSARY_NAMESPACE = "urn:oasis:names:tc:xliff:glossary:2.0";

const quoted = (texts: readonly string[]): string => texts.map((text) => JSON.stringify(text)).join(" or ");

export function describeTerm({ source, targets, forbidden, translate, note }: Term): string {
  const rules = [
    !translate && "do not translate",
    targets.length > 0 && `use ${quoted(targets)}`,
    forbidden.length > 0 && `never use ${quoted(forbidden)}`,
  ];
  return `${source ? `Term ${quoted([source])}` : "In any text"}: ${rules.filter(Boolean).join("; ")}. ${note}`.trim();
}

const STRING = String.raw`"(?:[^"\\\x00-\x1f]|\\["\\])*"`;
const LIST = `${STRING}(?: or ${STRING})*`;
const DESCRIPTION = new RegExp(
  `^(?:Term (${STRING})|In any text): (do not translate)?(?:; )?(?:use (${LIST}))?(?:; )?(?:never use (${LIST}))?\\.(.*)$`,
  "s",
);

/** The reverse of `describeTerm`. */
export function parseTerm(text: string): Term | undefined {
  const [whole, source, stays, targets, forbidden, note = ""] = DESCRIPTION.exec(text.trim()) ?? [];
  if (whole === undefined) return undefined;
  const strings = (list = ""): string[] => (list.match(new RegExp(STRING, "g")) ?? []).map((each) => JSON.parse(each));
  return {
    source: strings(source)[0] ?? "",
    targets: strings(targets),
    forbidden: strings(forbidden),
    translate: !stays,
    note: note.trim(),
  };
}

/** XLIFF 1.2 has no place for terms but notes, which every tool shows. */
export const termNotes = (terms: readonly Term[] = []): string =>
  terms.map((term) => `<note from="glossary" priority="3">${escapeText(describeTerm(term))}</note>\n`).join("");

/** The glossary module has no element for a forbidden term, so the definition names it. */
export function glossaryModule(terms: readonly Term[] = []): string {
  const element = (name: string, text: string): string => `<gls:${name}>${escapeText(text)}</gls:${name}>`;
  const entries = terms.map((term) => {
    const translations = (term.translate ? term.targets : [term.source]).map((text) => element("translation", text));
    const head = element("term", term.source || term.forbidden.join(", "));
    return `<gls:glossEntry ref="#s">${head}${translations.join("")}${element("definition", describeTerm(term))}</gls:glossEntry>`;
  });
  return entries.length > 0
    ? `<gls:glossary xmlns:gls="${GLOSSARY_NAMESPACE}">${entries.join("")}</gls:glossary>\n`
    : "";
}
