import { execFileSync } from "node:child_process";
import { chmodSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { exportGit, gc, importGit, listBranches, listFiles, log, nodeLog, readFile, status } from "../../src/index.js";
import { records } from "../support/random-xml.js";
import { errorOf, Folder, Sandbox } from "../support/sandbox.js";

function commitAll(git, files, message, ...options) {
  git.write(files);
  git.git("add", "-A");
  git.git("commit", "--allow-empty", "--allow-empty-message", "-m", message, ...options);
}

/** A git repository with every feature that is carried over. */
function richRepository() {
  const git = new Folder();
  git.git("init", "-b", "trunk");
  commitAll(
    git,
    { "a.xml": records(20), 'odd "name"\n.txt': "x", "résumé é.xml": "<r/>", "run.sh": "true", swap: "file" },
    "first\n\nwith a body",
  );
  chmodSync(git.path("run.sh"), 0o755);
  symlinkSync("a.xml", git.path("link"));
  commitAll(
    git,
    { swap: null, "swap/inner": "now a folder" },
    "modes",
    "--author",
    "Other <other@example.org>",
    "--date",
    "2020-01-02T03:04:05-09:30",
  );
  commitAll(git, { "a.xml": `${records(20)}<<<<<<<` }, "malformed");
  commitAll(
    git,
    { "a.xml": null, "docs/b.xml": records(20, (index) => (index === 3 ? "edited" : `value ${index}`)) },
    "renamed",
  );
  for (const branch of ["one", "two", "three"]) {
    git.git("checkout", "-b", branch, "trunk");
    commitAll(git, { [`${branch}.xml`]: `<${branch}/>` }, branch);
  }
  git.git("checkout", "trunk");
  git.git("merge", "--no-ff", "-m", "octopus", "one", "two", "three");
  commitAll(git, {}, "");
  git.write({ ".git/message": Buffer.from("caf\xe9\n", "latin1") });
  git.git("-c", "i18n.commitEncoding=ISO-8859-1", "commit", "--allow-empty", "-F", ".git/message");
  git.git("tag", "v1", "trunk~4");
  git.git("tag", "-a", "-m", "annotated", "release");
  git.git("checkout", "--orphan", "pages");
  git.git("rm", "-rf", ".");
  commitAll(git, { "index.html": "<p>" }, "another root");
  git.git("checkout", "trunk");
  return git;
}

async function exported(box) {
  const pieces = [];
  for await (const piece of exportGit(box.repository)) pieces.push(piece);
  const git = new Folder();
  git.git("init", "--bare");
  execFileSync("git", ["fast-import", "--quiet"], { cwd: git.root, input: Buffer.concat(pieces) });
  return git;
}

const fastExport = (git, ...options) =>
  execFileSync("git", ["fast-export", "--all", "--reencode=no", ...options], { cwd: git.root });

describe("a round trip", () => {
  it.each([
    ["a folder", (git) => ({ folder: git.root })],
    ["a stream", (git) => fastExport(git)],
    ["a stream with renames and copies", (git) => fastExport(git, "-M", "-C")],
    ["a stream of whole trees", (git) => fastExport(git, "--full-tree")],
  ])("from %s ends at the same ids, after gc too", async (_name, source) => {
    const [git, box] = [richRepository(), new Sandbox()];
    importGit(box.repository, source(git));
    expect(box.warnings).toEqual(["1 malformed revision stored raw, of a.xml"]);
    gc(box.repository);
    expect((await exported(box)).git("show-ref")).toBe(git.git("show-ref"));
  });

  it("takes xvc's own history to git", async () => {
    const box = new Sandbox();
    box.commit({ "a.xml": "<a/>" }, { message: "made here" });
    expect((await exported(box)).git("log", "main", "--format=%s by %an", "--name-only")).toBe(
      "made here by Tester\n\na.xml",
    );
  });
});

describe("import", () => {
  it("checks out git's branch, and follows nodes across renames and malformed versions", () => {
    const box = new Sandbox();
    importGit(box.repository, { folder: richRepository().root });
    expect(status(box.repository)).toMatchObject({ branch: "trunk", changes: [], untracked: [] });
    expect(log(box.repository)[0].message).toBe("café");
    expect(nodeLog(box.repository, "docs/b.xml", "//record[@id='r3']").map(({ message }) => message)).toEqual([
      "renamed",
      "first\n\nwith a body",
    ]);
    expect(readFile(box.repository, "run.sh", "tags/v1").toString()).toBe("true");
  });

  it("brings only what is new the second time, and leaves a branch that has diverged", () => {
    const [git, box] = [richRepository(), new Sandbox()];
    const { imported } = importGit(box.repository, { folder: git.root });
    commitAll(git, { "new.xml": "<new/>" }, "new");
    expect(importGit(box.repository, { folder: git.root })).toEqual({ imported: 1, known: imported, names: ["trunk"] });
    expect(box.read("new.xml")).toBe("<new/>");
    box.commit({ "new.xml": "<ours/>" });
    commitAll(git, { "new.xml": "<theirs/>" }, "theirs");
    expect(importGit(box.repository, { folder: git.root }).names).toEqual(["git/trunk"]);
    expect(box.read("new.xml")).toBe("<ours/>");
  });

  it("takes some paths only, and keeps files that are already there", () => {
    const box = new Sandbox();
    box.write({ "docs/b.xml": "<unsaved/>" });
    importGit(box.repository, { folder: richRepository().root, paths: ["docs"] });
    expect([listFiles(box.repository).map(({ path }) => path), box.read("docs/b.xml")]).toEqual([
      ["docs/b.xml"],
      "<unsaved/>",
    ]);
  });

  it("names what it cannot carry over", () => {
    const [git, box] = [new Folder(), new Sandbox()];
    git.git("init", "-b", "main");
    git.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},library`);
    const person = "Tester <tester@example.org> 0 +0000";
    git.write({
      ".git/signed": `tree ${git.git("write-tree")}\nauthor ${person}\ncommitter ${person}\ngpgsig x\n y\n\nsigned\n`,
    });
    git.git("update-ref", "HEAD", git.git("hash-object", "-w", "-t", "commit", ".git/signed"));
    importGit(box.repository, { folder: git.root });
    expect(box.warnings).toEqual([
      "not carried over: submodules library",
      expect.stringMatching(/^not carried over: the signatures of commits \w+$/),
    ]);
  });

  it("refuses a stream that is cut short, and stores nothing", () => {
    const [stream, box] = [fastExport(richRepository(), "--use-done-feature"), new Sandbox()];
    for (let length = 0; length < stream.length; length += 37) {
      expect(errorOf(() => importGit(box.repository, stream.subarray(0, length))).code).toBe("bad-stream");
    }
    expect(errorOf(() => importGit(box.repository, Buffer.from("<xml/>\n"))).message).toContain("not a command");
    expect(listBranches(box.repository)).toMatchObject([{ hash: null }]);
  });
});

it("gc compacts the store, which then still takes commits", () => {
  const box = new Sandbox();
  const version = (step) => records(4000, (index) => (index % 500 === step ? "edited" : index));
  for (let step = 0; step < 10; step++) box.commit({ "a.xml": version(step) });
  box.repository.store.checkpoint();
  const { bytesBefore, bytesAfter, droppedVersions } = gc(box.repository);
  expect([bytesAfter < bytesBefore, droppedVersions]).toEqual([true, 0]);
  box.commit({ "a.xml": version(10) });
  gc(box.repository);
  for (let step = 0; step <= 10; step++)
    expect(readFile(box.repository, "a.xml", `v${step + 1}`).toString() === version(step)).toBe(true);
});
