import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";

export const CLI = resolve("dist/cli.cjs");
/** Those in which source commits hold the memory. */
export const STORAGES = ["embedded", "sidecar"];
export const ALL_STORAGES = [...STORAGES, "branch"];

export const scratch = () => fs.mkdtempSync(join(process.env.XMLTM_SCRATCH, "r-"));

/** A document with one paragraph per argument, and blank lines between them so that edits do not collide. */
export const doc = (...paragraphs) => `<doc>\n\n${paragraphs.map((text) => `  <p>${text}</p>\n\n`).join("")}</doc>\n`;

// Node reads these certificates at every start.
const { NODE_EXTRA_CA_CERTS: _, ...quickEnv } = process.env;

const firsts = new Map();

/** Setting up an empty repository always gives the same files, and copying them is quicker. */
function copyOfFirst(settings, make) {
  if (!firsts.has(settings)) firsts.set(settings, make());
  const copy = new Repo();
  fs.cpSync(firsts.get(settings).root, copy.root, { recursive: true });
  return copy;
}

/** A real repository, driven through git and the built command. */
export class Repo {
  constructor(root = scratch()) {
    this.root = root;
    this.env = {};
  }

  /** With the tool set up, and the files committed through its hook. */
  static create(
    files = {},
    { storage = "embedded", languages = "de", include = "**/*.xml", init = [], before = undefined } = {},
  ) {
    const setUp = () => {
      const repo = new Repo();
      repo.git("init", ...init);
      before?.(repo);
      repo.setUp({ storage, languages, include });
      return repo;
    };
    const repo = before ? setUp() : copyOfFirst(JSON.stringify([storage, languages, include, init]), setUp);
    repo.commit(files);
    return repo;
  }

  setUp({ storage, languages, include }) {
    const options = ["--source-language", "en", "--target-languages", languages, "--storage", storage];
    this.cli("init", ...options, "--include", ...[include].flat());
  }

  clone(...flags) {
    const copy = new Repo();
    copy.git("clone", ...flags, `file://${this.root}`, ".");
    return copy;
  }

  path = (name) => resolve(this.root, name);
  exists = (name) => fs.existsSync(this.path(name));
  bytes = (name) => fs.readFileSync(this.path(name));
  read = (name) => this.bytes(name).toString();

  write(files) {
    for (const [name, data] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      if (data === null) fs.rmSync(this.path(name));
      else fs.writeFileSync(this.path(name), data);
    }
  }

  /** Edits a file as an author would, around whatever markup it has. */
  edit(name, from, to) {
    const text = this.read(name);
    if (text.replace(from, to) === text) throw new Error(`${name} has no ${from}`);
    this.write({ [name]: text.replace(from, to) });
  }

  configure(settings) {
    this.write({ ".xmltmrc": JSON.stringify({ ...JSON.parse(this.read(".xmltmrc")), ...settings }) });
  }

  run(program, args, options = {}) {
    const result = spawnSync(program, args, {
      cwd: this.root,
      env: { ...quickEnv, ...this.env },
      maxBuffer: 1 << 28,
      ...options,
    });
    return {
      code: result.status,
      bytes: result.stdout,
      out: result.stdout?.toString(),
      err: result.stderr?.toString(),
    };
  }

  must(program, args, options = {}) {
    const result = this.run(program, args, options);
    if (result.code !== 0) throw new Error(`${args.join(" ")} gave ${result.code}:\n${result.out}${result.err}`);
    return result;
  }

  tryGit = (...args) => this.run("git", args);
  git = (...args) => this.must("git", args).out.trimEnd();
  tryCli = (...args) => this.run(process.execPath, [CLI, ...args]);
  cli = (...args) => this.must(process.execPath, [CLI, ...args]).out;
  json = (...args) => JSON.parse(this.cli(...args, "--json"));

  commit(files = {}, ...flags) {
    this.write(files);
    this.git("add", "-A");
    this.git("commit", "-m", "Change", ...flags);
  }

  status = () => this.git("status", "--porcelain");
  blob = (name) => this.must("git", ["cat-file", "blob", name]).bytes;
  units = (file) => this.json("units", `./${file}`);
  /** Text → ID. */
  ids = (file) => Object.fromEntries(this.units(file).map(({ text, id }) => [text, id]));
  plain = (file) => this.cli("strip", `./${file}`);

  memory(file, revision = "HEAD") {
    const sidecar = this.tryGit("cat-file", "blob", `${revision}:.xmltm/memory/${file}.tm`);
    return sidecar.code === 0 ? sidecar.out : this.blob(`${revision}:${file}`).toString();
  }

  documentId = (file) => /tm:id="(\w+)"/.exec(this.memory(file))[1];
  problems = () => JSON.parse(this.tryCli("check", "--json").out).problems;

  /** Packages outside the repository, and gives the German XLIFF, or "" if there is none. */
  package(...flags) {
    this.outbox = scratch();
    this.cli("package", ...flags, "--out", this.outbox);
    return this.exists(join(this.outbox, "de.xlf")) ? this.read(join(this.outbox, "de.xlf")) : "";
  }

  save(data, name = "de.xlf") {
    const file = join(scratch(), name);
    this.write({ [file]: data });
    return file;
  }

  merge = (xliff, ...flags) => this.json("merge", this.save(xliff), ...flags);

  exported(file, language = "de") {
    const out = scratch();
    this.cli("export", "--lang", language, "--out", out);
    return this.read(join(out, file));
  }

  /** Commits a change on the localisation branch, as a reviewer would. */
  review(file, from, to) {
    const checkout = new Repo();
    checkout.env = this.env;
    this.git("worktree", "add", checkout.root, "l10n");
    checkout.edit(file, from, to);
    checkout.commit();
    this.git("worktree", "remove", checkout.root);
  }
}

/** An environment in which a shell finds the built command as `xmltm-git`. */
export function withToolOnPath() {
  const folder = scratch();
  fs.writeFileSync(join(folder, "xmltm-git"), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
  return { PATH: `${folder}${delimiter}${process.env.PATH}` };
}
