import { fstatSync, writeFileSync } from "node:fs";
import { explain } from "./failure.js";

/** Standard output and error, which may be closed or full. */

let lost = false;

/** Messages that cannot be shown change nothing. */
export function writeError(text: string): void {
  if (process.stderr.listenerCount("error") === 0) process.stderr.on("error", () => {});
  process.stderr.write(text);
}

function loseOutput(error: NodeJS.ErrnoException): void {
  // A reader such as `head` may close the pipe early.
  if (lost || error.code === "EPIPE") return;
  lost = true;
  process.exitCode = 1;
  writeError(`error: ${explain(Object.assign(error, { path: "standard output" })).join("\n")}\n`);
}

export function writeOutput(data: string | Uint8Array): void {
  if (lost) return;
  try {
    // Node's stream takes a write to a file for done when only a part of it fitted.
    if (fstatSync(1).isFile()) writeFileSync(1, data);
    else {
      if (!process.stdout.listeners("error").includes(loseOutput)) process.stdout.on("error", loseOutput);
      process.stdout.write(data);
    }
  } catch (error) {
    loseOutput(error as NodeJS.ErrnoException);
  }
}

/** A command whose output was lost has failed, whatever it found. */
export function finish(code: number): void {
  process.exitCode = lost ? 1 : code;
}
