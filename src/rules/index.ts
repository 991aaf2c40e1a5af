export type { Guard } from "./guard.js";
export type { Its, ItsInfo } from "./its.js";
export type { LocaleFilter, Note } from "./its-rules.js";
export { keyOf } from "./keys.js";
export * from "./language.js";
export * from "./language-codes.js";
export { type DocumentRules, decodeLink, RuleBook, type RuleSources } from "./rule-book.js";
export type { Segmenter } from "./srx.js";
export { type Formatting, UNKNOWN_VOCABULARY, type Vocabulary } from "./vocabulary.js";
