import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Contender, cli, git, printHead, printRow, race, type Sample, show, verdict } from "./measure.js";
import { printAtMost } from "./peers.js";
import { Prose, page, wrap } from "./prose.js";
import {
  addHistory,
  annotated,
  commitAll,
  copyOf,
  hookOnEdit,
  initialised,
  packageCommand,
  repositoryOf,
  translationOf,
  writeFiles,
} from "./repositories.js";

type Files = Record<string, string>;

/** One run of each bulk command, from plain files to a merged translation. */
function loop(files: Files): { root: string; samples: Record<"update" | "package" | "merge", Sample> } {
  const root = initialised(repositoryOf(files));
  const first = race(1, { update: () => ({ cwd: root, commands: [cli("update")] }) });
  commitAll(root);
  const rest = race(1, {
    package: () => ({ cwd: root, commands: [packageCommand("--lang", "de")] }),
    merge: () => ({ cwd: root, commands: [cli("merge", translationOf(root))] }),
  });
  return { root, samples: { ...first, ...rest } };
}

function printGrowth(work: string, small: Sample, large: Sample): void {
  const [time, memory] = [large.seconds / small.seconds, large.megabytes / small.megabytes];
  printRow(
    work,
    show(small),
    show(large),
    `${time.toFixed(1)}×`,
    `${memory.toFixed(1)}×`,
    verdict(time <= 12 && memory <= 10),
  );
}

const GROWTH = ["1×", "10×", "time (at most 12×)", "memory (at most 10×)", ""];

export function manyDocuments(): void {
  const [files, fewer] = [new Prose().pages(12_000), new Prose().pages(1200)];
  const [small, large] = [loop(fewer), loop(files)];
  const megabytes = Math.round(Object.values(files).reduce((sum, text) => sum + text.length, 0) / 1e6);
  printHead(`1,200 and 12,000 documents (${megabytes} MB)`, ...GROWTH);
  for (const name of ["update", "package", "merge"] as const)
    printGrowth(`\`${name}\``, small.samples[name], large.samples[name]);

  // The same new pages each time, half of whose sentences are near a translated one.
  const near = Object.values(fewer)
    .slice(0, 50)
    .map((text) => text.replace(/\.(<\/p>|\n)/g, " too.$1"));
  const added = Object.fromEntries(
    [...near, ...Object.values(new Prose(7).pages(50))].map((text, i) => [`docs/new/${i}.page`, text]),
  );
  const search = (root: string): Contender => {
    writeFiles(root, added);
    annotated(root);
    return () => ({ cwd: root, commands: [packageCommand("HEAD~..HEAD", "--lang", "de")] });
  };
  const searched = race(1, { small: search(small.root), large: search(large.root) });
  printGrowth("`package` of 100 new pages, searching them all", searched.small, searched.large);
  const peak = Math.max(searched.large.megabytes, ...Object.values(large.samples).map((sample) => sample.megabytes));
  printRow("Largest peak (under 1 GB)", "", `${Math.round(peak)} MB`, "", "", verdict(peak < 1000));

  const paths = Object.keys(files);
  addHistory(large.root, 5000, (index) => {
    const path = paths[(index * 7) % paths.length] ?? "";
    return [path, `${readFileSync(join(large.root, path), "utf8")}<!-- ${index} -->\n`];
  });
  const few = annotated(initialised(repositoryOf(new Prose().pages(300))));
  const [amongMany, amongFew] = [hookOnEdit(large.root, paths.slice(0, 300)), hookOnEdit(few, paths.slice(0, 300))];
  const cold = race(1, { amongMany, amongFew });
  const hook = race(21, { amongMany, amongFew });
  printHead("work", "xmltm-git", "compared with", "ratio", "target", "");
  printAtMost("Hook, one file among 12,000, after 5,000 commits", hook.amongMany, "among 300", hook.amongFew, 1.5);
  printRow("The same, first run in a clone", show(cold.amongMany), `among 300: ${show(cold.amongFew)}`, "", "", "");
}

/** Each shape at a scale of 1 or 10: the text before, and after an edit. */
const SHAPES: Record<string, (scale: number, prose: Prose) => [before: string, after: string]> = {
  "A 10 MB file on one line": (scale, prose) => edited(page(prose.paragraphs(5200 * scale)).replaceAll("\n", "")),
  "A table of 20,000 identical cells": (scale) =>
    edited(wrap(`<table>${"<tr><td><p>Yes.</p></td><td><p>Yes.</p></td></tr>\n".repeat(1000 * scale)}</table>`)),
  "A paragraph of 5,000 sentences": (scale, prose) =>
    edited(page([Array.from({ length: 500 * scale }, () => prose.sentence()).join("\n")])),
  "10,000 paragraphs, shuffled": (scale, prose) => {
    const paragraphs = prose.paragraphs(1000 * scale);
    return [page(paragraphs), page(paragraphs.toSorted(() => prose.random() - 0.5))];
  },
  "10,000 paragraphs, wholly rewritten": (scale, prose) => [
    page(prose.paragraphs(1000 * scale)),
    page(prose.paragraphs(1000 * scale)),
  ],
};

function edited(text: string): [string, string] {
  const middle = text.indexOf(".", text.length >> 1);
  return [text, `${text.slice(0, middle)} too${text.slice(middle)}`];
}

export function awkwardShapes(): void {
  printHead("One document, at a tenth and in full", ...GROWTH);
  for (const [name, shape] of Object.entries(SHAPES)) {
    const [small, large] = [1, 10].map((scale) => {
      const [before, after] = shape(scale, new Prose());
      const { root, samples } = loop({ "a.page": before });
      writeFiles(root, { "a.page": after });
      git(root, "add", "a.page");
      const second = race(1, {
        commit: () => ({ cwd: root, commands: [["git", "commit", "-qm", "Edit"], packageCommand("--lang", "de")] }),
      });
      const all = [...Object.values(samples), second.commit];
      return {
        seconds: all.reduce((sum, each) => sum + each.seconds, 0),
        megabytes: Math.max(...all.map((each) => each.megabytes)),
      };
    }) as [Sample, Sample];
    printGrowth(name, small, large);
  }

  const [small, large] = [100, 1000].map((count) => {
    const root = annotated(initialised(repositoryOf({ "a.page": page(new Prose().paragraphs(17)) })));
    const text = readFileSync(join(root, "a.page"), "utf8");
    const versions = (last: number): string =>
      Array.from({ length: last }, (_, i) => `<tm:vh version="${i + 1}.0" date="20260101T000000Z"/>`).join("");
    addHistory(root, count, (i) => [
      "a.page",
      text.replace(/<tm:vh [^>]*>/, versions(i + 2)).replace('tm:version="1.0"', `tm:version="${i + 2}.0"`),
    ]);
    return root;
  }) as [string, string];
  const cold = race(3, {
    small: () => hookOnEdit(copyOf(small), ["a.page"])(),
    large: () => hookOnEdit(copyOf(large), ["a.page"])(),
  });
  printGrowth("Hook on a file with 1,000 versions, first run", cold.small, cold.large);
  const warm = race(9, { small: hookOnEdit(small, ["a.page"]), large: hookOnEdit(large, ["a.page"]) });
  printGrowth("The same, later runs", warm.small, warm.large);
}
