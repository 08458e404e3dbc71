// The shortcut for large files may decline any merge. But where it answers, the whole merge must give the same.
import { describe, expect, it } from "vitest";
import { givenRules } from "../../src/formats/read-rules.js";
import { BUILT_IN_RULES } from "../../src/formats/rules.js";
import { diffBytes, mergeFile } from "../../src/index.js";
import { mergeAbridged } from "../../src/merge/abridged/merge-abridged.js";
import { SIZES } from "../../src/merge/abridged/sizes.js";
import { Random, records } from "../support/random-xml.js";

const RUNS = Number(process.env.RUNS ?? 20);
const SMALL = { ...SIZES, file: 0, anchor: 96, element: 600, opening: 0 };
const ITEMS = 160;

const word = (at) => `w${(Math.imul(at + 1, 0x9e3779b1) >>> 8).toString(36)}`;
const padding = (at) => `<p>${[1, 2, 3, 4, 5, 6, 7, 8].map((step) => word(1000 * step + at)).join(" ")}</p>`;

/** Each kind of list has something that only the siblings far from a change may show. `other` is some item's number. */
const ITEM_KINDS = {
  keyed: (at) => `<item id="${word(at)}"><v>1</v>${padding(at)}</item>`,
  unique: (at) => `<item code="c${7 * at}"><v>1</v>${padding(at)}</item>`,
  referring: (at, other) => `<item name="${word(at)}" uses="${word(other)}"><v>1</v>${padding(at)}</item>`,
  numbered: (at) => `<item n="#"><v>1</v>${padding(at)}</item>`,
  sorted: (at) => `<item name="k${String(at).padStart(4, "0")}"><v>1</v>${padding(at)}</item>`,
  cells: (at) => `<item row="${at >> 3}" column="${at % 8}"><v>1</v>${padding(at)}</item>`,
  alike: (at) => `<item><v>1</v>${padding(at % 3)}</item>`,
  runs: (at) => `<item><v>1</v>${padding(at >> 4)}</item>`,
  prose: (at) => `${word(at)} <b><v>1</v>${padding(at)}</b>`,
};

function editedItems(random, items, make, hot) {
  const result = [...items];
  const place = () => (random.chance(0.5) ? random.pick(hot) : random.below(items.length));
  const operations = [
    (at) => result.splice(at, 1, result[at]?.replace("<v>1", `<v>${random.below(99)}`)),
    (at) => result.splice(at, 1),
    (at) => result.splice(at, 0, make(ITEMS + random.below(2), random.pick(hot))),
    (at) => result.splice(at, 1, make(ITEMS + random.below(2), 0).replace(/<p>.*/, /<p>.*/.exec(items[at])[0])),
    (at) => result.splice(place(), 0, result[at]),
    (at) => result.splice(place(), 0, ...result.splice(at, 1)),
    () => result.push(make(ITEMS + random.below(2), random.pick(hot))),
  ];
  for (let left = 1 + random.below(2); left > 0; left--) random.pick(operations)(place());
  return result;
}

function listOf(items) {
  let number = 0;
  return Buffer.from(`<doc>\n<list>\n${items.join("\n").replaceAll("#", () => ++number)}\n</list>\n</doc>\n`);
}

function expectSameAsWhole([base, ours, theirs], context) {
  const abridged = mergeAbridged([base, ours, theirs], BUILT_IN_RULES("a.xml"), SMALL);
  if (!abridged) return false;
  const { conflicts, content } = mergeFile(ours, base, theirs, { name: "a.xml" });
  expect(conflicts, context).toEqual([]);
  expect(content.equals(abridged), context).toBe(true);
  return true;
}

it("answers only as the whole merge does", () => {
  let answered = 0;
  for (const [kind, make] of Object.entries(ITEM_KINDS)) {
    for (let seed = 0; seed < RUNS; seed++) {
      const random = new Random(seed);
      const items = Array.from({ length: ITEMS }, (_, at) => make(at, (at * 37) % 20));
      const hot = [random.below(ITEMS), random.below(ITEMS), ITEMS - 2];
      const versions = [items, editedItems(random, items, make, hot), editedItems(random, items, make, hot)];
      if (expectSameAsWhole(versions.map(listOf), `${kind}, seed ${seed}`)) answered++;
    }
  }
  expect(answered).toBeGreaterThan(2 * RUNS);
});

describe("declines where distant changes", () => {
  const section = (from, count = ITEMS) =>
    Array.from({ length: count }, (_, at) => ITEM_KINDS.keyed(from + at)).join("\n");
  const row = (from, count) =>
    `<row>${Array.from({ length: count }, (_, at) => `<c>${word(from + at)}</c>`).join("")}</row>`;
  const edit = (text) => text.replace(`${word(100)}"><v>1`, "$&0");
  const table = `<t>${[0, 1000, 2000].map((from) => row(from, 200)).join("")}<p>${padding(1).repeat(3)}</p></t>`;

  it.each([
    [
      "add a column and a row to a wide table",
      table,
      (text) => text.replaceAll("</row>", "<c>x</c></row>"),
      (text) => text.replace("</t>", `${row(3000, 200)}</t>`),
    ],
    [
      "copy a section and edit it",
      `<d><s>${section(0)}</s><e/></d>`,
      (text) => text.replace("<e/>", `<e/><s>${section(0)}</s>`),
      edit,
    ],
    [
      "give a section another key and edit it",
      `<d><s id="a">${section(0)}</s><s id="b"/></d>`,
      (text) => text.replace('id="a"', 'id="c"'),
      edit,
    ],
    [
      "make the shared part a CDATA section",
      `<d><s>${section(0)}</s>${section(500)}</d>`,
      (text) => text.replace("<s>", "<s><![CDATA[").replace("</s>", "]]></s>"),
      edit,
    ],
    ["are not well-formed", `<d>${section(0)}</d>`, (text) => text.replace("<v>", "<w>"), edit],
  ])("%s", (_title, base, ours, theirs) => {
    const inputs = [base, ours(base), theirs(base)].map((text) => Buffer.from(text));
    expect(mergeAbridged(inputs, BUILT_IN_RULES("a.xml"), SMALL)).toBeUndefined();
  });
});

describe("a file of real size", () => {
  const base = `\ufeff${records(30_000)}`.replaceAll("\n", "\r\n");
  const ours = (text) => text.replace(">value 5000<", ">a longer value, é<");
  const theirs = (text) => text.replace('<record id="r25000">', '<record id="new"/>$&');
  const inputs = [base, ours(base), theirs(base)].map((text) => Buffer.from(text));

  it("takes the shortcut, with rules too, unless they go by positions", () => {
    const merged = (rules) => mergeAbridged(inputs, givenRules(rules, "a.xml"))?.toString() === ours(theirs(base));
    expect(merged({ keys: { record: "@id" }, ignore: ["//@time"], unique: [{ values: "@id" }] })).toBe(true);
    expect(merged({ positions: [{ from: "@at", to: "record" }] })).toBe(false);
    expect(mergeFile(inputs[1], inputs[0], inputs[2]).content.toString() === ours(theirs(base))).toBe(true);
  });

  it("is compared without its shared bytes being matched, moves included", () => {
    const [moved] = /<record id="r100">.*?<\/record>/s.exec(base);
    const after = ours(base).replace(moved, "").replace('<record id="r20000">', `${moved}$&`);
    expect(
      diffBytes(inputs[0], Buffer.from(after))
        .changes.map(({ op, xpath }) => `${op} ${/r\d+/.exec(xpath)}`)
        .sort(),
    ).toEqual(["move r100", "update r5000"]);
  });
});
