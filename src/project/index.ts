export * from "./a-few.js";
export * from "./annotate-bytes.js";
export * from "./assets.js";
export * from "./cache/result-cache.js";
export * from "./cache/traced-history.js";
export * from "./cache/tracer.js";
export * from "./cache/working-digests.js";
export * from "./clock.js";
export * from "./config.js";
export * from "./context.js";
export * from "./files.js";
export * from "./former-languages.js";
export { type Glossaries, glossariesOf, openGlossaries } from "./glossary.js";
export * from "./in-place.js";
export * from "./inputs.js";
export * from "./installation.js";
export * from "./localisation-tree.js";
export * from "./output-file.js";
export * from "./output-folder.js";
export * from "./package-folder.js";
export * from "./page-images.js";
export * from "./paths.js";
export * from "./prefetched.js";
export * from "./publication.js";
export * from "./range.js";
export * from "./read-ahead.js";
export * from "./replay/checkpoints.js";
export { documentIdAt } from "./replay/lineage.js";
export * from "./replay/replay.js";
export { encodeState } from "./replay/state.js";
export * from "./replay/versions.js";
export * from "./revision.js";
export * from "./rule-book.js";
export * from "./selection.js";
export * from "./setup/attributes.js";
export * from "./setup/block.js";
export * from "./setup/clone-settings.js";
export * from "./setup/drivers.js";
export * from "./setup/examine.js";
export * from "./setup/hook-files.js";
export { HOOKS } from "./setup/hook-script.js";
export * from "./setup/plan-config.js";
export * from "./setup/renewal.js";
export * as storage from "./storage.js";
export {
  commitsMemory,
  decodedText,
  differs,
  documentIdIn,
  documentOf,
  type FileWrite,
  forget,
  isGenerated,
  memoryIn,
  placesOf,
  readDocumentFiles,
  touchesSources,
} from "./storage.js";
export * from "./tracking/commit-plan.js";
export * from "./tracking/current.js";
export * from "./tracking/history.js";
export * from "./tracking/outputs.js";
export * from "./tracking/renames.js";
export * from "./tracking/staged.js";
export * from "./tracking/staged-check.js";
export * from "./tracking/tracker.js";
export * from "./tracking/updated.js";
export * from "./tracking/working-copy.js";
export * from "./translated-files.js";
export * from "./working-tree.js";
export * from "./written-files.js";
