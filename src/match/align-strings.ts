import { gapBetween, type Layout, sourceOf, type Unit } from "../memory/index.js";
import { collapse, defined } from "../xml/index.js";
import type { Bead } from "./align-sentences.js";
import { checkFormat } from "./format.js";

/** A program shows a string as one, so its sentences stay together where pairing them singly would change it. */

const joined = (beads: readonly Bead[]): Bead => ({
  source: beads.flatMap((bead) => bead.source),
  target: beads.flatMap((bead) => bead.target),
});

const gapIn = ({ tree }: Layout, before: readonly Unit[], after: readonly Unit[]): string =>
  tree.text.slice(defined(before.at(-1)).end, defined(after[0]).start);

export function asProgramShows(beads: readonly Bead[], source: Layout, target: Layout): readonly Bead[] {
  if (!source.rules.vocabulary.platform || beads.length < 2) return beads;
  // A placeholder may have moved to another sentence.
  const reports = beads.map((bead) => checkFormat(source, bead.source, sourceOf(bead.target)));
  if (reports.some(({ fault, missing }) => fault || missing?.length)) return [joined(beads)];
  const sideOf = (bead: Bead): Parameters<typeof gapBetween>[0] => ({
    source: sourceOf(bead.source),
    target: sourceOf(bead.target),
  });
  const kept: Bead[] = [];
  for (const bead of beads) {
    const last = kept.at(-1);
    const exported =
      last && gapBetween(sideOf(last), gapIn(source, last.source, bead.source), sideOf(bead), target.rules.language);
    if (last && collapse(exported ?? "") !== collapse(gapIn(target, last.target, bead.target)))
      kept[kept.length - 1] = joined([last, bead]);
    else kept.push(bead);
  }
  return kept;
}
