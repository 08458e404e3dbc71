import { execFileSync, spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { mergeFile } from "../../src/index.js";
import { Folder } from "../support/sandbox.js";
import { MERGE_CASES } from "./merge-cases.js";

const merged = ({ files, extension }) => mergeFile(...files, { name: `file.${extension}` });

describe.each(MERGE_CASES)("$name", (own) => {
  const { files, extension, conflicts = [] } = own;

  test("has the expected conflicts, whichever side is ours", () => {
    expect(merged(own).conflicts.map(({ place }) => place)).toEqual(conflicts);
    expect(merged({ extension, files: files.toReversed() }).conflicts).toHaveLength(conflicts.length);
  });

  test("keeps the bytes of the parts that no side touched", () => {
    const [ours, base, theirs, result] = [...files, merged(own).content].map((bytes) => unzipSync(bytes));
    const isUntouched = (name) =>
      [ours, theirs].every((side) => side[name] && Buffer.from(base[name]).equals(side[name]));
    // These two are where a workbook is told to work out its formulas again.
    const untouched = Object.keys(base).filter((name) => isUntouched(name) && !/^(meta|xl\/workbook)\.xml$/.test(name));
    expect(untouched.map((name) => result[name])).toEqual(untouched.map((name) => base[name]));
  });
});

test.for(MERGE_CASES.filter(({ shows }) => shows))(
  "$name: each side's words keep what belongs to them",
  async (own) => {
    const { files, extension, shows, parts = [] } = own;
    const { content } = merged(own);
    const folder = new Folder({ [`base.${extension}`]: files[1], [`merged.${extension}`]: content });
    const diff = await folder.xvc("diff", `base.${extension}`, `merged.${extension}`);
    for (const text of shows) expect(diff).toContain(text);
    expect(Object.values(unzipSync(content)).map((part) => Buffer.from(part))).toEqual(expect.arrayContaining(parts));
  },
);

const hasLibreOffice = spawnSync("soffice", ["--version"]).status === 0;
if (!hasLibreOffice) console.warn("LibreOffice is not installed, so no merged document is opened in it.");

const linesOf = (text) =>
  text
    .replace(/^\ufeff/, "")
    .trimEnd()
    .split("\n");
const slideTexts = (text) =>
  [...text.matchAll(/<draw:page .*?<\/draw:page>/gs)].map(([page]) => page.replace(/<[^>]*>/g, "").trim());

test.skipIf(!hasLibreOffice).for([
  ["txt", ["docx", "odt"], linesOf],
  ["csv", ["xlsx", "ods"], linesOf],
  ["fodp", ["pptx", "odp"], slideTexts],
])("LibreOffice opens each result, and saves the expected %s", { timeout: 120_000 }, ([target, extensions, read]) => {
  const cases = MERGE_CASES.filter(({ extension }) => extensions.includes(extension));
  const files = Object.fromEntries(cases.map((own, at) => [`${at}.${own.extension}`, merged(own).content]));
  const folder = new Folder(files);
  const profile = `-env:UserInstallation=${pathToFileURL(folder.path("profile"))}`;
  execFileSync("soffice", [profile, "--headless", "--convert-to", target, ...Object.keys(files)], {
    cwd: folder.root,
    stdio: "pipe",
  });
  expect(cases.map(({ name }, at) => [name, read(folder.read(`${at}.${target}`))])).toEqual(
    cases.map(({ name, reads }) => [name, reads]),
  );
});
