// Commands that make something new are killed at each of their steps, and then simply run again.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { Folder, Sandbox, XVC } from "../support/sandbox.js";

async function retryAtEachStep(files, args, check) {
  let step = 0;
  for (; ; step++) {
    const folder = new Folder(files);
    const options = { cwd: folder.root, env: { ...process.env, KILL_AT: String(step) } };
    if (spawnSync("node", ["-r", resolve("test/support/interrupt.js"), XVC, ...args], options).signal === null) break;
    await check(folder, await folder.xvc(...args), `at step ${step}`);
  }
  expect(step).toBeGreaterThan(1);
}

it("init", () =>
  retryAtEachStep({}, ["init"], async (folder, said, where) => {
    expect([said, readdirSync(folder.root)], where).toEqual(["Created an empty repository in ROOT", [".xvc"]]);
  }));

it("clone", () => {
  const origin = new Sandbox();
  origin.commit({ "a.xml": "<a/>", "docs/b.xml": "<b/>" });
  return retryAtEachStep({}, ["clone", origin.root, "copy"], async (folder, said, where) => {
    expect(said, where).toMatch(/^Cloned into/);
    expect([readdirSync(folder.path("copy")), folder.read("copy/docs/b.xml")], where).toEqual([
      [".xvc", "a.xml", "docs"],
      "<b/>",
    ]);
    expect(await folder.xvc("clone", origin.root, "copy")).toContain("is not empty");
  });
});

it("apply", () => {
  const files = { "a.xml": "<a/>", "patch.xml": '<diff><add sel="a"><b/></add></diff>' };
  return retryAtEachStep(files, ["apply", "patch.xml", "a.xml"], async (folder, said, where) => {
    expect([said, folder.read("a.xml"), readdirSync(folder.root)], where).toEqual([
      "",
      "<a><b/></a>",
      ["a.xml", "patch.xml"],
    ]);
  });
});
