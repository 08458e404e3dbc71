import { describe, expect, it } from "vitest";
import { parseDocument } from "../../src/xml/document.js";
import { decode } from "../../src/xml/encoding.js";
import { originalOffsets } from "../../src/xml/original-offsets.js";
import { errorOf } from "../support/sandbox.js";
import { SAVED_FORMS } from "../support/saved-forms.js";

const sources = ({ count, offsets, bytes }) =>
  Array.from({ length: count - 1 }, (_, at) => bytes.toString("utf8", offsets[at + 1], offsets[at + 2]));

describe("events", () => {
  it("cut a document without losing a byte", () => {
    const events = [
      "<?xml version='1.0'?>",
      `\n<!DOCTYPE r [<!ENTITY e "]>"><!-- ' ]> --><?p " ]>?>]>`,
      "\n<r",
      ` a = '>"'`,
      '\n  b="" >',
      "x &e; ",
      "<e",
      " />",
      " <![CDATA[</r>]]>",
      "<!--<-->",
      "<?p ?>",
      "\n</r >",
      "\n\n",
    ];
    expect(sources(parseDocument(Buffer.from(events.join("")), "a.xml").tree)).toEqual(events);
  });

  it.each(Object.entries(SAVED_FORMS))("are found in the original bytes of %s", (_name, { bytes, text }) => {
    const { tree, original, encoding } = parseDocument(bytes("x"), "a.xml");
    const offsets = originalOffsets(tree, original, encoding);
    const pieces = sources(tree).map((_, at) => decode(original.subarray(offsets[at + 1], offsets[at + 2]), encoding));
    expect(pieces).toEqual(sources(tree));
    expect(pieces).toContain(text);
  });
});

describe("faults", () => {
  it.each([
    ["<a>\n<price>\n</item></a>", "a.xml:3:7: </item> closes <price>, opened at line 2"],
    ["<a>\n<b>", "a.xml:2:3: the file ends inside <b>, opened at line 2"],
    ["<a>R & D;</a>", "a bare & must be written &amp;"],
    ['\n<?xml version="1.0"?><a/>', "nothing may stand before the XML declaration"],
    ['<a x="1" x="2"/>', "duplicate attribute: x"],
    ["", "there is no root element"],
    ['<?xml version="1.0" encoding="UTF-16"?><a/>', "it says UTF-16, but the file is saved as an 8-bit encoding"],
    ['\ufeff<?xml version="1.0" encoding="ISO-8859-1"?><a/>', "the file is saved as UTF-8 with a BOM"],
    ['<?xml version="1.0" encoding="klingon"?><a/>', '"klingon", which is not supported'],
    [Buffer.from("<a>\ncaf\xe9</a>", "latin1"), "a.xml:2:4: this is not valid UTF-8; the declaration names the wrong"],
  ])("%j is refused with its cause", (content, cause) => {
    const error = errorOf(() => parseDocument(Buffer.from(content), "a.xml"));
    expect(error.code).toBe("malformed-xml");
    expect(error.message).toContain(cause);
  });

  it.each([
    ["<a>&nbsp;</a>", "the entity &nbsp; is not declared"],
    ['<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', "the file looks like UTF-8"],
  ])("%j is only a warning", (content, warning) => {
    const warnings = [];
    parseDocument(Buffer.from(content), "a.xml", (message) => warnings.push(message));
    expect(warnings).toEqual([expect.stringContaining(warning)]);
  });
});
