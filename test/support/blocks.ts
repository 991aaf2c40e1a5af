import { SaxesParser } from "saxes";

/** Reads files as blocks by position or key, with none of the product's own parsing, rules or alignment. */

const BLOCKS = new Set(
  "p title subtitle desc para simpara programlisting screen entry term member refpurpose titleabbrev string".split(" "),
);
const LISTINGS = new Set(["programlisting", "screen"]);

function parse(xml) {
  const parser = new SaxesParser({ fragment: true });
  parser.ENTITIES = new Proxy(parser.ENTITIES, { get: (known, name) => known[name] ?? `⟦${String(name)}⟧` });
  const open = [{ name: "", attributes: {}, children: [] }];
  const text = (data) => open.at(-1).children.push(data);
  parser.on("text", text);
  parser.on("cdata", text);
  parser.on("opentag", ({ name, attributes }) => {
    const element = { name: name.replace(/.*:/, ""), attributes, children: [] };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  parser.write(xml.replace(/^\ufeff?<\?xml[^>]*>/, "").replace(/<!DOCTYPE[^[>]*(\[.*?\]\s*)?>/s, "")).close();
  return open[0];
}

const isText = (node) => typeof node === "string";
const hasWords = (element) => element.children.some((node) => isText(node) && node.replace(/⟦.*?⟧/g, "").trim());

const tagOf = ({ name, attributes }) =>
  `<${[
    name,
    ...Object.entries(attributes)
      .flatMap(([key, value]) => (/^xml(ns|:lang)/.test(key) ? [] : `${key}="${value}"`))
      .sort(),
  ].join(" ")}>`;

const normalised = (text) =>
  text
    .replace(/[ \t\r\n]+/g, " ")
    .replace(/ ?(<[^>]*\/>) ?/g, "$1")
    .trim();

/** Position → the block's markup and text. */
export function blocksOf(xml) {
  const blocks = new Map();
  const visit = (element, path, inBlock) => {
    const isBlock = BLOCKS.has(element.name) || (!inBlock && hasWords(element));
    const counts = new Map();
    const inside = element.children.map((node) => {
      if (isText(node)) return node;
      const name = element.name === "" ? "" : node.name;
      counts.set(name, (counts.get(name) ?? 0) + 1);
      return visit(node, `${path}/${name}[${counts.get(name)}]`, inBlock || isBlock);
    });
    if (!isBlock) return `${tagOf(element)}${inside.join("")}</${element.name}>`;
    blocks.set(path, LISTINGS.has(element.name) ? inside.join("").trim() : normalised(inside.join("")));
    return `<${element.name}/>`;
  };
  visit(parse(xml), "", false);
  return blocks;
}

const textOf = (node) => (isText(node) ? node : node.children.map(textOf).join(""));
const markupOf = (node) =>
  isText(node) ? node : `${tagOf(node)}${node.children.map(markupOf).join("")}</${node.name}>`;
const elementsIn = (element, name) => element.children.filter((node) => node.name === name);

/** Name → the string as the app shows it, or with `plurals`, name and quantity → the form. */
export function androidStrings(xml, plurals = false) {
  const shown = (element) =>
    element.children
      .map(markupOf)
      .join("")
      .replace(/\\.|"(?:\\.|[^"\\])*"|^[ \t\r\n]+|[ \t\r\n]+$|([ \t\r\n]+)/gs, (all, space) =>
        space ? " " : all.trim() && all,
      )
      .replace(/\\u(\w{4})|\\(.)|"/gs, (_, code, character) =>
        code ? String.fromCharCode(Number.parseInt(code, 16)) : ({ n: "\n", t: "\t" }[character] ?? character ?? ""),
      );
  const [root] = elementsIn(parse(xml), "resources");
  const formsOf = (plural) =>
    elementsIn(plural, "item").map((item) => [`${plural.attributes.name}/${item.attributes.quantity}`, shown(item)]);
  if (plurals) return new Map(elementsIn(root, "plurals").flatMap(formsOf));
  return new Map(elementsIn(root, "string").map((element) => [element.attributes.name, shown(element)]));
}

/** Name → value, of the strings. */
export function resxStrings(xml) {
  const [root] = elementsIn(parse(xml), "root");
  return new Map(
    elementsIn(root, "data")
      .filter(({ attributes }) => !attributes.type && !attributes.mimetype && !attributes.name.startsWith(">>"))
      .map((element) => [element.attributes.name, elementsIn(element, "value").map(textOf).join("")]),
  );
}

/** Name → the value's markup and text. */
export function entityValues(text) {
  const declarations = text.replace(/<!--.*?-->/gs, "").matchAll(/<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')\s*>/g);
  const spell = (value) => {
    try {
      const markup = normalised(parse(value).children.map(markupOf).join(""));
      return markup.replace(/ ?(<\/?(?:para|simpara|title|term|entry)\b[^>]*>) ?/g, "$1").replaceAll("> <", "><");
    } catch {
      return normalised(value);
    }
  };
  return new Map([...declarations].reverse().map(([, name, a, b]) => [name, spell(a ?? b)]));
}

const wordsOf = (text) => text?.replace(/<\/?(sim)?para\b[^>]*>/g, "");

/**
 * Compares the export with what the translators wrote, wherever that differs from the source. `read` gives the
 * blocks of a file. With `keyed`, a string equal to the source's counts too, and one that the source lacks does not.
 */
export function compare(files, read, keyed = false) {
  const result = { total: 0, missed: [] };
  for (const { name, source, translated, exported } of files) {
    const [from, theirs, ours] = [source, translated, exported].map((text) => read(text));
    for (const [place, text] of theirs) {
      if (
        keyed
          ? !from.has(place.replace(/\/(zero|one|two|few|many)$/, "/other"))
          : wordsOf(from.get(place)) === wordsOf(text)
      )
        continue;
      result.total++;
      if (ours.get(place) !== text)
        result.missed.push({ name, place, source: from.get(place), text, exported: ours.get(place) });
    }
  }
  return { ...result, percent: 100 - (100 * result.missed.length) / result.total };
}

/** The pairs of a TMX file whose two sides are not found at one position of a source and its translation. */
export function wrongPairs(tmx, files) {
  const squeezed = (text) => text.replace(/\s+/g, "");
  const paragraphs = files.flatMap(({ source, translated }) => {
    const theirs = blocksOf(translated);
    return [...blocksOf(source)].map(([place, text]) => [squeezed(text), squeezed(theirs.get(place) ?? "")]);
  });
  const [body] = elementsIn(elementsIn(parse(tmx), "tmx")[0], "body");
  const pairs = elementsIn(body, "tu").map((unit) =>
    elementsIn(unit, "tuv").map((side) => elementsIn(side, "seg")[0].children.filter(isText).map(squeezed)),
  );
  const isIn = (paragraph, pieces) => pieces.every((piece) => paragraph.includes(piece));
  return {
    pairs,
    wrong: pairs.filter(([from, to]) => !paragraphs.some(([a, b]) => isIn(a, from) && isIn(b, to))),
  };
}
