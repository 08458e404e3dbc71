// The examples of Yokoyama, Ohta, Katayama and Ishikawa.
import Database from "better-sqlite3";
import { expect, it } from "vitest";
import { allEvents, checkout, createBranch, log, readFile } from "../../src/index.js";
import { edited, Random, randomDocument, randomStyle, render } from "../support/random-xml.js";
import { Sandbox } from "../support/sandbox.js";

function cocktails() {
  const box = new Sandbox();
  box.commit({ "c.xml": '<cocktail flavor="dry">Vodka</cocktail>' });
  createBranch(box.repository, "tonic");
  box.commit({ "c.xml": '<cocktail flavor="dry">Black Russian</cocktail>' });
  box.commit({ "c.xml": '<cocktail flavor="dry" my="favorite">Black Russian</cocktail>' });
  checkout(box.repository, "tonic");
  box.commit({ "c.xml": "<cocktail>Vodka &amp; Tonic</cocktail>" });
  box.commit({ "c.xml": '<cocktail flavor="simple">Vodka &amp; Tonic</cocktail>' });
  return [...allEvents(box.repository, "c.xml")].filter(({ carried }) => !carried);
}

const cells = ({ type, property, branchId, birth }) => [type, property, branchId, birth];

it("reproduces Figures 8 to 10", () => {
  const rows = cocktails();
  const [, attribute, text] = rows;
  expect(rows.filter(({ birth }) => birth === 1).map(cells)).toEqual([
    ["start", "cocktail", "1", 1],
    ["attribute", 'flavor="dry"', "1", 1],
    ["text", "Vodka", "1", 1],
    ["end", "cocktail", "1", 1],
  ]);
  expect(rows.filter(({ id }) => id === text.id).map(cells)).toEqual([
    ["text", "Vodka", "1", 1],
    ["text", "Black Russian", "10", 2],
    ["text", "Vodka &amp; Tonic", "11", 2],
  ]);
  expect(rows.filter(({ id }) => id === attribute.id).map(cells)).toEqual([
    ["attribute", 'flavor="dry"', "1", 1],
    ["null", null, "11", 2],
    ["attribute", 'flavor="simple"', "11", 3],
  ]);
  const inserted = rows.find(({ property }) => property === 'my="favorite"');
  expect([inserted.branchId, inserted.birth]).toEqual(["10", 3]);
  expect(attribute.order < inserted.order && inserted.order < text.order).toBe(true);
});

it("gives the branches of version 11 the identifiers 113, 1190 and 11991", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a/>" });
  checkout(box.repository, "v1", { newBranch: "eleven" });
  expect(box.commit({ "a.xml": "<b/>" }).branchId).toBe("11");
  const identifiers = Array.from({ length: 19 }, (_, at) => {
    checkout(box.repository, "eleven", { newBranch: `b${at}` });
    return box.commit({ "a.xml": `<b>${at}</b>` }).branchId;
  });
  expect([identifiers[2], identifiers[8], identifiers[18]]).toEqual(["113", "1190", "11991"]);
});

it("changes identifiers on a late fork, but not on a fork at an epoch point", () => {
  const box = new Sandbox();
  const identifiers = () => log(box.repository).map(({ branchId }) => branchId);
  for (const number of [1, 2, 3, 4]) box.commit({ "a.xml": `<a>${number}</a>` }, { epoch: number === 1 });
  expect(identifiers()).toEqual(["10", "10", "10", "1"]);
  createBranch(box.repository, "planned", "v1");
  expect(identifiers()).toEqual(["10", "10", "10", "1"]);
  createBranch(box.repository, "late", "v3");
  expect(identifiers()).toEqual(["100", "10", "10", "1"]);
});

const FIGURE_12 = `
  WITH visible AS (SELECT * FROM saxophone WHERE birth <= @version AND instr(@bid, bid) = 1),
    valid_event AS (SELECT eid, max(birth) AS birth FROM visible GROUP BY eid)
  SELECT source FROM visible JOIN valid_event USING (eid, birth) WHERE type != 'null' ORDER BY eid`;

it.each([
  [3, 8, 40],
  [10, 8, 40],
  [10, 900, 10],
])(
  "gets every checkout from Figure 12's query over `events --all` (radix %i, %i records)",
  async (radix, width, steps) => {
    const random = new Random(radix + width);
    const box = new Sandbox({ radix });
    const first = randomDocument(random, width);
    const versions = [[box.commit({ "a.xml": render(first) }).hash, first]];
    for (let step = 0; step < steps; step++) {
      const [hash, document] = random.chance(0.6) ? versions.at(-1) : random.pick(versions);
      if (hash !== versions.at(-1)[0]) checkout(box.repository, hash, { newBranch: `b${step}` });
      const next = edited(random, document, 5);
      const text = `${render(next, random.chance(0.2) ? randomStyle(random) : {})}<!--${step}-->`;
      versions.push([box.commit({ "a.xml": step === 5 ? `${text}<` : text }, { raw: true }).hash, next]);
    }
    const database = new Database(":memory:");
    database.exec("CREATE TABLE saxophone (eid TEXT, type TEXT, source TEXT, bid TEXT, birth INTEGER)");
    const insert = database.prepare("INSERT INTO saxophone VALUES (@order, @type, @source, @branchId, @birth)");
    for (const row of await box.json("events", "a.xml", "--all")) insert.run(row);
    for (const { hash, version, branchId } of log(box.repository, { all: true })) {
      const sources = database.prepare(FIGURE_12).pluck().all({ version, bid: branchId });
      expect(sources.join("") === readFile(box.repository, "a.xml", hash).toString()).toBe(true);
    }
  },
);
