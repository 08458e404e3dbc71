// Format 2 is what `gc` makes of a document whose records are shuffled by each save.
import { readFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, it } from "vitest";
import { blame, diff, gc, nodeLog, readFile, verify } from "../../src/index.js";
import { sha256 } from "../../src/util/hash.js";
import { records, shuffledVersions } from "../support/random-xml.js";
import { Folder, Sandbox } from "../support/sandbox.js";

function committed(texts) {
  const box = new Sandbox();
  for (const text of texts) box.commit({ "a.xml": text });
  return box;
}

const contents = ({ repository }, texts) => texts.map((_text, at) => readFile(repository, "a.xml", `v${at + 1}`));
const packedBytes = ({ repository }) => repository.store.column("SELECT sum(length(data)) FROM packs")[0];

it("moves on from format 1 at the first gc of a shuffled document, and gives the same answers", () => {
  const texts = shuffledVersions(5, 1500);
  const box = committed(texts);
  const { repository } = box;
  const answers = () => [
    blame(repository, "a.xml"),
    nodeLog(repository, "a.xml", "//entry[@id='e0']"),
    diff(repository, { from: "v2", to: "v4" }),
  ];
  const before = answers();
  expect(repository.store.format).toBe(1);
  gc(repository);
  expect([repository.store.format, box.warnings]).toEqual([2, [expect.stringContaining("now has format 2")]]);
  expect([contents(box, texts).map(String), answers(), verify(repository).damage]).toEqual([texts, before, []]);

  const later = [...texts, texts[0], texts[0].replace('"e7">', '"e7">edited ')];
  for (const text of later.slice(texts.length)) box.commit({ "a.xml": text });
  gc(repository);
  expect([contents(box, later).map(String), verify(repository).damage, box.warnings.length]).toEqual([later, [], 1]);
});

it("stores the text of a moved record once", () => {
  const texts = shuffledVersions(6, 1500).map((text) => text.replace(/"e(\d+)">/g, (tag, at) => tag + sha256(at)));
  const [one, all] = [committed(texts.slice(0, 1)), committed(texts)];
  for (const { repository } of [one, all]) gc(repository);
  expect(packedBytes(all)).toBeLessThan(1.5 * packedBytes(one));
});

it("leaves a repository with no shuffled document in format 1", () => {
  const box = committed([records(2000), records(2000, (at) => `other ${at}`)]);
  gc(box.repository);
  expect([box.repository.store.format, box.warnings]).toEqual([1, []]);
});

it("keeps the bytes of a shuffled document that is not UTF-8", () => {
  const versions = shuffledVersions(4, 600).map((text) => Buffer.from(`\ufeff${text}`, "utf16le"));
  const box = committed(versions);
  gc(box.repository);
  expect([box.repository.store.format, contents(box, versions), verify(box.repository).damage]).toEqual([
    2,
    versions,
    [],
  ]);
});

it.each([
  ["a row that points past its pack's pages", "UPDATE pages SET data = X'05017f00' WHERE birth = 3"],
  ["a row that points at another page", "UPDATE pages SET data = X'05010000' WHERE birth = 3"],
  ["a pack that was cut short", "UPDATE packs SET data = substr(data, 1, 500)"],
  ["moves that were cut short", "UPDATE files SET moves = substr(moves, 1, 50) WHERE birth = 3"],
])("finds %s", async (_name, sql) => {
  const box = committed(shuffledVersions(4, 600));
  gc(box.repository);
  box.repository.store.execute(sql);
  expect(await box.run(["verify"])).toMatchObject({ code: 1, out: expect.stringContaining("a.xml") });
});

it("opens a repository of format 2 whole, and can go on with it", async () => {
  const box = new Folder({ ".xvc/config.json": "{}" });
  new Database(box.path(".xvc/store.db")).exec(readFileSync("test/store/format-2.sql", "utf8")).close();
  expect(await box.xvc("verify")).toMatchInlineSnapshot(`"8 versions and 10 file revisions are whole"`);
  expect(await box.xvc("log", "list.xml", "--node", "//e[@id='e7']", "--oneline")).toMatchInlineSnapshot(`
    "v5 HASH Save 5
    v1 HASH Save 1"
  `);
  await box.xvc("checkout", "--force", "main");
  box.write({ "list.xml": box.read("list.xml").replace(">edited<", ">again<") });
  expect(await box.xvc("commit")).toContain("1 updated");
  await box.xvc("gc");
  expect(await box.xvc("verify")).toContain("are whole");
});
