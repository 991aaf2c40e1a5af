import fs from "node:fs";
import { delimiter, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { doc, Repo, scratch } from "../support/repo.js";
import { translate } from "../support/translator.js";

// These reach the npm registry, so they run only when asked for.
describe.skipIf(!process.env.XMLTM_TEST_INSTALL)("outside the checkout", () => {
  const shell = (repo, line) => repo.must("sh", ["-ec", line]).out;
  const FLAGS = "--prefer-offline --no-audit --no-fund";
  let source;
  let clone;

  beforeAll(() => {
    source = new Repo();
    source.git("init");
    const names = new Repo(process.cwd()).git("ls-files", "--cached", "--others", "--exclude-standard").split("\n");
    source.commit(
      Object.fromEntries(names.filter((name) => fs.existsSync(name)).map((name) => [name, fs.readFileSync(name)])),
    );
    clone = source.clone();
  });

  function runLoop(repo, command) {
    shell(repo, `${command} init --target-languages de --include "docs/*.xml"`);
    repo.commit({
      ".gitignore": "node_modules\nout\n",
      "docs/a.xml": Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${doc("Café here.")}`, "latin1"),
    });
    expect(repo.memory("docs/a.xml")).toContain('<tm:tu id="u1.1"');
    expect(repo.git("config", "xmltm.entry")).not.toContain(process.cwd());
    shell(repo, `${command} package --out out --zip`);
    repo.write({ "out/back.xlf": translate(repo.read("out/de.xlf")) });
    shell(
      repo,
      `${command} merge out/back.xlf; ${command} export --lang de --out out/de; ${command} report --out out/r.html`,
    );
    expect(repo.bytes("out/de/docs/a.xml").toString("latin1")).toContain("CAFé HERE.");
  }

  test("npm run demo alone shows the loop on a fresh clone", () => {
    clone.env = { TMPDIR: scratch(), npm_config_prefer_offline: "true" };
    expect(shell(clone, "npm run demo")).toMatch(/de: 9 words to translate and 0 to review.*de is 100% complete/s);
  });

  test("a local install from a tarball runs the loop, and has a typed library", () => {
    const tarball = clone.path(shell(clone, "npm pack --silent").trim().split("\n").at(-1));
    const repo = new Repo();
    repo.write({ "package.json": '{"type": "module"}' });
    shell(repo, `git init; npm install ${FLAGS} '${tarball}'`);
    runLoop(repo, "npx --no xmltm-git");
    repo.write({
      "use.ts":
        'import { units } from "xmltm-git";\nconst id: string | undefined = (await units("<p>A</p>"))[0]?.id;\nconsole.log(id);\n',
    });
    const types = `--typeRoots '${clone.path("node_modules/@types")}' --types node`;
    expect(
      shell(
        repo,
        `'${clone.path("node_modules/.bin/tsc")}' --strict --module nodenext --target es2023 ${types} use.ts; node use.js`,
      ),
    ).toBe("u1.1\n");
  });

  test("a global install from a git URL runs the loop", () => {
    const [repo, prefix] = [new Repo(), scratch()];
    shell(repo, `git init; npm install --global ${FLAGS} --prefix '${prefix}' 'git+file://${source.root}'`);
    repo.env = { PATH: `${join(prefix, "bin")}${delimiter}${process.env.PATH}` };
    runLoop(repo, "xmltm-git");
  });
});
