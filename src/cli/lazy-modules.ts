import type { Hash } from "node:crypto";

/** Stands in for Node's modules in the bundles. Loading them is a tenth of the hook's time, and most runs use none. */

export const createHash = (algorithm: string): Hash => process.getBuiltinModule("node:crypto").createHash(algorithm);

export const createRequire = (from: string): NodeJS.Require =>
  process.getBuiltinModule("node:module").createRequire(from);

export const tmpdir = (): string => process.getBuiltinModule("node:os").tmpdir();
