import { type Content, ownText, plainText } from "../memory/index.js";
import { primaryLanguage } from "../rules/index.js";
import { type Span, TermFinder, usesTerm } from "./term-forms.js";

/** What the glossary says about one source term, for one target language. */
export interface Term {
  /** Empty when `forbidden` holds whatever the source says. */
  readonly source: string;
  /** The translations that may be used, the preferred one first. */
  readonly targets: readonly string[];
  readonly forbidden: readonly string[];
  /** False for a name that must stay as it is. */
  readonly translate: boolean;
  readonly note: string;
}

export interface TermFinding {
  readonly check: "terms";
  readonly message: string;
}

const quoted = (texts: readonly string[]): string => texts.map((text) => `"${text}"`).join(" or ");
const union = (...lists: (readonly string[])[]): string[] => [...new Set(lists.flat())];
const acceptedFor = (term: Term): readonly string[] => (term.translate ? term.targets : [term.source]);

/** A word with two meanings has two entries, and either's translation is right. */
function joinHomonyms(terms: readonly Term[]): Term[] {
  const bySource = new Map<string, Term>();
  for (const term of terms) {
    const other = bySource.get(term.source);
    const translate = other ? [other, term].some((each) => each.translate && each.targets.length > 0) : true;
    const targets = other ? union(acceptedFor(other), acceptedFor(term)) : [];
    bySource.set(
      term.source,
      other
        ? {
            source: term.source,
            translate: translate || (other.translate && term.translate),
            targets: translate ? targets : [],
            forbidden: union(other.forbidden, term.forbidden).filter((each) => !targets.includes(each)),
            note: union([other.note, term.note]).join(" ").trim(),
          }
        : term,
    );
  }
  return [...bySource.values()];
}

/** The terms of one pair of languages. */
export class Glossary {
  private readonly terms = new Map<string, Term>();
  private readonly sources: TermFinder;
  private readonly targetFinders = new Map<Term, TermFinder>();

  constructor(
    terms: readonly Term[],
    private readonly sourceLanguage: string,
    private readonly targetLanguage: string,
  ) {
    for (const term of joinHomonyms(terms)) this.terms.set(term.source, term);
    this.sources = new TermFinder([...this.terms.keys()], sourceLanguage, true);
  }

  /** Where the source terms stand in a text. A term inside a longer one does not count. */
  locate(text: string): (Span & { readonly term: Term })[] {
    return this.sources.find(text).flatMap((span) => {
      const term = this.terms.get(span.text);
      return term ? { ...span, term } : [];
    });
  }

  /** The terms that a sentence has, outside its protected text. */
  find(source: Content): Term[] {
    return this.terms.size === 0 ? [] : [...new Set(this.locate(wordsOf(source)).map(({ term }) => term))];
  }

  /** The words that no translation may use, whatever its source. */
  get banned(): Term[] {
    const term = this.terms.get("");
    return term ? [term] : [];
  }

  check(target: Content, source: Content): TermFinding[] {
    if (this.terms.size === 0) return [];
    const words = wordsOf(source);
    const spans = this.locate(words);
    const terms = [...new Set(spans.map(({ term }) => term))];
    // German gives every noun a capital.
    const capitalsTell = primaryLanguage(this.sourceLanguage) !== "de";
    const isRequired = (term: Term): boolean =>
      spans.some((span) => span.term === term && !(capitalsTell && mayBeAnotherWord(span, words, source)));
    terms.push(...this.banned);
    if (terms.length === 0 || target.length === 0) return [];
    const text = wordsOf(target);
    return terms.flatMap((term) => {
      const accepted = acceptedFor(term);
      const used = this.forbiddenIn(text, term).filter((word) => !terms.some((each) => each.targets.includes(word)));
      let message: string | undefined;
      if (used.length > 0) {
        message = `the term ${quoted(used)} is forbidden`;
        if (accepted.length > 0) message += `: "${term.source}" is ${quoted(accepted)}`;
      } else if (!term.translate) {
        if (!plainText(target).replace(/\s/g, " ").includes(term.source))
          message = `the term "${term.source}" must stay as it is`;
      } else if (
        accepted.length > 0 &&
        isRequired(term) &&
        !accepted.some((each) => usesTerm(text, each, this.targetLanguage))
      ) {
        message = `the term "${term.source}" is not translated as ${quoted(accepted)}`;
      }
      return message ? { check: "terms" as const, message } : [];
    });
  }

  /** The accepted terms are looked for too, since one of them may contain a forbidden one. */
  private forbiddenIn(text: string, term: Term): string[] {
    if (term.forbidden.length === 0) return [];
    const finder =
      this.targetFinders.get(term) ??
      new TermFinder([...acceptedFor(term), ...term.forbidden], this.targetLanguage, false);
    this.targetFinders.set(term, finder);
    return union(finder.find(text).map((span) => span.text)).filter((each) => term.forbidden.includes(each));
  }
}

/** Adjacent elements, such as the steps of a menu path, are separate words, and no term runs across a lone code. */
function wordsOf(content: Content): string {
  const isPair = (index: number, role: string): boolean => {
    const piece = content[index];
    return typeof piece === "object" && piece.role === role;
  };
  const parted = content.map((piece, index) => (isPair(index, "open") && isPair(index - 1, "close") ? " · " : piece));
  return ownText(parted, " · ");
}

/**
 * A term with capitals is a label or a name. Its capital proves nothing at the start of a sentence ("Type a name"),
 * and beside another capital it is part of a longer name ("Power Off").
 */
function mayBeAnotherWord({ text, start, end }: Span, words: string, [first]: Content): boolean {
  if (!/^\p{Lu}\p{Ll}+( \p{Lu}\p{Ll}+)*$/u.test(text)) return false;
  const [before, after] = [words.slice(0, start), words.slice(end)];
  const startsSentence = (before === "" && typeof first === "string") || /[.:!?] $/.test(before);
  if (startsSentence && !text.includes(" ") && /^,?[ -]/.test(after)) return true;
  return /^ \p{Lu}/u.test(after) || /([^.:!?] \p{Lu}\p{L}*|\p{Lu}{2}) $/u.test(before);
}
