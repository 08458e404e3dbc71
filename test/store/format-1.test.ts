import { readFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, it } from "vitest";
import { Folder } from "../support/sandbox.js";

it("opens a repository of format 1 whole, and can go on with it", async () => {
  const box = new Folder({ ".xvc/config.json": "{}" });
  new Database(box.path(".xvc/store.db")).exec(readFileSync("test/store/format-1.sql", "utf8")).close();
  expect(await box.xvc("verify")).toMatchInlineSnapshot(`"7 versions and 11 file revisions are whole"`);
  expect((await box.run(["log", "--all", "--graph", "--oneline"])).out).toMatchInlineSnapshot(`
    "* v6 594774f615 (main) Add another
    * v5 e320a7ee39 (tag: 1.0) Add
    * v4 e3681a252c Rename
    *─╮ v3 7ff08e4df1 Merge side into main
    * │ v2 0f5f0e1aca Move c
    │ * side:v2 b03ec92f71 (side) On the side
    *─╯ v1 10fa4e8d81 First
    "
  `);
  expect((await box.run(["cat", "wide.xml@side"])).bytes).toEqual(Buffer.from("\ufeff<a>é</a>\r\n", "utf16le"));
  expect((await box.run(["cat", "logo.bin@1.0"])).bytes).toEqual(Buffer.of(0, 1, 255, 254));
  expect(await box.xvc("log", "store.xml", "--node", "//book[@id='b']", "--oneline")).toMatchInlineSnapshot(`
    "side:v2 HASH (side) On the side
    v1 HASH First"
  `);
  expect(await box.xvc("remote")).toBe("origin  postgres://db.example.org/shop");
  await box.xvc("undo");
  expect(box.read("logo.bin")).toBe("unsaved");
  await box.xvc("checkout", "--force", "main");
  box.write({ "store.xml": box.read("store.xml").replace(">20<", ">21<") });
  expect(await box.xvc("commit")).toContain("1 updated");
  expect(await box.xvc("verify")).toContain("are whole");
});
