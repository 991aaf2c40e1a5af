import {
  acceptCodes,
  checkFormatIn,
  checkSequences,
  checkSize,
  checkText,
  type Glossary,
  type Host,
} from "../match/index.js";
import { type Content, joinContents, TYPED_CODES, tidy, withTypedEscapes, wordingOf } from "../memory/index.js";
import { platformNamed } from "../rules/index.js";
import type { PageDocument, Sentence } from "./model.js";

/** What `merge` would say of a target, by its own checks and in its order. */
export interface TargetCheck {
  /** As it would be stored. Undefined if it would be rejected. */
  readonly accepted?: Content;
  readonly error?: string;
  readonly warnings: readonly string[];
}

export const sourceIn = ({ units }: Sentence): Content => joinContents(units.map(({ source }) => source));

export function hostOf({ element, attribute }: Sentence, { formatting }: PageDocument["vocabulary"]): Host {
  return { formatting, unit: { element: { name: element, local: element.replace(/^.*:/, "") }, attribute } };
}

export function isAsShown({ target, preserve }: Sentence, typed: Content): boolean {
  const spell = (content: Content): string => wordingOf(tidy(content, preserve ?? false));
  return target !== undefined && spell(target) === spell(typed);
}

export function checkerFor(
  sentence: Sentence,
  vocabulary: PageDocument["vocabulary"],
  glossary: Glossary,
): (typed: Content) => TargetCheck {
  const { preserve = false, limits = [], target: shown } = sentence;
  const [source, escapes] = [sourceIn(sentence), platformNamed(vocabulary.platform)?.escapes];
  const host = { ...hostOf(sentence, vocabulary), preserve };
  return (typed) => {
    const tidied = tidy(typed, preserve);
    const bound = escapes ? withTypedEscapes(tidied, source, escapes, TYPED_CODES) : tidied;
    const result = acceptCodes(bound, source, shown, host);
    if ("check" in result) return { error: result.message, warnings: [] };
    const { target, findings } = result;
    const sizes = checkSize(target, { limits, content: source });
    const { fault, missing } = checkFormatIn(vocabulary.platform, sentence.format, target);
    const error =
      (isAsShown(sentence, typed) ? undefined : checkSequences(target, source, vocabulary.sequences)) ??
      sizes.find(({ rejects }) => rejects)?.message ??
      fault;
    if (error) return { error, warnings: [] };
    const doubts = target.length > 0 ? checkText(target, source, missing) : [];
    const warnings = [...findings, ...doubts, ...glossary.check(target, source), ...sizes];
    return { accepted: target, warnings: warnings.map(({ message }) => message) };
  };
}
