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
import { type FormatCase, type FormatReport, type Platform, platformNamed } from "../rules/index.js";
import { attributeValue, childElements, defined, type Element, resolveReferences, textOf } from "../xml/index.js";
import { wordsIn } from "./pieces.js";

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

/** A program formats the whole string, so a sentence is checked with the others of its string around it. */
export interface EnclosingString extends Omit<FormatCase, "target"> {
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** Undefined outside a resource. */
export function enclosingStringOf({ rules }: Layout, units: readonly Unit[]): EnclosingString | undefined {
  const platform = platformNamed(rules.vocabulary.platform);
  if (!platform) return undefined;
  const head = defined(units[0]);
  const all = head.flow?.units ?? units;
  const [texts, at] = [all.map(({ content }) => asProgramReads(content)), all.indexOf(head)];
  return {
    source: texts.join(" "),
    before: texts.slice(0, at),
    after: texts.slice(at + units.length),
    ...settingOf(platform, head.element),
  };
}

const settingOf = (
  { plurals }: Platform,
  { name, parent, attributes }: Element,
): Pick<FormatCase, "forms" | "element"> => ({
  forms: parent && parent.name === plurals?.element ? childElements(parent).map(textOf) : [],
  element: { name, attributes: attributes.map((each) => [each.name, attributeValue(each)]) },
});

/** Whether the XML of a whole value names another resource. */
export const isReference = ({ rules }: Layout, xml: string): boolean =>
  platformNamed(rules.vocabulary.platform)?.isReference?.(resolveReferences(xml.replace(/<!--.*?-->/gs, ""))) ?? false;

/** Why a program could not use `xml`, a language's own value for the source's `element`. References are followed. */
export function ownValueFault({ rules, tree }: Layout, element: Element, xml: string): string | undefined {
  const platform = platformNamed(rules.vocabulary.platform);
  if (!platform) return undefined;
  const follow = (value: string, seen: readonly Element[] = []): string => {
    const next = platform.isReference?.(value) ? platform.resolve?.(value, tree) : undefined;
    return next && !seen.includes(next) ? follow(textOf(next), [...seen, next]) : value;
  };
  const [source, target] = [follow(textOf(element)), follow(resolveReferences(wordsIn(xml)))];
  return platform.checkFormat({ source, target, ...settingOf(platform, element) }).fault?.replace(/\. .*/, "");
}

export function checkFormatIn(
  platform: string | undefined,
  enclosing: EnclosingString | undefined,
  target: Content,
): FormatReport {
  if (!enclosing) return {};
  const translated = [...enclosing.before, asProgramReads(target), ...enclosing.after].join(" ");
  if (!/[%{}\\]/.test(enclosing.source + translated)) return {};
  return platformNamed(platform)?.checkFormat({ ...enclosing, target: translated }) ?? {};
}

/** `target` stands for `units`. */
export const checkFormat = (layout: Layout, units: readonly Unit[], target: Content): FormatReport =>
  checkFormatIn(layout.rules.vocabulary.platform, enclosingStringOf(layout, units), target);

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
