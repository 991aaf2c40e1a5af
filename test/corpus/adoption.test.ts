import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { units } from "../../src/index.js";
import { annotatedBundle, checkoutOf, filesIn, pseudoRound } from "../support/corpus.js";
import { hasCorpus, hasPrograms, shared, xmllint } from "../support/outside.js";
import { scratch } from "../support/repo.js";

const FOLDER = "gnome-help/C";
const poFile = (language) => shared("corpus/gnome-help-po", `${language}.po`);

function itstoolPages(upstream, language) {
  const out = scratch();
  fs.mkdirSync(`${out}/${FOLDER}`, { recursive: true });
  upstream.must("msgfmt", ["-o", `${out}/x.mo`, poFile(language)]);
  const pages = filesIn(upstream.path(FOLDER)).filter((name) => !name.endsWith(".its"));
  upstream.must("itstool", ["-m", `${out}/x.mo`, "-l", language, "-o", `${out}/${FOLDER}`, ...pages], {
    cwd: upstream.path(FOLDER),
  });
  return { out, paths: pages.map((name) => `${FOLDER}/${name}`) };
}

/** Shares of all words, in percent. */
function shares(repo, language) {
  const { analysis, toTranslate, toReview } = repo.json("package", "--dry-run", "--lang", language).languages[0];
  const { translated, review, untranslated } = repo.json("status", "--lang", language).languages[0];
  const share = (words) => Math.round((1000 * words) / (translated.words + review.words + untranslated.words)) / 10;
  return { translate: share(toTranslate.words + analysis.repetition.words), review: share(toReview.words) };
}

describe.skipIf(!hasCorpus() || !hasPrograms("itstool", "msgfmt", "xmllint"))("adopting GNOME's translations", () => {
  test.each(["de", "ja"])("align keeps the %s pages that itstool made", async (language) => {
    const upstream = checkoutOf("gnome-help", "new");
    const { out, paths } = itstoolPages(upstream, language);
    const repo = annotatedBundle("gnome-help", "new", "sidecar", language);
    repo.cli("align", "--lang", language, out);
    const exported = scratch();
    repo.cli("export", "--lang", language, "--out", exported);

    const counts = { translated: 0, reproduced: 0, english: 0 };
    const statuses = new Map(repo.json("status").languages[0].documents.map((each) => [each.path, each]));
    for (const path of paths) {
      const paragraphs = async (folder) =>
        (
          await units(fs.readFileSync(`${folder}/${path}`), {
            path,
            readRules: upstream.bytes,
            segmentation: "paragraph",
          })
        ).filter((unit) => unit.kind === "tu");
      const [source, theirs, ours] = [
        await paragraphs(upstream.root),
        await paragraphs(out),
        await paragraphs(exported),
      ];
      // Japanese loses the space between sentences.
      const textOf = ({ text }) => (language === "ja" ? text.replaceAll(" ", "") : text);
      const [english, reproduced] = [new Set(source.map(textOf)), new Set(ours.map(textOf))];
      const translated = theirs.filter((unit) => unit.type === "text" && !english.has(textOf(unit)));
      counts.translated += translated.length;
      counts.reproduced += translated.filter((unit) => reproduced.has(textOf(unit))).length;
      if (!repo.tryGit("cat-file", "-e", `l10n:${language}/${path}`).code) {
        const target = repo.blob(`l10n:${language}/${path}`).toString();
        const counted = [...target.matchAll(/<tm:tu [^>]*tmg:stamp[^>]*>(.*?)<\/tm:tu>/gs)].map(([, text]) =>
          text.replace(/<tm:ti.*?<\/tm:ti>|<[^>]*>/gs, ""),
        );
        counts.english +=
          language === "ja"
            ? counted.filter((text) => /^[ -~\s’“”…—]*$/.test(text) && /[a-z] [a-z]+ [a-z]/.test(text)).length
            : 0;
      } else expect(statuses.get(path).translated.units).toBe(0);
    }
    const left = shares(repo, language);
    console.log(`align ${language}: ${JSON.stringify({ ...counts, ...left })}`);
    expect(counts.reproduced / counts.translated).toBeGreaterThanOrEqual(0.99);
    expect(counts.english).toBe(0);
    if (language === "de") expect(left.translate).toBeLessThanOrEqual(3);
  });

  test("importing the PO files leverages nearly all of German", () => {
    const repo = annotatedBundle("gnome-help", "new", "sidecar", "de,ja");
    repo.cli("tm", "import", poFile("de"), poFile("ja"));
    const left = { de: shares(repo, "de"), ja: shares(repo, "ja") };
    console.log(`tm import: ${JSON.stringify(left)}`);
    expect(left.de.translate).toBeLessThanOrEqual(5);
    expect(left.ja.review).toBeGreaterThan(10);
  });

  test("exported TMX is valid, and leverages every unit in a fresh repository", () => {
    const repo = annotatedBundle("dita-ot-docs", "new", "sidecar");
    pseudoRound(repo);
    repo.cli("tm", "export", "--lang", "de", "--out", "de.tmx");
    expect(xmllint(["--dtdvalid", shared("schemas/tmx14.dtd"), repo.path("de.tmx")])).toBe("");
    const fresh = annotatedBundle("dita-ot-docs", "new", "sidecar");
    fresh.cli("tm", "import", repo.path("de.tmx"));
    const { toTranslate, toReview } = fresh.json("package", "--dry-run").languages[0];
    expect([toTranslate.units, toReview.units]).toEqual([0, repo.json("status").languages[0].translated.units]);
  });
});
