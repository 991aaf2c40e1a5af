import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import { Repo, withToolOnPath } from "../support/repo.js";

const PAGES = [
  "README.md",
  ...fs
    .readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => fs.readFileSync(page, "utf8");
const blocks = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);

/** npm's commands are this project's own, and are tried in distribution.test.ts. */
const scriptOf = (page) =>
  blocks(page, "sh")
    .join("")
    .replace(/^.*\bnpm .*\n/gm, "");

function manual(from) {
  const repo = new Repo();
  fs.cpSync(from, repo.root, { recursive: true });
  repo.env = withToolOnPath();
  return repo;
}

let started;
beforeAll(() => {
  started = manual("fixtures/manual");
  started.git("init");
  started.commit({ ".gitignore": "outbox\ninbox\nbuild\nnode_modules\n" });
  started.must("sh", ["-ec", scriptOf("README.md")]);
});

test("the README's commands give a translated manual", () => {
  expect(started.read("build/de/docs/brewing.dita")).toContain('<task id="brewing" xml:lang="de">\n  <title>⟦Ɓŕéŵíñĝ');
});

test.each(PAGES.slice(1).filter((page) => page !== "docs/commands.md" && scriptOf(page)))(
  "the commands in %s succeed",
  (page) => {
    expect(manual(started.root).run("sh", ["-ec", scriptOf(page)])).toMatchObject({
      code: 0,
      err: expect.not.stringContaining("error"),
    });
  },
);

test("every example in the help succeeds", () => {
  const repo = manual(started.root);
  repo.must("sh", [
    "-ec",
    "git commit --allow-empty -m Empty; mkdir translated; cp -R build/de translated; xmltm-git tm export --lang de --out de.tmx",
  ]);
  const examples = COMMANDS.flatMap((command) => command.examples.map(([example]) => example));
  // Those that change the set-up go last.
  const isSetup = (example) => /^(init|uninstall)/.test(example);
  repo.configure({ exclude: ["translated"] });
  repo.write({ "docs/new.dita": "<topic><title>Tea</title></topic>" });
  repo.must("sh", ["-ec", "git add docs; git commit -m Tea"]);
  const failed = examples
    .toSorted((a, b) => isSetup(a) - isSetup(b))
    .filter((example) => repo.run("sh", ["-c", `xmltm-git ${example}`]).code !== 0);
  expect(failed).toEqual([]);
});

test("the library's examples run", () => {
  const repo = manual(started.root);
  fs.mkdirSync(repo.path("node_modules"));
  fs.symlinkSync(process.cwd(), repo.path("node_modules/xmltm-git"), "junction");
  const examples = blocks("docs/library.md", "js");
  expect(examples).toHaveLength(2);
  for (const input of examples)
    expect(repo.run(process.execPath, ["--input-type=module"], { input })).toMatchObject({ code: 0, err: "" });
});

test("the example of ITS rules does what it says", () => {
  const repo = manual(started.root);
  repo.configure({ its: ["team.its"] });
  repo.write({
    "team.its": blocks("docs/rules.md", "xml")[0],
    "a.dita": '<topic label="Shown"><title><keyword outputclass="product">Brand</keyword></title></topic>',
  });
  expect(repo.units("a.dita").map(({ text, type }) => `${text} ${type}`)).toEqual(["Shown text", "Brand notrans"]);
});

test("links lead somewhere", () => {
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].filter(([, path, heading]) => {
      const file = path ? resolve(dirname(page), path) : page;
      return (
        !fs.existsSync(file) ||
        (heading &&
          !textOf(file)
            .toLowerCase()
            .includes(`# ${heading.replaceAll("-", " ")}\n`))
      );
    }),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the command reference is the real command line", async () => {
  const section = ({ usage, describe, positionals = {}, options = {}, examples }) => {
    const value = ({ type, choices }) =>
      choices ? ` ${choices.join("\\|")}` : { boolean: "", list: " VALUE…", number: " N", string: " VALUE" }[type];
    const rows = [
      ...Object.entries(positionals).map(([name, text]) => `| \`${name}\` | ${text} |`),
      ...Object.entries(options).map(
        ([name, option]) =>
          `| \`--${name}${value(option)}\` | ${option.describe}${option.required ? " (required)" : ""} |`,
      ),
    ];
    const table = rows.length > 0 ? `| argument | meaning |\n|---|---|\n${rows.join("\n")}\n\n` : "";
    return `## \`${usage}\`\n\n${describe}.\n\n${table}\`\`\`sh\n${examples.map(([line, meaning]) => `# ${meaning}\nxmltm-git ${line}\n`).join("")}\`\`\`\n`;
  };
  const head = `# Commands

<!-- Generated from the command line by test/project/docs.test.ts. -->

The exit code is 0 on success, 1 for a problem with the input or a failed check, and 2 for wrong usage. Results go to
stdout and messages to stderr, and nothing prompts. Every command takes \`--json\`, \`--quiet\` and \`--help\`.
\`xmltm-git completion\` prints a completion script for bash or zsh.
`;
  await expect([head, ...COMMANDS.map(section)].join("\n")).toMatchFileSnapshot(
    join(process.cwd(), "docs/commands.md"),
  );
});
