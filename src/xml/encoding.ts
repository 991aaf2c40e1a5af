import { isAscii, isUtf8 } from "node:buffer";
import { defined, InputError, positionAt } from "./errors.js";
import { lazy } from "./lazy.js";
import { LIMITS } from "./limits.js";

export interface Encoding {
  /** `utf-8`, `utf-16le`, `utf-16be`, or the declared name of a legacy encoding. */
  readonly name: string;
  readonly bom: boolean;
  /** The bytes that this file uses for characters that its encoding can write in two ways. */
  readonly spellings?: ReadonlyMap<string, Buffer>;
}

export interface Decoded {
  readonly text: string;
  readonly encoding: Encoding;
}

const UTF8: Encoding = { name: "utf-8", bom: false };

const DECLARATION = /^(<\?xml\s[^>]*?encoding\s*=\s*["'])([^"'>]*)/;
const isWide = (name: string): boolean => /^(utf-?16|(iso-10646-)?ucs-?2|unicode$)/i.test(name);
const isUtf8Name = (name: string): boolean => /^utf-?8$/i.test(name);

export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** What the first bytes say, whatever the declaration claims. */
export function sniffEncoding(bytes: Uint8Array): Encoding | undefined {
  const [a, b, c] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { name: "utf-8", bom: true };
  if (a === 0xff && b === 0xfe) return { name: "utf-16le", bom: true };
  if (a === 0xfe && b === 0xff) return { name: "utf-16be", bom: true };
  if (a === 0x3c && b === 0) return { name: "utf-16le", bom: false };
  if (a === 0 && b === 0x3c) return { name: "utf-16be", bom: false };
  return undefined;
}

export const declaredEncoding = (text: string): string | undefined => DECLARATION.exec(text.slice(0, 256))?.[2];

/** How a format names its own encoding. */
export interface EncodingLabel {
  find(head: string): string | undefined;
  /** How far into the file the name may stand. */
  readonly reach: number;
  spell(name: string): string;
  example(name: string): string;
}

const XML_LABEL: EncodingLabel = {
  find: declaredEncoding,
  reach: 256,
  spell: (name) => `encoding="${name}"`,
  example: (name) => `<?xml version="1.0" encoding="${name}"?>`,
};

export function checkFileSize(size: number, file: string | undefined): void {
  if (size > LIMITS.fileBytes)
    throw new InputError(`the file is over the limit of ${LIMITS.fileBytes >> 20} MB`, "Split it.", { file });
}

export const mislabelled = (
  declared: string,
  actual: string,
  file: string | undefined,
  label: EncodingLabel = XML_LABEL,
): InputError =>
  new InputError(
    `the file declares the encoding ${declared} but is saved as ${actual}`,
    `Change the declaration to ${label.spell(actual)}, or save the file as ${declared}.`,
    { file, line: 1, column: 1 },
  );

/**
 * Decodes so that `encode` gives the same bytes back. `trustBytes` lets the bytes overrule the declaration:
 * under `working-tree-encoding`, git stores UTF-8 whatever the file declares.
 */
export function decode(
  input: Uint8Array,
  file?: string,
  trustBytes = false,
  label: EncodingLabel = XML_LABEL,
): Decoded {
  const bytes = asBuffer(input);
  checkFileSize(bytes.length, file);
  const sniffed = sniffEncoding(bytes);

  if (sniffed && sniffed.name !== "utf-8") {
    const text = decodeWide(bytes, sniffed, file, label);
    const declared = label.find(text.slice(0, label.reach));
    if (declared && !isWide(declared) && !trustBytes) throw mislabelled(declared, "UTF-16", file, label);
    return { text, encoding: sniffed };
  }

  const body = sniffed ? bytes.subarray(3) : bytes;
  const declared = label.find(body.toString("latin1", 0, label.reach));
  if (declared && !isUtf8Name(declared)) {
    const reallyUtf8 = sniffed !== undefined || isWide(declared) || (!isAscii(body) && isUtf8(body));
    if (!reallyUtf8) return decodeLegacy(body, declared, file, label);
    if (!trustBytes) throw mislabelled(declared, "UTF-8", file, label);
  }
  const text = body.toString("utf8");
  if (!isUtf8(body)) throw undecodable(text, declared ?? "UTF-8 (the default)", file, label);
  return { text, encoding: sniffed ?? UTF8 };
}

function undecodable(text: string, name: string, file: string | undefined, label: EncodingLabel): InputError {
  return new InputError(
    `the declared encoding is ${name}, but these bytes are not valid in it`,
    `Declare the real encoding, as in ${label.example("windows-1252")}, or save the file as UTF-8.`,
    positionAt(text, Math.max(0, text.indexOf("\ufffd")), file),
  );
}

function decodeWide(bytes: Buffer, encoding: Encoding, file: string | undefined, label: EncodingLabel): string {
  if (bytes.length % 2 !== 0) throw undecodable("", "UTF-16", file, label);
  const body = bytes.subarray(encoding.bom ? 2 : 0);
  return (encoding.name === "utf-16be" ? Buffer.from(body).swap16() : body).toString("utf16le");
}

function decodeLegacy(bytes: Buffer, name: string, file: string | undefined, label: EncodingLabel): Decoded {
  const iconv = lazy("iconv-lite");
  if (!(iconv.encodingExists(name) as boolean)) {
    throw new InputError(`the declared encoding ${name} is unknown`, "Correct the name, or save the file as UTF-8.", {
      file,
      line: 1,
      column: 1,
    });
  }
  const text = iconv.decode(bytes, name, { stripBOM: false });
  if (text.includes("\ufffd")) throw undecodable(text, name, file, label);
  if (iconv.encode(text, name).equals(bytes)) return { text, encoding: { name, bom: false } };

  const encoding = { name, bom: false, spellings: learnSpellings(bytes, name) };
  if (encode(text, encoding).equals(bytes)) return { text, encoding };
  throw new InputError(
    `the file writes one character in two ways, so its ${name} encoding cannot be kept byte for byte`,
    "Save it again from an editor, or as UTF-8.",
    { file },
  );
}

// Shift_JIS has NEC and IBM codes for the same characters.
function learnSpellings(bytes: Buffer, name: string): Map<string, Buffer> {
  const iconv = lazy("iconv-lite");
  const decoder = iconv.getDecoder(name as Parameters<typeof iconv.getDecoder>[0]);
  const spellings = new Map<string, Buffer>();
  for (let start = 0, end = 1; end <= bytes.length; end++) {
    const character = decoder.write(bytes.subarray(end - 1, end));
    if (!character) continue;
    const spelling = bytes.subarray(start, end);
    if (character > "\x7f" && !iconv.encode(character, name).equals(spelling)) spellings.set(character, spelling);
    start = end;
  }
  return spellings;
}

export function encode(text: string, encoding: Encoding): Buffer {
  const { name, spellings } = encoding;
  const whole = encoding.bom ? `\ufeff${text}` : text;
  if (name === "utf-8") return Buffer.from(whole, "utf8");
  if (name === "utf-16le") return Buffer.from(whole, "utf16le");
  if (name === "utf-16be") return Buffer.from(whole, "utf16le").swap16();
  const iconv = lazy("iconv-lite");
  if (!spellings?.size) return iconv.encode(text, name);
  const pieces = text.split(new RegExp(`(${[...spellings.keys()].join("|")})`, "u"));
  return Buffer.concat(pieces.map((piece, i) => (i % 2 ? defined(spellings.get(piece)) : iconv.encode(piece, name))));
}

/** Whether a text's bytes in this encoding are just `Buffer.from` of it. */
export const isPlainUtf8 = ({ name, bom }: Encoding): boolean => name === "utf-8" && !bom;

/** `encodeDeclared`, for text that is at hand as UTF-8. */
export function fromUtf8(bytes: Buffer, encoding: Encoding): Buffer {
  const declared = declaredEncoding(bytes.toString("latin1", 0, XML_LABEL.reach)) ?? "utf-8";
  const isRight = isPlainUtf8(encoding) && isUtf8Name(declared);
  return isRight ? bytes : encodeDeclared(bytes.toString(), encoding);
}

/** Encodes new text so that its declaration is true: in `encoding` if that can hold it, else in UTF-8. */
export function encodeDeclared(text: string, encoding: Encoding): Buffer {
  if (encoding.name.startsWith("utf-16")) return encode(text, encoding);
  if (encoding.name !== "utf-8") {
    const bytes = encode(text, encoding);
    if (lazy("iconv-lite").decode(bytes, encoding.name) === text) return bytes;
  }
  const truthful = isUtf8Name(declaredEncoding(text) ?? "utf-8") ? text : text.replace(DECLARATION, "$1UTF-8");
  return encode(truthful, { name: "utf-8", bom: encoding.bom });
}
