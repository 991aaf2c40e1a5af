import { createRequire } from "node:module";

interface Libraries {
  "iconv-lite": typeof import("iconv-lite");
  "@xmldom/xmldom": typeof import("@xmldom/xmldom");
  diff: typeof import("diff");
  /** Its own types do not compile under strict settings, so they must not reach ours. */
  saxes: unknown;
  xpath: unknown;
}

const loaded: Partial<Libraries> = {};

/** Loads a library on first use, without making its callers asynchronous. Most commits need none of these. */
export function lazy<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  loaded[name] ??= createRequire(import.meta.url)(name);
  return loaded[name] as Libraries[Name];
}
