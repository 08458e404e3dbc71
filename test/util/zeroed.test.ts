import fc from "fast-check";
import { expect, it } from "vitest";
import { zeroedInt32, zeroedUint8, zeroedUint32 } from "../../src/util/zeroed.js";

it("gives arrays of zeros that share no byte, whatever their lengths", () => {
  const length = fc.oneof(fc.nat(9), fc.nat(5000), fc.constantFrom(4096, 4097, 16_384, 16_385));
  const requests = fc.array(fc.tuple(fc.constantFrom(zeroedUint8, zeroedInt32, zeroedUint32), length), {
    maxLength: 40,
  });
  fc.assert(
    fc.property(requests, (all) => {
      const arrays = all.map(([make, wanted], at) => {
        const array = make(wanted);
        expect([array.length, array.some(Boolean)]).toEqual([wanted, false]);
        return array.fill(at + 1);
      });
      expect(arrays.every((array, at) => array.every((value) => value === at + 1))).toBe(true);
    }),
  );
});
