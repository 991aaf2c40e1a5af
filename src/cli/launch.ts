#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Script } from "node:vm";
import { verified } from "./bytecode.js";

/** Runs the bundle of the same name in dist/bundles. The build's bytecode saves a sixth of the hook's time. */

/** The shell's code for a program that cannot run. The hook scripts then let git go on. */
const CANNOT_RUN = 126;

const bundle = __filename.replace(/(\w+)\.cjs$/, "bundles/$1");

function bytecodeFor(source: Buffer): Buffer | undefined {
  try {
    return verified(source, readFileSync(`${bundle}.bytecode`));
  } catch {
    return undefined;
  }
}

function cannotRun(reason: string): void {
  process.stderr.write(`xmltm-git: ${reason}\n`);
  process.exitCode = CANNOT_RUN;
}

function launch(): void {
  try {
    const source = readFileSync(`${bundle}.js`);
    const script = new Script(source.toString(), { filename: `${bundle}.js`, cachedData: bytecodeFor(source) });
    script.runInThisContext()(require, __filename);
  } catch (error) {
    cannotRun(`this copy is damaged: ${(error as Error).message}\n  Install it again.`);
  }
}

// Every Node that has this has the rest of what the hook needs.
if (typeof process.getBuiltinModule === "function") launch();
else cannotRun(`Node ${process.versions.node} is too old\n  Use Node 20.19, or 22.12 or later.`);
