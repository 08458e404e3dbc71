import { describe, expect, it } from "vitest";
import { applyPatch, blame, createPatch, diff, mergeFile, nodeLog, query, search } from "../../src/index.js";
import { LIMITS } from "../../src/limits.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("");

/** Each makes a document from two words, which stand far apart in it. */
const EXTREMES = {
  "the deepest nesting": (a, b) =>
    `${"<e>".repeat(LIMITS.nesting - 1)}<x>${a}</x><y>${b}</y>${"</e>".repeat(LIMITS.nesting - 1)}`,
  "the deepest nesting, in text": (a, b) =>
    `${"<e>t".repeat(LIMITS.nesting - 1)}<x>${a}</x><y>${b}</y>${"</e>".repeat(LIMITS.nesting - 1)}`,
  "100,000 siblings": (a, b) => `<e><x>${a}</x>${many(100_000, (at) => `<i>${at % 7}</i>`)}<y>${b}</y></e>`,
  "100,000 attributes": (a, b) => `<e><x x="${a}" ${many(100_000, (at) => `a${at}="1" `)}y="${b}"/></e>`,
  "a 20 MB text": (a, b) => `<e><x>${a} ${"comprehensive internationalisation ".repeat(600_000)}${b}</x></e>`,
};

describe.each(Object.entries(EXTREMES))("%s", (_name, make) => {
  it("can be committed, compared, blamed, queried and searched", () => {
    const box = new Sandbox();
    box.commit({ "a.xml": make("old", "old") });
    box.commit({ "a.xml": make("new", "old") });
    expect(diff(box.repository, { version: "v2" })[0].changes).toHaveLength(1);
    expect(nodeLog(box.repository, "a.xml", "//x")).toHaveLength(2);
    expect(blame(box.repository, "a.xml", { node: "//x" })[0].version).toBe(2);
    for (const xpath of ["//e/x", "//x/.."]) expect(query(box.repository, xpath)[0].count).toBe(1);
    expect(search(box.repository, ["new", "old"]).count).toBe(make("new", "old").includes("<i>") ? 0 : 1);
  });

  it("can be merged and patched", () => {
    const [base, ours, theirs, both] = [make("a", "a"), make("b", "a"), make("a", "b"), make("b", "b")].map((text) =>
      Buffer.from(text),
    );
    expect(mergeFile(ours, base, theirs).content.equals(both)).toBe(true);
    expect(applyPatch(base, createPatch(base, ours)).equals(ours)).toBe(true);
  });
});

it("refuses nesting past the limit, and names it", () => {
  const error = errorOf(() => new Sandbox().commit({ "deep.xml": "<a>".repeat(200_000) }));
  expect(error).toMatchObject({
    code: "limit",
    message: "deep.xml: elements nest deeper than the limit of 1000 levels",
  });
});

it.each([
  ["explode", `<!ENTITY e0 "ha">${many(12, (at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`)}`],
  ["refer to themselves", '<!ENTITY e12 "&e12;">'],
])("stores entities that %s, and refuses to expand them", (_name, declarations) => {
  const box = new Sandbox();
  box.commit({ "a.xml": `<!DOCTYPE r [${declarations}]><r>&e12;</r>`, "b.xml": "<r><a>ha</a></r>" });
  expect(errorOf(() => query(box.repository, "string(/r)")).message).toBe(
    "a.xml: entities expand past the limit of 16 MB",
  );
  expect([search(box.repository, ["ha"]).count, box.warnings]).toEqual([
    1,
    [expect.stringContaining("a.xml: entities expand")],
  ]);
});
