import { describe, expect, it } from "vitest";
import { blame, diff, diffBytes, move, nodeLog } from "../../src/index.js";
import { records } from "../support/random-xml.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

function shop() {
  const box = new Sandbox();
  let [path, text] = [
    "a.xml",
    '<shop><new><book id="a"><price>1</price><note/></book><book id="b"><price>5</price></book></new><old/></shop>',
  ];
  const step = (message, edit) => {
    text = edit(text);
    box.commit({ [path]: text }, { message, raw: true });
  };
  step("created", (same) => same);
  step("other book", (now) => now.replace(">5<", ">6<"));
  step("price", (now) => now.replace(">1<", ">2<"));
  step("moved", (now) => now.replace(/(<book id="a">.*?<\/book>)(.*)<old\/>/, "$2<old>$1</old>"));
  step("re-indented", (now) => now.replaceAll("><", ">\n  <"));
  step("malformed", (now) => `${now}<`);
  step("note deleted", (now) => now.slice(0, -1).replace("<note/>", ""));
  move(box.repository, "a.xml", "b.xml");
  path = "b.xml";
  step("file renamed", (same) => same);
  step("parent renamed", (now) => now.replaceAll("old>", "archive>"));
  return box;
}

describe("node history", () => {
  const messages = (box, xpath) => nodeLog(box.repository, "b.xml", xpath).map(({ message }) => message);

  it("lists only the versions that changed the subtree", () => {
    const box = shop();
    expect(messages(box, "//book[@id='a']")).toEqual(["note deleted", "price", "created"]);
    expect(messages(box, "//book[@id='a']/price/text()")).toEqual(["price", "created"]);
    expect(messages(box, "//book[@id='a']/@id")).toEqual(["created"]);
    expect(messages(box, "//archive")).toEqual(["parent renamed", "note deleted", "moved", "created"]);
    expect(messages(box, "//price")).toEqual(["price", "other book", "created"]);
    expect(errorOf(() => messages(box, "//absent")).code).toBe("nothing-to-do");
  });

  it("gives each version's changes to the node", () => {
    const versions = nodeLog(shop().repository, "b.xml", "//book[@id='a']", { diffs: true });
    expect(versions.map((version) => version.diff.changes.map(({ op }) => op))).toEqual([
      ["delete"],
      ["update"],
      ["insert"],
    ]);
  });

  it("reads only the node's pages, however many versions changed others", () => {
    const box = new Sandbox();
    for (let step = 0; step < 40; step++)
      box.commit({ "b.xml": records(6000, (index) => (index === 10 ? step : index)) });
    const before = box.repository.store.rowsRead;
    expect(nodeLog(box.repository, "b.xml", "//record[@id='r5000']")).toHaveLength(1);
    // The newest version's chain once, and a file row for each version.
    expect(box.repository.store.rowsRead - before).toBeLessThan(130);
  });
});

it("blames the last change of content, and not reformatting or moving", () => {
  const entries = blame(shop().repository, "b.xml", { node: "//archive" });
  expect(entries.map(({ xpath, message }) => `${xpath} ${message}`)).toEqual([
    "/shop/archive parent renamed",
    "/shop/archive/book[@id='a'] created",
    "/shop/archive/book[@id='a']/@id created",
    "/shop/archive/book[@id='a']/price price",
  ]);
});

describe("a diff of large stored files", () => {
  const section = (part) =>
    `<part>${records(9000, (index) => `${part} ${index}`)}<list>${"<i>same</i> <!---->\n".repeat(9000)}<i>last ${part}</i></list></part>\n`;
  const before = `<book>${section("a")}${section("b")}${section("c")}</book>`;

  it.each([
    ["a keyed edit", before.replace(">b 4500<", ">edited<")],
    ["an edit among look-alikes", before.replace("last b", "edited")],
    ["a distant move", before.replace(/( {2}<record id="r10">.*\n)([\s\S]*?)( {2}<record id="r8000">)/, "$2$1$3")],
  ])("says of %s what a diff of the whole files says", (_name, after) => {
    const box = new Sandbox();
    box.commit({ "a.xml": before });
    box.write({ "a.xml": after });
    const plain = diffBytes(Buffer.from(before), Buffer.from(after), "a.xml");
    expect(plain.changes).toHaveLength(1);
    expect(diff(box.repository)).toEqual([plain]);
    box.commit({ "a.xml": after });
    expect(diff(box.repository, { from: "v1", to: "v2" })).toEqual([plain]);
  });

  it("reads only the pages that differ, and a few around them", () => {
    const box = new Sandbox();
    box.commit({ "a.xml": records(100_000) });
    box.commit({ "a.xml": records(100_000).replace(">value 50000<", ">edited<") });
    const { store } = box.repository;
    const [pages] = store.column("SELECT count(DISTINCT page) FROM pages");
    const rowsBefore = store.rowsRead;
    expect(diff(box.repository, { from: "v1", to: "v2" })[0].changes).toHaveLength(1);
    // Each version's list of pages is read without their data.
    expect(store.rowsRead - rowsBefore - 2 * pages).toBeLessThan(15);
  });
});
