/** The little that the checks need of Node. The build puts it in the place of node:zlib and node:module. */

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export function crc32(text: string): number {
  let crc = -1;
  for (const byte of utf8(text)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** Gives an iconv-lite that can measure text in UTF-8 and UTF-16. The check of sizes says that it skips the others. */
export const createRequire = () => (): object => ({
  encodingExists: (name: string): boolean => /^utf-?(8|16([bl]e)?)$/i.test(name),
  encode: (text: string, name: string): Uint8Array =>
    name.includes("16") ? new Uint8Array(2 * text.length) : utf8(text),
});
