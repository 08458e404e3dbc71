import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { mergeFile } from "../../src/index.js";
import { expectEitherSideWellFormed } from "../support/conflicts.js";

const CASES = join(import.meta.dirname, "cases");

it.each(readdirSync(CASES).filter((name) => name !== "README.md"))("%s", (name) => {
  const has = (file) => existsSync(join(CASES, name, file));
  const read = (file) => readFileSync(join(CASES, name, file));
  const options = {
    name: has("name") ? read("name").toString().trim() : "file.xml",
    rules: has("rules.json") ? JSON.parse(read("rules.json").toString())["*"] : undefined,
  };
  const result = mergeFile(read("ours.xml"), read("base.xml"), read("theirs.xml"), options);
  const reported = result.conflicts.map(({ xpath, reason }) => `${xpath}: ${reason}\n`).join("");
  expect(reported).toBe(has("conflict") ? read("conflict").toString() : "");
  if (has("conflict")) expectEitherSideWellFormed(result);
  else expect(result.content).toEqual(read("expected.xml"));
  const swapped = mergeFile(read("theirs.xml"), read("base.xml"), read("ours.xml"), options);
  expect(swapped.conflicts.length > 0).toBe(has("conflict"));
});
