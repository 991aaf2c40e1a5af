import { mergeDriver, preCommit, textconv } from "../workflow/hooks.js";
import { explain, ignoreClosedPipe } from "./failure.js";

/** What git calls. It is silent unless something is wrong. Gives the exit code. */
export async function runForGit([name, ...args]: readonly string[]): Promise<number> {
  try {
    if (name === "pre-commit") await preCommit({ keepSources: args.includes("--keep-sources") });
    else if (name === "resolving") await preCommit({ resolving: true });
    else if (name === "textconv") {
      ignoreClosedPipe();
      process.stdout.write(textconv(args[0] ?? ""));
    } else if (name === "merge-driver") {
      const [base = "", ours = "", theirs = "", markerSize = "", path = ""] = args;
      return (await mergeDriver({ base, ours, theirs, markerSize, path })) ? 0 : 1;
    } else {
      process.stderr.write(`xmltm-git: there is no hook called ${name}\n`);
      return 2;
    }
    return 0;
  } catch (error) {
    for (const message of explain(error)) process.stderr.write(`xmltm-git: ${message}\n`);
    if (name === "pre-commit") process.stderr.write("xmltm-git: the commit was stopped.\n");
    return 1;
  }
}
