// With pages of a few hundred bytes, small documents take every shortcut that large files do. Each shortcut must give
// the answer that reading the whole file gives.
import { describe, expect, it, vi } from "vitest";
import { diff, diffBytes, readFile } from "../../src/index.js";
import { resolveFile } from "../../src/repository/names/revisions.js";
import { LARGE_FILE_BYTES } from "../../src/store/pages/page-sizes.js";
import { readMarkedTree } from "../../src/store/read/marked-tree.js";
import { tryParseDocument } from "../../src/xml/document.js";
import { Kind } from "../../src/xml/events.js";
import { Random } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";
import { writeText } from "../support/write-text.js";

vi.mock("../../src/store/pages/page-sizes.js", () => ({
  PAGE_BYTES: 256,
  LARGE_FILE_BYTES: 4096,
  MIN_EXCERPTED_BYTES: 0,
  MARGIN_BYTES: 48,
}));

/** The last two put a deleted item across a page boundary, and a stub between two siblings. */
const SEEDS = [...Array(Number(process.env.RUNS ?? 60)).keys(), 240, 173];

/** Long lists whose text, `xml:space` or root may be many pages away from any given item. No two items are alike. */
function longDocument(random) {
  let serial = 0;
  const times = (most, make) => Array.from({ length: random.below(most) }, make);
  const comments = () => (random.chance(0.4) ? times(30, () => `<!-- remark number ${serial++} -->\n`).join("") : "");
  const item = () => `<w id="w${serial++}">word${serial}</w>`;
  const list = (depth) => {
    const name = random.pick(["list", "list", "list", "pre", "style"]);
    const space = random.pick(["", "", "", ' xml:space="preserve"', ' xml:space="default"']);
    const children = times(25, () => (depth > 0 && random.chance(0.1) ? list(depth - 1) : item()));
    if (random.chance(0.4)) children.splice(random.below(children.length + 1), 0, `loose words ${serial++}`);
    const content = children.map((child) => random.pick(["\n ", "\n ", "\n ", " ", ""]) + child).join("");
    return `<${name} id="l${serial++}"${space}>${content}\n</${name}>`;
  };
  const doctype = random.chance(0.3) ? "<!DOCTYPE doc>\n" : "";
  return `${comments()}${doctype}${comments()}<doc>\n${list(2)}\n${list(1)}</doc>\n${comments()}`;
}

/** Replaces one of the matches of a pattern. */
function replaceOne(random, text, pattern, replacement) {
  const matches = [...text.matchAll(pattern)];
  if (matches.length === 0) return text;
  const { 0: found, index } = random.pick(matches);
  return text.slice(0, index) + replacement(found) + text.slice(index + found.length);
}

const GAP = /(?<=>)\s*(?=<|$)/g;
const EDITS = [
  (random, text) => replaceOne(random, text, GAP, () => random.pick(["", " ", "\n", "\n\n  "])),
  (random, text) => replaceOne(random, text, GAP, (gap) => (gap === "" ? " " : "")),
  (random, text) => replaceOne(random, text, /word\d+/g, (word) => random.pick([` ${word}`, `${word} more`])),
  (random, text) => replaceOne(random, text, /loose words \d+/g, () => random.pick(["", "loose\nwords"])),
  (random, text) => replaceOne(random, text, /<w .*?<\/w>/g, () => ""),
  (_random, text) => text.replaceAll("\n ", "\n\t"),
];
const INSERTS = [
  '<new id="n"/>',
  "stray",
  "<![CDATA[x]]>",
  "<!DOCTYPE doc>",
  "</list>",
  "<list>",
  "</doc><doc>",
  "&#0;",
];
const inserted = (random, text) => replaceOne(random, text, GAP, (gap) => gap + random.pick(INSERTS));

const atAnEnd = (random, text) =>
  random.chance(0.5) ? text + random.pick(INSERTS.slice(0, 4)) : random.pick(INSERTS) + text;

/** The first three can be decided near a change. The others ask about children or siblings that may be far from it. */
const IGNORED = [
  "//w/text()",
  "//list[@xml:space]//w",
  "//w[contains(., '1')]",
  "//list[list]/w",
  "//w[position() > 5]",
  "/doc/*[2]//w",
  "//*[count(w) > 12]/w",
  "//w[../text()[normalize-space()]]",
];

/** What a commit says that it changed, which events it takes as born in it, and their labels; or why it refuses. */
function committed(repository, parent, text, whole) {
  try {
    const { version, changes } = writeText(repository.store, [parent], text, { whole, message: String(whole) });
    expect(readFile(repository, "a.xml", version.hash).toString()).toBe(text);
    const { file } = resolveFile(repository.store, "a.xml", version.hash);
    const { tree, births, codes } = readMarkedTree(repository.store, file);
    const born = [...births.keys()].filter((at) => births[at] > 1);
    const labels = JSON.stringify(codes.filter((_code, event) => tree.kinds[event] !== Kind.End));
    return { hash: version.hash, answer: { changes, born, labels } };
  } catch (error) {
    if (error.code !== "malformed-xml") throw error;
    return { answer: error.message };
  }
}

describe("a file of many pages", () => {
  it("is committed and compared as if it were read whole", () => {
    const seen = { refused: 0, formatting: 0, changed: 0 };
    for (const seed of SEEDS) {
      const [random, box] = [new Random(seed), new Sandbox()];
      const { repository } = box;
      const before = longDocument(random);
      const first = box.commit({ "a.xml": before });
      const parent = resolveFile(repository.store, "a.xml", first.hash).version;
      const texts = [...EDITS, inserted, inserted, atAnEnd].map((edit) => edit(random, before));
      for (const after of new Set(texts.filter((text) => text !== before))) {
        const [byPages, whole] = [false, true].map((isWhole) => committed(repository, parent, after, isWhole));
        expect(byPages.answer, `seed ${seed}`).toEqual(whole.answer);
        const wanted = diffBytes(Buffer.from(before), Buffer.from(after), "a.xml");
        box.write({ "a.xml": after });
        expect(diff(repository, {}), `seed ${seed}`).toEqual([wanted]);
        if (byPages.hash)
          expect(diff(repository, { from: first.hash, to: byPages.hash }), `seed ${seed}`).toEqual([wanted]);
        expect(byPages.hash === undefined).toBe(typeof tryParseDocument(Buffer.from(after), "a.xml") === "string");
        seen[!byPages.hash ? "refused" : wanted.formattingOnly ? "formatting" : "changed"]++;
      }
    }
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(SEEDS.length / 2);
  });

  it("is not taken for only re-indented where a line of a program moved", () => {
    const items = Array.from({ length: 500 }, (_, at) => `\n  <b>${at === 200 ? "<![CDATA[x\n  y]]>" : at}</b>`);
    const [box, before] = [new Sandbox(), `<r>${items.join("")}\n</r>`];
    const parent = resolveFile(box.repository.store, "a.xml", box.commit({ "a.xml": before }).hash).version;
    const after = before.replace(/\n +/g, (lead) => `${lead} `);
    // Only a large file is tried for a new indentation.
    expect(after.length).toBeGreaterThan(LARGE_FILE_BYTES);
    const [byPages, whole] = [false, true].map((isWhole) => committed(box.repository, parent, after, isWhole));
    expect(byPages.answer).toEqual(whole.answer);
    expect(byPages.answer.changes[0].nodes.updated).toBe(1);
  });

  it("is compared under keys and ignore rules as if it were read whole", () => {
    const seen = { ignored: 0, shown: 0 };
    for (const seed of SEEDS.filter((one) => one % 2 === 0)) {
      const [random, box] = [new Random(seed), new Sandbox()];
      const before = longDocument(random);
      const after = [0, 1].reduce((text) => random.pick([EDITS[2], EDITS[4]])(random, text), before);
      if (after === before) continue;
      for (const text of [before, after]) box.commit({ "a.xml": text });
      for (const xpath of IGNORED) {
        const rules = { keys: { w: "@id" }, ignore: [xpath] };
        box.write({ ".xvcrules.json": JSON.stringify({ "*": rules }) });
        const wanted = diffBytes(Buffer.from(before), Buffer.from(after), "a.xml", { rules });
        expect(diff(box.repository, { from: "v1", to: "v2" }), `seed ${seed}, ${xpath}`).toEqual([wanted]);
        seen[wanted.changes.length === 0 ? "ignored" : "shown"]++;
      }
    }
    expect(Math.min(seen.ignored, seen.shown)).toBeGreaterThan(SEEDS.length / 2);
  });
});
