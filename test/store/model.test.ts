import fc from "fast-check";
import { expect, it } from "vitest";
import { checkout, createBranch, listFiles, log, readFile } from "../../src/index.js";
import { edited, Random, randomDocument, randomStyle, render } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

function holdsAgainstModel(seed, radix, width, steps) {
  const random = new Random(seed);
  const box = new Sandbox({ radix });
  const start = { document: randomDocument(random, width), style: {}, files: {} };
  start.files["a.xml"] = render(start.document);
  box.commit(start.files);
  const branches = { main: [start] };
  for (let step = 0; step < steps; step++) {
    let name = random.pick(Object.keys(branches));
    if (random.chance(0.3)) {
      const fork = random.chance(0.5) ? branches[name].length : 1 + random.below(branches[name].length);
      createBranch(box.repository, `b${step}`, `${name}:v${fork}`);
      branches[`b${step}`] = branches[name].slice(0, fork);
      if (random.chance(0.7)) name = `b${step}`;
    }
    checkout(box.repository, name);
    const last = branches[name].at(-1);
    const next = {
      document: edited(random, last.document),
      style: random.chance(0.1) ? randomStyle(random) : last.style,
    };
    const changed = { "a.xml": `${render(next.document, next.style)}<!--${step}-->` };
    const other = `folder/${random.below(3)}.txt`;
    if (random.chance(0.4)) changed[other] = last.files[other] && random.chance(0.5) ? null : `line ${step}\n`;
    box.commit(changed, { epoch: random.chance(0.1) });
    const files = Object.fromEntries(Object.entries({ ...last.files, ...changed }).filter(([, text]) => text !== null));
    branches[name].push({ ...next, files });
  }
  for (const [name, versions] of Object.entries(branches)) {
    for (const [at, { files }] of versions.entries()) {
      const revision = `${name}:v${at + 1}`;
      expect(listFiles(box.repository, revision).map(({ path }) => path)).toEqual(Object.keys(files).sort());
      for (const [path, text] of Object.entries(files))
        expect(readFile(box.repository, path, revision).toString() === text).toBe(true);
    }
  }
  // The prefix rule picks out exactly a version's ancestors.
  const all = log(box.repository, { all: true });
  for (const tip of all) {
    const byPrefix = all.filter(({ branchId, version }) => tip.branchId.startsWith(branchId) && version <= tip.version);
    expect(byPrefix).toEqual(log(box.repository, { revision: tip.hash }));
  }
}

it.each([3, 10])("holds random edits on random branches against a plain model, in radix %i", (radix) => {
  fc.assert(
    fc.property(fc.nat(), (seed) => holdsAgainstModel(seed, radix, 6, 40)),
    { numRuns: 4, endOnFailure: true },
  );
});

it("holds them in a document of many pages", () => {
  holdsAgainstModel(5, 10, 1500, 25);
});
