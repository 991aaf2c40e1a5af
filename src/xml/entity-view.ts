import { type Declaration, type EntityDeclaration, readDeclarations } from "./declarations.js";
import type { Fail } from "./doctype.js";
import { contentOfLiteral, findStrayDelimiter, literalOfContent, parametersIn } from "./entity-value.js";
import { attempt, InputError } from "./errors.js";
import { isName } from "./names.js";
import { failIn, parse } from "./parse.js";
import { applyEdits, attribute, type Edit, escapeAttribute, resolveReferences } from "./text.js";
import { type Element, isSelfClosing, type Tree } from "./tree.js";

/**
 * Entity declarations seen as elements, so that rules, memory and targets treat their values like any other XML.
 * A view of an entity file has the file's own lines, and `withoutView` gives the author's text back exactly.
 *
 *     <!ENTITY hot '<b>Hot</b>'>        <dtd:entity name="hot" quote="'"><b>Hot</b></dtd:entity>
 */

const NAMESPACE = "urn:xmltm-git:dtd";
const BINDING = ` xmlns:dtd="${NAMESPACE}"`;
/** Where a declaration stood in an internal subset. Its element is at the start of the root. */
const MOVED = "<?xmltm-entity?>";
const FILE_END = "</dtd:file>";

const FILE_START = new RegExp(`^(<\\?xml\\s[^>]*>)?<dtd:file${BINDING}[^>]*>`);
const ELEMENT =
  /<dtd:entity(\s+)name="([^"]*)"(\s+)quote=.(.).([^>]*)>(.*?)<\/dtd:entity(\s*)>|<dtd:kept [^>]*?text="([^"]*)"[^>]*\/>/gs;
const ELEMENT_OR_MISCELLANY = new RegExp(`${ELEMENT.source}|<!--.*?-->|<\\?.*?\\?>`, "gs");

export const isEntityFile = ({ root }: Tree): boolean => root.namespace === NAMESPACE;

export const isInView = (element: Element): boolean => element.namespace === NAMESPACE;

/** Whether the tree is a view. No parser would take its text for the file that it stands for. */
export const isView = (tree: Tree): boolean =>
  isEntityFile(tree) ||
  (tree.doctype?.subset !== undefined && tree.text.includes(MOVED) && tree.elements.some(isInView));

/** Entities that have text and yet are not units. */
export function keptEntities(tree: Tree): { element: Element; name: string; reason: string }[] {
  return (isView(tree) ? tree.elements.filter(isInView) : []).flatMap((element) => {
    const [name, reason] = [attribute(element, "entity"), attribute(element, "reason")];
    return name && reason ? { element, name, reason } : [];
  });
}

/** The view of a DTD or an entity file. */
export function viewOfFile(text: string, file: string | undefined): string {
  const fail = failIn(text, file);
  const start = /^<\?xml\s[^>]*>/.exec(text)?.[0].length ?? 0;
  const declarations = readDeclarations(text, { start, end: text.length }, fail);
  const view = viewer(text, declarations, fail);
  const body = declarations.map((each) =>
    each.type === "miscellany" ? text.slice(each.start, each.end) : (view(each) ?? kept(text, each)),
  );
  return `${text.slice(0, start)}<dtd:file${BINDING}>${body.join("")}${FILE_END}`;
}

/** A value's elements take their default namespace from the place where the entity is used. */
export function withDefaultNamespace(view: Tree, namespace: string | undefined): Tree {
  if (!namespace || view.root.scope.has("")) return view;
  const at = view.root.attributesEnd;
  return parse(applyEdits(view.text, [{ start: at, end: at, text: ` xmlns="${namespace}"` }]), view.file);
}

/** The view of a document whose internal subset declares text. Any other document is its own view. */
export function viewOfSubset(tree: Tree): Tree {
  const { text, file, doctype, root } = tree;
  if (!doctype?.subset || isSelfClosing(root) || isView(tree)) return tree;
  const fail = failIn(text, file);
  const declarations = readDeclarations(text, doctype.subset, fail);
  const view = viewer(text, declarations, fail);
  const edits: Edit[] = [];
  let moved = "";
  for (const each of declarations) {
    const element = each.type === "entity" && !isIdentifier(each, tree) ? view(each, BINDING) : undefined;
    if (element) edits.push({ start: each.start, end: each.end, text: MOVED });
    moved += element ?? "";
  }
  const at = root.contentStart;
  return moved ? parse(applyEdits(text, [...edits, { start: at, end: at, text: moved }]), file) : tree;
}

/** A namespace, or one word that only attributes use: part of a link or an ID. */
function isIdentifier({ name, literal }: EntityDeclaration, { elements }: Tree): boolean {
  const refers = ({ raw }: { raw: string }): boolean => raw.includes(`&${name};`);
  const attributes = elements.flatMap((element) => element.attributes.filter(refers));
  if (attributes.some((each) => each.name.startsWith("xmlns"))) return true;
  return (
    attributes.length > 0 &&
    !/\s/.test(literal) &&
    !elements.some(({ children }) => children.some((child) => child.type === "text" && refers(child)))
  );
}

/** The author's text, from a view's. */
export function withoutView(text: string): string {
  if (!text.includes(BINDING)) return text;
  const head = FILE_START.exec(text);
  if (head) {
    const body = text.slice(head[0].length, text.lastIndexOf(FILE_END));
    return (head[1] ?? "") + body.replace(ELEMENT_OR_MISCELLANY, (part) => declarationOf(part));
  }
  const tree = parse(text);
  if (!isView(tree)) return text;
  const elements = tree.elements.filter(isInView);
  const declarations = elements.map(({ start, end }) => declarationOf(text.slice(start, end)));
  const edits: Edit[] = elements.map(({ start, end }) => ({ start, end, text: "" }));
  const places = readDeclarations(text, tree.doctype?.subset ?? { start: 0, end: 0 }, failIn(text, undefined)).filter(
    ({ start }) => text.startsWith(MOVED, start),
  );
  // A language may declare more entities than the source has places for.
  for (const [index, { start, end }] of places.entries())
    edits.push({ start, end, text: declarations.slice(index, places[index + 1] && index + 1).join("") });
  return applyEdits(text, edits);
}

/** The line of the author's file that an offset in a tree stands for. */
export function lineInFile(tree: Tree, offset: number): number {
  const { text, doctype } = tree;
  const breaks = (start: number, end: number): number => text.slice(start, end).match(/\r\n?|\n/g)?.length ?? 0;
  const moved = doctype?.subset && isView(tree) ? tree.elements.filter(isInView) : [];
  const index = moved.findIndex(({ start, end }) => start <= offset && offset < end);
  if (index < 0) return 1 + breaks(0, offset);
  const place = text.split(MOVED, index + 1).join(MOVED).length;
  return 1 + breaks(0, place) + breaks(moved[0]?.start ?? offset, offset);
}

function declarationOf(part: string): string {
  const [match] = part.startsWith("<dtd:") ? part.matchAll(ELEMENT) : [];
  if (!match) return part;
  const [, before, name, between, quote = '"', attributes = "", content = "", after, keptText] = match;
  if (keptText !== undefined) return resolveReferences(keptText);
  const written = resolveReferences(/ literal="([^"]*)"/.exec(attributes)?.[1] ?? "");
  const literal = contentOfLiteral(written) === content ? written : literalOfContent(content, quote);
  return `<!ENTITY${before}${name}${between}${quote}${literal}${quote}${after}>`;
}

/** Line breaks stay as they are, so that the view has the file's lines. */
function kept(text: string, { start, end }: Declaration, attributes = ""): string {
  return `<dtd:kept${attributes} text="${text.slice(start, end).replace(/[&<>"]/g, escapeAttribute)}"/>`;
}

const hasWords = (content: string): boolean => /\p{L}/u.test(content.replace(/<[^>]*>|&[^;]*;/g, ""));
const declaresWords = (literal: string): boolean => /<!ENTITY\s+[^\s%]+\s+["'][^"']*\p{L}{2}/u.test(literal);
const ONE_CHARACTER = /^(&#38;|&#x26;|&)#\w+;$/;

function isBalanced(content: string): boolean {
  if (!/[<&\]]/.test(content)) return true;
  const tree = attempt(() => parse(`<value>${content}</value>`));
  return !(tree instanceof InputError || tree.fragment || /<\/?dtd:/.test(content));
}

/** Gives the element for a declaration, if it has any text that a reader might see. */
function viewer(
  text: string,
  declarations: readonly Declaration[],
  fail: Fail,
): (declaration: Declaration, binding?: string) => string | undefined {
  const used = new Set(
    declarations.flatMap((each) => (each.type === "entity" && !each.parameter ? parametersIn(each.literal) : [])),
  );
  return (declaration, binding = "") => {
    if (declaration.type !== "entity") return undefined;
    const { name, parameter, literal, quote, spaces, start, end } = declaration;
    if (!isName(name)) fail(start, `${name} is not a name that XML allows`, "Rename the entity.");
    const stray = findStrayDelimiter(literal);
    if (stray >= 0) {
      const at = end - 2 - spaces[2].length - literal.length + stray;
      fail(at, `this ${text[at]} starts no reference`, `Write it as ${text[at] === "%" ? "&#37;" : "&amp;"}.`);
    }
    const content = contentOfLiteral(literal);
    const named = (reason: string): string =>
      kept(text, declaration, `${binding} entity="${parameter ? "%" : ""}${name}" reason="${reason}"`);
    if (parameter)
      return (used.has(name) && hasWords(content)) || declaresWords(content)
        ? named("it is a parameter entity")
        : undefined;
    if (ONE_CHARACTER.test(literal)) return undefined;
    if (!isBalanced(content)) return hasWords(content) ? named("its value is not well-formed by itself") : undefined;
    const spelling = literalOfContent(content, quote) === literal ? "" : ` literal="${escapeAttribute(literal)}"`;
    const head = `${spaces[0]}name="${name}"${spaces[1]}quote=${quote === '"' ? `'"'` : `"'"`}${spelling}${binding}`;
    return `<dtd:entity${head}>${content}</dtd:entity${spaces[2]}>`;
  };
}
