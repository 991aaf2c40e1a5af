import type { Element, Tree } from "../../xml/index.js";
import type { ItsValues } from "../its-rules.js";

/** What an escape stands for: plain text, or markup that a translation carries as a code. */
export type Escape = string | { readonly markup: string; readonly isSpacing: boolean };

/** The syntax that a platform has inside the text of its strings. */
export interface Escapes {
  /** Find the escapes in raw XML text, with any other reference, and in a CDATA section. */
  readonly inText: RegExp;
  readonly inCdata: RegExp;
  /** Undefined for a reference that is no escape. `all` is the text that it stands in. */
  read(token: string, all: string): Escape | undefined;
  /** Finds the escapes that a translator typed as text, given the text of the source. */
  typed(source: string): RegExp;
  /** `isFirst` says that nothing comes before the text. */
  write(text: string, isFirst: boolean): string;
}

/** One whole string as the program gets it, and its translation. */
export interface FormatCase {
  readonly source: string;
  readonly target: string;
  /** All forms of a plural, which are given the same arguments. Empty for any other string. */
  readonly forms: readonly string[];
  /** The element that holds the source, where the document is at hand. */
  readonly element: { readonly name: string; readonly attributes: readonly (readonly [string, string])[] } | undefined;
}

export interface FormatReport {
  /** Why the translation would throw or not compile. */
  readonly fault?: string | undefined;
  /** The source's placeholders that it lacks. Undefined where the source is no format string. */
  readonly missing?: readonly string[] | undefined;
}

/** What programs of one kind expect of their resource files. The strings are children of the root. */
export interface Platform {
  readonly escapes: Escapes;
  /** ITS values that depend on a string's own syntax. Any rule overrides them. */
  valuesIn(tree: Tree): Iterable<[Element, ItsValues]>;
  checkFormat(strings: FormatCase): FormatReport;
  /** Whether a value, as it is written, names another resource and is no text. */
  isReference?(value: string): boolean;
  /** The resource that such a value names, if this file has it. */
  resolve?(reference: string, tree: Tree): Element | undefined;
  /** The element that holds a plural's forms, and the attribute that names each by its CLDR category. */
  readonly plurals?: { readonly element: string; readonly category: string };
  /** Whether a language's file needs this child of the root even as the source has it, beside the `others` that it has. */
  isRequired(element: Element, others: readonly Element[]): boolean;
}
