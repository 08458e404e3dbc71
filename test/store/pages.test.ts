import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { NO_RULES } from "../../src/formats/rules.js";
import { events, readFile } from "../../src/index.js";
import { Mode } from "../../src/store/graph/files.js";
import { applyDelta, makeDelta } from "../../src/store/pages/delta.js";
import { MAX_CHAIN } from "../../src/store/pages/page-writer.js";
import { writeVersion } from "../../src/store/write/write-version.js";
import { bufferSource } from "../../src/util/byte-source.js";
import { edited, Random, randomDocument, records, render } from "../support/random-xml.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

const signature = { ident: Buffer.from("Tester <tester@example.org>"), time: 0, zone: "+0000" };

/** Stores a.xml without a working file. */
function write(store, parent, text, options = {}) {
  const file = { mode: Mode.File, open: (use) => use(bufferSource(Buffer.from(text))) };
  const authorship = () => ({
    author: signature,
    committer: signature,
    message: Buffer.alloc(0),
    messageEncoding: null,
  });
  const request = { parents: parent ? [parent] : [], changes: new Map([["a.xml", file]]), authorship, trunk: true };
  return writeVersion(store, { ...request, rules: () => NO_RULES, ...options }).version;
}

const sentence = (words) => Array.from({ length: words }, (_, at) => `word${at * 7919}`).join(" ");

const storedBytes = ({ store }) => store.column("SELECT sum(length(data)) FROM pages")[0];

it("makes deltas that give the target back", () => {
  const pieces = fc.array(fc.oneof(fc.constantFrom("<item>same text</item>\n", "x".repeat(300)), fc.string()), {
    maxLength: 50,
  });
  fc.assert(
    fc.property(pieces, pieces, (a, b) => {
      const [base, target] = [Buffer.from(a.join("")), Buffer.from(b.join(""))];
      expect(applyDelta(base, makeDelta(base, target).bytes, 1e6).equals(target)).toBe(true);
    }),
  );
});

it("leaves a small change uncompressed, and compresses a large one", () => {
  const { repository } = new Sandbox();
  const texts = [0, 10, 200].map((words) => records(400, (index) => (index === 7 ? sentence(words) : "same")));
  let version = null;
  for (const text of texts) {
    version = write(repository.store, version, text);
    expect(readFile(repository, "a.xml", version.hash).toString()).toBe(text);
  }
  const compressions = repository.store.column("SELECT hex(substr(data, 1, 1)) FROM pages WHERE chain > 0 ORDER BY id");
  expect(compressions).toEqual(["00", "02"]);
});

it("reads a bounded number of rows for a checkout, from version 10 to version 2,000", () => {
  const { repository } = new Sandbox();
  const { store } = repository;
  const versions = [];
  store.write(() => {
    for (let number = 1; number <= 2000; number++) {
      const text = records(20, (index) => (index === number % 20 ? number : "same"));
      // Every tenth version also gets a sibling, whose rows a checkout of the trunk must pass over.
      if (number % 10 === 0) write(store, versions.at(-1), `${text}<!--side-->`, { trunk: false });
      versions.push(write(store, versions.at(-1), text));
    }
  });
  const counts = versions.slice(9).map(({ hash }) => {
    const before = store.rowsRead;
    readFile(repository, "a.xml", hash);
    return store.rowsRead - before;
  });
  expect(Math.max(...counts)).toBeLessThanOrEqual(MAX_CHAIN + 3);
  expect(Math.max(...counts.slice(-200))).toBeLessThanOrEqual(Math.max(...counts.slice(0, 200)));
});

it("stores a small edit to a large file in a few bytes, on one line or many", () => {
  for (const layOut of [(text) => text, (text) => text.replace(/\n */g, "")]) {
    const box = new Sandbox();
    box.commit({ "a.xml": layOut(records(20_000)) });
    const before = storedBytes(box.repository);
    box.commit({ "a.xml": layOut(records(20_000, (index) => (index === 12_345 ? "edited" : `value ${index}`))) });
    expect(storedBytes(box.repository) - before).toBeLessThan(100);
  }
});

describe("the fast path, which parses only the pages that differ", () => {
  it("stores the bytes, labels and births that matching the whole file does", () => {
    const random = new Random(11);
    const [fast, plain] = [new Sandbox(), new Sandbox()];
    let items = Array.from({ length: 9000 }, (_, index) => `<record id="r${index}"><value>${index}</value></record>`);
    let parents = [];
    for (let step = 0; step < 8; step++) {
      items = [...items];
      items.splice(random.below(items.length), random.pick([0, 1, 2000]), `<record id="new${step}"/>`);
      items.splice(random.below(items.length), 0, ...items.splice(random.below(items.length), 1));
      const at = random.below(items.length);
      items[at] = items[at].replace("<value>", "<value>edited ");
      const text = `<all><records>\n${items.join("\n")}</records></all>`;
      parents = [fast, plain].map(({ repository }, side) =>
        write(repository.store, parents[side], text, { whole: side === 1 }),
      );
      const [ours, theirs] = [fast, plain].map(({ repository }) =>
        [...events(repository, "a.xml", parents[0].hash)].map(({ id, source, birth }) => `${id} ${birth} ${source}`),
      );
      expect(ours.filter((row, index) => row !== theirs[index]).slice(0, 3)).toEqual([]);
      expect(readFile(fast.repository, "a.xml", parents[0].hash).toString() === text).toBe(true);
    }
  });

  it("keeps labels in order through edits of any kind", () => {
    const random = new Random(3);
    const { repository } = new Sandbox();
    let [document, parent] = [randomDocument(random, 1200), undefined];
    for (let step = 0; step < 12; step++) {
      document = edited(random, document, 3);
      parent = write(repository.store, parent, render(document));
      const order = [...events(repository, "a.xml", parent.hash)].map((row) => row.order);
      expect(order.every((key, at) => at === 0 || order[at - 1] < key)).toBe(true);
    }
  });

  it.each([
    ["a stray end tag", (text) => text.replace("value 5000<", "</b><")],
    ["a wrong end tag", (text) => text.replace("value 5000</value>", "</other>")],
    ["a comment that swallows pages", (text) => text.replace("value 5000<", "<!--<")],
    ["a bare ampersand", (text) => text.replace("value 5000<", "R & D; <")],
    ["a second root", (text) => `${text}<records/>`],
    ["a root renamed at one end", (text) => text.replace("<records>", "<list>")],
    ["a root split in two", (text) => text.replace('<record id="r5000">', '</records><records><record id="r5000">')],
  ])("refuses %s as the first commit would", (_name, spoil) => {
    const [box, fresh] = [new Sandbox(), new Sandbox()];
    box.commit({ "a.xml": records(10_000) });
    const spoiled = { "a.xml": spoil(records(10_000)) };
    expect(errorOf(() => box.commit(spoiled)).message).toBe(errorOf(() => fresh.commit(spoiled)).message);
  });
});
