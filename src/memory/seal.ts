import { crc32 } from "node:zlib";
import type { OwnAttributes } from "./tags.js";

/** A checksum of a whole target, in its root. While it holds, nobody has edited the file. */

export const SEAL: OwnAttributes = { seal: "00000000" };

const ATTRIBUTE = /(?<= tmg\d*:seal=")[0-9a-f]{8}(?=")/;

// The XML declaration is left out: it changes with the encoding that the file is saved in.
function checksumAround(text: string, at: number): string {
  const start = /^<\?xml\s[^>]*>\s*/.exec(text)?.[0].length ?? 0;
  return crc32(text.slice(at + 8), crc32(text.slice(start, at)))
    .toString(16)
    .padStart(8, "0");
}

export function seal(text: string): string {
  const at = text.search(ATTRIBUTE);
  return text.slice(0, at) + checksumAround(text, at) + text.slice(at + 8);
}

/** `none` is a target of format 1. */
export function sealOf(text: string): "intact" | "broken" | "none" {
  const at = text.search(ATTRIBUTE);
  if (at < 0) return "none";
  return text.startsWith(checksumAround(text, at), at) ? "intact" : "broken";
}
