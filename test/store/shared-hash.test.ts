import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { alignPages } from "../../src/store/excerpts/page-alignment.js";
import { fileAt } from "../../src/store/graph/files.js";
import { versionById } from "../../src/store/graph/versions.js";
import { hashSlot } from "../../src/store/pages/hash-slots.js";
import { pagesOf } from "../../src/store/pages/page-reader.js";
import { startFileHash } from "../../src/store/pages/second-core.js";
import { SharedHash } from "../../src/store/pages/shared-hash.js";
import { withFileSource } from "../../src/util/files.js";
import { Random, records } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

const MB = 1 << 20;
const random = new Random(9);
const BYTES = Buffer.from(Uint32Array.from({ length: 3 * MB }, () => random.below(2 ** 32)).buffer);

/** Hashes the first bytes in pieces of all sizes. */
function expectTrueDigest(hash, length) {
  for (let at = 0; at < length; ) {
    const end = Math.min(length, at + random.pick([0, 1, 70_000, MB, 5 * MB]));
    hash.update(BYTES.subarray(at, end));
    at = end;
  }
  expect(hash.digest("hex")).toBe(createHash("sha256").update(BYTES.subarray(0, length)).digest("hex"));
}

it("gives a file's SHA-256 from the second core, also after a hash that was given up", () => {
  for (const length of [0, 1, MB - 1, MB, 4 * MB, 4 * MB + 1, 12 * MB]) {
    startFileHash(100 * MB).update(BYTES.subarray(5, 2 * MB + 9));
    expectTrueDigest(startFileHash(100 * MB), length);
  }
});

it.each([MB + 5, 4 * MB, 9 * MB + 5])("hashes %i bytes itself where the worker is too late", (length) => {
  const unread = [];
  expectTrueDigest(new SharedHash({ postMessage: (message) => unread.push(message) }), length);
  for (const message of unread) hashSlot(message);
  expect(unread[0].hashed[0]).toBe(0);
  expectTrueDigest(new SharedHash({ postMessage: hashSlot }), length);
});

describe("the rest of a file, which the second core checks while the first matches an edit", () => {
  const COUNT = 50_000;
  const documentWith = (edits) => records(COUNT, (index) => `${edits[index] ?? "same"} ${"a long value ".repeat(10)}`);
  const outline = (replacements) => replacements.map(({ from, to, bytes }) => [from, to, bytes.toString()]);
  const last = COUNT - 1;

  it("goes back to the first core once that has matched the edit", () => {
    const box = new Sandbox();
    box.commit({ "a.xml": documentWith({}) });
    const { store } = box.repository;
    const headers = pagesOf(store, fileAt(store, versionById(store, 1), "a.xml"));
    const text = documentWith({ 9: "longer" });
    box.write({ "a.xml": text });
    let found = -1;
    const tooSlowForPages = (message) => {
      Atomics.store(message.enough, 0, 1);
      hashSlot(message);
      if (typeof message.next === "object") [found] = message.found;
    };
    const hash = new SharedHash({ postMessage: tooSlowForPages });
    withFileSource(box.path("a.xml"), "a.xml", (source) => {
      expect(alignPages(store, headers, source, { hash, meanwhile: () => undefined })).toHaveLength(1);
    });
    expect([found, hash.digest("hex")]).toEqual([0, createHash("sha256").update(text).digest("hex")]);
  });

  it.each([
    ["is unchanged", { 9: "longer" }, 1],
    ["is unchanged after two edits", { 9: "longer", 35000: "sm" }, 2],
    ["has an edit that keeps the length", { 9: "longer", 45000: "SAME" }, 1],
    ["has two edits whose lengths cancel out", { 9: "SAME", 42000: "sam", 48000: "samee" }, 1],
    ["differs in its last page", { 9: "longer", [last]: "SAME" }, 1],
  ])("%s", (_name, edits, knownEarly) => {
    const box = new Sandbox();
    box.commit({ "a.xml": documentWith({}) });
    const { store } = box.repository;
    const headers = pagesOf(store, fileAt(store, versionById(store, 1), "a.xml"));
    const text = documentWith(edits);
    box.write({ "a.xml": text });
    const prompt = new SharedHash({ postMessage: hashSlot });
    for (const hash of [prompt, startFileHash(100 * MB)]) {
      withFileSource(box.path("a.xml"), "a.xml", (source) => {
        const early = [];
        const found = alignPages(store, headers, source, { hash, meanwhile: ({ length }) => early.push(length) });
        expect(outline(found)).toEqual(outline(alignPages(store, headers, source)));
        expect(found).toHaveLength(Object.keys(edits).length);
        expect(hash.digest("hex")).toBe(createHash("sha256").update(text).digest("hex"));
        // A real worker may be too late, and then gets no part of it.
        if (early.length > 0 || hash === prompt) expect(early).toEqual([knownEarly]);
      });
    }
  });
});
