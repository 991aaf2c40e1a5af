import {
  type Code,
  type Content,
  canonicalOf,
  codesOf,
  ESCAPE,
  isAside,
  isClosing,
  type Layout,
  ownText,
  portable,
  sideOf,
  type TargetEdit,
  type Translation,
  tokensOf,
} from "../memory/index.js";
import { groupBy } from "../xml/index.js";
import { checkCodes, checkNesting, describeCode, withoutEmptyFormatting } from "./codes.js";
import { checkFormatOf } from "./format.js";
import { localName, withoutStrays } from "./nesting.js";
import { decide, heldAfter, type Offer, question } from "./policy.js";
import { checkText } from "./qa.js";
import { onlyContextOf, TranslationSet } from "./translation-set.js";

/** Reviewers' commits on the localisation branch pass the same checks as a return. */

export interface CheckedEdits {
  readonly translations: readonly Translation[];
  /** Edits that are not used. */
  readonly problems: readonly { readonly id: string; readonly problem: string }[];
  /** Doubts about edits that are. */
  readonly warnings: readonly { readonly id: string; readonly message: string }[];
}

const DAMAGE: Readonly<Record<NonNullable<TargetEdit["damage"]>, string>> = {
  removed: "the unit was removed",
  copied: "the unit was copied, but a sentence that is split must stay in one tm:tu",
  outside: "text was added beside the unit, outside its tm:tu",
};

/**
 * `translations` are the untouched ones, `earlier` those from before the edits, and `layout` is the source that the
 * target is aligned with.
 */
export function checkEdits(
  edits: readonly TargetEdit[],
  translations: readonly Translation[],
  earlier: readonly Translation[],
  layout: Layout,
  editedAt: number,
): CheckedEdits {
  const set = new TranslationSet(translations);
  const problems: CheckedEdits["problems"][number][] = [];
  const warnings: CheckedEdits["warnings"][number][] = [];
  const contents = new Map(layout.units.map((unit) => [unit.canonical, unit.content]));
  const inUse = namesInUse(layout);
  const earlierById = groupBy(earlier, (each) => each.id);
  const merged = earlier.filter(({ parts }) => parts);
  for (const edit of edits) {
    const { id, target: typed, preserve = false } = edit.translation;
    // Laid out, its codes say which are formatting.
    const source =
      contents.get(canonicalOf(edit.translation.source)) ?? withFormatting(edit.translation.source, layout);
    const before = (earlierById.get(id) ?? []).filter((each) => canonicalOf(each.source) === canonicalOf(source));
    const removed =
      edit.damage === "removed"
        ? [...(earlierById.get(id) ?? []), ...merged.filter(({ parts }) => parts?.some((part) => part.id === id))]
        : [];
    for (const each of [...before, ...removed]) if (!set.get(each)) set.set(each);

    const like = removed[0] ?? edit.translation;
    const target = portable(withoutEmptyFormatting(withoutStrays(typed, source), source, preserve));
    const translation = {
      ...like,
      target,
      origin: edit.translation.origin,
      contexts: { [onlyContextOf(like)]: editedAt },
    };
    const held = set.get(translation);
    const shown = held ?? before[0] ?? set.everywhere(translation)[0];
    // A subflow goes with the formatting that holds it.
    if (edit.damage === "removed" && !shown) continue;
    const problem =
      problemOf(
        { ...edit, translation },
        source,
        shown?.target,
        (code) => mayBeAdded(code, inUse, layout),
        (code) => unknownAttribute(code, inUse),
      ) ??
      checkNesting(target, source, shown?.target, layout.rules.vocabulary.formatting)?.message ??
      checkFormatOf(layout, translation).fault;
    if (problem) {
      problems.push({ id, problem });
      if (shown && !edit.isLocked) set.set(question(shown, translation, problem));
      continue;
    }
    const earlierDoubts = shown ? checkText(shown.target, source).map(({ message }) => message) : [];
    for (const { message } of checkText(target, source))
      if (!earlierDoubts.includes(message)) warnings.push({ id, message });
    const offer: Offer = { translation, forced: true };
    const isSame = held?.state === "confirmed" && canonicalOf(held.target) === canonicalOf(target);
    // New markup in the same words is a change too.
    const outcome = isSame ? held : heldAfter(offer, held, { ...decide(offer, held), kind: "taken" });
    if (outcome) set.set(outcome);
  }
  return { translations: set.all(), problems, warnings };
}

const attributesOf = ({ markup }: Code): string[] =>
  [...(/^<[^!?][^>]*/.exec(markup)?.[0] ?? "").matchAll(/ ([^ =]+)="[^"]*"/g)].map(([, name = ""]) => name);

/** The entities, elements and `element attribute` pairs that the document's sentences or the vocabulary's styles have. */
function namesInUse({ units, rules }: Layout): Set<string> {
  const styles = Object.values(rules.vocabulary.formatting?.styles ?? {}).map((tag) => tag.split("=")[0] ?? "");
  const ofCode = (code: Code): string[] =>
    code.name === "entity"
      ? [code.markup]
      : [code.name, ...attributesOf(code).map((name) => `${localName(code)} ${name}`)];
  return new Set([...styles, ...units.flatMap((unit) => codesOf(unit.content).flatMap(ofCode))]);
}

const unknownAttribute = (code: Code, inUse: ReadonlySet<string>): string | undefined =>
  attributesOf(code).find((name) => name !== "xml:lang" && !inUse.has(`${localName(code)} ${name}`));

/**
 * Format 1 stored reviewers' edits unchecked, and what they overwrote is long gone. Gives what is wrong with one, and
 * what of it can stay as a draft.
 */
export function checkUnchecked(
  translation: Translation,
  layout: Layout,
): { problem: string; draft: Translation | undefined } | undefined {
  const { source, target, origin } = translation;
  if (origin !== "reviewer") return undefined;
  const entity = codesOf(target).find(
    (code) => code.name === "entity" && !mayBeAdded(code, namesInUse(layout), layout),
  );
  if (entity) return { problem: `the entity ${entity.markup} is not declared`, draft: undefined };
  if (isEmptied(target, source)) return { problem: "the unit was emptied", draft: undefined };
  const problem = checkCodes(target, source)?.message;
  return problem === undefined ? undefined : { problem, draft: { ...translation, state: "draft", problem } };
}

const isEmptied = (target: Content, source: Content): boolean =>
  ownText(target).trim() === "" && ownText(source).trim() !== "";

const withFormatting = (content: Content, { rules }: Layout): Content =>
  content.map((piece) =>
    typeof piece !== "string" &&
    /^<\/?[\w:.-]+>$/.test(piece.markup) &&
    rules.vocabulary.formatting?.elements.includes(piece.name)
      ? { ...piece, formatting: true }
      : piece,
  );

/** Without the DTD, only what the document itself has in a sentence is known to be valid there. */
function mayBeAdded(code: Code, inUse: ReadonlySet<string>, { rules: { vocabulary }, tree }: Layout): boolean {
  if (code.name === "entity")
    return inUse.has(code.markup) || (tree.doctype?.entities.has(code.markup.slice(1, -1)) ?? false);
  if (code.name === ESCAPE || isAside(code)) return true;
  if (/ (xml:)?id="/.test(code.markup) || code.role === "start" || code.role === "end") return false;
  const isBare = /^<[\w.-]+\/?>$/.test(code.markup);
  const name = localName(code);
  if (name !== code.name && !tree.root.scope.has(code.name.slice(0, -name.length - 1)) && !inUse.has(code.name))
    return false;
  return (
    inUse.has(code.name) || (vocabulary.formatting?.elements.includes(name) ?? (isBare && vocabulary.unknown === true))
  );
}

function problemOf(
  { translation: { target, id }, damage, wasUntranslated, isLocked }: TargetEdit,
  source: Content,
  shown: Content | undefined,
  isAllowed: (code: Code) => boolean,
  newAttribute: (code: Code) => string | undefined,
): string | undefined {
  if (damage) return DAMAGE[damage];
  if (isLocked) return "the author marked this text as not to be translated";
  if (isEmptied(target, source)) return "the unit was emptied";
  if (wasUntranslated && isStillSource(target, source))
    return "the unit was edited, but is still in the source language";
  const known = new Map(codesOf(source).map((code) => [sideOf(code), code]));
  const before = new Set(codesOf(shown ?? []).map((code) => code.markup));
  for (const code of codesOf(target)) {
    const original = known.get(sideOf(code));
    if (
      isClosing(code) ||
      original?.markup === code.markup ||
      (before.has(code.markup) && (original || !isCopy(code, source, shown)))
    )
      continue;
    if (code.name === "entity" && !isAllowed(code)) return `the entity ${code.markup} is not declared`;
    if (original && original.text !== code.text) return `the protected text of ${describeCode(code)} was changed`;
    if (!original && isCopy(code, source, shown)) return `the code ${describeCode(code)} is repeated`;
    if (!original && (id[0] === "a" ? code.name !== "entity" : !isAllowed(code)))
      return `the added ${describeCode(code)} may not be valid here`;
    if (newAttribute(code)) return `the attribute ${newAttribute(code)} of ${describeCode(code)} may not be valid here`;
  }
  return checkCodes(target, source, shown)?.message;
}

function isCopy({ markup, name }: Code, source: Content, shown: Content | undefined): boolean {
  const same = (content: Content): Code[] => codesOf(content).filter((code) => code.markup === markup);
  return (
    name !== "entity" &&
    name !== ESCAPE &&
    same(source).some((code) => !code.formatting) &&
    same(shown ?? []).length <= same(source).length
  );
}

/** A search-and-replace changes a word here and there. A translation leaves few. */
function isStillSource(target: Content, source: Content): boolean {
  const left = tokensOf(ownText(target));
  const words = tokensOf(ownText(source));
  const kept = words.filter((word) => left.includes(word) && left.splice(left.indexOf(word), 1));
  return 2 * kept.length >= words.length;
}
