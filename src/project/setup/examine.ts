import { join, posix } from "node:path";
import { checksum, Document, layOut } from "../../memory/index.js";
import {
  chooseVocabulary,
  languageOfRoot,
  type RuleBook,
  UNKNOWN_VOCABULARY,
  type Vocabulary,
} from "../../rules/index.js";
import { asInputError, attribute, detached, isEntityFile, textOf } from "../../xml/index.js";
import { readRegularFile } from "../files.js";
import { readShipped } from "../installation.js";
import type { PathPattern } from "../paths.js";

/** What `init` learns about a file from its content. */

export interface Convention extends PathPattern {
  readonly vocabulary: string;
  /** The folders beside the source's hold the platform's other resources. */
  readonly ownsParent?: boolean;
}

/** templates/init.json. */
export interface InitData {
  readonly extensions: readonly string[];
  /** Where platforms keep translations. */
  readonly conventions: readonly Convention[];
  /** XML that programs read and people do not, known as vocabularies are. */
  readonly tools: readonly Vocabulary[];
}

export const readInitData = (): InitData => JSON.parse(readShipped("templates/init.json")) as InitData;

export interface Examined {
  readonly path: string;
  /** Why it cannot be read. All else is then empty. */
  readonly fault?: string;
  readonly vocabulary?: string | undefined;
  readonly tool?: string | undefined;
  readonly root: string;
  /** As its root states it. */
  readonly language?: string | undefined;
  /** The most that one of its units has. A manual's page always counts as prose, since a stub will grow. */
  readonly text: "none" | "words" | "prose";
  readonly declaresSchema: boolean;
  /** Equal for a document and a faithful translation. */
  readonly outline: string;
  readonly hasForeignLetters: boolean;
}

export async function examine(root: string, path: string, book: RuleBook, { tools }: InitData): Promise<Examined> {
  const empty = { path, root: "", text: "none", declaresSchema: false, outline: "", hasForeignLetters: false } as const;
  const bytes = readRegularFile(join(root, path));
  // A sparse checkout lacks it, so it gets the benefit of the doubt.
  if (!bytes) return { ...empty, text: "prose" };
  try {
    const tree = new Document(bytes, path).plain;
    const rules = await book.rulesFor(tree, "en");
    const { vocabulary } = rules;
    const isKnown = vocabulary.name !== UNKNOWN_VOCABULARY.name;
    // A stylesheet may have the vocabulary that it writes as its default namespace.
    const isTool = tools.some(({ namespaces }) => namespaces?.includes(tree.root.namespace));
    const tool = isKnown && !isTool ? UNKNOWN_VOCABULARY : chooseVocabulary(tree, tools);
    const isPage = isKnown && !vocabulary.keyed && vocabulary.packs.length > 0;
    const texts = isPage ? [] : layOut(rules).units.flatMap(({ type, text }) => (type === "text" ? text : []));
    const isProse = isPage || texts.some((text) => /\p{L}\s+\p{L}|[\u0e00-\u0e7f\u3040-\u9fff]{2}/u.test(text));
    const language = languageOfRoot(tree, vocabulary);
    return {
      path,
      vocabulary: isKnown && !isEntityFile(tree) ? vocabulary.name : undefined,
      tool: tool === UNKNOWN_VOCABULARY ? undefined : tool.name,
      root: detached(posix.extname(path) === ".ent" ? path : tree.root.name),
      language: language && detached(language),
      text: isProse ? "prose" : texts.length > 0 ? "words" : "none",
      declaresSchema: /<!DOCTYPE[^>[]*(PUBLIC|SYSTEM)|<!ELEMENT|[sS]chemaLocation\s*=|<\?xml-model/.test(
        tree.text.slice(0, tree.root.contentStart),
      ),
      outline: checksum(tree.elements.map((each) => each.name + (attribute(each, "id") ?? "")).join()),
      hasForeignLetters: /[^\P{L}a-zA-Z]/u.test(textOf(tree.root)),
    };
  } catch (error) {
    const { reason, place } = asInputError(error);
    return { ...empty, fault: `${[place.file ?? path, place.line].filter(Boolean).join(":")}: ${reason}` };
  }
}
