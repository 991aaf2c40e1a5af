import { attributeValue, type Element, isBlank, XMLNS_NAMESPACE } from "../xml/index.js";
import { type Layout, layOut } from "./layout.js";

const WORDS = /^\p{Lu}\p{Ll}{2,}[.!?:…]*$|\p{Ll}{2},? \p{L}{2}|\p{Lo}{2}/u;
const MOST_NAMED = 10;

const hasSentences = ({ units }: Layout): boolean => units.some((unit) => unit.type === "text");

const hasWordsInAttributes = ({ attributes }: Element): boolean =>
  attributes.some(
    (each) => each.namespace !== XMLNS_NAMESPACE && each.local !== "schemaLocation" && WORDS.test(attributeValue(each)),
  );

const hasWordsInText = ({ children }: Element): boolean =>
  children.some(
    (each) => (each.type === "text" || each.type === "cdata") && !isBlank(each.raw) && WORDS.test(each.raw),
  );

/** Whether a document sends nothing to translators, though it seems to have text. */
function isSilent(layout: Layout): boolean {
  if (hasSentences(layout)) return false;
  const { rules, tree, units } = layout;
  if (rules.builtIn && hasSentences(layOut({ ...rules, its: rules.builtIn() }))) return true;
  if (
    rules.vocabulary.unknown &&
    tree.elements.some((each) => rules.its.of(each).translate && hasWordsInAttributes(each))
  )
    return true;
  // A resource file often holds only a program's data.
  return units.length === 0 && !rules.vocabulary.keyed && tree.elements.some(hasWordsInText);
}

/** Gathers what the rules left out of the documents that a command read. */
export class RuleWarnings {
  private readonly ignored = new Set<string>();
  private readonly silent = new Set<string>();

  add(layout: Layout): void {
    for (const warning of layout.rules.its.warnings) this.ignored.add(warning);
    if (isSilent(layout)) this.silent.add(layout.tree.file ?? "The document");
  }

  list(): string[] {
    const paths = [...this.silent].sort();
    if (paths.length === 0) return [...this.ignored];
    const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : "";
    return [
      ...this.ignored,
      `${paths.slice(0, MOST_NAMED).join(", ")}${more} ${paths.length === 1 ? "has" : "have"} text but no unit to ` +
        'translate. Check the ITS rules in "its", or list such files under "exclude".',
    ];
  }
}
