import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { InputError } from "../xml/index.js";

export interface RunOptions {
  readonly input?: string | Uint8Array;
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface Exit {
  readonly code: number;
  readonly stdout: Buffer;
  readonly stderr: string;
}

export class GitMissing extends InputError {
  constructor() {
    super("this command needs the git program, which is not on PATH", "Install git.");
  }
}

/** `git replace` belongs to one clone and comes and goes, so it must not change what history says. */
export const AS_COMMITTED = "--no-replace-objects";

/** Paths are never patterns, and a user's settings must not change what plumbing prints. */
export function startGit(
  cwd: string,
  args: readonly string[],
  env?: RunOptions["env"],
): ChildProcessWithoutNullStreams {
  const settings = ["-c", "core.quotePath=false", "-c", "i18n.logOutputEncoding=UTF-8"];
  return spawn("git", ["--literal-pathspecs", ...settings, ...args], {
    cwd,
    // The post-index-change hook must not answer our own writes.
    env: { ...process.env, GIT_GLOB_PATHSPECS: undefined, GIT_ICASE_PATHSPECS: undefined, XMLTM_RUNNING: "1", ...env },
    windowsHide: true,
  });
}

export function exitOf(child: ChildProcessWithoutNullStreams): Promise<Exit> {
  return new Promise((resolve, reject) => {
    const [out, err]: [Buffer[], Buffer[]] = [[], []];
    child.stdout.on("data", (chunk: Buffer) => out.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => err.push(chunk));
    child.on("error", (error: NodeJS.ErrnoException) => reject(error.code === "ENOENT" ? new GitMissing() : error));
    child.on("close", (code) =>
      resolve({ code: code ?? 128, stdout: Buffer.concat(out), stderr: Buffer.concat(err).toString() }),
    );
    // When git stops reading, its exit code tells why.
    child.stdin.on("error", () => {});
  });
}

export function tryGit(cwd: string, args: readonly string[], { input, env }: RunOptions = {}): Promise<Exit> {
  const child = startGit(cwd, args, env);
  const outcome = exitOf(child);
  child.stdin.end(input);
  return outcome;
}

export function gitFailure(command: string | undefined, stderr: string): InputError {
  const lock = /'([^']*\.lock)': File exists/.exec(stderr)?.[1];
  if (lock) return lockHeld(lock);
  const cause =
    stderr
      .trim()
      .split("\n")[0]
      ?.replace(/^(fatal|error): /, "") || "it was interrupted";
  return new InputError(`git ${command} failed: ${cause}`, "Mend that, then run the command again.");
}

export const lockHeld = (file: string): InputError =>
  new InputError(
    "another git process holds this lock",
    "Wait for it, or remove the file if none is running. Then try again.",
    { file },
  );

export async function runGit(cwd: string, args: readonly string[], options?: RunOptions): Promise<Buffer> {
  const { code, stdout, stderr } = await tryGit(cwd, args, options);
  if (code !== 0)
    throw gitFailure(
      args.find((arg) => /^[a-z][a-z-]*$/.test(arg)),
      stderr,
    );
  return stdout;
}

export const fields = (output: Buffer): string[] => output.toString().split("\0").slice(0, -1);
export const lines = (output: Buffer): string[] => output.toString().split("\n").slice(0, -1);
export const isNullOid = (oid: string): boolean => /^0+$/.test(oid);
