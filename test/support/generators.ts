import fc from "fast-check";

/** XHTML-like documents with the awkward forms that annotation must survive. */

const pick = (...values) => fc.constantFrom(...values);
const space = pick(" ", " ", "\n  ", "\r\n", "\t", "  ");
const words = pick(
  "Alpha",
  "beta",
  "gamma.",
  "Delta!",
  "Done.",
  "Go on.",
  "été",
  "日本語。",
  "😀",
  "a\u00a0b",
  "&amp;",
  "&#233;",
  "&#x20;",
  "&name;",
  "]]",
  "x > y",
  "3.5",
  '"Hi."',
);
const aside = pick(
  "<!-- note -->",
  "<?pi data?>",
  "<![CDATA[a < b. C & d]]>",
  "<![CDATA[ ]]>",
  "<![CDATA[]]>",
  "<br/>",
  "<br />",
  "<b></b>",
);
const value = pick("Plain text", "", " ", "a &amp; b", "Two\n lines", "x]]>y", "&#10;z", "&name; here", "One. Two.");

const attributes = fc
  .uniqueArray(
    fc.tuple(
      pick("title", "alt", "class", "href", "xml:lang", "xmlns:x"),
      space,
      pick("=", " = "),
      pick('"', "'"),
      value,
    ),
    {
      selector: ([name]) => name,
      maxLength: 3,
    },
  )
  .map((list) =>
    list
      .map(
        ([name, before, equals, quote, text]) =>
          `${before}${name}${equals}${quote}${name.startsWith("xml") ? "en" : text}${quote}`,
      )
      .join(""),
  );

const local = pick("", "", "", "", "", ' translate="no"', ' translate="yes"', ' xml:space="preserve"');
const tag = (names, content) =>
  fc
    .tuple(names, attributes, local, pick("", "", " ", "\n"), content, fc.boolean())
    .map(([name, list, own, tail, inside, short]) =>
      inside === "" && short
        ? `<${name}${list}${own}${tail}/>`
        : `<${name}${list}${own}${tail}>${inside}</${name}${tail}>`,
    );

const { block } = fc.letrec((tie) => ({
  run: fc
    .array(fc.tuple(tie("piece"), fc.oneof(space, pick(""))), { maxLength: 6 })
    .map((parts) => parts.flat().join("")),
  piece: fc.oneof(
    { maxDepth: 4 },
    { weight: 8, arbitrary: words },
    { weight: 1, arbitrary: aside },
    { weight: 3, arbitrary: tag(pick("b", "a", "img", "code", "object", "custom"), tie("run")) },
    { weight: 1, arbitrary: tie("block") },
  ),
  block: tag(pick("p", "li", "div", "pre"), tie("run")),
}));

export const documents = fc
  .tuple(
    pick("", '<?xml version="1.0"?>\n', "\ufeff", "<!-- head -->"),
    fc.array(block, { minLength: 1, maxLength: 3 }),
    pick("", "\n"),
  )
  .map(([head, blocks, tail]) => `${head}<html>${blocks.join("\n")}</html>${tail}`);
