import { crc32 } from "node:zlib";
import { plainText, shapeOf, type Translation, tokensOf } from "../memory/index.js";
import { defined } from "../xml/index.js";

/**
 * One file's share of a concordance, as bytes that can be stored and searched without being parsed. It begins with
 * 32-bit numbers: how many of them there are, and for each translation the length of its JSON, two hashes of its shape,
 * how many words it has, and the hash of each. The JSON of all translations follows.
 */

const MOST_PARSED = 20_000;

/** Where each field is among a translation's numbers. */
export const FIELD = { length: 0, shape: 1, shapeAgain: 2, wordCount: 3, words: 4 } as const;

/** FNV-1a. It is never 0, which stands for sentences that were translated as one. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash || 1;
}

export const secondHashOf = (text: string): number => crc32(text) | 0;

export const wordHashes = (text: string): Set<number> => new Set(tokensOf(text).map(hashOf));

export function encodePart(translations: readonly Translation[]): Buffer {
  const numbers = [0];
  const texts: Buffer[] = [];
  for (const translation of translations) {
    const [text, shape] = [Buffer.from(JSON.stringify(translation)), shapeOf(translation.source)];
    const words = wordHashes(plainText(translation.source));
    numbers.push(text.length, translation.parts ? 0 : hashOf(shape), secondHashOf(shape), words.size);
    for (const word of words) numbers.push(word);
    texts.push(text);
  }
  numbers[0] = numbers.length;
  const part = Buffer.allocUnsafeSlow(4 * numbers.length + texts.reduce((sum, text) => sum + text.length, 0));
  for (const [index, number] of numbers.entries()) part.writeInt32LE(number, 4 * index);
  let at = 4 * numbers.length;
  for (const text of texts) at += text.copy(part, at);
  return part;
}

/** The translations of many parts, numbered in the order in which they were added. */
export class Parts {
  count = 0;
  private readonly parts: { readonly bytes: Buffer; readonly view: DataView; readonly path: string }[] = [];
  /** For each translation: its part, where its numbers begin there, and where its JSON does. */
  private readonly places: number[] = [];
  private readonly parsed = new Map<number, Translation>();

  add(bytes: Buffer, path: string): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = 4 * view.getInt32(0, true);
    for (let at = 4, json = end; at < end; this.count++) {
      this.places.push(this.parts.length, at, json);
      json += view.getInt32(at + 4 * FIELD.length, true);
      at += 4 * (FIELD.words + view.getInt32(at + 4 * FIELD.wordCount, true));
    }
    this.parts.push({ bytes, view, path });
  }

  private partOf(number: number): Parts["parts"][number] {
    return defined(this.parts[this.places[3 * number] ?? -1]);
  }

  field(number: number, field: number): number {
    return this.partOf(number).view.getInt32((this.places[3 * number + 1] ?? 0) + 4 * field, true);
  }

  /** Copies the hashes of a translation's words, and gives where they end. */
  copyWords(number: number, into: Int32Array, from: number): number {
    const { view } = this.partOf(number);
    const start = this.places[3 * number + 1] ?? 0;
    const count = view.getInt32(start + 4 * FIELD.wordCount, true);
    for (let at = 0; at < count; at++) into[from + at] = view.getInt32(start + 4 * (FIELD.words + at), true);
    return from + count;
  }

  pathOf(number: number): string {
    return this.partOf(number).path;
  }

  translation(number: number): Translation {
    let translation = this.parsed.get(number);
    if (!translation) {
      const start = this.places[3 * number + 2] ?? 0;
      const json = this.partOf(number).bytes.toString("utf8", start, start + this.field(number, FIELD.length));
      translation = JSON.parse(json) as Translation;
      if (this.parsed.size === MOST_PARSED) this.parsed.clear();
      this.parsed.set(number, translation);
    }
    return translation;
  }
}
