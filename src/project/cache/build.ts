import { createHash } from "node:crypto";
import { thisTool } from "../replay/state.js";

/** A digest of the source and the locked dependencies, which scripts/build.mjs fills in. */
declare const XMLTM_BUILD: string | undefined;

export const digestOf = (data: string | Uint8Array): string =>
  createHash("sha256").update(data).digest("hex").slice(0, 32);

/** Code that runs unbuilt shares its results with no other process. */
const CODE = typeof XMLTM_BUILD === "string" ? XMLTM_BUILD : `${process.pid} ${Date.now()}`;

let build: string | undefined;

/** The code, the rules that ship with it, and the Node whose Unicode data cuts and counts words. */
export function thisBuild(): string {
  build ??= digestOf(JSON.stringify([CODE, thisTool(), process.platform, process.versions]));
  return build;
}
