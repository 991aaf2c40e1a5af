export * from "./changes.js";
export * from "./display.js";
export * from "./document.js";
export * from "./html.js";
export type { DocumentSummary, Picture, ReviewSummary } from "./model.js";
export type * from "./report-model.js";
