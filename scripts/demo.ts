// Shows the whole loop on the manual in fixtures/, in a temporary repository.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import chalk from "chalk";

const cwd = mkdtempSync(join(tmpdir(), "xmltm-demo-"));
const cli = resolve("dist/cli.cjs");

function run(line: string, shown = true): void {
  const [program = "", ...args] = line.match(/"[^"]*"|\S+/g)?.map((word) => word.replaceAll('"', "")) ?? [];
  if (shown) console.log(chalk.cyan(`$ ${line}`));
  const [file, words] = program === "git" ? ["git", args] : [process.execPath, [cli, ...args]];
  const { status, stdout, stderr } = spawnSync(file, words, { cwd, encoding: "utf8" });
  if (shown) process.stdout.write(stdout);
  if (status !== 0) throw new Error(`${line} failed:\n${stderr}`);
}

const step = (title: string): void => console.log(chalk.bold(`\n${title}`));

cpSync("fixtures/manual", cwd, { recursive: true });
run("git init", false);
for (const setting of [
  "user.name Demo",
  "user.email demo@example.invalid",
  "commit.gpgSign false",
  "core.hooksPath .git/hooks",
]) {
  run(`git config ${setting}`, false);
}

step("1. Set up and commit. The hook gives every sentence an ID.");
run("xmltm-git init --source-language en --target-languages de");
run("git add .xmltmrc docs");
run('git commit --quiet -m "Add the manual"');
run("xmltm-git units docs/brewing.dita");

step("2. Package, translate (here with pseudo-text) and merge.");
run("xmltm-git package --out outbox/1");
run("xmltm-git pseudo outbox/1/de.xlf --out inbox/1.xlf");
run("xmltm-git merge inbox/1.xlf");

step("3. A writer edits one sentence and commits as always.");
const topic = join(cwd, "docs/brewing.dita");
writeFileSync(topic, readFileSync(topic, "utf8").replace("30 minutes", "40 minutes"));
run('git commit --quiet -am "Keep the jug warm for longer"');
run("xmltm-git diff HEAD~1..HEAD");
console.log("The hook put the document's new memory in the same commit:");
run("git show --stat --format=%s HEAD");

step("4. The second package asks for that sentence only, and offers its old translation.");
run("xmltm-git package HEAD~1..HEAD --out outbox/2");
const units = readFileSync(join(cwd, "outbox/2/de.xlf"), "utf8").match(/<trans-unit.*?<\/trans-unit>/gs) ?? [];
console.log(units.filter((unit) => !unit.includes('translate="no"')).join("\n"));

step("5. Merge it and export publishable files.");
run("xmltm-git pseudo outbox/2/de.xlf --out inbox/2.xlf");
run("xmltm-git merge inbox/2.xlf");
run("xmltm-git export --lang de --out build/de --assets");
console.log(`\nThe repository is in ${cwd}`);
