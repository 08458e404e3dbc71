import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import { hashSlot } from "../../src/store/pages/hash-slots.js";
import { startFileHash } from "../../src/store/pages/second-core.js";
import { SharedHash } from "../../src/store/pages/shared-hash.js";
import { Random } from "../support/random-xml.js";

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
