import fc from "fast-check";
import { expect, it } from "vitest";
import { align, longestIncreasing, uniquePartners } from "../../src/util/align.js";

it("finds a longest increasing subsequence, passing over negative values", () => {
  expect(longestIncreasing([3, -1, 0, 1, 9, 2, 5])).toEqual([2, 3, 5, 6]);
});

it("aligns equal items, in order", () => {
  const items = fc.array(fc.nat(6), { maxLength: 60 });
  fc.assert(
    fc.property(items, items, (a, b) => {
      const pairs = [...align(a, b).entries()].filter(([, partner]) => partner >= 0);
      expect(
        pairs.every(([at, partner], index) => a[at] === b[partner] && (index === 0 || pairs[index - 1][1] < partner)),
      ).toBe(true);
      expect([...align(a, a)]).toEqual([...a.keys()]);
    }),
  );
});

it("gives partners only to the items that each side has once", () => {
  expect(uniquePartners([..."abbcde"], [..."eddbdaac"])).toEqual([-1, -1, -1, 7, -1, 0]);
});
