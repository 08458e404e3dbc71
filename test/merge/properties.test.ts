import fc from "fast-check";
import { expect, it } from "vitest";
import { NO_RULES } from "../../src/formats/rules.js";
import { diffBytes, mergeFile } from "../../src/index.js";
import { readMarkers } from "../../src/merge/7-mark/markers.js";
import { mergeXml } from "../../src/merge/merge-xml.js";
import { checkWellFormed } from "../../src/xml/document.js";
import { edited, elementsOf, Random, randomDocument, randomStyle, render } from "../support/random-xml.js";

function forSeeds(numRuns, check) {
  fc.assert(
    fc.property(fc.nat(), (seed) => void check(new Random(seed))),
    { numRuns, endOnFailure: true },
  );
}

it("gives x for (base, x, base), (base, base, x) and (base, x, x), byte for byte", () => {
  forSeeds(150, (random) => {
    const document = randomDocument(random, 4);
    const [base, x] = [render(document), render(edited(random, document), randomStyle(random))];
    for (const [ours, theirs] of [
      [x, base],
      [base, x],
      [x, x],
    ]) {
      expect(mergeFile(Buffer.from(ours), Buffer.from(base), Buffer.from(theirs)).content.toString()).toBe(x);
      // The engine too, without the shortcut for equal files.
      expect(mergeXml(base, ours, theirs, NO_RULES).draft.join("")).toBe(x);
    }
  });
});

it("conflicts or not whichever side is ours, and leaves well-formed XML whichever side is taken", () => {
  forSeeds(600, (random) => {
    const document = randomDocument(random, 3);
    const [base, ours, theirs] = [document, edited(random, document), edited(random, document)].map((version) =>
      Buffer.from(render(version, random.chance(0.2) ? randomStyle(random) : {})),
    );
    const [one, other] = [mergeFile(ours, base, theirs), mergeFile(theirs, base, ours)];
    expect(one.conflicts.length > 0).toBe(other.conflicts.length > 0);
    const parts = readMarkers(one.content.toString());
    expect(parts.length > 1).toBe(one.conflicts.length > 0);
    for (const side of ["ours", "theirs"]) checkWellFormed(parts.map((part) => part[side] ?? part).join(""), side);
  });
});

it("holds all of two sides' disjoint edits", () => {
  let clean = 0;
  forSeeds(300, (random) => {
    const document = randomDocument(random, 6);
    for (const [at, element] of elementsOf(document).entries()) element.attributes.id = `n${at}`;
    // Each record is edited by one side, or by neither.
    const owners = document.children.map(() => random.pick(["ours", "theirs", "neither"]));
    const changed = document.children.map((record) => edited(random, record, 2));
    const version = (...sides) => ({
      ...document,
      children: document.children.map((record, at) => (sides.includes(owners[at]) ? changed[at] : record)),
    });
    const [base, ours, theirs, both] = [version(), version("ours"), version("theirs"), version("ours", "theirs")].map(
      (root) => Buffer.from(render(root)),
    );
    const { content, conflicts } = mergeFile(ours, base, theirs);
    if (conflicts.length > 0) return;
    clean++;
    expect(diffBytes(content, both).changes).toEqual([]);
  });
  expect(clean).toBeGreaterThan(290);
});
