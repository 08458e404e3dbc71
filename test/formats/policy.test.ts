import { describe, expect, it } from "vitest";
import { compareVersions } from "../../src/merge/values/version-numbers.js";
import { edited, mergesOf, putAfter } from "../support/merge-cases.js";
import { Sandbox } from "../support/sandbox.js";

it("orders version numbers", () => {
  const ascending =
    "1 1.9.1 1.10-alpha-2 1.10-beta 1.10-M3 1.10-rc2-SNAPSHOT 1.10-rc2 1.10.RC10 1.10-SNAPSHOT 1.10.Final 1.10.0.1 2-SNAPSHOT 99999999999999999998 99999999999999999999".split(
      " ",
    );
  for (const [at, lower] of ascending.entries()) {
    for (const higher of ascending.slice(at + 1))
      expect([lower, higher, compareVersions(lower, higher), compareVersions(higher, lower)]).toEqual([
        lower,
        higher,
        "lower",
        "higher",
      ]);
  }
  expect(compareVersions("shop-2.9", "shop-2.10")).toBe("lower");
  expect(compareVersions("31.1-jre", "30.0-jre")).toBe("higher");
});

it.each([
  ["1.0", "HEAD"],
  ["1.0", "1.0.0"],
  ["31.1-jre", "32.0-android"],
  ["shop-1.0", "cart-2.0"],
  ["[1.0,2.0)", "2.1"],
  ["7f3a2", "9f1a4"],
  ["01-02-2025", "12-01-2024"],
  ["09:30", "11:15"],
])("does not order %s and %s", (one, other) => {
  expect(compareVersions(one, other)).toBeUndefined();
});

const BASE = `<app built='mon'>
  <version>2.9.0</version>
  <note>one two three four five</note>
  <libs><lib id="json" version="1.0"/></libs>
</app>`;
const resolve = { "//version | //@version": "highest", "/app/@built": "theirs", "//note/text()": "ours" };

describe("a policy", () => {
  const { clean, conflict } = mergesOf("app.xml", BASE, { resolve });
  const lib = (version) => putAfter("<libs>", `<lib id="log" version="${version}"/>`);
  clean("takes the higher version", ["2.9.0", "2.9.1"], ["2.9.0", "2.10.0"], ["2.9.0", "2.10.0"]);
  clean("takes a lower version that only one side set", ["2.9.0", "2.8.0"], ["mon", "tue"]);
  clean(
    "takes a side's value, with the quotes that it needs",
    ["mon", "tue"],
    ["'mon'", `"o'clock"`],
    ["'mon'", `"o'clock"`],
  );
  clean("lets edits combine that do not clash", ["one", "1"], ["five", "5"]);
  clean("settles one new record with two versions", lib("3.0"), lib("3.1"), lib("3.1"));
  conflict("leaves what does not compare", ["2.9.0", "2.9.1"], ["2.9.0", "next"], "/app/version");
  conflict("leaves a deletion", ["2.9.0", "2.9.1"], ["<version>2.9.0</version>", ""], "deleted it");
  conflict(
    "leaves the versions of two records",
    ['"1.0"', '"1.1"'],
    ['"json" version="1.0"', '"yaml" version="4.0"'],
    "lib",
  );
  mergesOf("app.xml", BASE).conflict("is not on by default", ["2.9.0", "2.9.1"], ["2.9.0", "2.10.0"], "/app/version");

  const key = "//key[.='Build']/following-sibling::*[1]";
  const plist = mergesOf("a.plist", "<plist><dict><key>Build</key><string>31</string></dict></plist>", {
    resolve: { [key]: "highest" },
  });
  plist.clean("reaches the value of a unit", ["31", "32"], ["31", "40"], ["31", "40"]);
});

it("lists what a merge settled", async () => {
  const box = new Sandbox();
  box.commit({ "app.xml": BASE, ".xvcrules.json": JSON.stringify({ "*": { resolve } }) });
  await box.xvc("checkout", "-b", "next");
  box.commit({ "app.xml": edited(BASE, ["2.9.0", "2.10.0"]) });
  await box.xvc("checkout", "main");
  box.commit({ "app.xml": edited(BASE, ["2.9.0", "2.9.1"]) });
  expect(await box.xvc("merge", "next")).toContain(
    'settled: app.xml /app/version: took 2.10.0 over 2.9.1, by the rule "highest"',
  );
  await box.xvc("undo");
  expect((await box.json("merge", "next")).resolved).toEqual([
    { file: "app.xml", xpath: "/app/version", policy: "highest", taken: "theirs", ours: "2.9.1", theirs: "2.10.0" },
  ]);
});
