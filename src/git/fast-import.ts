import { lines, tryGit } from "./process.js";
import type { Repository } from "./repository.js";

/** Writes any number of objects with one git process. */

const data = (bytes: Uint8Array): (string | Uint8Array)[] => [`data ${bytes.length}\n`, bytes, "\n"];

// Deltas between unrelated files only cost time.
const IMPORT = [
  "-c",
  "fastimport.unpackLimit=20",
  "-c",
  "pack.compression=1",
  "fast-import",
  "--quiet",
  "--done",
  "--depth=0",
];

export async function importBlobs(repository: Repository, blobs: readonly Uint8Array[]): Promise<string[]> {
  const [only] = blobs;
  if (!only) return [];
  if (blobs.length === 1)
    return lines(await repository.run(["hash-object", "-w", "--no-filters", "--stdin"], { input: only }));
  const input = blobs.flatMap((bytes, index) => [
    `blob\nmark :${index + 1}\n`,
    ...data(bytes),
    `get-mark :${index + 1}\n`,
  ]);
  return lines(await repository.run(IMPORT, { input: [...input, "done\n"] }));
}

/** New bytes, a blob that exists, or undefined to delete. */
export type TreeWrite = Buffer | { readonly oid: string } | undefined;

const quote = (path: string): string => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

/** A commit's author and committer lines. A CI job often has no identity. */
export async function signaturesOf(repository: Repository): Promise<string> {
  const known = lines((await tryGit(repository.root, ["var", "-l"])).stdout);
  const fallback = `xmltm-git <xmltm-git@localhost> ${Math.floor(Date.now() / 1000)} +0000`;
  const line = (role: string): string => {
    const identity = known
      .findLast((each) => each.startsWith(`GIT_${role.toUpperCase()}_IDENT=`))
      ?.replace(/^\w+=/, "");
    return `${role} ${identity && /^[^<]+ <[^>]+> \d+ [-+]\d+$/.test(identity) ? identity : fallback}\n`;
  };
  return line("author") + line("committer");
}

/** Makes a commit that no ref points to yet. */
export async function importCommit(
  repository: Repository,
  parent: string | undefined,
  signatures: string,
  message: string,
  writes: ReadonlyMap<string, TreeWrite>,
): Promise<string> {
  const ref = `refs/xmltm/import-${process.pid}`;
  const input = [`commit ${ref}\nmark :1\n${signatures}`, ...data(Buffer.from(message))];
  if (parent) input.push(`from ${parent}\n`);
  for (const [path, write] of writes) if (!write) input.push(`D ${quote(path)}\n`);
  for (const [path, write] of writes) {
    if (write && "oid" in write) input.push(`M 100644 ${write.oid} ${quote(path)}\n`);
    else if (write) input.push(`M 100644 inline ${quote(path)}\n`, ...data(write));
  }
  // Resetting the ref before the end means that it is never written.
  input.push(`\nget-mark :1\nreset ${ref}\n\ndone\n`);
  return lines(await repository.run(IMPORT, { input }))[0] ?? "";
}
