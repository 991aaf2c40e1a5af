import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { apply, strip } from "../../src/index.js";
import { parse } from "../../src/xml/index.js";
import {
  annotatedBundle,
  BUNDLE_RUNS,
  BUNDLES,
  checkoutOf,
  commitUpstream,
  filesIn,
  IS_LONG,
  pseudoRound,
} from "../support/corpus.js";
import { segments } from "../support/documents.js";
import { hasCorpus, hasFile, hasPrograms, shared, validateXliff, xmllint } from "../support/outside.js";
import { Repo, STORAGES, scratch } from "../support/repo.js";
import { translate } from "../support/translator.js";

const DITA_CATALOG = "/usr/share/dita-ot/catalog-dita.xml";
const DOCBOOK_DTD = "/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd";

const structure = (text) => parse(text).elements.map(({ name, parent }) => `${parent?.name}/${name}`);

function exportAll(repo) {
  const out = scratch();
  repo.cli("export", "--lang", "de", "--out", out);
  return out;
}

/** The files that xmllint finds valid. */
function validFiles(folder, names, catalog) {
  const options = { cwd: folder, env: { ...process.env, XML_CATALOG_FILES: catalog } };
  return names.filter(
    (name) => spawnSync("xmllint", ["--nonet", "--noout", "--valid", "--noent", name], options).status === 0,
  );
}

describe.skipIf(!hasCorpus() || !hasPrograms("xmllint", "xsltproc"))("real documentation", () => {
  test.each(BUNDLE_RUNS)("%s goes round the loop with %s storage", async (name, storage) => {
    const repo = annotatedBundle(name, "old", storage);
    const first = pseudoRound(repo);
    commitUpstream(repo, "old", "new");
    repo.package("HEAD~..HEAD", "--format", "xliff-2.1");
    expect(validateXliff("xliff-2.1", `${repo.outbox}/de.xlf`)).toBe("");
    expect(validateXliff("xliff-1.2", first, pseudoRound(repo, "HEAD~..HEAD"))).toBe("");
    expect([repo.package(), repo.status(), repo.problems()]).toEqual(["", "", []]);

    const [out, stripped, upstream] = [exportAll(repo), scratch(), checkoutOf(name, "new")];
    repo.cli("strip", "--out", stripped);
    const names = filesIn(upstream.root).filter((file) => !file.endsWith(".its"));
    expect(filesIn(out)).toEqual(names);
    expect(xmllint(names.map((file) => `${out}/${file}`))).toBe("");
    for (const path of names) {
      expect(repo.bytes(`${stripped}/${path}`).equals(upstream.bytes(path)), path).toBe(true);
      const text = repo.read(`${out}/${path}`);
      expect(structure(text), path).toEqual(structure(upstream.read(path)));
      const found = await segments(text, { path, readRules: upstream.bytes, segmentation: "paragraph" });
      expect(
        found
          .map((each) => each.replace(/%\w|\$?\{\S*?\}|\S*\d\S*|\S+:\/\/\S+/g, ""))
          .filter((each) => /[A-Za-z]{2}/.test(each)),
        path,
      ).toEqual([]);
    }
    if (name === "dita-ot-docs" && storage === "sidecar" && hasFile(DITA_CATALOG)) {
      const sample = names.filter((_, index) => IS_LONG || index % 8 === 0);
      const valid = validFiles(upstream.root, sample, DITA_CATALOG);
      expect(valid.length).toBeGreaterThan(IS_LONG ? 100 : 12);
      expect(validFiles(out, valid, DITA_CATALOG)).toEqual(valid);
    }
  });

  test.each(Object.keys(BUNDLES))("strip.xsl gives the same canonical XML as strip on %s", async (name) => {
    const upstream = checkoutOf(name, "new");
    const work = new Repo();
    const awkward = `<html title='a\n "b"'><p>One <a href="x" title="T"><b>two. Three</b> <img alt="x]]>y"/>. Four</a> <object>A <i>b. C</i></object></p></html>`;
    const sources = {
      "awkward.xml": Buffer.from(awkward),
      ...Object.fromEntries(filesIn(upstream.root).map((path) => [path, upstream.bytes(path)])),
    };
    for (const [path, bytes] of Object.entries(sources)) {
      const memory = await apply(bytes, { path, readRules: upstream.bytes });
      work.write({ [`memory/${path}`]: memory, [`plain/${path}`]: strip(memory) });
    }
    const each = (command) => work.must("sh", ["-ec", `for f; do ${command}; done`, "sh", ...Object.keys(sources)]).out;
    const transformed = each(
      `xsltproc --nonet --novalid '${resolve("templates/strip.xsl")}' "memory/$f" | xmllint --nonet --c14n -`,
    );
    expect(transformed.length).toBeGreaterThan(500_000);
    const expected = each('xmllint --nonet --c14n "plain/$f"').split("\n");
    expect(transformed.split("\n").find((line, index) => line !== expected[index])).toBeUndefined();
    expect(transformed.split("\n")).toHaveLength(expected.length);
  });

  function shadowMan(storage) {
    const folder = shared("corpus/shadow-man");
    const names = filesIn(folder);
    expect(names).toHaveLength(110);
    const files = Object.fromEntries(names.map((name) => [name, fs.readFileSync(`${folder}/${name}`)]));
    return { repo: Repo.create(files, { storage }), files, names };
  }

  test.each(STORAGES)(
    "shadow-man, with targets copied from sources, exports as it came in with %s storage",
    (storage) => {
      const { repo, files, names } = shadowMan(storage);
      repo.merge(translate(repo.package(), (source) => source));
      expect(repo.package()).toBe("");
      const out = exportAll(repo);
      for (const name of names)
        expect(repo.read(`${out}/${name}`).replaceAll(' lang="de"', ""), name).toBe(files[name].toString());
    },
  );

  test.skipIf(!hasFile(DOCBOOK_DTD))("pseudo-translated DocBook is valid wherever its source is", () => {
    const { repo, files, names } = shadowMan("sidecar");
    // Its build declares these entities, and its credits are not valid DocBook.
    const declare = (text) =>
      text
        .replace(/<refentryinfo>.*<\/refentryinfo>/s, "")
        .replace(
          "<!-- SHADOW-CONFIG-HERE -->",
          ["SHADOW_UTILS_VERSION", "GROUP_NAME_MAX_LENGTH"].map((name) => `<!ENTITY ${name} "1">`).join(""),
        );
    repo.commit(Object.fromEntries(names.map((name) => [name, declare(files[name].toString())])));
    expect(validateXliff("xliff-1.2", pseudoRound(repo))).toBe("");
    const valid = validFiles(repo.root, names, "/etc/xml/catalog");
    expect(valid).toHaveLength(26);
    expect(validFiles(exportAll(repo), valid, "/etc/xml/catalog")).toEqual(valid);
  });

  test("spans, merged sentences, notes and every option validate in both versions", () => {
    const text = (last) =>
      `<html xmlns:its="http://www.w3.org/2005/11/its" title="Tip"><p its:locNote="Mind">A <b>one. Two</b> &e; <object>Sub. Flow</object></p><p>Kept one.</p><p>${last}</p></html>`;
    const repo = Repo.create({ "a b.xml": text("The <i>last one. Of</i> them all.") });
    repo.merge(translate(repo.package()).replace('<group id="e1"', '$& merged-trans="yes"'));
    repo.commit({ "a b.xml": text("The <i>last ones. Of</i> them all.") });
    for (const format of ["xliff-1.2", "xliff-2.1"]) {
      for (const flag of ["--copy-source", "--omit-locked"]) {
        expect(repo.package("--format", format, flag)).toContain("merged-trans");
        expect(validateXliff(format, `${repo.outbox}/de.xlf`)).toBe("");
      }
    }
  });
});
