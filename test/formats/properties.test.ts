import fc from "fast-check";
import { expect, it } from "vitest";
import { mergeFile } from "../../src/index.js";

const KEYS = [..."ABCDEF"];
const VALUES = ["<true/>", "<false/>", "<string>one</string>", "<string>two</string>", "<integer>1</integer>"];

/** A dictionary in some order. Few keys and fewer values make look-alikes the rule. */
const dictionary = fc
  .tuple(fc.shuffledSubarray(KEYS), fc.array(fc.constantFrom(...VALUES), { minLength: 6, maxLength: 6 }))
  .map(([keys, values]) => new Map(keys.map((key, at) => [key, values[at]])));

/** A side keeps each key of the base, or takes what another dictionary has for it, and may take that one's order. */
function sideOf(base, [other, changedKeys, reorders]) {
  const keys = reorders ? [...other.keys(), ...KEYS] : [...base.keys(), ...other.keys()];
  const entries = [...new Set(keys)].map((key) => [key, (changedKeys.includes(key) ? other : base).get(key)]);
  return new Map(entries.filter(([, value]) => value !== undefined));
}

it("merges a plist as a dictionary would be merged", () => {
  const change = fc.tuple(dictionary, fc.subarray(KEYS, { maxLength: 2 }), fc.boolean());
  const plist = (entries) =>
    Buffer.from(
      `<plist><dict>${[...entries].map(([key, value]) => `\n<key>${key}</key>\n${value}`).join("")}\n</dict></plist>`,
    );
  const property = fc.property(dictionary, change, change, (base, ...changes) => {
    const [ours, theirs] = changes.map((own) => sideOf(base, own));
    const { content, conflicts } = mergeFile(plist(ours), plist(base), plist(theirs));
    const versions = KEYS.map((key) => [key, base.get(key), ours.get(key), theirs.get(key)]);
    const isContested = versions.some(([, ...values]) => new Set(values).size === 3);
    // A key that both sides removed may be one that a side renamed.
    const mayBeRenamed = versions.some(([, old, our, their]) => old && !our && !their);
    if (!mayBeRenamed || isContested) expect(conflicts.length > 0).toBe(isContested);
    if (conflicts.length > 0) return;
    const merged = [...content.toString().matchAll(/<key>(\w)<\/key>\n(.*)/g)].map(([, key, value]) => [key, value]);
    const wanted = versions.map(([key, old, our, their]) => [key, our === old ? their : our]);
    expect(merged.sort()).toEqual(wanted.filter(([, value]) => value !== undefined));
  });
  fc.assert(property, { seed: 15, numRuns: 300 });
});

it("never lets generated values change the outcome of a merge", () => {
  const lines = fc.array(fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 2 }), { minLength: 4, maxLength: 4 });
  const version = fc.tuple(
    fc.array(fc.constantFrom("a", "a", "a", "b", "c", null), { minLength: 4, maxLength: 4 }),
    lines,
  );
  const ts = ([texts, places], hasPlaces) => {
    const location = (line) => (hasPlaces ? `\n<location line="${line}"/>` : "");
    const message = (text, at) =>
      `\n<message>${places[at].map(location).join("")}\n<source>${KEYS[at]}</source><translation>${text}</translation></message>`;
    return Buffer.from(
      `<TS><context><name>N</name>${texts.map((text, at) => (text ? message(text, at) : "")).join("")}\n</context></TS>`,
    );
  };
  const property = fc.property(version, version, version, (...versions) => {
    const [noisy, plain] = [true, false].map((hasPlaces) => mergeFile(...versions.map((own) => ts(own, hasPlaces))));
    expect(noisy.conflicts.length > 0).toBe(plain.conflicts.length > 0);
    if (plain.conflicts.length === 0)
      expect(noisy.content.toString().replace(/\n<location.*/g, "")).toBe(plain.content.toString());
  });
  fc.assert(property, { seed: 15, numRuns: 200 });
});
