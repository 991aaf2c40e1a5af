import { closeSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writevSync } from "node:fs";
import { basename, dirname } from "node:path";
import { crc32 } from "node:zlib";

/** A cache is only ever a short cut, so no failure to read or write one is an error. */

const SEAL_BYTES = 4;

/** It covers the name too, so that one file cannot pass for another. */
const sealOf = (file: string, parts: readonly Uint8Array[]): number =>
  parts.reduce((seal, part) => (part.length > 0 ? crc32(part, seal) : seal), crc32(basename(file)));

export function readQuietly(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

/** Undefined for a file that is missing or damaged. */
export function readCache(file: string): Buffer | undefined {
  const bytes = readQuietly(file);
  if (!bytes || bytes.length <= SEAL_BYTES) return undefined;
  const data = bytes.subarray(0, -SEAL_BYTES);
  return bytes.readUInt32LE(data.length) === sealOf(file, [data]) ? data : undefined;
}

/** In one step, so that other commands see the old file or the new. */
export function writeCache(file: string, data: string | readonly Uint8Array[]): void {
  const temporary = `${file}.${process.pid}`;
  try {
    const [parts, seal] = [typeof data === "string" ? [Buffer.from(data)] : data, Buffer.alloc(SEAL_BYTES)];
    seal.writeUInt32LE(sealOf(file, parts));
    mkdirSync(dirname(file), { recursive: true });
    const descriptor = openSync(temporary, "w");
    try {
      const size = parts.reduce((sum, part) => sum + part.length, SEAL_BYTES);
      if (writevSync(descriptor, [...parts, seal]) < size) throw new Error("the disk is full");
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, file);
  } catch {
    removeCache(temporary);
  }
}

export function removeCache(file: string): void {
  try {
    rmSync(file, { force: true, recursive: true });
  } catch {
    // The folder is unusable, or another command is using the file.
  }
}
