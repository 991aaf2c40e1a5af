import { describe, expect, test } from "vitest";
import { accessibilityFaults, executablePath, useBrowser } from "../support/browser.js";
import { doc, Repo } from "../support/repo.js";
import { translate } from "../support/translator.js";

describe.skipIf(!executablePath)("the report in a browser", () => {
  const openFile = useBrowser();

  function open(repo, options = {}) {
    repo.cli("report", "--out", "report.html");
    return openFile(repo.path("report.html"), options);
  }

  test("it shows changes, warnings and right-to-left text, by keyboard, and text stays text", async () => {
    const hostile = "&lt;/script>&lt;img src=x onerror=alert(1)> words";
    const repo = Repo.create(
      { "a.xml": doc("Wait 5 minutes.", "Press the red button."), "b.xml": doc(hostile) },
      { languages: "de,ar" },
    );
    const xliff = translate(repo.package(), { "Wait 5 minutes.": "انتظر 6 دقائق.", "Press the red button.": "اضغط." });
    repo.merge(xliff.replaceAll('target-language="de"', 'target-language="ar"'));
    repo.edit("a.xml", "red", "green");
    repo.commit();
    const { page, events } = await open(repo, { colorScheme: "dark" });
    expect(await page.locator("#languages tbody tr").allInnerTexts()).toEqual([
      expect.stringMatching(/German.*\t0%/s),
      expect.stringMatching(/Arabic.*\t20%/s),
    ]);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(17, 21, 26)");

    await page.selectOption("#language", "1");
    await page.selectOption("#order", "path");
    for (const key of ["/", "Tab", "Enter"]) await page.keyboard.press(key);
    expect(await page.locator("td [dir=rtl][lang=ar]").first().innerText()).toBe("انتظر 6 دقائق.");
    expect([await page.innerText("del"), await page.innerText("ins"), await page.innerText(".warning")]).toEqual([
      "red",
      "green",
      expect.stringContaining("number"),
    ]);

    expect(await accessibilityFaults(page)).toEqual([]);

    await page.selectOption("#show", "warnings");
    expect(await page.innerText("#count")).toBe("1 sentence in 1 document");
    await page.selectOption("#show", "all");
    await page.fill("#search", "ONERROR");
    expect(await page.innerText(".sentences tbody")).toContain("</script><img src=x");
    expect([await page.locator("img").count(), events]).toEqual([0, []]);
  });

  test("with 3,000 documents it draws one page of them, and still finds any", async () => {
    const files = Array.from({ length: 3000 }, (_, i) => [
      `d${i % 30}/f${i}.xml`,
      doc(`Topic ${i} starts.`, `Topic ${i} ends.`),
    ]);
    const { page } = await open(Repo.create(Object.fromEntries(files)));
    expect([await page.innerText("#count"), await page.locator("details").count()]).toEqual([
      "6,000 sentences in 3,000 documents",
      100,
    ]);
    await page.click("#documents > button");
    expect(await page.locator("details").count()).toBe(200);
    await page.fill("#search", "topic 2999 e");
    expect(await page.innerText("summary bdi")).toBe("d29/f2999.xml");
  });
});
