import { describe, expect, it } from "vitest";
import {
  abortMerge,
  blame,
  checkout,
  cherryPick,
  commit,
  createBranch,
  listFiles,
  log,
  merge,
  move,
  nodeLog,
  resolve,
  revert,
  status,
} from "../../src/index.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

const doc = (a, b, c = 0) => `<r>\n  <a>${a}</a>\n  <b>${b}</b>\n  <c>${c}</c>\n</r>\n`;

/** A repository on main, where main and side each made one commit after the base. */
function diverged(base, ours, theirs) {
  const box = new Sandbox();
  box.commit(base, { message: "base" });
  checkout(box.repository, "HEAD", { newBranch: "side" });
  box.commit(theirs, { message: "theirs", author: "Side <side@example.org>" });
  checkout(box.repository, "main");
  if (ours) box.commit(ours, { message: "ours" });
  return box;
}

describe("merge", () => {
  it("fast-forwards, and then has nothing to do", () => {
    const box = diverged({ "a.xml": doc(0, 0) }, undefined, { "a.xml": doc(0, 1) });
    expect([merge(box.repository, "side").outcome, merge(box.repository, "side").outcome]).toEqual([
      "fast-forward",
      "up-to-date",
    ]);
    expect(box.read("a.xml")).toBe(doc(0, 1));
  });

  it("commits a clean merge, and credits the branch's author", () => {
    const box = diverged({ "a.xml": doc(0, 0) }, { "a.xml": doc(1, 0) }, { "a.xml": doc(0, 1) });
    expect(merge(box.repository, "side").version.parents).toHaveLength(2);
    expect(box.read("a.xml")).toBe(doc(1, 1));
    expect(blame(box.repository, "a.xml").map(({ message }) => message)).toEqual(["base", "ours", "theirs", "base"]);
    expect(nodeLog(box.repository, "a.xml", "//b").map(({ message }) => message)).toEqual(["theirs", "base"]);
    expect(nodeLog(box.repository, "a.xml", "/r").map(({ message }) => message)).toEqual(["ours", "theirs", "base"]);
  });

  it("follows files that were added, deleted and renamed", () => {
    const box = diverged(
      { "a.xml": doc(0, 0), "gone.txt": "x" },
      { "a.xml": doc(1, 0), "ours.txt": "o" },
      { "gone.txt": null, "theirs.txt": "t" },
    );
    checkout(box.repository, "side");
    move(box.repository, "a.xml", "b.xml");
    box.commit({ "b.xml": doc(0, 1) }, { message: "renamed" });
    checkout(box.repository, "main");
    merge(box.repository, "side");
    expect(listFiles(box.repository).map(({ path }) => path)).toEqual(["b.xml", "ours.txt", "theirs.txt"]);
    expect([box.read("b.xml"), box.has("a.xml"), box.has("gone.txt")]).toEqual([doc(1, 1), false, false]);
    expect(blame(box.repository, "b.xml").map(({ message }) => message)).toEqual(["base", "ours", "renamed", "base"]);
  });

  it("merges the bases of a criss-cross history", () => {
    const box = diverged({ "a.xml": doc(0, 0) }, { "a.xml": doc(1, 0) }, { "a.xml": doc(0, 1) });
    createBranch(box.repository, "before");
    merge(box.repository, "side");
    box.commit({ "a.xml": doc(2, 1) });
    checkout(box.repository, "side");
    merge(box.repository, "before");
    box.commit({ "a.xml": doc(1, 2) });
    expect(merge(box.repository, "main").outcome).toBe("committed");
    expect(box.read("a.xml")).toBe(doc(2, 2));
  });

  it("conflicts where a criss-cross history settled one conflict both ways", () => {
    const box = diverged({ "a.xml": doc(0, 0) }, { "a.xml": doc(1, 0) }, { "a.xml": doc(2, 0) });
    createBranch(box.repository, "before");
    for (const [branch, other] of [
      ["main", "side"],
      ["side", "before"],
    ]) {
      checkout(box.repository, branch);
      merge(box.repository, other);
      resolve(box.repository, { take: "ours" });
      commit(box.repository);
    }
    expect(merge(box.repository, "main").conflicts).toMatchObject([{ xpath: "/r/a" }]);
  });

  it("never overwrites uncommitted work, and leaves other work out of the merge", () => {
    const box = diverged({ "a.xml": doc(0, 0), "b.txt": "b" }, { "a.xml": doc(1, 0) }, { "a.xml": doc(0, 1) });
    box.write({ "a.xml": doc(0, 0), "b.txt": "unsaved" });
    expect(errorOf(() => merge(box.repository, "side")).code).toBe("would-overwrite");
    box.write({ "a.xml": doc(1, 0) });
    merge(box.repository, "side");
    expect(status(box.repository).changes).toEqual([{ path: "b.txt", change: "modified" }]);
  });
});

describe("conflicts", () => {
  const conflicted = () => {
    const box = diverged({ "a.xml": doc(0, 0) }, { "a.xml": doc(1, 1) }, { "a.xml": doc(2, 2, 2), "new.txt": "n" });
    expect(merge(box.repository, "side").conflicts).toMatchObject([
      { file: "a.xml", xpath: "/r/a" },
      { xpath: "/r/b" },
    ]);
    return box;
  };

  it("are settled node by node, and block the commit until then", () => {
    const box = conflicted();
    expect(errorOf(() => commit(box.repository, { raw: true })).message).toContain("markers remain in a.xml");
    expect(resolve(box.repository, { take: "theirs", node: "//a" })).toHaveLength(1);
    expect(resolve(box.repository, { take: "ours", node: "/r/b" })).toEqual([]);
    expect(commit(box.repository).version).toMatchObject({ message: "Merge side into main", parents: { length: 2 } });
    expect([box.read("a.xml"), listFiles(box.repository).length]).toEqual([doc(2, 1, 2), 2]);
  });

  it("can be edited away, and the merge then takes the blame for that", () => {
    const box = conflicted();
    box.write({ "a.xml": doc(9, 2, 2) });
    expect(status(box.repository).unresolved).toEqual([]);
    commit(box.repository, { message: "by hand" });
    expect(blame(box.repository, "a.xml").map(({ message }) => message)).toEqual([
      "base",
      "by hand",
      "theirs",
      "theirs",
    ]);
  });

  it("can be given up", () => {
    const box = conflicted();
    expect(errorOf(() => checkout(box.repository, "side")).code).toBe("merge-in-progress");
    abortMerge(box.repository);
    expect(status(box.repository)).toMatchObject({ changes: [], untracked: [], merge: null });
  });

  it.each([
    ["an edit and a deletion", { f: "ours" }, { f: null }, []],
    ["binary files", { f: "\0ours" }, { f: "\0theirs" }, ["f"]],
  ])("between %s wait for resolve", (_name, ours, theirs, paths) => {
    const box = diverged({ f: "base" }, ours, theirs);
    merge(box.repository, "side");
    expect(errorOf(() => commit(box.repository)).code).toBe("merge-in-progress");
    resolve(box.repository, { take: "theirs" });
    commit(box.repository);
    expect(listFiles(box.repository).map(({ path }) => path)).toEqual(paths);
  });

  it("between a file and a folder lose neither", () => {
    const box = diverged({ keep: "k" }, { x: "file" }, { "x/y": "inner" });
    expect(merge(box.repository, "side").outcome).toBe("conflicts");
    expect([box.read("x~ours"), box.read("x/y")]).toEqual(["file", "inner"]);
  });
});

it("reverts and cherry-picks one version's changes", () => {
  const box = diverged({ "a.xml": doc(0, 0) }, { "a.xml": doc(1, 0) }, { "a.xml": doc(0, 1) });
  expect(cherryPick(box.repository, "side").version).toMatchObject({
    author: "Side <side@example.org>",
    message: "theirs",
  });
  revert(box.repository, "v2");
  expect(box.read("a.xml")).toBe(doc(0, 1));
  expect(log(box.repository).every(({ parents }) => parents.length <= 1)).toBe(true);
  expect(errorOf(() => cherryPick(box.repository, "side")).code).toBe("nothing-to-do");
});

describe("resolve", () => {
  it("takes away the line breaks that only the markers needed", () => {
    const line = (a, b) => ({ "a.xml": `<r><a>${a}</a><k/><b>${b}</b></r>` });
    const box = diverged(line(0, 0), line(1, 1), line(2, 2));
    merge(box.repository, "side");
    resolve(box.repository, { take: "theirs", node: "//a" });
    expect(resolve(box.repository, { take: "ours" })).toEqual([]);
    expect(box.read("a.xml")).toBe(line(2, 1)["a.xml"]);
  });

  it("settles all the blocks of one conflict together", () => {
    const lines = Array.from({ length: 6 }, (_, at) => `<i>${at}</i>\n`).join("");
    const named = (name, value) => ({
      "a.xml": `<r>\n<${name} k="k">\n${lines}</${name}>\n${lines}<v>${value}</v>\n</r>\n`,
    });
    const box = diverged(named("a", 0), named("b", 1), named("c", 2));
    merge(box.repository, "side");
    resolve(box.repository, { take: "theirs", node: "//@k" });
    resolve(box.repository, { take: "ours" });
    expect(box.read("a.xml")).toBe(named("c", 1)["a.xml"]);
  });
});
