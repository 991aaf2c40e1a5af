import { expect, test } from "vitest";
import { hasFile, hasPrograms } from "../support/outside.js";
import { doc, Repo } from "../support/repo.js";
import { outcomesOf } from "../support/translator.js";

const JAR = "/usr/share/omegat/OmegaT.jar";

const PROJECT = `<omegat><project version="1.0">${["source_dir", "target_dir", "tm_dir", "glossary_dir", "dictionary_dir"].map((name) => `<${name}>__DEFAULT__</${name}>`).join("")}
  <source_lang>en</source_lang><target_lang>de</target_lang><sentence_seg>false</sentence_seg></project></omegat>`;

const pair = ([from, to]) => `<tu><tuv lang="en"><seg>${from}</seg></tuv><tuv lang="de"><seg>${to}</seg></tuv></tu>`;

test.skipIf(!hasFile(JAR) || !hasPrograms("java"))("OmegaT translates a package, and what it writes merges", () => {
  const repo = Repo.create({
    "a.xml": doc(
      "Plain &amp; simple. Press <b>this</b> or <c/> now.",
      "One <i>span. Ends</i> here.",
      "Left alone.",
      "42",
    ),
  });
  const project = new Repo();
  const memory = [
    ["Plain &amp; simple.", "Schlicht &amp; schön."],
    ["Press &lt;g0>this&lt;/g0> or &lt;x1/> now.", "Nun &lt;x1/> oder &lt;g0>dies&lt;/g0>."],
    ["One &lt;i0>span.", "Eine &lt;i0>Spanne."],
    ["Ends&lt;/i0> here.", "Endet&lt;/i0> hier."],
  ];
  project.write({
    "omegat.project": PROJECT,
    "source/de.xlf": repo.package("--copy-source"),
    "omegat/project_save.tmx": `<tmx version="1.1"><header creationtool="OmegaT" segtype="paragraph" srclang="en"/><body>${memory.map(pair).join("")}</body></tmx>`,
    ...Object.fromEntries(["target", "tm", "glossary", "dictionary", "settings"].map((name) => [`${name}/.keep`, ""])),
  });
  project.must("java", [
    "-Djava.awt.headless=true",
    `-Duser.home=${project.path("settings")}`,
    "-jar",
    JAR,
    project.root,
    "--mode=console-translate",
  ]);
  expect(outcomesOf(repo.json("merge", project.path("target"), "--strict"))).toEqual({
    translated: 4,
    untranslated: 1,
    locked: 1,
  });
  expect(repo.exported("a.xml")).toBe(
    doc("Schlicht &amp; schön. Nun <c/> oder <b>dies</b>.", "Eine <i>Spanne. Endet</i> hier.", "Left alone.", "42"),
  );
});
