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
