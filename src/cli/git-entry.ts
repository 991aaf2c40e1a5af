import { CONFLICT_EXIT, mergeDriver, preCommit, renew, textconv } from "../workflow/hooks.js";
import { explain, isOwnFault } from "./failure.js";
import { writeError, writeOutput } from "./output.js";

function merge([base = "", ours = "", theirs = "", markerSize = "", path = ""]: readonly string[]): Promise<boolean> {
  return mergeDriver({ base, ours, theirs, markerSize, path });
}

/** What git calls. It is silent unless something is wrong. Gives the exit code. */
export async function runForGit([name, ...args]: readonly string[]): Promise<number> {
  try {
    if (name === "pre-commit") await preCommit({ keepSources: args.includes("--keep-sources") });
    else if (name === "resolving") await preCommit({ resolving: true });
    else if (name === "renew") await renew();
    else if (name === "textconv") writeOutput(textconv(args[0] ?? ""));
    else if (name === "merge") return (await merge(args)) ? 0 : CONFLICT_EXIT;
    else if (name === "merge-driver") {
      // Only the driver line of release 0.1 uses this name.
      await renew();
      return (await merge(args)) ? 0 : 1;
    } else {
      writeError(`xmltm-git: there is no hook called ${name}\n`);
      return 2;
    }
    return 0;
  } catch (error) {
    for (const message of explain(error)) writeError(`xmltm-git: ${message}\n`);
    if (name !== "pre-commit") return 1;
    if (isOwnFault(error)) {
      writeError(
        'xmltm-git: this commit does not update the translation memory. Run "xmltm-git update" once it works again.\n',
      );
      return 0;
    }
    writeError("xmltm-git: the commit was stopped.\n");
    return 1;
  }
}
