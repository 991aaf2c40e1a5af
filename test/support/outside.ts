import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

/** Data and programs that a test may need. Without them it is skipped, except in this project's CI. */

function required(what, found) {
  if (!found && process.env.XMLTM_REQUIRE_ALL) throw new Error(`${what} is missing`);
  return found;
}

export const hasCorpus = () => required("XMLTM_CORPUS", Boolean(process.env.XMLTM_CORPUS));
export const shared = (...parts) => resolve(process.env.XMLTM_CORPUS ?? "", ...parts);
export const hasFile = (file) => required(file, existsSync(file));

export const findProgram = (name) =>
  required(
    name,
    (process.env.PATH ?? "")
      .split(delimiter)
      .map((folder) => join(folder, name))
      .find((file) => existsSync(file)),
  );

export const hasPrograms = (...names) => names.every(findProgram);

/** xmllint's complaints, or "" when every file is valid. */
export function xmllint(args, catalog = shared("schemas/catalog.xml")) {
  const env = { ...process.env, XML_CATALOG_FILES: catalog };
  const { status, stderr } = spawnSync("xmllint", ["--nonet", "--noout", ...args], {
    env,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return status === 0 ? "" : stderr.slice(0, 2000) || "xmllint failed";
}

export const validateXliff = (format, ...files) =>
  xmllint([
    "--schema",
    shared("schemas", format === "xliff-2.1" ? "xliff-2.1/matches.xsd" : "xliff-core-1.2-strict.xsd"),
    ...files,
  ]);
