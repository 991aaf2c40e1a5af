import { posix } from "node:path";
import { Document } from "../memory/index.js";
import { decodeLink, isDitaval, readDitaval } from "../rules/index.js";
import { attribute, type Element, InputError, positionAt, type Tree } from "../xml/index.js";
import type { Revision } from "./revision.js";

/** The files that make up one DITA publication. */

interface Key {
  readonly element: Element;
  readonly tree: Tree;
}

const isMap = (path: string): boolean => /\.(ditamap|bookmap)$/.test(path);

function cascading(element: Element | undefined, name: string): string | undefined {
  return element && (attribute(element, name) ?? cascading(element.parent, name));
}

const definesOnly = (element: Element): boolean =>
  attribute(element, "keys") !== undefined &&
  (element.name === "keydef" || cascading(element, "processing-role") === "resource-only");

export interface Publication {
  readonly members: ReadonlySet<string>;
  /** Whether a DITAVAL filters this element out. */
  isExcluded(element: Element): boolean;
  readonly warnings: readonly string[];
}

/** `paths` are maps and DITAVAL files. With no map among them, every document is a member. */
export async function publicationOf(revision: Revision, paths: readonly string[]): Promise<Publication> {
  const maps: string[] = [];
  const filters: ((element: Element) => boolean)[] = [];
  for (const path of paths) {
    const bytes = await revision.read(path);
    if (!bytes)
      throw new InputError("this map is not in the commit", "Check the path, or commit the map.", { file: path });
    const tree = new Document(bytes, path).plain;
    if (isDitaval(tree)) filters.push(readDitaval(tree));
    else maps.push(path);
  }
  const isExcluded = (element: Element): boolean => filters.some((filter) => filter(element));
  if (maps.length === 0) return { members: new Set(revision.paths), isExcluded, warnings: [] };
  // Each map has keys of its own.
  const parts = await Promise.all(maps.map((map) => followMap(revision, map, isExcluded)));
  return {
    members: new Set(parts.flatMap(({ members }) => [...members])),
    isExcluded,
    warnings: [...new Set(parts.flatMap(({ warnings }) => warnings))],
  };
}

/** Follows topic references, submaps, conref, keyref and conkeyref. A key that nothing uses brings nothing in. */
async function followMap(
  revision: Revision,
  map: string,
  isExcluded: Publication["isExcluded"],
): Promise<{ members: Set<string>; warnings: string[] }> {
  const members = new Set([map]);
  const maps = new Set([map]);
  const warnings = new Map<string, string>();
  const keys = new Map<string, Key[]>();
  const warn = (tree: Tree, element: Element, message: string): void => {
    if (!warnings.has(message))
      warnings.set(message, `${tree.file}:${positionAt(tree.text, element.start, undefined).line}: ${message}`);
  };

  const follow = (tree: Tree, element: Element, name: string): void => {
    const link = attribute(element, name) ?? "";
    const format = name === "href" ? attribute(element, "format") : undefined;
    const isForeign = name === "href" && ["external", "peer"].includes(cascading(element, "scope") ?? "");
    if (isForeign || /^([a-z][a-z0-9+.-]*:|#|$)/i.test(link) || (format && !/^x?dita(map)?$/.test(format))) return;
    const path = posix.join(posix.dirname(tree.file ?? ""), decodeLink(link));
    if (!format && !/\.(dita|xml|ditamap|bookmap)$/.test(path)) return;
    if (!revision.files.has(path)) {
      warn(tree, element, `the file ${path} is missing`);
      return;
    }
    members.add(path);
    if (format === "ditamap" || isMap(path)) maps.add(path);
  };
  const followKey = (reference: string, seen: readonly string[]): boolean => {
    const name = reference.split("/")[0] ?? "";
    // A scoped name is looked up by its last part.
    const definitions = keys.get(name) ?? keys.get(name.slice(name.lastIndexOf(".") + 1)) ?? [];
    for (const { tree, element } of seen.includes(name) ? [] : definitions) {
      const onward = attribute(element, "keyref");
      if (!onward || !followKey(onward, [...seen, name])) follow(tree, element, "href");
    }
    return definitions.length > 0;
  };

  const trees = new Map<string, Tree>();
  const open = async (path: string): Promise<Tree> => {
    const tree = trees.get(path) ?? new Document((await revision.read(path)) ?? Buffer.alloc(0), path).plain;
    if (maps.has(path)) trees.set(path, tree);
    return tree;
  };
  const collected = new Set<string>();
  let hasScopes = false;
  // Maps first, breadth first: the first definition of a key wins, unless key scopes make several effective.
  const collectKeys = async (): Promise<void> => {
    for (const path of maps) {
      if (collected.has(path)) continue;
      collected.add(path);
      const tree = await open(path);
      for (const element of tree.elements) {
        if (isExcluded(element)) continue;
        hasScopes ||= attribute(element, "keyscope") !== undefined;
        for (const name of attribute(element, "keys")?.split(/\s+/) ?? []) {
          if (!keys.has(name) || hasScopes) keys.set(name, [...(keys.get(name) ?? []), { tree, element }]);
        }
        const href = attribute(element, "href") ?? "";
        if (!definesOnly(element) && (attribute(element, "format") === "ditamap" || isMap(href)))
          follow(tree, element, "href");
      }
    }
  };

  for (const path of members) {
    await collectKeys();
    const tree = await open(path);
    for (const element of tree.elements) {
      if (definesOnly(element) || isExcluded(element)) continue;
      const uses = (name: string, fallback: string, followed: boolean): void => {
        const key = attribute(element, name);
        if (key && followKey(key, [])) return;
        if (key && attribute(element, fallback) === undefined)
          warn(tree, element, `the key ${key.split("/")[0]} is not defined`);
        if (followed) follow(tree, element, fallback);
      };
      uses("conkeyref", "conref", true);
      uses("keyref", "href", maps.has(path) && element.name !== "xref");
    }
  }
  return { members, warnings: [...warnings.values()] };
}
