import {
  bindByMarkup,
  type Code,
  type Content,
  canonicalTag,
  codesOf,
  ESCAPE,
  isAside,
  isClosing,
  isCode,
  isHalf,
  isOptional,
  type Layout,
  numberCodes,
  sourceOf,
  tidy,
} from "../memory/index.js";
import { defined, type Element, escapeAttribute } from "../xml/index.js";
import type { BlockPair } from "./align-blocks.js";
import type { PieceFinder } from "./align-pieces.js";
import type { Bead } from "./align-sentences.js";
import { idsIn } from "./links.js";
import { namespacesIn } from "./piece-markup.js";
import { flatten } from "./pieces.js";

/** The inline markup of an adopted sentence. */

/** The translated sentences as one, with their codes tied to the source's. `finder` is given its footnotes. */
export function translationOf(
  block: BlockPair,
  bead: Bead,
  { tree: { text }, rules }: Layout,
  finder: PieceFinder,
): Content {
  const source = sourceOf(bead.source);
  const preserve = bead.target.some((unit) => unit.preserve);
  const joined = bead.target.flatMap((unit, index) => {
    const previous = bead.target[index - 1];
    return previous && /\s/.test(text.slice(previous.end, unit.start)) ? [" ", ...unit.content] : unit.content;
  });
  const parts = new Map(block.target.children.map((part) => [part.start, part]));
  const markups = new Map(codesOf(source).map((code) => [code.origin?.start, code]));
  const known = new Set(codesOf(source).map((code) => code.markup));
  let kept: (string | Code)[] = [];
  for (const [index, piece] of joined.entries()) {
    const part = isCode(piece) && !isClosing(piece) ? parts.get(piece.origin?.start ?? -1) : undefined;
    const partner = part && finder.partnerOf(part);
    if (!isCode(piece)) kept.push(piece);
    // Its attributes and its text are paired by themselves.
    else if (partner && markups.get(partner.start)?.name === piece.name)
      kept.push({ ...piece, markup: defined(markups.get(partner.start)).markup });
    else if (part && piece.role === "whole") {
      kept = [...tidy(kept, true)];
      const [last, next] = [kept.at(-1), joined[index + 1]];
      const movesSpace =
        typeof last === "string" && last.endsWith(" ") && !/^[\p{L}\p{N}]/u.test(flatten([next ?? ""]));
      if (movesSpace) kept[kept.length - 1] = last.slice(0, -1);
      const at = { sentence: block.source.units.indexOf(defined(bead.source[0])), space: movesSpace ? " " : "" };
      if (!partner) finder.inSentence(block, part, { ...at, before: flatten(kept).trimStart() });
    } else if (part) {
      // Its translated attributes are no part of a code's markup.
      const markup = `${canonicalTag(part.element.name, part.element.attributes)}>`;
      kept.push(declared({ ...piece, markup }, block.target.element, block.source.element));
      if (!partner) finder.adopted.add(part);
    } else if (known.has(piece.markup)) kept.push(piece);
    else if (!/^<[!?]/.test(piece.markup)) kept.push(declared(piece, block.target.element, block.source.element));
  }
  // In unknown XML a link may be a block in one file, and inside the sentence in the other.
  const isAround = (code: Code): boolean =>
    block.source.element.name !== block.target.element.name &&
    code.name === block.source.element.name &&
    code.role !== "whole" &&
    !codesOf(source).some(({ name }) => name === code.name);
  const target = tidy(
    kept.filter((piece) => !isCode(piece) || !isAround(piece)),
    preserve,
  );
  return bindByMarkup(numberCodes(rules.vocabulary.platform ? withWrappersOf(source, target) : target), source);
}

/** A program never sees the wrapper of protected text, so translators leave it out. The bare text is then that code. */
function withWrappersOf(source: Content, target: Content): Content {
  const isWrapper = (code: Code): boolean => code.kept === "protected" && code.text.trim() !== "";
  const present = codesOf(target).filter(isWrapper);
  const lacking = codesOf(source).filter((code) => {
    const at = present.findIndex(({ text }) => text === code.text);
    return isWrapper(code) && (at < 0 || present.splice(at, 1).length === 0);
  });
  let content = target;
  // One text may be part of another.
  for (const code of lacking.sort((a, b) => b.text.length - a.text.length)) {
    const literal = code.text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    // Not inside a word, a number or another placeholder.
    const before = /^\w/.test(code.text) ? "(?<![\\p{sc=Latin}\\d%$])" : "";
    const bare = new RegExp(`${before}${literal}${/\d$/.test(code.text) ? "(?!\\d)" : ""}`, "u");
    const index = content.findIndex((piece) => !isCode(piece) && bare.test(piece));
    const piece = content[index];
    if (typeof piece !== "string") continue;
    const at = piece.search(bare);
    const parts = [piece.slice(0, at), { ...code, origin: undefined }, piece.slice(at + code.text.length)];
    content = content.toSpliced(index, 1, ...parts.filter((each) => each !== ""));
  }
  return content;
}

/** Links may lead to any ID of the source, so a translation that lacks one gets it at its end. */
export function withIdsOf(source: Content, target: Content, { rules }: Layout): Content {
  // In a program's strings an ID only names a placeholder.
  if (rules.vocabulary.platform) return target;
  const present = new Set(codesOf(target).map((code) => code.id));
  const lost = codesOf(source).filter((code) => !present.has(code.id) && !isHalf(code));
  const named = new Set(lost.flatMap((code) => (idsIn(code.markup).length > 0 ? code.id : [])));
  return [...target, ...lost.filter((code) => named.has(code.id))];
}

/** A code of the translation's own may use a prefix that only the translated file declares. */
function declared(code: Code, target: Element, source: Element): Code {
  const lacking = Object.entries(namespacesIn(code.markup, target).namespaces ?? {})
    .filter(([prefix, name]) => source.scope.get(prefix) !== name && !code.markup.includes(`xmlns:${prefix}=`))
    .map(([prefix, name]) => ({ name: `xmlns:${prefix}`, raw: escapeAttribute(name) }));
  if (isClosing(code) || lacking.length === 0) return code;
  const markup = code.markup.replace(/^<[^\s/>]+(?: [^\s=]+="[^"]*")*/, (tag) => {
    const present = [...tag.matchAll(/ ([^\s=]+)="([^"]*)"/g)].map(([, name = "", raw = ""]) => ({ name, raw }));
    return canonicalTag(code.name, [...present, ...lacking]);
  });
  return { ...code, markup };
}

/** A translation may drop formatting and have its own asides. Any other difference may be an older wording. */
export function sameRequiredCodes(source: Content, target: Content): boolean {
  // A language may have entities of its own for its words.
  const isOwnEntity = (code: Code): boolean =>
    code.name === "entity" && !codesOf(source).some(({ markup }) => markup === code.markup);
  const required = (content: Content): string =>
    codesOf(content)
      .filter(
        (code) => !isClosing(code) && !isAside(code) && !code.formatting && !isOptional(code) && code.name !== ESCAPE,
      )
      .filter((code) => !isOwnEntity(code))
      .map((code) => code.markup)
      .sort()
      .join();
  const last = Math.max(0, ...codesOf(source).map((code) => code.id));
  const addsFormatting = codesOf(target).some((code) => code.formatting && code.id > last);
  return required(source) === required(target) && !addsFormatting;
}
