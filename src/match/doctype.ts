import { type Declaration, failIn, parse, type Range, readDeclarations, type Tree } from "../xml/index.js";

/** A language's own DOCTYPE, made to serve today's source. */

export const doctypeText = ({ text, doctype }: Tree): string | undefined =>
  doctype && text.slice(doctype.start, doctype.end);

function declarationsOf(tree: Tree): { name: string; text: string; declaration: Declaration }[] {
  const range: Range = tree.doctype?.subset ?? { start: 0, end: 0 };
  return readDeclarations(tree.text, range, failIn(tree.text, tree.file)).map((declaration) => {
    const text = tree.text.slice(declaration.start, declaration.end);
    const entity = /^<!ENTITY\s+(%\s+)?(\S+)/.exec(text);
    return { name: entity ? `${entity[1] ? "% " : "&"}${entity[2]}` : text.replace(/\s+/g, " "), text, declaration };
  });
}

/**
 * The root's name and the DTD's version are the source's, since its markup is. Declarations that the language lacks
 * are added, since untranslated text may need them.
 */
export function doctypeFor(source: Tree, own: string): string {
  const theirs = parse(`${own}<x/>`);
  const [mine, kept] = [declarationsOf(source), declarationsOf(theirs)];
  const names = new Set(kept.map(({ name }) => name));
  // A switch such as `<!ENTITY % English "INCLUDE">` is what the language has replaced with its own.
  const isSwitch = ({ declaration }: (typeof mine)[number]): boolean =>
    declaration.type === "entity" && declaration.parameter && /^(INCLUDE|IGNORE)$/.test(declaration.literal);
  const replacesSwitch = kept.some((each) => isSwitch(each) && !mine.some(({ name }) => name === each.name));
  const added = mine.filter(
    (each) => !names.has(each.name) && !/^(\s|<!--)/.test(each.text) && !(replacesSwitch && isSwitch(each)),
  );
  // A version number or a date has no language.
  const current = new Map(mine.map((each) => [each.name, each]));
  const subset = kept.map(({ name, text, declaration }) =>
    declaration.type === "entity" && !/\p{L}/u.test(declaration.literal) ? (current.get(name)?.text ?? text) : text,
  );
  const inside = subset.join("") + added.map(({ text }) => `${text}\n`).join("");

  const usesOwn = theirs.doctype?.systemId !== undefined && theirs.doctype.publicId === source.doctype?.publicId;
  const tree = usesOwn || !source.doctype ? theirs : source;
  const { start = 0, end = 0, subset: range } = tree.doctype ?? {};
  const head = tree.text
    .slice(start, (range?.start ?? end) - 1)
    .replace(/^(<!DOCTYPE\s+)[^\s[>]+/, (_, opening: string) => opening + (source.doctype?.name ?? source.root.name));
  return inside ? `${head}${/\s$/.test(head) ? "" : " "}[${inside}]>` : `${head}>`;
}
