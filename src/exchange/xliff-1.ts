import { type Code, type Content, TOOL_NAME } from "../memory/index.js";
import { escapeAttribute, escapeText, formatAttributes } from "../xml/index.js";
import { equivalentOf, isLocked, type LabelledUnit, shift, writeInline, writeUnits } from "./xliff-codes.js";
import { formatReceipt, type PackageFacts, type XliffWriter } from "./xliff-model.js";

function code(each: Code): string {
  const { role, id, name } = each;
  const text = equivalentOf(each);
  if (role === "close") return "</g>";
  // The halves share an ID. The strict schema allows a rid only where both are in one unit.
  if (role === "end") return `<ex id="${id}"/>`;
  const type = name ? ` ctype="x-${escapeAttribute(name.replace(/\s/g, "_"))}"` : "";
  if (role === "open") return `<g id="${id}"${type}>`;
  if (role === "start") return `<bx id="${id}"${type}/>`;
  return `<x id="${id}"${type}${text ? ` equiv-text="${escapeAttribute(text)}"` : ""}/>`;
}

const inline = (content: Content): string => writeInline(content, code);

function targetOf({ unit, source, target }: LabelledUnit, copySource: boolean | undefined): string {
  if (!target) return copySource && !isLocked(unit) ? `<target state="new">${inline(source)}</target>\n` : "";
  const state = isLocked(unit)
    ? 'state="final" state-qualifier="exact-match"'
    : 'state="needs-review-translation" state-qualifier="leveraged-tm"';
  return `<target ${state}${unit.noequiv || unit.mergedIds ? ' equiv-trans="no"' : ""}>${inline(target)}</target>\n`;
}

function transUnit(labelled: LabelledUnit, copySource: boolean | undefined): string {
  const { unit, source, offset } = labelled;
  const { suggestion, previous, next } = unit;
  let out = `<trans-unit id="${unit.id}" resname="${escapeAttribute(unit.name)}"`;
  if (isLocked(unit)) out += unit.kind === "exact" ? ' translate="no" approved="yes"' : ' translate="no"';
  if (unit.preserve) out += ' xml:space="preserve"';
  if (unit.receipt) out += ` extradata="${formatReceipt(unit.receipt)}"`;
  out += `>\n<source>${inline(source)}</source>\n${targetOf(labelled, copySource)}`;
  if (previous || next) {
    const context = (type: string, text: string | undefined): string =>
      text ? `<context context-type="x-${type}">${escapeText(text)}</context>` : "";
    out += `<context-group purpose="information">${context("previous", previous)}${context("next", next)}</context-group>\n`;
  }
  for (const note of unit.notes)
    out += `<note priority="${note.type === "alert" ? 1 : 2}">${escapeText(note.text)}</note>\n`;
  if (suggestion) {
    out += `<alt-trans match-quality="${suggestion.score}" origin="${TOOL_NAME}"><source>${inline(shift(suggestion.source, offset))}</source>`;
    out += `<target>${inline(shift(suggestion.target, offset))}</target></alt-trans>\n`;
  }
  return `${out}</trans-unit>\n`;
}

/** Only the standard's own attributes are used, since some tools drop extensions. */
export function xliff1Writer(facts: PackageFacts): XliffWriter {
  const merged = (id: string, inside: string): string => `<group id="${id}" merged-trans="yes">\n${inside}</group>\n`;
  return {
    head: '<?xml version="1.0" encoding="UTF-8"?>\n<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2">\n',
    tail: "</xliff>\n",
    file({ path, documentId, skeleton, groups }) {
      const attributes = formatAttributes({
        original: path,
        "source-language": facts.sourceLanguage,
        "target-language": facts.targetLanguage,
        datatype: "xml",
        "tool-id": TOOL_NAME,
        date: facts.date.toISOString(),
        "product-name": documentId,
        "build-num": facts.commit,
      });
      let out = `<file${attributes}>\n<header>`;
      if (skeleton) out += `<skl><external-file${formatAttributes({ href: skeleton })}/></skl>`;
      out += `<tool tool-id="${TOOL_NAME}" tool-name="${TOOL_NAME}" tool-version="${facts.toolVersion}"/></header>\n<body>\n`;
      for (const group of groups) {
        const units = writeUnits(group, (unit) => transUnit(unit, facts.copySource), merged);
        out += group.id ? `<group id="${group.id}">\n${units}</group>\n` : units;
      }
      return `${out}</body>\n</file>\n`;
    },
  };
}
