import fc from "fast-check";
import { expect, it } from "vitest";
import { countNewlines, newlineOffsets } from "../../src/util/bytes.js";
import { scanLines } from "../../src/xml/events.js";
import { decodeName } from "../../src/xml/names.js";

it("counts newlines at any offset, among the bytes that are most like them", () => {
  const bytes = fc.array(fc.constantFrom(0x0a, 0x0b, 0x09, 0x8a, 0x00, 0xff), { maxLength: 70, size: "max" });
  fc.assert(
    fc.property(bytes, fc.nat(3), (values, from) => {
      const part = Buffer.from(values).subarray(from);
      expect(countNewlines(part)).toBe(part.filter((byte) => byte === 0x0a).length);
    }),
  );
});

it("finds the newlines of a long text", () => {
  const bytes = Buffer.alloc(200_000, "é");
  const places = [0, 65_535, 65_536, 131_073, 199_999];
  for (const place of places) bytes[place] = 0x0a;
  expect(newlineOffsets(bytes)).toEqual(places);
});

it("cuts a long line after a `>`, and a very long one anywhere", () => {
  const lengthsOf = (text, final) => {
    const { offsets, count } = scanLines(Buffer.from(text), final);
    return Array.from(offsets.subarray(2, count + 1), (end, at) => end - offsets[at + 1]);
  };
  const text = `a>b\n${"x".repeat(254)}>>>\n${"y".repeat(4096)}\n${"z".repeat(300)}>end`;
  expect(lengthsOf(text, true)).toEqual([4, 256, 2, 4096, 1, 301, 3]);
  expect(lengthsOf(text, false)).toEqual([4, 256, 2, 4096, 1, 301]);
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
