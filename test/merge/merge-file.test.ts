import { describe, expect, it } from "vitest";
import { mergeFile } from "../../src/index.js";
import { expectEitherSideWellFormed } from "../support/conflicts.js";
import { records } from "../support/random-xml.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const merged = (base, ours, theirs, options) =>
  mergeFile(Buffer.from(ours), Buffer.from(base), Buffer.from(theirs), options);

describe("combines", () => {
  it.each([
    [
      "a move and a reordering",
      "<r><a/><b/><c/><s/></r>",
      "<r><b/><c/><s><a/></s></r>",
      "<r><a/><c/><b/><s/></r>",
      "<r><c/><b/><s><a/></s></r>",
    ],
    ["a sort and a deletion", "<r><c/><b/><a/></r>", "<r><a/><b/><c/></r>", "<r><b/><a/></r>", "<r><a/><b/></r>"],
    ["a wrap and a deletion", "<r><a/><b/></r>", "<r><g><a/><b/></g></r>", "<r><b/></r>", "<r><g><b/></g></r>"],
    [
      "a wrap and an insertion between",
      "<r><a/><b/></r>",
      "<r><g><a/><b/></g></r>",
      "<r><a/><n/><b/></r>",
      "<r><g><a/><n/><b/></g></r>",
    ],
    [
      "an unwrap and an edit",
      '<r><g><a id="1"/></g></r>',
      '<r><a id="1"/></r>',
      '<r><g><a id="1" x="1"/></g></r>',
      '<r><a id="1" x="1"/></r>',
    ],
    [
      "a move and a new comment",
      "<r><a/><b/><c/></r>",
      "<r><b/><c/><a/></r>",
      "<r><!--a--><a/><b/><c/></r>",
      "<r><b/><c/><!--a--><a/></r>",
    ],
    [
      "a rename and an edit",
      "<r><a>x y</a></r>",
      "<r><b>x y</b></r>",
      '<r><a k="1">x y</a></r>',
      '<r><b k="1">x y</b></r>',
    ],
    [
      "a new key on the same text, and another attribute",
      '<r><a id="old">Save the draft now</a></r>',
      '<r><a id="new">Save the draft now</a></r>',
      '<r><a id="old" y="1">Save the draft now</a></r>',
      '<r><a id="new" y="1">Save the draft now</a></r>',
    ],
    ["new quotes and a new value", `<r a="1"/>`, `<r a='1'/>`, `<r a="it's"/>`, `<r a='it&apos;s'/>`],
    [
      "a re-indent and an insertion",
      "<r>\n  <a/>\n</r>",
      "<r>\n\t<a/>\n</r>",
      "<r>\n  <a/>\n  <b>\n    <c/>\n  </b>\n</r>",
      "<r>\n\t<a/>\n\t<b>\n\t\t<c/>\n\t</b>\n</r>",
    ],
    [
      "new line ends and an insertion",
      "<r>\n<a/>\n</r>\n",
      "<r>\r\n<a/>\r\n</r>\r\n",
      "<r>\n<a/>\n<b/>\n</r>\n",
      "<r>\r\n<a/>\r\n<b/>\r\n</r>\r\n",
    ],
    [
      "a new prefix and an insertion",
      '<a:r xmlns:a="u"/>',
      '<b:r xmlns:b="u"/>',
      '<a:r xmlns:a="u"><a:x a:y="1"/></a:r>',
      '<b:r xmlns:b="u"><b:x b:y="1"/></b:r>',
    ],
    [
      "Japanese words",
      "<p>明日は東京へ電車で行きます。</p>",
      "<p>今日は東京へ電車で行きます。</p>",
      "<p>明日は東京へバスで行きます。</p>",
      "<p>今日は東京へバスで行きます。</p>",
    ],
    ["two new files", "", '<r><s name="a"/></r>', '<r><s name="b"/></r>', '<r><s name="a"/><s name="b"/></r>'],
    ["lines of text", "a\nb\nc\n", "A\nb\nc\n", "a\nb\nC\n", "A\nb\nC\n"],
  ])("%s", (_name, base, ours, theirs, wanted) => {
    const { content, conflicts } = merged(base, ours, theirs);
    expect([content.toString(), conflicts]).toEqual([wanted, []]);
    expect(merged(base, theirs, ours).conflicts).toEqual([]);
  });

  it("additions ours first, except in a list that is kept in order", () => {
    const list = (...ids) => `<r>${ids.map((id) => `<u id="${id}"/>`).join("")}</r>`;
    const ten = [...new Array(10).keys()];
    expect(merged(list(1), list(1, 12), list(1, 11)).content.toString()).toBe(list(1, 12, 11));
    const names = ["ann", "bob", "kim"];
    expect(merged(list(...names), list(...names, "zoe"), list(...names, "lee")).content.toString()).toBe(
      list(...names, "lee", "zoe"),
    );
    expect(merged(list(3, 2), list(4, 3, 2), list(5, 3, 2)).content.toString()).toBe(list(5, 4, 3, 2));
    expect(merged(list(...ten), list(...ten, 12), list(...ten, 11)).content.toString()).toBe(list(...ten, 11, 12));
  });

  it.each(Object.entries(SAVED_FORMS))("edits in %s, leaving other bytes alone", (_name, { bytes }) => {
    const withB = (buffer) =>
      Buffer.from(
        buffer.toString("latin1").replace(/('\0?)1/, (_all, quote) => `${quote}2`),
        "latin1",
      );
    expect(mergeFile(bytes("ours"), bytes("x"), withB(bytes("x"))).content).toEqual(withB(bytes("ours")));
  });
});

describe("reports a conflict for", () => {
  it.each([
    [
      "two bumps of one version",
      "<r><v>2.3.1</v></r>",
      "<r><v>2.4.1</v></r>",
      "<r><v>2.3.2</v></r>",
      "/r/v",
      "same words",
    ],
    ["two parts of a short value", "<r>10 MB</r>", "<r>20 MB</r>", "<r>10 GB</r>", "/r", "same words"],
    [
      "a cycle",
      '<r><a id="a"/><b id="b"/></r>',
      '<r><a id="a"><b id="b"/></a></r>',
      '<r><b id="b"><a id="a"/></b></r>',
      "/r/a",
      "cycle",
    ],
    [
      "a move into what was deleted",
      '<r><a id="a"/><b/></r>',
      '<r><b><a id="a"/></b></r>',
      '<r><a id="a"/></r>',
      "/r/b",
      "deleted",
    ],
    ["two orders", "<r><a/><b/><c/></r>", "<r><c/><a/><b/></r>", "<r><a/><c/><b/></r>", "/r", "different orders"],
    [
      "a new key on a small record, and another attribute",
      '<r><a id="bob" x="p q"/></r>',
      '<r><a id="eve" x="p q"/></r>',
      '<r><a id="bob" x="p q" y="1"/></r>',
      "/r/a",
      "changed its key",
    ],
    ["two names", "<r><a>x</a></r>", "<r><b>x</b></r>", "<r><c>x</c></r>", "/r/b", "two names"],
    ["unkeyed additions", "<r><p>1</p></r>", "<r><p>1</p><p>2</p></r>", "<r><p>1</p><p>3</p></r>", "/r/p[2]", "no key"],
    [
      "a new key that the other side added",
      '<r><a id="1">x y</a></r>',
      '<r><a id="2">x y</a></r>',
      '<r><a id="1">x y</a><a id="2"/></r>',
      "/r",
      "one key",
    ],
    [
      "one id in two places",
      '<r><s id="s"/><t id="t"/></r>',
      '<r><s id="s"><a id="1"/></s><t id="t"/></r>',
      '<r><s id="s"/><t id="t"><b id="1"/></t></r>',
      "/",
      "one id",
    ],
    ["a dropped prefix", '<r xmlns:p="u"><a/></r>', "<r><a/></r>", '<r xmlns:p="u"><a p:x="1"/></r>', "/", "unbound"],
    [
      "a renamed prefix in a value",
      '<a:r xmlns:a="u"/>',
      '<b:r xmlns:b="u"/>',
      '<a:r xmlns:a="u" type="a:T"/>',
      "/",
      "in a value",
    ],
    [
      "a grant on a replaced look-alike",
      "<r><p><object>Scratch</object><read>yes</read><edit>yes</edit><del>no</del></p><p><object>Lead</object><read>yes</read><edit>yes</edit><del>no</del></p></r>",
      "<r><p><object>Ledger</object><read>yes</read><edit>yes</edit><del>no</del></p><p><object>Lead</object><read>yes</read><edit>yes</edit><del>no</del></p></r>",
      "<r><p><object>Scratch</object><read>yes</read><edit>yes</edit><del>yes</del></p><p><object>Lead</object><read>yes</read><edit>yes</edit><del>no</del></p></r>",
      "/r/p[1]",
      "changed its key",
    ],
  ])("%s", (_name, base, ours, theirs, xpath, reason) => {
    const result = merged(base, ours, theirs);
    expect(result.conflicts[0]).toEqual({
      xpath: expect.stringContaining(xpath),
      reason: expect.stringContaining(reason),
    });
    expectEitherSideWellFormed(result);
    expect(merged(base, theirs, ours).conflicts).not.toEqual([]);
  });
});

describe("markers", () => {
  const [base, ours, theirs] = ["old", "our", "their"].map((word) =>
    records(3, (index) => (index === 1 ? word : index)),
  );

  it("stand around the smallest whole node", () => {
    const options = { labels: ["mine", "was", "yours"], diff3: true, markerSize: 9 };
    expect(merged(base, ours, theirs, options).content.toString()).toMatchInlineSnapshot(`
      "<records>
        <record id="r0"><value>0</value></record>
        <record id="r1">
      <<<<<<<<< mine
      <value>our</value>
      ||||||||| was
      <value>old</value>
      =========
      <value>their</value>
      >>>>>>>>> yours
      </record>
        <record id="r2"><value>2</value></record>
      </records>
      "
    `);
  });

  it("keep the lines of an indented file", () => {
    const file = (...items) => `<r>\n${items.map((item) => `  ${item}\n`).join("")}</r>\n`;
    const result = merged(
      file("<a>1</a>", "<b/>", '<c x="1"/>'),
      file("<b/>", '<c x="2"/>'),
      file("<a>2</a>", "<b/>", '<c x="3"/>'),
    );
    expect(result.content.toString()).toMatchInlineSnapshot(`
      "<r>
      <<<<<<< ours
      =======
        <a>2</a>
      >>>>>>> theirs
        <b/>
      <<<<<<< ours
        <c x="2"/>
      =======
        <c x="3"/>
      >>>>>>> theirs
      </r>
      "
    `);
  });

  it("give way to a favoured side", () => {
    expect(merged(base, ours, theirs, { favor: "theirs" })).toMatchObject({
      conflicts: [],
      content: Buffer.from(theirs),
    });
  });
});

it("falls back to lines for malformed XML, and says why", () => {
  const result = merged("<a>\n1\n-\n2\n", "<a>\none\n-\n2\n", "<a>\n1\n-\ntwo\n", { name: "a.xml" });
  expect(result).toMatchObject({
    method: "lines",
    content: Buffer.from("<a>\none\n-\ntwo\n"),
    fallback: expect.stringContaining("ends inside <a>"),
  });
});
