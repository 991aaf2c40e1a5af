import { expect, test } from "vitest";
import { annotatedBundle, commitUpstream, pseudoRound } from "../support/corpus.js";
import { hasCorpus } from "../support/outside.js";

test.skipIf(!hasCorpus())("two releases of the DITA bundle, translated in turn, both stay complete", () => {
  const repo = annotatedBundle("dita-ot-docs", "old", "sidecar");
  const percents = () => ["v1", "work"].map((name) => repo.json("status", "--rev", name).languages[0].percent);
  repo.git("branch", "v1");
  commitUpstream(repo, "old", "new");
  pseudoRound(repo, "--rev", "v1");
  expect(percents()).toEqual([100, expect.toSatisfy((percent) => percent < 100)]);
  pseudoRound(repo);
  expect(percents()).toEqual([100, 100]);
  repo.cli("refresh", "--rev", "v1");
  expect(percents()).toEqual([100, 100]);
});
