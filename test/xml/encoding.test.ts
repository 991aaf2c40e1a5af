import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { apply, fromXliff, strip, toXliff, units } from "../../src/index.js";
import { translate } from "../support/translator.js";

const source = (name, word) =>
  `<?xml version="1.0" encoding="${name}"?>\n<doc>\n<p>${word} one.\n Two &#x1F600;.</p>\n<pre xml:space="preserve">a\nb</pre>\n</doc>\n`;
const ENDINGS = { LF: () => "\n", CRLF: () => "\r\n", mixed: (_, at) => (at % 2 ? "\n" : "\r\n") };

describe.each([
  ["UTF-8", "utf8", false, "Größe"],
  ["UTF-8", "utf8", true, "Größe"],
  ["UTF-16", "utf16le", true, "Größe"],
  ["UTF-16", "utf16be", true, "Größe"],
  ["UTF-16LE", "utf16le", false, "Größe"],
  ["ISO-8859-1", "latin1", false, "Größe"],
  ["ISO-8859-2", "latin2", false, "Żółć"],
  ["windows-1252", "win1252", false, "“Größe”"],
  ["windows-1251", "win1251", false, "Размер"],
  ["Shift_JIS", "sjis", false, "表示ソフト"],
])("%s as %s, BOM %s", (name, codec, addBOM, word) => {
  test.each(Object.keys(ENDINGS))("with %s gives the same units and CRCs, and strips back", async (ending) => {
    const bytes = iconv.encode(source(name, word).replace(/\n/g, ENDINGS[ending]), codec, { addBOM });
    expect(await units(bytes)).toEqual(await units(source("UTF-8", word)));
    expect(strip(await apply(bytes)).equals(bytes)).toBe(true);
  });
});

test("Shift_JIS keeps the code that the file chose for a character with two", async () => {
  const bytes = Buffer.concat([
    Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><p>'),
    Buffer.from([0xed, 0x40, 0x87, 0x90]),
    Buffer.from("</p>"),
  ]);
  expect(strip(await apply(bytes)).equals(bytes)).toBe(true);
});

test.each([
  [
    iconv.encode(source("UTF-8", "Größe"), "latin1"),
    "f.xml:3:6: the declared encoding is UTF-8, but these bytes are not valid in it",
  ],
  [Buffer.from(source("ISO-8859-1", "Größe")), "declares the encoding ISO-8859-1 but is saved as UTF-8"],
  [Buffer.from(source("UTF-16", "Size")), "declares the encoding UTF-16 but is saved as UTF-8"],
  [
    iconv.encode(source("UTF-8", "Size"), "utf16le", { addBOM: true }),
    "declares the encoding UTF-8 but is saved as UTF-16",
  ],
  [Buffer.from(source("klingon", "Size")), "the declared encoding klingon is unknown"],
])("a wrongly declared encoding is named: %#", async (bytes, message) => {
  await expect(apply(bytes, { path: "f.xml" })).rejects.toThrow(message);
});

test.each([
  ["Größer", "latin1", "ISO-8859-1"],
  ["大きい", "utf8", "UTF-8"],
])("a Latin-1 source translated as %s is written in %s", async (word, codec, declared) => {
  const memory = await apply(iconv.encode('<?xml version="1.0" encoding="ISO-8859-1"?><p>Café</p>', "latin1"));
  const { target } = await fromXliff(
    memory,
    translate(await toXliff(memory, { language: "de" }), () => word),
    { language: "de" },
  );
  expect(iconv.decode(strip(target), codec)).toBe(`<?xml version="1.0" encoding="${declared}"?><p>${word}</p>`);
});
