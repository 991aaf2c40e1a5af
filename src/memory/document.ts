import {
  decode,
  type Encoding,
  holdsDeclarations,
  InputError,
  LIMITS,
  parse,
  type Tree,
  viewOfFile,
  withoutView,
} from "../xml/index.js";
import { mendNamespaces, refuseDamage } from "./damage.js";
import { hasMarkup, inTmNamespace, isTm, mayHaveMarkup } from "./markup.js";
import type { Memory } from "./model.js";
import { readMemory } from "./read.js";
import { stripTree } from "./strip.js";

/** A file, plain or annotated. The trees of an entity file are of its view as XML. Each is worked out on first use. */
export class Document {
  readonly encoding: Encoding;
  readonly tree: Tree;
  readonly isAnnotated: boolean;
  /** The file names a wrong namespace for our markup, which `tree` has put right. */
  readonly isMended: boolean;
  #plainXml: string | undefined;
  #plainText: string | undefined;
  #plain: Tree | undefined;
  #memory: Memory | undefined;

  /** Throws an InputError when the file is malformed, wrongly labelled, damaged or past a limit. */
  constructor(
    readonly bytes: Uint8Array,
    readonly file: string | undefined,
    trustBytes = true,
  ) {
    const { text, encoding } = decode(bytes, file, trustBytes);
    const marked = mayHaveMarkup(text);
    if (!marked) refuseOversized(bytes.length, file);
    this.encoding = encoding;
    // A subflow inside a subflow adds a level of markup for each of the author's.
    const options = { extraDepth: marked ? LIMITS.depth + 8 : 0 };
    const tree = parse(holdsDeclarations(text, file) ? viewOfFile(text, file) : text, file, options);
    const mended = marked ? mendNamespaces(tree) : undefined;
    this.tree = mended === undefined ? tree : parse(mended, file, options);
    this.isMended = mended !== undefined;
    this.isAnnotated = marked && hasMarkup(this.tree);
    if (this.isAnnotated) refuseDamage(this.tree);
  }

  get isTarget(): boolean {
    const { root } = this.tree;
    return (
      this.isAnnotated &&
      root.attributes.some((each) => each.local === "target-language" && (inTmNamespace(each) || isTm(root)))
    );
  }

  /** The author's own text. */
  get plainText(): string {
    this.#plainText ??= withoutView(this.plainXml);
    return this.#plainText;
  }

  private get plainXml(): string {
    this.#plainXml ??= this.isAnnotated ? this.stripped() : this.tree.text;
    return this.#plainXml;
  }

  private stripped(): string {
    const text = stripTree(this.tree);
    // Release 0.1 took markup with a changed namespace for the author's, and annotated it again.
    if (!text.includes("xmltm-version=") || text === this.tree.text) return text;
    const inner = new Document(Buffer.from(text), this.file);
    return inner.isMended ? inner.plainXml : text;
  }

  get plain(): Tree {
    if (!this.isAnnotated) return this.tree;
    refuseOversized(this.plainXml.length, this.file);
    this.#plain ??= parse(this.plainXml, this.file);
    return this.#plain;
  }

  get memory(): Memory | undefined {
    if (this.isAnnotated) this.#memory ??= readMemory(this.tree);
    return this.#memory;
  }
}

function refuseOversized(size: number, file: string | undefined): void {
  if (size <= LIMITS.documentBytes) return;
  const reason = `the document is over the size limit of ${LIMITS.documentBytes >> 20} MB`;
  throw new InputError(reason, 'Split it, or list it under "exclude".', { file });
}
