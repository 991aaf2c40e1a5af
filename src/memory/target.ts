import { type Element, isBlank } from "../xml/index.js";
import { transfer } from "./bind.js";
import { type Code, type Content, codesOf, isCode, isHalf, joinContents, needsPreserving, tidy } from "./content.js";
import type { Layout } from "./layout.js";
import type { Annotated } from "./model.js";
import { SEAL, sealed } from "./seal.js";
import type { OwnAttributes } from "./tags.js";
import { contextsOf, type Translation } from "./translation.js";
import type { Unit } from "./unit.js";
import { type Target, type TargetUnit, writeMemory, writeUtf8 } from "./write.js";

/** A stored translation, tied to the units of the current source that it covers. */
export interface Attached {
  /** What they show. It follows their asides and links, where those have changed. */
  readonly translation: Translation;
  readonly units: readonly Unit[];
  readonly stored: Translation;
  /** The text is the same but its ID is not: its markup changed, or it was restored or renumbered. */
  readonly carried: boolean;
  /** The stored translation's context that holds here, if one does. */
  readonly context: string | undefined;
}

/** Where each unit stands, as a translation records it. */
export interface Places {
  contextOf(unit: Unit): string;
  keyChecksum(unit: Unit): string;
}

export const sourceOf = (units: readonly { content: Content }[]): Content =>
  (units.length === 1 && units[0]?.content) || joinContents(units.map((unit) => unit.content));

/** The target xml:tm document. Units without a translation keep the source text. */
export const writeTarget = (document: Annotated, shown: readonly Attached[], language: string): string =>
  writeMemory(document, targetOf(document, shown, language));

export const targetOf = ({ layout }: Annotated, shown: readonly Attached[], language: string): Target => ({
  language,
  units: targetUnits(layout, shown).units,
  followsPointers: true,
});

/**
 * The same as UTF-8, with all that is needed to read the translations back. Each has one context.
 * `apart` are those that it only shows, or has no place for, and that must be stored elsewhere.
 */
export function recordTarget(
  document: Annotated,
  shown: readonly Attached[],
  language: string,
  places: Places,
  followsPointers = false,
): { bytes: Buffer; apart: Translation[] } {
  const { layout } = document;
  const { units, altered } = targetUnits(layout, shown);
  const usual = contextsOf(layout.units, (unit) => unit.flow);
  const apart: Translation[] = [];
  const recorded = new Map<Unit | undefined, Translation>();
  for (const { translation, units: covered } of shown) {
    const isWhole = !covered.some((unit) => altered.has(unit)) && !translation.problem && !translation.suggestions;
    if (isWhole) recorded.set(covered[0], translation);
    else apart.push(translation);
  }
  const described = layout.units.map((unit): TargetUnit | undefined => {
    const target = units[unit.index];
    if (target?.flag === "merged" || (!target && unit.type !== "text")) return target;
    const context = places.contextOf(unit);
    const translation = recorded.get(unit);
    const place = {
      key: places.keyChecksum(unit),
      context: context !== usual[unit.index] && context,
      state: !target && "new",
    };
    const own = translation ? attributesOf(translation, target?.content ?? [], context, place) : place;
    return { content: target?.content, flag: target?.flag ?? "normal", own };
  });
  return { bytes: sealed(writeUtf8(document, { language, units: described, followsPointers, own: SEAL })), apart };
}

function attributesOf(
  { contexts, state, origin, replaced }: Translation,
  content: Content,
  own: string,
  { key, context: shownContext }: OwnAttributes,
): OwnAttributes {
  const context = Object.keys(contexts)[0] ?? "";
  const ids = codesOf(content)
    .filter((code) => code.role !== "close")
    .map((code) => code.id);
  return {
    key,
    context: shownContext,
    stamp: (contexts[context] ?? 0).toString(36),
    state: state === "draft" && "review",
    origin: origin !== "translator" && origin,
    after: context !== own && (context || "start"),
    replaced: replaced.join(" "),
    order: ids.some((id, index) => id !== index + 1) && ids.join(" "),
  };
}

/** `altered` are the units that do not show as their translations say. */
function targetUnits(
  layout: Layout,
  shown: readonly Attached[],
): { units: (TargetUnit | undefined)[]; altered: Set<Unit> } {
  const units = new Array<TargetUnit | undefined>(layout.units.length);
  for (const { translation, units: covered } of shown) {
    const head = covered[0];
    const followers = covered.slice(1);
    if (!head) continue;
    const moved = transfer(translation.target, translation.source, sourceOf(covered));
    // A code that was dropped may have left two spaces together.
    const content =
      moved === translation.target ? moved : tidy(moved, head.preserve || needsPreserving(translation.target));
    units[head.index] = { content, flag: translation.noequiv || followers.length > 0 ? "noequiv" : "normal" };
    for (const follower of followers) units[follower.index] = { content: [], flag: "merged" };
  }
  const altered = new Set<Unit>();
  const contentOf = (unit: Unit): Content => units[unit.index]?.content ?? unit.content;
  const remove = (unit: Unit, isGone: (code: Code) => boolean): void => {
    const content = contentOf(unit).filter((piece) => !isCode(piece) || !isGone(piece));
    if (content.length === contentOf(unit).length) return;
    units[unit.index] = { content: tidy(content, unit.preserve), flag: units[unit.index]?.flag ?? "normal" };
    altered.add(unit);
  };

  for (const unit of layout.units) {
    const { owner } = unit;
    const holder = owner && codesOf(owner.content).find((code) => code.formatting && holds(code, unit));
    if (!owner || !holder) continue;
    // Formatting such as a ruby text goes with its words, and so does the pair that it annotates.
    if (contentOf(unit).every((piece) => !isCode(piece) && isBlank(piece))) {
      const around = pairAround(contentOf(owner), holder);
      remove(owner, (code) => code.origin === holder.origin || (code.id === around?.id && around.formatting === true));
    }
    const isShown = (owner.flow?.units ?? []).some((each) =>
      codesOf(contentOf(each)).some((code) => holds(code, unit)),
    );
    if (!isShown) altered.add(unit);
  }
  // Formatting that spans sentences goes as a whole once either half is dropped.
  const spansByStart = new Map([...layout.spans].map((element) => [element.start, element]));
  for (const flow of layout.spans.size > 0 ? layout.flows : []) {
    const spans = flow.units
      .flatMap((unit) => codesOf(unit.content))
      .filter((code) => code.role === "start" && code.formatting);
    for (const { origin } of spans) {
      const span = spansByStart.get(origin?.start ?? -1);
      const sides = flow.units.flatMap((unit) => codesOf(contentOf(unit)).filter((code) => isTagOf(span, code)));
      if (sides.length === 1 && sides.every(isHalf))
        for (const unit of flow.units) remove(unit, (code) => isTagOf(span, code));
    }
  }
  return { units, altered };
}

const holds = ({ role, origin }: Code, unit: Unit): boolean =>
  role === "whole" && origin !== undefined && origin.start <= unit.start && unit.end <= origin.end;

const isTagOf = (element: Element | undefined, { role, origin }: Code): boolean =>
  element !== undefined && role !== "whole" && (origin?.start === element.start || origin?.end === element.end);

function pairAround(content: Content, inner: Code): Code | undefined {
  const open: Code[] = [];
  for (const code of codesOf(content)) {
    if (code.origin === inner.origin) return open.at(-1);
    if (code.role === "open") open.push(code);
    if (code.role === "close") open.pop();
  }
  return undefined;
}
