/** What git runs. The hook's bundle holds only this, so that it starts fast. */
export { CONFLICT_EXIT } from "../project/index.js";
export { renew } from "./install.js";
export { mergeDriver } from "./merge-driver.js";
export { preCommit } from "./pre-commit.js";
export { textconv } from "./textconv.js";
