import {
  attributeValue,
  type Element,
  isBlank,
  isEntityFile,
  isInView,
  isView,
  keptEntities,
  positionAt,
  XMLNS_NAMESPACE,
} from "../xml/index.js";
import { type Layout, layOut } from "./layout.js";

const WORDS = /^\p{Lu}\p{Ll}{2,}[.!?:…]*$|\p{Ll}{2},? \p{L}{2}|\p{Lo}{2}/u;
const SENTENCE = /\p{L},?\s+\p{Ll}+,?\s+\p{L}+,?\s+\p{Ll}|\p{Lo}[。？！]/u;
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
    tree.elements.some((each) => !isInView(each) && rules.its.of(each).translate && hasWordsInAttributes(each))
  )
    return true;
  // A resource file often holds only a program's data.
  return units.length === 0 && !rules.vocabulary.keyed && tree.elements.some(hasWordsInText);
}

/** Names and numbers are usually meant to stay, so only a value that reads like a sentence counts. */
const declaresSentence = ({ tree }: Layout): boolean =>
  [...(tree.doctype?.entities.values() ?? [])].some((value) => SENTENCE.test(value.replace(/<[^>]*>/g, "")));

function named(files: ReadonlySet<string>, verbs: readonly [one: string, several: string], rest: string): string[] {
  const paths = [...files].sort();
  const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : "";
  return paths.length === 0
    ? []
    : [`${paths.slice(0, MOST_NAMED).join(", ")}${more} ${verbs[paths.length === 1 ? 0 : 1]} ${rest}`];
}

/** What the rules left out of one document, as plain data. */
export interface RuleFindings {
  readonly file: string;
  readonly ignored: readonly string[];
  readonly isSilent: boolean;
  readonly declaresSentence: boolean;
}

/** Null where there is nothing to say. */
export function ruleFindingsOf(layout: Layout): RuleFindings | null {
  const { tree } = layout;
  const file = tree.file ?? "The document";
  const ignored = [...layout.rules.its.warnings];
  for (const { element, name, reason } of keptEntities(tree)) {
    const line = isEntityFile(tree) ? `:${positionAt(tree.text, element.start, file).line}` : "";
    ignored.push(`${file}${line}: the text of the entity ${name} is not translated, because ${reason}.`);
  }
  const [silent, declaring] = [isSilent(layout), !isView(tree) && declaresSentence(layout)];
  return ignored.length > 0 || silent || declaring
    ? { file, ignored, isSilent: silent, declaresSentence: declaring }
    : null;
}

/** Gathers what the rules left out of the documents that a command read. */
export class RuleWarnings {
  private readonly ignored = new Set<string>();
  private readonly silent = new Set<string>();
  private readonly declaring = new Set<string>();

  add(layout: Layout): void {
    const findings = ruleFindingsOf(layout);
    if (findings) this.addFindings(findings);
  }

  addFindings({ file, ignored, isSilent, declaresSentence }: RuleFindings): void {
    for (const warning of ignored) this.ignored.add(warning);
    if (isSilent) this.silent.add(file);
    if (declaresSentence) this.declaring.add(file);
  }

  list(): string[] {
    return [
      ...this.ignored,
      ...named(
        this.silent,
        ["has", "have"],
        'text but no unit to translate. Check the ITS rules in "its", or list such files under "exclude".',
      ),
      ...named(
        this.declaring,
        ["declares", "declare"],
        'entities whose text is not translated. To translate it, set "internalEntities" to true.',
      ),
    ];
  }
}
