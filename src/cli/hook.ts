import { runForGit } from "./git-entry.js";

runForGit(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
