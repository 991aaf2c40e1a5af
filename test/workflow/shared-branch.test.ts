import { expect, test } from "vitest";
import { CLI, doc, Repo } from "../support/repo.js";
import { inTurn, manage } from "../support/team.js";
import { translate } from "../support/translator.js";

test.each([true, false])(
  "two clones' branches are read as one and joined for a push (related: %s)",
  async (isRelated) => {
    const hub = Repo.create(
      { "a.xml": doc("One a.", "Two b.", "Three c."), "b.xml": doc("Four d.") },
      { storage: "sidecar" },
    );
    if (isRelated) await manage(hub).round(inTurn(undefined, undefined, undefined, "Vier."));
    const repo = hub.clone();
    const [theirs, ours] = [manage(hub), manage(repo)];
    const older = translate(await ours.package(), inTurn("Eins.", "Zwo.", undefined, "Vier."));
    await theirs.round(inTurn(undefined, "Zwei.", "Drei."));
    await ours.merge(older);
    repo.git("fetch");

    const conflict = [expect.stringMatching(/u2.1. "Zwei." stands, and "Zwo." is kept as a suggestion/)];
    expect(await ours.status()).toMatchObject({ warnings: conflict, languages: [{ percent: 100 }] });
    const withoutGit = repo.run(process.execPath, [CLI, "status", "--json"], { env: { PATH: "" } });
    expect(JSON.parse(withoutGit.out)).toEqual(await ours.status());
    expect(repo.tryCli("doctor").out).toContain("xmltm-git refresh");
    await ours.refresh();
    repo.git("push", "origin", "l10n");
    expect(hub.git("rev-list", "--parents", "-1", "l10n").split(" ")).toHaveLength(3);
    expect([await theirs.exported("a.xml"), await theirs.exported("b.xml")]).toEqual([
      doc("Eins.", "Zwei.", "Drei."),
      doc("Vier."),
    ]);
    expect(hub.blob("l10n:de/a.xml").toString()).toContain("Eins.");
    expect(hub.cli("log", "a.xml", "u2.1")).toContain("Zwo.  (suggested)");
    expect((await theirs.merge(older)).commit).toBe(null);
  },
);

test("a branch of the sources, or of a newer format, is refused by name", async () => {
  const repo = Repo.create({ "a.xml": doc("One a.") }, { storage: "sidecar" });
  const manager = manage(repo);
  const xliff = translate(await manager.package());
  await manager.merge(xliff);
  expect(repo.blob("l10n:.xmltm/format").toString()).toBe("2\n");
  repo.review(".xmltm/format", "2", "3");
  await expect(manager.status()).rejects.toThrow("l10n:.xmltm/format: the branch is in format 3");

  repo.git("branch", "v1");
  repo.commit({ "a.xml": doc("One b.") });
  for (const branch of ["main", "v1"]) {
    repo.configure({ branch });
    await expect(manager.merge(xliff)).rejects.toThrow(`${branch} is a branch of the sources`);
  }
});
