import fc from "fast-check";
import { expect, it } from "vitest";
import { countNewlines } from "../../src/util/bytes.js";
import { decodeName } from "../../src/xml/names.js";

it("counts newlines at any offset, among the bytes that are most like them", () => {
  const bytes = fc.array(fc.constantFrom(0x0a, 0x0b, 0x09, 0x8a, 0x00, 0xff), { maxLength: 40 });
  fc.assert(
    fc.property(bytes, fc.nat(3), (values, from) => {
      const part = Buffer.from(values).subarray(from);
      expect(countNewlines(part)).toBe(part.filter((byte) => byte === 0x0a).length);
    }),
  );
});

it("never takes a name for one that it decoded before", () => {
  const names = fc.array(fc.string({ unit: fc.constantFrom("a", "b", "B", "é", "Ã", "©"), maxLength: 3 }), {
    minLength: 50,
  });
  fc.assert(
    fc.property(names, (all) => {
      const decoded = all.map((name) => decodeName(Buffer.from(`<${name}>`), 1, 1 + Buffer.byteLength(name)));
      expect(decoded).toEqual(all);
    }),
  );
});
