// Installs the dependencies where they are missing, so that one command is enough on a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, renameSync, unlinkSync } from "node:fs";
import { join } from "node:path";

/**
 * For "npm install --global <git URL>", npm prepares a temporary clone with the global flag still set. That puts a
 * link to the clone in place of the folder being installed, and the clone is then deleted. This puts the folder back.
 * @param {string} prefix
 */
function undoLinkToClone(prefix) {
  const modules = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules");
  const folder = join(modules, "xmltm-git");
  if (!existsSync(folder) || !lstatSync(folder).isSymbolicLink() || realpathSync(folder) !== realpathSync(".")) return;
  unlinkSync(folder);
  const setAside = readdirSync(modules).find((name) => name.startsWith(".xmltm-git-"));
  if (setAside) renameSync(join(modules, setAside), folder);
  else mkdirSync(folder);
}

const { _PACOTE_NO_PREPARE_: isGitClone, npm_config_global_prefix: prefix } = process.env;
if (isGitClone && prefix) undoLinkToClone(prefix);

if (!["esbuild", "typescript", "vitest", "yargs"].every((name) => existsSync(`node_modules/${name}`))) {
  // A global install from a git URL passes its own settings down, and they would send these packages there too.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_config_(global|location|prefix|dry_run)$/i.test(name),
  );
  const command = `npm ${existsSync("package-lock.json") ? "ci" : "install"} --include=dev --ignore-scripts --no-audit --no-fund`;
  process.exitCode =
    spawnSync(command, { shell: true, stdio: ["ignore", 2, 2], env: Object.fromEntries(inherited) }).status ?? 1;
}
