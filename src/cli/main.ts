import { setFlagsFromString } from "node:v8";
import { isInLocalisationCheckout } from "../project/index.js";
import { parseArguments } from "./arguments.js";
import { Call } from "./command.js";
import { explain, UsageError } from "./failure.js";
import { finish } from "./output.js";
import { Terminal } from "./terminal.js";

function tuneEngine(): void {
  const major = Number.parseInt(process.versions.node, 10);
  // A command lasts about a second. Node 20 spends most of another optimising code that is nearly done with.
  if (major === 20) setFlagsFromString("--interrupt-budget=500000");
  // The young generation starts small, and would be collected dozens of times on its way up.
  if (major <= 24) setFlagsFromString("--semi-space-growth-factor=8");
  // On a large machine the heap may otherwise grow to four times what is in use.
  if (major <= 24) setFlagsFromString("--heap-growing-percent=60");
}

async function main(args: readonly string[]): Promise<number> {
  if (args[0] === "hook") return (await import("./git-entry.js")).runForGit(args.slice(1));
  const terminal = new Terminal(args.includes("--quiet") || args.includes("-q"));
  try {
    const parsed = await parseArguments(args);
    if (!parsed) return 0;
    tuneEngine();
    const call = new Call(parsed.values, terminal);
    await parsed.command.run(call);
    // Commands that need sources have refused by now.
    if (await isInLocalisationCheckout(process.cwd()))
      terminal.warn("This is the localisation branch: it holds translations, not sources.");
    return call.exitCode;
  } catch (error) {
    if (error instanceof UsageError)
      terminal.error(`${error.message}\n  See xmltm-git --help, or xmltm-git <command> --help.`);
    else for (const message of explain(error)) terminal.error(message);
    return error instanceof UsageError ? 2 : 1;
  }
}

main(process.argv.slice(2)).then(finish);
