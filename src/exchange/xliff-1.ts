import { TOOL_NAME } from "../memory/index.js";
import { escapeAttribute, escapeText, formatAttributes } from "../xml/index.js";
import {
  equivalentOf,
  factsOf,
  isLocked,
  type LabelledCode,
  type LabelledContent,
  type LabelledUnit,
  qualifierOf,
  referenceOf,
  resourceName,
  writeGroups,
  writeInline,
} from "./xliff-codes.js";
import { formatReceipt, type OutgoingUnit, type PackageFacts, type XliffWriter } from "./xliff-model.js";
import { termNotes } from "./xliff-terms.js";

function code(each: LabelledCode): string {
  const { role, id, name, label, startId } = each;
  if (role === "close") return "</g>";
  // A half whose partner is in another unit is isolated. The two share an ID.
  if (role === "end") return `<it id="${startId ?? id}" pos="close">${escapeText(`</${name}>`)}</it>`;
  const shown = equivalentOf(each) || referenceOf(each);
  const subflow = label?.subflows[0];
  let attributes = name ? ` ctype="x-${escapeAttribute(name.replace(/\s/g, "_"))}"` : "";
  if (shown) attributes += ` equiv-text="${escapeAttribute(shown)}"`;
  if (subflow) attributes += ` xid="${subflow}"`;
  if (role === "start") return `<it id="${id}" pos="open"${attributes}>${escapeText(`<${name}>`)}</it>`;
  return role === "open" ? `<g id="${id}"${attributes}>` : `<x id="${id}"${attributes}/>`;
}

const inline = (content: LabelledContent): string => writeInline(content, code);

function stateOf(unit: OutgoingUnit, isReview: boolean | undefined): string {
  if (isReview) return `state="${unit.state === "confirmed" ? "signed-off" : "needs-translation"}"`;
  return `state="${isLocked(unit) ? "final" : "needs-review-translation"}" state-qualifier="${qualifierOf(unit)}"`;
}

function transUnit({ unit, source, target, suggestion }: LabelledUnit, { copySource, isReview }: PackageFacts): string {
  const isCopy = !target && copySource && !isLocked(unit);
  let out = `<trans-unit id="${unit.id}" resname="${escapeAttribute(resourceName(unit))}"`;
  if (isLocked(unit)) out += unit.kind === "exact" ? ' translate="no" approved="yes"' : ' translate="no"';
  if (unit.preserve) out += ' xml:space="preserve"';
  if (unit.receipt) out += ` extradata="${formatReceipt(unit.receipt, isCopy ?? false)}"`;
  out += `>\n<source>${inline(source)}</source>\n`;
  if (isCopy) out += `<target state="new">${inline(source)}</target>\n`;
  if (target) {
    const state = stateOf(unit, isReview);
    out += `<target ${state}${unit.noequiv || unit.mergedIds ? ' equiv-trans="no"' : ""}>${inline(target)}</target>\n`;
  }
  const facts = factsOf(unit).map(([type, text]) => `<context context-type="x-${type}">${escapeText(text)}</context>`);
  if (facts.length > 0) out += `<context-group purpose="information">${facts.join("")}</context-group>\n`;
  for (const note of unit.notes)
    out += `<note priority="${note.type === "alert" ? 1 : 2}">${escapeText(note.text)}</note>\n`;
  if (unit.comment) out += `<note from="reviewer">${escapeText(unit.comment)}</note>\n`;
  out += termNotes(unit.terms);
  if (suggestion) {
    out += `<alt-trans match-quality="${suggestion.score}" origin="${TOOL_NAME}"><source>${inline(suggestion.source)}</source>`;
    out += `<target>${inline(suggestion.target)}</target></alt-trans>\n`;
  }
  return `${out}</trans-unit>\n`;
}

/** Only the standard's own attributes are used, since some tools drop extensions. */
export function xliff1Writer(facts: PackageFacts): XliffWriter {
  const date = `${facts.date.toISOString().slice(0, -5)}Z`;
  const merged = (id: string, inside: string): string => `<group id="${id}" merged-trans="yes">\n${inside}</group>\n`;
  return {
    head: '<?xml version="1.0" encoding="UTF-8"?>\n<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">\n',
    tail: "</xliff>\n",
    *file({ path, documentId, skeleton, groups }) {
      const attributes = formatAttributes({
        original: path,
        "source-language": facts.sourceLanguage,
        "target-language": facts.targetLanguage,
        datatype: "xml",
        "tool-id": TOOL_NAME,
        date,
        "product-name": documentId,
        "build-num": facts.commit,
      });
      let out = `<file${attributes}>\n<header>`;
      if (skeleton) out += `<skl><external-file${formatAttributes({ href: skeleton })}/></skl>`;
      out += `<phase-group><phase phase-name="package" process-name="extraction" job-id="${facts.date.getTime()}"/>`;
      if (facts.isReview) out += `<phase phase-name="review" process-name="review" tool-id="${TOOL_NAME}"/>`;
      out += "</phase-group>";
      out += `<tool tool-id="${TOOL_NAME}" tool-name="${TOOL_NAME}" tool-version="${facts.toolVersion}"/></header>\n<body>\n`;
      const style = `1 ${facts.copySource} ${facts.isReview}`;
      yield out;
      yield* writeGroups(groups, style, (unit) => transUnit(unit, facts), merged);
      yield "</body>\n</file>\n";
    },
  };
}
