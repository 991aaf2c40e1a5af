import fs from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const LAYERS = [
  "cli",
  "workflow",
  "engines",
  "localisation",
  "project",
  "git",
  "page",
  "exchange",
  "match",
  "memory",
  "rules",
  "xml",
];
const PURE = LAYERS.slice(LAYERS.indexOf("exchange"));

const files = fs
  .readdirSync("src", { recursive: true })
  .map((name) => name.replaceAll("\\", "/"))
  .filter((name) => name.endsWith(".ts") && name.includes("/"))
  .map((name) => ({ name, layer: name.split("/")[0], text: fs.readFileSync(`src/${name}`, "utf8") }));

const imports = files.flatMap(({ name, layer, text }) =>
  [...text.matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, target]) => {
    const path = target[0] === "." ? posix.join(posix.dirname(name), target) : undefined;
    return { name, layer, target, path, to: path?.split("/")[0] };
  }),
);
const offenders = (test) => imports.filter(test).map(({ name, target }) => `${name} → ${target}`);

test("imports point down the layers only", () => {
  expect([...new Set(files.map(({ layer }) => layer))].sort()).toEqual(LAYERS.toSorted());
  expect(imports.length).toBeGreaterThan(300);
  expect(offenders(({ layer, to }) => to && LAYERS.indexOf(to) < LAYERS.indexOf(layer))).toEqual([]);
});

// The command line loads workflows one by one, to start fast.
test("a layer is used through its index", () => {
  expect(
    offenders(({ layer, to, path }) => to && to !== layer && to !== "workflow" && !path.endsWith("/index.js")),
  ).toEqual([]);
});

test("only src/git runs git, and the layers below it touch no file, process, clock or random source", () => {
  expect(
    offenders(({ layer, target }) => layer !== "git" && /child_process|simple-git|isomorphic-git|husky/.test(target)),
  ).toEqual(["engines/apertium.ts → node:child_process"]);
  expect(
    offenders(({ layer, target }) => PURE.includes(layer) && /^node:(?!buffer|zlib|path|module)/.test(target)),
  ).toEqual([]);
  const impure = files.filter(
    ({ layer, text }) => PURE.includes(layer) && /process\.|Date\.now|new Date\(\)|Math\.random|crypto\./.test(text),
  );
  expect(impure.map(({ name }) => name)).toEqual([]);
});

test("one module knows where memory is stored", () => {
  expect(files.filter(({ text }) => /storage [=!]==|\.xmltm\/memory/.test(text)).map(({ name }) => name)).toEqual([
    "project/storage.ts",
  ]);
});

test("only the engines can reach the network", () => {
  const online = files.filter(({ text }) => /\bfetch\(|"(node:(https?|http2|net|tls|dgram)|deepl-node)"/.test(text));
  expect(online.map(({ name }) => name).sort()).toEqual(["engines/deepl.ts", "engines/openai.ts"]);
});

test("the code that runs in a browser is reached only by the build", () => {
  const inBrowser = (path) => path?.startsWith("page/browser/");
  expect(offenders(({ name, path }) => inBrowser(path) && !inBrowser(name))).toEqual([]);
  expect(offenders(({ name, target }) => target.startsWith("prosemirror") && !inBrowser(name))).toEqual([]);
});

test("no two files import each other, even for types", () => {
  const edges = new Set(imports.map(({ name, path }) => `${name} ${path?.replace(/\.js$/, ".ts")}`));
  expect(offenders(({ name, path }) => edges.has(`${path?.replace(/\.js$/, ".ts")} ${name}`))).toEqual([]);
});
