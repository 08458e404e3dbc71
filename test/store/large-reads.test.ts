// A large file is decompressed many rows at a time, into memory that serves again as soon as a piece has been written.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { streamFile } from "../../src/index.js";
import { Random, records } from "../support/random-xml.js";
import { Sandbox, XVC } from "../support/sandbox.js";

const [first, second] = ["first", "second"].map((word) =>
  Buffer.from(records(24_000, (index) => `${index % 7000 === 0 ? word : index} ${"a long value ".repeat(20)}`)),
);

function twoVersions() {
  const box = new Sandbox();
  box.commit({ "a.xml": first });
  box.commit({ "a.xml": second });
  return box;
}

const gzipRows = ({ store }) => store.all("SELECT id, data FROM pages WHERE substr(data, 1, 1) = x'04'");
const setRow = ({ store }, id, data) => store.run("UPDATE pages SET data = ? WHERE id = ?", data, id);

/** Node's own gzip is what earlier releases wrote. */
function rewriteAsPlainGzip(box, isChosen) {
  for (const { id, data } of gzipRows(box.repository).filter(isChosen))
    setRow(box.repository, id, Buffer.concat([data.subarray(0, 5), gzipSync(gunzipSync(data.subarray(5)))]));
}

it.each([
  ["as it was committed", () => undefined],
  ["from rows of plain gzip", (box) => rewriteAsPlainGzip(box, () => true)],
  ["from rows of both kinds", (box) => rewriteAsPlainGzip(box, ({ id }) => id % 40 === 0)],
  ["from packs", (box) => box.run(["gc"])],
])("gives the same bytes by every way of reading, %s", async (_name, prepare) => {
  const box = twoVersions();
  expect(gzipRows(box.repository).length).toBeGreaterThan(90);
  await prepare(box);
  const streamed = [];
  for await (const piece of streamFile(box.repository, "a.xml", "v2")) streamed.push(piece);
  await box.run(["checkout", "a.xml@v1"]);
  await box.run(["checkout", "a.xml@v2", "-o", "copy"]);
  const found = [
    [Buffer.concat(streamed), second],
    [(await box.run(["cat", "a.xml@v1"])).bytes, first],
    [(await box.run(["show", "v2:a.xml"])).bytes, second],
    [Buffer.from((await box.json("cat", "a.xml")).base64, "base64"), second],
    [box.bytes("a.xml"), first],
    [box.bytes("copy"), second],
  ];
  expect(found.map(([bytes, wanted]) => bytes.equals(wanted))).toEqual(found.map(() => true));
});

it("prints every byte to a reader that is slow to take them", async () => {
  const child = spawn("node", [XVC, "cat", "a.xml"], { cwd: twoVersions().root });
  const [closed, pieces] = [once(child, "close"), []];
  for await (const piece of child.stdout) if (pieces.push(piece) % 20 === 0) await setTimeout(5);
  expect([Buffer.concat(pieces).equals(second), await closed]).toEqual([true, [0, null]]);
});

it("reads a file whose last page is a plain row that ends as a gzip row does", async () => {
  const lines = Buffer.alloc(4 << 20, `${"x".repeat(63)}\n`);
  const bytes = Buffer.concat([lines, Buffer.from(`${"61".repeat(30)}0000ffff0300${"00".repeat(8)}`, "hex")]);
  const box = new Sandbox();
  box.commit({ "a.bin": bytes });
  expect(box.repository.store.get("SELECT data FROM pages ORDER BY page DESC").data[0]).toBe(0);
  expect((await box.run(["cat", "a.bin"])).bytes.equals(bytes)).toBe(true);
});

// The first version's pages are decompressed where their rows lie, and the second's edited ones are not.
it.each([
  ["v1", first],
  ["v2", second],
])("never prints a wrong byte from a damaged row of %s", async (revision, wanted) => {
  const [box, random] = [twoVersions(), new Random(20)];
  const rows = gzipRows(box.repository);
  let refusals = 0;
  for (let trial = 0; trial < 24; trial++) {
    const { id, data } = random.pick(rows);
    const damaged = Buffer.from(data);
    // Half of the trials hit the end of the row, where its last block and its length are.
    damaged[trial % 2 === 0 ? random.below(data.length) : data.length - 1 - (trial + 1) / 2] ^= 1 << random.below(8);
    setRow(box.repository, id, damaged);
    const { code, bytes, err } = await box.run(["cat", `a.xml@${revision}`]);
    expect(bytes.equals(code === 0 ? wanted : wanted.subarray(0, bytes.length))).toBe(true);
    expect(err).toMatch(code === 0 ? /^$/ : /^error: .*damaged/);
    refusals += Number(code !== 0);
    setRow(box.repository, id, data);
  }
  expect(refusals).toBeGreaterThan(10);
});
