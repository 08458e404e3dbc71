import { expect, it } from "vitest";
import { Sandbox } from "../support/sandbox.js";

it("queries and searches any version", async () => {
  const box = new Sandbox();
  const shop = (price) => `<shop><book id="a"><title>Tide tables</title><price>${price}</price></book></shop>`;
  box.commit(
    { "a.xml": shop(5), "docs/b.xml": "<note><price>free</price></note>", "c.txt": "price" },
    { message: "First" },
  );
  box.commit({ "a.xml": shop(6) }, { message: "Second" });
  expect(await box.xvc("query", "//price")).toMatchInlineSnapshot(`
    "a.xml: <price>6</price>
    docs/b.xml: <price>free</price>"
  `);
  expect(await box.xvc("query", "//price", "a.xml@v1", "--text")).toBe("5");
  expect(await box.xvc("query", "//book", "docs", "--count")).toBe("0\n[exit 1]");
  expect(await box.xvc("query", "//price", "a.xml", "--history")).toMatchInlineSnapshot(`
    "v1 HASH First
      + <price>5</price>
    v2 HASH (main) Second
      - <price>5</price>
      + <price>6</price>"
  `);
  expect(await box.xvc("query", "//price/..", "docs", "--explain")).toMatchInlineSnapshot(`
    "<note><price>free</price></note>
    docs/b.xml: fontoxpath: the quicker ways do not cover "..""
  `);
  const explained = async (...more) => (await box.run(["query", "//price", "docs", "--explain", ...more])).err;
  expect(await explained()).toBe("docs/b.xml: pages: no index was needed\n");
  expect(await explained("--index")).toMatch(/^docs\/b.xml: sql: .*SELECT/s);
  expect(await box.xvc("query", "//price", "c.txt")).toMatchInlineSnapshot(`
    "error: c.txt is stored raw at this version, not as XML
    [exit 2]"
  `);
  expect(await box.xvc("search", "tide", "5", "--rev", "v1")).toMatchInlineSnapshot(`
    "a.xml  /shop/book[1]
      [Tide] tables | [5]"
  `);
  expect(await box.xvc("search", "tide", "--path", "docs")).toBe("[exit 1]");
});
