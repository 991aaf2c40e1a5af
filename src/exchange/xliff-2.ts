import { type Code, type Content, isOptional, OWN_NAMESPACE, TOOL_NAME } from "../memory/index.js";
import { escapeAttribute, escapeText, formatAttributes } from "../xml/index.js";
import { equivalentOf, isLocked, type LabelledUnit, shift, writeInline, writeUnits } from "./xliff-codes.js";
import { formatReceipt, type PackageFacts, type XliffWriter } from "./xliff-model.js";

function code(each: Code): string {
  const { role, id, name } = each;
  const text = equivalentOf(each);
  const label = escapeAttribute(name);
  if (role === "close") return "</pc>";
  if (role === "open") return `<pc id="${id}" canCopy="no" canDelete="no" dispStart="${label}">`;
  const common = `id="${id}" canCopy="no" canDelete="${isOptional(each) ? "yes" : "no"}" disp="${label}"`;
  if (role === "whole") return `<ph ${common}${text ? ` equiv="${escapeAttribute(text)}"` : ""}/>`;
  return `<${role === "start" ? "sc" : "ec"} ${common} isolated="yes"/>`;
}

const inline = (content: Content): string => writeInline(content, code);

function segmentOf({ unit, source, target }: LabelledUnit, copySource: boolean | undefined): string {
  const copied = !target && copySource && !isLocked(unit);
  const filled = copied ? source : target;
  let state = "";
  if (copied) state = ' state="initial"';
  else if (target)
    state = isLocked(unit)
      ? ' state="final" subState="tmg:exact-match"'
      : ' state="initial" subState="tmg:leveraged-tm"';
  const translation = filled ? `<target>${inline(filled)}</target>\n` : "";
  return `<segment id="s"${state}>\n<source>${inline(source)}</source>\n${translation}</segment>\n`;
}

function unitOf(labelled: LabelledUnit, copySource: boolean | undefined): string {
  const { unit, offset } = labelled;
  const { suggestion, receipt } = unit;
  let out = `<unit${formatAttributes({
    id: unit.id,
    name: unit.name,
    translate: isLocked(unit) && "no",
    "xml:space": unit.preserve && "preserve",
    "tmg:receipt": receipt && formatReceipt(receipt),
    "tmg:equiv-trans": (unit.noequiv || unit.mergedIds) && "no",
  })}>\n`;
  if (suggestion) {
    out += `<mtc:matches><mtc:match ref="#s" similarity="${suggestion.score}" origin="${TOOL_NAME}">`;
    out += `<source>${inline(shift(suggestion.source, offset))}</source><target>${inline(shift(suggestion.target, offset))}</target>`;
    out += "</mtc:match></mtc:matches>\n";
  }
  const note = (attributes: string, text: string | undefined): string =>
    text ? `<note ${attributes}>${escapeText(text)}</note>` : "";
  const notes =
    unit.notes.map((each) => note(`priority="${each.type === "alert" ? 1 : 2}"`, each.text)).join("") +
    note('category="previous" priority="5"', unit.previous) +
    note('category="next" priority="5"', unit.next);
  return `${out}${notes && `<notes>${notes}</notes>\n`}${segmentOf(labelled, copySource)}</unit>\n`;
}

export function xliff2Writer(facts: PackageFacts): XliffWriter {
  const merged = (id: string, inside: string): string =>
    `<group id="${id}" tmg:merged-trans="yes">\n${inside}</group>\n`;
  const root = formatAttributes({
    version: "2.1",
    xmlns: "urn:oasis:names:tc:xliff:document:2.0",
    "xmlns:mtc": "urn:oasis:names:tc:xliff:matches:2.0",
    "xmlns:tmg": OWN_NAMESPACE,
    srcLang: facts.sourceLanguage,
    trgLang: facts.targetLanguage,
  });
  return {
    head: `<?xml version="1.0" encoding="UTF-8"?>\n<xliff${root}>\n`,
    tail: "</xliff>\n",
    file({ path, documentId, skeleton, groups }, number) {
      const own = { "tmg:document": documentId, "tmg:commit": facts.commit, "tmg:date": facts.date.toISOString() };
      let out = `<file${formatAttributes({ id: `f${number}`, original: path, ...own })}>\n`;
      if (skeleton) out += `<skeleton${formatAttributes({ href: skeleton })}/>\n`;
      for (const group of groups) {
        const units = writeUnits(group, (unit) => unitOf(unit, facts.copySource), merged);
        out += group.id ? `<group id="${group.id}">\n${units}</group>\n` : units;
      }
      return `${out}</file>\n`;
    },
  };
}
