export { alignLayouts, asTranslation } from "./align.js";
export * from "./analysis.js";
export * from "./attach.js";
export * from "./concordance.js";
export * from "./matching.js";
export * from "./pseudo.js";
export { checkCodes, checkText, type Finding } from "./qa.js";
export * from "./receive.js";
export { countVolume } from "./words.js";
