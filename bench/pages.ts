import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { cli, median, newFolder, printHead, printRow, run, verdict } from "./measure.js";
import { annotated, checkOut, corpus, initialised, PAGES, repositoryOf } from "./repositories.js";

const ROUNDS = 9;
const TYPED = "Jeder Buchstabe wird sofort geprüft und gespeichert ";

function written(root: string, ...command: string[]): string {
  const file = join(newFolder(), "page.html");
  run(root, cli(...command, "--lang", "de", "--out", file));
  return file;
}

const drawn = (page: Page): Promise<number> =>
  page.evaluate(
    () => new Promise<number>((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now())))),
  );

/** Gives a clock of the milliseconds that the page's own thread has worked, which other processes hardly disturb. */
async function threadClock(page: Page): Promise<() => Promise<number>> {
  const tools = await page.context().newCDPSession(page);
  await tools.send("Performance.enable", { timeDomain: "threadTicks" });
  return async () =>
    1000 *
    ((await tools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")?.value ?? 0);
}

/** Milliseconds from the start of loading until the page has run its script and is drawn. */
async function load(browser: Browser, file: string): Promise<{ wall: number; thread: number }> {
  const page = await browser.newPage();
  // The process that shows files must be running before its clock can start.
  writeFileSync(`${file}.blank.html`, "");
  await page.goto(pathToFileURL(`${file}.blank.html`).href);
  const busy = await threadClock(page);
  await page.goto(pathToFileURL(file).href);
  const times = { wall: await drawn(page), thread: await busy() };
  await page.close();
  return times;
}

/** Milliseconds of the page's own thread for one key, drawing included. */
async function keystroke(browser: Browser, file: string): Promise<number> {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(file).href);
  await page.keyboard.press("Alt+ArrowDown");
  const busy = await threadClock(page);
  const times: number[] = [];
  for (const character of TYPED) {
    const before = await busy();
    await page.keyboard.type(character);
    await drawn(page);
    times.push((await busy()) - before);
  }
  if (!(await page.innerText("[role=textbox]")).includes(TYPED.trim())) throw new Error(`Nothing was typed in ${file}`);
  await page.close();
  return median(times);
}

export async function reviewPage(): Promise<void> {
  const root = annotated(initialised(checkOut("gnome-help", "new"), "sidecar"));
  run(root, cli("tm", "import", corpus("gnome-help-po/de.po"), "--lang", "de"));
  const [report, review] = [written(root, "report"), written(root, "review", "--all")];
  const small = written(root, "review", "--map", `${PAGES}/a11y-bouncekeys.page`);
  const paragraphs = Array.from({ length: 5000 }, (_, index) => `<p>This is paragraph number ${index}.</p>\n`);
  const long = written(
    annotated(initialised(repositoryOf({ "a.xml": `<doc>\n${paragraphs.join("")}</doc>\n` }))),
    "review",
  );

  const executablePath = run(".", ["which", "chromium"]).trim();
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--disable-component-update"],
  });
  const loads: Awaited<ReturnType<typeof load>>[][] = [];
  for (let round = 0; round < ROUNDS; round++) loads.push([await load(browser, review), await load(browser, report)]);
  const cell = (time: number, file: string): string =>
    `${Math.round(time)} ms, ${(statSync(file).size / 1e6).toFixed(1)} MB`;
  printHead("work", "review page", "compared with", "ratio", "target", "");
  for (const [clock, name] of [
    ["wall", "Loading all of the GNOME help"],
    ["thread", "The same, in the page's own thread"],
  ] as const) {
    const [ours = 0, theirs = 0] = [0, 1].map((index) => median(loads.map((pair) => pair[index]?.[clock] ?? 0)));
    printRow(
      name,
      cell(ours, review),
      `the report: ${cell(theirs, report)}`,
      `${(ours / theirs).toFixed(2)}×`,
      "at most 2×",
      verdict(ours <= 2 * theirs),
    );
  }
  const base = await keystroke(browser, small);
  for (const [name, file] of Object.entries({
    "among 302 documents": review,
    "in a document of 5,000 paragraphs": long,
  })) {
    const time = await keystroke(browser, file);
    printRow(
      `One key, ${name}`,
      `${time.toFixed(1)} ms`,
      `one short document: ${base.toFixed(1)} ms`,
      `${(time / base).toFixed(2)}×`,
      "at most 1.5×",
      verdict(time <= 1.5 * base),
    );
  }
  await browser.close();
}
