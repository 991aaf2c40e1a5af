import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { GitMissing, gitFailure, startGit } from "./process.js";

export interface GitObject {
  readonly oid: string;
  readonly bytes: Buffer;
}

interface Request {
  resolve(object: GitObject | undefined): void;
  reject(error: Error): void;
}

/** One `git cat-file --batch` for all reads. Requests made together are answered together. */
export class ObjectStream {
  private readonly child: ChildProcessWithoutNullStreams;
  private requests: Request[] = [];
  private answered = 0;
  private unsent = "";
  private header = "";
  private body: { oid: string; bytes: Buffer; filled: number } | undefined;
  private failure: Error | undefined;

  constructor(cwd: string) {
    this.child = startGit(cwd, ["cat-file", "--batch"]);
    let stderr = "";
    this.child.stdout.on("data", (chunk: Buffer) => this.receive(chunk));
    this.child.stderr.on("data", (chunk: Buffer) => {
      stderr += chunk;
    });
    this.child.stdin.on("error", () => {});
    this.child.on("error", () => this.fail(new GitMissing()));
    this.child.on("close", () => this.fail(gitFailure("cat-file", stderr)));
  }

  /** `name` is an object ID or any revision expression. */
  read(name: string): Promise<GitObject | undefined> {
    if (this.failure) return Promise.reject(this.failure);
    if (/[\r\n]/.test(name)) return Promise.resolve(undefined);
    if (!this.unsent) queueMicrotask(() => this.flush());
    this.unsent += `${name}\n`;
    return new Promise((resolve, reject) => this.requests.push({ resolve, reject }));
  }

  close(): void {
    this.requests = [];
    this.child.stdin.end();
    this.child.stdout.destroy();
  }

  private flush(): void {
    this.child.stdin.write(this.unsent);
    this.unsent = "";
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const request of this.requests.splice(this.answered)) request.reject(this.failure);
  }

  private answer(object: GitObject | undefined): void {
    this.requests[this.answered++]?.resolve(object);
    // A settled promise keeps its blob alive.
    if (this.answered >= Math.min(64, this.requests.length)) {
      this.requests = this.requests.slice(this.answered);
      this.answered = 0;
    }
  }

  private receive(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      const { body } = this;
      if (body) {
        const copied = chunk.copy(body.bytes, body.filled, at);
        at += copied;
        body.filled += copied;
        if (body.filled < body.bytes.length) continue;
        this.body = undefined;
        this.answer({ oid: body.oid, bytes: body.bytes.subarray(0, -1) });
        continue;
      }
      const end = chunk.indexOf(10, at);
      this.header += chunk.toString("latin1", at, end < 0 ? chunk.length : end);
      if (end < 0) return;
      at = end + 1;
      const [, oid, digits] = /^([0-9a-f]+) [a-z]+ (\d+)$/.exec(this.header) ?? [];
      const size = Number(digits);
      this.header = "";
      if (!oid) this.answer(undefined);
      else if (at + size >= chunk.length) this.body = { oid, bytes: Buffer.allocUnsafe(size + 1), filled: 0 };
      else {
        this.answer({ oid, bytes: chunk.subarray(at, at + size) });
        at += size + 1;
      }
    }
  }
}
