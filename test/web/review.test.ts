import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { describeInBrowser, press, seriousViolations, servedFrom } from "../support/browser.js";
import { docx, xlsx } from "../support/office-files.mjs";
import { Sandbox } from "../support/sandbox.js";

/** Each record takes three lines of the file, and one row of the page. */
const list = (count, values = {}) =>
  `<list>\n${Array.from({ length: count }, (_, at) => `<item\n  id="i${at}"\n>${values[at] ?? "plain"}</item>\n`).join("")}</list>\n`;
const manual = (word, more = "") =>
  `<topic id="t"><title>Care</title><body><p>Oil the <b>chain</b> ${word} &amp; well.</p><ol><li>Lift it.</li>${more}</ol>` +
  `<simpletable><strow><stentry>Oil</stentry><stentry>${word}</stentry></strow></simpletable>` +
  '<p>See <xref href="javascript:alert(1)"/><image href="http://elsewhere.invalid/x.png"/></p></body></topic>';
const drawing = (radius) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"><circle cx="20" cy="20" r="${radius}"/>` +
  '<script>fetch("http://elsewhere.invalid/")</script><image href="http://elsewhere.invalid/x.png"/></svg>';
const sheet = (price) => xlsx(Array.from({ length: 30 }, (_, at) => [`Part ${at}`, at === 20 ? price : at]));

function changed() {
  const box = new Sandbox();
  const files = (word, number) => ({
    "a/list.xml": list(400, { 100: word, 300: word }),
    "a/b/care.dita": manual(word, number > 1 ? "<li>Turn it.</li>" : ""),
    "dot.svg": drawing(number * 5),
    "m.docx": docx(["# Care", `Oil it ${word}.`]),
    "notes.txt": `one\n${word}\n`,
    "p.xlsx": sheet(number),
  });
  box.commit({ ...files("monthly", 1), "old.xml": "<gone>for good</gone>" }, { message: "Start" });
  box.commit({ ...files("weekly", 2), "old.xml": null, "z.xml": "<new>wholly</new>" }, { message: "Oil more often" });
  return box;
}

const text = async (url) => (await fetch(url)).text();
const foldsIn = (page) =>
  [...page.matchAll(/data-load="([^"]+)">([^<]+)/g)].map(([, url, label]) => [
    url.replaceAll("&amp;", "&").slice(1),
    label,
  ]);

it("sends two changes to a large file in under 100 KB, and counts the lines that it folds", async () => {
  const box = new Sandbox();
  box.commit({ "a.xml": list(20_000) });
  box.commit({ "a.xml": list(20_000, { 100: "one", 15000: "two" }) });
  const url = await servedFrom(box);
  const [page, ...assets] = await Promise.all(
    ["version/v2", "style.css", "folding.js"].map((path) => text(url + path)),
  );
  expect(Buffer.byteLength(page + assets.join(""))).toBeLessThan(100_000);
  const folds = foldsIn(page);
  expect(folds.map(([, label]) => label)).toEqual([292, 44_679, 14_989].map((lines) => `${lines} unchanged lines`));

  // A long fold opens at both ends, and a server that has not seen the page can open what is left.
  const [[inner, label]] = foldsIn(await text(url + folds[1][0]));
  expect(label).toBe(`${44_679 - 120 * 3} unchanged lines`);
  expect(await text((await servedFrom(box)) + inner)).toContain("&quot;i164&quot;");
});

it("shows uncommitted work, and refuses a fold of a file that has changed since", async () => {
  const box = changed();
  box.write({ "a/list.xml": list(400, { 100: "weekly", 300: "daily" }) });
  const page = await text(`${await servedFrom(box)}uncommitted`);
  expect(page).toContain("<ins>daily</ins>");
  box.write({ "a/list.xml": list(400) });
  expect((await fetch((await servedFrom(box)) + foldsIn(page)[0][0])).status).toBe(409);
});

it("draws the symbols that changed in a sheet of icons", async () => {
  const icons = (radius) =>
    `<svg xmlns="http://www.w3.org/2000/svg"><symbol id="a"><path d="M0 0"/></symbol><symbol id="b"><circle r="${radius}"/></symbol></svg>`;
  const box = new Sandbox();
  box.write({ "old.svg": icons(1), "new.svg": icons(2) });
  const [, drawn] = /base64,([^"]+)" alt="The new/.exec((await box.run(["diff", "old.svg", "new.svg", "--html"])).out);
  expect(atob(drawn)).toMatch(/^<svg [^>]+><symbol id="b"><circle r="2"\/><\/symbol><use href="#b"[^>]+><\/svg>$/);
});

describeInBrowser("reviewing a version", (open) => {
  const section = (page, name) => page.locator(".file", { has: page.getByRole("heading", { name }) });
  const facing = (page) =>
    page
      .locator(".rows.changed")
      .first()
      .evaluate(({ children: [old, now] }) => old.offsetTop === now.offsetTop);

  it("lists the files, steps through every change by key, and opens folds", async () => {
    const page = await open(`${await servedFrom(changed())}version/v2`);
    expect((await page.locator(".file-list li").allInnerTexts()).map((item) => item.replace(/\s+/, " "))).toEqual([
      ...["a/b/care.dita", "a/list.xml", "dot.svg", "m.docx", "notes.txt"].map((name) => `modified ${name}`),
      ...["deleted old.xml", "modified p.xlsx", "added z.xml"],
    ]);
    const current = () => page.locator(".current").textContent();
    const stops = [];
    while (!stops.at(-1)?.includes("wholly")) {
      await page.keyboard.press("j");
      await expect.poll(() => page.locator(".current:not([data-seen])").count(), { timeout: 20_000 }).toBe(1);
      await page.locator(".current").evaluate((stop) => stop.setAttribute("data-seen", ""));
      stops.push(await current());
    }
    expect(stops.join("\n")).toMatch(/Turn it.*"i100".*"i300".*circle.*Oil it.*for good.*Part 20.*wholly/s);
    await page.keyboard.press("k");
    expect(await current()).toContain("Part 20");
    await page.getByRole("button", { name: "292 unchanged lines" }).press("Enter");
    await page.locator(".new", { hasText: '"i50"' }).waitFor();
    await page.getByRole("button", { name: "18 unchanged rows" }).press("Enter");
    await page.getByRole("cell", { name: "Part 3", exact: true }).waitFor();
  });

  it("is side by side or unified, and unified on a phone", async () => {
    const page = await open(`${await servedFrom(changed())}version/v2?path=a/list.xml`);
    expect(await facing(page)).toBe(true);
    await page.keyboard.press("u");
    await page.reload();
    expect(await facing(page)).toBe(false);
    await page.getByRole("button", { name: "Side by side" }).click();
    await page.setViewportSize({ width: 390, height: 700 });
    expect([await facing(page), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([false, 390]);
  });

  it("draws SVG and reads prose in a page that is one file, and runs nothing of theirs", async () => {
    const box = changed();
    box.write({ "page.html": (await box.run(["show", "--html"])).out });
    const page = await open(pathToFileURL(box.path("page.html")).href);
    const widths = await section(page, "dot.svg")
      .locator("img")
      .evaluateAll((images) => images.map((image) => image.naturalWidth));
    expect(widths).toEqual([40, 40, 40, 40]);
    await section(page, "care.dita").getByRole("button", { name: "Reading" }).click();
    const prose = page.locator(".prose");
    expect(await prose.locator("p").allInnerTexts()).toEqual([
      ...["Care", "Oil the chain monthlyweekly & well.", "Lift it.", "Turn it.", "Oil", "monthlyweekly"],
      "See xref javascript:alert(1)image http://elsewhere.invalid/x.png",
    ]);
    expect(await prose.locator("ins").allInnerTexts()).toEqual(["weekly", "Turn it.", "weekly"]);
    expect([await prose.locator(".bold").innerText(), await prose.locator("a, img").count()]).toEqual(["chain", 0]);
    await page.getByRole("button", { name: "292 unchanged lines" }).click();
    await page.locator(".new", { hasText: '"i50"' }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
  });

  it("browses the files by folder", async () => {
    const page = await open(`${await servedFrom(changed())}tree/v1`);
    await press(page, page.getByRole("link", { name: "a/" }));
    expect(await page.locator(".main").allInnerTexts()).toEqual(["b/", "list.xml"]);
  });

  it.each([
    ["light", 1200],
    ["dark", 390],
  ])("has no serious fault of accessibility, %s and %i wide", async (colorScheme, width) => {
    const url = await servedFrom(changed());
    const page = await open(url, { colorScheme, viewport: { width, height: 3000 } });
    const paths = [
      "",
      "version/v2",
      "tree/v2/a",
      "file/v2/a/b/care.dita",
      "history/v2/a/b/care.dita",
      "search?q=oil",
      "uncommitted",
    ];
    for (const path of paths) {
      await page.goto(url + path);
      expect(await seriousViolations(page), path).toEqual([]);
    }
  });
});
