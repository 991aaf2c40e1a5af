import type { Fail } from "./doctype.js";
import type { Range } from "./tree.js";

/** Cuts a DTD, an entity file or an internal subset into its parts. Nothing is fetched or expanded. */

export interface EntityDeclaration extends Range {
  readonly type: "entity";
  readonly name: string;
  readonly parameter: boolean;
  readonly quote: string;
  /** What stands between the quotes. */
  readonly literal: string;
  /** The white space before the name, before the value and after it. */
  readonly spaces: readonly [string, string, string];
}

export type Declaration =
  | EntityDeclaration
  /** `miscellany` is white space, a comment or a processing instruction, which a document may hold too. */
  | (Range & { readonly type: "miscellany" | "other" });

const S = "[ \\t\\r\\n]";
const MISCELLANY = new RegExp(`${S}+|<!--[\\s\\S]*?-->|<\\?[\\s\\S]*?\\?>`, "y");
const ENTITY = new RegExp(`<!ENTITY(${S}+)(%${S}+)?([^\\s%"'<>&]+)(${S}+)("[^"]*"|'[^']*')(${S}*)>`, "y");
const OPENING = /<!(?:ENTITY|ELEMENT|ATTLIST|NOTATION)\b|<!\[(?!CDATA)|%[^\s;]+;/y;
// An entity whose value is followed by more than `>` has a quote too many.
const OTHER =
  /<!(?:ENTITY(?!\s+(?:%\s+)?[^\s%]+\s+["'])|ELEMENT|ATTLIST|NOTATION)(?:[^<>"']|"[^"]*"|'[^']*')*>|%[^\s;]+;/y;
const SECTION = /<!\[\s*(INCLUDE|IGNORE|%[^\s;]+;)\s*\[/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Judged by content, since a file called `.ent` may as well hold elements. */
export function holdsDeclarations(text: string, file: string | undefined): boolean {
  let at = 0;
  while (matchAt(MISCELLANY, text, at)) at = MISCELLANY.lastIndex;
  return at < text.length ? matchAt(OPENING, text, at) !== null : /\.(ent|dtd)$/i.test(file ?? "");
}

export function readDeclarations(text: string, { start: from, end: to }: Range, fail: Fail): Declaration[] {
  const found: Declaration[] = [];
  const sections: number[] = [];
  for (let start = from; start < to; start = found.at(-1)?.end ?? to) {
    const entity = matchAt(ENTITY, text, start);
    const section = matchAt(SECTION, text, start);
    if (entity) {
      const [, before = "", percent, name = "", between = "", quoted = "", after = ""] = entity;
      const value = { quote: quoted.charAt(0), literal: quoted.slice(1, -1), parameter: percent !== undefined };
      found.push({ type: "entity", start, end: ENTITY.lastIndex, name, spaces: [before, between, after], ...value });
    } else if (section?.[1] === "IGNORE") found.push({ type: "other", start, end: endOfSection(text, start, fail) });
    else if (section) {
      sections.push(start);
      found.push({ type: "other", start, end: SECTION.lastIndex });
    } else if (text.startsWith("]]>", start) && sections.pop() !== undefined) {
      found.push({ type: "other", start, end: start + 3 });
    } else if (matchAt(MISCELLANY, text, start)) found.push({ type: "miscellany", start, end: MISCELLANY.lastIndex });
    else if (matchAt(OTHER, text, start)) found.push({ type: "other", start, end: OTHER.lastIndex });
    else if (text.startsWith("<!ENTITY", start)) {
      const remedy = "Check its quotes and its closing >. Inside the value, write its own quote as &quot; or &apos;.";
      fail(start, "this entity declaration is malformed", remedy);
    } else fail(start, "expected a declaration, such as <!ENTITY name 'value'>", "Mend it, or make it a comment.");
  }
  for (const start of sections) unclosed(start, fail);
  return found;
}

const unclosed = (start: number, fail: Fail): never =>
  fail(start, "this conditional section is never closed", "Add ]]>.");

function endOfSection(text: string, start: number, fail: Fail): number {
  const brackets = /<!\[|\]\]>/g;
  let depth = 0;
  for (let found = matchAt(brackets, text, start); found; found = brackets.exec(text)) {
    depth += found[0] === "<![" ? 1 : -1;
    if (depth === 0) return brackets.lastIndex;
  }
  return unclosed(start, fail);
}
