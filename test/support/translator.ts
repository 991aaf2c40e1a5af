/** Plays a translator on XLIFF 1.2 as text, with none of the product's own code. */

const UNIT = /<trans-unit id="([^"]*)"([^>]*)>\s*<source>(.*?)<\/source>(.*?)<\/trans-unit>/gs;

export function unitsOf(xliff) {
  return [...xliff.matchAll(UNIT)].map(([, id, attributes, source, rest]) => {
    const [, targetAttributes, target] = /^\s*<target([^>]*)>(.*?)<\/target>/s.exec(rest) ?? [];
    let kind = rest.includes("<alt-trans") ? "fuzzy" : "new";
    if (targetAttributes?.includes("leveraged-tm")) kind = "leveraged";
    if (attributes.includes('translate="no"')) kind = target === undefined ? "non-translatable" : "exact";
    return { id, source, target, kind, rest, attributes };
  });
}

/** Source → match kind. */
export const kindsOf = (xliff) => Object.fromEntries(unitsOf(xliff).map(({ source, kind }) => [source, kind]));

export const shout = (source) =>
  source.replace(/<[^>]*>|&\w+;|%(?:\d\$)?[ds]\b|([a-z]+)/g, (all, word) => word?.toUpperCase() ?? all);

/** `words` maps a source to its target, or to undefined to leave the unit alone. Leveraged units are confirmed. */
export function translate(xliff, words = shout, attributes = 'state="translated"') {
  const lookUp = typeof words === "function" ? words : (source) => words[source];
  return xliff.replace(UNIT, (all, id, unitAttributes, source, rest) => {
    if (unitAttributes.includes('translate="no"') && typeof words === "function") return all;
    if (rest.includes("leveraged-tm") && words === shout) return all.replace("needs-review-translation", "translated");
    const target = lookUp(source, id);
    if (target === undefined) return all;
    const others = rest.replace(/^\s*<target.*?<\/target>/s, "");
    return `<trans-unit id="${id}"${unitAttributes}><source>${source}</source><target ${attributes}>${target}</target>${others}</trans-unit>`;
  });
}

/** The outcomes that occurred in a merge's first file. */
export const outcomesOf = (result) =>
  Object.fromEntries(Object.entries(result.files[0].outcomes).filter(([, count]) => count > 0));
