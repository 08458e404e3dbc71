// History is made on Linux, and then cloned and worked on under an imitation of Windows or macOS.

import { chmodSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { commit, move, openRepository, readFile } from "../../src/index.js";
import { headVersion } from "../../src/repository/names/head.js";
import { filesOf, Mode } from "../../src/store/graph/files.js";
import { Folder, Sandbox } from "../support/sandbox.js";

const require = createRequire(import.meta.url);
const { imitate, WINDOWS, MACOS } = require("../support/other-systems.js");
const [COMPOSED, DECOMPOSED] = ["caf\u00e9.xml", "cafe\u0301.xml"];

class Elsewhere extends Folder {
  constructor(public system) {
    super();
  }

  override async run(args, options = {}) {
    const { run } = require("../../dist/cli/main.js");
    const restore = imitate(this.root, this.system);
    return super.run(args, { ...options, runner: run }).finally(restore);
  }

  names() {
    return readdirSync(this.root).filter((name) => name !== ".xvc");
  }

  /** The files of HEAD, each with its text, and its mode if that is not the usual one. */
  stored() {
    const repository = openRepository(this.root);
    onTestFinished(() => repository.close());
    const files = [...filesOf(repository.store, headVersion(repository.store)).values()];
    const modeOf = (mode) => (mode === Mode.File ? "" : `${mode.toString(8)} `);
    return Object.fromEntries(files.map(({ key, mode }) => [key, modeOf(mode) + readFile(repository, key)]));
  }
}

async function cloned(origin, system) {
  const copy = new Elsewhere(system);
  const said = await copy.xvc("clone", origin.root, ".");
  expect(said).not.toContain("[exit");
  return Object.assign(copy, { said });
}

function originWith(files) {
  const origin = new Sandbox();
  origin.commit(files);
  return origin;
}

describe.each([
  ["case", WINDOWS, "A.xml", "a.xml"],
  ["a folder's case", MACOS, "Docs/a.xml", "docs/a.xml"],
  ["Unicode form", MACOS, DECOMPOSED, COMPOSED],
  ["case, one a file and one a folder", WINDOWS, "Docs", "docs/a.xml"],
])("two paths that differ in %s", (_kind, system, first, second) => {
  const files = { [first]: "<first/>", [second]: "<second/>", "other.xml": "<o/>" };

  it("are both kept, and the one that is left out is named", async () => {
    const copy = await cloned(originWith(files), system);
    expect(copy.said).toContain(`${second} is left out of the working files`);
    expect(await copy.json("status")).toMatchObject({ changes: [], untracked: [], leftOut: [{ path: second }] });
    copy.write({ [first]: "<edited/>" });
    await copy.xvc("commit", ".");
    expect(copy.stored()).toEqual({ ...files, [first]: "<edited/>" });
  });

  it("can be told apart with mv, and that can be undone", async () => {
    const copy = await cloned(originWith(files), system);
    await copy.xvc("mv", second, "renamed.xml");
    expect([copy.read(first), copy.read("renamed.xml")]).toEqual(["<first/>", "<second/>"]);
    await copy.xvc("undo");
    expect([copy.read(first), (await copy.json("status")).changes]).toEqual(["<first/>", []]);
    await copy.xvc("mv", second, "renamed.xml");
    await copy.xvc("commit");
    expect(copy.stored()).toEqual({ [first]: "<first/>", "renamed.xml": "<second/>", "other.xml": "<o/>" });
  });

  it("both take part in a merge that is finished by commit", async () => {
    const origin = originWith(files);
    const copy = await cloned(origin, system);
    origin.commit({ [second]: "<changed/>", "other.xml": "<o>theirs</o>" });
    copy.write({ "other.xml": "<o>ours</o>" });
    for (const line of ["commit", "pull", "resolve --ours", "commit"]) await copy.xvc(...line.split(" "));
    expect(copy.stored()).toEqual({ [first]: "<first/>", [second]: "<changed/>", "other.xml": "<o>ours</o>" });
  });
});

describe("where case is ignored", () => {
  it("a file that was left out takes the place that is freed", async () => {
    const copy = await cloned(originWith({ "A.xml": "<A/>", "a.xml": "<a/>" }), MACOS);
    await copy.xvc("rm", "A.xml");
    await copy.xvc("commit");
    expect([copy.names(), copy.read("a.xml"), copy.stored()]).toEqual([["a.xml"], "<a/>", { "a.xml": "<a/>" }]);
  });

  it("a path that is typed otherwise is the tracked one, or the one on the disk", async () => {
    const copy = await cloned(originWith({ "Docs/Guide.xml": "<a/>" }), WINDOWS);
    copy.write({ "Docs/Guide.xml": "<b/>", "Docs/New.xml": "<n/>" });
    await copy.xvc("commit", "docs/guide.xml", "DOCS/NEW.XML");
    expect(copy.stored()).toEqual({ "Docs/Guide.xml": "<b/>", "Docs/New.xml": "<n/>" });
  });

  it("a file that another program respelled is unchanged, and a new name is stored composed", async () => {
    const copy = await cloned(originWith({ "Guide.xml": "<a/>" }), MACOS);
    renameSync(copy.path("Guide.xml"), copy.path("guide.xml"));
    copy.write({ [DECOMPOSED]: "<c/>" });
    await copy.xvc("commit", ".");
    expect(copy.stored()).toEqual({ "Guide.xml": "<a/>", [COMPOSED]: "<c/>" });
    expect(await copy.json("status")).toMatchObject({ changes: [], untracked: [] });
  });

  it("a rename of case alone is made, pulled and checked out", async () => {
    const origin = originWith({ "guide.xml": "<a/>", "docs/b.xml": "<b/>" });
    const copy = await cloned(origin, WINDOWS);
    move(origin.repository, "guide.xml", "Guide.xml");
    origin.commit({ "Guide.xml": "<a>edited</a>" });
    for (const line of ["pull", "mv docs Docs", "commit"])
      expect(await copy.xvc(...line.split(" "))).not.toMatch(/exit|warning/);
    expect([copy.names(), copy.stored()]).toEqual([
      ["Docs", "Guide.xml"],
      { "Docs/b.xml": "<b/>", "Guide.xml": "<a>edited</a>" },
    ]);
    await copy.xvc("checkout", "v1");
    expect([copy.names(), copy.read("guide.xml")]).toEqual([["docs", "guide.xml"], "<a/>"]);
  });

  it("an untracked file of another spelling is not overwritten", async () => {
    const origin = originWith({ "a.xml": "<a/>" });
    const copy = await cloned(origin, MACOS);
    origin.commit({ "notes.xml": "<theirs/>" });
    copy.write({ "NOTES.xml": "<mine/>" });
    expect(await copy.xvc("pull")).toContain("would overwrite");
    expect(copy.read("NOTES.xml")).toBe("<mine/>");
  });
});

describe("on Windows", () => {
  it("forbidden names are reported and kept, and the rest is checked out", async () => {
    const forbidden = ["aux.xml", "a:b.xml", "what?/a.xml", "dot.", "back\\slash", "COM1"];
    const files = Object.fromEntries([...forbidden, "auxiliary.xml"].map((path) => [path, "<a/>"]));
    const copy = await cloned(originWith(files), WINDOWS);
    for (const path of forbidden)
      expect(copy.said).toContain(`${path} is left out of the working files: Windows forbids its name`);
    expect(copy.names()).toEqual(["auxiliary.xml"]);
    expect(await copy.xvc("commit")).toBe("nothing to commit\n[exit 1]");
    expect(await copy.xvc("mv", "auxiliary.xml", "nul.xml")).toContain("Windows forbids");
    await copy.xvc("rm", "aux.xml");
    await copy.xvc("commit");
    expect(Object.keys(copy.stored())).toEqual(Object.keys(files).slice(1).sort());
  });

  it("a link is a file that holds its target, and stays a link until that is edited", async () => {
    const origin = originWith({ "a.xml": "<a/>" });
    symlinkSync("a.xml", origin.path("link"));
    commit(origin.repository, { paths: ["link"] });
    const copy = await cloned(origin, WINDOWS);
    expect([copy.said, copy.read("link")]).toEqual([expect.stringContaining("no symbolic link can be made"), "a.xml"]);
    await copy.xvc("mv", "link", "moved");
    await copy.xvc("commit");
    expect(copy.stored().moved).toBe("120000 a.xml");
    copy.write({ moved: "text" });
    await copy.xvc("commit");
    expect(copy.stored().moved).toBe("text");
  });

  it("the executable bit survives an edit, mv, and a merge that changes it", async () => {
    const origin = new Sandbox();
    origin.write({ gains: "g", loses: "l", "run.sh": "r", "a.xml": "<a/>" });
    for (const name of ["loses", "run.sh"]) chmodSync(origin.path(name), 0o755);
    commit(origin.repository, { paths: [""] });
    const copy = await cloned(origin, WINDOWS);
    chmodSync(origin.path("gains"), 0o755);
    chmodSync(origin.path("loses"), 0o644);
    origin.commit({ "a.xml": "<a>theirs</a>" }, { paths: [] });
    copy.write({ "a.xml": "<a>ours</a>", "run.sh": "edited" });
    for (const line of ["mv run.sh go.sh", "commit", "pull", "resolve --ours", "commit"])
      await copy.xvc(...line.split(" "));
    expect(copy.stored()).toEqual({ "a.xml": "<a>ours</a>", gains: "100755 g", loses: "l", "go.sh": "100755 edited" });
  });

  it("a file that is open for a moment is replaced all the same, and one that stays open is named", async () => {
    const origin = originWith({ "a.xml": "<old/>" });
    origin.commit({ "a.xml": "<new/>" });
    const copy = await cloned(origin, { ...WINDOWS, busyRenames: 3 });
    expect(copy.read("a.xml")).toBe("<new/>");
    copy.system = { ...WINDOWS, busyRenames: 99 };
    expect(await copy.xvc("checkout", "v1")).toContain("a.xml: another program has it open");
    copy.system = WINDOWS;
    expect([(await copy.json("status")).changes, copy.read("a.xml")]).toEqual([[], "<old/>"]);
  });
});

it("asks macOS to flush the store to the disk itself", () => {
  const { store } = new Sandbox().repository;
  expect(["fullfsync", "checkpoint_fullfsync"].flatMap((name) => store.column(`PRAGMA ${name}`))).toEqual([1, 1]);
});

it.each(["exit 1", "no-such-pager", "kill -9 $$"])("shows long output when the pager is `%s`", async (pager) => {
  const box = originWith({ "a.xml": "<a/>" });
  for (let count = 0; count < 8; count++) box.commit({ "a.xml": `<a>${count}</a>` });
  vi.stubEnv("XVC_PAGER", pager);
  onTestFinished(() => vi.unstubAllEnvs());
  const { out, err } = await box.run(["log"], { terminal: true });
  expect([out.match(/Author/g).length, err]).toEqual([9, `warning: the pager "${pager}" failed\n`]);
});
