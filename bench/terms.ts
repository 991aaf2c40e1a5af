import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { po } from "gettext-parser";
import { formatCsv } from "../src/exchange/index.js";
import { cli, newFolder, printHead, printRow, run } from "./measure.js";
import { annotated, checkOut, corpus, initialised, PAGES, pagesIn } from "./repositories.js";

const mostUsed = (texts: readonly string[]): string[] => {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([text]) => text);
};

/** The labels that the help names most often, each with the translation that it has most often. */
export function interfaceTerms(poFile: string, count: number): string[][] {
  const labels = (text = ""): string[] =>
    Array.from(text.matchAll(/<gui\b[^>]*>([^<]+)<\/gui>/g), (match) => match[1] ?? "");
  const pairs = Object.values(po.parse(readFileSync(poFile)).translations[""] ?? {}).flatMap(({ msgid, msgstr }) => {
    const [sources, targets] = [labels(msgid), labels(msgstr[0])];
    return sources.length === targets.length ? sources.map((source, i) => [source, targets[i] ?? ""] as const) : [];
  });
  return mostUsed(pairs.map(([source]) => source).filter((source) => /\p{L}/u.test(source)))
    .slice(0, count)
    .map((source) => [source, mostUsed(pairs.flatMap(([each, target]) => (each === source ? target : [])))[0] ?? ""]);
}

/** The warnings that `report` gives for GNOME's own German. With XMLTM_BENCH_LIST, it lists them for labelling. */
export function termWarnings(): void {
  const [root, pages, poFile] = [checkOut("gnome-help", "new"), newFolder(), corpus("gnome-help-po/de.po")];
  mkdirSync(join(pages, PAGES), { recursive: true });
  run(root, ["msgfmt", "-o", join(pages, "de.mo"), poFile]);
  run(join(root, PAGES), [
    "itstool",
    "-m",
    join(pages, "de.mo"),
    "-l",
    "de",
    "-o",
    join(pages, PAGES),
    ...pagesIn(root),
  ]);
  run(annotated(initialised(root, "sidecar")), cli("align", "--lang", "de", pages));
  const config = JSON.parse(readFileSync(join(root, ".xmltmrc"), "utf8"));
  writeFileSync(join(root, ".xmltmrc"), JSON.stringify({ ...config, glossary: "terms.csv" }));

  const terms = interfaceTerms(poFile, 100);
  const glossaries = {
    "The 50 commonest labels": terms.slice(0, 50),
    "The next 50": terms.slice(50),
    "The first 50, in lower case": terms
      .slice(0, 50)
      .map(([source = "", target = ""]) => [source.toLowerCase(), target]),
  };
  printHead("glossary", "warnings");
  for (const [name, rows] of Object.entries(glossaries)) {
    writeFileSync(join(root, "terms.csv"), formatCsv([["en", "de"], ...rows]));
    run(root, cli("report", "--lang", "de", "--out", join(pages, "report.html")));
    const data = /id="language-0">(.*?)<\/script>/s.exec(readFileSync(join(pages, "report.html"), "utf8"))?.[1];
    const units = (JSON.parse(data ?? "") as unknown[][]).flatMap((document) => document.at(-1) as string[][]);
    const warnings = units.flatMap(([, , source, target, , found]) =>
      [found ?? []]
        .flat()
        .flatMap((message) => (message.startsWith("the term") ? `${message} | ${source} | ${target}` : [])),
    );
    printRow(name, String(warnings.length));
    if (process.env.XMLTM_BENCH_LIST) console.error(warnings.join("\n"));
  }
}
