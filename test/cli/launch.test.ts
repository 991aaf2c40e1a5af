import fs from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { stamped, verified } from "../../src/cli/bytecode.js";
import { findProgram, hasFile } from "../support/outside.js";
import { CLI, doc, Repo, scratch } from "../support/repo.js";

/** A folder for PATH in which `node` is the given program. */
function pathWith(node) {
  const folder = scratch();
  fs.symlinkSync(node, join(folder, "node"));
  return `${folder}${delimiter}${process.env.PATH}`;
}

let repo;
beforeAll(() => {
  repo = Repo.create({ "a.xml": doc("Count 0.") });
});

for (const name of ["node20", "node22", "node24"]) {
  test.skipIf(!findProgram(name))(`the command, the hook and the diff driver run on ${name}`, () => {
    const user = new Repo(repo.root);
    user.env = { PATH: pathWith(findProgram(name)) };
    expect(user.must("node", ["-v"]).out).toContain(`v${name.slice(4)}.`);
    user.edit("a.xml", /Count \w+/, `Count ${name}`);
    expect(user.tryGit("commit", "-qam", "Edit")).toMatchObject({ code: 0, err: "" });
    expect(user.tryGit("show")).toMatchObject({ out: expect.stringContaining(`+  <p>Count ${name}.</p>`), err: "" });
    expect(JSON.parse(user.must("node", [CLI, "check", "--json"]).out)).toMatchObject({ documents: 1, problems: [] });
  });
}

describe("bytecode", () => {
  const [bundle, data] = [Buffer.from("bundle"), Buffer.from("cached data")];

  test("the build's own is used", () => {
    for (const name of ["cli", "hook"])
      expect(
        verified(...["js", "bytecode"].map((end) => fs.readFileSync(`dist/bundles/${name}.${end}`))),
      ).toBeDefined();
  });

  test("it is refused with any bit flipped, at any shorter length, and for another bundle", () => {
    const file = stamped(bundle, data);
    expect(verified(bundle, file)).toEqual(data);
    expect(verified(Buffer.from("Bundle"), file)).toBeUndefined();
    for (let bit = 0; bit < file.length * 8; bit++) {
      const flipped = Buffer.from(file);
      flipped[bit >> 3] ^= 1 << (bit & 7);
      expect(verified(bundle, flipped) ?? verified(bundle, file.subarray(0, bit >> 3))).toBeUndefined();
    }
  });

  test("without it the source runs, and without the source a commit still goes through", () => {
    const copy = scratch();
    for (const name of ["package.json", "templates", "hooks"]) fs.symlinkSync(resolve(name), join(copy, name));
    fs.cpSync("dist", join(copy, "dist"), { recursive: true, filter: (path) => !/types|library/.test(path) });
    const user = Repo.create({ "a.xml": doc("Count 0.") });
    user.git("config", "xmltm.entry", join(copy, "dist/hook.cjs"));
    const file = join(copy, "dist/bundles/hook.bytecode");
    const whole = fs.readFileSync(file);
    const commit = (files, count) => {
      user.write(files);
      user.edit("a.xml", /Count \d/, `Count ${count}`);
      return user.tryGit("commit", "-qam", "Edit");
    };
    const scrambled = whole.map((byte, at) => (at > 100 && at % 97 === 0 ? ~byte : byte));
    for (const [at, bytes] of [scrambled, whole.subarray(0, whole.length >> 1), null].entries()) {
      expect(commit({ [file]: bytes }, at + 1)).toMatchObject({ code: 0, err: "" });
      expect(user.memory("a.xml")).toContain(`<tm:tu id="u1.${at + 2}"`);
    }
    expect(commit({ [join(copy, "dist/bundles/hook.js")]: null }, 9)).toMatchObject({
      code: 0,
      err: expect.stringMatching(/this copy is damaged.*does not update the translation memory/s),
    });
  });
});

test("a damaged copy warns and lets a commit through, and a whole one can still refuse it", () => {
  const copy = scratch();
  for (const name of ["package.json", "templates", "hooks", "dist"])
    fs.cpSync(name, join(copy, name), { recursive: true, filter: (path) => !/types|library/.test(path) });
  const user = Repo.create({ "a.xml": doc("Count 0.") });
  user.git("config", "xmltm.entry", join(copy, "dist/hook.cjs"));
  for (const [at, [name, length]] of [
    ["dist/hook.cjs", 300],
    ["dist/hook.cjs", 0],
    ["dist/bundles/hook.js", 300],
    ["templates/its/common.its", 300],
    ["templates/srx/default.srx", undefined],
  ].entries()) {
    const whole = fs.readFileSync(name);
    user.write({ [join(copy, name)]: length === undefined ? null : whole.subarray(0, length) });
    user.edit("a.xml", /Count \d/, `Count ${at + 1}`);
    expect(user.tryGit("commit", "-qam", "Edit"), name).toMatchObject({
      code: 0,
      err: expect.stringContaining("does not update the translation memory"),
    });
    user.write({ [join(copy, name)]: whole });
  }
  user.write({ "a.xml": "<doc>" });
  expect(user.tryGit("commit", "-qam", "Edit")).toMatchObject({ code: 1, err: expect.stringMatching(/stopped.\n$/) });
});

test.each([
  ["crashes", "kill -SEGV $$", /does not update the translation memory/],
  ["cannot start", "exit 126", /^$/],
])("a commit goes through when the node on PATH %s", (what, script, message) => {
  const node = repo.save(`#!/bin/sh\n${script}\n`);
  fs.chmodSync(node, 0o755);
  const user = new Repo(repo.root);
  user.env = { PATH: pathWith(node) };
  user.edit("a.xml", /Count [\w ]+/, `Count ${what}`);
  expect(user.tryGit("commit", "-qam", "Edit")).toMatchObject({ code: 0, err: expect.stringMatching(message) });
  // The Node that ran install stands in for one that cannot start.
  expect(repo.problems().length).toBe(what === "crashes" ? 1 : 0);
});

describe("output", () => {
  const shell = (line) => repo.run("bash", ["-c", line.replace("TOOL", `'${process.execPath}' '${CLI}'`)]);

  test("a closed pipe is no error, for results or for messages", () => {
    expect(shell("set -o pipefail; TOOL doctor 2>&1 | true")).toMatchObject({ code: 0, err: "" });
  });

  test.skipIf(!hasFile("/dev/full"))("a full device is an error, told without a stack trace", () => {
    expect(shell("TOOL strip a.xml >/dev/full")).toMatchObject({
      code: 1,
      err: expect.stringMatching(/^error: standard output: the disk is full\n.*\n$/),
    });
  });

  test("a file that took only a part of it is an error", () => {
    const file = repo.save(doc("Long. ".repeat(999)), "long.xml");
    expect(shell(`ulimit -f 1; TOOL strip '${file}' >'${file}.out'`)).toMatchObject({
      code: 1,
      err: expect.stringContaining("error: standard output: "),
    });
  });
});
