// Makes each HTML page one file that lacks only its data. Its policy allows its own script and style, and no request.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";

const FOLDER = "src/page/browser";
const PAGES = ["report", "review"];

/**
 * The pages run the checks of the layers below, which are pure. So all else in those layers can be left out.
 * @type {import("esbuild").Plugin}
 */
const onlyWhatIsUsed = {
  name: "only-what-is-used",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(zlib|module)$/ }, () => ({ path: resolve(FOLDER, "node-stand-ins.ts") }));
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, importer }) =>
      importer && !/^(fflate|prosemirror|rope-sequence|orderedmap|w3c-keyname)/.test(path)
        ? { path, external: true, sideEffects: false }
        : undefined,
    );
    bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/\.js$/, ".ts")),
      sideEffects: false,
    }));
  },
};

/** @param {string} text */
const allowed = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** @param {import("esbuild").Metafile["outputs"][string] | undefined} output */
function noticesFor(output) {
  const folders = Object.keys(output?.inputs ?? {}).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path)?.[0] ?? []);
  const licences = new Set(folders.map((folder) => readFileSync(`${folder}/LICENSE`, "utf8").trim()));
  return licences.size > 0
    ? `<!-- This page contains ProseMirror and fflate.\n\n${[...licences].join("\n\n")}\n-->`
    : "";
}

export async function buildPages() {
  const result = await build({
    entryPoints: PAGES.flatMap((name) => [`./${FOLDER}/${name}.ts`, `./${FOLDER}/${name}.css`]),
    outdir: "dist/pages",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    define: { "import.meta.url": '""' },
    plugins: [onlyWhatIsUsed],
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  mkdirSync("dist/pages", { recursive: true });
  for (const name of PAGES) {
    const [script = "", style = ""] = ["js", "css"].map(
      (extension) => result.outputFiles.find(({ path }) => path.endsWith(`${name}.${extension}`))?.text,
    );
    const output = result.metafile.outputs[`dist/pages/${name}.js`];
    const [needed] = output?.imports ?? [];
    if (needed) throw new Error(`The ${name} page needs ${needed.path}, which a browser does not have.`);
    const policy = `default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(style)}; img-src data:; base-uri 'none'; form-action 'none'`;
    /** @type {Record<string, string>} */
    const parts = {
      policy: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
      style: `<style>${style}</style>`,
      script: `<script type="module">${script}</script>\n${noticesFor(output)}`,
    };
    const page = readFileSync(`${FOLDER}/${name}.html`, "utf8");
    writeFileSync(
      `dist/pages/${name}.html`,
      page.replace(/<!-- (\w+) -->/g, (all, part) => parts[part] ?? all),
    );
  }
  return result;
}
