import { inflateSync, strFromU8, strToU8 } from "fflate";
import { fingerprint, Glossary } from "../../match/index.js";
import { type Content, plainText, proofOf, tidy } from "../../memory/index.js";
import { defined } from "../../xml/index.js";
import { checkerFor, isAsShown, sourceIn, type TargetCheck } from "../check.js";
import { isCounted, isOpen, type PageDocument, type ReviewSummary, type Sentence } from "../model.js";
import { savedFile, type Touched } from "../saved-file.js";
import { dataOf } from "./parts.js";
import { type Edit, type SentenceAddress, Work } from "./work.js";

/** The page's sentences with the reviewer's work on them. It draws nothing. */

export type Status = Sentence["progress"] | "confirmed" | "corrected" | "draft" | "broken";

export const isOpenStatus = (status: Status): boolean => ["review", "untranslated", "draft", "broken"].includes(status);

const unpacked = (base64: string): PageDocument =>
  JSON.parse(strFromU8(inflateSync(strToU8(atob(base64), true)))) as PageDocument;

export class Session {
  readonly summary = dataOf<ReviewSummary>("review");
  readonly work: Work;
  /** Called for each sentence that changes. */
  onChange: (place: SentenceAddress, isOutside: boolean) => void = () => {};
  private readonly documents: PageDocument[] = [];
  private readonly checkers = new WeakMap<Sentence, (typed: Content) => TargetCheck>();

  constructor() {
    this.work = new Work(this.summary.id, (place) => this.onChange(place, true));
  }

  /** Each is parsed when it is first looked at. */
  document(index: number): PageDocument {
    this.documents[index] ??= unpacked(dataOf<string>(`document-${index}`));
    return this.documents[index];
  }

  sentence(place: SentenceAddress): Sentence {
    return defined(this.document(place.document).sentences[place.sentence]);
  }

  target(place: SentenceAddress): Content | undefined {
    return this.work.get(place).target ?? this.sentence(place).target;
  }

  status(place: SentenceAddress): Status {
    const [{ state, target }, sentence] = [this.work.get(place), this.sentence(place)];
    if (!state || !target) return sentence.progress;
    return state === "confirmed" && !isAsShown(sentence, target) ? "corrected" : state;
  }

  isWarned(place: SentenceAddress): boolean {
    const edit = this.work.get(place);
    return (edit.target ? edit.isWarned : this.sentence(place).isWarned) ?? false;
  }

  openIn(document: number): number {
    let { open } = defined(this.summary.documents[document]);
    for (const { state, was } of this.work.of(document).values()) {
      if (state === "confirmed" && was === "open") open--;
      if (state && state !== "confirmed" && was === "done") open++;
    }
    return open;
  }

  check(place: SentenceAddress, typed: Content): TargetCheck {
    const [sentence, { vocabulary, banned, language }] = [this.sentence(place), this.document(place.document)];
    const glossary = (): Glossary =>
      new Glossary([...(sentence.terms ?? []), ...banned], language.tag, this.summary.language.tag);
    const checker = this.checkers.get(sentence) ?? checkerFor(sentence, vocabulary, glossary());
    this.checkers.set(sentence, checker);
    return checker(typed);
  }

  private change(place: SentenceAddress, change: Edit): void {
    const sentence = this.sentence(place);
    const was = isOpen(sentence) ? "open" : isCounted(sentence) ? "done" : undefined;
    this.work.update(place, { ...change, was, isUnsaved: true });
    this.onChange(place, false);
  }

  /** A correction counts at once. A first translation, or an emptied one, may be half done, so it must be confirmed. */
  type(place: SentenceAddress, typed: Content, isUndo = false): void {
    const sentence = this.sentence(place);
    const isEmpty = tidy(typed, false).length === 0;
    const isUntouched = sentence.target ? isAsShown(sentence, typed) : isEmpty;
    // What was saved can only be overruled, not taken back.
    if (isUntouched && !(sentence.target && this.work.get(place).saved)) {
      this.change(place, { target: undefined, state: undefined });
      return;
    }
    const { error, warnings } = this.check(place, typed);
    const counts = isUndo ? !isOpen(sentence) : sentence.target !== undefined;
    const state = error || (isEmpty && !isUntouched) ? "broken" : counts ? "confirmed" : "draft";
    this.change(place, { target: typed, state, isWarned: warnings.length > 0 });
  }

  /** False if `merge` would reject it. */
  confirm(place: SentenceAddress, target: Content): boolean {
    const { error, warnings } = this.check(place, target);
    if (!error) this.change(place, { target, state: "confirmed", isWarned: warnings.length > 0 });
    return !error;
  }

  comment(place: SentenceAddress, text: string): void {
    this.change(place, { comment: text.trim() ? text : undefined });
  }

  /** All work so far as XLIFF. A correction that would be rejected goes as a comment, so that its words are not lost. */
  save(): { xliff: string; sentences: number; broken: number } {
    const edits = [...this.work.all()].sort(([a], [b]) => a.document - b.document || a.sentence - b.sentence);
    const touched = edits.flatMap(([place, { target: typed, state, comment, saved = [] }]): Touched | [] => {
      const sentence = this.sentence(place);
      const isCopy = state === "draft" && typed && proofOf(typed) === proofOf(sourceIn(sentence));
      const accepted = typed && state !== "broken" && !isCopy ? this.check(place, typed).accepted : undefined;
      const wording = accepted && fingerprint(accepted);
      const history = wording && wording !== saved.at(-1) ? [...saved, wording] : saved;
      this.work.update(place, { saved: history.length > 0 ? history : undefined, isUnsaved: false });
      const unfinished = state === "broken" && `Unfinished correction: "${plainText(typed ?? [])}"`;
      const remarks = [comment, unfinished].filter(Boolean).join("\n");
      if (!accepted && !remarks) return [];
      return {
        document: this.document(place.document),
        sentence,
        target: accepted && typed && tidy(typed, sentence.preserve ?? false),
        state: state === "confirmed" ? state : "draft",
        comment: remarks || undefined,
        withdrawn: history.slice(0, -1),
      };
    });
    const broken = edits.filter(([, { state }]) => state === "broken").length;
    return { xliff: savedFile(this.summary, touched), sentences: touched.length, broken };
  }
}
