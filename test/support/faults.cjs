// Preloaded into the product. It makes the XMLTM_FAULT_AT-th write fail, by a kill or a full disk.
const childProcess = require("node:child_process");
const fs = require("node:fs");

const { writeFileSync } = fs;
let writes = 0;

function before(halfDone) {
  if (++writes !== Number(process.env.XMLTM_FAULT_AT)) return;
  writeFileSync(process.env.XMLTM_FAULT_MARK, "");
  halfDone?.();
  if (process.env.XMLTM_FAULT === "kill") process.kill(process.pid, "SIGKILL");
  throw Object.assign(new Error("no space left on device"), { code: "ENOSPC", syscall: "write" });
}

function wrap(owner, name, intercept) {
  const original = owner[name];
  owner[name] = (...args) => {
    intercept(...args);
    return original(...args);
  };
}

wrap(fs, "writeFileSync", (file, data) => before(() => writeFileSync(file, data.slice(0, data.length >> 1))));
wrap(fs, "renameSync", () => before());
wrap(childProcess, "spawn", (_, args) => {
  if (args.some((arg) => ["update-index", "fast-import", "-w", "update-ref"].includes(arg))) before();
});
require("node:module").syncBuiltinESMExports();
