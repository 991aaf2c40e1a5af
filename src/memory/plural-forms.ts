import {
  keyOf,
  type LocaleFilter,
  type Note,
  PLURAL_CATEGORIES,
  platformNamed,
  pluralFormsOf,
  type RuleBook,
} from "../rules/index.js";
import {
  applyEdits,
  attribute,
  childElements,
  defined,
  type Edit,
  type Element,
  parse,
  trimEnd,
} from "../xml/index.js";
import { checksum } from "./content.js";
import { type Layout, layOut, layOutBy } from "./layout.js";
import type { Annotated, FlowIdentity, UnitIdentity } from "./model.js";
import type { Flow, Unit } from "./unit.js";

/**
 * A document as one language needs it: each plural form that the source lacks is a copy of the source's last resort,
 * with IDs derived from that one's. All that works on documents then works on these forms too.
 */

/** An added form's IDs are its model's, raised by a multiple of this. No document counts so far. */
const STEP = 1_000_000_000;
const LAST_RESORT = "other";
const NO_LOCALE: LocaleFilter = { list: "", type: "include" };

const derivedId = (id: string, category: string): string =>
  id.replace(/\d+/, (number) => String(Number(number) + STEP * (PLURAL_CATEGORIES.indexOf(category) + 1)));

export function pluralsIn({ tree, rules }: Layout): Element[] {
  const plurals = platformNamed(rules.vocabulary.platform)?.plurals;
  return plurals ? childElements(tree.root, plurals.element) : [];
}

export const categoryOf = (form: Element, { rules }: Layout): string =>
  attribute(form, platformNamed(rules.vocabulary.platform)?.plurals?.category ?? "") ?? "";

/** The units of each plural form, in document order. */
export function unitsByForm(layout: Layout): Map<Element, Unit[]> {
  const forms = new Map(
    pluralsIn(layout).flatMap((plural) => childElements(plural).map((form) => [form, [] as Unit[]])),
  );
  for (const unit of layout.units) {
    let holder = unit.element;
    while (holder.parent && !forms.has(holder)) holder = holder.parent;
    forms.get(holder)?.push(unit);
  }
  return forms;
}

interface Addition extends Edit {
  readonly category: string;
  readonly model: readonly Unit[];
}

function additionsTo(layout: Layout, isWanted: (category: string, key: string) => boolean): Addition[] {
  const { text } = layout.tree;
  const { vocabulary } = layout.rules;
  const units = unitsByForm(layout);
  const rank = (form: Element): number => PLURAL_CATEGORIES.indexOf(categoryOf(form, layout));
  return pluralsIn(layout).flatMap((plural) => {
    const forms = childElements(plural).filter((form) => rank(form) >= 0);
    const original = forms.find((form) => categoryOf(form, layout) === LAST_RESORT) ?? forms.at(-1);
    const model = (original && units.get(original)) ?? [];
    const name = original?.attributes.find(
      (each) => each.name === platformNamed(vocabulary.platform)?.plurals?.category,
    );
    if (!original || !name || !model.some((unit) => unit.type === "text")) return [];
    const before = text.slice(plural.start, original.start);
    const indent = before.slice(trimEnd(before).length).replace(/^\s*?(\r?\n[ \t]*)$/, "$1");
    return PLURAL_CATEGORIES.flatMap((category, place): Addition | [] => {
      const key = `${keyOf(plural, vocabulary)}/${category}`;
      if (forms.some((form) => rank(form) === place) || !isWanted(category, key)) return [];
      const copy = text.slice(original.start, name.valueStart) + category + text.slice(name.end - 1, original.end);
      const next = forms.find((form) => rank(form) > place);
      const at = next?.start ?? defined(forms.at(-1)).end;
      return { start: at, end: at, text: next ? copy + indent : indent + copy, category, model };
    });
  });
}

/** `written` has the checksums of the keys that translators wrote something for. Such a form is kept, though it is spare. */
export async function withPluralForms(
  document: Annotated,
  book: RuleBook,
  language: string,
  written: ReadonlySet<string>,
): Promise<Annotated> {
  const { layout: plain, header } = document;
  const needed = pluralsIn(plain).length > 0 ? pluralFormsOf(language) : undefined;
  if (!needed && (written.size === 0 || pluralsIn(plain).length === 0)) return document;
  const additions = additionsTo(plain, (category, key) => needed?.has(category) || written.has(checksum(key))).sort(
    (a, b) => a.start - b.start,
  );
  const layout =
    additions.length === 0
      ? layOut(plain.rules, header.adopted)
      : await layOutBy(
          book,
          parse(applyEdits(plain.tree.text, additions), plain.tree.file),
          header.sourceLanguage,
          header.adopted,
        );

  const origins = [
    ...additions.flatMap(({ start, model, category }) => model.map((unit) => ({ at: start - 0.5, unit, category }))),
    ...plain.units.map((unit) => ({ at: (unit.owner ?? unit).start, unit, category: undefined })),
  ].sort((a, b) => a.at - b.at);
  // A user's rules may treat a copy in another way than its model.
  if (
    origins.length !== layout.units.length ||
    origins.some(({ unit }, index) => unit.crc !== layout.units[index]?.crc)
  )
    return document;
  const flows = new Map<Flow, FlowIdentity>();
  const identities = origins.map(({ unit, category }, index): UnitIdentity => {
    const derived = <T extends { id: string }>(each: T): T =>
      category ? { ...each, id: derivedId(each.id, category) } : each;
    const [flow, te] = [layout.units[index]?.flow, unit.flow && document.flows.get(unit.flow)];
    if (flow && te) flows.set(flow, derived(te));
    const { id, version, history, ti } = defined(document.identities[unit.index]);
    return derived({ id, version, history: history.map(derived), ti });
  });

  // The layout is new, so nothing else sees its units change.
  for (const [form, units] of unitsByForm(layout)) {
    const category = categoryOf(form, layout);
    const numbers = needed?.get(category);
    const inherited = layout.rules.its.of(defined(form.parent)).note;
    for (const unit of units) {
      const isAdded = origins[unit.index]?.category !== undefined;
      const isSpare = !numbers && (needed !== undefined || isAdded) && !unit.locales;
      const notes = [inherited, ...unit.notes, numbers && noteOn(numbers, language, isAdded)];
      const facts: Partial<Unit> = {
        form: { isAdded, isSpare },
        notes: [...new Set(notes.flatMap((note) => note || []))],
        locales: isSpare ? NO_LOCALE : unit.locales,
      };
      Object.assign(unit, facts);
    }
  }
  return { layout, header, identities, flows };
}

function noteOn(numbers: string, language: string, isAdded: boolean): Note {
  const added = isAdded ? " The source has no such form, so its general plural is shown." : "";
  return { type: "description", text: `In ${language} this form is for ${numbers}.${added}`, isReference: false };
}
