// Where the XML specifications leave no choice.
import { describe, expect, it } from "vitest";
import { applyPatch, createPatch, diffBytes, query, queryHistory, readFile, search } from "../../src/index.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

const bytes = (text) => Buffer.from(text, "latin1");

describe("new text in a legacy encoding", () => {
  const declared = (name, content) => bytes(`<?xml version="1.0" encoding="${name}"?><r>${content}</r>`);
  const replaced = (original, text) => applyPatch(original, `<diff><replace sel="r/text()">${text}</replace></diff>`);

  it.each([
    ["ISO-8859-9", "ş€", "\xfe&#8364;"],
    ["windows-1254", "ş€", "\xfe\x80"],
    ["IBM819", "é€", "\xe9&#8364;"],
    ["TIS-620", "ก…", "\xa1&#8230;"],
    ["GB2312", "国國", "\xb9\xfa&#22283;"],
    ["GBK", "国國", "\xb9\xfa\x87\xf8"],
    ["GB18030", "€", "&#8364;"],
    ["Shift_JIS", "あ①", "\x82\xa0&#9312;"],
    ["windows-31j", "あ①", "\x82\xa0\x87\x40"],
    ["EUC-JP", "あ①", "\xa4\xa2&#9312;"],
    ["ISO-2022-JP", "あ①", '\x1b$B$"\x1b(B&#9312;'],
    ["Big5", "中€", "\xa4\xa4&#8364;"],
  ])("stays within %s", (name, text, wanted) =>
    expect(replaced(declared(name, "x"), text)).toEqual(declared(name, wanted)),
  );

  it.each([
    ["Shift_JIS", "①", "\x87\x40"],
    ["GB18030", "😀", "\x94\x39\xfc\x36"],
  ])("is written as the %s file writes it already", (name, text, written) => {
    expect(replaced(declared(name, written), `a${text}`)).toEqual(declared(name, `a${written}`));
  });
});

it.each([
  ["x&#10;y", "x\ny", false],
  ["x&#9;y", "x\ty", false],
  ["x y", "x\r\ny", true],
  ["x&#32;y", "x\ty", true],
  ["x y", "x  y", false],
])("takes the attribute values %j and %j for the same: %s", (one, other, isSame) => {
  const [before, after] = [one, other].map((value) => bytes(`<r a="${value}"/>`));
  expect(diffBytes(before, after).formattingOnly).toBe(isSame);
  expect(diffBytes(applyPatch(before, createPatch(before, after)), after).changes).toEqual([]);
});

it("stores XML 1.1 with its own line ends inside a tag raw, and misses no change in it", () => {
  const doc = (value) => Buffer.from(`<?xml version="1.1"?><r><b\u0085c="${value}"/></r>`);
  const box = new Sandbox();
  box.commit({ "a.xml": doc(1) });
  expect([readFile(box.repository, "a.xml"), box.warnings]).toEqual([doc(1), [expect.stringContaining("stored raw")]]);
  expect(diffBytes(doc(1), doc(2), "a.xml")).toMatchObject({ compared: "lines", formattingOnly: false });
});

describe("a patch", () => {
  it.each([
    ['<add sel="doc"><q:a/></add>', "the prefix q is not declared"],
    ['<add sel="doc" type="@q:a">1</add>', "the prefix q is not declared"],
    ['<add sel="doc" type="namespace::y"></add>', 'the prefix y cannot stand for ""'],
    ['<add sel="doc" type="namespace::xml">urn:x</add>', "the prefix xml cannot stand for"],
  ])("may not break the rules of namespaces by %s", (operation, message) => {
    expect(errorOf(() => applyPatch(bytes("<doc/>"), `<diff>${operation}</diff>`)).message).toContain(message);
  });

  it("still leads to a version that does, and through a namespace that is an entity", () => {
    const svg = (content) => `<!DOCTYPE svg [<!ENTITY ns "urn:svg">]><svg xmlns="&ns;"><g>${content}</g></svg>`;
    for (const [before, after] of [
      ["<doc/>", "<doc><q:a/></doc>"],
      [svg(""), svg("<path/>")],
    ]) {
      expect(applyPatch(bytes(before), createPatch(bytes(before), bytes(after))).toString()).toBe(after);
    }
  });
});

function texts(document, xpath, options) {
  const box = new Sandbox();
  box.commit({ "a.xml": document });
  const [{ matches, engine }] = query(box.repository, xpath, options);
  return { found: matches.map(({ text }) => text), engine, warnings: box.warnings };
}

describe("the internal subset", () => {
  const DOCUMENT =
    '<!DOCTYPE r [<!-- <!ATTLIST a no CDATA "n"> --><!ATTLIST a x CDATA "d" t NMTOKENS #IMPLIED k (p | q) \'q\'>' +
    '<!ATTLIST a x CDATA "late"><!ATTLIST b xmlns CDATA #FIXED "urn:b"><!ENTITY e "1\t2"><!ENTITY ns "urn:c">]>' +
    '<r><a t=" k  l " e="&e;">first</a><a x="own">&e;</a><b>b</b><c xmlns="&ns;">c</c></r>';

  it.each([
    ["//a/@x", ["d", "own"]],
    ["//a[@t='k l']", ["first"]],
    ["//a[@e='1 2']", ["first"]],
    ["//a[2]", ["1\t2"]],
    ["//a[@k='q'][not(@no)][1]", ["first"]],
    ["//b:b", ["b"]],
    ["//c:c", ["c"]],
  ])("counts in %s, by both routes", (xpath, wanted) => {
    const namespaces = { b: "urn:b", c: "urn:c" };
    for (const text of [xpath, `(${xpath})`])
      expect(texts(DOCUMENT, text, { namespaces })).toMatchObject({ found: wanted, warnings: [] });
  });
});

it.each([
  ['<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r>&e;</r>', true],
  ['<!DOCTYPE r [<!ENTITY inner "<p/>"><!ENTITY e "&inner;">]><r>&e;</r>', true],
  ['<!DOCTYPE r SYSTEM "r.dtd"><r a="&e;"/>', true],
  ['<!DOCTYPE r [<!ENTITY e "text"><!ENTITY unused "<p/>">]><r>&e;&amp;<![CDATA[&x;]]><!--&x;--></r>', false],
])("a query or search of %s warns of hidden matches: %s", (document, warns) => {
  const box = new Sandbox();
  box.commit({ "a.xml": document });
  for (const xpath of ["//p", "//p/.."]) query(box.repository, xpath);
  search(box.repository, ["word"]);
  expect(box.warnings).toEqual(
    new Array(warns ? 3 : 0).fill("a.xml: the entity &e; is not expanded, so matches may be missed"),
  );
});

describe("XPath", () => {
  const GAMES = `<list>
    <game on="2021-03-04" price="9" cost="10"><name>Star Wars</name><name>IV</name><year>1994</year></game>
    <game on="2019-01-01" price="10" cost="9"><name> Doom  II </name><year>199?</year><div>2</div></game>
  </list>`;

  it.each([
    ["//year[. > 1990]/../@price", ["9"]],
    ["//*[contains(text(), 'Star')]/../@price", ["9"]],
    ["string(//name)", ["Star Wars"]],
    ["normalize-space(//game[2]/*)", ["Doom II"]],
    ["concat(//name, '-', count(//name), name(//game/*))", ["Star Wars-3name"]],
    ["//game[@price > @cost]/year", ["199?"]],
    ["//game[@price > '9']/year", ["199?"]],
    ["//game[year + 1 = 1995 or div div 2 = 7]/@cost", ["10"]],
    ["//year[. > '1990']", ["1994"]],
    ["string(//game[@cost > '8']/@cost)", ["10"]],
    ["sum(//year)", ["NaN"]],
    ["count(//game) = '2'", ["true"]],
    ["1 div 0 > 5", ["true"]],
  ])("1.0 gives its own answer to %s", (xpath, wanted) => expect(texts(GAMES, xpath).found).toEqual(wanted));

  it.each([
    ["//game[@on > '2020']/@price", ["9"]],
    ["//game[xs:date(@on) < xs:date('2020-01-01')]/@price", ["10"]],
    ["//game[contains(name, 'Doom') and @on < xs:date('2020-01-01')]/upper-case(name)", [" DOOM  II "]],
    ["for $g in //game return if ($g/@price > 9) then 'dear' else 'cheap'", ["cheap", "dear"]],
    ["string-join(('9', '10')[. > '2'], ',') => string-length()", ["1"]],
    ["//game[. << ../game[2]]/@price", ["9"]],
    ["map { 'a': 1 < 2 }?a", ["true"]],
  ])("3.1 keeps its answer to %s", (xpath, wanted) => expect(texts(GAMES, xpath).found).toEqual(wanted));
});

it.each([
  ["//p", ["first", "joined"]],
  ["//p/@k", ["first"]],
  ["//code", ["first", "code"]],
  ["//code/text()", ["first", "code"]],
])("the history of %s has the versions that a diff would", (xpath, wanted) => {
  const box = new Sandbox();
  const put = (message, key, gap, indent, code) => {
    const text = `<r><p k=${key}>See\n${indent}<b>a</b>${gap}<i>b</i></p><s xml:space="preserve"><code>${code}</code></s></r>`;
    box.commit({ "a.xml": text }, { message });
  };
  put("first", '"1"', " ", "", "a b");
  put("joined", '"1"', "", "", "a b");
  put("quoted", "'&#49;'", "", "  ", "a b");
  put("code", "'1'", "", "  ", "a  b");
  expect(queryHistory(box.repository, xpath).map(({ version }) => version.message.trim())).toEqual(wanted);
});
