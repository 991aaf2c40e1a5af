import { formatReceipt, type OutgoingUnit } from "../exchange/index.js";
import { enclosingStringOf, type Glossary, type Match, type Sentences } from "../match/index.js";
import {
  type Code,
  type Content,
  codesOf,
  isClosing,
  isCode,
  ownText,
  plainText,
  sourceOf,
  type Unit,
} from "../memory/index.js";
import { bcp47, isRightToLeft } from "../rules/index.js";
import { defined, type Element, isBlank } from "../xml/index.js";
import { changesBetween } from "./changes.js";
import { checkerFor } from "./check.js";
import type { Display } from "./display.js";
import {
  type Block,
  type CodeLook,
  type DocumentSummary,
  isBox,
  isCounted,
  isOpen,
  type Language,
  type PageDocument,
  type Picture,
  type Sentence,
  sentencesIn,
} from "./model.js";
import { pageBlocks } from "./outline.js";

/** From a document and its matches to what the page holds of it. */

export interface DocumentInput {
  readonly path: string;
  readonly sentences: Sentences;
  readonly matches: readonly Match[];
  /** One for each match, as a package would have it. */
  readonly outgoing: readonly OutgoingUnit[];
  readonly language: string;
  readonly glossary: Glossary;
  readonly display: Display;
  readonly pictures: ReadonlyMap<Element, Picture>;
  isExcluded(element: Element): boolean;
}

export const languageOf = (language: string): Language => ({ tag: bcp47(language), rtl: isRightToLeft(language) });

const orNothing = <T>(list: readonly T[]): readonly T[] | undefined => (list.length > 0 ? list : undefined);

/** With no offsets and no empty flags, which would only make the page larger. */
const slim = (content: Content): Content =>
  content.map((piece): string | Code => {
    if (!isCode(piece)) return piece;
    const { origin: _, anchor, formatting, aside, ...code } = piece;
    return { ...code, anchor: anchor || undefined, formatting: formatting || undefined, aside: aside || undefined };
  });

function looksOf(
  source: Content,
  target: Content,
  elements: ReadonlyMap<number, Element>,
  { display, pictures }: DocumentInput,
): Sentence["looks"] {
  const looks: Record<number, CodeLook> = {};
  for (const { id, name } of codesOf(target)) looks[id] = { look: display.lookOfName(name) };
  for (const code of codesOf(source)) {
    const element = code.origin && elements.get(isClosing(code) ? -code.origin.end : code.origin.start);
    if (!element || code.role === "close") continue;
    const isEmpty = code.role === "whole" && !code.text;
    const holder = (each: Element): boolean => each.start >= element.start && each.end <= element.end;
    const image = isEmpty ? [...pictures.keys()].find(holder) : element;
    looks[code.id] = {
      look: display.inlineLook(element),
      label: isEmpty ? (display.label(element) ?? display.reference(element)) : undefined,
      picture: image && pictures.get(image),
    };
  }
  return Object.keys(looks).length > 0 ? looks : undefined;
}

function progressIn({ kind, unit, target }: Match): Sentence["progress"] {
  if (kind === "non-translatable") return unit.translate && !isBlank(ownText(unit.content)) ? "fixed" : "locked";
  return kind === "exact" ? "translated" : target ? "review" : "untranslated";
}

function titleIn(blocks: readonly Block[]): number | undefined {
  const title = blocks.find((block) => isBox(block) && block.look === "title");
  return title && sentencesIn(title)[0];
}

export function pageDocument(input: DocumentInput): { document: PageDocument; summary: DocumentSummary } {
  const { path, matches, glossary, display, pictures, isExcluded } = input;
  const { layout, header } = input.sentences.document;
  const { formatting, sequences, platform } = layout.rules.vocabulary;
  const facts = {
    language: languageOf(layout.rules.language),
    vocabulary: { formatting, sequences, platform },
    banned: glossary.banned,
  };
  const outgoing = new Map(matches.map(({ unit }, index) => [unit, defined(input.outgoing[index])]));
  // A code is known by where its element starts or, negated, ends.
  const elements = new Map(
    layout.tree.elements.flatMap((each) => [[each.start, each] as const, [-each.end, each] as const]),
  );

  const describe = (match: Match): Sentence => {
    const { unit, attached, suggestion, origin } = match;
    const units = attached?.units ?? [unit];
    const [source, { target, notes, noequiv }] = [sourceOf(units), defined(outgoing.get(unit))];
    const changes = suggestion && changesBetween(suggestion.source, source);
    const sentence: Sentence = {
      units: units.map((each) => {
        const { id, receipt } = defined(outgoing.get(each));
        return { id, source: slim(each.content), receipt: formatReceipt(defined(receipt)) };
      }),
      element: unit.element.name,
      attribute: unit.attribute?.name,
      progress: progressIn(match),
      target: target && slim(target),
      origin,
      isReused:
        (target && (attached?.translation.origin !== origin || attached?.carried || attached?.context === undefined)) ||
        undefined,
      preserve: unit.preserve || undefined,
      noequiv: noequiv || undefined,
      looks: looksOf(source, target ?? [], elements, input),
      // One for several sentences is the first one's alone.
      suggestion: suggestion && units.length === 1 ? slim(suggestion.target) : undefined,
      changes: changes?.some(([kind]) => kind !== 0) && units.length === 1 ? changes : undefined,
      notes: orNothing([...new Set([...notes, ...units.flatMap((each) => each.notes)])]),
      terms: orNothing(glossary.find(source)),
      limits: orNothing(unit.limits),
      format: enclosingStringOf(layout, units),
    };
    const check = target?.length ? checkerFor(sentence, facts.vocabulary, glossary)(target) : undefined;
    const isWarned = check?.error || check?.warnings.length || attached?.translation.problem;
    return isWarned && isCounted(sentence) ? { ...sentence, isWarned: true } : sentence;
  };

  const heads = matches.filter(({ unit, attached }) => !attached || attached.units[0] === unit);
  const sentences = heads.map(describe);
  const blocks = pageBlocks(layout, {
    display,
    isExcluded,
    numbers: new Map<Unit, number>(heads.map(({ unit }, index) => [unit, index])),
    needsTranslation: (index) => isCounted(defined(sentences[index])),
    pictureOf: (element) => pictures.get(element),
  });
  const title = heads[titleIn(blocks) ?? -1]?.unit.content;
  return {
    document: { path, id: header.id, ...facts, sentences, blocks },
    summary: {
      path,
      title: title ? plainText(title) : "",
      sentences: sentences.filter(isCounted).length,
      open: sentences.filter(isOpen).length,
    },
  };
}
