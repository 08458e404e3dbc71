import { request } from "node:http";
import { expect, it } from "vitest";
import { checkout, merge } from "../../src/index.js";
import { describeInBrowser, press, servedFrom } from "../support/browser.js";
import { Sandbox } from "../support/sandbox.js";

const SCRIPT = '<script>document.documentElement.setAttribute("ran","yes")</script>';
const ODD_NAME = "dir/a b#?%<i>é.xml";
const UTF16 = Buffer.from("\ufeff<a>é</a>\r\n", "utf16le");

const shop = (price, title) =>
  `<shop><shelf>${Array.from({ length: 700 }, (_, at) => `<book id="b${at}"><title>${at === 1 ? title : "Plain"}</title><price>${at === 0 ? price : 1}</price></book>`).join("")}</shelf></shop>`;

async function served() {
  const box = new Sandbox();
  box.commit(
    {
      "shop.xml": shop(5, "Tides"),
      [ODD_NAME]: UTF16,
      "x.svg": `<svg xmlns="http://www.w3.org/2000/svg">${SCRIPT}</svg>`,
      "x.xhtml": `<html xmlns="http://www.w3.org/1999/xhtml">${SCRIPT}</html>`,
      "x.html": SCRIPT,
    },
    { message: SCRIPT },
  );
  checkout(box.repository, "HEAD", { newBranch: "sale/spring" });
  box.commit({ "shop.xml": shop(3, "Tides") }, { message: "Lower the price" });
  checkout(box.repository, "main");
  box.commit({ "shop.xml": shop(5, "Winter Tides") }, { message: "Mend the title" });
  merge(box.repository, "sale/spring");
  return { box, url: await servedFrom(box) };
}

it("gives every file at every revision a URL with its exact bytes and an ETag", async () => {
  const { url } = await served();
  const address = `${url}raw/sale%2Fspring:v1/${ODD_NAME.split("/").map(encodeURIComponent).join("/")}`;
  const response = await fetch(address);
  expect(Buffer.from(await response.arrayBuffer())).toEqual(UTF16);
  expect((await fetch(address, { headers: { "If-None-Match": response.headers.get("ETag") } })).status).toBe(304);
  const [first, second] = await Promise.all(["v1", "v2"].map((revision) => fetch(`${url}raw/${revision}/shop.xml`)));
  expect([await second.text(), first.headers.get("ETag") === second.headers.get("ETag")]).toEqual([
    shop(5, "Winter Tides"),
    false,
  ]);
});

it("refuses foreign hosts and writes, and names what is wrong with a URL", async () => {
  const { url } = await served();
  const status = (path, options) =>
    new Promise((resolve) =>
      request(url, { path, ...options }, (response) => resolve(response.resume().statusCode)).end(),
    );
  for (const host of ["evil.example", "localhost.evil.example", "evil.example:80"])
    expect(await status("/", { headers: { host } })).toBe(403);
  expect([await status("/", { headers: { host: "localhost:1" } }), await status("/", { method: "POST" })]).toEqual([
    200, 405,
  ]);
  for (const path of [
    "/raw/v1/../.xvc/store.db",
    "/raw/v9/shop.xml",
    "/constructor",
    "/rows/v1/shop.xml?at=999999",
    "/history/v1/shop.xml?node=//none",
  ])
    expect(await status(path), path).toBe(404);
  for (const path of ["/raw/%ff/x", "/search?q=/a[", "/search?q="]) expect(await status(path), path).toBe(400);
});

it("serves no damaged bytes", async () => {
  const { box, url } = await served();
  box.repository.store.run("UPDATE pages SET data = substr(data, 1, length(data) - 1)");
  expect((await fetch(`${url}raw/v1/x.svg`)).status).toBe(500);
});

describeInBrowser("in a browser", (open) => {
  async function opened(path, options) {
    const { url } = await served();
    return { page: await open(url + path, options), url };
  }

  it("leads by keyboard from the graph to a node's history and its diff", async () => {
    const { page } = await opened("");
    expect(await page.locator(".graph circle").count()).toBe(4);
    expect(await page.locator(".graph .ref").allTextContents()).toEqual(["main", "sale/spring"]);
    await press(page, page.getByRole("link", { name: /^Merge / }));
    await press(page, page.getByRole("link", { name: "Browse the files" }));
    await press(page, page.getByRole("link", { name: "shop.xml" }));
    await page.getByLabel("Inside shelf").press("Enter");
    await page.getByRole("button", { name: "Show more (400 left)" }).press("Enter");
    await page.locator(".line", { hasText: '"b599"' }).waitFor();
    await page.getByLabel("Inside book").first().press("Space");
    const price = page.locator(".line", { hasText: "<price>3" });
    expect(await price.locator(".blame").getAttribute("title")).toBe("Lower the price");
    await press(page, price.locator(".node"));
    expect(await page.locator("main").innerText()).toMatch(
      /book\[@id='b0'\]\/price in shop.xml.*Lower the price.*<script>/s,
    );
    expect(await page.locator("del, ins").allTextContents()).toEqual(["5", "3"]);
    await press(page, page.getByRole("link", { name: "Lower the price" }));
    expect(await page.locator("del, ins").allTextContents()).toEqual(["5", "3"]);
  });

  it("compares any two versions, searches and queries", async () => {
    const { page } = await opened("diff");
    await page.getByLabel("From").fill("sale/spring");
    await press(page, page.getByLabel("From"));
    expect(await page.locator("ins").allTextContents()).toEqual(["Winter "]);
    for (const [text, wanted] of [
      ["winter", "Winter Tides"],
      ["//book[price > 2]/@id", 'id="b0"'],
    ]) {
      await page.getByRole("searchbox").fill(text);
      await press(page, page.getByRole("searchbox"));
      expect(await page.locator("pre").allTextContents()).toEqual([expect.stringContaining(wanted)]);
    }
  });

  it("runs no stored script", async () => {
    const { page, url } = await opened("", { colorScheme: "dark" });
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(18, 22, 28)");
    const paths = [
      "",
      "version/v1",
      "diff?to=v1",
      "search?q=//*",
      ...["x.svg", "x.xhtml", "x.html"].flatMap((name) => [`raw/v1/${name}`, `file/v1/${name}`]),
    ];
    for (const path of paths) {
      expect((await page.goto(url + path)).status(), path).toBe(200);
      expect(
        await page.evaluate(() => [document.documentElement.getAttribute("ran"), origin === "null"]),
        path,
      ).toEqual([null, path.startsWith("raw")]);
    }
  });
});
