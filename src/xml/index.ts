export { type Declaration, holdsDeclarations, readDeclarations } from "./declarations.js";
export * from "./encoding.js";
export * from "./entity-view.js";
export * from "./errors.js";
export * from "./lazy.js";
export * from "./limits.js";
export * from "./parse.js";
export * from "./text.js";
export * from "./tree.js";
