import fc from "fast-check";
import { expect, it } from "vitest";
import { bestInterval, GRADED, INSERT, INSERT_PRIME, planRenumbering } from "../../src/labels/range.js";
import { NumberArray } from "../support/number-array.mjs";

function bulkLoaded(size, width) {
  return new NumberArray(
    Array.from({ length: size }, (_, at) => (at + 1) * bestInterval(width, size)),
    width,
    planRenumbering,
  );
}

it("follows the paper's worked example, dividing by m + 1 = 18 where that says 17", () => {
  const list = bulkLoaded(8, 500);
  expect(list.numbers).toEqual([55, 110, 165, 220, 275, 330, 385, 440]);
  expect(list.insert(8, 13, INSERT)).toBe(4);
  expect(list.numbers).toEqual([55, 110, 165, 220, ...Array.from({ length: 17 }, (_, at) => 220 + 15 * (at + 1))]);
});

it.each(Object.entries({ INSERT, INSERT_PRIME, GRADED }))(
  "%s keeps the numbers in order and in range, until they run out",
  (_name, policy) => {
    const operations = fc.array(fc.tuple(fc.nat(), fc.integer({ min: -8, max: 12 })), { maxLength: 60 });
    fc.assert(
      fc.property(operations, (all) => {
        const list = bulkLoaded(10, 200);
        for (const [place, count] of all) {
          if (count < 0) list.delete(place % (list.size + 1), -count, policy);
          else if (list.size + count < 200) list.insert(place % (list.size + 1), count, policy);
          expect(
            [...list.numbers, 200].every(
              (number, at) => Number.isInteger(number) && number > (list.numbers[at - 1] ?? 0),
            ),
          ).toBe(true);
        }
      }),
    );
  },
);

it("renumbers far less with graded bounds when all inserts hit one spot", () => {
  const total = (policy) => {
    const list = bulkLoaded(1000, 2 ** 30);
    return Array.from({ length: 1500 }, () => list.insert(500, 3, policy)).reduce((sum, count) => sum + count);
  };
  expect(total(GRADED)).toBeLessThan(total(INSERT_PRIME) / 20);
});
