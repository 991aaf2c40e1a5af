// Bundles the command, the hook and the library. Loading one file is most of what makes them start fast.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build, transform } from "esbuild";
import { buildPages } from "./pages.mjs";

// Cached results are used only by the code that made them.
const digest = createHash("sha256");
const sources = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
for (const file of [...sources.sort().map((name) => `src/${name}`), "package.json", "package-lock.json"])
  if (existsSync(file)) digest.update(readFileSync(file));

/** @type {import("esbuild").BuildOptions} */
const common = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  outdir: "dist",
  metafile: true,
  logLevel: "warning",
  define: { XMLTM_BUILD: JSON.stringify(digest.digest("hex")) },
  // Rarely loaded, so bundling them would gain nothing.
  external: ["isomorphic-git", "simple-git", "husky", "gettext-parser", "fflate", "diff", "deepl-node", "csv-parse"],
};

/**
 * A program is one function that src/cli/launch.ts calls. That skips the start-up of Node's module loader.
 * @type {(name: string, entry: string, lazyModules: string[]) => Promise<import("esbuild").BuildResult>}
 */
const buildProgram = (name, entry, lazyModules) =>
  build({
    ...common,
    entryPoints: { [name]: entry },
    outdir: "dist/bundles",
    format: "cjs",
    // Without the second, a pattern with \p would be made anew at each use.
    supported: { "dynamic-import": false, "regexp-unicode-property-escapes": true },
    alias: {
      "string-width": "./src/cli/ascii-width.ts",
      ...Object.fromEntries(lazyModules.map((each) => [each, "./src/cli/lazy-modules.ts"])),
    },
    define: { ...common.define, "import.meta.url": "moduleUrl" },
    banner: {
      js: '(function (require, launcher) { "use strict";\nconst moduleUrl = require("node:url").pathToFileURL(launcher).href;',
    },
    footer: { js: "})" },
  });

rmSync("dist", { recursive: true, force: true });
const results = await Promise.all([
  buildPages(),
  build({
    ...common,
    entryPoints: { index: "src/index.ts" },
    format: "esm",
    packages: "external",
    splitting: true,
    chunkNames: "library/[name]-[hash]",
  }),
  buildProgram("cli", "src/cli/main.ts", ["node:crypto"]),
  buildProgram("hook", "src/cli/hook.ts", ["node:crypto", "node:module", "node:os"]),
  build({
    ...common,
    entryPoints: { cli: "src/cli/launch.ts", hook: "src/cli/launch.ts" },
    format: "cjs",
    // It must get far enough on an old Node to say so.
    target: "node12",
    outExtension: { ".js": ".cjs" },
  }),
]);
// As one block, a file that is cut short anywhere fails to load. Else it might do nothing and pass for a clean merge.
writeFileSync("dist/hook.cjs", `{${readFileSync("dist/hook.cjs", "utf8").replace(/^#!.*/, "")}}`);
chmodSync("dist/cli.cjs", 0o755);

const { code } = await transform(readFileSync("src/cli/bytecode.ts", "utf8"), { loader: "ts" });
const { stamped } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
for (const name of ["cli", "hook"]) {
  // esbuild escapes all but patterns, which we write as literals or with String.raw.
  // One character beyond ASCII would have every start decode the whole bundle.
  const escaped = (/** @type {string} */ character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const source = Buffer.from(readFileSync(`dist/bundles/${name}.js`, "utf8").replace(/[\u0080-\uffff]/g, escaped));
  writeFileSync(`dist/bundles/${name}.js`, source);
  // Compile every function now. The flag must be back at its default when the bytecode is stamped.
  setFlagsFromString("--no-lazy");
  const script = new Script(source.toString(), { filename: `dist/bundles/${name}.js` });
  setFlagsFromString("--lazy");
  writeFileSync(`dist/bundles/${name}.bytecode`, stamped(source, script.createCachedData()));
}
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], { stdio: "inherit" });

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
const notices = [...packages].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : ""}`;
});
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
