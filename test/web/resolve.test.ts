import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { expect, it, onTestFinished } from "vitest";
import { run } from "../../src/cli/main.js";
import { describeInBrowser, press, seriousViolations } from "../support/browser.js";
import { GitFolder } from "../support/git-folder.js";
import { docx, xlsx } from "../support/office-files.mjs";
import { conflicted } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const shop = (price, title, note = "") =>
  `<shop>\n<book id="a" price="${price}"/>\n<keep/>\n<title>${title}</title>\n<notes>\n${note && `<note>${note}</note>\n`}</notes>\n</shop>\n`;
const [BASE, OURS, THEIRS] = [shop(1, "Tides"), shop(2, "Waves", "ours"), shop(3, "Winds", "theirs")];

const inShop = (save = (text) => text) => conflicted(...[BASE, OURS, THEIRS].map((text) => ({ "a.xml": save(text) })));

/** Starts the command, and returns its address and the promise of its end. */
async function started(box, ...args) {
  let [out, announce] = ["", undefined];
  const announced = new Promise((resolve) => {
    announce = resolve;
  });
  const take = (data) => {
    out += data;
    if (out.includes("Ctrl+C")) announce(/http\S+/.exec(out)[0]);
  };
  const ended = run(["resolve", "--web", "--no-open", ...args], {
    cwd: box.root,
    out: take,
    err: take,
    outIsTerminal: () => false,
    errIsTerminal: () => false,
  }).then((code) => `${out.split("\n").at(-2)} [${code}]`);
  const stop = () => process.emit("SIGINT") && ended;
  onTestFinished(async () => void (await stop()));
  return { url: await Promise.race([announced, ended]), ended, stop };
}

/** Acts as the browser that first opens the address. */
async function visitor(url) {
  const { headers } = await fetch(url, { redirect: "manual" });
  const folder = new URL(headers.get("location"), url);
  const own = { cookie: headers.get("set-cookie").split(";")[0], origin: folder.origin };
  const answer = async (step, choice, ...typed) => {
    const body = new URLSearchParams([["choice", choice], ...typed.map((text) => ["typed", text])]);
    const page = await (await fetch(`${folder}${step}`, { method: "POST", headers: own, body })).text();
    return /role="alert">([^<]*)/.exec(page)?.[1] ?? /<title>([^<]*)/.exec(page)[1];
  };
  return { folder, own, answer };
}

it("lets in only the first browser that brings the token, from its own pages", async () => {
  const box = inShop();
  const [{ url }, marked] = [await started(box), box.read("a.xml")];
  const status = (address, method, headers) =>
    new Promise((resolve) =>
      request(address, { method, headers }, (response) => resolve(response.resume().statusCode)).end(
        method === "POST" ? "choice=ours" : "",
      ),
    );
  expect(new URL(url).hostname).toBe("127.0.0.1");
  for (const [address, headers] of [[new URL("/", url)], [`${url}0`], [url, { host: "evil.example" }]])
    expect(await status(address, "GET", headers)).toBe(403);
  const { folder, own } = await visitor(url);
  expect([await status(url, "GET"), await status(`${folder}1`, "GET"), await status(`${folder}1`, "GET", own)]).toEqual(
    [403, 403, 200],
  );
  for (const headers of [
    { origin: own.origin },
    { cookie: own.cookie },
    { ...own, origin: "http://evil.example" },
    { ...own, host: "evil.example" },
  ])
    expect(await status(`${folder}1`, "POST", headers)).toBe(403);
  expect(box.read("a.xml")).toBe(marked);
});

it("checks each answer, saves it at once, and goes on later from what is left", async () => {
  const box = inShop();
  const [first, marked] = [await started(box), box.read("a.xml")];
  const { answer } = await visitor(first.url);
  expect(await answer(1, "both")).toContain("would have &lt;book id=&quot;a&quot;&gt; twice");
  expect(await answer(1, "text", "<book>")).toContain("would be malformed: a.xml:");
  expect(await answer(1, "text", "<<<<<<< ours")).toContain("conflict markers");
  expect(box.read("a.xml")).toBe(marked);
  expect(await answer(1, "ours")).toBe("Conflict 2 of 3 · a.xml");
  expect(await answer(1, "theirs")).toBe("Conflict 2 of 3 · a.xml");
  box.write({ "a.xml": box.read("a.xml").replace("<keep/>", "<by-hand/>") });
  expect(await answer(2, "ours")).toContain("a.xml was edited meanwhile");
  expect(await first.stop()).toBe("Conflicts remain in a.xml [1]");

  await box.xvc("resolve", "--ours", "--node", "/shop/title");
  const second = await started(box);
  expect(await (await visitor(second.url)).answer(1, "theirs")).toBe("Settled");
  expect(await second.ended).toBe("All is resolved; `xvc commit` finishes [0]");
  expect(box.read("a.xml")).toBe(shop(3, "Waves", "theirs").replace("<keep/>", "<by-hand/>"));
  await box.xvc("undo");
  expect(box.read("a.xml")).toContain("<<<<<<<");
});

const ON_ONE_LINE = { bytes: (value) => Buffer.from(`<r a="${value}">${"<i>filler</i>".repeat(100)}</r>`) };

it.each(Object.entries({ ...SAVED_FORMS, "one line": ON_ONE_LINE }))(
  "keeps the bytes of a file in %s",
  async (_name, { bytes }) => {
    const box = conflicted(...["base", "ours", "theirs"].map((value) => ({ "a.xml": bytes(value) })));
    const { url, ended } = await started(box);
    const { answer, folder, own } = await visitor(url);
    const [, shown] = /<textarea[^>]*>\n([^<]*)/.exec(await (await fetch(`${folder}1`, { headers: own })).text());
    const typed = Object.entries({ "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'", ours: "typed" }).reduce(
      (text, [from, to]) => text.replaceAll(from, to),
      shown,
    );
    expect(await answer(1, "text", typed)).toBe("Settled");
    await ended;
    expect(box.bytes("a.xml")).toEqual(bytes("typed"));
  },
);

it("settles text, binary and deleted files, and equal conflicts each in its own way", async () => {
  const twins = (value) => `<r>\n<a id="x">\n<v>${value}</v>\n</a>\n<a id="y">\n<v>${value}</v>\n</a>\n</r>\n`;
  const files = (word, gone) => ({
    "a.txt": `é\n${word}\n`,
    "b.bin": `\0${word}`,
    "c.xml": gone,
    "d.xml": twins(word),
  });
  const box = conflicted(files("one", "<c/>"), files("two", "<c>kept</c>"), files("three", null));
  box.write({ "other.txt": "untouched" });
  const { url, ended } = await started(box);
  const { answer } = await visitor(url);
  for (const [step, ...given] of [
    [1, "text", "fünf\r\n六"],
    [2, "theirs"],
    [3, "theirs"],
    [4, "ours"],
    [5, "theirs"],
  ])
    await answer(step, ...given);
  expect(await ended).toContain("[0]");
  expect([box.read("a.txt"), box.read("b.bin"), box.has("c.xml"), box.read("d.xml"), box.read("other.txt")]).toEqual([
    ...["é\nfünf\n六\n", "\0three", false, twins("three").replace("three", "two"), "untouched"],
  ]);
});

it("takes a text for each place of a conflict that has several", async () => {
  const list = (first, last) => ({ "a.xml": `<l>\n${first}<i id="a"/>\n<i id="b"/>\n${last}</l>\n` });
  const box = conflicted(list("", ""), list('<i id="n">ours</i>\n', ""), list("", '<i id="n">theirs</i>\n'));
  const { url, ended } = await started(box);
  const { answer } = await visitor(url);
  expect(await answer(1, "text", '<i id="n">ours</i>')).toContain("no such answer");
  expect(await answer(1, "text", '<i id="n">ours</i>', '<i id="m">theirs</i>')).toBe("Settled");
  await ended;
  expect(box.read("a.xml")).toBe(list('<i id="n">ours</i>\n', '<i id="m">theirs</i>\n')["a.xml"]);
});

it("settles the paragraphs and cells of office documents", async () => {
  const files = (word, price) => ({ "m.docx": docx(["# Care", `Oil it ${word}.`]), "p.xlsx": xlsx([["Nut", price]]) });
  const box = conflicted(files("monthly", 1), files("weekly", 2), files("daily", 3));
  const { url, ended } = await started(box);
  const { answer } = await visitor(url);
  expect([await answer(1, "text", "Oil it <often> & well."), await answer(2, "theirs")]).toEqual([
    "Conflict 2 of 2 · p.xlsx",
    "Settled",
  ]);
  await ended;
  await box.xvc("commit");
  expect(await box.xvc("query", "//p | //cell", "--text")).toBe(
    "m.docx: Oil it <often> & well.\np.xlsx: Nut\np.xlsx: 3",
  );
});

it("is git's merge tool", async () => {
  const box = new GitFolder({ "a.xml": BASE, "b.txt": "one\n" });
  box.diverge({ "a.xml": OURS, "b.txt": "two\n" }, { "a.xml": THEIRS, "b.txt": "three\n" });
  box.sh("git merge other; xvc git-setup");
  const tool = spawn("git", ["-c", "mergetool.keepBackup=false", "mergetool", "--tool=xvc"], {
    cwd: box.root,
    env: { ...process.env, BROWSER: "" },
  });
  const closed = once(tool, "close");
  for await (const data of tool.stdout) {
    const [, count, url] = /Settle (\d) conflicts? at (\S+)/.exec(data) ?? [];
    const { answer } = url ? await visitor(url) : {};
    for (let step = 1; step <= count; step++) await answer(step, step === 2 ? "ours" : "theirs");
  }
  expect([(await closed)[0], box.read("a.xml"), box.read("b.txt")]).toEqual([0, shop(3, "Waves", "theirs"), "three\n"]);
  expect(box.git("status", "--porcelain")).toBe("M  a.xml\nM  b.txt");
});

describeInBrowser("in a browser", (open) => {
  it("settles every conflict by keyboard, with no serious fault of accessibility", async () => {
    const box = inShop();
    const { url, ended } = await started(box);
    const page = await open(url);
    expect(await page.locator(".own").allInnerTexts()).toEqual(
      [2, 1, 3].map((price) => `<book id="a" price="${price}"/>`),
    );
    expect(await page.locator(".reason").innerText()).toContain("/shop/book[@id='a']/@price");
    expect(await seriousViolations(page)).toEqual([]);
    await press(page, page.keyboard, "t");
    await page.keyboard.press("e");
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.type("<title>Storms");
    await press(page, page.keyboard, "Control+Enter");
    expect(await page.getByRole("alert").innerText()).toContain("malformed");
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await seriousViolations(page)).toEqual([]);
    await page.keyboard.press("End");
    await page.keyboard.type("</title>");
    await press(page, page.keyboard, "Control+Enter");
    await press(page, page.keyboard, "b");
    expect([await page.locator("h1").innerText(), await ended]).toEqual([
      "3 conflicts settled",
      expect.stringContaining("[0]"),
    ]);
    expect(box.read("a.xml")).toBe(shop(3, "Storms", "ours</note>\n<note>theirs"));
  });
});
