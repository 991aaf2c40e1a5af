import {
  type Content,
  checksum,
  ESCAPE,
  isCode,
  type Layout,
  proofOf,
  type Translation,
  type Unit,
} from "../memory/index.js";
import { type FormatReport, type Platform, platformNamed } from "../rules/index.js";
import { childElements, defined, resolveReferences, textOf } from "../xml/index.js";

/** Whether a program could still format a resource with a translation in it. */

/** A placeholder may stand in protected text, or in the address of an escaped link. */
export const asProgramReads = (content: Content): string =>
  content
    .map((piece) => (!isCode(piece) ? piece : piece.name === ESCAPE ? resolveReferences(piece.markup) : piece.text))
    .join("");

/** For a sentence whose document is not at hand. */
export const checkFormatAlone = (platform: Platform, target: Content, source: Content): FormatReport =>
  platform.checkFormat({
    source: asProgramReads(source),
    target: asProgramReads(target),
    forms: [],
    element: undefined,
  });

/** `target` stands for `units`. A program formats the whole string, so its other sentences count too. */
export function checkFormat({ rules }: Layout, units: readonly Unit[], target: Content): FormatReport {
  const platform = platformNamed(rules.vocabulary.platform);
  if (!platform) return {};
  const head = defined(units[0]);
  const { element } = head;
  const all = head.flow?.units ?? units;
  const spell = (contents: readonly Content[]): string => contents.map(asProgramReads).join(" ");
  const source = spell(all.map(({ content }) => content));
  const translated = spell(
    all.flatMap((unit) => (unit === head ? [target] : units.includes(unit) ? [] : [unit.content])),
  );
  if (!/[%{}\\]/.test(source + translated)) return {};
  const plural = element.parent?.name === platform.plurals?.element ? element.parent : undefined;
  return platform.checkFormat({
    source,
    target: translated,
    forms: plural ? childElements(plural).map(textOf) : [],
    element,
  });
}

/** The same for a translation that is not attached. Its key and its text find its place. */
export function checkFormatOf(layout: Layout, { source, target, parts, keyChecksum }: Translation): FormatReport {
  const platform = platformNamed(layout.rules.vocabulary.platform);
  if (!platform || !/[%{}\\]/.test(asProgramReads([...source, ...target]))) return {};
  const proof = parts?.[0]?.proof ?? proofOf(source);
  const head = layout.units.find(
    ({ key = "", content }) => (!keyChecksum || checksum(key) === keyChecksum) && proofOf(content) === proof,
  );
  if (!head) return checkFormatAlone(platform, target, source);
  const run = head.flow?.units.slice(head.flow.units.indexOf(head)) ?? [head];
  return checkFormat(layout, run.slice(0, parts?.length ?? 1), target);
}
