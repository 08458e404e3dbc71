import fc from "fast-check";
import { expect, it } from "vitest";
import { search } from "../../src/index.js";
import { valuableAncestors } from "../support/brute-force.mjs";
import { Random } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

const BIBLIOGRAPHY = `<bib>
<conf><paper><title>XML Data</title><author>John</author></paper></conf>
<conf><paper><title>XML Cluster</title><author>May</author><author>Zoë Weiß</author></paper>
<paper lang="日本語"><title>東京都の Algorithm</title><author>John</author></paper></conf></bib>`;

function searcher(text) {
  const box = new Sandbox();
  box.commit({ "a.xml": text });
  return (...words) => search(box.repository, words).hits;
}

it("finds the paper's example", () => {
  expect(searcher(BIBLIOGRAPHY)("xml", "John")).toEqual([
    {
      file: "a.xml",
      xpath: "/bib/conf[1]/paper[1]",
      valuable: true,
      excerpt: "XML Data | John",
      highlights: [
        [0, 3],
        [11, 15],
      ],
    },
  ]);
});

it("ignores case and accents, and finds attribute values, phrases and Japanese words", () => {
  const find = searcher(BIBLIOGRAPHY);
  const counts = [
    ["ZOE", "weiss"],
    ["東京"],
    ["都"],
    ["日本語", "algorithm"],
    ["XML Cluster"],
    ["Cluster XML"],
    ["京東"],
    ["Clus"],
    ['"AND" NOT*'],
  ];
  expect(counts.map((words) => find(...words).length)).toEqual([1, 1, 1, 1, 1, 0, 0, 0, 0]);
});

it("falls back to the smallest plain ancestors, but not to the root", () => {
  const find = searcher(BIBLIOGRAPHY);
  expect(find("may", "zoe")).toMatchObject([{ xpath: "/bib/conf[2]/paper[1]", valuable: false }]);
  expect(find("data", "cluster")).toEqual([]);
});

it("takes more tags and words than a machine word has bits", () => {
  const words = Array.from({ length: 70 }, (_, at) => `w${at}`);
  const find = searcher(`<r><s>${words.map((word) => `<${word}>${word}</${word}>`).join("")}</s></r>`);
  expect(find(...words)).toMatchObject([{ xpath: "/r/s[1]", valuable: true }]);
});

it("equals brute force", () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const vocabulary = ["u", "v", "w", "x", "y", "z"];
      const elements = [];
      const grow = (name, parent, xpath, depth) => {
        const element = { name, parent, xpath, words: vocabulary.filter(() => random.chance(0.12)) };
        elements.push(element);
        const seen = {};
        const children = Array.from({ length: depth > 0 ? 1 + random.below(3) : 0 }, () => {
          const tag = random.pick(["a", "b", "c", "d", "e", "f"]);
          seen[tag] = (seen[tag] ?? 0) + 1;
          return grow(tag, element, `${xpath}/${tag}[${seen[tag]}]`, depth - 1);
        });
        return `<${name} k="${element.words[0] ?? ""}">${children.join("")}${element.words.slice(1).join(" ")}</${name}>`;
      };
      const find = searcher(grow("r", undefined, "/r", 4));
      for (let count = 1; count <= 4; count++) {
        const words = random.shuffled(vocabulary).slice(0, count);
        const wanted = valuableAncestors(
          words.map((word) => elements.filter((element) => element.words.includes(word))),
        );
        const found = find(...words).filter(({ valuable }) => valuable);
        expect(found.map(({ xpath }) => xpath).sort()).toEqual(wanted.map(({ xpath }) => xpath).sort());
      }
    }),
    { numRuns: 60, endOnFailure: true },
  );
});
