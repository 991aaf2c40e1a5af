import { runForGit } from "./git-entry.js";
import { finish } from "./output.js";

runForGit(process.argv.slice(2)).then(finish);
