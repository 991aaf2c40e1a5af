import { isOptional, OWN_NAMESPACE, TOOL_NAME } from "../memory/index.js";
import { escapeText, formatAttributes } from "../xml/index.js";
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
import { formatReceipt, type PackageFacts, type XliffWriter } from "./xliff-model.js";
import { glossaryModule } from "./xliff-terms.js";

function code(each: LabelledCode): string {
  const { role, id, name, label, formatting } = each;
  if (role === "close") return "</pc>";
  const [shown, subflows] = [referenceOf(each) || name, label?.subflows.join(" ") || undefined];
  const common = {
    id,
    canCopy: formatting && role === "open" ? "yes" : "no",
    canDelete: isOptional(each) ? "yes" : "no",
  };
  if (role === "open") return `<pc${formatAttributes({ ...common, dispStart: shown, subFlowsStart: subflows })}>`;
  const attributes = formatAttributes({
    ...common,
    disp: shown,
    equiv: equivalentOf(each) || undefined,
    subFlows: subflows,
  });
  return role === "whole" ? `<ph${attributes}/>` : `<${role === "start" ? "sc" : "ec"}${attributes} isolated="yes"/>`;
}

const inline = (content: LabelledContent): string => writeInline(content, code);

function unitOf({ unit, source, target, suggestion }: LabelledUnit, copySource: boolean | undefined): string {
  const isCopy = !target && copySource && !isLocked(unit);
  let out = `<unit${formatAttributes({
    id: unit.id,
    name: resourceName(unit),
    translate: isLocked(unit) && "no",
    "xml:space": unit.preserve && "preserve",
    "tmg:receipt": unit.receipt && formatReceipt(unit.receipt, isCopy ?? false),
    "tmg:equiv-trans": (unit.noequiv || unit.mergedIds) && "no",
  })}>\n`;
  if (suggestion) {
    out += `<mtc:matches><mtc:match ref="#s" similarity="${suggestion.score}" origin="${TOOL_NAME}">`;
    out += `<source>${inline(suggestion.source)}</source><target>${inline(suggestion.target)}</target>`;
    out += "</mtc:match></mtc:matches>\n";
  }
  out += glossaryModule(unit.terms);
  const notes = [
    ...unit.notes.map(({ type, text }) => `<note priority="${type === "alert" ? 1 : 2}">${escapeText(text)}</note>`),
    ...factsOf(unit).map(([name, text]) => `<note category="${name}" priority="5">${escapeText(text)}</note>`),
  ];
  if (notes.length > 0) out += `<notes>${notes.join("")}</notes>\n`;
  let state = isCopy ? ' state="initial"' : "";
  if (target) state = ` state="${isLocked(unit) ? "final" : "initial"}" subState="tmg:${qualifierOf(unit)}"`;
  const filled = isCopy ? source : target;
  const translation = filled ? `<target>${inline(filled)}</target>\n` : "";
  return `${out}<segment id="s"${state}>\n<source>${inline(source)}</source>\n${translation}</segment>\n</unit>\n`;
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
    *file({ path, documentId, skeleton, groups }, number) {
      const own = { "tmg:document": documentId, "tmg:commit": facts.commit, "tmg:date": facts.date.toISOString() };
      let out = `<file${formatAttributes({ id: `f${number}`, original: path, ...own })}>\n`;
      if (skeleton) out += `<skeleton${formatAttributes({ href: skeleton })}/>\n`;
      const style = `2 ${facts.copySource}`;
      yield out;
      yield* writeGroups(groups, style, (unit) => unitOf(unit, facts.copySource), merged);
      yield "</file>\n";
    },
  };
}
