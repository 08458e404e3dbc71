import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import * as library from "../src/index.js";
import { Folder } from "./support/sandbox.js";

const manual = readFileSync("docs/library.md", "utf8");

it("exports what its page lists, and nothing else", () => {
  const listed = /\| Opening.*?\n\n/s.exec(manual)[0].match(/(?<=`)\w+(?=`)/g);
  expect(Object.keys(library).sort()).toEqual([...listed, "XvcError"].sort());
});

it("has declarations that another project can compile against", () => {
  const box = new Folder({ "a.mts": /```ts\n(.*?)```/s.exec(manual)[1] });
  mkdirSync(box.path("node_modules/@types"), { recursive: true });
  symlinkSync(resolve("."), box.path("node_modules/xvc"));
  symlinkSync(resolve("node_modules/@types/node"), box.path("node_modules/@types/node"));
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--types", "node", "a.mts"];
  const { stdout, status } = spawnSync("node", [resolve("node_modules/typescript/bin/tsc"), ...flags], {
    cwd: box.root,
    encoding: "utf8",
  });
  expect([stdout, status]).toEqual(["", 0]);
});
