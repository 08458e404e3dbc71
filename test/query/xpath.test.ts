import { rmSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { gc, query, queryHistory, search } from "../../src/index.js";
import { edited, Random, randomDocument, randomStyle, records, render } from "../support/random-xml.js";
import { errorOf, Sandbox } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

function randomQuery(random) {
  const name = () => random.pick(["item", "note", "group", "p", "n:meta", "*", "n:*", "*:meta"]);
  const value = () => `'${random.pick(["amber", "7", "42", "é", "&", "日本語", "a", ""])}'`;
  const relative = () =>
    random.pick([
      name,
      () => "@kind",
      () => "@size",
      () => `${name()}/@kind`,
      () => `.//${name()}`,
      () => `${name()}[@id]`,
      () => ".",
    ])();
  const condition = (depth) =>
    random.pick([
      relative,
      () => `${relative()} ${random.pick(["=", "=", "!="])} ${value()}`,
      () => `${random.pick(["contains", "starts-with", "ends-with"])}(${random.pick([".", "@kind"])}, ${value()})`,
      () => `${relative()} ${random.pick(["=", "!="])} //${name()}/${random.pick(["@kind", "@size", name()])}`,
      () => `count(${relative()}) ${random.pick([">", "=", "<="])} ${random.below(3)}`,
      () => (depth > 0 ? `not(${condition(0)})` : "@id"),
      () => (depth > 0 ? `${condition(0)} ${random.pick(["and", "or"])} ${condition(0)}` : "@n:lang"),
    ])();
  const predicate = () =>
    `[${random.chance(0.3) ? random.pick(["1", "2", "last()", "position() > 1"]) : condition(1)}]`;
  const step = () => random.pick(["/", "//"]) + name() + Array.from({ length: random.below(3) }, predicate).join("");
  const path = () =>
    `/${random.chance(0.5) ? step().replace(/^\/+/, "/") : `root${step()}`}${random.chance(0.4) ? step() : ""}${random.pick(["", "", "/@kind", "//@*", "/text()", "//comment()"])}`;
  return random.chance(0.15) ? `${path()} | ${path()}` : path();
}

const answer = (box, xpath, options) => query(box.repository, xpath, { index: true, ...options })[0];
const byPages = (box, xpath, options) => answer(box, xpath, { ...options, index: false });
/** Parentheses are beyond the quicker ways, and change nothing. */
const byFontoxpath = (box, xpath, options) => answer(box, `(${xpath})`, options);
const texts = (...args) => answer(...args).matches.map(({ text }) => text);

it("answers from the index and from the pages as fontoxpath does", () => {
  const answered = { sql: 0, pages: 0, fontoxpath: 0 };
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const box = new Sandbox();
      box.commit({
        "a.xml": render(
          randomDocument(random, 8, 3),
          random.chance(0.5) ? randomStyle(random) : { indent: "", newline: "" },
        ),
      });
      for (let turn = 0; turn < 40; turn++) {
        const xpath = randomQuery(random);
        const theirs = byFontoxpath(box, xpath);
        expect(theirs.engine).toBe("fontoxpath");
        // Attributes of one element have no order in XPath.
        const sorted = ({ matches }) =>
          xpath.includes("@*") ? matches.map((match) => JSON.stringify(match)).sort() : matches;
        for (const ours of [answer(box, xpath), byPages(box, xpath)]) {
          expect(sorted(ours), `${ours.engine}: ${xpath}`).toEqual(sorted(theirs));
          if (ours.count > 0) answered[ours.engine]++;
        }
      }
    }),
    { numRuns: 15, endOnFailure: true },
  );
  expect(Math.min(answered.sql, answered.pages)).toBeGreaterThan(100);
});

it.each([
  ["//a[@x = //b/@y]/@x", ["1", "3"]],
  ["//a[//b/@y = @x]/@x", ["1", "3"]],
  ["//a[not(@x = //b[@y = //c]/@y)]/@x", ["1", "2"]],
  ["//a[@x != /r/c]/@x", ["1", "2"]],
  ["//a[@x = //none/@y]", []],
  ["//a[@x = //b/@y][1]/../c", ["3"]],
  ["//a[@x * 2 > /r/c + 1]/@x", ["3"]],
  ["//a[count(//b) = @x]/@x", ["2"]],
  ["//a[@x = (//b/@y)[last()]]/@x", ["3"]],
  ["for $n in (1, 3) return //a[@x = //b[@y = $n]/@y]/@x", ["1", "3"]],
  ["//a[@x = '//b' or . = /r/c/text()]/@x", ["2"]],
])("gives a path inside a predicate the same meaning for every node: %s", (xpath, wanted) => {
  const box = new Sandbox();
  box.commit({ "a.xml": '<r><a x="1"/><a x="2">3</a><a x="3"/><b y="1"/><b y="3"/><c>3</c></r>' });
  for (const ask of [answer, byPages, byFontoxpath])
    expect(ask(box, xpath).matches.map(({ text }) => text)).toEqual(wanted);
});

describe("the index", () => {
  const LARGE = records(600, (at) => `word${at} ${"filler ".repeat(260)}`);
  const engines = (box) => query(box.repository, "//record[@id='r7']").map(({ engine }) => engine);

  it("is built for a large file once that has been read 25 times, and never for a small one", () => {
    const box = new Sandbox();
    box.commit({ "large.xml": LARGE, "small.xml": records(10) });
    for (let reading = 0; reading < 25; reading++) expect(engines(box)).toEqual(["pages", "pages"]);
    expect(box.has(".xvc/index.db")).toBe(false);
    expect(engines(box)).toEqual(["sql", "pages"]);
    expect(byPages(box, "//record").engine).toBe("pages");
    gc(box.repository);
    expect(engines(box)).toEqual(["pages", "pages"]);
  });

  it("serves a history only where its versions share nearly all their pages", () => {
    const box = new Sandbox();
    const text = records(1000, (at) => `word${at} ${"filler ".repeat(700)}`);
    const enginesOfHistory = () => queryHistory(box.repository, "//record[@id='r7']").map(({ engine }) => engine);
    for (let version = 1; version <= 45; version++) {
      box.commit({ "large.xml": text.replace("word500", `edit${version}`) });
      if (version === 5) expect(enginesOfHistory()).toEqual(["pages"]);
    }
    expect(enginesOfHistory()).toEqual(["sql"]);
  });

  it.each([
    ["it was asked for", (box) => answer(box, "/*")],
    ["a search built it", (box) => search(box.repository, ["word7"])],
  ])("is used from then on where %s", (_name, build) => {
    const box = new Sandbox();
    box.commit({ "large.xml": LARGE });
    box.write({ ".xvc/index.db.readings": "not what xvc wrote" });
    build(box);
    expect(engines(box)).toEqual(["sql"]);
  });
});

describe("an index that is moved between versions", () => {
  const everything = (box, revision) => [
    ...["//*[not(*)]", "//@*", "/*/*", "//*[@kind='amber']/*"].map((xpath) => answer(box, xpath, { revision }).matches),
    answer(box, "/*", { revision }).matches[0].source,
    search(box.repository, ["amber", "fjord"], { revision }),
  ];

  it.each([
    [8, 25],
    [500, 5],
  ])("answers as a fresh one does (%i records)", (width, steps) => {
    const random = new Random(width);
    const box = new Sandbox();
    let document = randomDocument(random, width);
    const fresh = Array.from({ length: steps }, (_, step) => {
      document = edited(random, document, 6);
      box.commit({ "a.xml": `${render(document)}<!--${step}-->` });
      rmSync(box.path(".xvc/index.db"), { force: true });
      return JSON.stringify(everything(box, "HEAD"));
    });
    for (const step of random.shuffled([...fresh.keys()])) {
      expect(answer(box, "/*", { revision: `v${step + 1}`, limit: 0 }).explanation).toMatch(
        /^the index was (moved|ready)/,
      );
      expect(JSON.stringify(everything(box, `v${step + 1}`)) === fresh[step]).toBe(true);
    }
  });

  it("stays right when one spot fills up and its neighbours are renumbered", () => {
    const box = new Sandbox();
    let inserted = "";
    for (let step = 0; step < 25; step++) {
      inserted = `<new id="n${step}"><v>word${step}</v><v/></new>`.repeat(3) + inserted;
      const text = records(1500).replace('<record id="r1100">', `${inserted}<record id="r1100">`).trimEnd();
      box.commit({ "a.xml": text });
      expect(answer(box, "/*").matches[0].source === text).toBe(true);
      expect(
        answer(box, "//new")
          .matches.map(({ source }) => source)
          .join(""),
      ).toBe(inserted);
      expect(search(box.repository, ["word0", "n0"]).count).toBe(3);
    }
  });

  it("is rebuilt where nearly all has changed", () => {
    const box = new Sandbox();
    for (const word of ["old", "new"]) box.commit({ "a.xml": records(3000, (index) => word + index) });
    answer(box, "//value", { revision: "v1" });
    expect(answer(box, "//value").explanation).toMatch(/^the index was built/);
  });
});

describe("namespaces", () => {
  it.each([answer, byPages, byFontoxpath])("need no binding, by any route", (ask) => {
    const box = new Sandbox();
    box.commit({
      "a.xml":
        '<project xmlns="urn:pom" xmlns:x="urn:x"><d>1</d><x:d>2</x:d><svg xmlns="urn:svg"><d>3</d></svg></project>',
    });
    const found = (xpath, namespaces) => ask(box, xpath, { namespaces }).matches.map(({ text }) => text);
    expect([found("//d"), found("//x:d"), found("//s:d", { s: "urn:svg" }), found("//d[. = 3 or . = 1]")]).toEqual([
      ["1", "3"],
      ["2"],
      ["3"],
      ["1", "3"],
    ]);
  });
});

it.each([true, false])("compares numbers, expands entities, and gives values (index: %s)", (index) => {
  const box = new Sandbox();
  box.commit({
    "a.xml": '<!DOCTYPE r [<!ENTITY co "Acme">]><r><p n="9">&co;</p><p n=" 10 ">b</p><p n="n/a">c</p></r>',
  });
  const xpaths = ["//p[@n > 9.5]", "//p[. = 'Acme']/@n", "count(//p)", "upper-case(//p[2])"];
  expect(xpaths.map((xpath) => texts(box, xpath, { index }))).toEqual([["b"], ["9"], ["3"], ["B"]]);
  expect(answer(box, "//p[1]", { index }).matches).toEqual([
    { xpath: "/r/p[1]", source: '<p n="9">&co;</p>', text: "Acme" },
  ]);
});

it.each(Object.entries(SAVED_FORMS))("queries and searches %s", (_name, { bytes, text }) => {
  const box = new Sandbox();
  box.commit({ "a.xml": bytes("x") });
  for (const index of [true, false]) expect(texts(box, `//t[. = '${text}']`, { index })).toEqual([text]);
  expect(search(box.repository, [/\p{L}+/u.exec(text)[0]]).hits).toMatchObject([{ xpath: "/r/t[1]" }]);
});

it("shows the versions at which an answer changed", () => {
  const box = new Sandbox();
  for (const text of ["<r/>", "<r><p>1</p></r>", "<r>\n<p>1</p><q/></r>", "<r><p>2</p></r>", "<r/>"])
    box.commit({ "a.xml": text });
  expect(
    queryHistory(box.repository, "//p").map(({ version, matches }) => [version.version, matches[0]?.text]),
  ).toEqual([
    [2, "1"],
    [4, "2"],
    [5, undefined],
  ]);
});

it.each([
  ["deleted", () => null],
  ["cut short", (bytes) => bytes.subarray(0, 5000)],
  ["overwritten", () => "nonsense"],
  ["quietly altered", (bytes) => Buffer.from(bytes.toString("latin1").replace("value 7", "value 8"), "latin1")],
])("rebuilds an index that was %s", (_name, spoil) => {
  const box = new Sandbox();
  box.commit({ "a.xml": records(10) });
  answer(box, "//value");
  box.write({ ".xvc/index.db": spoil(box.bytes(".xvc/index.db")) });
  expect([texts(box, "//record[@id='r7']"), box.warnings]).toEqual([["value 7"], []]);
});

it.each([
  ["//a[", "a [ is never closed"],
  ["//a[@b='c]", "never closed"],
  ["//a]", "at character 4"],
  ["nope(1)", "nope"],
])("names the fault in %s", (xpath, cause) => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a/>" });
  expect(errorOf(() => answer(box, xpath))).toMatchObject({
    code: "bad-xpath",
    message: expect.stringContaining(cause),
  });
});
