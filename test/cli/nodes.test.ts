// `commit --node` and `restore --node`.

import fc from "fast-check";
import { expect, it } from "vitest";
import { graftNodes } from "../../src/diff/graft/graft.js";
import { givenRules } from "../../src/formats/read-rules.js";
import { diffBytes } from "../../src/index.js";
import { Sandbox } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const grafted = (stored, working, xpath, into, rules = undefined) =>
  graftNodes({
    path: "a.xml",
    xpath,
    rules: givenRules(rules, "a.xml"),
    stored: Buffer.from(stored),
    working: Buffer.from(working),
    into,
  });

it.each([
  [
    "an edit",
    "<r><a>1</a><b>1</b></r>",
    "<r><a>2</a><b>2</b></r>",
    "//a",
    "<r><a>2</a><b>1</b></r>",
    "<r><a>1</a><b>2</b></r>",
  ],
  [
    "an attribute",
    "<r x='1' y='1'/>",
    "<r x='2' y='2' z='2'/>",
    "//@y | //@z",
    "<r x='1' y='2' z='2'/>",
    "<r x='2' y='1'/>",
  ],
  [
    "a deletion",
    "<r>\n <a/>\n <b/>\n <c/>\n</r>",
    "<r>\n <c/>\n</r>",
    "//b",
    "<r>\n <a/>\n <c/>\n</r>",
    "<r>\n <b/>\n <c/>\n</r>",
  ],
  [
    "the first child",
    "<r><l/></r>",
    "<r><l>\n <a/>\n <b/>\n</l></r>",
    "//b",
    "<r><l>\n <b/>\n</l></r>",
    "<r><l>\n <a/>\n</l></r>",
  ],
  [
    "a node in a new parent",
    "<r><k/></r>",
    '<r><k/><l n="1"><a/><b/></l></r>',
    "//b",
    '<r><k/><l n="1"><b/></l></r>',
    '<r><k/><l n="1"><a/></l></r>',
  ],
  [
    "a node of a deleted parent",
    "<r><l><a/><b/></l><k/></r>",
    "<r><k/></r>",
    "//b",
    "<r><l><a/></l><k/></r>",
    "<r><l><b/></l><k/></r>",
  ],
  [
    "a move out of it",
    '<r v="1"><l><i id="a">some words</i></l><m></m></r>',
    '<r v="2"><l></l><m><i id="a">some words</i></m></r>',
    "//l",
    '<r v="1"><l></l><m><i id="a">some words</i></m></r>',
    '<r v="2"><l><i id="a">some words</i></l><m></m></r>',
  ],
  [
    "a new prefix",
    "<r><a/></r>",
    '<r xmlns:p="urn:p" v="1"><a p:k="1"/></r>',
    "//a",
    '<r xmlns:p="urn:p"><a p:k="1"/></r>',
    '<r xmlns:p="urn:p" v="1"><a/></r>',
  ],
  [
    "a comment at the top",
    '\ufeff<?xml version="1.0"?>\n<r/>',
    '\ufeff<!--c-->\n<r v="1"/>',
    "/comment()",
    '\ufeff<?xml version="1.0"?><!--c-->\n<r/>',
    '\ufeff\n<r v="1"/>',
  ],
  [
    "other line ends",
    "<r>\r\n<a>\r\n<b/></a>\r\n</r>",
    "<r>\n<a>\n<c/></a>\n</r>",
    "//a",
    "<r>\r\n<a>\r\n<c/></a>\r\n</r>",
    "<r>\n<a>\n<b/></a>\n</r>",
  ],
  [
    "a record that a look-alike replaced",
    '<r><s id="a">Cancel</s></r>',
    '<r><s id="b">Cancel</s></r>',
    "//s[@id='a']",
    "<r></r>",
    '<r><s id="a">Cancel</s><s id="b">Cancel</s></r>',
  ],
])("commits or restores just %s", (_name, stored, working, xpath, committed, restored) => {
  expect(["stored", "working"].map((into) => String(grafted(stored, working, xpath, into)))).toEqual([
    committed,
    restored,
  ]);
});

it.each([
  ["<p>The quick fox.</p>", "<p>The <b>quick</b> fox.</p>", "//b", "part of a text"],
  [
    "<r><p>First of all.</p><p>Then a second one.</p></r>",
    "<r><p>Then a second one, edited.</p></r>",
    "//p[1]",
    "a node that is gone",
  ],
  ["<p>The quick brown fox jumps.</p>", "<p>The quick brown fox <b>jumps</b>.</p>", "/p/text()[1]", "part of a text"],
  ["<r/>", "<r/>", "//none", "selects nothing"],
  ["<r/>", "<r>", "/r", "a.xml:1"],
])("refuses %s against %s", (stored, working, xpath, message) => {
  expect(() => grafted(stored, working, xpath, "stored")).toThrow(message);
});

it.each(Object.entries(SAVED_FORMS))("keeps the bytes of a file in %s", (_name, { bytes }) => {
  expect(["stored", "working"].map((into) => grafted(bytes("old"), bytes("new"), "//@a", into))).toEqual([
    bytes("new"),
    bytes("old"),
  ]);
});

it("passes exactly the named records, and all of them one by one give the other version", () => {
  const version = fc.uniqueArray(fc.tuple(fc.nat(6), fc.nat(2), fc.boolean()), {
    selector: ([id]) => id,
    maxLength: 6,
  });
  const record = ([id, value]) => `\n  <item id="k${id}" v="${value}"><name>Record number ${id}</name></item>`;
  const write = (records) =>
    `<r><one>${records
      .filter(([, , side]) => side)
      .map(record)
      .join("")}\n</one><two>${records
      .filter(([, , side]) => !side)
      .map(record)
      .join("")}\n</two></r>`;
  const recordsIn = (text) =>
    String(text)
      .match(/<item.*<\/item>/g)
      ?.sort() ?? [];
  const property = fc.property(version, version, (olds, news) => {
    const [ids, working] = [[...new Set([...olds, ...news].map(([id]) => id))], write(news)];
    let stored = write(olds);
    for (const [at, id] of ids.entries()) {
      stored = String(grafted(stored, working, `//item[@id='k${id}']`, "stored", { keys: { item: "@id" } }));
      const done = ids.slice(0, at + 1);
      const wanted = [...news.filter(([own]) => done.includes(own)), ...olds.filter(([own]) => !done.includes(own))];
      expect(recordsIn(stored)).toEqual(recordsIn(write(wanted)));
    }
    expect(diffBytes(Buffer.from(stored), Buffer.from(working), "a.xml", { unordered: true }).changes).toEqual([]);
  });
  fc.assert(property, { numRuns: 100 });
});

it("leaves the rest uncommitted, and brings a deleted node back from before a rename", async () => {
  const shop = (...books) =>
    `<shop>\n${books.map(([id, price]) => `  <book id="${id}" price="${price}"/>\n`).join("")}</shop>\n`;
  const box = new Sandbox();
  box.commit({ "old.xml": shop(["a", 1], ["b", 1], ["c", 1]) });
  await box.xvc("mv", "old.xml", "a.xml");
  box.commit({ "a.xml": shop(["a", 1], ["c", 1]) });
  box.write({ "a.xml": shop(["a", 2], ["c", 2]) });
  await box.xvc("commit", "a.xml", "--node", "//book[@id='c']");
  expect(await box.xvc("diff")).toBe("a.xml  HEAD → working\n~ /shop/book[@id='a']/@price  1 → 2  line 2");
  expect(await box.xvc("commit", "a.xml", "--node", "//book[@id='c']")).toBe("nothing to commit\n[exit 1]");
  await box.xvc("restore", "a.xml", "--node", "//book[@id='b']", "--source", "v1");
  expect(box.read("a.xml")).toBe(shop(["a", 2], ["b", 1], ["c", 2]));
  box.commit({ "b.txt": "text" });
  expect(await box.xvc("restore", "b.txt", "--node", "/r")).toContain("needs an XML file");
  await box.xvc("undo");
  await box.xvc("undo");
  expect(box.read("a.xml")).toBe(shop(["a", 2], ["c", 2]));
});
