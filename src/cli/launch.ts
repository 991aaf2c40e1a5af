#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Script } from "node:vm";

/**
 * Runs the bundle of the same name in dist/bundles from the bytecode that the build made, which saves a sixth of
 * the hook's time. Another version of Node rejects that bytecode and compiles the bundle as usual.
 */

const bundle = __filename.replace(/(\w+)\.cjs$/, "bundles/$1");
const script = new Script(readFileSync(`${bundle}.js`, "utf8"), {
  filename: `${bundle}.js`,
  cachedData: readFileSync(`${bundle}.bytecode`),
});
script.runInThisContext()(require, __filename);
