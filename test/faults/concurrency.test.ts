import { execFile, execFileSync } from "node:child_process";
import { appendFileSync, chmodSync, cpSync, utimesSync } from "node:fs";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { log, status } from "../../src/index.js";
import { withFileSource } from "../../src/util/files.js";
import { errorOf, Folder, Sandbox, XVC } from "../support/sandbox.js";

it("lets concurrent writers all succeed", async () => {
  const box = new Sandbox();
  const names = Array.from({ length: 6 }, (_, at) => `${at}.xml`);
  box.write(Object.fromEntries(names.map((name) => [name, "<a/>"])));
  await Promise.all(names.map((name) => promisify(execFile)("node", [XVC, "commit", name], { cwd: box.root })));
  expect(log(box.repository).map(({ version }) => version)).toEqual([6, 5, 4, 3, 2, 1]);
});

it("never makes a reader wait for a writer", () => {
  const box = new Sandbox();
  box.commit({ "a.xml": "<a>x</a>" });
  const read = (...args) => execFileSync("node", [XVC, ...args], { cwd: box.root, encoding: "utf8" });
  // The lock is held until the readers are done, so one that waited would never return.
  const answers = box.repository.store.write(() => [
    read("cat", "a.xml"),
    read("status"),
    read("query", "/a", "--text"),
  ]);
  expect(answers).toEqual(["<a>x</a>", expect.stringContaining("Nothing to commit"), "x\n"]);
});

it("sees an edit of the same size and time as the committed file", () => {
  const box = new Sandbox();
  for (let round = 0; round < 30; round++) {
    box.write({ "a.xml": `<a>${round % 10}a</a>` });
    utimesSync(box.path("a.xml"), 1000, 1000);
    box.commit({}, { paths: [""] });
    expect(status(box.repository).changes).toEqual([]);
    box.write({ "a.xml": `<a>${round % 10}b</a>` });
    utimesSync(box.path("a.xml"), 1000, 1000);
    expect(status(box.repository).changes).toHaveLength(1);
  }
});

it("refuses a file that changes while it is read", () => {
  const box = new Folder({ "a.xml": "<a/>" });
  const read = () => withFileSource(box.path("a.xml"), "a.xml", () => appendFileSync(box.path("a.xml"), "\n"));
  expect(errorOf(read)).toMatchObject({ code: "file-changed", message: "a.xml changed while it was being read" });
});

it("reads and queries a read-only repository, and refuses to write to it", async () => {
  const [box, copy] = [new Sandbox(), new Folder()];
  box.commit({ "a.xml": "<a>x</a>" });
  box.write({ "a.xml": "<a>y</a>" });
  box.repository.store.checkpoint();
  for (const path of ["a.xml", ".xvc/store.db"]) cpSync(box.path(path), copy.path(path));
  for (const [path, mode] of [
    ["", 0o555],
    [".xvc", 0o555],
    [".xvc/store.db", 0o444],
  ])
    chmodSync(copy.path(path), mode);
  // Root may write anywhere, so the process gives that up once its modules are loaded.
  const script = `
    const xvc = require(${JSON.stringify(XVC.replace("bin/xvc.js", "dist"))});
    xvc.initRepository(${JSON.stringify(new Folder().root)}).close();
    if (process.getuid() === 0) process.setuid(65534);
    const repository = xvc.openRepository(".");
    const answers = [xvc.readFile(repository, "a.xml").toString(), xvc.status(repository).changes.length, xvc.search(repository, ["x"]).count];
    try { xvc.commit(repository); } catch (error) { answers.push(error.message); }
    repository.close();
    console.log(JSON.stringify(answers));`;
  const answers = JSON.parse(execFileSync("node", ["-e", script], { cwd: copy.root, encoding: "utf8" }));
  for (const path of ["", ".xvc"]) chmodSync(copy.path(path), 0o755);
  expect(answers).toEqual(["<a>x</a>", 1, 1, "the folder is read-only"]);
});
