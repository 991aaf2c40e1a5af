import fs from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { annotatedBundle, filesIn, IS_LONG } from "../support/corpus.js";
import { hasCorpus, hasPrograms, xmllint } from "../support/outside.js";
import { Repo, scratch } from "../support/repo.js";

describe.skipIf(!hasCorpus() || !hasPrograms("apertium", "tf-extract", "xmllint"))("Apertium on the GNOME help", () => {
  let base;
  beforeAll(() => {
    base = annotatedBundle("gnome-help", "new", "sidecar", "es");
    base.package();
  });

  test.each(["yes", "no"])("drafts 99 in 100 units and confirms none (transfuse: %s)", (transfuse) => {
    const [repo, out] = [new Repo(), scratch()];
    fs.cpSync(base.root, repo.root, { recursive: true });
    // Apertium is slow, so the second run takes every tenth page unless all is asked for.
    const step = transfuse === "yes" || IS_LONG ? 1 : 10;
    let page = 0;
    const xliff = base
      .read(`${base.outbox}/es.xlf`)
      .replace(/<file .*?<\/file>/gs, (file) => (page++ % step ? "" : file));
    repo.env = { APERTIUM_TRANSFUSE: transfuse };
    const { open, drafted } = repo.json(
      "translate",
      repo.save(xliff),
      "--out",
      `${out}/es.xlf`,
      "--engine",
      "apertium",
    );
    const { outcomes } = repo.json("merge", `${out}/es.xlf`, "--accept-unchanged").files[0];
    const { translated, origins } = repo.json("status").languages[0];
    console.log(`transfuse ${transfuse}: ${origins.machine.draft.units} of ${open} units merged as drafts`);
    expect([outcomes.rejected, translated.units, origins.machine.draft.units]).toEqual([0, 0, drafted]);
    expect(open).toBeGreaterThan(4000 / step);
    expect(drafted / open).toBeGreaterThanOrEqual(0.99);

    repo.cli("export", "--lang", "es", "--out", `${out}/es`);
    const pages = filesIn(`${out}/es`)
      .filter((name) => name.endsWith(".page"))
      .map((name) => `${out}/es/${name}`);
    expect([pages.length > 300, xmllint(pages)]).toEqual([true, ""]);
    expect(pages.filter((file) => /zqx\d/i.test(repo.read(file)))).toEqual([]);
  });
});
