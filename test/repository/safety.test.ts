// Work is never lost, never stored unasked, and never misreported.
import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { run } from "../../src/cli/main.js";
import { ClosedPipe } from "../../src/cli/terminal-io.js";
import * as xvc from "../../src/index.js";
import { errorOf, Folder, Sandbox, XVC } from "../support/sandbox.js";

/** Commits `base`, and then `theirs` on the branch side and `ours` on main. */
function diverged(base, ours, theirs) {
  const box = new Sandbox();
  box.commit(base);
  xvc.checkout(box.repository, "main", { newBranch: "side" });
  box.commit(theirs);
  xvc.checkout(box.repository, "main");
  box.commit(ours);
  return box;
}

const stored = (box, path) => xvc.readFile(box.repository, path).toString();

describe("the edits of an undone commit", () => {
  it.each([
    ["checkout", "old"],
    ["checkout", "a.xml@v1"],
    ["checkout", "a.xml@v1", "-o", "a.xml"],
    ["rm", "a.xml"],
  ])("are not overwritten by %s %s", async (...args) => {
    const box = new Sandbox();
    box.commit({ "a.xml": "<r>one</r>" });
    xvc.createBranch(box.repository, "old");
    for (const text of ["two", "a day of work"]) box.commit({ "a.xml": `<r>${text}</r>` });
    xvc.undo(box.repository);
    expect(await box.xvc(...args)).toContain("would overwrite changes that no version holds");
    expect(box.read("a.xml")).toBe("<r>a day of work</r>");
  });
});

it("says when undo takes back what was pushed, and only then", async () => {
  const [remote, box, other] = [new Sandbox({ bare: true }), new Sandbox(), new Sandbox()];
  for (const { repository } of [box, other]) xvc.addRemote(repository, "origin", remote.root);
  for (const text of ["<a/>", "<b/>"]) box.commit({ "a.xml": text });
  await box.xvc("push");
  box.commit({ "a.xml": "<c/>" });
  expect(await box.xvc("undo")).not.toContain("pushed");
  expect(await box.xvc("undo")).toContain("warning: what is taken back of main was pushed to origin, and stays there");
  await other.xvc("pull");
  expect(await other.xvc("undo")).toMatch(/^Took back: merge(?!.*pushed)/s);
});

describe("a merge that is finished by commit", () => {
  const conflicting = () =>
    diverged({ "a.xml": "<r>1</r>", "notes.xml": "<old/>" }, { "a.xml": "<r>2</r>" }, { "a.xml": "<r>3</r>" });

  it("takes other edits only if they are named", () => {
    for (const [paths, wanted] of [
      [[], "<old/>"],
      [["notes.xml"], "<draft/>"],
    ]) {
      const box = conflicting();
      box.write({ "notes.xml": "<draft/>" });
      xvc.merge(box.repository, "side");
      xvc.resolve(box.repository, { take: "theirs" });
      xvc.commit(box.repository, { paths });
      expect([stored(box, "a.xml"), stored(box, "notes.xml"), box.read("notes.xml")]).toEqual([
        "<r>3</r>",
        wanted,
        "<draft/>",
      ]);
    }
  });

  it("follows a file that is moved meanwhile, with its conflict", () => {
    const box = conflicting();
    xvc.merge(box.repository, "side");
    xvc.move(box.repository, "a.xml", "b.xml");
    expect(errorOf(() => xvc.commit(box.repository)).data.paths).toEqual(["b.xml"]);
    xvc.resolve(box.repository, { take: "theirs" });
    expect(xvc.commit(box.repository).changes).toMatchObject([{ path: "b.xml", change: "renamed" }]);
  });
});

describe("markers", () => {
  it.each([
    ["a.xml", ">>>>>>> quoted reply\n"],
    ["a.txt", "<<<<<<< ours\nx\n=======\ny\n>>>>>>> theirs\n"],
    ["a.txt", "<<<<<<< ours\r\n>>>>>>>>>>> theirs\r\n"],
  ])("are told from content that looks like them, in %s", (path, content) => {
    const doc = (value) => ({ [path]: `<r>\n<mail>\n${content}</mail>\n<a>${value}</a>\n</r>\n` });
    const box = diverged(doc(1), doc(2), doc(3));
    xvc.merge(box.repository, "side");
    expect(box.read(path)).toMatch(/^<{11,} main/m);
    expect(errorOf(() => xvc.commit(box.repository)).code).toBe("merge-in-progress");
    xvc.resolve(box.repository, { take: "theirs" });
    xvc.commit(box.repository);
    expect(stored(box, path)).toBe(doc(3)[path]);
  });

  it("are told from an underline within a conflict", () => {
    const doc = (title) => ({ "a.rst": `${title}\n` });
    const box = diverged(doc("none"), doc("Heading\n=======\nours"), doc("theirs"));
    xvc.merge(box.repository, "side");
    xvc.resolve(box.repository, { take: "ours" });
    expect(box.read("a.rst")).toBe("Heading\n=======\nours\n");
  });

  it.each([
    ["ours", 2],
    ["theirs", 3],
  ])("do not nest where a conflicted file is renamed onto an added one (%s)", (take, price) => {
    const doc = (value) => `<doc>\n  <title>Guide</title>\n  <price>${value}</price>\n  <stock>4</stock>\n</doc>\n`;
    const box = diverged(
      { "a.xml": doc(1) },
      { "a.xml": null, "b.xml": doc(2) },
      { "a.xml": doc(3), "b.xml": "<notes/>" },
    );
    xvc.merge(box.repository, "side");
    expect(box.read("b.xml").match(/^<{7}/gm)).toHaveLength(1);
    xvc.resolve(box.repository, { take });
    xvc.commit(box.repository);
    expect([stored(box, "b.xml"), stored(box, "b.xml~theirs")]).toEqual([doc(price), "<notes/>"]);
  });
});

describe("the exit code", () => {
  const failing = (stream, error) => (args, io) =>
    run(args, {
      ...io,
      [stream]: () => {
        throw error;
      },
    });

  it("survives a closed pipe", async () => {
    const box = diverged({ "a.xml": "<r>1</r>" }, { "a.xml": "<r>2</r>" }, { "a.xml": "<r>3</r>" });
    const runner = failing("out", new ClosedPipe());
    const codes = [];
    for (const line of ["diff --exit-code main side", "log", "merge side"])
      codes.push((await box.run(line.split(" "), { runner })).code);
    expect(codes).toEqual([1, 0, 1]);
  });

  it("survives a standard error that cannot be written, and so does the work", async () => {
    const box = new Sandbox();
    box.write({ "a.xml": "<r>&undeclared;</r>" });
    const runner = failing("err", Object.assign(new Error("full"), { code: "ENOSPC" }));
    expect((await box.run(["commit", "a.xml"], { runner })).code).toBe(0);
    expect((await box.run(["cat", "nope.xml"], { runner })).code).toBe(2);
  });
});

describe("ignore files", () => {
  const untracked = (box) => xvc.status(box.repository).untracked;

  it("include a .gitignore once it is tracked, where its folder has no .xvcignore", () => {
    const box = new Sandbox();
    box.write({ ".gitignore": "target/\r\n", "target/key.txt": "private" });
    expect(untracked(box)).toEqual([".gitignore", "target/key.txt"]);
    xvc.commit(box.repository, { paths: [".gitignore"] });
    expect(untracked(box)).toEqual([]);
    box.write({ ".xvcignore": ".xvcignore\n" });
    expect(untracked(box)).toEqual(["target/key.txt"]);
  });

  it("can take a folder back in further down, where the other rules still hold", () => {
    const box = new Sandbox();
    box.commit({ ".xvcignore": "build*/\r*.log\r", "sub/.xvcignore": "!build*/\n" });
    box.write({ "build/a.xml": "<a/>", "sub/build [1]/deep/a.xml": "<a/>", "sub/build [1]/a.log": "" });
    expect(untracked(box)).toEqual(["sub/build [1]/deep/a.xml"]);
    expect(xvc.commit(box.repository, { paths: ["sub/build [1]/deep"] }).changes).toHaveLength(1);
  });
});

it("says how to rebuild an addon that was built for another Node", () => {
  const folder = new Folder({
    "other-node.js":
      'process.dlopen = () => { throw Object.assign(new Error("NODE_MODULE_VERSION"), { code: "ERR_DLOPEN_FAILED" }); };',
  });
  const { status, stderr } = spawnSync("node", ["-r", "./other-node.js", XVC, "init"], {
    cwd: folder.root,
    encoding: "utf8",
  });
  expect([status, folder.has(".xvc")]).toEqual([2, false]);
  expect(stderr).toMatch(
    /^error: the SQLite addon was built for another Node.*\nhint: run `npm rebuild better-sqlite3` in /,
  );
});
