import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { forkDigits } from "../../src/labels/branch-identifier.js";
import { codeBetween, compareCodes, nextCode } from "../../src/labels/code.js";
import { codeBits, codeOfBits, END_TAG_BITS, packLabel } from "../../src/labels/vlei.js";
import { pageCode, pageKey } from "../../src/store/pages/page-key.js";

function insertAll(inserts) {
  const codes = [];
  for (const [place, count] of inserts) {
    const at = place % (codes.length + 1);
    const run = [codeBetween(codes[at - 1], codes[at], count)];
    while (run.length < count) run.push(nextCode(run.at(-1)));
    codes.splice(at, 0, ...run);
  }
  return codes;
}

const isAscending = (texts) => texts.every((text, at) => at === 0 || texts[at - 1] < text);

describe("branch identifiers", () => {
  it("are the paper's 113, 1190 and 11991", () => {
    expect([3, 9, 19].map((ordinal) => `11${forkDigits(ordinal, 10)}`)).toEqual(["113", "1190", "11991"]);
  });

  it.each([3, 10, 36])("give no child of a fork a prefix of another's, in radix %i", (radix) => {
    const all = Array.from({ length: 120 }, (_, ordinal) => forkDigits(ordinal, radix));
    expect(all.filter((one, at) => all.some((other, otherAt) => at !== otherAt && other.startsWith(one)))).toEqual([]);
  });
});

describe("codes", () => {
  it("keep their order as codes, packed labels and page keys, wherever runs are inserted", () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 40 })), { maxLength: 40 }), (inserts) => {
        const codes = insertAll(inserts);
        expect(codes.every((code, at) => at === 0 || compareCodes(codes[at - 1], code) < 0)).toBe(true);
        expect(isAscending(codes.map((code) => packLabel(codeBits(code))))).toBe(true);
        expect(isAscending(codes.map(pageKey))).toBe(true);
        expect(codes.map((code) => pageCode(pageKey(code)))).toEqual(codes);
      }),
    );
  });

  it.each([
    ["appends", (count) => count],
    ["prepends", () => 0],
    ["inserts after one node", () => 1],
    ["inserts before one node", (count) => count - 1],
  ])("grow by O(log n) bits under %s", (_name, place) => {
    const codes = insertAll([[0, 2], ...Array.from({ length: 4000 }, (_, done) => [place(done + 2), 1])]);
    expect(Math.max(...codes.map((code) => codeBits(code).length))).toBeLessThan(2 * Math.log2(4000) + 10);
  });

  it("put attributes, children, descendants and the end tag in document order", () => {
    const [element, child] = [codeBits(0), codeBits([0, 3])];
    const inside = [codeBits(900, true), codeBits(-900), child, `${child}.${END_TAG_BITS}`, codeBits(1), END_TAG_BITS];
    const labels = [element, ...inside.map((rest) => `${element}.${rest}`), codeBits([0, -5])];
    expect(isAscending(labels.map(packLabel))).toBe(true);
  });
});

it("reads a code back from its bits", () => {
  const parts = fc.array(fc.oneof(fc.integer({ min: -3, max: 3 }), fc.integer()), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(parts, fc.boolean(), (integers, isAttribute) => {
      const code = integers.length === 1 ? integers[0] : integers;
      expect(codeOfBits(codeBits(code, isAttribute))).toEqual(code);
    }),
  );
});
