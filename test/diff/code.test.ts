import { describe, expect, it } from "vitest";
import { blame, diffBytes } from "../../src/index.js";
import { Folder, Sandbox } from "../support/sandbox.js";

const changes = (before, after) => diffBytes(Buffer.from(before), Buffer.from(after)).changes;

describe("whitespace is content", () => {
  it.each([
    ["in CDATA", "<a><![CDATA[x\n  y]]></a>", "<a><![CDATA[x\ny]]></a>"],
    ["in a listing", "<pre>x y</pre>", "<pre>x  y</pre>"],
    ["in markup inside a listing", "<d:screen><b>x\n y</b> z</d:screen>", "<d:screen><b>x\n  y</b> z</d:screen>"],
    ["between the elements of a listing", "<pre><b>x</b>\n <b>y</b></pre>", "<pre><b>x</b>\n   <b>y</b></pre>"],
    ["where one line moves in", "<run>\n a\n b\n</run>", "<run>\n a\n   b\n</run>"],
    ["where uneven lines are joined", "<run>\n a\n   b\n c\n d</run>", "<run>\n a\n   b c\n d</run>"],
  ])("%s", (_name, before, after) => {
    expect(changes(before, after).map(({ op, rewrapped }) => [op, rewrapped])).toEqual([["update", undefined]]);
  });
});

describe("whitespace is formatting", () => {
  it.each([
    ["where uneven lines all shift alike", "<run>\n a\n   b\n</run>", "<run>\n     a\n       b\n</run>"],
    [
      "in a style that holds only elements",
      "<style>\n <item>a</item>\n</style>",
      "<style>\n\t<item>a</item>\n</style>",
    ],
    [
      "in prose around inline elements",
      "<p><b>Now</b> we load the kiln\n with all the pots that\n     have dried on the shelf</p>",
      "<p><b>Now</b> we load the kiln\n with all the pots that\n have dried on the shelf</p>",
    ],
  ])("%s", (_name, before, after) => {
    expect(changes(before, after)).toEqual([]);
  });
});

const listing = (indent) => `<doc><pre>if ready:\n    save()\n${indent}purge()\nreport()</pre><p>one two</p></doc>`;

it("shows the line of a program whose indentation changed", async () => {
  const folder = new Folder({ "old.xml": listing("    "), "new.xml": listing("") });
  expect(await folder.xvc("diff", "old.xml", "new.xml")).toContain("     3 -     purge()\n     3 + purge()");
  expect(await folder.xvc("diff", "old.xml", "new.xml", "--brief")).toContain('"    purge()" → "purge()"');
});

it("blames the version that indented a program, and not one that re-wrapped prose", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": listing("    ") });
  box.commit({ "a.xml": listing("").replace("one two", "one\ntwo") });
  expect(blame(box.repository, "a.xml").map(({ xpath, version }) => [xpath, version])).toEqual([
    ["/doc", 1],
    ["/doc/pre", 2],
    ["/doc/p", 1],
  ]);
});
