import { expect, it } from "vitest";
import {
  checkout,
  checkoutFiles,
  deleteBranch,
  gc,
  importGit,
  listBranches,
  listOperations,
  log,
  merge,
  readFile,
  status,
  undo,
  verify,
} from "../../src/index.js";
import { errorOf, Sandbox } from "../support/sandbox.js";

it("takes back each operation in turn, through gc", () => {
  const box = new Sandbox();
  const { repository } = box;
  const snapshots = [];
  const snapshot = () => ({
    branches: listBranches(repository).map(({ name, hash, current }) => [name, hash, current]),
    a: box.read("a.xml"),
    hasB: box.has("b.xml"),
  });
  const step = (work) => [snapshots.push(snapshot()), work()];
  box.commit({ "a.xml": "<a/>" });
  step(() => checkout(repository, "HEAD", { newBranch: "side" }));
  box.commit({ "b.xml": "<b/>" });
  snapshots.push(undefined);
  step(() => checkout(repository, "main"));
  step(() => merge(repository, "side", { fastForward: "never" }));
  step(() => deleteBranch(repository, "side"));
  step(() => importGit(repository, Buffer.from("commit refs/heads/git\ncommitter T <t> 0 +0000\ndata 0\n\n")));
  box.write({ "a.xml": "unsaved" });
  step(() => checkoutFiles(repository, [{ path: "a.xml" }], { force: true }));
  expect(
    listOperations(repository)
      .map(({ description }) => description)
      .slice(0, 4),
  ).toEqual(["checkout --force a.xml@HEAD", "import", "delete branch side", "merge side"]);
  for (const wanted of snapshots.reverse()) {
    gc(repository);
    undo(repository);
    if (wanted) expect({ ...snapshot(), hasB: wanted.hasB && box.has("b.xml") }).toEqual(wanted);
    box.write({ "a.xml": "<a/>" });
  }
  expect([log(repository, { all: true }).length, verify(repository).damage]).toEqual([1, []]);
});

it("leaves an undone commit's changes in the working files, and its version until gc", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a>1</a>" });
  const { hash } = box.commit({ "a.xml": "<a>2</a>" });
  expect(undo(box.repository).left).toEqual([{ branch: "main", hash }]);
  expect(status(box.repository)).toMatchObject({ version: 1, changes: [{ path: "a.xml" }] });
  expect(readFile(box.repository, "a.xml", hash).toString()).toBe("<a>2</a>");
  expect(gc(box.repository).droppedVersions).toBe(1);
  expect(box.commit({ "a.xml": "<a>3</a>" }).version).toBe(2);
  expect(verify(box.repository).damage).toEqual([]);
});

it("refuses to overwrite edits made since, and stops at the start", () => {
  const box = new Sandbox();
  expect(errorOf(() => undo(box.repository)).code).toBe("nothing-to-do");
  for (const text of ["<a>1</a>", "<a>2</a>"]) box.commit({ "a.xml": text });
  checkout(box.repository, "v1");
  box.write({ "a.xml": "unsaved" });
  expect(errorOf(() => undo(box.repository)).code).toBe("would-overwrite");
  expect([box.read("a.xml"), status(box.repository).version]).toEqual(["unsaved", 1]);
});
