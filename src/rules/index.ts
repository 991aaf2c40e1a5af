export * from "./ditaval.js";
export type { Guard } from "./guard.js";
export type { Its, ItsInfo } from "./its.js";
export type { LocaleFilter, Note, StorageSize } from "./its-rules.js";
export { keyOf } from "./keys.js";
export * from "./language.js";
export * from "./language-check.js";
export * from "./language-codes.js";
export * from "./platforms/index.js";
export * from "./plural-categories.js";
export { type DocumentRules, decodeLink, RuleBook, type RuleSources } from "./rule-book.js";
export type { Segmenter } from "./srx.js";
export { type Guess, guessWithinText } from "./unknown-xml.js";
export {
  chooseVocabulary,
  type Formatting,
  languageOfRoot,
  type Structure,
  UNKNOWN_VOCABULARY,
  type Vocabulary,
} from "./vocabulary.js";
