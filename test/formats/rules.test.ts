import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { BUILT_IN_FORMATS } from "../../src/formats/built-in.js";
import { patternOf } from "../../src/formats/patterns.js";
import { parseRules } from "../../src/formats/read-rules.js";
import { treeOf } from "../../src/xml/document.js";
import { errorOf, Folder, Sandbox } from "../support/sandbox.js";

const rulesFor = (file, path, xml) =>
  parseRules(Buffer.from(JSON.stringify(file)))(path).forDocuments(treeOf(Buffer.from(xml), path));

describe("the built-in formats", () => {
  it.each(Object.keys(BUILT_IN_FORMATS))(
    "%s could be a team's own entry, and has merge cases and a row in the manual",
    (name) => {
      expect(rulesFor({ "*": { ...BUILT_IN_FORMATS[name], when: undefined } }, "a", "<a/>").set).not.toEqual({});
      expect(() => rulesFor({ "*": BUILT_IN_FORMATS[name] }, "a", "<a/>")).not.toThrow();
      const tests = readdirSync(import.meta.dirname).map((file) =>
        readFileSync(`${import.meta.dirname}/${file}`, "utf8"),
      );
      expect(tests.join()).toMatch(new RegExp(`(describe\\(|\\[\\s*)"${name}"`));
      expect(readFileSync("docs/formats.md", "utf8")).toContain(`\`${name}\``);
    },
  );

  it("are all listed, in the code and in the JSON Schema", () => {
    const files = readdirSync("src/formats/built-in").map((file) => file.replace(".json", ""));
    const { definitions } = JSON.parse(readFileSync("src/formats/rules.schema.json", "utf8"));
    expect(Object.keys(BUILT_IN_FORMATS).sort()).toEqual(files.sort());
    expect(definitions.formatName.enum).toEqual(Object.keys(BUILT_IN_FORMATS));
  });

  it.each([
    ["build.xml", '<project name="ant" default="all"/>', []],
    ["x.xml", "<project/>", ["maven"]],
    ["memory.tmx", '<tmx version="1.4"/>', []],
    ["x.xml", '<!-- a --><d:book xmlns:d="http://docbook.org/ns/docbook"/>', ["tables", "docbook"]],
    ["A.RESX", "<root/>", ["resx"]],
    ["a.xml", "<root/>", []],
  ])("take %s with %s for %j", (path, xml, formats) => {
    expect(rulesFor({}, path, xml).formats).toEqual(formats);
  });
});

describe("a team's rules", () => {
  it("override, drop or turn off the built-in ones", () => {
    const ts = (entry) => rulesFor({ "*.ts": entry }, "de.ts", "<TS><message id='1'/></TS>");
    const tree = treeOf(Buffer.from("<TS><message id='1'/></TS>"), "");
    expect(ts({}).key(tree, 2).fields).toEqual(["@id"]);
    expect(ts({ keys: { message: "source" } }).key(tree, 2).fields).toEqual(["source"]);
    expect(ts({ without: ["generated"] }).set).toEqual({ ...ts({}).set, generated: undefined });
    expect(ts({ format: false }).set).toEqual({});
    expect(ts({ format: "dita" }).formats).toEqual(["tables", "dita"]);
  });

  it("apply by what a document holds", () => {
    const file = {
      $schema: "s.json",
      "*": [
        { when: [{ root: "a" }], single: ["x"] },
        { when: [{ root: "b" }], single: ["y"] },
      ],
    };
    expect(rulesFor(file, "f.xml", "<b/>").set).toEqual({ single: ["y"] });
  });

  it.each([
    ['{\n  "*": { "unorderd": [] }\n}', ':2:10: "unorderd" is unknown; it could be "description"'],
    ['{"*": {"single": ["a", "b["]}}', ':1:24: item 2 of "single" is not a whole pattern'],
    ['{"*": {"keys": {"a[1]": "@id"}}}', ':1:17: "a[1]" is no pattern, since it has a position'],
    ['{"*": {"keys": {"a": 1}}}', ':1:22: "a" must be a string, a list or an object'],
    ['{"*": {"keys": {"a": "@"}}}', ':1:22: "a" must be a field'],
    ['{"*": {"resolve": {"//v": "newest"}}}', ':1:27: "//v" must be "ours", "theirs" or "highest"'],
    ['{"*": {"resolve": {"//v[": "ours"}}}', ':1:20: "//v[" is a bad XPath'],
    ['{"*": {"format": "mavn"}}', ':1:18: "format" must be "maven"'],
    ['{"*": {"unique": [{}]}}', ':1:19: item 1 of "unique" lacks "values"'],
    ['{"*": {"positions": [{"from": "@a"}]}}', 'either "to" or "step"'],
    ['{"*": {"constructor": 1}}', '"constructor" is unknown'],
    ['{"*": {}\r\n "b": {}}', ":2:2: this is not valid JSON: comma expected"],
  ])("are faulted in %s", (text, message) => {
    expect(errorOf(() => parseRules(Buffer.from(text))).message).toContain(message);
  });
});

it.each([
  ["b", "b p:b b"],
  ["/r/b | @k", "b @k b"],
  ["r//c/*", "p:b"],
  ["p:*", "p:b"],
  ["b[@k = 'x &' and not(c)]", "b"],
  ["*[c/b or starts-with(., 'Hel')]", "r p:b"],
])("the pattern %s fits %s", (pattern, names) => {
  const tree = treeOf(Buffer.from('<r xmlns:k="u"><b k="x &amp;"/><c><p:b> Hello</p:b></c><b/></r>'), "");
  const found = patternOf(pattern).select(tree);
  expect(found.map((node) => (tree.isElement(node) ? "" : "@") + tree.name(node)).join(" ")).toBe(names);
});

describe("the command line", () => {
  const ts = (line, text) =>
    `<TS><message><location line="${line}"/><source>A</source><translation>${text}</translation></message></TS>`;

  it("folds generated values in a diff, and marks them in JSON", async () => {
    const box = new Sandbox();
    box.commit({ "de.ts": ts(1, "x") });
    box.write({ "de.ts": ts(2, "y") });
    expect(await box.xvc("diff")).toMatchInlineSnapshot(`
      "de.ts  HEAD → working
      ~ /TS/message[source='A']/translation  x → y  line 1
      ~ 1 generated value changed: @line"
    `);
    expect((await box.json("diff")).map(({ generated }) => generated)).toEqual([true, undefined]);
    expect(await box.xvc("diff", "--exact")).toContain("location/@line");
  });

  it("credits a plist's value to the version that set it, among equal values", async () => {
    const plist = (...keys) => `<plist><dict>${keys.map((key) => `<key>${key}</key><true/>`).join("")}</dict></plist>`;
    const box = new Sandbox();
    box.commit({ "a.plist": plist("A", "B") });
    box.commit({ "a.plist": plist("B", "C") });
    const versionsOf = async (key) =>
      (await box.json("log", "a.plist", "--node", `//key[.='${key}']/following-sibling::*[1]`)).map(
        ({ version }) => version,
      );
    expect([await versionsOf("B"), await versionsOf("C")]).toEqual([[1], [2]]);
  });

  it("shows a file's format and rules", async () => {
    const box = new Folder({
      "de.ts": ts(1, "x"),
      "a.xml": "<a/>",
      ".xvcrules.json": '{ "*.ts": { "schema": "ts.xsd" } }',
    });
    expect(await box.xvc("rules", "de.ts")).toMatchInlineSnapshot(`
      "format: qt-translations (Qt Linguist translations)
      keys:
        context: "name"
        message: ["source","comment"]
        message[@id]: "@id"
        location | numerusform: []
      single:
        context
      unordered:
        /TS
      verbatim:
        source | translation[not(*)] | numerusform
      generated:
        message/location
      schema:
        ts.xsd"
    `);
    expect(await box.json("rules", "a.xml")).toEqual({ file: "a.xml", formats: [], rules: {} });
    expect(await box.xvc("rules")).toMatch(/^maven +Maven/);
    expect((await box.json("rules", "--schema")).definitions.rules.properties).toHaveProperty("resolve");
  });
});
