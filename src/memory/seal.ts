import { crc32 } from "node:zlib";
import { type Decoded, isPlainUtf8 } from "../xml/index.js";
import type { OwnAttributes } from "./tags.js";

/** A checksum of a whole target, in its root. While it holds, nobody has edited the file. */

export const SEAL: OwnAttributes = { seal: "00000000" };

const ATTRIBUTE = /(?<= tmg\d*:seal=")[0-9a-f]{8}(?=")/;

/** Where the seal is in the text's UTF-8, and what it must be. */
function sealFor(text: string, at: number, utf8: Uint8Array): [offset: number, checksum: string] {
  // The XML declaration is left out: it changes with the encoding that the file is saved in.
  const start = Buffer.byteLength(/^<\?xml\s[^>]*>\s*/.exec(text)?.[0] ?? "");
  const offset = Buffer.byteLength(text.slice(0, at));
  const crc = crc32(utf8.subarray(offset + 8), crc32(utf8.subarray(start, offset)));
  return [offset, crc.toString(16).padStart(8, "0")];
}

/** Fills in the seal of a target in UTF-8, whose text begins with `head`. */
export function sealed({ head, bytes }: { head: string; bytes: Buffer }): Buffer {
  const [offset, checksum] = sealFor(head, head.search(ATTRIBUTE), bytes);
  bytes.write(checksum, offset);
  return bytes;
}

/** `bytes` are what `text` was decoded from. `none` is a target of format 1. */
export function sealOf({ text, encoding }: Decoded, bytes: Uint8Array): "intact" | "broken" | "none" {
  const at = text.search(ATTRIBUTE);
  if (at < 0) return "none";
  const [, checksum] = sealFor(text, at, isPlainUtf8(encoding) ? bytes : Buffer.from(text));
  return text.startsWith(checksum, at) ? "intact" : "broken";
}
