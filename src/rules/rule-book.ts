import { posix } from "node:path";
import {
  decode,
  type Element,
  type FilePosition,
  fromShipped,
  InputError,
  isEntityFile,
  parse,
  positionAt,
  type Tree,
  viewOfSubset,
  withDefaultNamespace,
} from "../xml/index.js";
import { notesInComments } from "./comments.js";
import { forEntityFile, vocabularyOfValues } from "./entity-files.js";
import { type Guard, unguarded } from "./guard.js";
import { applyIts, type Its, RuleIndex } from "./its.js";
import { type ItsRule, type ItsValues, isRulesElement, linkOf, readRules } from "./its-rules.js";
import { bcp47, primaryLanguage } from "./language.js";
import { canonicalLanguage } from "./language-codes.js";
import { platformNamed } from "./platforms/index.js";
import { PARAGRAPH_SEGMENTER, readSrx, type Segmenter } from "./srx.js";
import { chooseVocabulary, languageOfRoot, type Vocabulary } from "./vocabulary.js";

export interface ItsFile {
  readonly path: string;
  /** Without it, the file is for every document. */
  readonly appliesTo?: ((document: string) => boolean) | undefined;
}

export interface RuleSources {
  /** Reads a file that ships in templates/. */
  readonly template: (name: string) => string;
  /** Reads a file by its path from the repository's root. */
  readonly read: (path: string) => Promise<Uint8Array | undefined>;
  readonly its?: readonly ItsFile[] | undefined;
  readonly srx?: string | null | undefined;
  readonly segmentation?: "sentence" | "paragraph" | undefined;
  readonly internalEntities?: boolean | undefined;
  readonly guard?: Guard | undefined;
}

/** All that the rules say about one document. */
export interface DocumentRules {
  /** What they apply to: the document, or the view in which its entities are elements. */
  readonly tree: Tree;
  readonly its: Its;
  /** What the packs alone would say, where users' rules apply too. */
  readonly builtIn?: (() => Its) | undefined;
  /** What the document is written in: the project's source language, unless its root states another. */
  readonly language: string;
  readonly hasOwnLanguage: boolean;
  readonly segmenter: Segmenter;
  readonly vocabulary: Vocabulary;
}

/** The private subtag by which default.srx knows the strings of a program. */
const APP_STRINGS = "-x-app";

const TRANSLATABLE: ItsValues = { translate: true };

// By their text. The library opens a book for each call.
const COMPILED = new Map<string, readonly ItsRule[]>();

function compilePack(text: string, name: string): readonly ItsRule[] {
  let rules = COMPILED.get(text);
  if (!rules) {
    const tree = fromShipped(name, () => parse(text, name));
    rules = readRules(tree, tree.root);
    COMPILED.set(text, rules);
  }
  return rules;
}

/** What ITS could say only with slow XPath, or not at all. */
function givenValues(tree: Tree, { commentsAreNotes, platform }: Vocabulary): Map<Element, ItsValues> {
  const given = notesInComments(tree, commentsAreNotes);
  for (const [element, values] of platformNamed(platform)?.valuesIn(tree) ?? [])
    given.set(element, { ...given.get(element), ...values });
  return given;
}

/** Finds the rules for each document of one revision, and reads each rules file once. */
export class RuleBook {
  private vocabularies: readonly Vocabulary[] | undefined;
  private readonly packs = new Map<string, readonly ItsRule[]>();
  private readonly files = new Map<string, readonly ItsRule[]>();
  private readonly indexes = new Map<Vocabulary, Map<string, RuleIndex>>();
  private readonly segmenters = new Map<string, Segmenter>();

  constructor(private readonly sources: RuleSources) {}

  /** `document.file` is the path that linked rules are relative to. A translation is `known` by its source. */
  async rulesFor(document: Tree, language: string, known?: Vocabulary): Promise<DocumentRules> {
    const { tree, vocabulary } = this.identify(document, known);
    const paths = (this.sources.its ?? []).flatMap(({ path, appliesTo }) =>
      (appliesTo?.(tree.file ?? "") ?? true) ? path : [],
    );
    for (const path of paths) if (!this.files.has(path)) await this.file(path, { file: ".xmltmrc" }, []);
    const shared = this.indexFor(vocabulary, paths);
    const own: ItsRule[] = [];
    for (const element of tree.elements) {
      if (isRulesElement(element)) own.push(...(await this.withLinked(tree, element, [])));
    }
    const index = own.length > 0 ? new RuleIndex([...shared.rules, ...own]) : shared;
    // A time limit costs a thread. Compiled selectors can only be slow on a large document.
    const users = own.length > 0 || paths.length > 0;
    const needsXPath = (rule: ItsRule): unknown => rule.pointers.length > 0 || rule.target || !rule.patterns;
    const guard =
      users && (tree.elements.length > 1000 || index.rules.some(needsXPath)) ? this.sources.guard : unguarded;
    const stated = languageOfRoot(tree, vocabulary);
    const other =
      stated && primaryLanguage(stated) !== primaryLanguage(language) ? canonicalLanguage(stated) : undefined;
    return {
      tree,
      language: other ?? bcp47(language),
      hasOwnLanguage: other !== undefined,
      its: applyIts(tree, index, guard, givenValues(tree, vocabulary)),
      builtIn: users ? (): Its => applyIts(tree, this.indexFor(vocabulary, [])) : undefined,
      segmenter: await this.segmenter((other ?? language) + (vocabulary.keyed && !this.sources.srx ? APP_STRINGS : "")),
      vocabulary,
    };
  }

  private identify(tree: Tree, known: Vocabulary | undefined): Pick<DocumentRules, "tree" | "vocabulary"> {
    this.vocabularies ??= fromShipped(
      "vocabularies.json",
      () => JSON.parse(this.sources.template("its/vocabularies.json")) as Vocabulary[],
    );
    if (!isEntityFile(tree)) {
      const vocabulary = known ?? chooseVocabulary(tree, this.vocabularies);
      return { tree: this.sources.internalEntities ? viewOfSubset(tree) : tree, vocabulary };
    }
    const namesIn = (each: Vocabulary): Set<string> =>
      new Set(
        each.packs.flatMap((name) => this.pack(name).flatMap((rule) => rule.patterns?.map(({ local }) => local) ?? [])),
      );
    const vocabulary = known ?? vocabularyOfValues(tree, this.vocabularies, namesIn);
    return {
      tree: withDefaultNamespace(tree, vocabulary.namespaces?.[0]),
      vocabulary: known ?? forEntityFile(vocabulary),
    };
  }

  async segmenter(language: string): Promise<Segmenter> {
    const { srx, segmentation, template, guard } = this.sources;
    if (segmentation === "paragraph") return PARAGRAPH_SEGMENTER;
    let segmenter = this.segmenters.get(language);
    if (!segmenter) {
      segmenter = srx
        ? readSrx(await this.load(srx, { file: ".xmltmrc" }), language, guard)
        : readSrx(
            fromShipped("default.srx", () => parse(template("srx/default.srx"), "default.srx")),
            language,
          );
      this.segmenters.set(language, segmenter);
    }
    return segmenter;
  }

  /** The files at `paths` have been read. */
  private indexFor(vocabulary: Vocabulary, paths: readonly string[]): RuleIndex {
    const indexes = this.indexes.get(vocabulary) ?? new Map<string, RuleIndex>();
    this.indexes.set(vocabulary, indexes);
    const known = indexes.get(paths.join("\0"));
    if (known) return known;
    // A pack says where text may stand. Only the author asks for a number to be translated.
    const rules = [...vocabulary.packs, "entities.its"]
      .flatMap((name) => this.pack(name))
      .map((rule): ItsRule => (rule.values("").requested ? { ...rule, values: () => TRANSLATABLE } : rule));
    for (const path of paths) rules.push(...(this.files.get(path) ?? []));
    // Last, as it stands for attributes that authors write on the element itself.
    rules.push(...this.pack("common.its"));
    const index = new RuleIndex(rules);
    indexes.set(paths.join("\0"), index);
    return index;
  }

  private pack(name: string): readonly ItsRule[] {
    let rules = this.packs.get(name);
    if (!rules) {
      rules = compilePack(this.sources.template(`its/${name}`), name);
      this.packs.set(name, rules);
    }
    return rules;
  }

  private async withLinked(tree: Tree, rules: Element, chain: readonly string[]): Promise<readonly ItsRule[]> {
    const link = linkOf(rules);
    if (link === undefined) return readRules(tree, rules);
    const place = positionAt(tree.text, rules.start, tree.file);
    if (/^([a-z][a-z0-9+.-]*:|\/)/i.test(link)) {
      const remedy = "Nothing is fetched: add the file to the repository and link it by a relative path.";
      throw new InputError(`the rules file ${link} is outside the repository`, remedy, place);
    }
    const path = posix.join(posix.dirname(tree.file ?? ""), decodeLink(link));
    return [...(await this.file(path, place, chain)), ...readRules(tree, rules)];
  }

  private async file(path: string, from: FilePosition, chain: readonly string[]): Promise<readonly ItsRule[]> {
    if (chain.includes(path)) throw new InputError(`the rules file ${path} links to itself`, "Remove the link.", from);
    const known = this.files.get(path);
    if (known) return known;
    const tree = await this.load(path, from);
    const elements = tree.elements.filter(isRulesElement);
    if (elements.length === 0) throw new InputError("this file holds no ITS rules", "Add <its:rules>.", { file: path });
    const rules: ItsRule[] = [];
    for (const element of elements) rules.push(...(await this.withLinked(tree, element, [...chain, path])));
    this.files.set(path, rules);
    return rules;
  }

  private async load(name: string, from: FilePosition): Promise<Tree> {
    const path = posix.normalize(name);
    if (path.startsWith("../") || path.startsWith("/") || /[\\:]/.test(path)) {
      throw new InputError(`the rules file ${name} is outside the repository`, "Move it inside.", from);
    }
    const bytes = await this.sources.read(path);
    if (!bytes) throw new InputError(`the rules file ${path} is missing`, "Add it to git, or correct the path.", from);
    return parse(decode(bytes, path, true).text, path);
  }
}

/** A relative URI as a path. A stray `%` is taken as it stands. */
export function decodeLink(link: string): string {
  return link
    .replace(/#.*/s, "")
    .replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replace(/%/g, ""), "hex").toString());
}
