import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Command, cli, git, newFolder, printHead, printRow, race, type Sample } from "./measure.js";
import { Prose, page } from "./prose.js";
import {
  commitAll,
  initialised,
  packageCommand,
  repositoryOf,
  translationOf,
  unpack,
  writeFiles,
} from "./repositories.js";

/** Peak memory for one document of 10 MB, as a multiple of its size. */

const SIZE = 10_000_000;

/** The PHP manual's function pages, one after another in one book. They are dense with markup. */
function phpBook(): string {
  const folder = join(unpack("php-en"), "reference");
  let book = '<book xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink">\n';
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
    if (book.length < SIZE && /functions.*\.xml$/.test(name))
      book += readFileSync(join(folder, name), "utf8").replace(/<\?xml[^>]*>/, "");
  }
  return `${book}</book>\n`;
}

function peaks(path: string, text: string): Map<string, string> {
  const root = initialised(repositoryOf({ [path]: text }), "sidecar");
  const found = new Map<string, string>();
  const multiple = ({ megabytes }: Sample): string => `${Math.round((megabytes * 2 ** 20) / Buffer.byteLength(text))}×`;
  const measure = (work: string, command: Command): void =>
    void found.set(work, multiple(race(1, { it: () => ({ cwd: root, commands: [command] }) }).it));
  measure("`update`", cli("update"));
  commitAll(root);
  measure("First `package`", packageCommand("--lang", "de"));
  measure("`merge`", cli("merge", translationOf(root)));
  measure("`export`", cli("export", "--lang", "de", "--out", newFolder()));
  const middle = text.length >> 1;
  writeFiles(root, { [path]: text.slice(0, middle) + text.slice(middle).replace(/( [a-z]{3,})\.(?=\s)/, "$1 too.") });
  git(root, "add", path);
  measure("The hook, after an edit", ["git", "commit", "-qm", "Edit"]);
  measure("`package` after that", packageCommand("--lang", "de"));
  return found;
}

export function largeDocument(): void {
  const [real, prose] = [peaks("a.xml", phpBook()), peaks("a.page", page(new Prose().paragraphs(52_000)))];
  printHead("One 10 MB document: peak memory, by its size", "pages of the PHP manual", "generated prose", "at most");
  for (const [work, peak] of real) printRow(work, peak, prose.get(work) ?? "", "40×");
}
