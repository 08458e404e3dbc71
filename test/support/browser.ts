import { existsSync, readFileSync } from "node:fs";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { openRepository } from "../../src/index.js";
import { historyOf } from "../../src/repository/history-of.js";
import { serve } from "../../src/web/server.js";

const CHROMIUM = [process.env.CHROMIUM, "/usr/bin/chromium", "/usr/bin/chromium-browser"].find(
  (path) => path && existsSync(path),
);

/** Tests that get a function to open a page with. A page that asks any other server for anything fails its test. */
export function describeInBrowser(name, tests) {
  if (!CHROMIUM) console.warn("Chromium is not installed, so the tests of the pages are skipped.");
  describe.runIf(CHROMIUM)(name, () => {
    let browser: Browser;
    beforeAll(async () => {
      // The tests stop their servers by a pretended Ctrl+C, on which Playwright would end the process.
      browser = await chromium.launch({ executablePath: CHROMIUM, handleSIGINT: false });
    });
    afterAll(() => browser.close());
    tests(async (url, options) => {
      const page = await browser.newPage(options);
      const problems = [];
      page.setDefaultTimeout(20_000);
      page.on("request", (made) => new URL(made.url()).host !== new URL(url).host && problems.push(made.url()));
      page.on("pageerror", (error) => problems.push(error.message));
      onTestFinished(async () => {
        await page.close();
        expect(problems).toEqual([]);
      });
      await page.goto(url);
      return page;
    });
  });
}

/** Presses a key that leads to another page, on an element or on the page itself. */
export function press(page, target, key = "Enter") {
  return Promise.all([page.waitForEvent("load"), target.press(key)]);
}

/** What axe-core finds serious or critical. */
export async function seriousViolations(page) {
  await page.evaluate(readFileSync("node_modules/axe-core/axe.min.js", "utf8"));
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"] }));
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

/** Serves a sandbox until the test ends, and returns the address. */
export async function servedFrom(box) {
  const repository = openRepository(box.root, { onWarning: (message) => box.warnings.push(message) });
  const server = await serve(historyOf(repository), { port: 0 });
  onTestFinished(async () => {
    await server.close();
    repository.close();
    expect(box.warnings).toEqual([]);
  });
  return server.url;
}
