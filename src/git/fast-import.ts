import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { type Exit, exitOf, gitFailure, lines, startGit, tryGit } from "./process.js";
import type { Repository } from "./repository.js";
import { signedCopy, wantsSigning } from "./signing.js";

/** New bytes, a blob that exists, or undefined to delete. */
export type TreeWrite = Buffer | { readonly oid: string } | undefined;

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

/** Waking git for each small file costs more than the file. */
const BATCH_BYTES = 64 * 1024;

const quote = (path: string): string => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

/** Writes any number of objects with one git process, which compresses them while we make the next. */
export class Importer {
  private running: { child: ChildProcessWithoutNullStreams; outcome: Promise<Exit> } | undefined;
  private readonly marks = new WeakMap<Uint8Array, string>();
  private count = 0;

  constructor(private readonly repository: Repository) {}

  private send(...chunks: (string | Uint8Array)[]): void {
    if (!this.running) {
      const child = startGit(this.repository.root, IMPORT);
      this.running = { child, outcome: exitOf(child) };
    }
    const { stdin } = this.running.child;
    if (!stdin.writableCorked) stdin.cork();
    for (const chunk of chunks) stdin.write(chunk);
    if (stdin.writableLength >= BATCH_BYTES) stdin.uncork();
  }

  /** Gives the name by which this import knows the blob. */
  add(bytes: Uint8Array): string {
    let mark = this.marks.get(bytes);
    if (!mark) {
      mark = `:${++this.count}`;
      this.marks.set(bytes, mark);
      this.send(`blob\nmark ${mark}\ndata ${bytes.length}\n`, bytes, "\n");
    }
    return mark;
  }

  /** Ends the import, and gives the object IDs of `marks`. */
  async finish(marks: readonly string[] = [], last = ""): Promise<string[]> {
    if (!this.running) return [];
    const { child, outcome } = this.running;
    this.running = undefined;
    child.stdin.end(`${marks.map((mark) => `get-mark ${mark}\n`).join("")}${last}done\n`);
    const { code, stdout, stderr } = await outcome;
    if (code !== 0) throw gitFailure("fast-import", stderr);
    return lines(stdout);
  }

  /** Ends the import with a commit that no ref points to yet. `writes` apply to the first parent's tree. */
  async commit(
    parents: readonly string[],
    signatures: string,
    message: string,
    writes: ReadonlyMap<string, TreeWrite>,
  ): Promise<string> {
    const signing = wantsSigning(this.repository);
    let [removals, additions] = ["", ""];
    for (const [path, write] of writes) {
      if (write) additions += `M 100644 ${"oid" in write ? write.oid : this.add(write)} ${quote(path)}\n`;
      else removals += `D ${quote(path)}\n`;
    }
    const [ref, mark] = [`refs/xmltm/import-${process.pid}`, `:${++this.count}`];
    this.send(`commit ${ref}\nmark ${mark}\n${signatures}data ${Buffer.byteLength(message)}\n${message}\n`);
    this.send(
      parents.map((oid, index) => `${index === 0 ? "from" : "merge"} ${oid}\n`).join(""),
      removals,
      additions,
      "\n",
    );
    // Resetting the ref before the end means that it is never written.
    const [[commit = ""], signed] = await Promise.all([this.finish([mark], `reset ${ref}\n\n`), signing]);
    return signed ? signedCopy(this.repository, commit, parents, signatures, message) : commit;
  }
}

export async function importBlobs(repository: Repository, blobs: readonly Uint8Array[]): Promise<string[]> {
  const [only, other] = blobs;
  if (only && !other)
    return lines(await repository.run(["hash-object", "-w", "--no-filters", "--stdin"], { input: only }));
  const importer = new Importer(repository);
  return importer.finish(blobs.map((bytes) => importer.add(bytes)));
}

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
