import fs from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { apply, fromXliff, match, strip, toXliff, workflows } from "../../src/index.js";
import { segments, translated } from "../support/documents.js";
import { hasPrograms } from "../support/outside.js";
import { Repo, scratch } from "../support/repo.js";
import { translate, unitsOf } from "../support/translator.js";

const FILE = "res/values/strings.xml";
const resources = (...entries) => `<resources>\n${entries.map((each) => `  ${each}\n`).join("")}</resources>\n`;
const string = (name, text, more = "") => `<string name="${name}"${more}>${text}</string>`;
const plural = (forms) =>
  `<plurals name="n">${Object.entries(forms)
    .map(([quantity, text]) => `\n    <item quantity="${quantity}">${text}</item>`)
    .join("")}\n  </plurals>`;
const data = (name, value, more = "") =>
  `<data name="${name}" xml:space="preserve"><value>${value}</value>${more}</data>`;
const resx = (...entries) =>
  `<root>\n  <resheader name="version"><value>2.0</value></resheader>\n${entries.map((each) => `  ${each}\n`).join("")}</root>\n`;
const keyOf = ({ attributes }) => /resname="([^"]*)"/.exec(attributes)[1];

const ENGLISH = { one: "One file", other: "%d files" };
const POLISH = { one: "Jeden plik", few: "%d pliki", many: "%d plików", other: "%d pliku" };

function app(files, languages, storage = "sidecar") {
  const repo = Repo.create({}, { storage, languages, include: [FILE, "R.resx"] });
  const paths = [
    { source: "{path}/values/{name}", target: "{path}/values-{lang_android}/{name}" },
    { source: "{path}.resx", target: "{path}.{lang}.resx" },
  ];
  repo.configure({ paths });
  repo.commit(files);
  const cwd = repo.root;
  return Object.assign(repo, {
    async sent(language, options = {}) {
      const out = scratch();
      await workflows.createPackage({ cwd, out, languages: [language], ...options });
      return repo.exists(join(out, `${language}.xlf`)) ? repo.read(join(out, `${language}.xlf`)) : "";
    },
    back(xliff, byKey) {
      const keys = new Map(unitsOf(xliff).map((unit) => [unit.id, keyOf(unit)]));
      return workflows.merge({
        cwd,
        paths: [repo.save(translate(xliff, (_, id) => byKey[keys.get(id).replace("n/", "")]))],
      });
    },
    async built(language, options = {}, file = FILE) {
      const out = scratch();
      const { warnings, percent } = await workflows.exportLanguage({ cwd, language, out, ...options });
      return { text: repo.read(join(out, file)), warnings, percent };
    },
  });
}

describe("plurals", () => {
  test.each(["sidecar", "branch"])(
    "a language's own forms are sent, reviewed, and outlast edits (%s)",
    async (storage) => {
      const repo = app({ [FILE]: resources("<!-- In the basket -->", plural(ENGLISH)) }, "pl", storage);
      const xliff = await repo.sent("pl");
      expect(unitsOf(xliff).map(keyOf)).toEqual(["n/one", "n/few", "n/many", "n/other"]);
      expect(unitsOf(xliff)[1].rest).toMatch(/In the basket.*few.*numbers such as 2, 3, 4, 22/s);
      await repo.back(xliff, { ...POLISH, many: undefined });
      expect((await workflows.status({ cwd: repo.root })).languages[0]).toMatchObject({
        translated: { units: 3 },
        untranslated: { units: 1 },
      });
      // The app falls back on "other", which is better than English.
      expect((await repo.built("pl")).text).not.toContain("many");

      // The package comes back after the source has moved on.
      repo.commit({ [FILE]: resources(string("a", "@null"), plural(ENGLISH)) });
      const release = repo.git("rev-parse", "HEAD");
      await repo.back(xliff, { many: "%d plikow" });
      repo.review(`pl/${FILE}`, "plikow", "plików");
      expect(await repo.built("pl")).toEqual({
        text: resources(string("a", "@null"), plural(POLISH)),
        warnings: [],
        percent: 100,
      });

      repo.commit({ [FILE]: resources(plural({ ...ENGLISH, other: "%d new files" })) });
      const edited = await repo.sent("pl");
      expect(unitsOf(edited).map(({ kind }) => kind)).toEqual(["exact", "fuzzy", "fuzzy", "fuzzy"]);
      expect(unitsOf(edited)[2].rest).toContain("%d plików");
      await repo.back(edited, { few: "%d nowe pliki" });
      expect((await repo.built("pl")).text).toContain("%d nowe pliki");
      expect((await repo.built("pl", { revision: release })).text).toContain(plural(POLISH));
    },
  );

  test("align pairs by quantity, a spare form is kept but never sent, and keep carries them all", async () => {
    const japanese = { zero: "ファイルなし", other: "%d 個のファイル" };
    const files = {
      [FILE]: resources(plural({ ...ENGLISH, other: "%d filles" })),
      "res/values-pl/strings.xml": resources(plural(POLISH)),
      "res/values-ja/strings.xml": resources(plural(japanese)),
    };
    const repo = app(files, "pl,ja");
    expect(unitsOf(await repo.sent("ja")).map(keyOf)).toEqual(["n/other"]);
    for (const language of ["pl", "ja"]) await workflows.align({ cwd: repo.root, language });
    repo.commit({ [FILE]: resources(plural(ENGLISH)) });
    await workflows.keep({ cwd: repo.root, range: "HEAD~1..HEAD" });
    expect(await repo.built("pl")).toMatchObject({ text: resources(plural(POLISH)), percent: 100 });
    expect(await repo.built("ja")).toMatchObject({ text: resources(plural(japanese)), percent: 100 });
    expect(await repo.sent("ja")).toBe("");
  });

  test("the library's functions know the forms too", async () => {
    const memory = await apply(resources(plural({ other: "%d files. Open them?" })));
    const { target } = await fromXliff(memory, translate(await toXliff(memory, { language: "ru" })), {
      language: "ru",
    });
    expect(
      strip(target)
        .toString()
        .match(/%d FILES. OPEN THEM/g),
    ).toHaveLength(4);
    const kinds = (await match(memory, { language: "ru", earlier: { memory, target } })).map(({ kind }) => kind);
    expect(kinds).toEqual(Array(8).fill("exact"));
  });
});

describe("what would crash", () => {
  test("is rejected from a return, a reviewer and align", async () => {
    const repo = app(
      { [FILE]: resources(string("a", "Hello %1$s"), string("b", "%d%% full"), string("c", "Found %,d")) },
      "de",
    );
    const { findings } = await repo.back(await repo.sent("de"), { a: "Hallo %1$s", b: "%d% voll", c: "Gefunden" });
    expect(findings.map(({ level, check }) => `${level} ${check}`)).toEqual([
      "error placeholders",
      "warning placeholders",
    ]);

    repo.review(`de/${FILE}`, "Hallo %1$s", "Hallo %1$d");
    repo.write({ "res/values-de/strings.xml": resources(string("b", "%d% voll")) });
    expect(await workflows.align({ cwd: repo.root, language: "de" })).toMatchObject({
      aligned: 0,
      leftOut: [{ words: "%d% voll" }],
    });
    const { text, warnings } = await repo.built("de");
    expect(text).toBe(resources(string("a", "Hallo %1$s"), string("b", "%d%% full"), string("c", "Gefunden")));
    expect(warnings).toEqual([expect.stringContaining("%1$d does not fit")]);
  });

  test("is judged on the whole string", async () => {
    const file = resources(string("a", "Hello %s. You have %d. Take 5 percent.", ' formatted="false"'));
    const words = { "Hello %s.": "Hallo.", "You have %d.": "Du hast %d.", "Take 5 percent.": "Nimm 5 %." };
    expect(await translated(file, words)).toContain(">Hello %s. Du hast %d. Take 5 percent.<");
  });

  test("is not exported when the source stops allowing it", async () => {
    const repo = app({ [FILE]: resources(string("a", "Half or a third", ' formatted="false"')) }, "de");
    await repo.back(await repo.sent("de"), { a: "50 % oder 33 % davon" });
    repo.commit({ [FILE]: resources(string("a", "Half or a third")) });
    expect(await repo.built("de")).toEqual({
      text: repo.read(FILE),
      percent: 0,
      warnings: [expect.stringContaining("of a is not used")],
    });
  });
});

describe("align", () => {
  const POLISH_FILE = "res/values-pl/strings.xml";
  const inPlace = (repo) => workflows.exportLanguage({ cwd: repo.root, language: "pl", inPlace: true });
  const align = (repo) => workflows.align({ cwd: repo.root, language: "pl" });
  const strings = (...texts) =>
    resources(...texts.map((text, at) => string(`s${at}`, text))).replace(
      "<resources",
      '$& xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2"',
    );

  test("keeps a reference as a reference, until the string is translated", async () => {
    const theirs = strings("@android:string/ok", "Pomoc", "@string/s1", "\\@string/s1", "?attr/title");
    const repo = app({ [FILE]: strings("OK", "Help", "Get help. Now.", "At", "Title"), [POLISH_FILE]: theirs }, "pl");
    expect((await align(repo)).kept).toHaveLength(3);
    repo.commit({ [POLISH_FILE]: null });
    await inPlace(repo);
    expect(repo.read(POLISH_FILE)).toBe(theirs);
    await repo.back(await repo.sent("pl"), { s0: "Dobrze" });
    const { text, warnings } = await repo.built("pl");
    expect(text).toContain(">Dobrze<");
    expect(warnings).toEqual([expect.stringContaining("the string has a translation: <string> @android:string/ok")]);
  });

  test("checks the format of a language's own value for a locked string", async () => {
    const file = (a, b, c, f) =>
      resources(string("a", a, ' translatable="false"'), string("b", b), string("c", c), string("f", f));
    const repo = app(
      {
        [FILE]: file("Page %1$d", "@string/f", "@string/f", "Saved %1$s"),
        [POLISH_FILE]: file("Strona %1$d z %2$d", "Zapisano już %1$d", "Gotowe już %1$s", "Zapisano %1$s"),
        "R.resx": resx(data("A", "Got {0} files", "<comment>{Locked}</comment>")),
        "R.pl.resx": resx(data("A", "Masz {1} plików")),
      },
      "pl",
    );
    const { kept, leftOut } = await align(repo);
    expect(kept).toMatchObject([{ words: "<string> Gotowe już %1$s" }]);
    expect(leftOut.map(({ reason }) => /placeholder (\S+)/.exec(reason)[1])).toEqual(["{1}", "%2$d", "%1$d"]);
    expect((await inPlace(repo)).warnings).toEqual(
      [/had .*Masz/, /had .*Strona/].map((each) => expect.stringMatching(each)),
    );
    repo.commit({ [FILE]: file("Page %1$d", "@string/f", "@string/f", "Saved") });
    const { text, warnings } = await repo.built("pl");
    expect(text).toBe(repo.read(FILE));
    expect(warnings).toContainEqual(expect.stringContaining("%1$s is not in the source: <string> Gotowe"));
  });

  test("takes bare text for the source's xliff:g, and never adds one", async () => {
    const g = (text) => `<xliff:g id="n">${text}</xliff:g>`;
    const source = strings(`Hi ${g("%1$s")}!`, `Wait ${g("%d")} of ${g("%d")}`, `Open ${g("Kettle")}`, `By ${g("%s")}`);
    const polish = (g) => strings(`Witaj ${g("%1$s")}!`, `Czekaj ${g("%d")} z ${g("%d")}`, "Otwórz Czajnik", "Od %1$s");
    const repo = app({ [FILE]: source, [POLISH_FILE]: polish(String) }, "pl");
    expect(await align(repo)).toMatchObject({ aligned: 2, doubtful: 2 });
    expect((await inPlace(repo)).warnings).toEqual([]);
    expect(repo.read(POLISH_FILE)).toBe(polish(g));
    // Another string's words are a correction too.
    repo.commit({ [POLISH_FILE]: polish(g).replace("Od %1$s", "Otwórz Czajnik") });
    await expect(inPlace(repo)).rejects.toThrow('does not hold: "Otwórz Czajnik"');
  });
});

test("line breaks may be typed, repeated or dropped", async () => {
  const file = resources(
    ...["A long label", "Two\\nlines", "One\\nline", "Stop.\\nGo on.", "Path"].map((text, at) =>
      string(`s${at}`, text),
    ),
  );
  const words = (source) => {
    const [code] = /<x[^>]*>/.exec(source) ?? [];
    if (source === "Path") return "C:\\temp\\daten";
    return { A: "Ein\\nEtikett", T: `Drei${code}kurze${code}Zeilen`, O: "Eine Zeile", S: "Halt.", G: "Weiter." }[
      source[0]
    ];
  };
  const memory = await apply(file);
  const { target, findings } = await fromXliff(memory, translate(await toXliff(memory, { language: "de" }), words), {
    language: "de",
  });
  expect(findings).toEqual([]);
  expect(
    strip(target)
      .toString()
      .match(/(?<=">).*(?=<)/g),
  ).toEqual(["Ein\\nEtikett", "Drei\\nkurze\\nZeilen", "Eine Zeile", "Halt. Weiter.", "C:\\\\temp\\\\daten"]);
  // Sent out and back untouched, nothing changes.
  const options = { language: "de", earlier: { memory, target } };
  expect(await fromXliff(memory, await toXliff(memory, options), options)).toEqual({ target, findings: [] });
});

test("references and locks are kept from translation, and nothing else", async () => {
  const strings = [
    "\n  @string/a\n",
    "?android:attr/b",
    "%1$s: %2$s",
    "@you said",
    "?",
    "&lt;unknown&gt;",
    'Say "  hi  " now',
  ];
  const array = '<array name="e"><item>Red</item><item>#f00</item><item>4dp</item></array>';
  expect(await segments(resources(...strings.map((text, at) => string(`s${at}`, text)), array))).toEqual([
    ...["%1$s: %2$s", "@you said", "?", "<unknown>", "Say <1/>  hi  <2/> now", "Red"],
  ]);
  const file = resx(
    data("a", "Binary", "<comment>{Locked}</comment>"),
    data("b.ImageKey", "save.png"),
    data("c", 'Click &lt;a href="x"&gt;here&lt;/a&gt; or &lt;Enter&gt;'),
    '<data name="d"><value>One\nTwo</value></data><data name="e">Bare text</data>',
  );
  expect(await segments(file)).toEqual(["Click <1/>here<2/> or <Enter>", "One\nTwo", "Bare text"]);
});

describe("in place", () => {
  const source = resources(
    "<!-- Licence -->",
    string("id", "org.example", ' translatable="false"'),
    '<color name="red">#f00</color>',
    string("ok", "OK"),
    "<!-- Not yet -->",
    string("new", "Brand new"),
    string("ref", "@string/ok"),
    string("gap", "It is empty. \\n\\nFill it now."),
    string("label", "Your name:"),
    string("moved", "Hello %s. Sit down."),
    '<string-array name="list"><item>Red</item><item>@string/ok</item></string-array>',
    plural(ENGLISH),
  );
  const polish = resources(
    "<!-- Licence -->",
    string("ok", "OK"),
    string("gap", "Jest pusty.\\n\\n Napełnij go teraz."),
    string("label", '"Twoje imię:   "'),
    string("moved", "Cześć. Usiądź, %s."),
    '<string-array name="list"><item>Czerwony</item><item>@string/ok</item></string-array>',
    plural(POLISH),
  );
  const size = (value) =>
    `<data name="b.Size" type="System.Drawing.Size, System.Drawing"><value>${value}</value></data>`;
  const form = resx(
    data("b.Text", "Save &lt;b&gt;all&lt;/b&gt;"),
    size("75, 23"),
    data("&gt;&gt;b.Name", "b"),
    data("c", "New"),
  );
  const polishForm = resx(data("b.Text", "&lt;b&gt;Wszystko&lt;/b&gt; zapisz"), size("99, 23"));

  test("a file holds what the translators wrote, and nothing that falls back", async () => {
    const theirs = { "res/values-pl/strings.xml": polish, "R.pl.resx": polishForm };
    const repo = app({ [FILE]: source, "R.resx": form, ...theirs }, "pl");
    await workflows.align({ cwd: repo.root, language: "pl" });
    repo.commit({ "res/values-pl/strings.xml": null, "R.pl.resx": null });
    const { warnings } = await workflows.exportLanguage({ cwd: repo.root, language: "pl", inPlace: true });
    expect(Object.keys(theirs).map(repo.read)).toEqual(Object.values(theirs));
    expect(warnings).toEqual([]);
  });

  test.skipIf(!hasPrograms("aapt2"))("a pseudo-translation compiles", async () => {
    const more = source.replace("<color", `${string("x", "It\\'s %1$,.1f%% of <b>%2$s</b>\\n@home")}<color`);
    const repo = app({ [FILE]: more }, "ar");
    const out = join(scratch(), "ar.xlf");
    workflows.pseudo({ file: repo.save(await repo.sent("ar")), out });
    expect((await workflows.merge({ cwd: repo.root, paths: [out] })).findings).toEqual([]);
    expect(await workflows.exportLanguage({ cwd: repo.root, language: "ar", inPlace: true })).toMatchObject({
      percent: 100,
    });
    expect(fs.readFileSync(repo.path("res/values-ar/strings.xml"), "utf8").match(/quantity=/g)).toHaveLength(6);
    expect(repo.run("aapt2", ["compile", "--dir", "res", "-o", join(scratch(), "res.zip")])).toMatchObject({
      code: 0,
      err: "",
    });
  });
});

test("a .resx target from when HTML was text keeps its translations", async () => {
  const file = resx(data("a", "Click &lt;b&gt;here&lt;/b&gt;"), data("b", "Next one"));
  const html = (text) => text.replace(/&lt;/g, "‹").replace(/&gt;/g, "›");
  // Other brackets make the HTML text. With the checksums put right, that is what a release wrote.
  const asReleased = (bytes) =>
    bytes
      .toString()
      .replace(/ tmg:(escapes|seal|key|context)="[^"]*"/g, "")
      .replaceAll("‹", "&lt;")
      .replaceAll("›", "&gt;")
      .replace(
        /(<tm:tu id="[^"]*" crc=")\w+("[^>]*>)([^<]*)/g,
        (_, a, b, text) => a + crc32(text).toString(16).padStart(8, "0") + b + text,
      );
  const memory = await apply(html(file));
  const words = { "Click ‹b›here‹/b›": "‹b›Hier‹/b› klicken", "Next one": "Weiter" };
  const { target } = await fromXliff(memory, translate(await toXliff(memory, { language: "de" }), words), {
    language: "de",
  });
  const earlier = { memory: asReleased(memory), target: asReleased(target) };
  const units = unitsOf(await toXliff(earlier.memory, { language: "de", earlier }));
  expect(units).toMatchObject([
    { kind: "exact", target: expect.stringMatching(/^<x id="1".*>Hier<x id="2".*> klicken$/) },
    { kind: "exact", target: "Weiter" },
  ]);
});

test("an app's own entities are translated where the project asks for that", async () => {
  const file = `<!DOCTYPE resources [<!ENTITY app "Tea timer">]>${resources(string("a", "About &app;"), plural(ENGLISH))}`;
  const text = await translated(file, undefined, "pl", { internalEntities: true });
  expect(text).toMatch(/"TEA TIMER".*ABOUT &app;.*"few">%d FILES/s);
});
