import fs from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { hasPrograms } from "../support/outside.js";
import { doc, Repo, withToolOnPath } from "../support/repo.js";
import { translate } from "../support/translator.js";

const read = (file) => parse(fs.readFileSync(file, "utf8"));

const SCRIPTS = {
  "GitHub Actions": (job) =>
    read("templates/ci/github-actions.yml").jobs[job].steps.find(({ name }) => name === job).run,
  "GitLab CI": (job) => read("templates/ci/gitlab-ci.yml")[job].script.join("\n"),
};

test.each(Object.keys(SCRIPTS))("the %s jobs serve a team that has no hooks, and leave main alone", (service) => {
  const writer = Repo.create({ "a.xml": doc("One here."), "b.xml": doc("Two there.") }, { storage: "branch" });
  writer.cli("uninstall");
  const server = writer.clone("--bare");
  writer.git("remote", "add", "origin", server.root);
  const runJob = (job, branch = "main") => {
    const runner = server.clone("--branch", branch);
    runner.env = {
      ...withToolOnPath(),
      TARGET: "de",
      GITHUB_BASE_REF: "main",
      GITHUB_STEP_SUMMARY: runner.path("translation-cost.txt"),
      CI_MERGE_REQUEST_DIFF_BASE_SHA: server.git("rev-parse", "main"),
    };
    runner.must("sh", ["-ec", SCRIPTS[service](job).replaceAll("npx --no ", "")]);
    return runner;
  };

  writer.commit({ "translations/de/de.xlf": translate(runJob("language").read("outbox/de.xlf")) });
  writer.git("push", "origin", "main");
  expect(runJob("language").exists("outbox/de.xlf")).toBe(false);
  const merged = server.git("rev-parse", "l10n");
  runJob("language");
  expect(server.git("rev-parse", "l10n", "main")).toBe(`${merged}\n${writer.git("rev-parse", "main")}`);
  expect(server.clone("--depth", "1", "--no-single-branch").exported("b.xml")).toBe(doc("TWO THERE."));

  writer.commit({ "b.xml": doc("Two there.", "Seven quite new words are added here.") });
  writer.git("push", "origin", "main:topic");
  expect(runJob("check", "topic").read("translation-cost.txt")).toContain("de: 7 words to translate");
});

test.skipIf(!hasPrograms("pre-commit"))(
  "under the pre-commit framework, sidecars are kept up and unstaged edits survive",
  () => {
    const hooks = read(".pre-commit-hooks.yaml").map((hook) => ({ ...hook, language: "system" }));
    const start = (storage) => {
      const repo = Repo.create(
        {
          "a.xml": doc("The first one.", "The last one."),
          ".pre-commit-config.yaml": JSON.stringify({ repos: [{ repo: "local", hooks }] }),
        },
        { storage },
      );
      repo.cli("uninstall");
      repo.env = { ...withToolOnPath(), PRE_COMMIT_HOME: repo.path(".git/framework") };
      repo.must("pre-commit", ["install"]);
      repo.edit("a.xml", "first one", "first ones");
      repo.git("add", "a.xml");
      repo.edit("a.xml", "last one", "last ones");
      return repo;
    };
    const repo = start("sidecar");
    repo.git("commit", "-m", "Edit");
    expect([repo.status(), repo.read("a.xml")]).toEqual([" M a.xml", doc("The first ones.", "The last ones.")]);
    expect(repo.memory("a.xml")).toContain('id="u1.2"');
    expect(start("embedded").tryGit("commit", "-m", "Edit").err).toContain("sidecar storage only");
  },
);
