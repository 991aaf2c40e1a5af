import { applyEdits, type Edit, escapeText, formatAttributes } from "../xml/index.js";
import { recordsIn, type Tag } from "./stream.js";
import { formatReceipt, type Receipt } from "./xliff-model.js";
import { QUALIFIERS } from "./xliff-state.js";
import {
  core,
  hasTarget,
  type InlineTag,
  isMarkedLocked,
  segmentsOf,
  textAndTagsIn,
  xliffRecords,
} from "./xliff-structure.js";

/** Fills the targets of an XLIFF file in place, for `pseudo` and `translate`. Other bytes stay. */

export interface Filled {
  readonly text: string;
  readonly translated: number;
  readonly confirmed: number;
}

type TextAndTags = readonly (string | InlineTag)[];

const STATES = ["state", "subState", "state-qualifier"];
const ATTRIBUTE = /[ \t\r\n]+([^ \t\r\n=]+)[ \t\r\n]*=[ \t\r\n]*("[^"]*"|'[^']*')/g;

/** The last tag before an offset. No attribute value holds a `<`. */
const tagStart = (text: string, end: number): number => text.lastIndexOf("<", end - 1);

function markupOf(text: string, { element: { contentStart, end }, side }: InlineTag): string {
  return text.slice(tagStart(text, side === "close" ? end : contentStart), side === "open" ? contentStart : end);
}

/** Where they are written. `start` includes the white space before the name. */
function attributesOf(text: string, tag: Tag): { name: string; start: number; valueStart: number; end: number }[] {
  const from = tagStart(text, tag.contentStart);
  return Array.from(text.slice(from, tag.contentStart).matchAll(ATTRIBUTE), (match) => {
    const [written, name = "", quoted = ""] = match;
    const end = from + match.index + written.length;
    return { name, start: from + match.index, valueStart: end - quoted.length + 1, end };
  });
}

function setState(text: string, tag: Tag, state: string): Edit[] {
  const all = attributesOf(text, tag);
  const at = all.at(-1)?.end ?? tagStart(text, tag.contentStart) + 1 + tag.name.length;
  const old = all.filter(({ name }) => STATES.includes(name));
  return [...old.map(({ start, end }) => ({ start, end, text: "" })), { start: at, end: at, text: state }];
}

/** `state` is attributes, for the target in XLIFF 1.2 and for the segment in 2.x. */
function setTarget(text: string, segment: Tag, source: Tag, content: TextAndTags, state: string): Edit[] {
  const isVersion2 = segment.local === "segment";
  const [target, name] = [core(segment, "target"), source.name.replace(/source$/, "target")];
  const inside = content.map((piece) => (typeof piece === "string" ? escapeText(piece) : markupOf(text, piece)));
  const written = `<${name}${isVersion2 ? "" : state}>${inside.join("")}</${name}>`;
  const { end } = core(segment, "seg-source") ?? source;
  const edit = target
    ? { start: tagStart(text, target.contentStart), end: target.end, text: written }
    : { start: end, end, text: `\n${written}` };
  return isVersion2 ? [edit, ...setState(text, segment, state)] : [edit];
}

/** Does to an XLIFF file what a translator would: fills open targets and confirms the rest. */
export function fillXliff(text: string, name: string, translate: (source: TextAndTags) => TextAndTags): Filled {
  const edits: Edit[] = [];
  let [translated, confirmed] = [0, 0];
  const fill = (segment: Tag): void => {
    const source = core(segment, "source");
    const stateful = segment.local === "segment" ? segment : core(segment, "target");
    const state = stateful?.attributes.state ?? "";
    const forReview =
      /^needs-(?!translation)/.test(state) || (state === "initial" && segment.attributes.subState !== undefined);
    if (stateful && forReview) {
      edits.push(...setState(text, stateful, ' state="translated"'));
      confirmed++;
    } else if (source && (!hasTarget(segment) || /^(new|initial|needs-translation)$/.test(state))) {
      edits.push(...setTarget(text, segment, source, translate(textAndTagsIn(source)), ' state="translated"'));
      translated++;
    }
  };
  const visit = (unit: Tag): void => {
    for (const segment of segmentsOf(unit)) if (!isMarkedLocked(segment)) fill(segment);
  };
  recordsIn(text, xliffRecords(name, visit));
  return { text: applyEdits(text, edits), translated, confirmed };
}

export interface Draft {
  /** Text, and the source's codes by their place among its codes. */
  readonly target: readonly (string | number)[];
  /** Replaces the unit's own. */
  readonly receipt: Receipt | undefined;
}

/** Writes machine drafts, which are given by their unit's place among all the units. */
export function draftXliff(text: string, name: string, drafts: ReadonlyMap<number, Draft>): string {
  const edits: Edit[] = [];
  let index = 0;
  const visit = (unit: Tag): void => {
    const [draft, [segment]] = [drafts.get(index++), segmentsOf(unit)];
    const source = segment && core(segment, "source");
    if (!draft || !segment || !source) return;
    const tags = textAndTagsIn(source).filter((piece) => typeof piece !== "string");
    const content = draft.target.map((piece) => (typeof piece === "string" ? piece : (tags[piece] ?? "")));
    const state =
      segment === unit
        ? { state: "needs-review-translation", "state-qualifier": QUALIFIERS.machine }
        : { state: "initial", subState: `tmg:${QUALIFIERS.machine}` };
    edits.push(...setTarget(text, segment, source, content, formatAttributes(state)));
    const local = segment === unit ? "extradata" : "receipt";
    const held = attributesOf(text, unit).find(({ name }) => name.slice(name.indexOf(":") + 1) === local);
    if (held && draft.receipt)
      edits.push({ start: held.valueStart, end: held.end - 1, text: formatReceipt(draft.receipt) });
  };
  recordsIn(text, xliffRecords(name, visit));
  return applyEdits(text, edits);
}
