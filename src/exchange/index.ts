import { xliff1Writer } from "./xliff-1.js";
import { xliff2Writer } from "./xliff-2.js";
import type { PackageFacts, XliffFormat, XliffWriter } from "./xliff-model.js";

export { formatCsv } from "./csv.js";
export * from "./glossary.js";
export { readPo } from "./po.js";
export type { Chunks } from "./stream.js";
export * from "./tmx.js";
export { xliff1Writer } from "./xliff-1.js";
export * from "./xliff-content.js";
export { readContext, type UnitContext } from "./xliff-context.js";
export { type Draft, draftXliff, fillXliff } from "./xliff-fill.js";
export * from "./xliff-model.js";
export { readXliff } from "./xliff-read.js";

export const xliffWriter = (format: XliffFormat, facts: PackageFacts): XliffWriter =>
  format === "xliff-2.1" ? xliff2Writer(facts) : xliff1Writer(facts);
