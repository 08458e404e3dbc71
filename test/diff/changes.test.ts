import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { diffWords } from "../../src/diff/words.js";
import { diffBytes } from "../../src/index.js";
import { parseDocument } from "../../src/xml/document.js";
import { evaluate } from "../../src/xpath/evaluate.js";
import { edited, Random, randomDocument, randomStyle, render } from "../support/random-xml.js";

const changes = (before, after, options) =>
  diffBytes(Buffer.from(before), Buffer.from(after), "a.xml", options).changes;
const summary = (...args) =>
  changes(...args).map(({ op, xpath, rewrapped }) => `${op} ${xpath}${rewrapped ? " rewrapped" : ""}`);
const dependency = (name, version) => `<d><groupId>g</groupId><artifactId>${name}</artifactId><v>${version}</v></d>`;

describe("operations", () => {
  it.each([
    [
      '<r><a id="1" x="1"/></r>',
      '<r><a id="1" x="2" y="3"/></r>',
      ["update /r/a[@id='1']/@x", "insert /r/a[@id='1']/@y"],
    ],
    ["<r><a>1</a><a>2</a></r>", "<r><a>1</a><a>3</a></r>", ["update /r/a[2]"]],
    ["<r><a/></r>", "<r><a>now</a></r>", ["update /r/a"]],
    ["<r><a><b>x</b></a></r>", "<r><c><b>x</b></c></r>", ["rename /r/c"]],
    ['<r><a id="1"/><a id="2"/><a id="3"/></r>', '<r><a id="3"/><a id="1"/><a id="2"/></r>', ["move /r/a[@id='3']"]],
    ["<r><a/><b/><c/></r>", "<r><g><a/><b/></g><c/></r>", ["insert /r/g", "move /r/a", "move /r/b"]],
    [
      '<r><s><a id="1">one two</a></s><t/></r>',
      '<r><s/><t><a id="1">one three</a></t></r>',
      ["move /r/s/a[@id='1']", "update /r/t/a[@id='1']"],
    ],
    ["<r><?p 1?><!--a--></r>", "<r><?p 2?></r>", ["update /r/processing-instruction()", "delete /r/comment()"]],
    ["<p>one two three</p>", "<p>one two\n  three</p>", ["update /p rewrapped"]],
    ["<p>one two three</p>", "<p>one <b>two</b> three</p>", ["update /p/text()[1]", "insert /p/b"]],
    ["<r><!-- one\n two --></r>", "<r>\n\t<!-- one\n\t two --></r>", []],
    ["<p>a <b/> <i/></p>", "<p>a <b/><i/></p>", ["update /p"]],
    ['<r><k name="a"/></r>', '<r><k name="b"/></r>', ["delete /r/k[@name='a']", "insert /r/k[@name='b']"]],
    [
      `<r>${dependency("a", 1)}${dependency("b", 2)}</r>`,
      `<r>${dependency("a", 2)}${dependency("b", 3)}</r>`,
      ["update /r/d[groupId='g'][artifactId='a']/v", "update /r/d[groupId='g'][artifactId='b']/v"],
    ],
    [
      '<r><c iso="a" n="1"/><c iso="b" n="1"/></r>',
      '<r><c iso="z" n="1"/><c iso="a" n="1"/><c iso="b" n="2"/></r>',
      ["insert /r/c[@iso='z']", "update /r/c[@iso='b']/@n"],
    ],
    [
      '<r><l n="1">a b c</l><l n="2">d e f</l></r>',
      '<r><l n="1">x y z</l><l n="2">a b c</l><l n="3">d e f</l></r>',
      ["insert /r/l[@n='1']", "update /r/l[@n='2']/@n", "update /r/l[@n='3']/@n"],
    ],
    [
      '<r><s id="1">on</s><s id="2">off</s></r>',
      '<r><s id="1">off</s><s id="2">on</s></r>',
      ["update /r/s[@id='1']", "update /r/s[@id='2']"],
    ],
  ])("%s to %s", (before, after, wanted) => {
    expect(summary(before, after)).toEqual(wanted);
  });

  it("each have an XPath that selects one node", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const random = new Random(seed);
        const document = randomDocument(random, 4);
        const texts = [render(document), render(edited(random, document))];
        const [old, now] = texts.map((text) => parseDocument(Buffer.from(text), "a.xml").tree);
        for (const { op, xpath } of changes(...texts)) {
          const trees = op === "update" ? [now, old] : [op === "delete" || op === "move" ? old : now];
          expect(trees.map((tree) => evaluate(xpath, tree, "a.xml").length)).toContain(1);
        }
      }),
    );
  });
});

describe("formatting", () => {
  it("is no change, unless the diff is exact", () => {
    const [before, after] = [
      '<r><a x="1" y="é"/></r>',
      "<?xml version='1.0'?>\r\n<r>\r\n <a y='&#233;'  x='1'></a>\r\n</r>\r\n",
    ];
    expect(diffBytes(Buffer.from(before), Buffer.from(after))).toMatchObject({ changes: [], formattingOnly: true });
    expect(changes(before, after, { exact: true }).map(({ formatting }) => formatting)).toEqual(
      new Array(6).fill(true),
    );
  });

  it("never shows, in any style", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const random = new Random(seed);
        const document = randomDocument(random);
        expect(changes(render(document, randomStyle(random)), render(document, randomStyle(random)))).toEqual([]);
      }),
    );
  });
});

it("hides ignored nodes and sibling order on request", () => {
  const [before, after] = ['<r at="1"><a/><b/><c>1</c></r>', '<r at="2"><b/><a/><c>2</c></r>'];
  expect(summary(before, after, { ignore: ["//@at"], unordered: true })).toEqual(["update /r/c"]);
});

it("compares words, in Japanese too", () => {
  const changed = (before, after) =>
    diffWords(before, after)
      .filter(({ kind }) => kind !== "same")
      .map(({ text }) => text);
  expect(changed("the quick fox jumps", "the quiet fox jumps")).toEqual(["quick", "quiet"]);
  expect(changed("明日は東京へ行きます", "明日は大阪へ行きます")).toEqual(["東京", "大阪"]);
});

it("compares other files by line", () => {
  expect(changes("a\nb\nc\n", "a\nB\nc\nd\n")).toMatchObject([
    { op: "update", line: 2, before: "b\n", after: "B\n" },
    { op: "insert", line: 4, after: "d\n" },
  ]);
});
