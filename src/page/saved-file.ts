import { type OutgoingUnit, parseReceipt, xliff1Writer } from "../exchange/index.js";
import type { Content, State } from "../memory/index.js";
import { defined } from "../xml/index.js";
import type { PageDocument, ReviewSummary, Sentence } from "./model.js";

/** The XLIFF that a review page saves. */

export interface Touched {
  readonly document: PageDocument;
  readonly sentence: Sentence;
  /** Undefined where the reviewer only commented. */
  readonly target: Content | undefined;
  readonly state: State;
  readonly comment: string | undefined;
  /** The fingerprints of the wordings that earlier files had for it. */
  readonly withdrawn: readonly string[];
}

function unitsOf({ sentence, target, state, comment, withdrawn }: Touched): OutgoingUnit[] {
  const { units, element, attribute, preserve = false, noequiv } = sentence;
  return units.map(({ id, source, receipt }, index) => ({
    id,
    name: attribute ? `${element}/@${attribute}` : element,
    // Nothing is locked against a reviewer.
    kind: "leveraged",
    source,
    target: target && (index === 0 ? target : []),
    state,
    preserve,
    noequiv,
    notes: [],
    comment: index === 0 ? comment : undefined,
    mergedIds: units.length > 1 ? units.map((each) => each.id) : undefined,
    receipt: { ...defined(parseReceipt(receipt)), withdrawn },
  }));
}

export function savedFile({ language, commit, date, toolVersion }: ReviewSummary, all: readonly Touched[]): string {
  const facts = { targetLanguage: language.tag, commit, date: new Date(date), toolVersion, isReview: true };
  const files = [...new Set(all.map(({ document }) => document))].map((document, index) => {
    const groups = all
      .filter((each) => each.document === document)
      .map((each) => ({ id: undefined, units: unitsOf(each) }));
    const writer = xliff1Writer({ ...facts, sourceLanguage: document.language.tag });
    return [...writer.file({ path: document.path, documentId: document.id, groups }, index + 1)].join("");
  });
  const { head, tail } = xliff1Writer({ ...facts, sourceLanguage: "" });
  return head + files.join("") + tail;
}
