import { LIMITS } from "./limits.js";
import type { Doctype, Range } from "./tree.js";

export type Fail = (offset: number, reason: string, remedy: string) => never;

const QUOTED = `(?:"([^"]*)"|'([^']*)')`;
const HEAD = new RegExp(`<!DOCTYPE\\s+([^\\s[>]+)(?:\\s+(?:PUBLIC\\s+${QUOTED}|SYSTEM)\\s+${QUOTED})?\\s*([[>])`, "y");
const SUBSET_PART = /\s+|%[^\s;]+;|<!--[\s\S]*?-->|<\?[\s\S]*?\?>|<![A-Z]+\s(?:[^>"']|"[^"]*"|'[^']*')*>/y;
const INTERNAL_ENTITY = new RegExp(`^<!ENTITY\\s+([^\\s%]+)\\s+${QUOTED}`);
const SUBSET_END = /\]\s*>/y;
const REFERENCE = /&([^\s;&#]+);/g;

/** Reads a DOCTYPE declaration. Nothing that it points to is ever fetched. */
export function readDoctype(text: string, start: number, fail: Fail): { doctype: Doctype; end: number } {
  const broken = (offset: number): never =>
    fail(offset, "the DOCTYPE declaration is malformed", "Check its quotes, its brackets and its closing >.");
  HEAD.lastIndex = start;
  const head = HEAD.exec(text) ?? broken(start);
  const entities = new Map<string, string>();
  let end = HEAD.lastIndex;
  let subset: Range | undefined;
  if (head[6] === "[") {
    while (text[end] !== "]") {
      SUBSET_PART.lastIndex = end;
      const part = SUBSET_PART.exec(text) ?? broken(end);
      end = SUBSET_PART.lastIndex;
      const entity = INTERNAL_ENTITY.exec(part[0]);
      if (entity?.[1] && !entities.has(entity[1])) entities.set(entity[1], entity[2] ?? entity[3] ?? "");
    }
    subset = { start: HEAD.lastIndex, end };
    SUBSET_END.lastIndex = end;
    if (!SUBSET_END.test(text)) broken(end);
    end = SUBSET_END.lastIndex;
    checkExpansion(entities, (reason) => fail(start, reason, "Simplify the entity declarations."));
  }
  const doctype = { name: head[1] ?? "", publicId: head[2] ?? head[3], systemId: head[4] ?? head[5], entities, subset };
  return { doctype: { ...doctype, start, end }, end };
}

function checkExpansion(entities: ReadonlyMap<string, string>, fail: (reason: string) => never): void {
  const sizes = new Map<string, number>();
  const measure = (name: string, depth: number): number => {
    const value = entities.get(name);
    if (value === undefined) return 0;
    if (depth > LIMITS.depth) fail(`the entity &${name}; refers to itself, or nests past the limit of ${LIMITS.depth}`);
    let size = sizes.get(name);
    if (size !== undefined) return size;
    size = value.length;
    for (const [, inner = ""] of value.matchAll(REFERENCE)) size += measure(inner, depth + 1);
    if (size > LIMITS.entityCharacters) {
      fail(`the entity &${name}; expands past the limit of ${LIMITS.entityCharacters.toLocaleString("en")} characters`);
    }
    sizes.set(name, size);
    return size;
  };
  for (const name of entities.keys()) measure(name, 0);
}

/** Only for namespace names, which drawing programs declare through entities. */
export function expandEntities(raw: string, doctype: Doctype | undefined): string {
  return raw.replace(REFERENCE, (whole, name: string) => {
    const value = doctype?.entities.get(name);
    return value === undefined ? whole : expandEntities(value, doctype);
  });
}
