import {
  type Annotated,
  Document,
  type Layout,
  layOut,
  layOutBy,
  type Memory,
  matchExactly,
  recognise,
  unwrap,
} from "../../memory/index.js";
import type { RuleBook } from "../../rules/index.js";
import { attempt, decode, type Encoding, InputError, parse, type Tree } from "../../xml/index.js";
import type { Config } from "../config.js";
import { decodedText } from "../storage.js";
import { memoryOf } from "./history.js";

export interface Current {
  /** Undefined when the memory is missing or behind. */
  readonly annotated: Annotated | undefined;
  readonly encoding: Encoding;
  /** Whether writing `annotated` gives the memory's own text. */
  readonly exact: boolean;
}

/** A document with its memory's IDs, if that memory describes its text. `held` may be `bytes` itself. */
export async function readCurrent(
  path: string,
  bytes: Buffer,
  held: Buffer | undefined,
  book: RuleBook,
  { sourceLanguage }: Config,
): Promise<Current> {
  const { text, encoding } = decode(bytes, path, true);
  if (!held) return { annotated: undefined, encoding, exact: false };

  const guess = held === bytes ? unwrap(text) : undefined;
  const guessed = guess === undefined ? undefined : attempt(() => parse(guess, path));
  const tree = !guessed || guessed instanceof InputError ? new Document(bytes, path).plain : guessed;
  const recognised = recognise(await layOutBy(book, tree, sourceLanguage), held === bytes ? text : decodedText(held));
  if (recognised) return { annotated: recognised, encoding, exact: true };

  const document = new Document(bytes, path);
  const memory = held === bytes ? document.memory : memoryOf(held, path);
  return {
    annotated: memory && matchExactly(await layOutFor(memory, book, document.plain, sourceLanguage), memory),
    encoding,
    exact: false,
  };
}

/**
 * The layout to compare a memory with. Earlier releases cut every document by the project's language. Such memory stands,
 * with its translations, until the document's memory is next written.
 */
export async function layOutFor(
  memory: Memory | undefined,
  book: RuleBook,
  tree: Tree,
  language: string,
): Promise<Layout> {
  const adopted = memory?.header?.adopted;
  const layout = await layOutBy(book, tree, language, adopted);
  const { rules } = layout;
  if (
    !rules.hasOwnLanguage ||
    !memory ||
    memory.header?.sourceLanguage === rules.language ||
    matchExactly(layout, memory)
  )
    return layout;
  const earlier = layOut({ ...rules, segmenter: await book.segmenter(language) }, adopted);
  return matchExactly(earlier, memory) ? earlier : layout;
}
