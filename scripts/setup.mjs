// Installs the dependencies where they are missing, so that one command is enough on a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!["esbuild", "typescript", "vitest", "yargs"].every((name) => existsSync(`node_modules/${name}`))) {
  // A global install from a git URL passes its own settings down, and they would send these packages there too.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_config_(global|location|prefix|dry_run)$/i.test(name),
  );
  const command = `npm ${existsSync("package-lock.json") ? "ci" : "install"} --include=dev --ignore-scripts --no-audit --no-fund`;
  process.exitCode =
    spawnSync(command, { shell: true, stdio: ["ignore", 2, 2], env: Object.fromEntries(inherited) }).status ?? 1;
}
