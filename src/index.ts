export type { XliffFormat } from "./exchange/index.js";
export type { Analysis, Band, Count, Finding, MatchKind } from "./match/index.js";
export type { DocumentOptions } from "./project/index.js";
export * from "./workflow/documents.js";
export type { UnitInfo } from "./workflow/index.js";
export * as workflows from "./workflow/index.js";
export { InputError } from "./xml/index.js";
