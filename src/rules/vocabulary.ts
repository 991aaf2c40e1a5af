import { attribute, type Tree } from "../xml/index.js";
import { bcp47, isLanguageTag } from "./language.js";

/** The inline elements that only change how text looks, which a translation may drop, repeat or add. */
export interface Formatting {
  readonly elements: readonly string[];
  /** The start tag, without brackets, for each style that XLIFF has a name for. */
  readonly styles: Readonly<Record<string, string>>;
  /** Elements that may hold formatting, besides formatting itself. */
  readonly parents: readonly string[];
}

/** One entry of templates/its/vocabularies.json. */
export interface Vocabulary {
  readonly name: string;
  readonly packs: readonly string[];
  readonly namespaces?: readonly string[];
  /** Known also by the default namespace on a foreign root. Not so XHTML, which stylesheets and templates declare. */
  readonly wrappable?: boolean;
  /** Parts of the DOCTYPE's public or system identifier. */
  readonly doctypes?: readonly string[];
  /** Root names, with no namespace. `a/b` also asks for a child `b`. */
  readonly roots?: readonly string[];
  /** A pattern for the root's `class` attribute. */
  readonly rootClass?: string;
  readonly extensions?: readonly string[];
  /** The root attributes that may name the language, and the direction. */
  readonly language?: readonly string[];
  readonly direction?: string;
  /** Where a language or direction attribute would be invalid: on a root of this name, or under such a DOCTYPE. */
  readonly refuses?: readonly { readonly attribute: string; readonly element?: string; readonly doctype?: string }[];
  /** The module in platforms/ that knows the syntax of its strings. */
  readonly platform?: string;
  /** Whether a comment just before a child of the root is a note on it. */
  readonly commentsAreNotes?: boolean;
  /** The attributes that name a place, as `attribute` or `element/@attribute`. The first that an element has counts. */
  readonly keys?: readonly string[];
  /** A program looks its strings up by key, so their order means nothing and a translation holds for its key only. */
  readonly keyed?: boolean;
  /** Elements that mean what their position says, such as a row's cells and an array's items. */
  readonly cells?: readonly string[];
  readonly formatting?: Formatting;
  /** Inline elements that no reader of the sentence sees. */
  readonly asides?: readonly string[];
  /** Inline elements that hold elements only, so that the white space between those means nothing. */
  readonly sequences?: readonly string[];
  /** No pack says which of its elements are inline. */
  readonly unknown?: boolean;
  /** Elements that are another one with less allowed in it, so that a translation may have either. */
  readonly plainer?: Readonly<Record<string, string>>;
  /** Elements that come before the rest of their parent, once each and in this order, as `element` or `parent/element`. */
  readonly leading?: readonly string[];
  readonly structure?: Structure;
  /** The attributes that link, besides `href`. With `sharedIds`, an ID is unique in all documents together. */
  readonly links?: {
    readonly toIds?: readonly string[];
    readonly toFiles?: readonly string[];
    readonly sharedIds?: boolean;
  };
}

/** As much of the content models as it takes to put a language's own elements in a valid place. */
export interface Structure {
  /** Each of the `containers` may hold any number of each of the `blocks`. */
  readonly containers?: readonly string[];
  readonly blocks?: readonly string[];
  /** Elements whose text may have a footnote, an index term or an image in it. */
  readonly paragraphs?: readonly string[];
  /** Groups of elements that may hold the same children. */
  readonly alike?: readonly (readonly string[])[];
  /** Groups of elements that come after their parent's blocks, in this order, as `element` or `parent/element`. */
  readonly trailing?: readonly (readonly string[])[];
  /** Elements that a parent has only one of, besides the leading ones. */
  readonly single?: readonly string[];
  /** What the sections in each element may be called. All in one parent have the same name. */
  readonly subsections?: Readonly<Record<string, readonly string[]>>;
  /** Attributes that a section may not have under each of those names. */
  readonly sectionAttributes?: readonly string[];
  /** Elements that hold credits and the like, none of which is required. */
  readonly metadata?: readonly string[];
}

export const UNKNOWN_VOCABULARY: Vocabulary = {
  name: "XML",
  packs: ["mathml.its"],
  cells: ["td", "th", "cell"],
  unknown: true,
};

/** Tries the surest evidence first: namespace, DOCTYPE, class, file name, the root's name, and last the default namespace. */
export function chooseVocabulary(tree: Tree, vocabularies: readonly Vocabulary[]): Vocabulary {
  const { root, doctype, file } = tree;
  const identifiers = `${doctype?.publicId ?? ""} ${doctype?.systemId ?? ""}`.toLowerCase();
  const hasRoot = (path: string): boolean => {
    const [name, child] = path.split("/");
    return (
      root.name === name && (!child || root.children.some((each) => each.type === "element" && each.name === child))
    );
  };
  const tests: ((each: Vocabulary) => boolean | undefined)[] = root.namespace
    ? [(each) => each.namespaces?.includes(root.namespace)]
    : [
        (each) => each.doctypes?.some((part) => identifiers.includes(part)),
        (each) => each.rootClass !== undefined && new RegExp(each.rootClass).test(attribute(root, "class") ?? ""),
        (each) => each.extensions?.some((extension) => file?.endsWith(extension)),
        (each) => each.roots?.some(hasRoot),
      ];
  // A project may wrap a vocabulary's elements in a root of its own.
  tests.push((each) => each.wrappable && each.namespaces?.includes(root.scope.get("") ?? ""));
  for (const test of tests) {
    const found = vocabularies.find(test);
    if (found) return found;
  }
  return UNKNOWN_VOCABULARY;
}

/** The language that a document's root states, if it states a real one. */
export function languageOfRoot({ root }: Tree, vocabulary: Vocabulary): string | undefined {
  const stated = ["xml:lang", ...(vocabulary.language ?? [])].map((name) => attribute(root, name)).find(Boolean);
  const isReal = stated && isLanguageTag(stated) && /^(?!und|mul|mis|zxx)[a-z]{2,3}([-_]|$)/i.test(stated);
  return isReal ? bcp47(stated) : undefined;
}
