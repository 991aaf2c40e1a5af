import fc from "fast-check";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { apply, InputError, strip } from "../../src/index.js";
import { attempt, parse } from "../../src/xml/index.js";
import { runs } from "../support/documents.js";
import { documents } from "../support/generators.js";

test.each([
  ["<a>\n  <b>x</c></a>", 2, 7, "expected </b> for the tag on line 2, but found </c>"],
  ["<a>x & y</a>", 1, 6, "this & starts no reference"],
  ["<a>\r\n1 < 2</a>", 2, 3, "this < starts no tag"],
  ["<a b=c/>", 1, 4, "has no quoted value"],
  ['<a b="1" b="2"/>', 1, 10, "is repeated"],
  ['<a b="1"c="2"/>', 1, 9, "is malformed"],
  ["<a>]]></a>", 1, 4, "]]>"],
  ["<a><!-- a -- b --></a>", 1, 11, "may not contain --"],
  ["<a>\u0001</a>", 1, 4, "U+0001"],
  ["<a>&#0;</a>", 1, 4, "&#0;"],
  ["<a><b>", 1, 4, "<b> is never closed"],
  ["<a/>junk", 1, 5, "outside the root"],
  ['\n<?xml version="1.0"?><a/>', 2, 1, "must come first"],
  ["<!DOCTYPE a><a/><b/>", 1, 17, "one root"],
  ["", 1, 1, "no root element"],
  ["<a>\n<<<<<<< ours\nx\n=======\n</a>", 2, 1, "unresolved merge conflict"],
])("%j is refused at line %i, column %i", (text, line, column, reason) => {
  const error = attempt(() => parse(text, "f.xml"));
  expect(error.place).toEqual({ file: "f.xml", line, column });
  expect(error.reason).toContain(reason);
});

test("deep nesting is refused, and nesting just under the limit goes round", async () => {
  const nested = (depth) => `${"<b>x".repeat(depth)}${"</b>".repeat(depth)}`;
  expect(() => parse(nested(100_000))).toThrow("deeper than the limit of 500");
  expect(strip(await apply(nested(500))).toString()).toBe(nested(500));
});

test("an entity bomb or cycle is refused without being expanded", () => {
  const levels = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`).join("");
  expect(() => parse(`<!DOCTYPE a [<!ENTITY e0 "ha">${levels}]><a>&e12;</a>`)).toThrow("expands past the limit");
  expect(() => parse('<!DOCTYPE a [<!ENTITY x "&y;"><!ENTITY y "&x;">]><a/>')).toThrow("refers to itself");
});

test("an oversized document is refused before it is parsed", async () => {
  await expect(apply(Buffer.alloc(65 * 1024 * 1024, "x"), { path: "big.xml" })).rejects.toThrow(
    "big.xml: the document is over the size limit of 64 MB",
  );
});

test("a namespace may be declared through an entity", () => {
  expect(parse('<!DOCTYPE svg [<!ENTITY ns "urn:x"><!-- ] > -->]><svg xmlns="&ns;"/>').root.namespace).toBe("urn:x");
});

const mutated = fc
  .tuple(
    documents,
    fc.array(
      fc.tuple(
        fc.nat(),
        fc.nat(3),
        fc.constantFrom("", "<", ">", "&", '"', "/", "-", " ", "]]>", "</b>", "<b>", ". X", "\0", "?"),
      ),
      { minLength: 1, maxLength: 3 },
    ),
  )
  .map(([text, edits]) =>
    edits
      .reduce(
        (all, [at, length, insert]) => all.slice(0, at % all.length) + insert + all.slice((at % all.length) + length),
        text,
      )
      .toWellFormed(),
  );

test("a mutated document is refused cleanly or strips back byte for byte", async () => {
  let accepted = 0;
  await fc.assert(
    fc.asyncProperty(mutated, async (text) => {
      const memory = await apply(text).catch((error) => error);
      if (memory instanceof Error) return void expect(memory).toBeInstanceOf(InputError);
      accepted++;
      expect(strip(memory).toString()).toBe(text);
    }),
    runs(1500),
  );
  expect(accepted).toBeGreaterThan(100);
});

test("mutated markup is refused cleanly or strips to well-formed XML", async () => {
  const cuts = fc.array(fc.nat(), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(documents, cuts, async (text, places) => {
      let memory = (await apply(text)).toString();
      for (const place of places) {
        const parts = [
          ...memory.matchAll(
            /<tm:span [^>]*\/>|<tm:span [^>]*>.*?<\/tm:span>| tmg?:\w+="[^"]*"| (?:id|crc|name|type)="[^"]*"/gs,
          ),
        ];
        const part = parts[place % parts.length];
        if (part) memory = memory.slice(0, part.index) + memory.slice(part.index + part[0].length);
      }
      fc.pre(!(attempt(() => parse(memory.replace("\ufeff", ""))) instanceof InputError));
      const stripped = attempt(() => strip(memory));
      if (stripped instanceof InputError) {
        expect(stripped.message).toMatch(/this tm:(ta|ti|attr|span) tag was changed/);
        return;
      }
      const plain = stripped.toString();
      expect(plain).not.toMatch(/<tm:/);
      expect(strip(await apply(memory)).toString()).toBe(plain);
    }),
    runs(400),
  );
});

test("it agrees with saxes on what is well-formed", () => {
  const saxesAccepts = (text) => {
    const parser = new SaxesParser();
    let ok = true;
    // We keep undeclared entities as references.
    parser.on("error", (error) => {
      ok &&= error.message.includes("undefined entity");
    });
    parser.write(text).close();
    return ok;
  };
  fc.assert(
    fc.property(mutated, (text) => {
      const body = text.replace(/^\ufeff?(<\?xml[^>]*>)?/, "");
      const tree = attempt(() => parse(body));
      // saxes takes no fragments, and lets "<?pi?x?>" pass.
      fc.pre(!tree.fragment && !/<\?[^\s?]*\?[^>]|<\?xml/.test(body));
      expect(!(tree instanceof InputError)).toBe(saxesAccepts(body));
    }),
    runs(3000),
  );
});

test("more names than it keeps are all told apart", () => {
  const names = Array.from({ length: 9000 }, (_, index) => `${index % 2 ? "p:" : ""}n${index.toString(36)}`);
  const tags = names.map((name) => `<${name} ${name}=""/>`).join("");
  const { elements } = parse(`<r xmlns:p="urn:p">${tags}${tags}</r>`);
  const found = elements
    .slice(1)
    .map(({ name, local, namespace, attributes }) => [name, local, namespace, attributes[0].name]);
  const wanted = names.map((name) => [name, name.replace("p:", ""), name.includes(":") ? "urn:p" : "", name]);
  expect(found.join("\n")).toBe([...wanted, ...wanted].join("\n"));
});
