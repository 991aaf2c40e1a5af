import fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { findProgram } from "./outside.js";
import { scratch } from "./repo.js";

export const executablePath = findProgram("chromium");

/** Starts Chromium for the tests around the call. What it gives opens a file, and notes each error and request. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    const args = ["--disable-background-networking", "--disable-component-update"];
    browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => browser.close());
  return async (file, { context = undefined, hash = "", ...options } = {}) => {
    const page = await (context ?? (await browser.newContext(options))).newPage();
    const [events, dialogs] = [[], []];
    page.setDefaultTimeout(20_000);
    page.on("pageerror", (error) => events.push(error.message));
    page.on("console", (message) => message.type() === "error" && events.push(message.text()));
    page.on("request", (request) => request.isNavigationRequest() || events.push(request.url()));
    page.on("dialog", (dialog) => dialogs.push(dialog.message() || dialog.type()) && dialog.accept());
    await page.goto(pathToFileURL(file).href + hash);
    return { page, events, dialogs };
  };
}

/** What axe-core finds serious or critical. */
export async function accessibilityFaults(page) {
  await page.evaluate(axe.source);
  const { violations, passes } = await page.evaluate("axe.run({ preload: false })");
  if (!passes.some(({ id }) => id === "color-contrast")) throw new Error("axe-core checked no contrast");
  return violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Presses Ctrl+S on a review page, and gives the file's text. */
export async function save(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Control+s")]);
  const file = join(scratch(), download.suggestedFilename());
  await download.saveAs(file);
  return fs.readFileSync(file, "utf8");
}
