import { statSync } from "node:fs";
import { crc32 } from "node:zlib";

/**
 * A bytecode file is a stamp and V8's cached data. V8 takes data that is damaged, or from another build of Node, and
 * then crashes. So the stamp names this build and this bundle, and has the data's checksum.
 */

const STAMP_LENGTH = 16;

function stampOf(bundle: Buffer, data: Buffer): Buffer {
  const { versions, platform, arch, config, execPath } = process;
  // Two builds of one release, such as Node's own and a distribution's, differ in their settings or their size.
  const node = JSON.stringify([versions, platform, arch, config, statSync(execPath).size]);
  return Buffer.from(Uint32Array.of(crc32(node), crc32(bundle), crc32(data), data.length).buffer);
}

export const stamped = (bundle: Buffer, data: Buffer): Buffer => Buffer.concat([stampOf(bundle, data), data]);

/** The cached data, if this very Node made it from this bundle and it is whole. */
export function verified(bundle: Buffer, file: Buffer): Buffer | undefined {
  const data = file.subarray(STAMP_LENGTH);
  return stampOf(bundle, data).equals(file.subarray(0, STAMP_LENGTH)) ? data : undefined;
}
