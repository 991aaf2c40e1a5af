import fs from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { workflows } from "../../src/index.js";
import { androidStrings, blocksOf, compare, entityValues, resxStrings, wrongPairs } from "../support/blocks.js";
import { annotatedBundle, checkoutOf, filesIn, IS_LONG, pseudoRound } from "../support/corpus.js";
import { hasCorpus, hasPrograms, shared, xmllint } from "../support/outside.js";
import { Repo, scratch } from "../support/repo.js";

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

/** Shares of all words, in percent. The rest are repetitions, of new and of leveraged text alike. */
function shares(repo, language) {
  const { toTranslate, toReview } = repo.json("package", "--dry-run", "--lang", language).languages[0];
  const { translated, review, untranslated } = repo.json("status", "--lang", language).languages[0];
  const share = (words) => Math.round((1000 * words) / (translated.words + review.words + untranslated.words)) / 10;
  return { translate: share(toTranslate.words), review: share(toReview.words) };
}

/** One row of the table in docs/performance.md. */
function row(data, { total, missed, percent }, more = {}) {
  console.log(`${data}: ${total - missed.length} of ${total} (${percent.toFixed(2)}%) ${JSON.stringify(more)}`);
  return percent;
}

const reviewShare = ({ aligned, doubtful }) => `${((100 * doubtful) / (aligned + doubtful)).toFixed(1)}%`;

describe.skipIf(!hasCorpus() || !hasPrograms("itstool", "msgfmt"))("GNOME's pages, as itstool translates them", () => {
  let upstream;
  let repo;
  beforeAll(() => {
    upstream = checkoutOf("gnome-help", "new");
    repo = annotatedBundle("gnome-help", "new", "sidecar", "de,ru,zh-CN");
  });

  test.each([
    ["zh_CN", 99.5],
    ...(IS_LONG
      ? [
          ["de", 99.8],
          ["ru", 99.8],
        ]
      : []),
  ])("%s comes back whole, with every credit and no wrong pair", async (locale, least) => {
    const options = { cwd: repo.root, language: locale.replace("_", "-") };
    const [{ out: folder, paths }, out] = [itstoolPages(upstream, locale), scratch()];
    const aligned = await workflows.align({ ...options, folder });
    const translations = paths.map((name) => fs.readFileSync(`${folder}/${name}`, "utf8"));
    fs.rmSync(folder, { recursive: true });
    const { warnings } = await workflows.exportLanguage({ ...options, out });
    await workflows.exportMemory({ ...options, out: `${out}/confirmed.tmx` });

    const files = paths.map((name, index) => ({
      name,
      source: upstream.read(name),
      translated: translations[index],
      exported: fs.readFileSync(`${out}/${name}`, "utf8"),
    }));
    const credits = (side) => files.flatMap((file) => file[side].match(/<[\w:]*credit [^>]*"translator/g) ?? []).length;
    const { pairs, wrong } = wrongPairs(fs.readFileSync(`${out}/confirmed.tmx`, "utf8"), files);
    const more = { review: reviewShare(aligned), confirmed: pairs.length, credits: credits("exported") };
    expect(row(`GNOME help, ${locale}`, compare(files, blocksOf), more)).toBeGreaterThanOrEqual(least);
    expect([credits("exported"), wrong, warnings]).toEqual([credits("translated"), [], []]);
    expect(pairs.length).toBeGreaterThan(1000);
    // Where a sentence was never translated, itstool writes the English.
    expect(pairs.filter(([from, to]) => from.join() === to.join() && from.join().length > 40)).toEqual([]);
    if (locale === "de") expect(shares(repo, "de").translate).toBeLessThanOrEqual(3);
  });
});

/** Aligns a project's own translated files, deletes them, and has `export --in-place` write them again. */
async function roundTrip(archive, { include, pattern, languages }) {
  const repo = new Repo();
  repo.must("tar", ["-xzf", shared("corpus", `${archive}.tar.gz`), "--strip-components=1"]);
  const originals = new Map(filesIn(repo.root).map((name) => [name, repo.read(name)]));
  repo.git("init");
  repo.setUp({ storage: "sidecar", languages: Object.keys(languages).join(), include });
  repo.configure({ paths: [pattern], exclude: [] });
  repo.commit();
  const results = {};
  for (const [language, sourceOf] of Object.entries(languages)) {
    const names = [...originals.keys()].filter((name) => sourceOf(name) !== name);
    results[language] = { names, sourceOf, aligned: await workflows.align({ cwd: repo.root, language }) };
  }
  repo.commit(Object.fromEntries(Object.values(results).flatMap(({ names }) => names.map((name) => [name, null]))));
  for (const [language, { names, sourceOf, aligned }] of Object.entries(results)) {
    await workflows.exportLanguage({ cwd: repo.root, language, inPlace: true });
    const files = names.map((name) => ({
      name,
      source: originals.get(sourceOf(name)),
      translated: originals.get(name),
      exported: repo.read(name),
    }));
    expect(aligned).toMatchObject({ documents: names.length, failed: [] });
    results[language] = { repo, files, review: reviewShare(aligned) };
  }
  return results;
}

describe.skipIf(!hasCorpus() || !hasPrograms("tar"))("a project's own translated files come back in place", () => {
  test("the PHP manual in German, with its listings and entities", async () => {
    const { de } = await roundTrip("php-de", {
      include: ["en/**/*.xml", "en/*.ent"],
      pattern: { source: "en/{path}", target: "{lang}/{path}" },
      languages: { de: (name) => name.replace(/^de\//, "en/") },
    });
    const [pages, entities] = [".xml", ".ent"].map((end) => de.files.filter(({ name }) => name.endsWith(end)));
    expect(row("PHP manual, blocks", compare(pages, blocksOf), { review: de.review })).toBeGreaterThanOrEqual(98);
    expect(row("PHP manual, entities", compare(entities, entityValues))).toBeGreaterThanOrEqual(95);
  });

  test("ShareX in four languages", async () => {
    const results = await roundTrip("sharex", {
      include: "**/*.resx",
      pattern: { source: "{path}.resx", target: "{path}.{lang}.resx" },
      languages: Object.fromEntries(
        ["de", "ja-JP", "pl", "ru"].map((tag) => [tag, (name) => name.replace(`.${tag}.`, ".")]),
      ),
    });
    for (const [language, { files, review }] of Object.entries(results))
      expect(row(`ShareX, ${language}`, compare(files, resxStrings, true), { review })).toBeGreaterThanOrEqual(99.8);
  });

  test("AntennaPod's strings and plural forms in seven languages", async () => {
    const tags = ["ar", "de", "ja", "pl", "pt-BR", "ru", "zh-CN"];
    const results = await roundTrip("antennapod", {
      include: "**/values/strings.xml",
      pattern: { source: "{path}/values/{name}", target: "{path}/values-{lang_android}/{name}" },
      languages: Object.fromEntries(
        tags.map((tag) => [tag, (name) => name.replace(`/values-${tag.replace("-", "-r")}/`, "/values/")]),
      ),
    });
    for (const [language, { files, review }] of Object.entries(results)) {
      const forms = compare(files, (xml) => androidStrings(xml, true), true);
      expect(row(`AntennaPod, ${language}`, compare(files, androidStrings, true), { review })).toBeGreaterThanOrEqual(
        99.8,
      );
      expect([row(`AntennaPod, ${language}, plural forms`, forms), forms.missed]).toEqual([100, []]);
    }
  });
});

describe.skipIf(!hasCorpus() || !hasPrograms("xmllint"))("translation memories", () => {
  test("importing the PO files leverages nearly all of German", () => {
    const repo = annotatedBundle("gnome-help", "new", "sidecar", "de,ja");
    repo.cli("tm", "import", poFile("de"), poFile("ja"));
    const left = { de: shares(repo, "de"), ja: shares(repo, "ja") };
    console.log(`tm import: ${JSON.stringify(left)}`);
    expect(left.de.translate).toBeLessThanOrEqual(3.5);
    expect(left.ja.review).toBeGreaterThan(10);
  });

  test("exported TMX is valid, and leverages every unit in a fresh repository", () => {
    const repo = annotatedBundle("dita-ot-docs", "new", "sidecar");
    pseudoRound(repo);
    repo.cli("tm", "export", "--lang", "de", "--out", "de.tmx");
    expect(xmllint(["--dtdvalid", shared("schemas/tmx14.dtd"), repo.path("de.tmx")])).toBe("");
    const fresh = annotatedBundle("dita-ot-docs", "new", "sidecar");
    fresh.cli("tm", "import", repo.path("de.tmx"));
    const { analysis, toTranslate, toReview } = fresh.json("package", "--dry-run").languages[0];
    // A leveraged sentence that repeats is reviewed once.
    expect([toTranslate.units, toReview.units + analysis.repetition.units]).toEqual([
      0,
      repo.json("status").languages[0].translated.units,
    ]);
  });
});
