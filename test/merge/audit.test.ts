// The audit is given results that no matcher made, to show that it stands on its own.
import { describe, expect, it } from "vitest";
import { NO_RULES } from "../../src/formats/rules.js";
import { auditClean } from "../../src/merge/6-audit/audit.js";
import { treeOf } from "../../src/xml/document.js";

function reasons(base, ours, theirs, result) {
  const trees = [base, ours, theirs].map((text) => treeOf(Buffer.from(`<r>${text}</r>`), ""));
  return auditClean({ trees, rules: NO_RULES, unwrap: String }, `<r>${result}</r>`).map(({ reason }) => reason);
}

const each = (values, write) => values.map(write).join("");
const eight = [..."hcafbgde"];
const codes = (...more) => each([...eight, ...more], (code, at) => `<c name="${at}${code}x" code="${code[0]}"/>`);
const rows = (...widths) => `<t>${each(widths, (width, row) => `<tr>${`<td>${row}</td>`.repeat(width)}</tr>`)}</t>`;
const lines = (...texts) => each(texts, ([n, text]) => `<l n="${n}">${text}</l>`);
const OLD = "<p>Older models need <cmd>vent</cmd> first.</p>";
const LONG = "<p>one two three four five six seven eight</p>";

describe("finds", () => {
  it.each([
    [
      "a lost word",
      "<a>x</a><b/>",
      "<a>x new</a><b/>",
      "<a>x</a><c/>",
      "<a>x</a><c/>",
      '"new", which ours added, would be lost',
    ],
    [
      "a lost attribute",
      "<a/><b/>",
      "<a/><c/>",
      '<a k="1"/><b/>',
      "<a/><c/>",
      '"k=1", which theirs added, would be lost',
    ],
    [
      "an inline element lost from a new paragraph",
      `${OLD}<z/>`,
      "<p>If smoke appears, run <cmd>vent</cmd> now.</p><z/>",
      "<y/>",
      "<p>If smoke appears, run  now.</p><y/>",
      "which ours wrote, would be altered",
    ],
    [
      "a node that both kept and is gone",
      "<a/><k/>",
      "<b/><k/>",
      "<a/><k/><c/>",
      "<b/><c/>",
      "which both sides kept, would be lost",
    ],
    [
      "a node that is there twice",
      `${LONG}<a/>`,
      `<a/>${LONG}`,
      `${LONG}<b/>`,
      `<b>${LONG}</b>${LONG}`,
      "would be there more often",
    ],
    [
      "a record back from the dead",
      '<u name="ann"/><u name="bob"/>',
      '<u name="ann"/>',
      '<u name="ann" x="1"/><u name="bob"/>',
      '<u name="ann" x="1"/><u name="bob"/>',
      "which ours removed, would come back",
    ],
    ["an attribute that was unique", codes(), codes("z1"), codes("z2"), codes("z1", "z2"), 'elements one code, "z"'],
    [
      "a list of references with one that dangles",
      '<t name="init"/><t name="a"/><t name="b" needs="a"/>',
      '<t name="a"/><t name="b" needs="a"/>',
      '<t name="init"/><t name="a"/><t name="b" needs="a,init"/>',
      '<t name="a"/><t name="b" needs="a,init"/>',
      'theirs refers to "init"',
    ],
    [
      "a count in a child",
      "<n>1</n><i>a</i>",
      "<n>2</n><i>a</i><i>b</i>",
      "<n>2</n><i>c</i><i>a</i>",
      "<n>2</n><i>c</i><i>a</i><i>b</i>",
      "would say 2 where there are 3",
    ],
    ["a ragged table", rows(2, 2), rows(3, 3), rows(2, 2, 2), rows(3, 3, 2), "different numbers of cells"],
    [
      "siblings out of order",
      each([1, 2], (n) => `<c r="A${n}"/>`),
      each([1, 2, 9], (n) => `<c r="A${n}"/>`),
      each([1, 2, 5], (n) => `<c r="A${n}"/>`),
      each([1, 2, 9, 5], (n) => `<c r="A${n}"/>`),
      '"A9" would come before "A5"',
    ],
    [
      "a gap in running numbers",
      lines([1, "a"], [2, "b"], [3, "c"]),
      lines([1, "b"], [2, "c"]),
      lines([1, "a"], [2, "b"], [3, "c"], [4, "d"]),
      lines([1, "b"], [2, "c"], [4, "d"]),
      "numbered in order by @n",
    ],
    [
      "a prefix that only a value uses",
      '<s xmlns:p="u"><a/></s>',
      "<s><a/></s>",
      '<s xmlns:p="u"><a type="p:Book"/></s>',
      '<s><a type="p:Book"/></s>',
      "the prefix p unbound",
    ],
  ])("%s", (_name, base, ours, theirs, result, reason) => {
    expect(reasons(base, ours, theirs, result)).toContainEqual(expect.stringContaining(reason));
  });
});

describe("does not mind", () => {
  it.each([
    [
      "one value twice among a few siblings",
      '<c name="b" size="s"/>',
      '<c name="b" size="s"/><c name="x" size="m"/>',
      '<c name="b" size="s"/><c name="a" size="m"/>',
      '<c name="b" size="s"/><c name="x" size="m"/><c name="a" size="m"/>',
    ],
    [
      "a gap in ids that nobody renumbered",
      lines([1, "a"], [2, "b"], [3, "c"]),
      lines([1, "a"], [2, "b"]),
      lines([1, "a"], [2, "b"], [3, "c"], [4, "d"]),
      lines([1, "a"], [2, "b"], [4, "d"]),
    ],
    [
      "a number that equals a removed id by chance",
      '<o id="7"/><o id="3"/><b w="1"/>',
      '<o id="7"/><b w="1"/>',
      '<o id="7"/><o id="3"/><b w="3"/>',
      '<o id="7"/><b w="3"/>',
    ],
    [
      "records that come to have different fields",
      "<d><a/><b/></d><d><a/><b/></d>",
      "<d><a/><b/><c/></d><d><a/><b/><c/></d>",
      "<d><a/><b/></d><d><a/><b/></d><d><a>1</a><b/></d>",
      "<d><a/><b/><c/></d><d><a/><b/><c/></d><d><a>1</a><b/></d>",
    ],
    [
      "a reference that dangled before",
      '<a href="#gone"/><b/>',
      '<a href="#gone" x="1"/><b/>',
      '<a href="#gone"/><b href="#gone"/>',
      '<a href="#gone" x="1"/><b href="#gone"/>',
    ],
  ])("%s", (_name, base, ours, theirs, result) => {
    expect(reasons(base, ours, theirs, result)).toEqual([]);
  });
});
