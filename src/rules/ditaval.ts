import { attribute, childElements, type Element, InputError, positionAt, type Tree } from "../xml/index.js";

/** Filtering by a DITAVAL file, as DITA 1.3 lays it down. */

const CONDITIONAL = ["audience", "platform", "product", "otherprops", "props", "deliveryTarget"];

export const isDitaval = ({ root }: Tree): boolean => root.name === "val";

/** `a db(b c)` has the groups "" and "db". */
function groupsIn(value: string): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [, name = "", grouped, single] of value.matchAll(/([^\s()]+)\(([^()]*)\)|([^\s()]+)/g)) {
    const tokens = (grouped ?? single ?? "").split(/\s+/).filter(Boolean);
    if (tokens.length > 0) groups.set(name, [...(groups.get(name) ?? []), ...tokens]);
  }
  return groups;
}

/** Tells whether the file excludes an element, or one that it lies in. */
export function readDitaval(tree: Tree): (element: Element) => boolean {
  const actions = new Map<string, string>();
  const names = new Set(CONDITIONAL);
  for (const prop of childElements(tree.root, "prop")) {
    const [name, value, action] = ["att", "val", "action"].map((each) => attribute(prop, each) ?? "");
    if (!action || !["include", "exclude", "passthrough", "flag"].includes(action)) {
      const place = positionAt(tree.text, prop.start, tree.file);
      throw new InputError(`"${action}" is no action`, "Use include, exclude, passthrough or flag.", place);
    }
    // Any other attribute that it names is a specialisation of props.
    if (name && name !== "rev") names.add(name);
    if (!actions.has(`${name}=${value}`)) actions.set(`${name}=${value}`, action);
  }
  const isOut = (name: string, group: string, token: string): boolean => {
    const rules = group
      ? [`${group}=${token}`, `${name}=${token}`, `${name}=${group}`, `${group}=`, `${name}=`, "="]
      : [`${name}=${token}`, `${name}=`, "="];
    return rules.map((rule) => actions.get(rule)).find(Boolean) === "exclude";
  };
  const isExcluded = (element: Element | undefined): boolean =>
    element !== undefined &&
    ([...names].some((name) =>
      [...groupsIn(attribute(element, name) ?? "")].some(([group, tokens]) =>
        tokens.every((token) => isOut(name, group, token)),
      ),
    ) ||
      isExcluded(element.parent));
  return isExcluded;
}
