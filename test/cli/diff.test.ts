import { expect, it } from "vitest";
import { Folder, Sandbox } from "../support/sandbox.js";

const BEFORE = `<catalog>
  <book id="bk102"><price>5.95</price><blurb>A quiet story of the sea and those who watch it.</blurb></book>
  <book id="bk104"><price>9</price></book>
  <archive/>
</catalog>
`;
const AFTER = `<catalog>
  <book id="bk102"><price>6.50</price><blurb>A gripping story of the sea and those who watch it.</blurb></book>
  <book id="bk113"><title>&lt;script&gt;</title></book>
  <archive><book id="bk104"><price>9</price></book></archive>
</catalog>
`;

it("shows changes between the working tree and versions", async () => {
  const box = new Sandbox();
  box.commit({ "catalog.xml": BEFORE, "notes.txt": "one\ntwo\n", "tidy.xml": "<a><b/></a>" }, { message: "First" });
  const files = { "catalog.xml": AFTER, "notes.txt": "one\nthree\n", "tidy.xml": "<a>\n <b></b>\n</a>" };
  box.write(files);
  expect(await box.xvc("diff", "--exit-code")).toMatchInlineSnapshot(`
    "catalog.xml  HEAD → working
    ~ /catalog/book[@id='bk102']/price  5.95 → 6.50  line 2
    ~ /catalog/book[@id='bk102']/blurb  [-quiet-]{+gripping+}  line 2
         2 ~ <blurb>A [-quiet-]{+gripping+} story of the sea and those who watch it.</blurb>
    + /catalog/book[@id='bk113']        <book id="bk113"><title>&lt;script&gt;</title></book>  line 3
    > /catalog/book[@id='bk104']        moved to /catalog/archive  line 3

    notes.txt  HEAD → working
    @@ -1,2 +1,2 @@
     one
    -two
    +three

    tidy.xml  HEAD → working  only formatting differs
    [exit 1]"
  `);
  expect((await box.run(["diff", "tidy.xml", "--exit-code"])).code).toBe(0);
  const working = await box.json("diff", "catalog.xml");
  box.commit(files, { message: "Second" });
  for (const args of [
    ["v1", "v2", "catalog.xml"],
    ["v1..v2", "catalog.xml"],
    ["catalog.xml@v1", "catalog.xml@v2"],
    ["catalog.xml@v1"],
  ]) {
    expect(await box.json("diff", ...args)).toEqual(working);
  }
  expect(await box.xvc("show", "--stat")).toMatchInlineSnapshot(`
    "v2 HASH (main)  branch identifier 1
    Author: Tester <tester@example.org>
    Date:   DATE

        Second

    catalog.xml  1 inserted, 2 updated, 1 moved
    notes.txt    1 updated
    tidy.xml     only formatting
    3 files changed: 1 inserted, 3 updated, 1 moved"
  `);
  expect(await box.xvc("log", "catalog.xml", "--node", "//book[1]/price", "-p", "--oneline")).toMatchInlineSnapshot(`
    "v2 HASH (main) Second
    catalog.xml
    ~ /catalog/book[@id='bk102']/price  5.95 → 6.50  line 2
    v1 HASH First
    catalog.xml
    + /catalog/book[@id='bk102']/price  <price>5.95</price>  line 2
    + /catalog/book[@id='bk104']/price  <price>9</price>  line 3"
  `);
  expect(await box.xvc("blame", "catalog.xml", "--node", "/catalog/book[1]")).toMatchInlineSnapshot(`
    "v1 Tester   DATE 2 <book id="bk102">
    v2 Tester   DATE 2  <price>6.50</price>
    v2 Tester   DATE 2  <blurb>A gripping story of the sea and those who watch
                              it.</blurb>
    v1 Tester   DATE 2 </book>"
  `);
  expect(await box.xvc("blame", "catalog.xml", "--node", "//book[@id=]")).toMatchInlineSnapshot(`
    "error: bad XPath at character 12: cannot go on at "]"
      //book[@id=]
                 ^
    [exit 2]"
  `);
});

it("gives every line of a long file its number in blame", async () => {
  const box = new Sandbox();
  const items = Array.from({ length: 1200 }, (_, at) => `<i>${at + 2}</i>\n`);
  box.commit({ "a.xml": `<r>\n${items.join("")}</r>` });
  const rows = [...(await box.xvc("blame", "a.xml")).matchAll(/ (\d+) {2}<i>(\d+)</g)];
  expect(rows.filter(([, number, text]) => number === text)).toHaveLength(items.length);
});

it("compares, patches and draws plain files with no repository", async () => {
  const box = new Folder({ "old.xml": BEFORE, "new.xml": AFTER.replace("gripping", "<![CDATA[<script>]]>") });
  const { out: page } = await box.run(["diff", "old.xml", "new.xml", "--html"]);
  expect(page).toContain("<ins>6.50</ins>");
  expect(page.split("<body>")[1]).not.toContain("<script");
  expect(page).not.toMatch(/https?:/);
  box.write({ "patch.xml": (await box.run(["diff", "old.xml", "new.xml", "--patch"])).out });
  expect(await box.xvc("apply", "patch.xml", "old.xml")).toBe("");
  const patched = box.read("old.xml");
  expect(await box.json("diff", "old.xml", "new.xml")).toEqual([]);
  expect(await box.xvc("apply", "patch.xml", "old.xml")).toMatchInlineSnapshot(`
    "error: patch.xml: operation 2, <remove sel="/catalog/book[@id='bk104']">: it selects nothing in old.xml
    hint: nothing was changed
    [exit 2]"
  `);
  expect(box.read("old.xml")).toBe(patched);
});

it("takes keys, ignored nodes and unordered parents from .xvcrules.json", async () => {
  const box = new Sandbox();
  box.commit({ "a.xml": '<r at="1"><u id="1" mail="a">x</u><u id="2" mail="b">y</u></r>' });
  const rules = { "*.xml": { keys: { "r/u": "@mail" }, ignore: ["/r/@at"], unordered: ["r"] } };
  box.write({
    "a.xml": '<r at="2"><u id="1" mail="b">y</u><u id="2" mail="a">x</u></r>',
    ".xvcrules.json": JSON.stringify(rules),
  });
  expect((await box.json("diff")).map(({ xpath }) => xpath)).toEqual(["/r/u[@mail='b']/@id", "/r/u[@mail='a']/@id"]);
  box.write({ ".xvcrules.json": '{"*": {"key": {}}}' });
  expect(await box.xvc("diff")).toMatchInlineSnapshot(`
    "error: .xvcrules.json:1:8: "key" is unknown; it could be "description", "when", "format", "without", "keys", "units", "single", "unordered", "sorted", "atomic", "verbatim", "lists", "generated", "counters", "unique", "references", "positions", "tables", "ignore", "resolve" or "schema"
    [exit 2]"
  `);
});
