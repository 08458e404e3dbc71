import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { merge, validate } from "../../src/index.js";
import { takingSide } from "../support/conflicts.js";
import { errorOf, Folder, Sandbox } from "../support/sandbox.js";

const xsd = (body) => `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`;
const rng = (body) => `<grammar xmlns="http://relaxng.org/ns/structure/1.0">${body}</grammar>`;
const orderType = (item = "xs:string") =>
  xsd(`<xs:element name="order"><xs:complexType><xs:sequence>
  <xs:choice minOccurs="0"><xs:element name="card"/><xs:element name="cash"/></xs:choice>
  <xs:element name="id"/><xs:element name="item" type="${item}"/><xs:element name="note" minOccurs="0"/>
</xs:sequence></xs:complexType></xs:element>`);

/** Each lets an order be paid by card or in cash, and has that in an included file. */
const SCHEMAS = {
  xsd: { "s/a.xsd": xsd('<xs:include schemaLocation="../parts/%C3%A9%20b.xsd"/>'), "parts/é b.xsd": orderType() },
  rng: {
    "s/a.rng": rng('<include href="b.rng"/>'),
    "s/b.rng":
      rng(`<start><element name="order"><optional><choice><element name="card"><empty/></element><element name="cash"><empty/></element></choice></optional>
      <element name="id"><text/></element><element name="item"><text/></element><optional><element name="note"><text/></element></optional></element></start>`),
  },
  dtd: {
    "s/a.dtd": '<!ENTITY % b SYSTEM "b.mod"> %b;',
    "s/b.mod":
      "<!ELEMENT order ((card|cash)?, id, item, note?)><!ELEMENT card EMPTY><!ELEMENT cash EMPTY><!ELEMENT id (#PCDATA)><!ELEMENT item (#PCDATA)><!ELEMENT note (#PCDATA)>",
  },
};
const order = (paid = "", item = "tea", rest = "") =>
  `<order>\n${paid && `<${paid}/>\n`}<id>1</id>\n<item>${item}</item>\n${rest}</order>\n`;
const rules = (schema) => ({ ".xvcrules.json": JSON.stringify({ "*.xml": { schema } }) });

async function diverged(files, ours, theirs) {
  const box = new Sandbox();
  box.commit(files);
  await box.xvc("checkout", "-b", "other");
  box.commit(theirs);
  await box.xvc("checkout", "main");
  box.commit(ours);
  return box;
}

describe.each(Object.keys(SCHEMAS))("a schema in %s", (kind) => {
  const files = { ...SCHEMAS[kind], ...rules(`s/a.${kind}`), "o.xml": order() };
  const keyed = {
    ...files,
    ".xvcrules.json": JSON.stringify({ "*.xml": { schema: `s/a.${kind}`, unordered: ["order"] } }),
  };

  it("makes a conflict of valid sides whose merge is invalid", async () => {
    const box = await diverged(keyed, { "o.xml": order("card", "milk") }, { "o.xml": order("cash") });
    const { conflicts } = merge(box.repository, "other");
    expect(conflicts[0].reason).toMatch(/^together, the changes break the schema: .*(cash|order)/);
    expect(takingSide(box.bytes("o.xml"), "ours")).toBe(order("card", "milk"));
    expect(takingSide(box.bytes("o.xml"), "theirs")).toContain("<cash/>");
  });

  it("lets a valid merge through, and one with a side that was invalid", async () => {
    for (const rest of ["<note/>\n", "<gift/>\n"]) {
      const box = await diverged(files, { "o.xml": order("card") }, { "o.xml": order("", "tea", rest) });
      expect(merge(box.repository, "other").outcome).toBe("committed");
    }
  });

  it("warns at commit, and validates any version", async () => {
    const box = new Sandbox();
    box.commit(files);
    expect(box.warnings).toEqual([]);
    box.commit({ "o.xml": order("cheque") });
    expect(box.warnings.join()).toMatch(/^o.xml:\d+: not valid by s\/a/);
    expect(await box.xvc("validate")).toMatch(/^invalid: o.xml:\d+: .*0 of 1 file valid\n\[exit 1\]$/s);
    expect(await box.json("validate", "o.xml@v1")).toEqual([
      { file: "o.xml", revision: "v1", schema: `s/a.${kind}`, errors: [] },
    ]);
  });

  it("reads documents and schemas as people save them", async () => {
    const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
    const box = new Folder({
      ...Object.fromEntries(Object.entries(files).map(([path, text]) => [path, utf16(text)])),
      "latin.xml": Buffer.from(`<?xml version="1.0" encoding="windows-1252"?>${order("", "thé")}`, "latin1"),
      "remote.xml": `<!DOCTYPE order PUBLIC "-//X" "http://example.invalid/o.dtd" [<!ENTITY t "tea">]>${order("", "&t;")}`,
    });
    expect(await box.xvc("validate", "o.xml", "latin.xml", "remote.xml")).toBe("3 of 3 files valid");
  });
});

it("holds a file that one side changed to the schema that the other side changed", async () => {
  const files = { "a.xsd": orderType(), ...rules("a.xsd"), "o.xml": order("", "7") };
  const box = await diverged(files, { "a.xsd": orderType("xs:integer") }, { "o.xml": order() });
  expect(merge(box.repository, "other").conflicts).toMatchObject([
    { file: "o.xml", reason: expect.stringContaining("'tea'") },
  ]);
  box.write({ "o.xml": order("", "8") });
  await box.xvc("resolve", "o.xml");
  expect((await box.run(["commit"])).code).toBe(0);
});

it.each([
  ["a missing schema", {}, "a.xsd is not in the repository"],
  [
    "a remote include",
    { "a.xsd": xsd('<xs:include schemaLocation="http://example.invalid/b.xsd"/>') },
    "http://example.invalid/b.xsd is not in the repository",
  ],
  [
    "an include above the root",
    { "a.xsd": xsd('<xs:include schemaLocation="../b.xsd"/>') },
    "../b.xsd is not in the repository",
  ],
  ["an unknown type", { "a.xsd": xsd('<xs:element name="a" type="nope"/>') }, "nope"],
  ["a malformed schema", { "a.xsd": "<xs:schema" }, "a.xsd:1"],
])("names %s, and stores work all the same", (_what, files, message) => {
  const box = new Sandbox();
  box.commit({ ...files, ...rules("a.xsd"), "o.xml": order() }, { raw: true });
  expect(box.warnings.join()).toContain(message);
  expect(errorOf(() => validate(box.repository))).toMatchObject({
    code: "bad-schema",
    message: expect.stringContaining(message),
  });
});

it("does not follow a link out of the repository", async () => {
  const outside = new Folder({ "a.xsd": orderType() });
  const box = new Folder({ ...rules("a.xsd"), "o.xml": order() });
  symlinkSync(outside.path("a.xsd"), box.path("a.xsd"));
  expect(await box.xvc("validate", "o.xml")).toContain("a.xsd is not in the repository");
});

it("says when there is nothing to validate against", async () => {
  const box = new Sandbox();
  box.commit({ "o.xml": order() });
  expect(await box.xvc("validate", "o.xml")).toMatch(/no schema applies to o.xml.*\[exit 2\]/s);
});
