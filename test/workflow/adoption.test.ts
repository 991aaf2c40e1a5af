import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { doc, Repo } from "../support/repo.js";
import { kindsOf, translate, unitsOf } from "../support/translator.js";

function aligned(source, target) {
  const repo = Repo.create({ "a.xml": source });
  const result = repo.json("align", "--lang", "de", repo.save(target, "a.xml").replace(/a\.xml$/, ""));
  return { repo, result, units: unitsOf(repo.package()) };
}

test("align pairs sentences, merges two into one, and skips what is still in the source language", () => {
  const source = doc(
    "Open the <b>cover</b> with care. Wait 5 minutes.",
    "It is hot. It burns.",
    "This paragraph was never translated at all.",
  );
  const target = doc(
    "Öffnen Sie vorsichtig den <b>Deckel</b>. Warten Sie 5 Minuten.",
    "Es ist heiß und brennt.",
    "This paragraph was never translated.",
  );
  const { repo, result, units } = aligned(source, target);
  expect(units.map(({ kind }) => kind)).toEqual(["exact", "exact", "exact", "exact", "new"]);
  expect(units[1].target).toBe("Warten Sie 5 Minuten.");
  expect(repo.blob("l10n:de/a.xml").toString()).toMatch(/id="u2.2"[^>]*flag="merged"/);
  expect(repo.exported("a.xml")).toBe(target.replace("translated.", "translated at all."));
  expect(result).toMatchObject({ aligned: 4, doubtful: 0, unaligned: 1, commit: repo.git("rev-parse", "l10n") });
});

test("where the translation lags, IDs and markup still prove a pair, and a guess is only ever for review", () => {
  const section = (id, ...texts) => `<s id="${id}">${texts.map((text) => `<p>${text}</p>`).join("")}</s>`;
  const source = `<d>${section("new", "Added later.")}${section("b", "Pull the plug.", "A paragraph that was added much later than all the rest.", 'See <a href="x">page 7</a>.')}${section("a", "Wait 10 minutes.")}${section("c", "Goodbye for now.")}</d>`;
  const target = `<d>${section("c", "Bis bald einmal.")}${section("a", "Warten Sie 5 Minuten.")}${section("b", "Ziehen Sie den Stecker.", 'Siehe <a href="x">Seite 7</a>.')}</d>`;
  const { units } = aligned(source, target);
  expect(units.map(({ kind }) => kind)).toEqual(["new", "leveraged", "new", "exact", "leveraged", "exact"]);
  expect(units[1].target).toBe("Ziehen Sie den Stecker.");
});

test("align never replaces a confirmed translation", () => {
  const repo = Repo.create({ "a.xml": doc("Good morning.") });
  repo.merge(translate(repo.package()));
  repo.write({ "de/a.xml": doc("Guten Morgen.") });
  expect(repo.json("align", "--lang", "de", "de")).toMatchObject({ existing: 1, commit: null });
});

test("TMX comes in with its codes, in UTF-16, from language variants, and paragraphs are cut into sentences", () => {
  const repo = Repo.create({
    "a.xml": doc("Press <b>Save</b> or <c/>.", "Second sentence here.", "Wait until the lamp is red."),
  });
  const unit = (from, to, language = "de-DE") =>
    `<tu><tuv xml:lang="EN-US"><seg>${from}</seg></tuv><tuv xml:lang="${language}"><seg>${to}</seg></tuv></tu>`;
  const tmx = `<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE tmx SYSTEM "tmx14.dtd"><tmx version="1.4"><header/><body>${[
    unit(
      'Press <bpt i="1" x="1">{\\b </bpt>Save<ept i="1">}</ept> or <ph x="2">&lt;evil</ph>.',
      '<ph x="2">&lt;evil</ph> oder <bpt i="7" x="1">{\\b </bpt>Sichern<ept i="7">}</ept>.',
    ),
    unit("First sentence here. Second sentence here.", "Erster Satz hier. Zweiter Satz hier."),
    unit("Wait until the lamp is green.", "Auf Grün warten."),
    unit("Other.", "Autre.", "fr"),
  ].join("")}</body></tmx>`;
  const file = repo.save(iconv.encode(tmx, "utf16le", { addBOM: true }), "m.tmx");
  expect(repo.json("tm", "import", file).files[0].skipped).toBe(1);
  expect(repo.json("tm", "import", file).commit).toBe(null);
  const xliff = repo.package();
  expect(unitsOf(xliff).map(({ kind }) => kind)).toEqual(["leveraged", "leveraged", "fuzzy"]);
  repo.merge(translate(xliff));
  expect(repo.exported("a.xml")).toBe(
    doc("<c/> oder <b>Sichern</b>.", "Zweiter Satz hier.", "WAIT UNTIL THE LAMP IS RED."),
  );
});

test("PO comes in by sentence, with protected elements, but without its fuzzy entries", () => {
  const repo = Repo.create({
    "a.xml":
      '<page xmlns="http://projectmallard.org/1.0/"><p>Type <cmd>ls</cmd> now.</p><p>Then <gui>wait</gui>.</p><p>Unsure.</p><p>1 &lt; two</p></page>',
  });
  const po = `msgid ""\nmsgstr "Language: de_DE\\nContent-Type: text/plain; charset=UTF-8\\n"\n
msgid "Type <cmd>ls</cmd> now. "\n"Then <gui>wait</gui>."\nmsgstr "Geben Sie <cmd>ls</cmd> ein. Dann <gui>warten</gui>."\n
#, fuzzy\nmsgid "Unsure."\nmsgstr "Unsicher."\n\nmsgid "1 < two"\nmsgstr "1 < zwei"\n`;
  expect(repo.json("tm", "import", repo.save(po, "x.po")).files[0]).toMatchObject({ pairs: { de: 3 }, skipped: 1 });
  expect(unitsOf(repo.package()).map(({ target }) => target?.replace(/<[^>]*>/g, "|"))).toEqual([
    "Geben Sie | ein.",
    "Dann |warten|.",
    undefined,
    "1 &lt; zwei",
  ]);
});

test("exported TMX leverages every unit in a fresh repository", () => {
  const files = {
    "a.xml": `<html><p>A <b>span starts. It ends</b> &amp; <code>x</code>&e;.</p><p xml:space="preserve">Two  spaces</p></html>`,
  };
  const repo = Repo.create(files);
  repo.merge(translate(repo.package()));
  repo.cli("tm", "export", "--lang", "de", "--out", "de.tmx");
  const fresh = Repo.create(files);
  fresh.cli("tm", "import", repo.path("de.tmx"));
  const xliff = fresh.package();
  expect(Object.values(kindsOf(xliff))).toEqual(["leveraged", "leveraged", "leveraged"]);
  fresh.merge(translate(xliff));
  expect(fresh.exported("a.xml")).toBe(repo.exported("a.xml"));
});
