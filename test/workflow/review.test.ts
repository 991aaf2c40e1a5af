import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { crc32 as standIn } from "../../src/page/browser/node-stand-ins.js";
import { accessibilityFaults, executablePath, save, useBrowser } from "../support/browser.js";
import { annotatedBundle } from "../support/corpus.js";
import { hasCorpus, hasPrograms, validateXliff } from "../support/outside.js";
import { doc, Repo, scratch } from "../support/repo.js";
import { outcomesOf, shout, translate, unitsOf } from "../support/translator.js";

const DRAFT = 'state="needs-adaptation"';
const topic = (body) => `<topic id="t">\n<title>Title</title>\n<body>\n${body}\n</body>\n</topic>\n`;
const dita = (files, options = {}) => Repo.create(files, { include: "**/*.dita", ...options });

function packageIn(repo, language) {
  repo.package("--lang", language);
  return repo.read(join(repo.outbox, `${language}.xlf`));
}

function pageOf(repo, language = "de", ...flags) {
  const file = join(scratch(), "review.html");
  repo.cli("review", "--lang", language, "--out", file, ...flags);
  return file;
}

/** Opens the first sentence whose translation has this text. */
const open = (page, text) => page.locator(".target [role=button]", { hasText: text }).first().click();

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Moves the cursor. For 200 ms after it gets the focus, ProseMirror takes a jump to the start for the browser's doing. */
async function move(page, ...keys) {
  if (keys.some((key) => key.endsWith("Home"))) await page.waitForTimeout(250);
  await press(page, ...keys);
  await page.evaluate(() => document.dispatchEvent(new Event("selectionchange")));
}

async function rewrite(page, text) {
  await press(page, "Control+a");
  await page.keyboard.type(text);
}

test("the page's checksum is Node's", () => {
  for (const text of ["", "a", "Größe \x01\x06 日本語 😀"]) expect(standIn(text)).toBe(crc32(text));
});

test("review takes what is open, a range, a map or all, and overwrites only its own page", () => {
  const map = '<map><topicref href="b.dita"/><topicref href="a.dita"/></map>';
  const repo = dita({
    "a.dita": topic("<p>Aa.</p>"),
    "b.dita": topic("<p>Bb.</p>"),
    "c.dita": topic("<p>Cc.</p>"),
    "m.ditamap": map,
  });
  repo.merge(translate(repo.package()));
  const paths = (...flags) =>
    repo.json("review", "--lang", "de", "--out", "r.html", ...flags).documents.map(({ path }) => path);
  expect([paths(), repo.exists("r.html")]).toEqual([[], false]);
  repo.edit("b.dita", "Bb.", "Bb bb.");
  repo.commit();
  expect(paths()).toEqual(["b.dita"]);
  repo.merge(translate(repo.package()));
  expect(paths("HEAD~1..HEAD")).toEqual(["b.dita"]);
  expect(paths("--all", "--map", "m.ditamap")).toEqual(["b.dita", "a.dita"]);

  repo.cli("report", "--out", "report.html");
  const before = repo.read("report.html");
  expect(repo.tryCli("review", "--lang", "de", "--all", "--out", "report.html").err).toContain("is not a review page");
  expect(repo.tryCli("report", "--out", "r.html").err).toContain("is not a report");
  expect(repo.read("report.html")).toBe(before);
});

describe.skipIf(!executablePath)("the review page in a browser", () => {
  const browse = useBrowser();

  test("undoing a saved change confirms nothing, a late correction is named, and an entity's comment has its line", async () => {
    const subset = '<!DOCTYPE topic [\n<!ENTITY a "Hot\nlid.">\n<!ENTITY b "Cold jug.">\n]>\n';
    const repo = dita({ "a.dita": subset + topic("<p>Fill it.</p>\n<p>Wait for the tpyo to go.</p>") });
    repo.configure({ internalEntities: true });
    repo.cli("update");
    repo.commit();
    const xliff = translate(repo.package(), (source) => (source === "Fill it." ? undefined : shout(source)));
    repo.merge(translate(xliff, { "Fill it.": "Entwurf" }, DRAFT));
    const { page } = await browse(pageOf(repo));
    await open(page, "Entwurf");
    await rewrite(page, "Oh");
    await save(page);
    await page.click("text=Undo my changes");
    await open(page, "WAIT FOR");
    await rewrite(page, "Warten.");
    await open(page, "COLD JUG");
    await press(page, "Alt+Enter");
    await page.keyboard.type("Why?");
    const saved = await save(page);

    repo.edit("a.dita", "tpyo", "typo");
    repo.commit();
    repo.cli("keep", "HEAD~");
    const { findings, comments } = repo.merge(saved);
    expect(findings).toMatchObject([{ level: "warning", message: expect.stringContaining("corrects an earlier") }]);
    expect(comments).toMatchObject([{ line: 4 }]);
    expect(unitsOf(repo.package()).find(({ source }) => source === "Fill it.").kind).not.toBe("exact");
  });

  test.skipIf(!hasCorpus() || !hasPrograms("xmllint"))(
    "a review of the DITA manual changes just what was touched",
    async () => {
      const [repo, path] = [annotatedBundle("dita-ot-docs", "new"), "reference/dita-v1-3-support.dita"];
      const isDraft = (source) => source.includes("Scoped keys");
      const xliff = repo.package("--map", path);
      repo.merge(
        translate(
          translate(xliff, (source) => (isDraft(source) ? shout(source) : undefined), DRAFT),
          (source) => (isDraft(source) ? undefined : shout(source)),
        ),
      );
      const [before, tip] = [repo.exported(path), repo.git("rev-parse", "l10n")];
      const { page, events, dialogs } = await browse(pageOf(repo, "de", "--all"), { hash: `#${path}` });

      await open(page, "BRANCH FILTERING USING");
      await move(page, "Control+Home");
      await press(page, "Delete");
      expect(await page.innerText("#findings")).toBe("“link” can be moved, but it must stay.");
      await rewrite(page, "Ohne Verweis");
      await press(page, "Enter");
      expect(await page.innerText("#findings")).toMatch(/cannot be confirmed.*lost “link”, “ditavalref”/s);
      expect(await accessibilityFaults(page)).toEqual([]);
      await page.click("text=Undo my changes");
      // The protected word goes to the front, and the link around new words at the end.
      await rewrite(page, "Mit ");
      await page.locator(".chips button", { hasText: "ditavalref" }).click();
      await page.keyboard.type(" wird gefiltert");
      await move(page, "Control+Shift+ArrowLeft");
      await press(page, "Control+,");
      expect(await page.innerText("#findings")).toBe("");

      await open(page, "SCOPED KEYS SUPPORTED");
      await page.click("#panel >> text=Confirm");
      await page.goto(`${page.url().split("#")[0]}#${path}:u1.1`);
      await press(page, "Alt+Enter");
      await page.keyboard.type("Too long <really> & odd");

      await page.reload();
      expect([dialogs, await page.innerText("#save")]).toEqual([["beforeunload"], "Save (3)"]);
      const saved = await save(page);
      await page.reload();
      expect([dialogs.length, events, unitsOf(saved).length]).toEqual([1, [], 3]);
      expect(validateXliff("xliff-1.2", repo.save(saved))).toBe("");

      const result = repo.merge(saved, "--strict");
      expect(outcomesOf(result)).toEqual({ translated: 1, confirmed: 1, commented: 1 });
      const line =
        repo
          .read(path)
          .split("\n")
          .findIndex((text) => text.includes("<title")) + 1;
      expect(result.comments).toMatchObject([{ path, line, text: "Too long <really> & odd" }]);
      expect(
        repo
          .git("diff", "--name-only", tip, "l10n")
          .split("\n")
          .filter((name) => !name.includes(".xmltm")),
      ).toEqual([`de/${path}`]);
      const corrected = before.replace(
        /(<xref keyref="dita13-spec-branch-filter">)BRANCH FILTERING<\/xref> USING (<xmlelement>ditavalref<\/xmlelement>) ELEMENTS IN A MAP/,
        "Mit $2 wird $1gefiltert</xref>",
      );
      expect(corrected).not.toBe(before);
      expect(repo.exported(path)).toBe(corrected);
      expect(
        repo
          .blob(`l10n:de/${path}`)
          .toString()
          .match(/"reviewer"/g),
      ).toHaveLength(2);
    },
  );

  test("Arabic and Japanese are set and typed correctly, and no page sees another's work", async () => {
    const repo = dita({ "a.dita": topic("<p>Press <b>Start</b> now. Then wait.</p>") }, { languages: "ar,ja" });
    const bold = (text) => `<g id="1" ctype="x-b">${text}</g>`;
    const source = `Press ${bold("Start")} now.`;
    repo.merge(
      translate(
        packageIn(repo, "ar"),
        { Title: "عنوان", [source]: `اضغط ${bold("ابدأ")} الآن.`, "Then wait.": "ثم انتظر." },
        DRAFT,
      ),
    );
    repo.merge(
      translate(
        packageIn(repo, "ja"),
        { Title: "題名", [source]: `${bold("開始")}を押します。`, "Then wait.": "待ちます。" },
        DRAFT,
      ),
    );

    const arabic = await browse(pageOf(repo, "ar"), { colorScheme: "dark" });
    const { page } = arabic;
    const [box, column] = await Promise.all(
      [".target [role=button]", ".target"].map((each) => page.locator(each).first().boundingBox()),
    );
    expect(box.x + box.width).toBeCloseTo(column.x + column.width, 0);
    await press(page, "Alt+ArrowDown", "Enter", "Enter", "Backspace");
    await page.keyboard.type(" قليلاً.");
    expect(await page.locator("[role=textbox][dir=rtl][lang=ar]").innerText()).toBe("ثم انتظر قليلاً.");
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(outcomesOf(repo.merge(await save(page), "--strict"))).toEqual({ translated: 1, confirmed: 2 });
    expect(repo.exported("a.dita", "ar")).toContain("<p>اضغط <b>ابدأ</b> الآن. ثم انتظر قليلاً.</p>");

    const context = page.context();
    const { page: japanese, events } = await browse(pageOf(repo, "ja"), { context });
    await japanese.emulateMedia({ colorScheme: "light" });
    await japanese.setViewportSize({ width: 360, height: 700 });
    expect(await japanese.innerText("#progress")).toBe("0 of 3 sentences confirmed");
    expect(await japanese.locator(".target[lang=ja] .text").last().innerText()).toBe("開始を押します。待ちます。");
    await open(japanese, "待ちます");
    await move(japanese, "Home");
    const ime = await context.newCDPSession(japanese);
    await ime.send("Input.imeSetComposition", { text: "すこし", selectionStart: 3, selectionEnd: 3 });
    await ime.send("Input.dispatchKeyEvent", { type: "rawKeyDown", key: "Enter", windowsVirtualKeyCode: 229 });
    await ime.send("Input.insertText", { text: "少し" });
    expect(await japanese.innerText("[role=textbox]")).toBe("少し待ちます。");
    expect(await accessibilityFaults(japanese)).toEqual([]);
    expect(await japanese.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await press(japanese, "Control+Shift+Enter");
    expect(await japanese.innerText("#progress")).toBe("3 of 3 sentences confirmed");
    repo.merge(await save(japanese), "--strict");
    expect(repo.exported("a.dita", "ja")).toContain("<p><b>開始</b>を押します。少し待ちます。</p>");
    expect([...arabic.events, ...events]).toEqual([]);
  });

  test("each saved file overrules the ones before, in another clone and however late", async () => {
    const repo = Repo.create({ "a.xml": doc("Same words.", "One thing."), "b.xml": doc("Other.", "Same words.") });
    const sent = repo.package();
    repo.merge(translate(sent, { "One thing.": "Erstens." }, DRAFT));
    const { page } = await browse(pageOf(repo));
    const files = [];
    await open(page, "Same words.");
    await page.fill("#panel textarea", "Which words?");
    await open(page, "Erstens.");
    for (const text of ["Zweitens.", "Drittens.", "Zweitens.", "Erstens."]) {
      await rewrite(page, text);
      files.push(await save(page));
    }

    repo.edit("a.xml", "<p", "<p>New.</p>\n<p");
    repo.edit("a.xml", "Same words.", "Same old words.");
    repo.commit();
    const clone = repo.clone();
    const wording = (xliff) => {
      clone.merge(xliff);
      return />(\w+ens\.)</.exec(clone.git("show", "l10n:de/a.xml"))[1];
    };
    const late = translate(sent, { "One thing.": "Letztens." });
    expect(
      [0, 1, 0, 2, 1, 3, 2]
        .map((index) => wording(files[index]))
        .concat(wording(late))
        .join(" "),
    ).toBe("Zweitens. Drittens. Drittens. Zweitens. Zweitens. Erstens. Erstens. Erstens.");
    expect(clone.cli("merge", clone.save(files[0]), clone.save(files[3]))).toContain(
      '1 comment:\na.xml:4: (de) "Same words."\n    Which words?\n',
    );
    expect(clone.exported("a.xml")).toContain("Same old words.");
  });

  test("confirming takes a machine draft and a translation from elsewhere, and a comment alone changes nothing", async () => {
    const repo = Repo.create({ "a.xml": doc("Known words.", "Machine words.") });
    const xliff = translate(repo.package(), { "Known words.": "Bekannt." });
    repo.merge(
      translate(xliff, { "Machine words.": "Maschinell." }, 'state="translated" state-qualifier="mt-suggestion"'),
    );
    repo.commit({ "b.xml": doc("Open words.", "Known words.") });
    const { page } = await browse(pageOf(repo), { hash: "#b.xml" });
    await open(page, "Bekannt.");
    expect(await page.innerText(".status")).toBe("To review Translated by a translator, for another place.");
    await page.fill("#panel textarea", "Unsure");
    expect(repo.merge(await save(page))).toMatchObject({ commit: null, comments: [{ text: "Unsure" }] });
    await press(page, "Control+Enter");
    expect(await page.innerText(".status")).toBe("To review Translated by machine.");
    await press(page, "Enter");
    expect(outcomesOf(repo.merge(await save(page), "--strict"))).toEqual({ confirmed: 2 });
    const [{ review, translated, origins }] = repo.json("status").languages;
    expect([review.units, translated.units, origins.reviewer.confirmed.units]).toEqual([0, 3, 2]);
  });

  test("merged sentences, spans, subflows, attributes and kept white space go round", async () => {
    const body = [
      "<p>First half. Second half.</p>",
      '<p>See <xref href="x.dita">this. And</xref> that.</p>',
      '<p>Brew<fn>Not tea.</fn> well <image href="i.png" alt="A pot"/>.</p>',
      "<lines>Roses  red\nviolets blue</lines>",
      "<p>Plain words here.</p>",
      "<p>Drop me.</p>",
    ];
    const repo = dita({ "a.dita": topic(body.join("\n")) });
    const words = (source) =>
      source === "Second half." ? undefined : source === "First half." ? "Beide Hälften." : shout(source);
    repo.merge(translate(repo.package(), words, DRAFT).replace('<group id="e2"', '$& merged-trans="yes"'));
    const { page, events } = await browse(pageOf(repo));
    const append = async (text, more) => {
      await open(page, text);
      await move(page, "Control+End");
      await page.keyboard.type(more);
    };
    await append("Beide Hälften.", " Ja.");
    await append("AND THAT.", " Ja.");
    await append("NOT TEA.", " Ja.");
    await append("A POT", ' "ja"');
    await append("VIOLETS", "");
    await press(page, "Shift+Enter");
    await page.keyboard.type("  ja");
    await append("PLAIN WORDS", " Fett");
    await move(page, "Control+Shift+ArrowLeft");
    await press(page, "Control+b");
    await open(page, "DROP ME.");
    await press(page, "Control+a", "Delete", "Enter");
    expect(await page.innerText("#findings")).toContain("no translation to confirm");
    await page.click("text=Leave this sentence out");
    await page.click("#confirm-all");
    const result = repo.merge(await save(page), "--strict");
    expect([Object.keys(outcomesOf(result)), events]).toEqual([["translated", "confirmed"], []]);
    expect(repo.exported("a.dita")).toContain(
      [
        "<p>Beide Hälften. Ja.</p>",
        '<p>SEE <xref href="x.dita">THIS. AND</xref> THAT. Ja.</p>',
        '<p>BREW<fn>NOT TEA. Ja.</fn> WELL <image href="i.png" alt="A POT &quot;ja&quot;"/>.</p>',
        "<lines>ROSES  RED\nVIOLETS BLUE\n  ja</lines>",
        "<p>PLAIN WORDS HERE. <b>Fett</b></p>",
        "<p></p>",
      ].join("\n"),
    );
    expect(repo.package()).toBe("");
  });

  test("chips are cut, pasted and dragged, other markup is pasted as text, and undo works", async () => {
    const repo = dita({ "a.dita": topic("<p>Run <codeph>make</codeph></p><p>Stop it</p>") });
    repo.merge(translate(repo.package()));
    const { page } = await browse(pageOf(repo, "de", "--all"));
    const text = () => page.locator("[role=textbox]").textContent();
    await open(page, "RUN");
    await page.click(".editor .chip");
    await press(page, "Control+x");
    expect(await page.innerText("#findings")).toContain("lost “make”");
    await move(page, "Home");
    await press(page, "Control+v");
    expect([await text(), await page.innerText("#findings")]).toEqual(["makeRUN ", ""]);
    await page.dragAndDrop(".editor .chip", "[role=textbox]");
    expect(await text()).toBe("RUN make");
    await page.click("#panel .chips button");
    await open(page, "STOP");
    await move(page, "End");
    await press(page, "Control+v");
    expect([await text(), await page.locator(".editor .chip").count()]).toEqual(["STOP ITmake", 0]);
    await press(page, "Control+z");
    expect([await text(), await page.innerText(".status b")]).toEqual(["STOP IT", "Confirmed"]);
    await page.evaluate(() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/html", "<p>one</p><p><img src=x>two</p>");
      clipboardData.setData("text/plain", " one\ntwo\u0007");
      document.activeElement.dispatchEvent(
        new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }),
      );
    });
    expect(await text()).toBe("STOP IT one two");
  });

  test("an app's strings have the language's plural forms, its terms and its checks", async () => {
    const path = "res/values/strings.xml";
    const repo = Repo.create(
      {
        "terms.csv": "en,ru\nfolder,папка\n",
        [path]: `<resources>\n<plurals name="files">\n<item quantity="one">%d file</item>\n<item quantity="other">%d files</item>\n</plurals>\n<string name="open">Open the folder %1$s</string>\n</resources>\n`,
      },
      { languages: "ru" },
    );
    repo.configure({ glossary: "terms.csv" });
    const { page } = await browse(pageOf(repo, "ru"));
    expect(await page.locator(".source .label").allInnerTexts()).toEqual([
      "files/one",
      "files/few",
      "files/many",
      "files/other",
      "open",
    ]);
    await press(page, "Alt+ArrowDown", "Alt+ArrowDown");
    await page.keyboard.type("%d файла");
    await page.fill("#panel textarea", "Few");
    await press(page, "Control+Enter");
    await page.keyboard.type("%d файлов");
    await open(page, "Open the folder");
    await page.keyboard.type("Открыть каталог %1$s");
    expect(await page.innerText("#findings")).toContain('"folder" is not translated as "папка"');
    await page.keyboard.type(" %2$s");
    expect(await page.innerText("#findings")).toContain("asks for argument 2");
    const result = repo.merge(await save(page));
    expect(await page.innerText("#message")).toContain("1 correction cannot be used yet");
    expect(outcomesOf(result)).toEqual({ translated: 1, unconfirmed: 1, commented: 1 });
    expect(result.comments.map(({ line, text }) => [line, text])).toEqual([
      [4, "Few"],
      [6, 'Unfinished correction: "Открыть каталог %1$s %2$s"'],
    ]);
    expect(repo.exported(path, "ru")).toContain('<item quantity="few">%d файла</item>');
  });

  test("it shows structure, images and changes, filters and searches, and text stays text", async () => {
    const body = `<p>Press the red button.</p>
<ol><li>Boil.</li><li>Pour &lt;/script>&lt;img src=x onerror=alert(1)> in.</li></ol>
<note type="warning">Hot.</note>
<simpletable><strow><stentry>Left</stentry><stentry/><stentry>Right</stentry></strow></simpletable>
<fig><image href="pot.svg"/><image href="huge.png"/><image href="../../outside.png"/></fig>`;
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="9"><script>alert(1)</script></svg>';
    const repo = dita({
      "a.dita": topic(body),
      "b.dita": topic("<p>Wait 5 days.</p>"),
      "pot.svg": svg,
      "huge.png": Buffer.alloc(500_001),
    });
    repo.merge(translate(repo.package(), (source) => shout(source).replace("5", "6")));
    repo.edit("a.dita", "red", "green");
    repo.commit();
    const file = join(scratch(), "r.html");
    expect(repo.json("review", "--lang", "de", "--all", "--out", file).warnings).toEqual([
      expect.stringContaining("huge.png"),
    ]);
    const { page, events, dialogs } = await browse(file);
    const texts = (selector) => page.locator(selector).allTextContents();
    expect(await texts(".target [role=heading]")).toEqual(["TITLE"]);
    expect(await texts('.source .item-box[data-level="2"]')).toEqual([
      "Pour </script><img src=x onerror=alert(1)> in.",
    ]);
    expect(await texts(".target .note-box")).toEqual(["warningHOT."]);
    expect(await texts(".target .cell-box")).toEqual(["LEFT", "", "RIGHT"]);
    expect(await texts(".target .placeholder")).toEqual(["Image: huge.png", "Image: outside.png"]);
    await page.waitForFunction(() => document.querySelector(".target img").naturalWidth === 30);

    await page.selectOption("#show", "changed");
    await page.click("#next");
    expect([await texts("del"), await texts("ins"), await page.locator(".rows > div:visible").count()]).toEqual([
      ["red"],
      ["green"],
      1,
    ]);
    await page.click("text=Use suggestion");
    expect(await page.innerText(".status b")).toBe("Your draft");
    await page.selectOption("#show", "warnings");
    expect([await page.innerText("#path"), await page.innerText("#message")]).toEqual([
      "b.dita",
      "1 sentence in 1 document",
    ]);
    await page.selectOption("#show", "all");
    await page.fill("#search", "ONERROR");
    expect(await texts(".found")).toEqual([expect.stringContaining("Pour")]);
    expect([events.filter((each) => !each.startsWith("data:")), dialogs]).toEqual([[], []]);
    const refused = page.evaluate(
      () =>
        new Promise((resolve) => {
          document.addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective));
          new Image().src = "beside.png";
        }),
    );
    expect(await refused).toBe("img-src");
  });

  test("package --preview has an anchor for each unit, and nothing to edit", async () => {
    const repo = dita({
      "a.dita": topic("<p>One.</p>"),
      "my b.dita": topic("<p>Two. Three<fn>Note.</fn>.</p><codeblock>x</codeblock>"),
    });
    const xliff = repo.package("--preview", "--zip");
    const ids = unitsOf(xliff.slice(xliff.indexOf("my b.dita"))).map(({ id }) => `my b.dita:${id}`);
    const { page, events } = await browse(join(repo.outbox, "de.html"), { hash: "#my%20b.dita:u2.2" });
    expect(await page.locator(".target [id]").evaluateAll((all) => all.map(({ id }) => id))).toEqual(ids);
    expect(await page.innerText(".source .current")).toContain("Three");
    expect([await page.locator("[role=textbox], textarea, #save").count(), events]).toEqual([0, []]);
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(repo.bytes(join(repo.outbox, "de.zip")).includes("de.html")).toBe(true);
    repo.cli("package", "--out", repo.outbox);
    expect(repo.exists(join(repo.outbox, "de.html"))).toBe(false);
  });
});
