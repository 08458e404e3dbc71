import { describe, expect, it } from "vitest";
import {
  checkout,
  checkoutFiles,
  checkoutTo,
  commit,
  createBranch,
  createTag,
  deleteBranch,
  listBranches,
  log,
  readFile,
  renameBranch,
  status,
} from "../../src/index.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

function twoBranches() {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a>1</a>", "same.xml": "<same/>" });
  checkout(box.repository, "HEAD", { newBranch: "side" });
  box.commit({ "a.xml": "<a>side</a>", "dir/only.xml": "<only/>" });
  checkout(box.repository, "main");
  box.commit({ "a.xml": "<a>2</a>" });
  return box;
}

describe("checkout", () => {
  it("switches files, and carries along edits to files that do not differ", () => {
    const box = twoBranches();
    expect(box.has("dir")).toBe(false);
    box.write({ "same.xml": "<edited/>" });
    checkout(box.repository, "side");
    expect(["a.xml", "dir/only.xml", "same.xml"].map((path) => box.read(path))).toEqual([
      "<a>side</a>",
      "<only/>",
      "<edited/>",
    ]);
  });

  it.each(["a.xml", "dir/only.xml", "dir"])("refuses to overwrite unsaved bytes in %s, and changes nothing", (path) => {
    const box = twoBranches();
    box.write({ [path]: "unsaved" });
    expect(errorOf(() => checkout(box.repository, "side"))).toMatchObject({
      code: "would-overwrite",
      data: { paths: [path] },
    });
    expect([box.read(path), status(box.repository).branch]).toEqual(["unsaved", "main"]);
    checkout(box.repository, "side", { force: true });
    expect(box.read("dir/only.xml")).toBe("<only/>");
  });

  it("overwrites bytes that some version holds without asking", () => {
    const box = twoBranches();
    for (const [revision, text] of [
      ["v1", "<a>1</a>"],
      ["side", "<a>side</a>"],
      ["HEAD", "<a>2</a>"],
    ]) {
      checkoutFiles(box.repository, [{ path: "a.xml", revision }]);
      expect(box.read("a.xml")).toBe(text);
    }
  });

  it("tracks a file that it brings from another version", () => {
    const box = twoBranches();
    checkoutFiles(box.repository, [{ path: "dir", revision: "side" }]);
    expect(commit(box.repository).changes).toEqual([{ path: "dir/only.xml", change: "added" }]);
  });

  it("guards an output file too", () => {
    const box = twoBranches();
    box.write({ "notes.txt": "unsaved" });
    const write = (options) =>
      checkoutTo(box.repository, { path: "a.xml", revision: "v1" }, box.path("notes.txt"), options);
    expect(errorOf(write).code).toBe("would-overwrite");
    write({ force: true });
    expect(box.read("notes.txt")).toBe("<a>1</a>");
  });

  it("warns when it leaves versions that no branch reaches", () => {
    const box = twoBranches();
    checkout(box.repository, "v1");
    box.commit({ "a.xml": "<a>nameless</a>" });
    checkout(box.repository, "main");
    expect(box.warnings).toEqual([expect.stringContaining("no branch reaches")]);
  });
});

describe("revisions", () => {
  it("take every form", () => {
    const box = twoBranches();
    createTag(box.repository, "first", { revision: "v1" });
    const [{ hash }] = log(box.repository, { revision: "side" });
    const forms = {
      v2: "2",
      "side:v2": "side",
      "side:v1": "1",
      first: "1",
      "HEAD~1": "1",
      "side^": "1",
      [hash.slice(0, 7)]: "side",
    };
    for (const [revision, text] of Object.entries(forms))
      expect(readFile(box.repository, "a.xml", revision).toString()).toBe(`<a>${text}</a>`);
    expect(log(box.repository, { revision: "main..side" })).toMatchObject([{ hash }]);
  });

  it.each(["v3", "v0", "HEAD~2", "HEAD^2", "nothing", "side:v9", "", "~"])("%j is refused", (revision) => {
    expect(errorOf(() => readFile(twoBranches().repository, "a.xml", revision)).code).toBe("unknown-revision");
  });
});

describe("branches", () => {
  it("are renamed, and deleted only if another name reaches their versions", () => {
    const { repository } = twoBranches();
    renameBranch(repository, "main", "trunk");
    expect(errorOf(() => deleteBranch(repository, "side")).code).toBe("would-overwrite");
    createTag(repository, "kept", { revision: "side" });
    deleteBranch(repository, "side");
    expect(listBranches(repository)).toMatchObject([{ name: "trunk", current: true }]);
  });

  it.each(["v3", "HEAD", "a b", "a..b", "a:b", "-a", "side", "side/x"])("cannot be named %j", (name) => {
    expect(errorOf(() => createBranch(twoBranches().repository, name)).code).toMatch(/invalid-argument|already-exists/);
  });
});
