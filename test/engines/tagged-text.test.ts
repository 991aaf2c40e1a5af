import { expect, test } from "vitest";
import { hideLiterals, readReply, writeTagged } from "../../src/engines/tagged-text.js";
import { brackets, content } from "../support/brackets.js";

const settings = { sourceLanguage: "en", targetLanguage: "de" };
const segment = (text, more = {}) => ({ source: content(text), preserve: false, terms: [], ...more });
const shown = (reply) => reply.problem ?? brackets(reply.target);

test("an engine gets neither protected text nor markup", () => {
  expect(writeTagged(content("Run <secret> & [wait] a < b"))).toBe('Run <x id="1"/> &amp; <g id="2">wait</g> a &lt; b');
});

test.each([
  ["codes in another order", "[a] <ls>", '<x id="2"/> <g id="1">A</g>', "<ls> [1A]"],
  ["other spellings of tags", "[a] <ls>", "<g id='1'>A</g> <x id=2></x>", "[1A] <ls>"],
  ["references and bare signs", "a", "A &amp; B & C < D &#228;&quot; &constructor;", 'A & B & C < D ä" &constructor;'],
  ["a phrase tagged in parts", "[a b]", '<g id="1">B</g> de <g id="1">A</g>', "[1B de A]"],
  [
    "an outer pair tagged in parts",
    "[[a][b]]",
    '<g id="1"><g id="2">A</g></g><g id="1"><g id="3">B</g></g>',
    "[1[2A][3B]]",
  ],
  [
    "parts far apart, which are left for the check",
    "[a] b",
    '<g id="1">A</g> b c d e <g id="1">F</g>',
    "[1A] b c d e [1F]",
  ],
  ["a lost pair around everything", "[a b]", "A B", "[1A B]"],
  ["a lost empty element at the end", "a <>", "A", "A<>"],
  ["lost protected text, whose place is unknown", "<ls> a", "A", "A"],
  ["a lost pair around a part", "[a] b", "A B", "A B"],
  ["an invented code", "a", '<x id="7"/>A', "the reply has a code that the source lacks"],
  ["a lone code as a pair", "a <ls>", 'A <g id="1">B</g>', "the reply has a code that the source lacks"],
  ["HTML", "a", "<script>A</script>", "the reply has a tag that the source lacks"],
  ["an open pair", "[a] b", '<g id="1">A B', "the reply leaves a code open"],
  ["a stray end", "[a] b", 'A</g> <g id="1">B', "the reply closes a code that is not open"],
  ["an emptied pair", "[a] b", '<g id="1"></g>A B', "the reply has a code with its words outside it"],
  ["other nesting", "[a] [b]", '<g id="1">A <g id="2">B</g></g>', "the reply moved a code into or out of another"],
  [
    "words inside a menu path",
    "[[a][b]]",
    '<g id="1"><g id="2">A</g> y <g id="3">B</g></g>',
    "the reply has words in a code that holds only codes",
  ],
  ["nothing", "a <ls>", ' <x id="1"/>', "the reply is empty"],
  ["an essay", "a", "Sure! ".repeat(30), "the reply is far longer than the source"],
])("a reply with %s", (_, source, reply, expected) => {
  expect(shown(readReply(reply, content(source), segment(source)))).toBe(expected);
});

test("placeholders, names and preserved white space go as codes and come back as they were", () => {
  const terms = [
    { source: "Orca", targets: [], forbidden: [], translate: false, note: "" },
    { source: "printer", targets: ["impresora"], forbidden: [], translate: true, note: "" },
  ];
  const given = segment(" Printer: Orca has %1$d\n  printers ", { terms, preserve: true });
  const sent = hideLiterals(given, settings, true);
  expect(writeTagged(sent)).toBe(' <x id="1"/>: <x id="2"/> has <x id="3"/><x id="4"/>printers ');
  expect(writeTagged(hideLiterals(given, settings, false))).toContain("Printer: ");
  const reply = '<x id="1"/>: <x id="2"/> tiene <x id="3"/><x id="4"/>impresoras';
  expect(shown(readReply(reply, sent, given))).toBe(" Impresora: Orca tiene %1$d\n  impresoras ");
  expect(shown(readReply(reply.replace('<x id="3"/>', ""), sent, given))).toMatch(/lost or repeated a placeholder/);
});
