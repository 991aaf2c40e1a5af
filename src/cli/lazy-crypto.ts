import type { Hash } from "node:crypto";

/** Stands in for node:crypto in the bundles. Loading it is a tenth of the hook's time, and most runs hash nothing. */
export const createHash = (algorithm: string): Hash => process.getBuiltinModule("node:crypto").createHash(algorithm);
