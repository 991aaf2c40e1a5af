import {
  type Code,
  type Content,
  codesOf,
  isAside,
  isClosing,
  isOptional,
  ownText,
  type Pairable,
  pairUnits,
  sourceOf,
  transfer,
  UNIT_SYMBOLS,
  type Unit,
} from "../memory/index.js";
import { defined } from "../xml/index.js";
import { type Attachment, attachedIn } from "./attach.js";
import { withCodesOf } from "./codes.js";
import { progressOf } from "./matching.js";
import type { Offer } from "./policy.js";
import { checkText } from "./qa.js";
import { comparable, type Sentences } from "./sentences.js";
import { upToDate } from "./translation-set.js";

/** Carries translations across edits that the author says change no meaning. */

export interface SentenceEdit {
  readonly before: Unit;
  readonly after: Unit;
  /** Why no translation can have stayed right. */
  readonly refusal: string | undefined;
}

/** How two versions of a document correspond. */
export interface Succession {
  readonly before: Sentences;
  readonly after: Sentences;
  readonly edits: readonly SentenceEdit[];
  /** Old unit → new unit, where the text is the same or its edit is not refused. */
  readonly successors: ReadonlyMap<Unit, Unit>;
}

/** A typo in a short title changes more of it than a sentence's history allows for. */
const MOST_CHANGED = 0.5;

export function successionOf(before: Sentences, after: Sentences): Succession {
  const pairable = ({ kind, canonical, text, flow, key }: Unit): Pairable => ({
    kind,
    canonical,
    text: text.toLowerCase(),
    block: flow,
    key,
  });
  const pinned = after.units.flatMap((unit): [number, number][] => {
    const same = before.find(after.idOf(unit));
    const old =
      same?.canonical === unit.canonical
        ? same
        : after
            .earlierIds(unit)
            .map((id) => before.find(id))
            .find(Boolean);
    return old ? [[unit.index, old.index]] : [];
  });
  const { same, edited } = pairUnits(before.units.map(pairable), after.units.map(pairable), {
    pinned,
    threshold: MOST_CHANGED,
  });
  const [edits, successors] = [[] as SentenceEdit[], new Map<Unit, Unit>()];
  for (const unit of after.units) {
    const [unchanged, old] = [before.units[same[unit.index] ?? -1], before.units[edited[unit.index] ?? -1]];
    const refusal =
      old && (after.isKeyed && old.key !== unit.key ? "its key changed" : refusalOf(old.content, unit.content));
    if (old && (old.type === "text" || unit.type === "text")) edits.push({ before: old, after: unit, refusal });
    const predecessor = unchanged ?? (refusal ? undefined : old);
    if (predecessor) successors.set(predecessor, unit);
  }
  return { before, after, edits, successors };
}

/** A number as it is written, with its sign, currency and unit. */
const QUANTITY = new RegExp(
  String.raw`(?:[\p{Sc}<>≤≥±]\s?)?(?:(?<![\p{L}\p{N}])[-−]?[.,]?)?\p{N}+(?:[.,]\p{N}+)*(?:\s?(?:\p{Sc}|(?:${UNIT_SYMBOLS})(?!\p{L})))?`,
  "gu",
);
const ADDRESS = /(?:[a-z][a-z0-9+.-]*:\/\/|www\.|[\w.+-]+@)[!-~]*[\w/]/gi;

function refusalOf(before: Content, after: Content): string | undefined {
  const differ = (list: (content: Content) => readonly string[]): boolean =>
    list(before).join("\0") !== list(after).join("\0");
  const required = (content: Content): Code[] =>
    codesOf(content).filter((code) => !isOptional(code) && !isAside(code) && !isClosing(code));
  const found =
    (pattern: RegExp) =>
    (content: Content): string[] =>
      (ownText(content).match(pattern) ?? []).map((each) => each.replace(/\s/g, ""));
  if (differ(found(QUANTITY))) return "a number changed";
  if (differ(found(ADDRESS))) return "an address changed";
  if (differ((content) => required(content).flatMap(({ text }) => text || []))) return "protected text changed";
  if (differ((content) => required(content).map(({ markup }) => markup)))
    return "a link or another required code changed";
  const findings = [...checkText(before, after), ...checkText(after, before)];
  return findings.some(({ check }) => check === "placeholders") ? "a placeholder changed" : undefined;
}

/** For each unit of the running text, the sentence before it. */
function previousSentences({ units }: Sentences): Map<Unit, Unit | undefined> {
  const running = units.filter(({ kind, type }) => kind === "tu" && type !== "markup");
  return new Map(running.map((unit, index) => [unit, running[index - 1]]));
}

/** Whether each code is still there, or has given its place to formatting of another kind. */
function hasCodesInPlace(before: Content, after: Content): boolean {
  const [olds, news] = [codesOf(before), codesOf(after)];
  const isInPlace = (old: Code, index: number): boolean => {
    const now = defined(news[index]);
    const isRestyled = isOptional(now) && !news.some(({ markup }) => markup === old.markup);
    return old.role === now.role && (old.markup === now.markup || isRestyled || isClosing(now));
  };
  return olds.length === news.length && olds.every(isInPlace);
}

/** The old version's translations for their successors, and for the unchanged sentences that follow those. */
export function carry({ before, after, successors }: Succession, old: Attachment, current: Attachment): Offer[] {
  const [wasAfter, isAfter] = [previousSentences(before), previousSentences(after)];
  return attachedIn(old.byUnit).flatMap((attached): Offer[] => {
    const units = attached.units.flatMap((unit) => successors.get(unit) ?? []);
    const [head, oldHead] = [units[0], defined(attached.units[0])];
    const isWhole =
      units.length === attached.units.length &&
      units.every((unit, i) => i === 0 || after.next(defined(units[i - 1])) === unit);
    if (!head || !isWhole || (after.isKeyed && head.key !== oldHead.key)) return [];
    const held = current.byUnit[head.index];
    // Whatever a person has done for the new text stands.
    if (held?.context !== undefined && held.translation.origin !== "machine" && !held.carried) return [];

    const previous = wasAfter.get(oldHead);
    const followsTheSame =
      comparable(before.contextOf(oldHead)) === comparable(after.contextOf(head)) ||
      (previous !== undefined && successors.has(previous) && successors.get(previous) === isAfter.get(head));
    const isEdited = units.some((unit, index) => unit.canonical !== attached.units[index]?.canonical);
    if (!isEdited && !(followsTheSame && progressOf(attached) === "translated")) return [];

    const translation = upToDate(before, attached);
    const source = sourceOf(units);
    const target = hasCodesInPlace(translation.source, source)
      ? transfer(translation.target, translation.source, source)
      : withCodesOf(source, translation.target, head.preserve);
    const holds = attached.context !== undefined && followsTheSame;
    const moved = {
      ...attached,
      units,
      translation: { ...translation, source, target },
      context: holds ? Object.keys(translation.contexts)[0] : undefined,
    };
    return [{ translation: upToDate(after, moved) }];
  });
}
