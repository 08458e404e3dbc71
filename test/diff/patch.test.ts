import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { applyPatch, createPatch, diffBytes } from "../../src/index.js";
import { edited, Random, randomDocument, randomStyle, render } from "../support/random-xml.js";
import { errorOf } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const apply = (document, operations, declarations = "") =>
  applyPatch(Buffer.from(document), `<diff${declarations}>${operations}</diff>`).toString();

function expectRoundTrip(before, after) {
  const [a, b] = [Buffer.from(before), Buffer.from(after)];
  expect(diffBytes(applyPatch(a, createPatch(a, b)), b)).toMatchObject({
    changes: [],
    compared: expect.not.stringMatching("lines"),
  });
}

describe("diff, then apply", () => {
  it("gives b from a, up to formatting", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const random = new Random(seed);
        const a = randomDocument(random, 4);
        expectRoundTrip(
          render(a, randomStyle(random)),
          render(edited(random, a, 1 + random.below(8)), randomStyle(random)),
        );
      }),
      { numRuns: 400, endOnFailure: true },
    );
  });

  it.each([
    ["a renamed root", "<a><b/></a>", "<c><b/></c>"],
    ["the prolog", "<!--a--><?p?><r/><!--z-->", "<?q x?><r/><!--y--><!--z-->"],
    [
      "a default namespace",
      '<r xmlns="u"><a/><b xmlns=""><c>1</c></b></r>',
      '<r xmlns="u"><a><d/></a><b xmlns=""><c>2</c><e/></b></r>',
    ],
    ["a new and a dropped prefix", '<r xmlns:a="u"><a:x/></r>', '<r xmlns:b="v"><b:y b:z="1"/></r>'],
    ["a rebound prefix", '<r><s xmlns:p="u"><p:x/></s></r>', '<r><s xmlns:p="v"><p:x/></s></r>'],
    [
      "one namespace under two prefixes",
      '<r xmlns:a="u" xmlns:b="u"><a:x/><b:x>1</b:x></r>',
      '<r xmlns:a="u" xmlns:b="u"><a:x/><b:x>2<b:y/></b:x></r>',
    ],
    ["unbound prefixes", "<r><x:a/></r>", '<r><x:a y:b="1"><x:c/></x:a></r>'],
    [
      "entities and a DOCTYPE",
      '<!DOCTYPE r [<!ENTITY e "1">]><r>&e;</r>',
      '<!DOCTYPE r [\n<!ENTITY f "2">]><r a="&f;">&f;&g;</r>',
    ],
    ["awkward values", "<r a='1'>x</r>", `<r a='"]]>&#10;\n  y'>&#13;<![CDATA[<]]></r>`],
    ["swapped keys", '<r><a id="1">x</a><a id="2">y</a></r>', '<r><a id="2">x</a><a id="1">y</a></r>'],
    ["preserved space", '<r xml:space="preserve"> <a/></r>', '<r xml:space="preserve"><a/>  </r>'],
  ])("carries %s", (_name, before, after) => {
    expectRoundTrip(before, after);
    expectRoundTrip(after, before);
  });

  it.each(Object.entries(SAVED_FORMS))("changes only the edited bytes of %s", (_name, { bytes }) => {
    expect(applyPatch(bytes("one"), createPatch(bytes("one"), bytes("two")))).toEqual(bytes("two"));
  });

  it("writes a readable patch", () => {
    const before = '<shop>\n  <item id="a" price="1"/>\n  <item id="b"/>\n</shop>';
    const after = '<shop>\n  <item id="a" price="2"/>\n  <!-- sold -->\n</shop>';
    expect(createPatch(Buffer.from(before), Buffer.from(after))).toMatchInlineSnapshot(`
      "<?xml version="1.0" encoding="UTF-8"?>
      <p:patch xmlns:p="urn:ietf:rfc:7351">
        <p:remove sel="/shop/item[@id='b']" ws="before"/>
        <p:add sel="/shop/item[@id='a']" pos="after">
        <!-- sold --></p:add>
        <p:replace sel="/shop/item[@id='a']/@price">2</p:replace>
      </p:patch>
      "
    `);
  });
});

describe("a patch from another tool", () => {
  it.each([
    ['<add sel="r"><b/></add>', "<r ><a  x='1'>t</a><b/></r>"],
    ['<add sel="r/a" pos="before"><!--c--></add>', "<r ><!--c--><a  x='1'>t</a></r>"],
    ['<add sel="*/a[@x=\'1\']" type="@y">it\'s</add>', "<r ><a  x='1'  y='it&apos;s'>t</a></r>"],
    ['<add sel="r" type="namespace::p">u</add>', "<r xmlns:p=\"u\" ><a  x='1'>t</a></r>"],
    ["<replace sel=\"r/a[.='t']/text()[1]\">u</replace>", "<r ><a  x='1'>u</a></r>"],
    ["<replace sel=\"r[a='t']/a\">\n<b/>\n</replace>", "<r ><b/></r>"],
    ['<remove sel="//a/@x"/>', "<r ><a>t</a></r>"],
    ['<add sel="r/a/text()" pos="after">u</add><remove sel="r/a/text()"/>', "<r ><a  x='1'></a></r>"],
  ])("applies %s", (operations, result) => {
    expect(apply("<r ><a  x='1'>t</a></r>", operations)).toBe(result);
  });

  it("has its prefixes translated into the document's", () => {
    const operations = '<add sel="r/y:a"><y:b y:c="1"><z:d/></y:b></add>';
    expect(apply('<r xmlns="u" xmlns:x="v"><x:a/></r>', operations, ' xmlns="u" xmlns:y="v" xmlns:z="w"')).toBe(
      '<r xmlns="u" xmlns:x="v"><x:a><x:b x:c="1"><z:d xmlns:z="w"/></x:b></x:a></r>',
    );
  });

  it("writes what the file's encoding lacks as a reference", () => {
    const patched = applyPatch(SAVED_FORMS["Latin-1"].bytes("x"), '<diff><replace sel="r/@a">é日</replace></diff>');
    expect(patched).toEqual(SAVED_FORMS["Latin-1"].bytes("é&#26085;"));
  });

  it.each([
    ['<remove sel="r/b"/>', "it selects nothing"],
    ['<remove sel="r/a"/>', "it selects 2 nodes"],
    ['<remove sel="r"/>', "the root element cannot be removed"],
    ['<remove sel="r/a[1]" ws="both"/>', "whitespace that is not there"],
    ['<replace sel="r/a[1]">text</replace>', "one node of the same type"],
    ['<add sel="r" pos="after"><second/></add>', "would leave malformed XML"],
    ['<remove sel="r/a[last()]"/>', "RFC 5261 does not allow"],
    ['<move sel="r"/>', "only add, replace and remove"],
  ])("is refused for %s", (operations, cause) => {
    expect(errorOf(() => apply("<r><a/><a/></r>", operations))).toMatchObject({
      code: "bad-patch",
      message: expect.stringContaining(cause),
    });
  });
});
