import { createReadStream, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Chunks } from "../exchange/index.js";
import { InputError, LIMITS } from "../xml/index.js";
import { readInput } from "./files.js";

export interface Input {
  /** As the user would name it. */
  readonly name: string;
  open(): Chunks;
}

const XLIFF = /\.(xlf|xliff|sdlxliff|mqxliff|mqxlf|mxliff|txlf)$/i;
const ARCHIVE = /\.(zip|sdlrpx|mqxlz)$/i;
const CHUNK = 1 << 16;

/** macOS adds a `._` twin of each file to archives and shares. */
const isLitter = (path: string): boolean => /(^|[\\/])(\._|__MACOSX[\\/]|\.git[\\/])/.test(path);

export function fileInput(cwd: string, name: string): Input {
  const file = resolve(cwd, name);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new InputError("there is no such file", "Check the path.", { file: name });
  return { name, open: () => createReadStream(file, { highWaterMark: CHUNK }) };
}

/** Members are read in memory and never unpacked, so their names cannot write anywhere. */
async function archiveInputs(cwd: string, name: string): Promise<Input[]> {
  const { unzipSync } = await import("fflate");
  const bytes = readInput(resolve(cwd, name), name);
  let [total, members] = [0, {} as Record<string, Uint8Array>];
  try {
    members = unzipSync(bytes, {
      filter: (member) => {
        const wanted = XLIFF.test(member.name) && !isLitter(member.name);
        total += wanted ? member.originalSize : 0;
        return wanted && total <= LIMITS.fileBytes;
      },
    });
  } catch (error) {
    throw new InputError(`this zip file cannot be read: ${(error as Error).message}`, "Ask for it again.", {
      file: name,
    });
  }
  if (total > LIMITS.fileBytes) {
    throw new InputError(
      `this zip file unpacks past the limit of ${LIMITS.fileBytes >> 20} MB`,
      "Unpack it and merge the folder.",
      { file: name },
    );
  }
  return Object.entries(members).map(([member, data]) => ({
    name: `${name}:${member}`,
    open: () =>
      Array.from({ length: Math.ceil(data.length / CHUNK) }, (_, i) => data.subarray(i * CHUNK, (i + 1) * CHUNK)),
  }));
}

/** The XLIFF in some files, folders and zips. */
export async function findXliff(cwd: string, names: readonly string[]): Promise<Input[]> {
  const inputs: Input[] = [];
  for (const name of names) {
    const isFolder = statSync(resolve(cwd, name), { throwIfNoEntry: false })?.isDirectory();
    const inside = isFolder ? readdirSync(resolve(cwd, name), { recursive: true, encoding: "utf8" }).sort() : [];
    const files = isFolder
      ? inside
          .filter((each) => (XLIFF.test(each) || ARCHIVE.test(each)) && !isLitter(each))
          .map((each) => join(name, each))
      : [name];
    const before = inputs.length;
    for (const file of files) {
      if (statSync(resolve(cwd, file), { throwIfNoEntry: false })?.isDirectory()) continue;
      inputs.push(...(ARCHIVE.test(file) ? await archiveInputs(cwd, file) : [fileInput(cwd, file)]));
    }
    if (inputs.length === before)
      throw new InputError("there is no XLIFF file here", "Name the files that the translator returned.", {
        file: name,
      });
  }
  return inputs;
}
